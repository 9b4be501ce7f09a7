//! Telling whether a component is small, without reading more of it than that takes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashSet;

use crate::plugin::*;

/// Each member takes a word in the list, one in the set and two in the heap.
const WORDS_PER_MEMBER: u64 = 4;

/// The component of `root`, unless it has more than `max_size` vertices.
///
/// It opens the longest list first, as that passes the limit soonest. Where learning a degree means
/// reading the list anyway, it goes breadth first.
pub(crate) fn small_component(
    probe: &mut Probe,
    root: Vertex,
    max_size: usize,
) -> Result<Option<Vec<Vertex>>, InquiryError> {
    let has_cheap_degrees = !probe.graph().degree_reads_list();
    let mut members = vec![root];
    let mut seen = HashSet::<_>::from_iter([root]);
    // The degree of each member whose list is unread, and its place in `members`.
    let mut unopened = BinaryHeap::new();
    let mut queued = 0;
    while members.len() <= max_size {
        for (place, &v) in members.iter().enumerate().skip(queued) {
            let degree = if has_cheap_degrees { probe.degree(v)? } else { 0 };
            unopened.push((degree, Reverse(place)));
        }
        queued = members.len();
        let Some((degree, Reverse(place))) = unopened.pop() else { return Ok(Some(members)) };
        if degree >= max_size as u64 {
            break;
        }
        let read = probe.for_each_neighbor(members[place], |u| {
            if members.len() <= max_size && seen.insert(u) {
                members.push(u);
            }
        });
        if let Err(error) = read {
            probe.foresee(unopened.iter().map(|&(_, Reverse(place))| members[place]));
            return Err(error);
        }
        probe.hold(members.len() as u64 * WORDS_PER_MEMBER * u64::from(u64::BITS));
    }
    Ok(None)
}
