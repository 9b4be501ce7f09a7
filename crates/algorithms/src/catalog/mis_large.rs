//! `mis-large`: whether a vertex is in a large maximal independent set.
//!
//! - **Guarantee:** a maximal independent set. Vertices of low degree go first, and then a member
//!   gives way where two others can take its place. A component of at most `exact` vertices (128 by
//!   default) is searched for its largest set instead. That search has a fixed number of steps,
//!   which is always enough for 20 vertices. Priorities choose between sets of one size, lower
//!   numbers first.
//! - **Cost:** some tens of lists, and up to `exact` more to tell the size of the component.
//! - **Source:** the swaps of Andrade, Resende and Werneck, and branch and reduce.
//!
//! ```
//! # use lca_algorithms::*;
//! let source = lca_graph_io::open("gen:path:n=101", &Default::default())?;
//! let solution = Solution::new("mis-large", source.graph().clone(), &Options::seeded(7))?;
//! assert_eq!(solution.solve()?.iter().filter(|row| row.1.is_true()).count(), 51);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use hashbrown::HashSet;

use crate::plugin::*;
use crate::rules::exact::{self, best_set};
use crate::rules::independent::Independent;
use crate::rules::passes::AtOnce;
use crate::rules::small_component::small_component;
use crate::rules::swaps::{self, Aim, Swaps};
use crate::tuned::full_run::large_set;
use crate::tuned::inquiry::large_set::LazyLargeSet;

/// The stage that searches small components, and has no answer in large ones.
const EXACT: usize = 0;
/// The stage that holds the greedy set. The rounds of swaps follow it.
const GREEDY: usize = 1;
/// The search never runs out of steps on so few vertices.
const ALWAYS_SOLVED: usize = 20;

register!(
    Registration::new(
        "mis-large",
        Kind::Flag,
        "a large maximal independent set: low degrees first, then swaps; small components are searched for their largest",
        build,
    )
    .with_parameters(&[Parameter::value(
        "exact",
        "128",
        "the most vertices in a component that is searched for its largest set"
    )])
    .with_alternative("mis")
    .with_arrival("Arrival is by degree, then by any priority, then by rank, in each of several passes.")
    .with_job("pick items that do not conflict")
    .with_solve_cost(18.0, 4.0)
);

fn build(setup: &Setup) -> Result<Box<dyn Algorithm>, Error> {
    let max_size: usize = setup.value("exact")?;
    if max_size > exact::MAX_VERTICES {
        return Err(Error::parameter(
            "exact",
            format!("at most {}, not {max_size}", exact::MAX_VERTICES),
        ));
    }
    let search = AtOnce::new("by a search of its small component", 0, move |probe, v| {
        let Some(component) = small_component(probe, v, max_size)? else { return Ok(Answer::None) };
        Ok(Answer::Bool(best_set(probe, &component)?.contains(&v)))
    });
    let search = search.reading_components(max_size);
    let ranking = setup.ranking().tilted(Tilt::LowDegrees);
    let mut stages = Stages::new().then(search.clone(), search);
    stages = stages.then_under(ranking.clone(), Vertices, Independent);
    let aims = Aim::all(ranking.order());
    for (round, &aim) in aims.iter().enumerate() {
        let swaps = Swaps { set: GREEDY + round * swaps::STAGES, aim };
        let is_last = round + 1 == aims.len();
        stages = swaps.append_to(stages, &ranking, is_last.then_some(EXACT));
    }
    let for_inquiries = ranking.clone();
    let algorithm = Online::staged(stages, move |claim| check(claim, max_size))
        .with_lazy(move || LazyLargeSet::new(for_inquiries.clone(), max_size))
        .with_solver(move |probe, run| large_set::solve(&ranking, max_size, probe, run));
    Ok(Box::new(algorithm))
}

fn check(claim: &Claim, max_size: usize) -> Result<(), Error> {
    super::mis::check(claim)?;
    let mut seen = HashSet::new();
    for root in claim.vertices() {
        let mut stack = vec![root];
        let mut component = Vec::new();
        while let Some(v) = stack.pop() {
            if seen.insert(v) {
                component.push(v);
                stack.extend(claim.neighbors(v)?);
            }
        }
        if component.len() > max_size.min(ALWAYS_SOLVED) {
            continue;
        }
        // For each vertex of the component, its neighbours as bits.
        let mut masks = vec![0u32; component.len()];
        for (mask, &v) in masks.iter_mut().zip(&component) {
            for u in claim.neighbors(v)? {
                if let Some(place) = component.iter().position(|&member| member == u) {
                    *mask |= 1 << place;
                }
            }
        }
        let size = component.iter().filter(|&&v| claim.at(v).is_true()).count();
        let largest = largest(&masks, (1 << component.len()) - 1);
        if size < largest {
            claim.reject(
                root,
                format!("is in a component with {size} in the set, where {largest} fit"),
            )?;
        }
    }
    Ok(())
}

/// The size of a largest independent set within `open`, by trying them all.
fn largest(neighbors: &[u32], open: u32) -> usize {
    let first = open.trailing_zeros() as usize;
    let Some(&next_to_first) = neighbors.get(first) else { return 0 };
    let rest = open & !(1 << first);
    let with_first = 1 + largest(neighbors, rest & !next_to_first);
    if rest & next_to_first == 0 {
        // It rules nobody out, so leaving it out cannot be better.
        return with_first;
    }
    with_first.max(largest(neighbors, rest))
}
