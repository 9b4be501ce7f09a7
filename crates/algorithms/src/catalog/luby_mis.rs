//! `luby-mis`: a maximal independent set, by a few of Luby's rounds.
//!
//! - **Guarantee:** a maximal independent set. In each of `rounds` rounds (6 by default), a vertex
//!   joins if that round's own ordering puts it before all its remaining neighbours, and they leave.
//!   What survives is solved greedily, a whole component at a time.
//! - **Cost:** as for [`mis`](super::mis) at degree 3, and ever more than that as the degree grows.
//!   It has one way to explore, whichever explorer is asked for.
//! - **Source:** Alon, Rubinfeld, Vardi and Xie, with the orderings of Reingold and Vardi.
//!
//! ```
//! # use lca_algorithms::*;
//! let source = lca_graph_io::open("gen:path:n=1e12", &Default::default())?;
//! let solution = Solution::new("luby-mis", source.graph().clone(), &Options::seeded(7))?;
//! assert_ne!(solution.get("0")?, solution.get("1")?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod trace;

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use lca_vicinity::online::arrival_order;

use crate::plugin::*;

/// This also bounds the native recursion, which descends through rounds and never along paths.
const MAX_ROUNDS: usize = 64;

register!(
    Registration::new(
        "luby-mis",
        Kind::Flag,
        "a maximal independent set, by Luby's rounds and then whole surviving components",
        build,
    )
    .with_parameters(&[Parameter::value(
        "rounds",
        "6",
        "rounds before the survivors are solved whole"
    )])
    .with_alternative("mis")
);

fn build(setup: &Setup) -> Result<Box<dyn Algorithm>, Error> {
    let rounds: usize = setup.value("rounds")?;
    if rounds > MAX_ROUNDS {
        return Err(Error::parameter("rounds", format!("at most {MAX_ROUNDS}, not {rounds}")));
    }
    let rounds = (0..rounds).map(|round| setup.ranking().derived(&format!("luby round {round}")));
    Ok(Box::new(Luby { rounds: rounds.collect::<Result<_, _>>()?, ..Luby::default() }))
}

#[derive(Clone, Default)]
struct Luby {
    rounds: Arc<[Ranking]>,
    /// What became of a vertex in a round that it entered, if anything.
    fates: HashMap<(Vertex, usize), Option<Fate>>,
    joins: HashMap<(Vertex, usize), bool>,
}

#[derive(Clone, Copy)]
struct Fate {
    /// One past the last round for a survivor.
    round: usize,
    /// The neighbour that joined instead, if the vertex did not.
    beaten_by: Option<Vertex>,
}

fn earlier(probe: &mut Probe, ranking: &Ranking, v: Vertex) -> Result<Vec<Vertex>, InquiryError> {
    let (probe, mut earlier) = (&mut probe.reordered(ranking), Vec::new());
    let ranked = probe.rank(v)?;
    probe.earlier_neighbors(&Vertices, ranked, &mut Vec::new(), &mut earlier)?;
    Ok(earlier.into_iter().map(|ranked| ranked.item).collect())
}

impl Luby {
    /// What became of `v` before `round`, if anything.
    fn fate_before(
        &mut self,
        probe: &mut Probe,
        v: Vertex,
        round: usize,
    ) -> Result<Option<Fate>, InquiryError> {
        for round in 0..round {
            let fate = match self.fates.get(&(v, round)) {
                Some(&fate) => fate,
                None => self.play(probe, v, round)?,
            };
            if fate.is_some() {
                return Ok(fate);
            }
        }
        Ok(None)
    }

    /// Only a neighbour that is earlier in this round can join while `v` remains.
    fn play(
        &mut self,
        probe: &mut Probe,
        v: Vertex,
        round: usize,
    ) -> Result<Option<Fate>, InquiryError> {
        let mut fate = Some(Fate { round, beaten_by: None });
        for u in earlier(probe, &self.rounds[round], v)? {
            if self.fate_before(probe, u, round)?.is_none() {
                fate = self.joins(probe, u, round)?.then_some(Fate { round, beaten_by: Some(u) });
                if fate.is_some() {
                    break;
                }
            }
        }
        self.fates.insert((v, round), fate);
        let fates = self.fates.len() * size_of::<((Vertex, usize), Option<Fate>)>();
        probe.hold(8 * (fates + self.joins.len() * size_of::<((Vertex, usize), bool)>()) as u64);
        Ok(fate)
    }

    /// Whether `v`, which entered `round`, joins in it.
    fn joins(&mut self, probe: &mut Probe, v: Vertex, round: usize) -> Result<bool, InquiryError> {
        if let Some(&joins) = self.joins.get(&(v, round)) {
            return Ok(joins);
        }
        let (mut rivals, mut joins) = (earlier(probe, &self.rounds[round], v)?.into_iter(), true);
        while joins && let Some(u) = rivals.next() {
            joins = self.fate_before(probe, u, round)?.is_some();
        }
        self.joins.insert((v, round), joins);
        Ok(joins)
    }

    /// Starts an inquiry. If `root` survives every round, solves its component and returns who
    /// beat whom there.
    fn settle(
        &mut self,
        probe: &mut Probe,
        root: Vertex,
    ) -> Result<HashMap<Vertex, Vertex>, InquiryError> {
        self.fates.clear();
        self.joins.clear();
        let round = self.rounds.len();
        if self.fate_before(probe, root, round)?.is_some() {
            return Ok(HashMap::new());
        }
        let (mut component, mut seen, mut opened) =
            (vec![root], HashSet::<_>::from_iter([root]), 0);
        while let Some(&v) = component.get(opened) {
            let mut neighbors = Vec::new();
            probe.neighbors(v, &mut neighbors)?;
            for u in neighbors {
                if seen.insert(u) && self.fate_before(probe, u, round)?.is_none() {
                    component.push(u);
                }
            }
            opened += 1;
        }
        let (mut in_order, mut beaten) = (Vec::new(), HashMap::new());
        probe.sort(&component, &mut in_order)?;
        for v in in_order.iter().map(|ranked| ranked.item) {
            if !beaten.contains_key(&v) {
                probe.for_each_neighbor(v, |u| _ = beaten.entry(u).or_insert(v))?;
            }
        }
        Ok(beaten)
    }

    /// The fate of a vertex that a round decided, or that lies in the settled component.
    fn fate_in(
        &mut self,
        probe: &mut Probe,
        v: Vertex,
        beaten: &HashMap<Vertex, Vertex>,
    ) -> Result<Fate, InquiryError> {
        let survivor = Fate { round: self.rounds.len(), beaten_by: beaten.get(&v).copied() };
        Ok(self.fate_before(probe, v, survivor.round)?.unwrap_or(survivor))
    }
}

impl Evaluator for Luby {
    fn answer(&mut self, probe: &mut Probe, query: Query) -> Result<Answer, InquiryError> {
        let v = Vertex::from_query(query)?;
        let beaten = self.settle(probe, v)?;
        Ok(Answer::Bool(self.fate_in(probe, v, &beaten)?.beaten_by.is_none()))
    }
}

impl Algorithm for Luby {
    fn evaluator(&self, _: Explorer) -> Box<dyn Evaluator> {
        Box::new(self.clone())
    }

    fn reference(&self, probe: &mut Probe, run: FullRun) -> Result<Answers, InquiryError> {
        let mut remaining = arrival_order(probe, &Vertices)?;
        let mut decided = HashMap::new();
        let join = |probe: &mut Probe, decided: &mut HashMap<Vertex, bool>, v| {
            decided.insert(v, true);
            probe.for_each_neighbor(v, |u| _ = decided.insert(u, false))
        };
        for ranking in self.rounds.iter() {
            let mut winners = Vec::new();
            for &v in &remaining {
                let is_first = earlier(probe, ranking, v)?.iter().all(|u| decided.contains_key(u));
                winners.extend(is_first.then_some(v));
            }
            winners.into_iter().try_for_each(|v| join(probe, &mut decided, v))?;
            remaining.retain(|v| !decided.contains_key(v));
        }
        for v in remaining {
            if !decided.contains_key(&v) {
                join(probe, &mut decided, v)?;
            }
        }
        run.collect(probe, |_, query| {
            Ok(Answer::Bool(decided.get(&Vertex::from_query(query)?) == Some(&true)))
        })
    }

    fn check(&self, claim: &Claim) -> Result<(), Error> {
        super::mis::check(claim)
    }

    fn explain(&self, probe: &mut Probe, query: Query) -> Result<Explanation, InquiryError> {
        self.clone().trace(probe, Vertex::from_query(query)?)
    }
}
