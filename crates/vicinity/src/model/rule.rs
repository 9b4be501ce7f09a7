//! The online algorithm that local answers imitate.

use crate::{Answer, Error, Item, Probe, Query, Vertex};

/// Gives the rule's answer for any item of the view.
pub type Oracle<'a, I> = dyn FnMut(&mut Probe, I) -> Result<Answer, Error> + 'a;

/// A neighbourhood-dependent online algorithm: a fold over an item's earlier neighbours, in their
/// arrival order.
///
/// The answer must follow from those neighbours' answers and from what the [`Probe`] tells: labels,
/// keys and degrees. It must not depend on the values of handles, on the order of a list, or on
/// earlier inquiries. [`needs`](Self::needs) and [`settled`](Self::settled) are hints: some runs
/// ignore them, and must reach the same answer.
///
/// # Errors
///
/// Each method must pass on whatever the probe or the oracle fails with. An answer that was made up
/// instead would be kept in a batch's memo, and spoil others.
pub trait Rule<I: Item = Vertex>: Clone + Send + Sync + 'static {
    /// What is known of one item so far.
    type State: Send;

    /// The state before any neighbour is seen.
    fn start(&self, probe: &mut Probe, item: I) -> Result<Self::State, Error>;

    /// Takes in the next earlier neighbour's answer.
    fn observe(&self, state: &mut Self::State, neighbor: I, answer: Answer);

    /// The item's answer.
    fn finish(&self, probe: &mut Probe, item: I, state: Self::State) -> Result<Answer, Error>;

    /// Whether this neighbour's answer could matter.
    fn needs(&self, _state: &Self::State, _neighbor: I) -> bool {
        true
    }

    /// Whether no further neighbour could matter.
    fn settled(&self, _state: &Self::State) -> bool {
        false
    }

    /// How many steps beyond its view's [`reach`](crate::View::reach) this rule reads a list, a degree
    /// or an earlier stage, or asks the oracle. The default covers its neighbours' degrees.
    fn reach(&self) -> u32 {
        1
    }

    /// Answers a query. Override it for answers made from several items, such as a vertex's
    /// partner from its edges.
    fn answer(
        &self,
        probe: &mut Probe,
        query: Query,
        oracle: &mut Oracle<I>,
    ) -> Result<Answer, Error> {
        oracle(probe, I::from_query(query)?)
    }
}
