//! An outline as SVG: a card for each row, with what it asked to its right.

pub(super) mod narrow;

use super::outline::{Outline, Role, Row, Tone};
use super::words::{shorten, width};

/// The advance of a 12-pixel monospaced font, rounded up.
const GLYPH: f64 = 7.3;
const LINE: f64 = 15.0;
const PAD: f64 = 8.0;
const MARGIN: f64 = 24.0;
const COLUMN_GAP: f64 = 32.0;
/// The characters across a card, at least and at most.
const NARROW: usize = 14;
const WIDE: usize = 38;
/// One length for every rank gauge, so that they compare.
const GAUGE: f64 = 100.0;

/// The distance between two lines of the legend.
const LEGEND_LINE: f64 = 20.0;

/// The room for the verdict and the guarantee above the cards, and the baseline of each.
const HEADING: f64 = 56.0;
const VERDICT_BASELINE: f64 = 14.0;
const GUARANTEE_BASELINE: f64 = 36.0;
const FOOTNOTE_LINE: f64 = 18.0;
/// The characters across the whole picture at least, so that the legend fits.
const LEGEND_CHARACTERS: usize = 72;

const INK: &str = "#1c2430";
const FAINT: &str = "#566070";
const RANK: &str = "#2b62c9";
/// Pale fills for numbers, which repeat; the card always says which number it is.
const NUMBERS: [&str; 8] =
    ["#cfe3fb", "#fde0b8", "#cdeed3", "#f9d0d6", "#e1d6f7", "#f6f1b0", "#c5eeee", "#e6d9cb"];

struct Card<'a> {
    row: &'a Row,
    lines: Vec<String>,
    parent: Option<usize>,
    top: f64,
}

impl Card<'_> {
    fn height(&self) -> f64 {
        self.lines.len() as f64 * LINE + PAD + if self.row.level.is_some() { 10.0 } else { 2.0 }
    }
}

/// Where the cards of one depth stand.
#[derive(Clone, Copy)]
struct Column {
    left: f64,
    across: f64,
}

/// One column for each depth, as wide as its widest line.
fn columns(cards: &[Card]) -> Vec<Column> {
    let depths = cards.iter().map(|card| card.row.depth + 1).max().unwrap_or(0);
    let mut characters = vec![NARROW; depths];
    for card in cards {
        let widest = card.lines.iter().map(|line| width(line)).max().unwrap_or(0);
        characters[card.row.depth] = characters[card.row.depth].max(widest);
    }
    let mut columns = Vec::new();
    let mut left = MARGIN;
    for count in characters {
        let across = (count as f64 * GLYPH + 2.0 * PAD).ceil();
        columns.push(Column { left, across });
        left += across + COLUMN_GAP;
    }
    columns
}

/// The bent line from a card to one that it asked, whose left side is at `left`.
fn connector(parent: &Card, card: &Card, left: f64) -> String {
    let [from, to] = [parent, card].map(|card| card.top + PAD + LINE);
    let start = left - COLUMN_GAP;
    let bend = left - COLUMN_GAP / 2.0;
    let dashes = if card.row.role == Role::Skipped { "5 4" } else { "none" };
    format!(
        "<path d=\"M{start} {from}H{bend}V{to}H{left}\" fill=\"none\" stroke=\"{FAINT}\" \
         stroke-dasharray=\"{dashes}\"/>\n"
    )
}

pub(super) fn render(outline: &Outline) -> String {
    let (cards, bottom) = stack(&outline.rows, MARGIN + HEADING);
    let columns = columns(&cards);

    let large = r#"font-size="16" font-weight="bold""#;
    let mut body = text(MARGIN, MARGIN + VERDICT_BASELINE, large, &outline.verdict);
    body += &faint(MARGIN, MARGIN + GUARANTEE_BASELINE, &outline.guarantee);
    for card in &cards {
        let Column { left, across } = columns[card.row.depth];
        if let Some(parent) = card.parent {
            body += &connector(&cards[parent], card, left);
        }
        body += &draw(card, left, across);
    }
    let mut y = bottom + MARGIN;
    for (swatch, meaning) in legend(outline, y) {
        body += &(swatch + &text(MARGIN + 40.0, y + 11.0, "", meaning));
        y += LEGEND_LINE;
    }
    for footnote in &outline.footnotes {
        y += FOOTNOTE_LINE;
        body += &faint(MARGIN, y, footnote);
    }

    // The verdict's font is a third larger than the rest.
    let verdict_width = width(&outline.verdict) * 4 / 3 + 1;
    let prose = outline.footnotes.iter().chain([&outline.guarantee]).map(|line| width(line));
    let prose_width = prose.fold(LEGEND_CHARACTERS.max(verdict_width), usize::max);
    let cards_right = columns.last().map_or(0.0, |column| column.left + column.across);
    let across = (cards_right.max(MARGIN + prose_width as f64 * GLYPH) + MARGIN).ceil();
    let down = y + MARGIN;
    let title = escape(&outline.verdict);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{across}\" height=\"{down}\" \
         viewBox=\"0 0 {across} {down}\" role=\"img\" font-size=\"12\" fill=\"{INK}\" \
         font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\">\n<title>{title}</title>\n\
         <rect width=\"{across}\" height=\"{down}\" fill=\"#fff\"/>\n{body}</svg>\n"
    )
}

/// Puts a first child level with its parent, and any other card below all that came before it.
fn stack(rows: &[Row], top: f64) -> (Vec<Card<'_>>, f64) {
    let mut cards = Vec::<Card>::new();
    let mut path = Vec::new();
    let mut bottom = top - PAD;
    for (at, row) in rows.iter().enumerate() {
        path.truncate(row.depth);
        let parent = path.last().copied();
        let beside =
            parent.filter(|&parent| parent + 1 == at).map(|parent: usize| cards[parent].top);
        let lines = wrap(row);
        let card = Card { row, lines, parent, top: beside.unwrap_or(bottom + PAD) };
        bottom = bottom.max(card.top + card.height());
        cards.push(card);
        path.push(at);
    }
    (cards, bottom)
}

/// The name and the answer on one line if they fit, and likewise the details after them.
fn wrap(row: &Row) -> Vec<String> {
    // The parts are the name, the answer, and from here on the details.
    const FIRST_DETAIL: usize = 2;
    let mut wrapped = Vec::<String>::new();
    for (number, part) in lines(row).enumerate() {
        match wrapped.last_mut() {
            Some(line)
                if number != FIRST_DETAIL && width(line) + "; ".len() + width(part) <= WIDE =>
            {
                *line += if number < FIRST_DETAIL { ": " } else { "; " };
                *line += part;
            }
            _ if number >= FIRST_DETAIL => {
                wrapped.extend(clauses(part).iter().map(|it| shorten(it, WIDE)))
            }
            _ => wrapped.push(shorten(part, WIDE)),
        }
    }
    wrapped
}

/// Breaks a note after commas, so that no figure in it is cut.
fn clauses(note: &str) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    for clause in note.split_inclusive(", ") {
        match lines.last_mut() {
            Some(line) if width(line) + width(clause.trim_end()) <= WIDE => *line += clause,
            _ => lines.push(clause.into()),
        }
    }
    lines.iter().map(|line| line.trim_end().into()).collect()
}

fn lines(row: &Row) -> impl Iterator<Item = &str> {
    let lines = [&row.name, &row.answer].into_iter().chain(&row.details).chain([&row.remark]);
    lines.map(String::as_str).filter(|line| !line.is_empty())
}

fn draw(card: &Card, left: f64, across: f64) -> String {
    let row = card.row;
    let top = card.top;
    let height = card.height();
    let tooltip = escape(&lines(row).collect::<Vec<_>>().join("; "));
    let mut out = format!("<g><title>{tooltip}</title>\n");
    out += &frame([left, top, across, height], row.role, row.depth == 0);
    for (number, line) in card.lines.iter().enumerate() {
        let x = left + PAD;
        let y = top + 2.0 + LINE * (number + 1) as f64;
        out += &match (row.role, number) {
            (Role::Answered { .. }, 0) => text(x, y, r#"font-weight="bold""#, line),
            (Role::Answered { .. }, _) => text(x, y, "", line),
            _ => faint(x, y, line),
        };
    }
    out.extend(row.level.map(|level| gauge(left + PAD, top + height - 8.0, GAUGE, level)));
    out + "</g>\n"
}

fn frame([x, y, across, down]: [f64; 4], role: Role, is_query: bool) -> String {
    let (fill, dashes) = match role {
        Role::Answered { tone, repeat } => (fill(tone), if repeat { "1 3" } else { "none" }),
        Role::Omitted => ("#fff", "none"),
        Role::Skipped => ("#fff", "5 4"),
    };
    let (stroke, weight) = if is_query { (INK, 3) } else { (FAINT, 1) };
    format!(
        "<rect x=\"{x}\" y=\"{y}\" width=\"{across}\" height=\"{down}\" rx=\"5\" fill=\"{fill}\" \
         stroke=\"{stroke}\" stroke-width=\"{weight}\" stroke-dasharray=\"{dashes}\"/>\n"
    )
}

fn fill(tone: Tone) -> &'static str {
    match tone {
        Tone::Yes => "#bfe8c6",
        Tone::No | Tone::Open => "#e8eaee",
        Tone::Number(number) => NUMBERS[(number % NUMBERS.len() as u64) as usize],
    }
}

/// A dot on a line from 0 to 1.
fn gauge(x: f64, y: f64, across: f64, level: f64) -> String {
    let at = x + across * if level.is_nan() { 0.0 } else { level.clamp(0.0, 1.0) };
    format!(
        "<path d=\"M{x} {y}h{across}\" stroke=\"{RANK}\" stroke-opacity=\"0.35\" stroke-width=\"2\"/>\
         <circle cx=\"{at:.1}\" cy=\"{y}\" r=\"3.5\" fill=\"{RANK}\"/>\n"
    )
}

/// A swatch and its meaning for each look that the picture uses, one on each line.
fn legend(outline: &Outline, top: f64) -> Vec<(String, &'static str)> {
    let rows = &outline.rows;
    let (yes, no) = outline.tones;
    let answered = |tone, repeat| Role::Answered { tone, repeat };
    let toned = |wanted: fn(Tone) -> bool| {
        rows.iter().find_map(|row| match row.role {
            Role::Answered { tone, .. } if wanted(tone) => Some(answered(tone, false)),
            _ => None,
        })
    };
    let used =
        |wanted: fn(Role) -> bool| rows.iter().map(|row| row.role).find(|&role| wanted(role));
    let looks = [
        (Some(Role::Omitted), "the query; to the right of each card is what it asked"),
        (toned(|tone| tone == Tone::Yes), yes),
        (toned(|tone| tone == Tone::No), no),
        (toned(|tone| tone == Tone::Open), "left open: a part of its answer was enough"),
        (toned(|tone| matches!(tone, Tone::Number(_))), "a number, tinted by its value"),
        (
            used(|role| matches!(role, Role::Answered { repeat: true, .. })),
            "dotted: explained elsewhere in the picture",
        ),
        (used(|role| role == Role::Omitted), "asked, but left out of the picture"),
        (used(|role| role == Role::Skipped), "dashed: earlier, but skipped as it could not matter"),
    ];
    let looks = looks.into_iter().filter_map(|(role, meaning)| Some((role?, meaning)));
    let y = |line: usize| top + LEGEND_LINE * line as f64;
    let swatch =
        |(line, (role, meaning))| (frame([MARGIN, y(line), 30.0, 14.0], role, line == 0), meaning);
    let mut legend: Vec<_> = looks.enumerate().map(swatch).collect();
    if rows.iter().any(|row| row.level.is_some()) {
        let swatch = gauge(MARGIN, y(legend.len()) + 7.0, 30.0, 0.3);
        legend.push((swatch, "rank, from 0 on the left to 1 on the right"));
    }
    legend
}

fn text(x: f64, y: f64, style: &str, content: &str) -> String {
    format!("<text x=\"{x}\" y=\"{y}\" {style}>{}</text>\n", escape(content))
}

fn faint(x: f64, y: f64, content: &str) -> String {
    text(x, y, &format!("fill=\"{FAINT}\""), content)
}

/// For element content. Control characters are gone already, and no label enters an attribute.
fn escape(content: &str) -> String {
    content.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
