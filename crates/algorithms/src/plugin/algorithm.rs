//! What every algorithm provides.

use lca_vicinity::{Evaluator, Probe, Propagator};

use super::claim::Claim;
use crate::{Answer, Answers, Error, Explanation, Explorer, InquiryError, Query, Vertex};

/// A local algorithm, set up for one graph and ranking.
pub trait Algorithm: dyn_clone::DynClone + Send + Sync {
    /// What answers inquiries on one thread. An algorithm with only one way ignores `explorer`.
    fn evaluator(&self, explorer: Explorer) -> Box<dyn Evaluator>;

    /// The plainest global run, which local answers are verified against. Never tune it.
    ///
    /// # Errors
    ///
    /// If the graph cannot be listed or read, or is too large to hold.
    fn reference(&self, probe: &mut Probe, run: FullRun) -> Result<Answers, InquiryError>;

    /// Tests the problem's definition, sharing no logic with the algorithm.
    ///
    /// # Errors
    ///
    /// [`Error::Infeasible`] with a witness, from [`Claim::reject`]; or an error of the graph.
    fn check(&self, claim: &Claim) -> Result<(), Error>;

    /// A global run with the same answers as [`reference`](Self::reference), as fast as it can be.
    ///
    /// # Errors
    ///
    /// As for [`reference`](Self::reference).
    fn solve(&self, probe: &mut Probe, run: FullRun) -> Result<Answers, InquiryError> {
        self.reference(probe, run)
    }

    /// What finds the answers that a change has moved. Without it, changes cannot be followed.
    fn propagator(&self) -> Option<Box<dyn Propagator>> {
        None
    }

    /// The members of the cluster of `v`, in any order, if the algorithm can list them itself. It must
    /// if edges do not connect each of its clusters.
    ///
    /// # Errors
    /// As for an inquiry.
    fn cluster(&self, _probe: &mut Probe, _v: Vertex) -> Result<Option<Vec<Vertex>>, InquiryError> {
        Ok(None)
    }

    /// Whether it is edges that arrive, so that they can be ordered by weight.
    fn ranks_edges(&self) -> bool {
        false
    }

    /// Why the answer is what it is. The default gives the answer and its cost, with no steps.
    /// An edge is known to exist.
    ///
    /// # Errors
    ///
    /// Whatever the probe fails with.
    fn explain(&self, probe: &mut Probe, query: Query) -> Result<Explanation, InquiryError> {
        let answer = self.evaluator(Explorer::Lazy).answer(probe, query)?;
        let mut explanation = Explanation::new(query, answer);
        explanation.work = probe.work();
        Ok(explanation)
    }
}

dyn_clone::clone_trait_object!(Algorithm);

/// What a global run must list, and with how many threads.
#[derive(Clone, Copy, Debug)]
pub struct FullRun {
    pub(crate) edges: bool,
    pub(crate) threads: usize,
}

impl FullRun {
    /// The threads that the run may use.
    pub fn threads(self) -> usize {
        self.threads
    }

    /// Lists each vertex or edge with the answer that `answer` gives for it.
    ///
    /// # Errors
    ///
    /// If the graph cannot be listed, or `answer` fails.
    pub fn collect(
        self,
        probe: &mut Probe,
        mut answer: impl FnMut(&mut Probe, Query) -> Result<Answer, InquiryError>,
    ) -> Result<Answers, InquiryError> {
        let queries = lca_vicinity::listing::queries(probe.graph(), self.edges)?;
        queries.map(|query| query.and_then(|query| Ok((query, answer(probe, query)?)))).collect()
    }
}
