//! `average-linkage`: the least label in a vertex's cluster, in natural order.
//!
//! - **Guarantee:** exact average linkage. The two clusters with the highest mean weight over all
//!   their pairs merge, for as long as that mean is above `threshold` (0.5 by default). A pair with no
//!   edge counts 0, and an edge with no weight 1. The seed only breaks ties. Weights are rounded to
//!   nine decimal places, and lie within ±10^9.
//! - **Cost:** about as many lists as the cluster has members, whichever explorer is asked for.
//! - **Source:** Sokal and Michener's linkage, by the nearest-neighbour chain of Benzécri and Juan.
//!
//! ```
//! # use lca_algorithms::*;
//! let source = lca_graph_io::open("gen:path:n=1e12", &Default::default())?;
//! let options = Options::seeded(7).parameter("threshold", 0.25);
//! let solution = Solution::new("average-linkage", source.graph().clone(), &options)?;
//! let least = solution.get("42")?;
//! assert_eq!(solution.ask(Query::Vertex(least.vertex().unwrap())).answer?, least);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use hashbrown::HashMap;

use crate::plugin::*;
use crate::rules::leaders;
use crate::rules::linkage::chain::{Clusters, Link};
use crate::rules::linkage::naive;
use crate::rules::linkage::scale::{Linkage, MAX_WEIGHT, fixed, mean};
use crate::tuned::full_run::clusters;

register!(
    Registration::new(
        "average-linkage",
        Kind::Cluster,
        "exact average linkage: clusters merge while their mean weight is above the threshold",
        build,
    )
    .with_parameters(&[Parameter::value(
        "threshold",
        "0.5",
        "two clusters merge only if their mean weight is above this; an absent pair counts 0"
    )])
    .with_job("group duplicates")
);

fn build(setup: &Setup) -> Result<Box<dyn Algorithm>, Error> {
    let given: f64 = setup.value("threshold")?;
    let Some(threshold) = fixed(given).filter(|_| given >= 0.0) else {
        return Err(Error::parameter("threshold", format!("from 0 to {MAX_WEIGHT}, not {given}")));
    };
    Ok(Box::new(Linkage { threshold, coins: setup.ranking().auxiliary("linkage ties") }))
}

impl Evaluator for Clusters {
    fn answer(&mut self, probe: &mut Probe, query: Query) -> Result<Answer, InquiryError> {
        let v = Vertex::from_query(query)?;
        if let Some(answer) = probe.recall(v) {
            return Ok(answer);
        }
        self.forget();
        let id = self.id(v)?;
        self.settle(probe, id)?;
        leaders::announce(probe, &self.members(id))
    }
}

/// The merges in each state, which all the clusters of one batch share.
struct Regrouping([Clusters; 2]);

impl Propagator for Regrouping {
    fn propagate(&mut self, transition: &mut Transition) -> Result<(), InquiryError> {
        self.0.iter_mut().for_each(Clusters::forget);
        transition.regroup(|state, probe, v, group| {
            let clusters = &mut self.0[state];
            let id = clusters.id(v)?;
            clusters.settle(probe, id).inspect_err(|_| clusters.forget())?;
            leaders::name_each(probe, &clusters.members(id), group)
        })
    }
}

impl Algorithm for Linkage {
    fn propagator(&self) -> Option<Box<dyn Propagator>> {
        Some(Box::new(Regrouping([(); 2].map(|()| Clusters::new(self.clone())))))
    }

    fn evaluator(&self, _: Explorer) -> Box<dyn Evaluator> {
        Box::new(Clusters::new(self.clone()))
    }

    fn reference(&self, probe: &mut Probe, run: FullRun) -> Result<Answers, InquiryError> {
        let clusters = naive::clusters(self, probe)?;
        leaders::list(probe, run, &clusters)
    }

    fn check(&self, claim: &Claim) -> Result<(), Error> {
        super::components::check_clusters(claim)?;
        check_means(claim, mean(self.threshold, 1))
    }

    fn solve(&self, probe: &mut Probe, run: FullRun) -> Result<Answers, InquiryError> {
        clusters::average_linkage(self, probe, run)
    }

    /// The roots are the cluster's last merge, which leads to those before it, and the merge that
    /// came closest to following. Each is shown at one edge between its two parts.
    fn explain(&self, probe: &mut Probe, query: Query) -> Result<Explanation, InquiryError> {
        let mut clusters = Clusters::new(self.clone());
        clusters.merges = Some(Vec::new());
        let id = clusters.id(Vertex::from_query(query)?)?;
        let refused = clusters.settle(probe, id)?;
        let own = clusters.cluster_of(id);
        let mut explanation =
            Explanation::new(query, leaders::least(probe.graph(), &clusters.members(own))?);
        explanation.work = probe.work();
        let (steps, mut latest) = (&mut explanation.steps, HashMap::new());
        for merge in clusters.merges.take().into_iter().flatten() {
            if clusters.cluster_of(merge.parts[0]) == own {
                let mut step = step(&clusters, merge.link, merge.sizes, true);
                step.consulted.extend(merge.parts.iter().filter_map(|part| latest.get(part)));
                latest.insert(merge.parts[0], steps.len());
                steps.push(step);
            }
        }
        explanation.roots.extend(latest.get(&own));
        if let Some(link) = refused {
            let other = clusters.cluster_of(link.ends[1]);
            let mut step = step(&clusters, link, [own, other].map(|id| clusters.size(id)), false);
            step.note += &format!(", the best left, is not above {}", mean(self.threshold, 1));
            explanation.roots.push(steps.len());
            steps.push(step);
        }
        Ok(explanation)
    }
}

fn step(clusters: &Clusters, link: Link, [a, b]: [u32; 2], merged: bool) -> Step {
    let [u, v] = link.ends.map(|id| clusters.vertex(id));
    let mut step = Step::new(Query::Edge(u, v), 0.0, Answer::Bool(merged));
    let mean = (mean(link.sum, u64::from(a) * u64::from(b)) * 1e9).round() / 1e9;
    step.note = format!("sizes {a} and {b}, mean {mean}");
    step
}

/// No two clusters may have a mean above the threshold. Every merge was above it, so the mean
/// within a cluster must be too.
fn check_means(claim: &Claim, threshold: f64) -> Result<(), Error> {
    let leader = |v| claim.at(v).vertex().unwrap_or(v);
    let (mut sizes, mut sums) = (HashMap::<Vertex, f64>::new(), HashMap::<_, (f64, f64)>::new());
    for v in claim.vertices() {
        *sizes.entry(leader(v)).or_default() += 1.0;
        for (u, weight) in claim.weighted_neighbors(v)? {
            let (sum, rounding) = sums.entry([leader(v), leader(u)]).or_default();
            (*sum, *rounding) = (*sum + weight, *rounding + 1e-9 * (1.0 + weight.abs()));
        }
    }
    let mut sums = Vec::from_iter(sums);
    sums.sort_unstable_by_key(|entry| entry.0);
    for ([a, b], (sum, rounding)) in sums {
        let pairs = sizes[&a] * (sizes.get(&b).unwrap_or(&1.0) - f64::from(a == b));
        let (excess, mean) = (sum - threshold * pairs, sum / pairs);
        if a == b && excess < -rounding {
            claim.reject(a, format!("leads a cluster whose mean weight is only {mean}"))?;
        } else if a != b && excess > rounding {
            claim.reject(
                a,
                format!(
                    "and {} lead clusters that should merge, at a mean of {mean}",
                    claim.name(b)
                ),
            )?;
        }
    }
    Ok(())
}
