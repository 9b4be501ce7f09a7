//! Branch and reduce, for the independent set of most worth.
//!
//! A vertex is *open* while it is neither chosen nor ruled out. The search first *reduces*: it
//! settles the open vertices that need no choice. The rest falls into connected parts, which are
//! solved apart. In each part it *branches* on one vertex, trying the part without it and with it.
//! A branch is dropped if an upper bound shows that it cannot beat the best set so far.
//!
//! Every choice here fixes answers: it picks among equal sets, and decides where the steps run out.

use std::cmp::Reverse;

use super::bits::Bits;

/// A branching costs one step for each vertex of its part. When the steps are spent, what is left
/// is chosen greedily.
const MAX_STEPS: u32 = 1 << 17;
/// Bounds the native stack. Branchings below this end greedily too.
const MAX_DEPTH: u32 = 128;

/// A maximal independent set of the vertices `0..worths.len()`.
pub(super) fn best<const WORDS: usize>(worths: &[i64], edges: &[(usize, usize)]) -> Vec<usize> {
    let mut around: Vec<Bits<WORDS>> = (0..worths.len()).map(Bits::only).collect();
    let all = around.iter().fold(Bits::NONE, |all, &own| all | own);
    for &(v, u) in edges.iter() {
        around[v] = around[v] | Bits::only(u);
    }
    let mut search = Search { around, worths, steps_left: MAX_STEPS };
    let found = search.solve(all, 0, 0);
    // A search that was cut short may have left room.
    let open = found.iter().fold(all, |open, v| open - search.around[v]);
    (found | search.greedy(open)).iter().collect()
}

struct Search<'a, const WORDS: usize> {
    /// For each vertex, the set of it and its neighbours.
    around: Vec<Bits<WORDS>>,
    worths: &'a [i64],
    steps_left: u32,
}

impl<const WORDS: usize> Search<'_, WORDS> {
    /// The best set within `open`; or any set, if none is worth more than `to_beat`.
    fn solve(&mut self, mut open: Bits<WORDS>, to_beat: i64, depth: u32) -> Bits<WORDS> {
        let mut chosen = self.reduce(&mut open);
        // No result is worth more than this. It tightens as the parts are solved.
        let mut bound = self.worth(chosen) + self.upper_bound(open);
        while bound > to_beat
            && let Some(root) = open.first()
        {
            let part = self.component(root, open);
            // No clique lies across two parts, so their bounds add up.
            bound -= self.upper_bound(part);
            let found = self.branch(part, to_beat - bound, depth);
            chosen = chosen | found;
            open = open - part;
            bound += self.worth(found);
        }
        chosen
    }

    /// Tries a connected part without its vertex of highest degree, and then with it.
    fn branch(&mut self, part: Bits<WORDS>, to_beat: i64, depth: u32) -> Bits<WORDS> {
        let mut best = self.greedy(part);
        let hub = part.iter().max_by_key(|&v| (self.around[v] & part).len());
        let Some(hub) = hub.filter(|_| self.steps_left > 0 && depth < MAX_DEPTH) else {
            return best;
        };
        self.steps_left = self.steps_left.saturating_sub(part.len());
        let without_hub = (Bits::NONE, Bits::only(hub));
        let with_hub = (Bits::only(hub), self.around[hub]);
        for (taken, ruled_out) in [without_hub, with_hub] {
            let rest_to_beat = to_beat.max(self.worth(best)) - self.worth(taken);
            let found = taken | self.solve(part - ruled_out, rest_to_beat, depth + 1);
            if self.worth(found) > self.worth(best) {
                best = found;
            }
        }
        best
    }

    /// Settles the open vertices that need no branching, and returns those that it chose.
    ///
    /// If all open neighbours of `v` are also next to its neighbour `u`, and `v` is worth as much,
    /// then `v` can replace `u` in any set. So `u` is ruled out. A vertex with no open neighbour is
    /// chosen.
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
                    chosen = chosen | Bits::only(v);
                    *open = *open - Bits::only(v);
                }
            }
            if *open == before {
                return chosen;
            }
        }
    }

    /// No independent set within `open` is worth more than this. It covers `open` with cliques, of
    /// each of which a set has at most one vertex.
    fn upper_bound(&self, mut open: Bits<WORDS>) -> i64 {
        let mut bound = 0;
        while open != Bits::NONE {
            let mut can_join_clique = open;
            let mut best_in_clique = 0;
            while let Some(v) = self.least_connected(can_join_clique, open) {
                open = open - Bits::only(v);
                can_join_clique = can_join_clique & open & self.around[v];
                best_in_clique = best_in_clique.max(self.worths[v]);
            }
            bound += best_in_clique;
        }
        bound
    }

    /// A maximal independent set within `open`, which takes the least connected vertex first.
    fn greedy(&self, mut open: Bits<WORDS>) -> Bits<WORDS> {
        let mut chosen = Bits::NONE;
        while let Some(v) = self.least_connected(open, open) {
            chosen = chosen | Bits::only(v);
            open = open - self.around[v];
        }
        chosen
    }

    /// The first of `among` with the fewest neighbours in `open`, and then the most worth.
    fn least_connected(&self, among: Bits<WORDS>, open: Bits<WORDS>) -> Option<usize> {
        among.iter().min_by_key(|&v| ((self.around[v] & open).len(), Reverse(self.worths[v])))
    }

    /// The open vertices that are connected to `root`.
    fn component(&self, root: usize, open: Bits<WORDS>) -> Bits<WORDS> {
        let mut part = Bits::only(root);
        let mut opened = Bits::NONE;
        while let Some(v) = (part - opened).first() {
            part = part | (self.around[v] & open);
            opened = opened | Bits::only(v);
        }
        part
    }

    fn worth(&self, set: Bits<WORDS>) -> i64 {
        set.iter().map(|v| self.worths[v]).sum()
    }
}
