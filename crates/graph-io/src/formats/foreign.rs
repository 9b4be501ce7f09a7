//! Text formats that are not read. Each is named in the refusal, and never parsed as an edge list.

use super::fault::Foreign;
use super::text::{TO_CSV, TO_GRAPHML, WEBGRAPH, is_blank_or_comment, trim, words};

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
