//! Matrix Market. A square matrix is an adjacency matrix, and any other joins rows to columns.

use lca_vicinity::Side;

use super::{Ending, matrix_entry, vertex_id, whole_number};
use crate::formats::fault::{Parsed, refuse, shown};
use crate::formats::limits;
use crate::formats::output::{Output, Siding};
use crate::formats::text::{Input, is_blank_or_comment, is_digits, trim, words};

/// What the first line says of the matrix.
#[derive(Clone, Copy, Default)]
struct Banner {
    /// Every entry is listed, column by column, with no indices.
    dense: bool,
    /// Only the lower triangle is stored.
    mirrored: bool,
    /// The upper triangle is the negative of the lower, and the diagonal is not stored.
    skew: bool,
    /// Each entry has a value.
    valued: bool,
    complex: bool,
}

/// The standard asks for two `%`; networkrepository writes one.
pub(in crate::formats) fn is_banner(line: &str) -> bool {
    let mut words = words(trim(line).trim_start_matches('%'));
    let mut next_is = |names: &[&str]| {
        words.next().is_some_and(|word| names.iter().any(|name| word.eq_ignore_ascii_case(name)))
    };
    next_is(&["MatrixMarket"]) && (trim(line).starts_with("%%") || next_is(&["matrix", "vector"]))
}

/// Whether a line could be the size of a square matrix whose banner was lost.
pub(in crate::formats) fn starts_with_size(line: &str) -> bool {
    let fields: Vec<_> = words(line).take(4).collect();
    matches!(fields[..], [rows, columns, entries]
        if rows == columns && rows != "1" && rows != "0" && is_digits(rows) && is_digits(entries))
}

fn read_banner(line: &str) -> Parsed<Banner> {
    let mut banner = Banner::default();
    // After the keyword come four words: the object, the layout, the type and the symmetry.
    for word in words(trim(line).trim_start_matches('%')).skip(1).take(4) {
        match word.to_ascii_lowercase().as_str() {
            "array" => banner.dense = true,
            "symmetric" | "hermitian" => banner.mirrored = true,
            "skew-symmetric" => (banner.mirrored, banner.skew) = (true, true),
            "matrix" | "coordinate" | "general" | "unsymmetric" | "asymmetric" => {}
            "real" | "double" | "integer" | "unsigned-integer" => banner.valued = true,
            "complex" => (banner.valued, banner.complex) = (true, true),
            "pattern" => {}
            _ => refuse!("the Matrix Market banner says {}, which cannot be read", shown(word)),
        }
    }
    Ok(banner)
}

pub(in crate::formats) fn read(input: &mut Input, out: &mut Output) -> Parsed {
    let (banner, [rows, columns], declared) = read_header(input, out)?;
    if rows != columns || out.has_sides() {
        out.ask_for_sides(Siding::Prefixed);
    }
    if out.weighs() && banner.complex {
        refuse!(file: "weights were asked for, but the entries are complex numbers");
    }
    let mut ending = Ending::default();
    ending.entry(banner.valued);
    let first_row_of =
        |column: u64| if banner.mirrored { column + u64::from(banner.skew) } else { 1 };
    // The place of the next entry of a dense matrix.
    let mut row = first_row_of(1);
    let mut column = 1;
    let mut found = 0u64;
    while let Some(line) = input.next_line()? {
        if is_blank_or_comment(line) {
            continue;
        }
        if u128::from(found) == declared {
            refuse!("more entries than the {declared} declared");
        }
        found += 1;
        let mut fields = words(line);
        let edge = if banner.dense {
            // A complex entry has two parts, and is an edge unless both are zero.
            let mut value = 0.0;
            for part in fields {
                let part = matrix_entry(part)?;
                if value == 0.0 {
                    value = part;
                }
            }
            let is_edge = value != 0.0 || out.keeps_zeros() && row != column;
            let edge = is_edge.then_some((row, column, value));
            if row < rows {
                row += 1;
            } else {
                column += 1;
                row = first_row_of(column);
            }
            edge
        } else {
            let i = vertex_id(fields.next(), rows)?;
            let j = vertex_id(fields.next(), columns)?;
            let value = fields.next().unwrap_or_default();
            ending.entry(!value.is_empty());
            Some((i, j, out.weight(value)?))
        };
        let Some((i, j, value)) = edge else { continue };
        out.valued_edge(i, j, value)?;
        // An undirected edge stands for its mirror image too, unless that has other ends or
        // another weight.
        let mirror_differs = out.has_sides() || (banner.skew && out.weighs());
        if banner.mirrored && mirror_differs && i != j {
            out.valued_edge(j, i, if banner.skew { -value } else { value })?;
        }
    }
    if u128::from(found) < declared {
        refuse!(file: "{declared} entries declared, {found} found; the file may be truncated");
    }
    ending.check(input)?;
    let bins = if out.has_sides() { columns } else { 0 };
    limits::check_declared(rows.saturating_add(bins), found)?;
    out.listed_vertices(1, rows, Side::Ball)?;
    out.listed_vertices(1, bins, Side::Bin)
}

/// Reads up to the size line. Returns the banner, the shape, and how many entries follow.
fn read_header(input: &mut Input, out: &mut Output) -> Parsed<(Banner, [u64; 2], u128)> {
    let mut banner = None;
    while let Some(line) = input.next_line()? {
        if banner.is_none() && is_banner(line) {
            banner = Some(read_banner(line)?);
        } else if !is_blank_or_comment(line) {
            let banner = banner.unwrap_or_else(|| {
                out.note(format!(
                    "there is no Matrix Market banner; {} was taken as the size, which \
                     --input-format edge-list would read as an edge",
                    shown(line)
                ));
                Banner::default()
            });
            let mut fields = words(line);
            let rows = whole_number(fields.next(), "the number of rows")?;
            let columns = whole_number(fields.next(), "the number of columns")?;
            if banner.mirrored && rows != columns {
                refuse!("a symmetric matrix must be square, but this is {rows} by {columns}");
            }
            let cells = u128::from(rows) * u128::from(columns);
            let diagonal = u128::from(rows);
            let entries = match banner {
                Banner { dense: false, .. } => {
                    whole_number(fields.next(), "the number of entries")?.into()
                }
                Banner { skew: true, .. } => (cells - diagonal) / 2,
                Banner { mirrored: true, .. } => (cells + diagonal) / 2,
                _ => cells,
            };
            return Ok((banner, [rows, columns], entries));
        }
    }
    refuse!(file: "the file ends before the size of the matrix")
}
