//! Average linkage: the two clusters with the best mean merge, for as long as it passes a threshold.
//!
//! A *record* is a vertex. The *closeness* of two records is a whole number made from the weight of
//! their edge, and is 0 if they have none. A *link* sums the closeness of edges between two clusters,
//! and is *strong* if its mean over all their pairs is above the threshold. A cluster's *best* link is
//! the one with the highest mean. Between equal means it is the one with the *earliest* edge: that of
//! least *level*, a seeded hash of the edge's ends.
//!
//! | file | holds |
//! | --- | --- |
//! | `scale` | from weights, which may be distances, to closeness |
//! | `naive` | the definition, which the rest is verified against |
//! | `chain` | the nearest-neighbour chain, which finds one cluster without the others |
//! | `partition`, `link`, `index`, `restrictions` | what the chain keeps: members, links, a hub's links, forbidden merges |
//! | `local` | the chain on a graph that is read one list at a time |
//! | `explain`, `notes`, `check` | explanations, notes about the options, and the test of a claimed solution |

pub(crate) mod chain;
pub(crate) mod check;
pub(crate) mod explain;
mod index;
pub(crate) mod link;
pub(crate) mod local;
pub(crate) mod naive;
pub(crate) mod notes;
pub(crate) mod partition;
pub(crate) mod restrictions;
pub(crate) mod scale;

use crate::{Corrections, Ranking};
use scale::Scale;

/// What fixes the clusters, besides the graph.
#[derive(Clone)]
pub(crate) struct Linkage {
    pub(crate) scale: Scale,
    /// Gives edges their levels, which break ties between equal means.
    pub(crate) coins: Ranking,
    pub(crate) corrections: Corrections,
    pub(crate) one_per_source: bool,
}
