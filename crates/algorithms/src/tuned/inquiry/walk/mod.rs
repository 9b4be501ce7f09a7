//! Fast inquiries of the greedy independent set and the greedy matching.
//!
//! Both rules take vertices or edges in order of *rank*. A rank is made from a *level*, which is the
//! seeded hash of a vertex's *key*, or of an edge's two; see `lca_ordering`. The *lazy explorer* is
//! the plain way to answer: it asks earlier neighbours in order of rank, until the rule can decide.
//!
//! These inquiries read only a handful of lists, so on a large graph they spend their time waiting
//! for memory and hashing. Two ideas cut that down.
//!
//! **Inquiries pause.** A [walker](lane::Walker) is an inquiry written as a state machine: it runs
//! until it needs an adjacency list, names that list, and returns. A *lane* holds one walker with
//! its buffers. For a batch of queries the driver keeps dozens of lanes busy, so that the lists of
//! some load from memory while others run, and one vector call hashes the lists of many.
//!
//! **Marks stand in for ranks.** A *mark* is a 31-bit summary of a rank that keeps its order: of
//! two different marks, the smaller belongs to the earlier rank. Equal marks say nothing, and are
//! called a *tie*. The value `NEVER` is above every mark, and stands for "no limit" or "none left".
//!
//! The answers are those of the lazy explorer, because a walker follows the same greedy rule and
//! acts only on marks that differ. At the first tie that could matter it gives up, and the lazy
//! explorer answers the query from the start.
//!
//! One list goes through these steps:
//!
//! | step | module |
//! | --- | --- |
//! | a walker asks for it | `independent`, `matching` |
//! | its memory is prefetched while other lanes run | `driver`, `list_guess` |
//! | its neighbours' keys are *gathered* into a buffer that the lanes share | `list_reader` |
//! | the keys are hashed, and become marks | `marks` |
//! | it is *opened*: the marks move to the lane's arena, and the walker gets a cursor | `cursor` |
//!
//! The list of a hub skips the hashing if its earliest entries are remembered from an earlier
//! inquiry; see `prefixes` and `long_lists`.

mod cursor;
mod driver;
mod independent;
mod lane;
mod list_guess;
mod list_reader;
mod long_lists;
mod marks;
mod matching;
mod prefixes;
mod vertex_memo;

pub(crate) use driver::Walk;
pub(crate) use independent::IndependentWalker;
pub(crate) use matching::MatchingWalker;
