//! Tells the formats apart by content. The extension only breaks ties.

use super::fault::{Fault, Parsed};
use super::parsers::{dimacs, gml, graph6, matrix_market, metis_guess, triples};
use super::text::{Sample, is_blank_or_comment, trim, words};
use super::{Format, ReadOptions, escaped, foreign};

/// The format of a text. Every kind of edge list is [`Format::EdgeList`] here.
pub(super) fn format(
    sample: Sample<'_>,
    extension: &str,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Parsed<Format> {
    if escaped::is_marked(sample.text) {
        return Ok(Format::EdgeList);
    }
    if let Some(format) = self_describing(sample, extension)? {
        return Ok(format);
    }
    // These options describe an edge list, and so settle what content leaves open.
    if options.describes_a_table() {
        return Ok(Format::EdgeList);
    }
    if extension == "hgr" {
        return Ok(Format::Hmetis);
    }
    let from_networkx = sample.text.lines().nth(1).is_some_and(|line| line.starts_with("# GMT "));
    if extension == "adjlist" || from_networkx {
        return Ok(Format::AdjacencyList);
    }
    if extension == "sif" || triples::is_sif(sample.text) {
        return Ok(Format::Sif);
    }
    if sample
        .text
        .lines()
        .find(|line| !is_blank_or_comment(line))
        .is_some_and(triples::is_statement)
    {
        return Ok(Format::NTriples);
    }
    if metis_guess::is_metis(sample, extension, notes) {
        return Ok(Format::Metis);
    }
    Ok(Format::EdgeList)
}

fn self_describing(sample: Sample<'_>, extension: &str) -> Parsed<Option<Format>> {
    let text = sample.text;
    if text.lines().take_while(|line| is_blank_or_comment(line)).any(matrix_market::is_banner) {
        return Ok(Some(Format::MatrixMarket));
    }
    let Some(first) = text.lines().find(|line| !is_blank_or_comment(line)).map(trim) else {
        return Ok(None);
    };
    if first.starts_with('<') && (text.contains("<graphml") || text.contains(":graphml")) {
        return Ok(Some(Format::GraphMl));
    }
    if gml::is_gml(text) {
        return Ok(Some(Format::Gml));
    }
    if let Some(format) = graph6::recognise(sample, extension) {
        return Ok(Some(format));
    }
    if let Some(foreign) = foreign::text(text, extension) {
        return Err(Fault::Foreign(foreign));
    }
    let keyword = words(first).next().unwrap_or_default();
    let is_any = |names: &[&str]| names.iter().any(|name| keyword.eq_ignore_ascii_case(name));
    Ok(match () {
        () if is_any(&["<?xml", "<!--", "<!DOCTYPE", "<graph", "<graph>"]) => Some(Format::GraphMl),
        () if is_any(&["*vertices", "*network", "*arcs", "*edges"]) => Some(Format::Pajek),
        () if is_any(&["*partition", "*vector", "*permutation", "*cluster", "*hierarchy"]) => {
            Some(Format::Pajek)
        }
        () if is_any(&["AdjacencyGraph", "WeightedAdjacencyGraph"]) => Some(Format::AdjacencyGraph),
        () if extension == "mtx" && matrix_market::starts_with_size(first) => {
            Some(Format::MatrixMarket)
        }
        () => dimacs::recognise(text),
    })
}
