//! Graphs from a specification such as `gen:regular:n=1e12,d=4`.
//!
//! An *implicit* graph computes each list when it is asked for, and so may be of any size. A
//! *built* one is drawn whole, into memory or into a store.

mod bins;
mod built;
mod implicit;
mod parameters;
mod random;

use std::cell::Cell;
use std::sync::Arc;

use lca_vicinity::{Graph, GraphError, Vertex};

use crate::{Error, Fingerprint};
use bins::Bins;
use built::Recipe;
use implicit::{Numbered, Path, Regular, Shape, Torus, Tree};
use parameters::Parameters;

/// The longest list. A list is produced whole, before any budget can object to it.
const MAX_LIST: u64 = 1 << 24;
/// The most matchings, or choices for a ball. Each keeps a permutation in memory.
const MAX_CHOICES: u64 = 1 << 16;
/// Up to this length, comparing all pairs of a list is cheaper than sorting it.
const SHORT_LIST: usize = 16;
/// So many vertices are looked at in the hope of finding one of the maximum degree.
const DEGREES_TRIED: usize = 16;

type Constructor = fn(&mut Parameters) -> Result<Generated, String>;

/// The name of each generator, the form of its parameters, and what makes it.
const GENERATORS: [(&str, &str, Constructor); 8] = [
    ("path", "n=N", |p| Path::new(p).map(numbered)),
    ("torus", "w=W,h=H", |p| Torus::new(p).map(numbered)),
    ("tree", "d=D,depth=K", |p| Tree::new(p).map(numbered)),
    ("regular", "n=N,d=D", |p| Regular::new(p).map(numbered)),
    ("bins", "balls=N,bins=M,choices=D", |p| Ok(Generated::Implicit(Arc::new(Bins::new(p)?)))),
    ("gnp", "n=N,d=D", |p| Recipe::gnp(p).map(Generated::Built)),
    ("rmat", "scale=S,d=D", |p| Recipe::rmat(p).map(Generated::Built)),
    ("choices", "balls=N,bins=M,choices=D", |p| Recipe::choices(p).map(Generated::Built)),
];

/// A specification that has been checked. Nothing is built yet.
pub(crate) struct Generator {
    spec: String,
    pub(crate) fingerprint: Fingerprint,
    pub(crate) generated: Generated,
}

pub(crate) enum Generated {
    Implicit(Arc<dyn Graph>),
    Built(Recipe),
}

fn numbered(shape: impl Shape + 'static) -> Generated {
    Generated::Implicit(Arc::new(Numbered(shape)))
}

impl Generator {
    /// Parses what follows `gen:`.
    pub(crate) fn parse(text: &str) -> Result<Self, Error> {
        let spec = format!("gen:{text}");
        let invalid = |message| Error::Spec { spec: spec.clone(), message };
        let (name, given) = text.split_once(':').unwrap_or((text, ""));
        let Some((_, usage, construct)) = GENERATORS.iter().find(|(known, ..)| *known == name)
        else {
            let all = GENERATORS.map(|(name, usage, _)| format!("gen:{name}:{usage}")).join(" ");
            return Err(invalid(format!("there is no generator `{name}`; use one of {all}")));
        };
        let with_usage = |message| invalid(format!("{message} (the form is gen:{name}:{usage})"));
        let mut parameters = Parameters::parse(given, usage).map_err(with_usage)?;
        let generated = construct(&mut parameters).map_err(with_usage)?;
        let canonical = format!("gen:{name}:{}", parameters.canonical());
        // A seed means nothing to a path, but a mistyped one is still a mistake.
        parameters.seed().map_err(with_usage)?;
        Ok(Self { spec, fingerprint: Fingerprint::of(canonical.as_bytes()), generated })
    }

    pub(crate) fn to_graph(&self, threads: usize) -> Result<Arc<dyn Graph>, Error> {
        match &self.generated {
            Generated::Implicit(graph) => Ok(graph.clone()),
            Generated::Built(recipe) => match recipe.build(threads) {
                Ok(graph) => Ok(Arc::new(graph)),
                Err(message) => Err(Error::Spec { spec: self.spec.clone(), message }),
            },
        }
    }
}

/// Drops the repeats from `list[start..]`.
#[inline]
fn make_simple(list: &mut Vec<Vertex>, start: usize) {
    let tail = &mut list[start..];
    // Repeats are rare, so a short list is only checked.
    let is_new = |i: usize| tail[..i].iter().all(|&u| u != tail[i]);
    if tail.len() <= SHORT_LIST && (1..tail.len()).all(is_new) {
        return;
    }
    tail.sort_unstable();
    let mut end = start;
    for i in start..list.len() {
        if i == start || list[i] != list[end - 1] {
            list[end] = list[i];
            end += 1;
        }
    }
    list.truncate(end);
}

/// The length of a list that must be computed to be counted, without an allocation each time.
fn count_list(
    fill: impl FnOnce(&mut Vec<Vertex>) -> Result<(), GraphError>,
) -> Result<u64, GraphError> {
    thread_local!(static LIST: Cell<Vec<Vertex>> = const { Cell::new(Vec::new()) });
    let mut list = LIST.take();
    list.clear();
    let length = fill(&mut list).map(|()| list.len() as u64);
    LIST.set(list);
    length
}

/// The maximum degree, if one of the first few `candidates` reaches the `limit` on all degrees.
fn max_degree_if_reached(
    graph: &dyn Graph,
    limit: u64,
    candidates: std::ops::Range<Vertex>,
) -> Option<u64> {
    candidates
        .take(DEGREES_TRIED)
        .any(|v| graph.degree(v).is_ok_and(|degree| degree == limit))
        .then_some(limit)
}
