//! Greedy independent sets and matchings as [walkers](lane::Walker): inquiries that pause at each
//! list, so that a batch overlaps its loads, and that compare short marks instead of ranks.

mod cursor;
mod driver;
mod findings;
mod independent;
mod lane;
mod list_guess;
mod list_reader;
mod long_lists;
mod marks;
mod matching;
mod prefixes;

pub(crate) use driver::Walk;
pub(crate) use independent::IndependentWalker;
pub(crate) use matching::MatchingWalker;
