//! Guesses where a list lies, so that its two dependent loads can start together.

use lca_vicinity::{Csr, Vertex};

/// The table stays in cache, at a megabyte or less however large the graph.
const ROW_BITS: u32 = 18;
/// Smaller graphs are mostly in cache themselves.
const LEAST_ENTRIES: usize = 1 << 22;

/// The start of every so-many-th list, learnt as inquiries pass by. Lists in between are taken to be
/// equally long. A wrong guess costs one useless prefetch.
#[derive(Default)]
pub(super) struct ListGuess {
    /// In units of `1 << unit_bits` entries; 0 until known.
    starts: Vec<u32>,
    stride_bits: u32,
    unit_bits: u32,
}

impl ListGuess {
    /// About where the list of `v` starts in the `entries` targets of `csr`.
    #[inline(always)]
    pub(super) fn start_of(&mut self, csr: &Csr, entries: usize, v: Vertex) -> Option<usize> {
        let row = (v >> self.stride_bits) as usize;
        match self.starts.get(row..).and_then(<[u32]>::first_chunk) {
            Some(&[start, end]) if start != 0 && end != 0 => {
                let within = (u64::from(end.wrapping_sub(start)) * (v % (1 << self.stride_bits)))
                    >> self.stride_bits;
                Some(((u64::from(start) + within) << self.unit_bits) as usize)
            }
            _ if entries < LEAST_ENTRIES => None,
            _ => self.learn(csr, entries, v).and(None),
        }
    }

    #[cold]
    fn learn(&mut self, csr: &Csr, entries: usize, v: Vertex) -> Option<()> {
        let last = csr.vertex_count().checked_sub(1).filter(|&last| last <= u32::MAX.into())?;
        if self.starts.is_empty() {
            self.stride_bits = (last.max(1).ilog2() + 1).saturating_sub(ROW_BITS).max(6);
            self.unit_bits = (entries.ilog2() + 1).saturating_sub(u32::BITS);
            self.starts = vec![0; (last >> self.stride_bits) as usize + 2];
        }
        for row in [0, 1].map(|next| (v >> self.stride_bits) + next) {
            let start = csr.span((row << self.stride_bits).min(last)).ok()?.start;
            *self.starts.get_mut(row as usize)? = ((start >> self.unit_bits) as u32).max(1);
        }
        Some(())
    }
}
