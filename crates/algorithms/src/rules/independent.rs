//! The greedy independent set, on any view.

use crate::plugin::*;

/// An item joins unless an earlier neighbour did.
#[derive(Clone, Copy)]
pub(crate) struct Independent;

impl<I: Item> Rule<I> for Independent {
    /// Whether the item is still free to join.
    type State = bool;

    fn start(&self, _: &mut Probe, _: I) -> Result<bool, InquiryError> {
        Ok(true)
    }

    fn observe(&self, free: &mut bool, _: I, answer: Answer) {
        *free &= !answer.is_true();
    }

    fn finish(&self, _: &mut Probe, _: I, free: bool) -> Result<Answer, InquiryError> {
        Ok(Answer::Bool(free))
    }

    fn settled(&self, free: &bool) -> bool {
        !free
    }
}
