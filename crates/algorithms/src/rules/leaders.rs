//! Names for clusters. A cluster is named after its *leader*: the member whose label sorts first.

use hashbrown::HashMap;
use lca_vicinity::label;

use crate::plugin::*;
use crate::{Graph, GraphError};

/// The member whose label is first in natural order.
pub(crate) fn least(graph: &dyn Graph, members: &[Vertex]) -> Result<Answer, GraphError> {
    let Some((&first, rest)) = members.split_first() else { return Ok(Answer::None) };
    let mut leader = first;
    let mut least = String::new();
    let mut text = String::new();
    if !rest.is_empty() {
        graph.label(first, &mut least)?;
    }
    for &v in rest {
        text.clear();
        graph.label(v, &mut text)?;
        if label::natural_order(&text, &least).is_lt() {
            leader = v;
            std::mem::swap(&mut least, &mut text);
        }
    }
    Ok(Answer::Vertex(leader))
}

/// The answer for all the members of one cluster. It is remembered for each of them, so that asking
/// about another member costs nothing more.
pub(crate) fn announce(probe: &Probe, members: &[Vertex]) -> Result<Answer, InquiryError> {
    let answer = least(probe.graph(), members)?;
    for &v in members.iter() {
        probe.remember(v, answer);
    }
    Ok(answer)
}

/// Lists each vertex with the least of its cluster.
pub(crate) fn list(
    probe: &mut Probe,
    run: FullRun,
    clusters: &[Vec<Vertex>],
) -> Result<Answers, InquiryError> {
    let mut leaders = HashMap::new();
    for members in clusters {
        let leader = least(probe.graph(), members)?;
        leaders.extend(members.iter().map(|&v| (v, leader)));
    }
    run.collect(probe, |_, query| {
        Ok(leaders.get(&Vertex::from_query(query)?).copied().unwrap_or_default())
    })
}

/// Appends each member of one cluster with its answer.
pub(crate) fn name_each(
    probe: &Probe,
    members: &[Vertex],
    out: &mut Vec<(Vertex, Answer)>,
) -> Result<(), InquiryError> {
    let answer = least(probe.graph(), members)?;
    out.extend(members.iter().map(|&v| (v, answer)));
    Ok(())
}
