//! Turns the keys in the hash buffer into marks.
//!
//! Hashing a key gives its level. Under the random order the top bits of the level are the mark.
//! Under the degree and priority orders a second step, [`ListReader::weigh`], folds the degree or
//! the priority in. Each step may make two ranks equal, but never swaps them.

use lca_vicinity::{Error, Vertex, Work};

use super::cursor::ListArena;
use super::list_reader::{GatheredList, HashBuffer, ListReader};
use crate::tuned::simd::{LANES, MARK_BITS};
use crate::{Order, Priorities};

impl ListReader<'_> {
    /// Turns every key in the buffer into a level. It rounds up to whole blocks, so that the hash
    /// has no remainder to branch on.
    #[inline(always)]
    pub(super) fn hash(&self, edge_marks: bool, buffer: &mut HashBuffer) {
        let len = buffer.len.next_multiple_of(LANES);
        if edge_marks {
            self.ranking.edge_levels(&mut buffer.words[..len], &mut buffer.owners[..len]);
        } else {
            self.ranking.levels(&mut buffer.words[..len]);
        }
    }

    /// Charges the inquiry for the degrees that the marks of a list depend on.
    #[inline(always)]
    pub(super) fn charge_degrees(
        &self,
        edge_marks: bool,
        list: GatheredList,
        work: &mut Work,
    ) -> Result<(), Error> {
        if !matches!(self.ranking.order(), Order::Degree) {
            return Ok(());
        }
        work.degrees += u64::from(list.len) + u64::from(edge_marks || list.with_owner);
        self.check_budget(work)
    }

    /// Turns the levels of the list of `v` into marks, under the degree or the priority order.
    #[inline(never)]
    pub(super) fn weigh(
        &self,
        edge_marks: bool,
        v: Vertex,
        list: GatheredList,
        arena: &ListArena,
        buffer: &mut HashBuffer,
    ) -> Result<(), Error> {
        let ranking = self.ranking;
        let len = list.hashed as usize;
        let levels = &mut buffer.words[list.in_buffer..][..len + usize::from(list.with_owner)];
        // The word after the list's entries, if there is one, is that of `v` itself.
        let vertex = |i| if i < len { self.neighbor(arena, list.first + i) } else { v };
        if let Order::Priority(table) = ranking.order() {
            self.weigh_by_priority(table, edge_marks.then_some(v), (0..).map(vertex), levels);
            return Ok(());
        }
        let degree =
            |u| self.csr.as_ref().map_or_else(|| self.graph.degree(u), |csr| csr.degree(u));
        let own_degree = if edge_marks { degree(v)? } else { 0 };
        for (i, level) in levels.iter_mut().enumerate() {
            // The degrees of a hub's neighbours lie all over the graph.
            if i + LANES < len {
                self.prefetch_offsets(vertex(i + LANES));
            }
            let degree = degree(vertex(i))?;
            // A mark holds no key, so the ranks can do without them.
            let wide_mark = if edge_marks {
                ranking.edge_mark(ranking.edge_rank(*level, [0; 2], [own_degree, degree]))
            } else {
                ranking.vertex_mark(ranking.vertex_rank(*level, 0, degree))
            };
            *level = leading_digits(wide_mark);
        }
        Ok(())
    }

    #[inline(always)]
    fn weigh_by_priority(
        &self,
        table: &Priorities,
        edges_at: Option<Vertex>,
        vertices: impl Iterator<Item = Vertex>,
        levels: &mut [u64],
    ) {
        table.marks(self.ranking.level_bits(), edges_at, vertices, levels);
        for mark in levels.iter_mut() {
            *mark >>= u64::BITS - MARK_BITS;
        }
    }
}

/// Shortens a 64-bit mark to [`MARK_BITS`] as a floating-point number would: an exponent, and then
/// the digits after the leading 1. That keeps the order, and tells small marks apart as well as
/// large ones.
fn leading_digits(mark: u64) -> u64 {
    const EXPONENT_BITS: u32 = 6;
    const DIGITS: u32 = MARK_BITS - EXPONENT_BITS;
    let exponent = mark.max(1).ilog2();
    let leading_one_at_top = mark << (u64::BITS - 1 - exponent);
    let digits = (leading_one_at_top << 1) >> (u64::BITS - DIGITS);
    (u64::from(exponent) << DIGITS) | digits
}
