//! Data that is not text. Each kind is named in its refusal.

use crate::formats::fault::Foreign;

pub(in crate::formats) const TO_CSV: &str = "export its edges as CSV";
pub(in crate::formats) const TO_GRAPHML: &str = "export it as GraphML or as an edge list";
const UNPACK: &str = "extract the graph file from it first";
const RECOMPRESS: &str = "decompress it first, or use gzip, xz, zstd or bzip2";
const AS_GRAPH: &str = "only a graph may be Parquet, with no compression around it";
const AS_UTF8: &str = "save it as UTF-8";
pub(in crate::formats) const WEBGRAPH: Foreign = Foreign {
    format: "a WebGraph (BVGraph) file",
    advice: "write its arcs as an edge list with the WebGraph tools",
};

/// The first bytes of a format, its name, and what to do about such a file.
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

/// Where a tar archive has its magic number.
const TAR_MAGIC: std::ops::Range<usize> = 257..262;
/// Text has at most one control byte in so many.
const BYTES_PER_CONTROL: usize = 50;
/// Recognises data that is not text by its first bytes. `eight_bit` is false for UTF-16.
pub(super) fn recognise(head: &[u8], extension: &str, eight_bit: bool) -> Option<Foreign> {
    let found = |format, advice| Some(Foreign { format, advice });
    let holds = |text: &[u8]| memchr::memmem::find(head, text).is_some();
    if let Some(&(_, format, advice)) =
        MAGIC_NUMBERS.iter().find(|(magic, ..)| head.starts_with(magic))
    {
        return found(format, advice);
    }
    if head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06") {
        // A zip archive. The names of its first members tell what it holds.
        let office_members: [&[u8]; 4] = [b"[Content_Types]", b"xl/", b"docProps/", b"_rels/"];
        return if extension == "xlsx" || office_members.into_iter().any(holds) {
            found("an Excel workbook (xlsx) or another Office file", TO_CSV)
        } else if holds(b"opendocument") {
            found("an OpenDocument spreadsheet (ods)", TO_CSV)
        } else {
            found("a zip archive", UNPACK)
        };
    }
    if head.get(TAR_MAGIC) == Some(b"ustar") && head.contains(&0) {
        return found("a tar archive", UNPACK);
    }
    // Bit-packed data has no magic number, so count the control bytes that text does not use: all
    // but white space, DOS's end of file, and escape.
    let controls = head.iter().filter(|byte| matches!(byte, 0..=8 | 14..=25 | 28..=31)).count();
    let is_text_but_for_a_byte = controls == 1 && str::from_utf8(head).is_ok();
    let is_binary = eight_bit
        && !is_text_but_for_a_byte
        && (head.contains(&0) || controls * BYTES_PER_CONTROL > head.len());
    match extension {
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
