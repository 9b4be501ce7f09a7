//! Global runs that stand in for the naive one.

mod arrays;
mod arrivals;
pub(crate) mod color_claims;
pub(crate) mod loads;
pub(crate) mod luby_rounds;
mod mutual_choices;
pub(crate) mod sweep;
mod vertex_set;
