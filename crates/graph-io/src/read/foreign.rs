//! Formats that are not read. Each is named in the refusal, and never parsed as an edge list.

use super::fault::Foreign;
use super::text::{extension, is_blank_or_comment, trim, words};

const TO_CSV: &str = "export its edges as CSV";
const TO_GRAPHML: &str = "export it as GraphML or as an edge list";
const UNPACK: &str = "extract the graph file from it first";
const RECOMPRESS: &str = "decompress it first, or use gzip, xz, zstd or bzip2";
const AS_GRAPH: &str = "only a graph may be Parquet, with no compression around it";
const AS_UTF8: &str = "save it as UTF-8";
const WEBGRAPH: Foreign = Foreign {
    format: "a WebGraph (BVGraph) file",
    advice: "write its arcs as an edge list with the WebGraph tools",
};

const MAGIC_NUMBERS: &[(&[u8], &str, &str)] = &[
    (b"\xff\xfe\0\0", "UTF-32 text", AS_UTF8),
    (b"\0\0\xfe\xff", "UTF-32 text", AS_UTF8),
    (b"\x89LCAG", "a store", "open the .lcag file itself, uncompressed, as the graph"),
    (b"PAR1\x15", "a Parquet file", AS_GRAPH),
    (b"ARROW1\0", "an Arrow (Feather) file", TO_CSV),
    (b"Obj\x01", "an Avro file", TO_CSV),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook (xls) or another Office file", TO_CSV),
    (b"SQLite format 3\0", "a SQLite database", "open it as sqlite:FILE?table=T&source=A&target=B"),
    (b"\x89HDF", "an HDF5 file", TO_CSV),
    (b"\x93NUMPY", "a NumPy array", TO_CSV),
    (b"MATLAB 5.0 MAT", "a MATLAB file", "export it as Matrix Market"),
    (b"MATLAB 7.3 MAT", "a MATLAB file", "export it as Matrix Market"),
    (b"\x80\x02", "a Python pickle", TO_GRAPHML),
    (b"\x80\x03", "a Python pickle", TO_GRAPHML),
    (b"\x80\x04", "a Python pickle", TO_GRAPHML),
    (b"\x80\x05", "a Python pickle", TO_GRAPHML),
    (b"X\n\0\0\0", "an R data file", TO_CSV),
    (b"RDX3\nX\n", "an R data file", TO_CSV),
    (b"\xe2\x9b\xbe gt\x01", "a graph-tool file", TO_GRAPHML),
    (b"%PDF-", "a PDF document", TO_CSV),
    (b"\x89PNG", "a PNG image", "give a graph file"),
    (b"\xff\xd8\xff", "a JPEG image", "give a graph file"),
    (b"7z\xbc\xaf", "a 7z archive", UNPACK),
    (b"Rar!\x1a", "a RAR archive", UNPACK),
    (b"\x04\x22\x4d\x18", "compressed with LZ4", RECOMPRESS),
    (b"\x1f\x9d", "compressed with Unix compress", RECOMPRESS),
    (b"\x1f\x8b", "compressed twice", "decompress it once first"),
];

/// Recognises data that is not text by its first bytes. `eight_bit` is false for UTF-16.
pub(super) fn binary(head: &[u8], name: &str, eight_bit: bool) -> Option<Foreign> {
    let found = |format, advice| Some(Foreign { format, advice });
    let holds = |text: &[u8]| memchr::memmem::find(head, text).is_some();
    if let Some(&(_, format, advice)) = MAGIC_NUMBERS.iter().find(|row| head.starts_with(row.0)) {
        return found(format, advice);
    }
    let extension = extension(name);
    if head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06") {
        let marks: [&[u8]; 4] = [b"[Content_Types]", b"xl/", b"docProps/", b"_rels/"];
        return match () {
            () if extension == "xlsx" || marks.into_iter().any(holds) => {
                found("an Excel workbook (xlsx) or another Office file", TO_CSV)
            }
            () if holds(b"opendocument") => found("an OpenDocument spreadsheet (ods)", TO_CSV),
            () => found("a zip archive", UNPACK),
        };
    }
    if head.get(257..262) == Some(b"ustar") && head.contains(&0) {
        return found("a tar archive", UNPACK);
    }
    // Bit-packed data has no magic number, and may have few control bytes.
    let controls = head.iter().filter(|byte| matches!(byte, 0..=8 | 14..=25 | 28..=31)).count();
    let is_text_but_for_a_byte = controls == 1 && str::from_utf8(head).is_ok();
    let is_binary =
        eight_bit && !is_text_but_for_a_byte && (head.contains(&0) || controls * 50 > head.len());
    match extension.as_str() {
        _ if !is_binary => None,
        _ if head.starts_with(b"PAR1") => found("a Parquet file", AS_GRAPH),
        "graph" | "offsets" | "ef" | "obl" => Some(WEBGRAPH),
        "b" => found("a binary DIMACS file", "convert it to the text form"),
        _ => found(
            "binary data (perhaps a WebGraph file)",
            "give a text format such as an edge list, or name a graph's encoding with --encoding",
        ),
    }
}

/// Recognises other graph languages, which would pass for edge lists of nonsense.
pub(super) fn text(sample: &str, extension: &str) -> Option<Foreign> {
    let found = |format, advice| Some(Foreign { format, advice });
    let mut lines = sample.lines().filter(|line| !is_blank_or_comment(line)).map(trim);
    let first = lines.next()?;
    let lower = first[..first.floor_char_boundary(200)].to_ascii_lowercase();
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| lower.starts_with(prefix));
    let after_bracket = |open| Some(trim(first.strip_prefix(open)?).chars().next().unwrap_or('"'));
    let is_json = after_bracket('{').is_some_and(|next| "\"'}".contains(next))
        || after_bracket('[').is_some_and(|next| "\"'[]{(".contains(next))
        || first.starts_with('[') && first.matches('[').count() == 1 && first.contains(',');

    match () {
        () if sample.starts_with("#BVGraph") || sample.contains("\ngraphclass=it.unimi") => {
            Some(WEBGRAPH)
        }
        () if starts(&["<!doctype html", "<html"]) => {
            found("an HTML page", "if it was downloaded, fetch the raw file instead")
        }
        () if starts(&["<"]) && sample.contains("<gexf") => found("a GEXF file", TO_GRAPHML),
        () if starts(&["version https://git-lfs"]) => {
            found("a Git LFS pointer", "fetch the file itself with git lfs pull")
        }
        () if is_json => found("JSON", TO_CSV),
        () if is_dot(sample) => found("a Graphviz (DOT) file", TO_GRAPHML),
        () if starts(&["@prefix ", "@base <"]) => found("a Turtle file", "export it as N-Triples"),
        () if starts(&["nodedef>"]) => found("a GDF file", TO_GRAPHML),
        () if starts(&["leda.graph"]) => found("a LEDA file", TO_GRAPHML),
        () if starts(&["(tlp "]) => found("a Tulip file", TO_GRAPHML),
        () if starts(&["*node data", "*tie data"]) => found("a VNA file", TO_GRAPHML),
        () if starts(&["33d32945", "section graph", "section comment"]) => {
            found("a SteinLib (STP) file", TO_GRAPHML)
        }
        () if starts(&["dl n=", "dl n =", "dl nr"])
            || lower == "dl" && lines.next().is_some_and(|line| line.contains('=')) =>
        {
            found("a UCINET DL file", TO_GRAPHML)
        }
        () if starts(&[">>digraph6<<"]) || extension == "d6" => found("a digraph6 file", TO_CSV),
        () if extension == "lgl" && sample.starts_with('#') => found("an LGL file", TO_GRAPHML),
        () if extension == "tgf" => found("a Trivial Graph Format file", TO_GRAPHML),
        () if extension == "hgr" => found("a hypergraph", "list its (edge, vertex) pairs as CSV"),
        () => None,
    }
}

fn is_dot(sample: &str) -> bool {
    let sample = match trim(sample).strip_prefix("/*") {
        Some(rest) => rest.split_once("*/").map_or("", |(_, code)| code),
        None => sample,
    };
    let Some((opening, body)) = sample.split_once('{') else { return false };
    let code = opening.lines().filter(|line| !is_blank_or_comment(line) && !line.starts_with("//"));
    let mut tokens = code.flat_map(words).skip_while(|word| word.eq_ignore_ascii_case("strict"));
    let is_keyword = |word: &str| ["graph", "digraph"].iter().any(|k| word.eq_ignore_ascii_case(k));
    // NetworkX writes the edge from "graph" to "x" as `graph x {}` or `graph x {'weight': 1}`.
    tokens.next().is_some_and(is_keyword)
        && (tokens.next().is_none_or(|name| name.starts_with('"')) || tokens.next().is_none())
        && !body.starts_with(['}', '\''])
}
