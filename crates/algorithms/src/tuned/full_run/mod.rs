//! Global runs that stand in for the naive one.
//!
//! Each works on the graph as plain `arrays`, and starts by saying why its answers are the rule's.

mod arcs;
mod arrays;
mod arrivals;
pub(crate) mod by_keys;
pub(crate) mod by_points;
pub(crate) mod capped_colors;
pub(crate) mod clusters;
pub(crate) mod color_claims;
mod early_edges;
pub(crate) mod hyperedge_colors;
pub(crate) mod large_matching;
pub(crate) mod large_set;
pub(crate) mod linkage;
pub(crate) mod loads;
pub(crate) mod luby_rounds;
mod mutual_choices;
pub(crate) mod sweep;
mod vertex_set;
