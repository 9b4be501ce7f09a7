//! What each algorithm costs under each order, and what would cost less.

use std::sync::Arc;

use super::{Advice, AlgorithmCost, Cost, Plan, Remedy, Survey};
use crate::estimate::Sampler;
use crate::model::parallel;
use crate::{
    Error, Graph, InquiryError, Options, Order, Query, Ranking, Registration, Shape, Solution,
};

/// A measurement may read one whole budget for every so many planned samples. That keeps a survey
/// quick where inquiries are costly.
const SAMPLES_PER_BUDGET: u64 = 24;
/// A measurement makes at least this many inquiries, whatever they read.
const FEWEST_SAMPLES: u64 = 4;
/// Degree order is tried where a neighbour's mean degree exceeds the mean by this factor.
const UNEVEN: f64 = 1.02;
/// It is also tried where the maximum degree exceeds the 99th percentile by this factor.
const RARE_HUB: u64 = 2;
/// Below this many reads, an inquiry is too cheap to need advice.
const CHEAP: f64 = 100.0;
/// A remedy must cut the reads by this factor.
const SAVING: f64 = 2.0;
/// Another algorithm may give a worse solution. So unless the budget stops inquiries, it must cut
/// the reads by this factor.
const SAVING_OF_ALTERNATIVE: f64 = 10.0;
/// A mean that the budget cut short is only a lower bound. So a remedy must also cut the share of
/// stopped inquiries, by this factor.
const FEWER_STOPS: f64 = 3.0;

/// Measures every registered algorithm on the same sample, under the random order and, where
/// degrees are uneven, under degree order.
pub(super) fn measure(
    graph: &Arc<dyn Graph>,
    shape: &Survey,
    plan: &Plan,
) -> Result<Vec<AlgorithmCost>, Error> {
    let ranking = Ranking::new(plan.seed);
    let by_degree = Ranking::builder(plan.seed).order(Order::Degree).build()?;
    let most = usize::try_from(plan.samples).unwrap_or(usize::MAX);
    let draw = |sampler: Result<Sampler, _>| sampler?.take(most).collect::<Result<Vec<_>, Error>>();
    let vertices = draw(Sampler::vertices(graph.clone(), &ranking))?;
    // If edges cannot be sampled, only the algorithms on edges are skipped, with the reason.
    let edges = match draw(Sampler::edges(graph.clone(), &ranking)) {
        Err(Error::Inquiry(InquiryError::Unsupported(reason))) => Err(reason),
        edges => Ok(edges?),
    };
    let is_uneven = shape.degrees.neighbor_mean > UNEVEN * shape.degrees.mean
        || shape.max_degree.value > RARE_HUB * shape.degrees.p99;
    // Without arrays, looking up a degree may mean building the list.
    let degree_price = if graph.csr().is_some() { 1 } else { shape.degrees.mean as u64 + 1 };
    let threads = match plan.threads {
        0 => parallel::cores().get(),
        threads => threads,
    };
    let cost_of = |registration: &'static Registration| {
        let cost = |ranking: &Ranking| {
            let options = Options::new(ranking.clone()).budget(plan.budget);
            let solution = Solution::of(registration, graph.clone(), &options)?;
            let queries = match (registration.kind.lists_edges(), &edges) {
                (false, _) => &vertices,
                (true, Ok(edges)) => edges,
                (true, Err(reason)) => return Err(InquiryError::unsupported(&**reason).into()),
            };
            inquire(&solution, queries, plan, degree_price)
        };
        let mut entry =
            AlgorithmCost { name: registration.name, random: None, degree: None, skipped: None };
        let both_orders = cost(&ranking).and_then(|random| {
            let degree = if is_uneven { Some(cost(&by_degree)?) } else { None };
            Ok((random, degree))
        });
        match both_orders {
            Ok((random, degree)) => {
                entry.random = Some(random);
                entry.degree = degree;
            }
            Err(error @ Error::Inquiry(InquiryError::Graph(_))) => return Err(error),
            Err(reason) => entry.skipped = Some(reason.to_string()),
        }
        Ok(entry)
    };
    parallel::map(threads, Registration::all()?.into_iter(), cost_of).into_iter().collect()
}

/// The mean cost of as many of the queries as the plan allows. Towards that allowance, a degree
/// counts as `degree_price` list entries.
fn inquire(
    solution: &Solution,
    queries: &[Query],
    plan: &Plan,
    degree_price: u64,
) -> Result<Cost, Error> {
    if queries.is_empty() {
        return Err(InquiryError::unsupported("the graph has nothing to ask about").into());
    }
    let allowance = plan.budget.saturating_mul(plan.samples.div_ceil(SAMPLES_PER_BUDGET));
    let mut inquirer = solution.inquirer();
    let mut spent = 0u64;
    let mut cost = Cost { samples: 0, over_budget: 0, lists: 0.0, reads: 0.0 };
    for &query in queries {
        if spent > allowance && cost.samples >= FEWEST_SAMPLES {
            break;
        }
        let reply = inquirer.ask(query);
        match reply.answer {
            Err(InquiryError::Budget { .. }) => cost.over_budget += 1,
            Err(error) => return Err(error.into()),
            Ok(_) => {}
        }
        cost.samples += 1;
        cost.lists += reply.work.lists as f64;
        cost.reads += reply.work.reads() as f64;
        let price = reply.work.degrees.saturating_mul(degree_price);
        spent = spent.saturating_add(price).saturating_add(reply.work.entries);
    }
    let samples = cost.samples as f64;
    Ok(Cost { lists: cost.lists / samples, reads: cost.reads / samples, ..cost })
}

/// Advises only what was measured to cost far less.
pub(super) fn advise(costs: &[AlgorithmCost]) -> Result<Vec<Advice>, Error> {
    let mut advice = Vec::new();
    for entry in costs {
        let Some(before) = entry.random.filter(|cost| cost.reads >= CHEAP) else { continue };
        // Adds the advice if the remedy was measured and helps, and says whether it did.
        let mut offer = |remedy, after: Option<Cost>, saving: f64| match after {
            Some(after) if helps(&before, &after, saving) => {
                advice.push(Advice { algorithm: entry.name, remedy, before, after });
                true
            }
            _ => false,
        };
        let &Registration { kind, alternative, .. } = Registration::find(entry.name)?;
        // Degree order is never advised for a colouring, as hubs that come last take more colours.
        let by_degree = |of: &AlgorithmCost| of.degree.filter(|_| kind.shape() != Shape::Number);
        offer(Remedy::DegreeOrder, by_degree(entry), SAVING);
        if let Some(other) = costs.iter().find(|other| Some(other.name) == alternative) {
            let saving = if before.over_budget > 0 { SAVING } else { SAVING_OF_ALTERNATIVE };
            if !offer(Remedy::Alternative(other.name), other.random, saving) {
                offer(Remedy::AlternativeInDegreeOrder(other.name), by_degree(other), saving);
            }
        }
    }
    Ok(advice)
}

fn helps(before: &Cost, after: &Cost, saving: f64) -> bool {
    let stopped = |cost: &Cost| cost.over_budget as f64 / cost.samples as f64;
    after.reads * saving <= before.reads && stopped(after) * FEWER_STOPS <= stopped(before)
}
