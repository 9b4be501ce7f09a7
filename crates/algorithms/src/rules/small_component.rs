//! Telling whether a component is small, without reading more of it than that takes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashSet;

use crate::plugin::*;

/// The component of `root`, unless it has more than `most` vertices.
pub(crate) fn small_component(
    probe: &mut Probe,
    root: Vertex,
    most: usize,
) -> Result<Option<Vec<Vertex>>, InquiryError> {
    // Long lists first pass the limit soonest, where degrees come cheap.
    let has_degrees = !probe.graph().degree_reads_list();
    let (mut members, mut seen) = (vec![root], HashSet::<_>::from_iter([root]));
    let (mut unopened, mut queued) = (BinaryHeap::new(), 0);
    while members.len() <= most {
        for (place, &v) in members.iter().enumerate().skip(queued) {
            unopened.push((if has_degrees { probe.degree(v)? } else { 0 }, Reverse(place)));
        }
        queued = members.len();
        let Some((degree, Reverse(place))) = unopened.pop() else { return Ok(Some(members)) };
        if degree >= most as u64 {
            break;
        }
        let read = probe.for_each_neighbor(members[place], |u| {
            members.extend((members.len() <= most && seen.insert(u)).then_some(u));
        });
        read.inspect_err(|_| probe.foresee(unopened.iter().map(|next| members[next.1.0])))?;
        probe.hold(8 * (4 * size_of_val(&members[..])) as u64);
    }
    Ok(None)
}
