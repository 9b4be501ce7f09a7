//! `components`: the least label in a vertex's connected component, in natural order.
//!
//! - **Guarantee:** two vertices have the same answer exactly if a path joins them. One weak edge
//!   joins two clusters, so open the graph with a threshold, or use
//!   [`average-linkage`](super::average_linkage).
//! - **Cost:** one list for each vertex of the component, whichever explorer is asked for.
//! - **Source:** breadth-first search.
//!
//! ```
//! # use lca_algorithms::*;
//! let source = lca_graph_io::open("gen:path:n=100", &Default::default())?;
//! let solution = Solution::new("components", source.graph().clone(), &Options::default())?;
//! assert_eq!(solution.get("42")?, Answer::Vertex(solution.vertex("0")?));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use hashbrown::{HashMap, HashSet};
use lca_vicinity::records::Records;
use lca_vicinity::{Work, label};

use crate::plugin::*;
use crate::rules::leaders;
use crate::tuned::full_run::clusters;

register!(
    Registration::new(
        "components",
        Kind::Cluster,
        "connected components: the least label that a path leads to",
        |_| Ok(Box::new(Components)),
    )
    .solving_by_keys()
    .with_job("group duplicates")
    .with_solve_cost(3.0, 2.5)
);

/// A member is in the list of members, and in the map with whom it was reached from.
const BITS_PER_MEMBER: u64 = 3 * Vertex::BITS as u64;
/// A component of records is searched like any other up to this size, so that inquiries can share
/// their requests to a server.
const SEARCHED_BY_LISTS: usize = 8;

#[derive(Clone, Copy)]
struct Components;

/// The component of `root` in the order of discovery, and whom each was reached from.
fn search(
    probe: &mut Probe,
    root: Vertex,
) -> Result<(Vec<Vertex>, HashMap<Vertex, Vertex>), InquiryError> {
    let (mut members, mut reached_from) = (vec![root], HashMap::from_iter([(root, root)]));
    let mut opened = 0;
    while let Some(&v) = members.get(opened) {
        let read = probe.for_each_neighbor(v, |u| {
            members.extend(reached_from.try_insert(u, v).is_ok().then_some(u));
        });
        probe.hold(BITS_PER_MEMBER * members.len() as u64);
        read.inspect_err(|_| probe.foresee(members[opened..].iter().copied()))?;
        opened += 1;
        if members.len() > SEARCHED_BY_LISTS
            && let Some(records) = probe.graph().records()
            && records.sharing().one_key_is_enough()
        {
            return search_by_keys(probe, records, root);
        }
    }
    Ok((members, reached_from))
}

/// The same for records, which reads each key once, and not once for each of its records.
fn search_by_keys(
    probe: &mut Probe,
    records: &Records,
    root: Vertex,
) -> Result<(Vec<Vertex>, HashMap<Vertex, Vertex>), InquiryError> {
    let mut members = vec![root];
    let mut reached_from = HashMap::from_iter([(root, root)]);
    records.search(root, |from, sharers, frontier| {
        for &u in sharers {
            if reached_from.try_insert(u, from).is_ok() {
                members.push(u);
                frontier.push(u);
            }
        }
        let mut work = Work::default();
        work.lists = 1;
        work.entries = sharers.len() as u64;
        work.peak_bits = BITS_PER_MEMBER * members.len() as u64;
        probe.charge(work)
    })?;
    Ok((members, reached_from))
}

impl Evaluator for Components {
    fn answer(&mut self, probe: &mut Probe, query: Query) -> Result<Answer, InquiryError> {
        let v = Vertex::from_query(query)?;
        if let Some(answer) = probe.recall(v) {
            return Ok(answer);
        }
        let (members, _) = search(probe, v)?;
        leaders::announce(probe, &members)
    }
}

impl Propagator for Components {
    fn propagate(&mut self, transition: &mut Transition) -> Result<(), InquiryError> {
        transition.regroup(|_, probe, v, group| {
            let (members, _) = search(probe, v)?;
            leaders::name_each(probe, &members, group)
        })
    }
}

impl Algorithm for Components {
    fn cluster(&self, probe: &mut Probe, v: Vertex) -> Result<Option<Vec<Vertex>>, InquiryError> {
        Ok(Some(search(probe, v)?.0))
    }

    fn propagator(&self) -> Option<Box<dyn Propagator>> {
        Some(Box::new(Self))
    }

    fn evaluator(&self, _: Explorer) -> Box<dyn Evaluator> {
        Box::new(Self)
    }

    fn reference(&self, probe: &mut Probe, run: FullRun) -> Result<Answers, InquiryError> {
        let (mut seen, mut components) = (HashSet::new(), Vec::new());
        for root in Vertices.items(probe)? {
            let (mut stack, mut members) = (vec![root], Vec::new());
            while let Some(v) = stack.pop() {
                if seen.insert(v) {
                    members.push(v);
                    probe.neighbors(v, &mut stack)?;
                }
            }
            components.push(members);
        }
        leaders::list(probe, run, &components)
    }

    fn check(&self, claim: &Claim) -> Result<(), Error> {
        for v in claim.vertices() {
            if let Some(u) = claim.neighbors(v)?.into_iter().find(|&u| claim.at(u) != claim.at(v)) {
                claim.reject(
                    v,
                    format!("and its neighbor {} are in different components", claim.name(u)),
                )?;
            }
        }
        check_clusters(claim)
    }

    fn solve(&self, probe: &mut Probe, run: FullRun) -> Result<Answers, InquiryError> {
        clusters::components(probe, run)
    }

    /// The steps are a shortest path to the least label.
    fn explain(&self, probe: &mut Probe, query: Query) -> Result<Explanation, InquiryError> {
        let root = Vertex::from_query(query)?;
        let (members, reached_from) = search(probe, root)?;
        let mut explanation = Explanation::new(query, leaders::least(probe.graph(), &members)?);
        explanation.work = probe.work();
        let (mut v, steps) = (explanation.answer.vertex().unwrap_or(root), &mut explanation.steps);
        loop {
            let mut step = Step::new(Query::Vertex(v), 0.0, explanation.answer);
            step.consulted.extend(steps.len().checked_sub(1));
            if v == root {
                step.note = format!("the component has size {}", members.len());
                explanation.roots.push(steps.len());
                steps.push(step);
                return Ok(explanation);
            }
            step.note = "a neighbor".into();
            steps.push(step);
            v = reached_from[&v];
        }
    }
}

/// Tests that each cluster is connected, and goes by its least label.
fn check_clusters(claim: &Claim) -> Result<(), Error> {
    let mut stack: Vec<_> =
        claim.vertices().filter(|&v| claim.at(v) == Answer::Vertex(v)).collect();
    let mut reached: HashSet<_> = stack.iter().copied().collect();
    while let Some(v) = stack.pop() {
        let same = claim.neighbors(v)?.into_iter().filter(|&u| claim.at(u) == claim.at(v));
        stack.extend(same.filter(|&u| reached.insert(u)));
    }
    for v in claim.vertices() {
        let leader = claim.at(v).vertex().unwrap_or(v);
        let [own, least] = [v, leader].map(|v| label::of(claim.graph(), v));
        if !reached.contains(&v) {
            claim.reject(v, format!("has no path within its cluster to {}", claim.name(leader)))?;
        } else if label::natural_order(&own?, &least?).is_lt() {
            claim.reject(
                v,
                format!("is before {}, which its cluster goes by", claim.name(leader)),
            )?;
        }
    }
    Ok(())
}
