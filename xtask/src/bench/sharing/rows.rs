//! How each row is measured. Every timed run gets a new solution, so none inherits anything.

use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use lca_algorithms::estimate::{DEFAULT_CONFIDENCE, DEFAULT_SAMPLES, Sampler, estimate};
use lca_algorithms::follow::{Change, Follower};
use lca_algorithms::{Options, Order, Query, Ranking, Registration, Reply, Solution};
use lca_graph_io::{ReadOptions, Source, open};
use lca_vicinity::interrupt::{self, Supervisor};

use super::Measurement;
use super::graphs::Subject;
use crate::bench::timing::{best_in_turns, random_vertices, seconds};

/// Work is timed again until it has taken this many seconds in all, or has run [`MOST_RUNS`] times.
const ENOUGH: f64 = 0.05;
const MOST_RUNS: usize = 7;
/// The side of the square.
const SIDE: u64 = 256;
/// What two timings of the same work may differ by.
const NOISE: f64 = 1.05;

/// One algorithm on one graph.
pub struct Case<'a> {
    entry: &'a Registration,
    subject: &'a Subject,
    options: Options,
    is_by_weight: bool,
    /// The seconds of one full run.
    solve: f64,
}

impl<'a> Case<'a> {
    /// On a graph with weights, edges arrive heaviest first if the algorithm lets them.
    pub fn new(entry: &'a Registration, subject: &'a Subject) -> Result<Self> {
        let heaviest = Options::new(Ranking::builder(0).order(Order::Heaviest).build()?);
        let is_by_weight = Solution::of(entry, subject.graph.clone(), &heaviest).is_ok();
        let options = if is_by_weight { heaviest } else { Options::default() };
        let mut case = Self { entry, subject, options, is_by_weight, solve: 0.0 };
        case.solve = least(|| {
            let solution = case.solution(false)?;
            timed(|| solution.solve())
        })?;
        Ok(case)
    }

    fn solution(&self, independent: bool) -> Result<Solution> {
        let options = self.options.clone().independent(independent);
        let solution = Solution::of(self.entry, self.subject.graph.clone(), &options)?;
        // The first call asks the system, which takes longer than a cheap inquiry.
        solution.threads();
        Ok(solution)
    }

    pub fn batches(&self) -> Result<Vec<Measurement>> {
        let draws = Sampler::new(&self.solution(false)?)?.take(10_000);
        let queries = draws.collect::<Result<Vec<_>, _>>()?;
        let batch = |count: usize| {
            self.against_the_cheaper(format!("a batch of {count}"), |solution| {
                ask(solution, &queries[..count])
            })
        };
        [1, 100, 10_000].into_iter().map(batch).collect()
    }

    pub fn estimate(&self) -> Result<Measurement> {
        self.against_the_cheaper("`estimate`".into(), |solution| {
            let estimate = estimate(solution, DEFAULT_SAMPLES, DEFAULT_CONFIDENCE)?;
            ensure!(estimate.unanswered == 0, "some samples ran out of budget");
            Ok(())
        })
    }

    /// Independent inquiries may take hours, so they are stopped once they have lost to a full run.
    fn against_the_cheaper(
        &self,
        work: String,
        job: impl Fn(&Solution) -> Result<()>,
    ) -> Result<Measurement> {
        let shared = least(|| {
            let solution = self.solution(false)?;
            timed(|| job(&solution))
        })?;
        let mut independent = f64::INFINITY;
        least(|| {
            let solution = self.solution(true)?;
            let deadline = Arc::new(Deadline(Instant::now() + Duration::from_secs_f64(self.solve)));
            let outcome = interrupt::under(deadline, || timed(|| job(&solution)));
            independent = independent.min(*outcome.as_ref().unwrap_or(&f64::INFINITY));
            Ok(outcome.unwrap_or(ENOUGH / 2.0))
        })?;
        let reference = match independent < self.solve {
            true => ("independent", independent),
            false => ("`solve`", self.solve),
        };
        Ok(Measurement { work, seconds: shared, reference, most: 3.0 })
    }

    /// The whole commands, on a store, which takes no time to open.
    pub fn query_all(&self, program: &Path) -> Result<Measurement> {
        let run = |verb: &str, flags: &[&str]| {
            let mut command = Command::new(program);
            command.args([verb, self.entry.name]).arg(&self.subject.store).args(flags);
            if self.is_by_weight {
                command.args(["--order", "heaviest"]);
            }
            command.stdout(Stdio::null()).stderr(Stdio::null());
            least(|| {
                timed(|| {
                    ensure!(command.status()?.success(), "{command:?} failed");
                    Ok(())
                })
            })
        };
        let reference = ("`solve`", run("solve", &[])?);
        let seconds = run("query", &["--all"])?;
        Ok(Measurement { work: "`query --all`".into(), seconds, reference, most: 1.5 })
    }

    /// New leaves where they do the most harm, against solving the graph that has them.
    pub fn changes(&self) -> Result<Vec<Measurement>> {
        let weight = self.subject.graph.weights().map(|_| 1.0);
        let leaf = |number| {
            Change::AddEdge(self.subject.sore_spot.clone(), format!("new{number}"), weight)
        };
        let follow = |count: usize| {
            let changes: Vec<_> = (0..count).map(leaf).collect();
            let mut changed = None;
            let seconds = least(|| {
                let mut follower = Follower::new(&self.solution(false)?)?;
                let seconds = timed(|| follower.apply(&changes));
                changed = Some(follower);
                seconds
            })?;
            let changed = changed.expect("it has run at least once");
            let reference = ("`solve`", least(|| timed(|| changed.solution().solve()))?);
            let work = format!("`follow`, with {count} new at a hub or at the top");
            Ok(Measurement { work, seconds, reference, most: 5.0 })
        };
        [1, 10_000].into_iter().map(follow).collect()
    }
}

/// A square of a torus that cannot be solved whole, against solving a torus of the square's size.
pub fn square(algorithm: &str) -> Result<Measurement> {
    const WIDTH: u64 = 1_000_000;
    let solution = |side: u64| -> Result<Solution> {
        let source = open(format!("gen:torus:w={side},h={side}"), &ReadOptions::default())?;
        Ok(Solution::new(algorithm, source.graph().clone(), &Options::default())?)
    };
    let queries: Vec<_> =
        (0..SIDE).flat_map(|y| (0..SIDE).map(move |x| Query::Vertex(y * WIDTH + x))).collect();
    let small = solution(SIDE)?;
    let reference = ("`solve`", least(|| timed(|| small.solve()))?);
    let seconds = least(|| {
        let endless = solution(WIDTH)?;
        timed(|| ask(&endless, &queries))
    })?;
    let work = format!("a square of {SIDE} × {SIDE} in an endless torus");
    Ok(Measurement { work, seconds, reference, most: 3.0 })
}

/// Batches in which nothing is worth sharing.
pub fn cheap(algorithm: &str, source: &Source) -> Result<Vec<Measurement>> {
    let solution = |independent| {
        let options = Options::default().independent(independent);
        Solution::new(algorithm, source.graph().clone(), &options)
    };
    let solutions = [solution(false)?, solution(true)?];
    let mut measurements = Vec::new();
    for count in [10_000, 1_000_000] {
        let queries = random_vertices(&**source.graph(), count)?;
        let time = |at: usize| seconds(|| ask(&solutions[at], &queries).expect("it is answered"));
        let [shared, independent] = best_in_turns([&mut || time(0), &mut || time(1)]);
        measurements.push(Measurement {
            work: format!("a batch of {count} on G"),
            seconds: shared,
            reference: ("independent", independent),
            most: NOISE,
        });
    }
    Ok(measurements)
}

/// Asks as one batch, and fails unless each query is answered.
fn ask(solution: &Solution, queries: &[Query]) -> Result<()> {
    let check = |_: &[Query], replies: Vec<Reply>| {
        replies.into_iter().try_for_each(|reply| reply.answer.map(drop))
    };
    Ok(solution.ask_chunks(queries, check).into_iter().collect::<Result<(), _>>()?)
}

/// The seconds that `work` takes, if it succeeds.
fn timed<T, E: Into<anyhow::Error>>(work: impl FnOnce() -> Result<T, E>) -> Result<f64> {
    let mut outcome = None;
    let seconds = seconds(|| outcome = Some(work()));
    outcome.transpose().map_err(Into::into)?;
    Ok(seconds)
}

/// The least of several timings. Slow work is timed only twice, to keep the section short.
fn least(mut time: impl FnMut() -> Result<f64>) -> Result<f64> {
    let mut times = vec![time()?, time()?];
    while times.len() < MOST_RUNS && times.iter().sum::<f64>() < ENOUGH {
        times.push(time()?);
    }
    Ok(times.into_iter().fold(f64::INFINITY, f64::min))
}

struct Deadline(Instant);

impl Supervisor for Deadline {
    fn should_stop(&self) -> bool {
        Instant::now() >= self.0
    }
}
