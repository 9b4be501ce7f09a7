//! The largest independent set of a small component.

mod bits;
mod search;

use super::passes::sorted;
use crate::Order;
use crate::plugin::*;

/// The most vertices that can be searched.
pub(crate) const MAX_VERTICES: usize = 1024;

/// The search maximises *worth*. A member of the set is worth this much, less its scaled priority.
const MEMBER: i64 = 1 << 52;
/// Priorities are scaled to at most this. Even [`MAX_VERTICES`] of them together are worth less than
/// one member, so they only choose between sets of equal size.
const PRIORITY_SCALE: f64 = (1u64 << 40) as f64;
/// Most components fit sets of this many words, which are quicker than those of the full size.
const FEW_WORDS: usize = 2;

/// The best set that the search finds in a component: the largest, and then the one with the least
/// sum of priorities. The search goes by arrival order, so it is the same from every member.
pub(crate) fn best_set(
    probe: &mut Probe,
    component: &[Vertex],
) -> Result<Vec<Vertex>, InquiryError> {
    let members = sorted(probe, component)?;
    // The search knows a vertex by its place in `members`.
    let mut places: Vec<_> = members.iter().copied().zip(0..).collect();
    places.sort_unstable();
    let mut edges = Vec::new();
    for (own, &v) in members.iter().enumerate() {
        probe.for_each_neighbor(v, |u| {
            if let Ok(at) = places.binary_search_by_key(&u, |&(vertex, _)| vertex) {
                let (_, place) = places[at];
                edges.push((own, place));
            }
        })?;
    }
    let priority = |v| match probe.ranking().order() {
        Order::Priority(of) => of.get(v),
        _ => 0.0,
    };
    let largest_priority = members
        .iter()
        .fold(f64::MIN_POSITIVE, |largest_priority, &v| largest_priority.max(priority(v).abs()));
    // One IEEE division is the same on every CPU, and all that follows is in integers.
    let worth = |&v: &Vertex| MEMBER - (priority(v) / largest_priority * PRIORITY_SCALE) as i64;
    let worths: Vec<_> = members.iter().map(worth).collect();
    let chosen = if members.len() <= 64 * FEW_WORDS {
        search::best::<FEW_WORDS>(&worths, &edges)
    } else {
        search::best::<{ MAX_VERTICES / 64 }>(&worths, &edges)
    };
    Ok(chosen.into_iter().map(|place| members[place]).collect())
}
