//! What the text formats share: one loop over the rows, and the spelling of cells.

use std::io::Write;

use lca_vicinity::rows::{Cost, LabelReader, LabelRef, Miss, Row};
use lca_vicinity::{Cell, Graph, GraphError, Query};

/// Room for a short row, so that most blocks are allocated once.
const BYTES_PER_ROW: usize = 24;

/// How a text format spells a row. Each piece of punctuation comes before what it is named for.
pub(super) trait Dialect {
    /// Before the label of a vertex.
    const VERTEX: &'static str = "";
    /// Before each of the two labels of an edge, and after the second.
    const EDGE: [&'static str; 3];
    /// Around a label that is a number, which needs no escapes.
    const QUOTE: &'static str = "";
    /// The empty cell.
    const EMPTY: &'static str = "";
    /// What ends a row.
    const END: &'static str = "\n";

    /// Writes what comes between the subject and the answer.
    fn before_answer(&self, out: &mut Vec<u8>);

    /// Writes any label.
    fn label(&self, label: &str, out: &mut Vec<u8>);

    /// Writes what an inquiry cost. Most formats leave it out.
    fn cost(&self, _cost: Cost, _out: &mut Vec<u8>) {}

    /// Writes the whole row of a miss. Most formats leave it out, as its cell could pass for a label.
    fn miss(&self, _miss: &Miss, _out: &mut Vec<u8>) {}
}

/// The text of these rows.
pub(super) fn encode<D: Dialect>(
    dialect: &D,
    graph: &dyn Graph,
    rows: &[Row],
) -> Result<Vec<u8>, GraphError> {
    let mut out = Vec::with_capacity(rows.len() * BYTES_PER_ROW);
    let mut labels = LabelReader::new(graph);
    for row in rows {
        match row {
            Row::Answer(query, answer, cost) => {
                write_subject(dialect, &mut labels, *query, &mut out)?;
                dialect.before_answer(&mut out);
                write_cell(dialect, answer.cell().try_map(|v| labels.get(v))?, &mut out);
                if let Some(cost) = cost {
                    dialect.cost(*cost, &mut out);
                }
                push(D::END, &mut out);
            }
            Row::Miss(miss) => dialect.miss(miss, &mut out),
        }
    }
    Ok(out)
}

#[inline(always)]
pub(super) fn write_subject<D: Dialect>(
    dialect: &D,
    labels: &mut LabelReader,
    query: Query,
    out: &mut Vec<u8>,
) -> Result<(), GraphError> {
    match query {
        Query::Vertex(v) => {
            push(D::VERTEX, out);
            write_label(dialect, labels.get(v)?, out);
        }
        Query::Edge(u, v) => {
            push(D::EDGE[0], out);
            write_label(dialect, labels.get(u)?, out);
            push(D::EDGE[1], out);
            write_label(dialect, labels.get(v)?, out);
            push(D::EDGE[2], out);
        }
    }
    Ok(())
}

/// Writes a vertex or an edge that is given by its labels. Returns whether they name either.
pub(super) fn write_labels<D: Dialect>(
    dialect: &D,
    labels: &[impl AsRef<str>],
    out: &mut Vec<u8>,
) -> bool {
    match labels {
        [v] => {
            push(D::VERTEX, out);
            dialect.label(v.as_ref(), out);
        }
        [u, v] => {
            push(D::EDGE[0], out);
            dialect.label(u.as_ref(), out);
            push(D::EDGE[1], out);
            dialect.label(v.as_ref(), out);
            push(D::EDGE[2], out);
        }
        _ => return false,
    }
    true
}

#[inline(always)]
pub(super) fn write_cell<D: Dialect>(dialect: &D, cell: Cell<LabelRef>, out: &mut Vec<u8>) {
    match cell {
        Cell::Empty => push(D::EMPTY, out),
        Cell::Flag(flag) => {
            // A branch on the flag would be mispredicted for every other row. So write five bytes
            // either way, and take one back if the word has four.
            out.extend_from_slice([b"false", b"true "][usize::from(flag)]);
            out.truncate(out.len() - usize::from(flag));
        }
        Cell::Integer(number) => write_integer(number, out),
        // Writing to a vector cannot fail.
        Cell::Real(real) => _ = write!(out, "{real}"),
        Cell::Label(label) => write_label(dialect, label, out),
    }
}

#[inline(always)]
fn write_label<D: Dialect>(dialect: &D, label: LabelRef, out: &mut Vec<u8>) {
    match label {
        LabelRef::Number(number) => {
            push(D::QUOTE, out);
            write_integer(number, out);
            push(D::QUOTE, out);
        }
        LabelRef::Text(text) => dialect.label(text, out),
    }
}

#[inline(always)]
pub(super) fn write_integer(number: u64, out: &mut Vec<u8>) {
    push(itoa::Buffer::new().format(number), out);
}

#[inline(always)]
pub(super) fn push(text: &str, out: &mut Vec<u8>) {
    out.extend_from_slice(text.as_bytes());
}

/// Whether any byte of `text` is special. It has no early exit, so that it is vectorised.
#[inline(always)]
pub(super) fn has_byte(text: &str, is_special: impl Fn(u8) -> bool) -> bool {
    text.bytes().fold(false, |found, byte| found | is_special(byte))
}
