//! What each algorithm costs under each order, and what would cost less.

use std::sync::Arc;

use super::{Advice, AlgorithmCost, Cost, Plan, Remedy, Survey};
use crate::estimate::Sampler;
use crate::model::parallel;
use crate::{
    Error, Graph, InquiryError, Options, Order, Query, Ranking, Registration, Shape, Solution,
};

/// One measurement ends once it has read a whole budget for every so many planned samples,
const SAMPLES_PER_BUDGET: u64 = 24;
/// but not before this many inquiries.
const FEWEST_SAMPLES: u64 = 4;
/// Degree order is tried where a neighbour's degree exceeds the mean by this factor.
const UNEVEN: f64 = 1.02;
/// Below this many reads, an inquiry is too cheap to need advice.
const CHEAP: f64 = 100.0;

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
    let edges = match draw(Sampler::edges(graph.clone(), &ranking)) {
        Err(Error::Inquiry(InquiryError::Unsupported(reason))) => Err(reason),
        edges => Ok(edges?),
    };
    let is_uneven = shape.degrees.neighbor_mean > UNEVEN * shape.degrees.mean
        || shape.max_degree.value > 2 * shape.degrees.p99;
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
        match cost(&ranking)
            .and_then(|random| Ok((random, is_uneven.then(|| cost(&by_degree)).transpose()?)))
        {
            Ok((random, degree)) => (entry.random, entry.degree) = (Some(random), degree),
            Err(error @ Error::Inquiry(InquiryError::Graph(_))) => return Err(error),
            Err(reason) => entry.skipped = Some(reason.to_string()),
        }
        Ok(entry)
    };
    parallel::map(threads, Registration::all()?.into_iter(), cost_of).into_iter().collect()
}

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
    let (mut inquirer, mut spent) = (solution.inquirer(), 0u64);
    let mut cost = Cost { samples: 0, over_budget: 0, lists: 0.0, reads: 0.0 };
    for &query in queries {
        if spent > allowance && cost.samples >= FEWEST_SAMPLES {
            break;
        }
        let reply = inquirer.ask(query);
        match reply.answer {
            Err(InquiryError::Budget { .. }) => cost.over_budget += 1,
            answer => _ = answer?,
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
        let mut offer = |remedy, after: Option<Cost>, factor: f64| {
            // A mean that the budget cut short is only a lower bound, so it also has to stop less.
            let stopped = |cost: &Cost| cost.over_budget as f64 / cost.samples as f64;
            let helps = |after: &Cost| {
                after.reads * factor <= before.reads && stopped(after) * 3.0 <= stopped(&before)
            };
            let after = after.filter(helps);
            advice.extend(after.map(|after| Advice {
                algorithm: entry.name,
                remedy,
                before,
                after,
            }));
            after.is_some()
        };
        let &Registration { kind, alternative, .. } = Registration::find(entry.name)?;
        // Hubs that come last take more colours.
        let by_degree = |of: &AlgorithmCost| of.degree.filter(|_| kind.shape() != Shape::Number);
        offer(Remedy::DegreeOrder, by_degree(entry), 2.0);
        if let Some(other) = costs.iter().find(|other| Some(other.name) == alternative) {
            // Another algorithm may give a worse solution, so it has to save more.
            let factor = if before.over_budget > 0 { 2.0 } else { 10.0 };
            if !offer(Remedy::Alternative(other.name), other.random, factor) {
                offer(Remedy::AlternativeInDegreeOrder(other.name), by_degree(other), factor);
            }
        }
    }
    Ok(advice)
}
