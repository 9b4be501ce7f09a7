//! The built-in algorithms, one page each. Ask for one by name with [`Solution::new`].
//!
//! Costs are mean adjacency lists read by the lazy explorer on a random graph of mean degree d.
//! None depends on the number of vertices.
//!
//! [`Solution::new`]: crate::Solution::new

pub mod average_linkage;
pub mod balance;
pub mod balance_left;
pub mod balance_weighted;
pub mod clustering;
pub mod coloring;
pub mod coloring_capped;
pub mod components;
pub mod distance2_coloring;
pub mod distance2_coloring_trials;
pub mod edge_coloring;
pub mod edge_coloring_trials;
pub mod greedy_coloring;
pub mod hypergraph_coloring;
pub mod luby_mis;
pub mod matching;
pub mod matching_large;
pub mod mis;
pub mod mis_large;
pub mod vertex_cover;
