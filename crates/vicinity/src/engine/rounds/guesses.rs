//! Which lists to fetch before they are needed.
//!
//! An inquiry that stops leaves *hints*: the vertices whose lists it would probably read next. Fetching
//! some of them on a guess costs a server little, and may save a round trip.

use std::collections::VecDeque;

use hashbrown::HashSet;

use super::fetched::Fetched;
use crate::{Query, Reply, Vertex};

/// An inquiry that is still waiting after this many rounds guesses twice as many lists.
const DOUBLING: u32 = 2;
/// No inquiry guesses more lists than this in one round.
const MOST: usize = 4096;
/// While more inquiries than this are waiting, they fill a request well without guessing much.
const CROWD: usize = 32;
/// The reads that looking ahead may repeat, for each guess.
const READS: u64 = 256;

/// How many lists each of the waiting inquiries may guess in this round.
pub(super) fn allowance(ahead: usize, round: u32, waiting: usize) -> usize {
    let alone = (ahead.min(MOST) << (round / DOUBLING).min(MOST.ilog2())).min(MOST);
    alone * CROWD / waiting.max(CROWD)
}

/// Wants up to `allowance` lists for an inquiry that stopped with these hints.
///
/// A hint whose list is here already is asked about in its turn. The first inquiry may come to
/// depend on that answer, and so on whatever it stops for.
pub(super) fn make(
    graph: &Fetched,
    query: Query,
    hints: Vec<Vertex>,
    mut allowance: usize,
    attempt: &mut impl FnMut(Query) -> Reply,
) {
    let mut reads = if let Query::Vertex(_) = query { READS * allowance as u64 } else { 0 };
    let mut hints = VecDeque::from(hints);
    let mut seen = HashSet::new();
    while allowance > 0
        && let Some(v) = hints.pop_front()
    {
        if !seen.insert(v) {
            continue;
        } else if !graph.has(v) {
            allowance -= usize::from(graph.guess(v));
        } else if reads > 0 {
            graph.begin_attempt();
            reads = reads.saturating_sub(1 + attempt(Query::Vertex(v)).work.reads());
            if let Some(more) = graph.end_attempt([v; 2]) {
                allowance -= 1;
                hints.extend(more);
            }
        }
    }
}
