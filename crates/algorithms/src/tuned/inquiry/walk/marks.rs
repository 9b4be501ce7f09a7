//! From the keys in the hopper to marks.

use lca_vicinity::{Error, Vertex, Work};

use super::cursor::Shelf;
use super::list_reader::{Hopper, List, Reader};
use crate::tuned::simd::{LANES, MARK_BITS};
use crate::{Order, Priorities};

impl Reader<'_> {
    /// Turns every key in the hopper into a level. Whole blocks leave no remainder to branch on.
    #[inline(always)]
    pub(super) fn hash(&self, edges: bool, hopper: &mut Hopper) {
        let len = hopper.len.next_multiple_of(LANES);
        if edges {
            self.ranking.edge_levels(&mut hopper.words[..len], &mut hopper.owners[..len]);
        } else {
            self.ranking.levels(&mut hopper.words[..len]);
        }
    }

    /// Counts the degrees that the marks of a list hang on.
    #[inline(always)]
    pub(super) fn charge_degrees(
        &self,
        edges: bool,
        list: List,
        work: &mut Work,
    ) -> Result<(), Error> {
        if !matches!(self.ranking.order(), Order::Degree) {
            return Ok(());
        }
        work.degrees += u64::from(list.len) + u64::from(edges || list.with_owner);
        self.check_budget(work)
    }

    /// Turns the levels of the list of `v` into marks, where the order is more than levels.
    #[inline(never)]
    pub(super) fn weigh(
        &self,
        edges: bool,
        v: Vertex,
        list: List,
        shelf: &Shelf,
        hopper: &mut Hopper,
    ) -> Result<(), Error> {
        let (ranking, len) = (self.ranking, list.hashed as usize);
        let levels = &mut hopper.words[list.in_hopper..][..len + usize::from(list.with_owner)];
        let vertex = |i| if i < len { self.neighbor(shelf, list.first + i) } else { v };
        if let Order::Priority(table) = ranking.order() {
            self.weigh_by_priority(table, edges.then_some(v), (0..).map(vertex), levels);
            return Ok(());
        }
        let degree =
            |u| self.csr.as_ref().map_or_else(|| self.graph.degree(u), |csr| csr.degree(u));
        let own = if edges { degree(v)? } else { 0 };
        for (i, level) in levels.iter_mut().enumerate() {
            // The degrees of a hub's neighbours lie all over the graph.
            if i + LANES < len {
                self.prefetch_offsets(vertex(i + LANES));
            }
            let degree = degree(vertex(i))?;
            *level = leading_digits(if edges {
                ranking.edge_mark(ranking.edge_rank(*level, [0; 2], [own, degree]))
            } else {
                ranking.vertex_mark(ranking.vertex_rank(*level, 0, degree))
            });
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
        levels.iter_mut().for_each(|mark| *mark >>= u64::BITS - MARK_BITS);
    }
}

/// A mark of any size as six bits of length and its leading digits, which keeps the order.
fn leading_digits(mark: u64) -> u64 {
    const DIGITS: u32 = MARK_BITS - 6;
    let length = mark.max(1).ilog2();
    u64::from(length) << DIGITS | (mark << (63 - length) << 1) >> (u64::BITS - DIGITS)
}
