//! Balls that each take the best of their bins, under some policy.
//!
//! A bin's *load* is the number of balls in it, and its *fill* is its load per capacity once one
//! more ball is in it. A ball takes the bin of least fill. A tie goes to the bin with the lower
//! *flip*, a seeded hash of ball and bin, and then to the first label.

use std::sync::Arc;

use lca_vicinity::{Answer, Error, Item, Oracle, Probe, Query, Ranking, Rule, Side, Vertex, label};
use smallvec::SmallVec;

/// The rule. An earlier neighbour is an earlier ball that shares a bin.
#[derive(Clone, Default)]
pub(crate) struct Policy {
    /// Breaks ties by a hash of ball and bin. Without it, the first label wins.
    pub(crate) coins: Option<Ranking>,
    /// An unlisted bin has capacity 1.
    pub(crate) capacities: Arc<std::collections::HashMap<Vertex, f64>>,
}

/// Each of a ball's bins, with its load.
pub(crate) type Loads = SmallVec<[(Vertex, u64); 4]>;

/// What orders bins of equal fill.
struct TieKey {
    flip: u64,
    /// Read only where flips are equal.
    label: String,
    bin: Vertex,
}

impl Policy {
    /// The load per capacity of a bin that holds `load`, once one more ball is in it.
    #[inline]
    pub(crate) fn fill(&self, bin: Vertex, load: u64) -> f64 {
        // One IEEE division: the same on every CPU, and equal ratios give equal quotients.
        (load + 1) as f64 / self.capacities.get(&bin).unwrap_or(&1.0)
    }

    fn flip(&self, probe: &Probe, ball: Vertex, bin: Vertex) -> Result<u64, Error> {
        let Some(coins) = &self.coins else { return Ok(0) };
        Ok(coins.pair_level(probe.key(ball)?, probe.key(bin)?))
    }

    /// The bins of `ball`, each before those that it beats when their fills are equal.
    pub(crate) fn in_tie_order(
        &self,
        probe: &Probe,
        ball: Vertex,
        bins: impl IntoIterator<Item = Vertex>,
    ) -> Result<SmallVec<[Vertex; 8]>, Error> {
        let mut keys = SmallVec::<[TieKey; 8]>::new();
        for bin in bins {
            keys.push(TieKey { flip: self.flip(probe, ball, bin)?, label: String::new(), bin });
        }
        keys.sort_unstable_by_key(|key| key.flip);
        for tied in keys.chunk_by_mut(|a, b| a.flip == b.flip).filter(|run| run.len() > 1) {
            for key in tied.iter_mut() {
                probe.graph().label(key.bin, &mut key.label)?;
            }
            tied.sort_by(|a, b| label::natural_order(&a.label, &b.label));
        }
        Ok(keys.iter().map(|key| key.bin).collect())
    }

    /// The bin with the least load per capacity once the ball is in it.
    pub(crate) fn choose(
        &self,
        probe: &Probe,
        ball: Vertex,
        loads: &[(Vertex, u64)],
    ) -> Result<Option<Vertex>, Error> {
        let mut best = None;
        for &(bin, load) in loads {
            let fill = self.fill(bin, load);
            let flip = self.flip(probe, ball, bin)?;
            let wins = match best {
                Some((score, rival)) if score == (fill, flip) => {
                    let [own, other] = [bin, rival].map(|v| label::of(probe.graph(), v));
                    label::natural_order(&own?, &other?).is_lt()
                }
                Some((score, _)) => (fill, flip) < score,
                None => true,
            };
            if wins {
                best = Some(((fill, flip), bin));
            }
        }
        Ok(best.map(|(_, bin)| bin))
    }
}

/// The answer of a ball that took this bin, or has none.
pub(crate) fn as_answer(bin: Option<Vertex>) -> Answer {
    bin.map_or(Answer::None, Answer::Vertex)
}

impl Rule for Policy {
    type State = Loads;

    fn start(&self, probe: &mut Probe, ball: Vertex) -> Result<Loads, Error> {
        let mut loads = Loads::new();
        probe.for_each_neighbor(ball, |bin| loads.push((bin, 0)))?;
        loads.sort_unstable();
        Ok(loads)
    }

    fn observe(&self, loads: &mut Loads, _: Vertex, answer: Answer) {
        if let Ok(at) = loads.binary_search_by_key(&answer.vertex(), |&(bin, _)| Some(bin)) {
            loads[at].1 += 1;
        }
    }

    fn finish(&self, probe: &mut Probe, ball: Vertex, loads: Loads) -> Result<Answer, Error> {
        self.choose(probe, ball, &loads).map(as_answer)
    }

    fn answer(
        &self,
        probe: &mut Probe,
        query: Query,
        bin_of: &mut Oracle<Vertex>,
    ) -> Result<Answer, Error> {
        let v = Vertex::from_query(query)?;
        if probe.side(v)? == Side::Ball {
            return bin_of(probe, v);
        }
        let mut balls = Vec::new();
        let mut load = 0;
        probe.neighbors(v, &mut balls)?;
        for ball in balls {
            load += u64::from(bin_of(probe, ball)? == Answer::Vertex(v));
        }
        Ok(Answer::Number(load))
    }
}
