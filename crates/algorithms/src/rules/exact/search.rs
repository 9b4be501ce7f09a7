//! Branch and reduce, for the independent set of most worth.
//!
//! Every choice here fixes answers: it picks among equal sets, and decides where the steps run out.

use std::cmp::Reverse;

use super::bits::Bits;

/// A branching takes one step for each vertex that is still open. Then the search ends greedily.
const STEPS: u32 = 1 << 17;
/// Bounds the native stack. Branchings below this end greedily too.
const DEPTH: u32 = 128;

/// A maximal independent set of the vertices `0..worths.len()`.
pub(super) fn best<const WORDS: usize>(worths: &[i64], edges: &[(usize, usize)]) -> Vec<usize> {
    let mut around: Vec<Bits<WORDS>> = (0..worths.len()).map(Bits::only).collect();
    let all = around.iter().fold(Bits::NONE, |all, &own| all | own);
    edges.iter().for_each(|&(v, u)| around[v] = around[v] | Bits::only(u));
    let mut search = Search { around, worths, steps: STEPS };
    let found = search.solve(all, 0, 0);
    // A search that was cut short may have left room.
    let open = found.iter().fold(all, |open, v| open - search.around[v]);
    (found | search.greedy(open)).iter().collect()
}

struct Search<'a, const WORDS: usize> {
    /// Each vertex with its neighbours.
    around: Vec<Bits<WORDS>>,
    worths: &'a [i64],
    steps: u32,
}

impl<const WORDS: usize> Search<'_, WORDS> {
    /// The best set within `open`; or any set, if none is worth more than `bar`.
    fn solve(&mut self, mut open: Bits<WORDS>, bar: i64, depth: u32) -> Bits<WORDS> {
        let mut chosen = self.reduce(&mut open);
        let mut hope = self.worth(chosen) + self.ceiling(open);
        while let Some(root) = open.first().filter(|_| hope > bar) {
            let part = self.component(root, open);
            // No clique lies across two parts, so their ceilings add up.
            hope -= self.ceiling(part);
            let found = self.branch(part, bar - hope, depth);
            (chosen, open, hope) = (chosen | found, open - part, hope + self.worth(found));
        }
        chosen
    }

    /// Tries a connected part without its vertex of highest degree, and then with it.
    fn branch(&mut self, part: Bits<WORDS>, bar: i64, depth: u32) -> Bits<WORDS> {
        let mut best = self.greedy(part);
        let hub = part.iter().max_by_key(|&v| (self.around[v] & part).len());
        let Some(hub) = hub.filter(|_| self.steps > 0 && depth < DEPTH) else { return best };
        self.steps = self.steps.saturating_sub(part.len());
        for (taken, gone) in [(Bits::NONE, Bits::only(hub)), (Bits::only(hub), self.around[hub])] {
            let bar = bar.max(self.worth(best)) - self.worth(taken);
            let found = taken | self.solve(part - gone, bar, depth + 1);
            if self.worth(found) > self.worth(best) {
                best = found;
            }
        }
        best
    }

    /// Drops each vertex that a neighbour can stand in for, and takes those that are left alone.
    fn reduce(&self, open: &mut Bits<WORDS>) -> Bits<WORDS> {
        let mut chosen = Bits::NONE;
        loop {
            let before = *open;
            for v in before.iter() {
                if !open.has(v) {
                    continue;
                }
                for u in ((self.around[v] & *open) - Bits::only(v)).iter() {
                    let is_covered = (self.around[v] & *open) - self.around[u] == Bits::NONE;
                    if is_covered && self.worths[v] >= self.worths[u] {
                        *open = *open - Bits::only(u);
                    }
                }
                if self.around[v] & *open == Bits::only(v) {
                    (chosen, *open) = (chosen | Bits::only(v), *open - Bits::only(v));
                }
            }
            if *open == before {
                return chosen;
            }
        }
    }

    /// No set is worth more: it has at most one vertex of each clique in a cover.
    fn ceiling(&self, mut open: Bits<WORDS>) -> i64 {
        let mut ceiling = 0;
        while open != Bits::NONE {
            let (mut common, mut top) = (open, 0);
            while let Some(v) = self.loneliest(common, open) {
                open = open - Bits::only(v);
                (common, top) = (common & open & self.around[v], top.max(self.worths[v]));
            }
            ceiling += top;
        }
        ceiling
    }

    fn greedy(&self, mut open: Bits<WORDS>) -> Bits<WORDS> {
        let mut chosen = Bits::NONE;
        while let Some(v) = self.loneliest(open, open) {
            (chosen, open) = (chosen | Bits::only(v), open - self.around[v]);
        }
        chosen
    }

    /// The first of `among` with the fewest neighbours in `open`, and then the most worth.
    fn loneliest(&self, among: Bits<WORDS>, open: Bits<WORDS>) -> Option<usize> {
        among.iter().min_by_key(|&v| ((self.around[v] & open).len(), Reverse(self.worths[v])))
    }

    fn component(&self, root: usize, open: Bits<WORDS>) -> Bits<WORDS> {
        let (mut part, mut opened) = (Bits::only(root), Bits::NONE);
        while let Some(v) = (part - opened).first() {
            (part, opened) = (part | (self.around[v] & open), opened | Bits::only(v));
        }
        part
    }

    fn worth(&self, set: Bits<WORDS>) -> i64 {
        set.iter().map(|v| self.worths[v]).sum()
    }
}
