//! The picture for a narrow screen: each card is below its parent, and a little to the right.

use super::{Card, FAINT, GLYPH, INK, LINE, MARGIN, PAD, draw, faint, legend, text};
use crate::tools::explain::outline::{Outline, Role, Row};
use crate::tools::explain::words::width;

/// About the width of a phone.
const ACROSS: f64 = 380.0;
/// Room for the thick frame of the query.
const EDGE: f64 = 2.0;
const INDENT: f64 = 12.0;
/// Deeper cards are indented no further, so that they keep room for their text.
const DEEPEST: usize = 10;
/// The room that the legend leaves for a swatch before its meaning.
const SWATCH: f64 = 40.0;

pub(in crate::tools::explain) fn render(outline: &Outline) -> String {
    let mut body = String::new();
    let mut top = EDGE;
    // The lower edge of each card on the way from the query to this one.
    let mut bottoms = Vec::new();
    for row in &outline.rows {
        let left = EDGE + INDENT * row.depth.min(DEEPEST) as f64;
        let across = ACROSS - EDGE - left;
        let card = Card { row, lines: card_lines(row, across - 2.0 * PAD), parent: None, top };
        bottoms.truncate(row.depth);
        if let Some(from) = bottoms.last() {
            let dashes = if row.role == Role::Skipped { "5 4" } else { "none" };
            body += &format!(
                "<path d=\"M{} {from}V{}H{left}\" fill=\"none\" stroke=\"{FAINT}\" stroke-dasharray=\"{dashes}\"/>\n",
                left - INDENT / 2.0,
                top + PAD + LINE / 2.0,
            );
        }
        body += &draw(&card, left, across);
        bottoms.push(top + card.height());
        top += card.height() + PAD;
    }

    top += PAD;
    // The legend is laid out for the wide picture, with one line for each swatch, so each is moved.
    for (at, (swatch, meaning)) in legend(outline, 0.0).into_iter().enumerate() {
        let down = top - super::LEGEND_LINE * at as f64;
        body += &format!("<g transform=\"translate({} {down})\">{swatch}</g>", EDGE - MARGIN);
        let meaning = meaning.replace("to the right of", "below");
        for line in break_lines(&meaning, ACROSS - SWATCH - EDGE) {
            body += &text(EDGE + SWATCH, top + LINE - PAD / 2.0, "", &line);
            top += LINE;
        }
        top += PAD / 2.0;
    }
    for line in outline.footnotes.iter().flat_map(|note| break_lines(note, ACROSS - EDGE)) {
        top += LINE;
        body += &faint(EDGE, top, &line);
    }

    let down = top + PAD;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{ACROSS}\" height=\"{down}\" \
         viewBox=\"0 0 {ACROSS} {down}\" role=\"img\" aria-label=\"The steps that settled the answer\" \
         font-size=\"12\" fill=\"{INK}\" \
         font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\">\n{body}</svg>\n",
    )
}

/// The name, then the answer with its details. Nothing is cut.
fn card_lines(row: &Row, pixels: f64) -> Vec<String> {
    let parts = [&row.answer].into_iter().chain(&row.details).chain([&row.remark]);
    let parts: Vec<&str> = parts.map(String::as_str).filter(|part| !part.is_empty()).collect();
    let mut lines = break_lines(&row.name, pixels);
    lines.extend(break_lines(&parts.join("; "), pixels));
    lines
}

/// Breaks text between words, and within a word only if it is longer than a line.
fn break_lines(text: &str, pixels: f64) -> Vec<String> {
    let columns = (pixels / GLYPH) as usize;
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        if let Some(line) = lines.last_mut()
            && width(line) + 1 + width(word) <= columns
        {
            line.push(' ');
            line.push_str(word);
            continue;
        }
        let mut line = String::new();
        for c in word.chars() {
            if width(&line) + width(c.encode_utf8(&mut [0; 4])) > columns {
                lines.push(std::mem::take(&mut line));
            }
            line.push(c);
        }
        lines.push(line);
    }
    lines
}
