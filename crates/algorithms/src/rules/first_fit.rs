//! The least colour that no earlier neighbour has, on any view.

use lca_vicinity::{Answer, Error, Item, Probe, Rule};
use smallvec::SmallVec;

#[derive(Clone, Copy)]
pub(crate) struct FirstFit;

impl<I: Item> Rule<I> for FirstFit {
    type State = SmallVec<[u64; 8]>;

    fn start(&self, _: &mut Probe, _: I) -> Result<Self::State, Error> {
        Ok(SmallVec::new())
    }

    fn observe(&self, taken: &mut Self::State, _: I, answer: Answer) {
        taken.extend(answer.number());
    }

    fn finish(&self, _: &mut Probe, _: I, mut taken: Self::State) -> Result<Answer, Error> {
        taken.sort_unstable();
        Ok(Answer::Number(taken.iter().fold(0, |free, &color| free + u64::from(color == free))))
    }
}
