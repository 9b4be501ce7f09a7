//! Sends one case down every code path.

mod sharing;

use std::sync::Arc;

use hashbrown::HashMap;
use lca_vicinity::{label, listing};

use super::dice::Dice;
use super::layout::{Backend, Layout};
use super::scene::Scene;
use super::{Case, Coverage, Harness, changes};
use crate::plugin::FullRun;
use crate::{
    Answer, Answers, Error, Explorer, InquiryError, Options, Query, Registration, Reply, Solution,
    Work,
};

/// What went wrong, in words.
type Verdict<T = ()> = Result<T, String>;

/// Longer than the lanes that a batch is interleaved in.
const LONG_BATCH: usize = 60;
/// A long batch repeats its queries, but only until it has cost so many budgets.
const BUDGETS_PER_BATCH: u64 = 4;
/// So many inquiries each get a solution of their own, and so many are explained.
const ON_NEW_SOLUTIONS: usize = 4;
const EXPLAINED: usize = 8;
/// An inquiry takes about as long as so many reads, even if it reads nothing.
const READS_TO_START: u64 = 4;

pub(super) fn run(harness: &Harness, case: &Case) -> Verdict<Coverage> {
    let registration = &harness.registration;
    let mut scene = Scene::new(harness, case);
    let (plain, solution) = loop {
        let plain = Backend::new(&scene, Layout::Plain, &mut Dice::new(case.seed, "plain"));
        let solution = scene
            .options(plain.handles())
            .and_then(|options| Solution::of(registration, Arc::new(plain.clone()), &options));
        if solution.is_ok() || !scene.relent() {
            break (plain, solution);
        }
    };
    let expected = solution
        .and_then(|solution| expected_answers(&solution))
        .map_err(|error| format!("the reference run: {error}\nwith {scene}"))?;

    let mut coverage = Coverage { cases: 1, ..Coverage::default() };
    let others =
        [Layout::Plain, Layout::Scattered, Layout::Live, Layout::Fetched(0), Layout::Fetched(3)];
    for layout in [Layout::Arrays, Dice::new(case.seed, "layout").pick(&others)] {
        let dice = |purpose: &str| Dice::new(case.seed, &format!("{layout:?} {purpose}"));
        let graph = Backend::new(&scene, layout, &mut dice("graph"));
        let mut trial = Trial {
            registration,
            layout,
            options: scene.options(graph.handles()).map_err(|error| error.to_string())?,
            expected: rename(&expected, &plain, &graph),
            graph,
            costs: HashMap::new(),
            coverage: &mut coverage,
        };
        trial.run(dice).map_err(|problem| format!("{problem}\nwith layout {layout:?}, {scene}"))?;
    }
    let followed = changes::follow(harness, case, &scene);
    coverage.batches = followed.map_err(|problem| format!("{problem}\nwith {scene}"))?;
    Ok(coverage)
}

/// The answers of the reference run, once they have passed the checker.
fn expected_answers(solution: &Solution) -> Result<Answers, Error> {
    let listed = solution.reference()?;
    solution.check(&listed)?;
    solution.check_bound(&listed)?;
    if !solution.registration().kind.lists_edges() {
        return Ok(listed);
    }
    // A rule about edges may answer for vertices too, though no whole solution lists those.
    let (algorithm, instance) = solution.parts();
    let over_vertices = FullRun { edges: false, threads: 1 };
    match instance.whole(|probe| algorithm.reference(probe, over_vertices)) {
        Ok(more) => {
            let at_vertices = more.iter().filter(|(query, _)| matches!(query, Query::Vertex(_)));
            Ok(listed.iter().chain(at_vertices).collect())
        }
        Err(InquiryError::Unsupported(_)) => Ok(listed),
        Err(error) => Err(error.into()),
    }
}

/// The same answers, about the handles of another back end.
fn rename(answers: &Answers, from: &Backend, to: &Backend) -> Answers {
    let handle = |v| from.index(v).map_or(v, |index| to.handles()[index]);
    let rows = answers.iter().map(|(query, answer)| {
        let query = match query {
            Query::Vertex(v) => Query::Vertex(handle(v)),
            Query::Edge(u, v) => Query::Edge(handle(u), handle(v)),
        };
        (query, answer.vertex().map_or(answer, |v| Answer::Vertex(handle(v))))
    });
    rows.collect()
}

/// One back end, and the answers that it must give.
struct Trial<'a> {
    registration: &'a Registration,
    graph: Backend,
    layout: Layout,
    options: Options,
    expected: Answers,
    /// What each query cost when it was first asked under the present options.
    costs: HashMap<Query, Work>,
    coverage: &'a mut Coverage,
}

impl Trial<'_> {
    fn run(&mut self, dice: impl Fn(&str) -> Dice) -> Verdict {
        self.solve(&mut dice("solve"))?;
        for &explorer in Explorer::ALL {
            let outcome = self.explore(explorer, &mut dice(explorer.name()));
            outcome.map_err(|problem| format!("{problem}\nexplorer {}", explorer.name()))?;
        }
        self.share(&mut dice("share"))
    }

    fn solve(&self, dice: &mut Dice) -> Verdict {
        let solution = self.open(&self.options.clone().threads(dice.pick(&[1, 2, 3])))?;
        let solved = solution.solve().map_err(|error| format!("solve: {error}"))?;
        solved.iter().try_for_each(|(query, answer)| self.compare("solve", query, answer))?;
        if !solved.iter().map(|row| row.0).eq(self.list(self.registration.kind.lists_edges())?) {
            return Err("solve does not list each vertex or edge once, in order".into());
        }
        solution.check(&solved).map_err(|error| format!("the checker: {error}"))
    }

    fn explore(&mut self, explorer: Explorer, dice: &mut Dice) -> Verdict {
        let tight = dice.pick(&[0, 3, 10, 40, 200]);
        let threads = dice.pick(&[1, 1, 2, 3]);
        let cache = dice.pick(&[1, 400, 1 << 16]);
        // Both the budget of one inquiry, and about what one pass over the queries may read.
        let budget = if explorer == Explorer::Lazy { 30_000 } else { 10_000 };
        let options = self.options.clone().explorer(explorer).threads(threads).budget(budget);
        let solution = self.open(&options)?;

        let mut queries = self.queries(dice)?;
        let reads = self.ask_afresh(&solution, &mut queries, budget)?;
        if explorer == Explorer::Lazy {
            for &query in queries.iter().take(EXPLAINED) {
                self.explain(&solution, query)?;
            }
            let wanted = LONG_BATCH / queries.len().max(1) + 1;
            let affordable = (BUDGETS_PER_BATCH * budget / reads.max(1)) as usize;
            queries = queries.repeat(wanted.min(affordable).max(1));
        }

        dice.shuffle(&mut queries);
        self.ask_again("", &solution, &queries, budget)?;
        self.costs.clear();
        let solution = self.open(&options.clone().budget(tight))?;
        self.ask_again(&format!(" with a budget of {tight}"), &solution, &queries, tight)?;
        if explorer == Explorer::Lazy && !self.layout.is_live() {
            // Under a budget, the cache also holds what unfinished inquiries left there.
            for budget in [budget, tight] {
                let solution = self.open(&options.clone().budget(budget).cache(cache))?;
                let how = format!(" with a cache of {cache} bytes and a budget of {budget}");
                self.ask_again(&how, &solution, &queries, budget)?;
            }
        }
        Ok(())
    }

    /// Asks each query of a new evaluator and notes its cost, until all together have spent `budget`.
    /// Drops the queries that are left, and returns what was spent.
    fn ask_afresh(
        &mut self,
        solution: &Solution,
        queries: &mut Vec<Query>,
        budget: u64,
    ) -> Verdict<u64> {
        let mut reads = 0;
        let mut asked = 0;
        while let Some(&query) = queries.get(asked)
            && reads <= budget
        {
            let reply = match asked < ON_NEW_SOLUTIONS {
                true => self.open(solution.options())?.ask(query),
                false => solution.inquirer().ask(query),
            };
            reads += reply.work.reads() + READS_TO_START;
            self.costs.insert(query, reply.work);
            self.judge("a fresh inquiry", query, reply, budget)?;
            asked += 1;
        }
        queries.truncate(asked);
        Ok(reads)
    }

    /// Asks in every way that reuses an evaluator.
    fn ask_again(
        &mut self,
        how: &str,
        solution: &Solution,
        queries: &[Query],
        budget: u64,
    ) -> Verdict {
        let mut inquirer = solution.inquirer();
        let mut batch = Vec::new();
        let (first, second) = queries.split_at(queries.len() / 2);
        let single = first.iter().map(|&query| inquirer.ask(query)).collect();
        inquirer.ask_batch(queries, &mut batch);
        for (way, queries, replies) in [
            ("a later inquiry", first, single),
            ("a batch", queries, batch),
            ("a threaded batch", second, solution.batch().independent().ask_all(second)),
        ] {
            let how = format!("{way}{how}");
            if replies.len() != queries.len() {
                return Err(format!(
                    "{how} has {} replies to {} queries",
                    replies.len(),
                    queries.len()
                ));
            }
            for (&query, reply) in queries.iter().zip(replies) {
                self.judge(&how, query, reply, budget)?;
            }
        }
        Ok(())
    }

    fn explain(&self, solution: &Solution, query: Query) -> Verdict {
        let explanation = match solution.explain(query) {
            Err(Error::Inquiry(InquiryError::Budget { .. })) => return Ok(()),
            other => other.map_err(|error| format!("explain at {}: {error}", self.name(query)))?,
        };
        let steps = &explanation.steps;
        let is_out_of_order = |links: &[usize], at: usize| links.iter().any(|&link| link >= at);
        if steps.iter().enumerate().any(|(at, step)| is_out_of_order(&step.consulted, at))
            || is_out_of_order(&explanation.roots, steps.len())
        {
            return Err(format!(
                "explain at {}: a step precedes one that it consulted",
                self.name(query)
            ));
        }
        self.compare("explain", query, explanation.answer)
    }

    /// A reply must be right or over budget, and cost what its query did when it was first asked.
    fn judge(&mut self, how: &str, query: Query, reply: Reply, budget: u64) -> Verdict {
        let reads = reply.work.reads();
        let afresh = self.costs.get(&query).copied().unwrap_or(reply.work);
        let problem = match reply.answer {
            _ if reply.work != afresh => format!("it cost {:?}, but afresh {afresh:?}", reply.work),
            Ok(answer) if reads <= budget => {
                self.coverage.answers += 1;
                return self.compare(how, query, answer);
            }
            Err(InquiryError::Budget { .. }) if reads > budget => {
                self.coverage.over_budget += 1;
                return Ok(());
            }
            Ok(_) => "it answered beyond its budget".into(),
            Err(error) => error.to_string(),
        };
        Err(format!("{how} at {}, after {reads} reads: {problem}", self.name(query)))
    }

    fn compare(&self, how: &str, query: Query, answer: Answer) -> Verdict {
        let expected = match query {
            Query::Edge(u, v) if self.registration.kind.traits().pairs => {
                Some(Answer::Bool(self.expected.get(Query::Vertex(u)) == Some(Answer::Vertex(v))))
            }
            _ => self.expected.get(query),
        };
        if expected == Some(answer) {
            return Ok(());
        }
        let [answer, expected] = [Some(answer), expected].map(|answer| match answer {
            Some(Answer::Vertex(v)) => self.name(Query::Vertex(v)),
            Some(answer) => format!("{answer:?}"),
            None => "no row".into(),
        });
        Err(format!(
            "{how} gives {answer} at {}, but the reference run gives {expected}",
            self.name(query)
        ))
    }

    /// All that the algorithm answers, shuffled, and with the ends of edges in either order.
    fn queries(&self, dice: &mut Dice) -> Verdict<Vec<Query>> {
        let mut queries: Vec<_> = self.expected.iter().map(|(query, _)| query).collect();
        if self.registration.kind.traits().pairs {
            queries.extend(self.list(true)?);
        }
        for query in &mut queries {
            if let Query::Edge(u, v) = query
                && dice.flip()
            {
                std::mem::swap(u, v);
            }
        }
        dice.shuffle(&mut queries);
        Ok(queries)
    }

    fn list(&self, edges: bool) -> Verdict<Vec<Query>> {
        listing::queries(&self.graph, edges).and_then(Iterator::collect).map_err(|e| e.to_string())
    }

    fn open(&self, options: &Options) -> Verdict<Solution> {
        Solution::of(self.registration, Arc::new(self.graph.clone()), options)
            .map_err(|error| error.to_string())
    }

    fn name(&self, query: Query) -> String {
        let label = |v| label::of(&self.graph, v).unwrap_or_else(|_| format!("handle {v}"));
        match query {
            Query::Vertex(v) => format!("vertex {:?}", label(v)),
            Query::Edge(u, v) => format!("edge {:?} - {:?}", label(u), label(v)),
        }
    }
}
