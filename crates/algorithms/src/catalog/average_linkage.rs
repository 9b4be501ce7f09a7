//! `average-linkage`: the least label in a vertex's cluster, in natural order.
//!
//! - **Guarantee:** exact average linkage. The two clusters with the highest mean weight over all
//!   their pairs merge, for as long as that mean is above `threshold` (0.5 by default). A pair with no
//!   edge counts 0, and an edge with no weight 1. The seed only breaks ties. Weights are rounded to
//!   nine decimal places, and lie within ±10^9.
//! - **Distances:** if the weights [are distances](crate::Weights::are_distances), the lowest mean
//!   merges first, for as long as it is below `threshold`, which must be given. A pair with no edge
//!   counts `absent`, which is twice the threshold by default.
//! - **Restrictions:** records that [`Corrections`] call the same start as one
//!   cluster. A merge is passed over if it would join records that they call different, or under
//!   `one-per-source`, if both clusters have a record of one source. The source of a record is its
//!   label up to the first `:` that no `\` escapes.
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

use crate::plugin::*;
use crate::rules::leaders;
use crate::rules::linkage::local::LocalClusters;
use crate::rules::linkage::scale::{MAX_WEIGHT, Scale, billionths};
use crate::rules::linkage::{Linkage, check, explain, naive, notes};
use crate::solution::notes::Spell;
use crate::tuned::full_run;
use crate::{Corrections, Weights};

const THRESHOLD: &str = "threshold";
const ABSENT: &str = "absent";
const ONE_PER_SOURCE: &str = "one-per-source";
/// The default of `absent`, which depends on the threshold.
const AUTO: &str = "auto";

const PARAMETERS: &[Parameter] = &[
    Parameter::value(
        THRESHOLD,
        "0.5",
        "two clusters merge only if their mean weight is above this; an absent pair counts 0",
    ),
    Parameter::value(
        ABSENT,
        AUTO,
        "for distances, what an absent pair counts; auto is twice the threshold",
    )
    .unlisted_at_default(),
    Parameter::value(
        ONE_PER_SOURCE,
        "false",
        "no cluster has two records of one source, which is the label up to its first colon",
    )
    .unlisted_at_default(),
];

register!(
    Registration::new(
        "average-linkage",
        Kind::Cluster,
        "exact average linkage: clusters merge while their mean weight is above the threshold",
        build,
    )
    .with_parameters(PARAMETERS)
    .with_corrections()
    .with_notes(notes)
    .with_job("group duplicates")
    .with_solve_cost(10.0, 95.0)
);

fn build(setup: &Setup) -> Result<Box<dyn Algorithm>, Error> {
    Ok(Box::new(Linkage {
        scale: scale(setup)?,
        coins: setup.ranking().auxiliary("linkage ties"),
        corrections: setup.corrections().clone(),
        one_per_source: setup.value(ONE_PER_SOURCE)?,
    }))
}

fn scale(setup: &Setup) -> Result<Scale, Error> {
    let number = |name: &str| {
        let given: f64 = setup.value(name)?;
        match billionths(given) {
            Some(number) if given >= 0.0 => Ok(number),
            _ => Err(Error::parameter(name, format!("from 0 to {MAX_WEIGHT}, not {given}"))),
        }
    };
    let threshold = number(THRESHOLD)?;
    let is_absent_given = setup.value::<String>(ABSENT)? != AUTO;
    if !setup.graph().weights().is_some_and(Weights::are_distances) {
        if is_absent_given {
            let problem = "it is only for distances, and these weights are not read as distances";
            return Err(Error::parameter(ABSENT, problem));
        }
        return Ok(Scale::Similarity { threshold });
    }

    if !setup.is_given(THRESHOLD) {
        let problem = "it must be given for distances; clusters merge while their mean is below it";
        return Err(Error::parameter(THRESHOLD, problem));
    }
    let absent = if is_absent_given { number(ABSENT)? } else { 2 * threshold };
    if absent < threshold {
        let problem = "at least the threshold, or records with no pair between them would merge";
        return Err(Error::parameter(ABSENT, problem));
    }
    Ok(Scale::Distance { threshold, absent })
}

fn notes(setup: &Setup, spell: Spell) -> Result<Vec<String>, Error> {
    let scale = scale(setup)?;
    let mut all = Vec::new();
    if !setup.is_given(THRESHOLD) {
        all.push(notes::default_threshold(scale, spell));
    }
    all.extend(notes::threshold_outside_weights(scale, setup.graph()));
    if setup.value(ONE_PER_SOURCE)? {
        all.extend(notes::no_sources(setup.graph(), spell)?);
    }
    Ok(all)
}

impl Evaluator for LocalClusters {
    fn answer(&mut self, probe: &mut Probe, query: Query) -> Result<Answer, InquiryError> {
        let v = Vertex::from_query(query)?;
        match probe.recall(v) {
            Some(answer) => Ok(answer),
            None => self.leader(probe, v),
        }
    }
}

struct Regrouping {
    /// The merges before a batch of changes and after it, which all the clusters that it touches share.
    states: [LocalClusters; 2],
    corrections: Corrections,
}

impl Propagator for Regrouping {
    fn propagate(&mut self, transition: &mut Transition) -> Result<(), InquiryError> {
        self.states.iter_mut().for_each(LocalClusters::forget);
        transition.regroup_with_ties(
            |_, graph, v| Ok(self.corrections.same_as(graph, v)?),
            |state, probe, v, group| {
                let members = self.states[state].members(probe, v)?;
                leaders::name_each(probe, &members, group)
            },
        )
    }
}

impl Algorithm for Linkage {
    fn evaluator(&self, _: Explorer) -> Box<dyn Evaluator> {
        Box::new(LocalClusters::new(self))
    }

    fn propagator(&self) -> Option<Box<dyn Propagator>> {
        let states = [LocalClusters::new(self), LocalClusters::new(self)];
        Some(Box::new(Regrouping { states, corrections: self.corrections.clone() }))
    }

    fn cluster(&self, probe: &mut Probe, v: Vertex) -> Result<Option<Vec<Vertex>>, InquiryError> {
        LocalClusters::new(self).members(probe, v).map(Some)
    }

    fn reference(&self, probe: &mut Probe, run: FullRun) -> Result<Answers, InquiryError> {
        let clusters = naive::clusters(self, probe)?;
        leaders::list(probe, run, &clusters)
    }

    fn solve(&self, probe: &mut Probe, run: FullRun) -> Result<Answers, InquiryError> {
        full_run::linkage::solve(self, probe, run)
    }

    fn check(&self, claim: &Claim) -> Result<(), Error> {
        check::check(self, claim)
    }

    fn explain(&self, probe: &mut Probe, query: Query) -> Result<Explanation, InquiryError> {
        explain::explain(self, probe, query)
    }
}
