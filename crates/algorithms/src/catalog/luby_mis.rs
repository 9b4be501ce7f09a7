//! `luby-mis`: a maximal independent set, by a few of Luby's rounds.
//!
//! - **Guarantee:** a maximal independent set. In each of `rounds` rounds (6 by default), a vertex
//!   joins if that round's own ordering puts it before all its remaining neighbours, and they leave.
//!   What survives is solved greedily.
//! - **Cost:** as for [`mis`](super::mis) at degree 3, and ever more than that as the degree grows.
//! - **Source:** Alon, Rubinfeld, Vardi and Xie, with the orderings of Reingold and Vardi.
//!
//! ```
//! # use lca_algorithms::*;
//! let source = lca_graph_io::open("gen:path:n=1e12", &Default::default())?;
//! let solution = Solution::new("luby-mis", source.graph().clone(), &Options::seeded(7))?;
//! assert_ne!(solution.get("0")?, solution.get("1")?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use crate::plugin::*;
use crate::rules::independent::Independent;
use crate::tuned::full_run::luby_rounds;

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
    .with_job("pick items that do not conflict")
    .with_solve_cost(35.0, 9.0)
);

fn build(setup: &Setup) -> Result<Box<dyn Algorithm>, Error> {
    let rounds: usize = setup.value("rounds")?;
    if rounds > MAX_ROUNDS {
        return Err(Error::parameter("rounds", format!("at most {MAX_ROUNDS}, not {rounds}")));
    }
    let rankings = (0..rounds).map(|round| setup.ranking().derived(&format!("luby round {round}")));
    let rankings = rankings.collect::<Result<Vec<_>, _>>()?;
    let mut stages = Stages::new();
    for (round, ranking) in rankings.iter().enumerate() {
        for pass in [Pass::Joins, Pass::Fate] {
            let stage = Round { round, pass };
            stages = stages.then_under(ranking.clone(), stage, stage);
        }
    }
    let stages = stages.then(Survivors { rounds }, Survivors { rounds });
    let solver = move |probe: &mut Probe, run| luby_rounds::solve(&rankings, probe, run);
    Ok(Box::new(Online::staged(stages, super::mis::check).with_solver(solver)))
}

/// The two stages of a round. Their answers count only for a vertex that enters it.
#[derive(Clone, Copy)]
enum Pass {
    /// True if the vertex is before all its remaining neighbours, and else none.
    Joins,
    /// True if it joins, false if a neighbour does, and none if it remains.
    Fate,
}

#[derive(Clone, Copy)]
struct Round {
    round: usize,
    pass: Pass,
}

/// The answer of one stage. Each round has two, in the order of [`Pass`].
fn ask(probe: &mut Probe, round: usize, pass: Pass, v: Vertex) -> Result<Answer, InquiryError> {
    probe.stage(2 * round + pass as usize, Query::Vertex(v))
}

/// What the first `rounds` rounds made of `v`, or none if it remains.
fn fate(probe: &mut Probe, rounds: usize, v: Vertex) -> Result<Answer, InquiryError> {
    let mut fates = (0..rounds).map(|round| ask(probe, round, Pass::Fate, v));
    fates.find(|fate| !matches!(fate, Ok(Answer::None))).unwrap_or(Ok(Answer::None))
}

/// A round is simultaneous: no answer depends on another of the same stage.
impl View for Round {
    type Item = Vertex;

    fn reach(&self) -> Option<u32> {
        Some(0)
    }

    fn neighbors(&self, _: &mut Probe, _: Vertex, _: &mut Vec<Vertex>) -> Result<(), InquiryError> {
        Ok(())
    }

    fn describe(&self, _: &mut Probe, _: Vertex) -> Result<String, InquiryError> {
        Ok(format!("round {}", self.round))
    }
}

impl Rule for Round {
    type State = ();

    fn start(&self, _: &mut Probe, _: Vertex) -> Result<(), InquiryError> {
        Ok(())
    }

    fn observe(&self, (): &mut (), _: Vertex, _: Answer) {}

    /// Only a neighbour that is earlier in this round can join while `v` remains.
    fn finish(&self, probe: &mut Probe, v: Vertex, (): ()) -> Result<Answer, InquiryError> {
        let own = probe.rank(v)?;
        let mut rivals = Vec::new();
        let mut answer = Answer::Bool(true);
        probe.earlier_neighbors(&Vertices, own, &mut Vec::new(), &mut rivals)?;
        for u in rivals.iter().map(|rival| rival.item) {
            if fate(probe, self.round, u)? != Answer::None {
                continue;
            }
            answer = Answer::None;
            match self.pass {
                Pass::Joins => break,
                Pass::Fate if ask(probe, self.round, Pass::Joins, u)?.is_true() => {
                    return Ok(Answer::Bool(false));
                }
                Pass::Fate => {}
            }
        }
        Ok(answer)
    }
}

/// The greedy independent set of the vertices that no round decided.
#[derive(Clone, Copy)]
struct Survivors {
    rounds: usize,
}

impl View for Survivors {
    type Item = Vertex;

    fn reach(&self) -> Option<u32> {
        Some(1)
    }

    fn neighbors(
        &self,
        probe: &mut Probe,
        v: Vertex,
        out: &mut Vec<Vertex>,
    ) -> Result<(), InquiryError> {
        let mut neighbors = Vec::new();
        if fate(probe, self.rounds, v)? == Answer::None {
            probe.neighbors(v, &mut neighbors)?;
        }
        for u in neighbors {
            if fate(probe, self.rounds, u)? == Answer::None {
                out.push(u);
            }
        }
        Ok(())
    }

    fn describe(&self, _: &mut Probe, _: Vertex) -> Result<String, InquiryError> {
        Ok("survived every round".into())
    }
}

impl Rule for Survivors {
    type State = bool;

    fn reach(&self) -> u32 {
        0
    }

    fn start(&self, probe: &mut Probe, v: Vertex) -> Result<bool, InquiryError> {
        Independent.start(probe, v)
    }

    fn observe(&self, free: &mut bool, neighbor: Vertex, answer: Answer) {
        Independent.observe(free, neighbor, answer);
    }

    fn finish(&self, probe: &mut Probe, v: Vertex, free: bool) -> Result<Answer, InquiryError> {
        Independent.finish(probe, v, free)
    }

    fn settled(&self, free: &bool) -> bool {
        !free
    }

    fn answer(
        &self,
        probe: &mut Probe,
        query: Query,
        greedy: &mut Oracle<Vertex>,
    ) -> Result<Answer, InquiryError> {
        let v = Vertex::from_query(query)?;
        match fate(probe, self.rounds, v)? {
            Answer::None => greedy(probe, v),
            decided => Ok(decided),
        }
    }
}
