//! The least colour that no earlier neighbour has, on any view.

use lca_vicinity::{Answer, Error, Item, Probe, Rule};
use smallvec::SmallVec;

#[derive(Clone, Copy)]
pub(crate) struct FirstFit;

impl<I: Item> Rule<I> for FirstFit {
    /// The colours of the earlier neighbours.
    type State = SmallVec<[u64; 8]>;

    fn start(&self, _: &mut Probe, _: I) -> Result<Self::State, Error> {
        Ok(SmallVec::new())
    }

    fn observe(&self, taken: &mut Self::State, _: I, answer: Answer) {
        taken.extend(answer.number());
    }

    fn finish(&self, _: &mut Probe, _: I, mut taken: Self::State) -> Result<Answer, Error> {
        taken.sort_unstable();
        let mut least_free = 0;
        for color in taken {
            if color == least_free {
                least_free += 1;
            }
        }
        Ok(Answer::Number(least_free))
    }
}
