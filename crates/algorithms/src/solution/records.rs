//! What a solution takes from a table of records: its priorities, and the names of its keys.

use lca_vicinity::records::Records;

use super::Solution;
use crate::{
    Error, Explanation, Graph, GraphError, Options, Order, Priorities, Query, Vertex, label,
};

/// Keys are named for this many steps of an explanation, which is far more than are shown.
const MOST_NAMED_STEPS: usize = 512;

/// The options with the priorities that came with the graph, if it has any and no order was chosen.
pub(super) fn with_priorities_of(
    graph: &dyn Graph,
    options: &Options,
) -> Result<Option<Options>, GraphError> {
    if !matches!(options.ranking.order(), Order::Random) {
        return Ok(None);
    }
    Ok(graph.priorities()?.map(|priorities| arriving_by(options, priorities)))
}

fn arriving_by(options: &Options, priorities: Priorities) -> Options {
    let ranking = options.ranking.with_order(Order::Priority(priorities));
    Options { ranking, has_priorities_of_graph: true, ..options.clone() }
}

impl Solution {
    pub(crate) fn has_priorities_of_graph(&self) -> bool {
        self.options.has_priorities_of_graph
    }

    /// The solution once the graph's own priorities have changed to these.
    pub(crate) fn with_priorities_of_graph(&self, priorities: Priorities) -> Result<Self, Error> {
        Self::of(&self.registration, self.graph().clone(), &arriving_by(&self.options, priorities))
    }
}

/// Adds to each step's note the key that joins it to the step that asked it, or that makes it an edge.
pub(super) fn name_keys(
    graph: &dyn Graph,
    explanation: &mut Explanation,
) -> Result<(), GraphError> {
    let Some(records) = graph.records() else { return Ok(()) };
    let steps = &mut explanation.steps;
    let mut is_named = vec![false; steps.len()];
    // Each step that is still to be named, with what asked it. The nearest to the query come first.
    let mut asked: Vec<_> =
        explanation.roots.iter().map(|&root| (root, explanation.query)).collect();
    for next in 0..MOST_NAMED_STEPS {
        let Some(&(at, asker)) = asked.get(next) else { break };
        let Some(step) = steps.get_mut(at).filter(|_| !is_named[at]) else { continue };
        is_named[at] = true;
        asked.extend(step.consulted.iter().map(|&earlier| (earlier, step.subject)));
        let shared = match (step.subject, asker) {
            (Query::Edge(u, v), _) => {
                shared(records, u, v)?.map(|keys| format!("they share {keys}"))
            }
            (Query::Vertex(v), Query::Vertex(u)) if u != v => match shared(records, u, v)? {
                Some(keys) => Some(format!("shares {keys} with {}", label::of(graph, u)?)),
                None => None,
            },
            _ => None,
        };
        match shared {
            Some(shared) if step.note.is_empty() => step.note = shared,
            Some(shared) => step.note += &format!("; {shared}"),
            None => {}
        }
    }
    Ok(())
}

/// The first key that two records share, and how many more there are.
fn shared(records: &Records, u: Vertex, v: Vertex) -> Result<Option<String>, GraphError> {
    Ok(match &records.keys_between(u, v)?[..] {
        [] => None,
        [only] => Some(only.to_string()),
        [first, others @ ..] => Some(format!("{first} and {} more", others.len())),
    })
}
