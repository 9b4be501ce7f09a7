//! All that an algorithm of your own needs. The built-in ones register in the same way.
//!
//! Write a [`Rule`] and a checker, wrap them in [`Online`], and [`register!`](crate::register) the
//! result. Several passes are [`Stages`]. What is neither implements [`Algorithm`] itself.

mod algorithm;
mod claim;
mod online;
pub(crate) mod registry;
mod setup;

pub use algorithm::{Algorithm, FullRun};
pub use claim::Claim;
#[doc(hidden)]
pub use inventory;
pub use lca_ordering::Tilt;
pub use lca_vicinity::view::{Conflicts, Line, Square, Vertices};
pub use lca_vicinity::{
    Choice, Edge, Evaluator, Item, MemoStamp, Oracle, Outcome, Phased, Probe, Propagator, Ranked,
    Rule, Stages, Step, Transition, View,
};
pub use online::Online;
pub use setup::Setup;

pub use crate::{
    Answer, Answers, Error, Explanation, Explorer, InquiryError, Kind, Parameter, Query, Ranking,
    Registration, Vertex, register,
};
