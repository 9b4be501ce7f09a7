//! Balls that each take the best of their bins, under some policy.

use std::sync::Arc;

use lca_vicinity::{Answer, Error, Item, Oracle, Probe, Query, Ranking, Rule, Side, Vertex, label};
use smallvec::SmallVec;

/// The rule.
#[derive(Clone, Default)]
pub(crate) struct Policy {
    /// Breaks ties by a hash of ball and bin. Without it, the first label wins.
    pub(crate) coins: Option<Ranking>,
    /// An unlisted bin has capacity 1.
    pub(crate) capacities: Arc<std::collections::HashMap<Vertex, f64>>,
}

/// Each of a ball's bins, with its load.
pub(crate) type Loads = SmallVec<[(Vertex, u64); 4]>;

impl Policy {
    /// The bin with the least load per capacity once the ball is in it.
    pub(crate) fn choose(
        &self,
        probe: &Probe,
        ball: Vertex,
        loads: &[(Vertex, u64)],
    ) -> Result<Option<Vertex>, Error> {
        let mut best = None;
        for &(bin, load) in loads {
            // One IEEE division: the same on every CPU, and equal ratios give equal quotients.
            let fill = (load + 1) as f64 / self.capacities.get(&bin).unwrap_or(&1.0);
            let flip = match &self.coins {
                Some(coins) => coins.pair_level(probe.key(ball)?, probe.key(bin)?),
                None => 0,
            };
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
        let (mut balls, mut load) = (Vec::new(), 0);
        probe.neighbors(v, &mut balls)?;
        for ball in balls {
            load += u64::from(bin_of(probe, ball)? == Answer::Vertex(v));
        }
        Ok(Answer::Number(load))
    }
}
