//! The largest independent set of a small component.

mod bits;
mod search;

use super::passes::sorted;
use crate::Order;
use crate::plugin::*;

/// The most vertices that can be searched.
pub(crate) const MOST: usize = 1024;

/// A member is worth this much, less its scaled priority. All priorities together are worth less.
const MEMBER: i64 = 1 << 52;
const PRIORITY_SCALE: f64 = (1u64 << 40) as f64;

/// The best set that the search finds in a component: the largest, and then the one with the least
/// sum of priorities. The search goes by arrival order, so it is the same from every member.
pub(crate) fn best_set(
    probe: &mut Probe,
    component: &[Vertex],
) -> Result<Vec<Vertex>, InquiryError> {
    let members = sorted(probe, component)?;
    let mut places: Vec<_> = members.iter().copied().zip(0..).collect();
    places.sort_unstable();
    let mut edges = Vec::new();
    for (own, &v) in members.iter().enumerate() {
        probe.for_each_neighbor(v, |u| {
            let found = places.binary_search_by_key(&u, |place| place.0);
            edges.extend(found.map(|at| (own, places[at].1)));
        })?;
    }
    let priority = |v| match probe.ranking().order() {
        Order::Priority(of) => of.get(v),
        _ => 0.0,
    };
    let top = members.iter().fold(f64::MIN_POSITIVE, |top, &v| top.max(priority(v).abs()));
    // One IEEE division is the same on every CPU, and all that follows is in integers.
    let worth = |&v: &Vertex| MEMBER - (priority(v) / top * PRIORITY_SCALE) as i64;
    let worths: Vec<_> = members.iter().map(worth).collect();
    let chosen = match members.len() {
        ..=128 => search::best::<2>(&worths, &edges),
        _ => search::best::<{ MOST / 64 }>(&worths, &edges),
    };
    Ok(chosen.into_iter().map(|place| members[place]).collect())
}
