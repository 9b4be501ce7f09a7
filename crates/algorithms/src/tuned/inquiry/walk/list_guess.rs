//! Guesses where a list lies, so that its offset and its neighbours can load at the same time.
//!
//! The vertices are cut into *rows* of equal length. A small table holds where the first list of
//! each row starts, and is filled in as inquiries pass by. The lists within a row are taken to be
//! equally long. A guess is only prefetched, never read, so a wrong one changes no answer.

use lca_vicinity::{Csr, Vertex};

/// There are at most 2^18 rows, so the table takes a megabyte and stays in the cache.
const MAX_ROW_COUNT_BITS: u32 = 18;
/// A row has at least 2^6 vertices.
const MIN_ROW_LENGTH_BITS: u32 = 6;
/// A graph with fewer list entries is mostly in the cache itself, and gets no guesses.
const MIN_ENTRIES: usize = 1 << 22;
/// The start of a row that no inquiry has passed yet.
const UNKNOWN: u32 = 0;

#[derive(Default)]
pub(super) struct ListGuess {
    /// Where each row starts, in units of `1 << unit_bits` entries, or [`UNKNOWN`].
    starts: Vec<u32>,
    /// A row has `1 << row_length_bits` vertices.
    row_length_bits: u32,
    /// Zero unless the graph has too many entries for a start to fit 32 bits.
    unit_bits: u32,
}

impl ListGuess {
    /// About where the list of `v` starts among the targets of `csr`, of which there are `entries`.
    #[inline(always)]
    pub(super) fn start_of(&mut self, csr: &Csr, entries: usize, v: Vertex) -> Option<usize> {
        let row = (v >> self.row_length_bits) as usize;
        if let Some(&[start, end]) = self.starts.get(row..).and_then(<[u32]>::first_chunk)
            && start != UNKNOWN
            && end != UNKNOWN
        {
            let row_size = u64::from(end.wrapping_sub(start));
            let place_in_row = v % (1 << self.row_length_bits);
            let offset_in_row = (row_size * place_in_row) >> self.row_length_bits;
            return Some(((u64::from(start) + offset_in_row) << self.unit_bits) as usize);
        }
        if entries >= MIN_ENTRIES {
            self.learn(csr, entries, v);
        }
        None
    }

    /// Records where the row of `v` starts and ends, for the next inquiry that comes there.
    #[cold]
    fn learn(&mut self, csr: &Csr, entries: usize, v: Vertex) {
        let Some(last_vertex) = csr.vertex_count().checked_sub(1) else { return };
        if last_vertex > u32::MAX.into() {
            return;
        }
        if self.starts.is_empty() {
            let vertex_bits = last_vertex.max(1).ilog2() + 1;
            let entry_bits = entries.ilog2() + 1;
            self.row_length_bits =
                vertex_bits.saturating_sub(MAX_ROW_COUNT_BITS).max(MIN_ROW_LENGTH_BITS);
            self.unit_bits = entry_bits.saturating_sub(u32::BITS);
            let rows = (last_vertex >> self.row_length_bits) as usize + 1;
            // One more slot holds the end of the last row.
            self.starts = vec![UNKNOWN; rows + 1];
        }
        let own_row = v >> self.row_length_bits;
        for row in [own_row, own_row + 1] {
            let first_vertex = (row << self.row_length_bits).min(last_vertex);
            let Ok(span) = csr.span(first_vertex) else { return };
            let Some(start) = self.starts.get_mut(row as usize) else { return };
            *start = ((span.start >> self.unit_bits) as u32).max(UNKNOWN + 1);
        }
    }
}
