//! A graph that a function computes.

use std::fmt;

use lca_vicinity::{Graph, GraphError, Vertex, Weights, label};

use super::append_simple;
use crate::database::handles::Handles;
use crate::{Error, Merge, weight};

type Failure = Box<dyn std::error::Error + Send + Sync>;
/// Appends the list of a vertex given by number, and says whether the vertex exists.
type ByNumber<'a> = dyn Fn(u64, &mut Vec<Vertex>) -> Result<bool, GraphError> + Send + Sync + 'a;
/// The same, for a vertex given by label.
type ByText<'a> =
    dyn Fn(&str, &Handles, &mut Vec<Vertex>) -> Result<bool, GraphError> + Send + Sync + 'a;
/// Gives the neighbours of a vertex with their weights, or `None` if it does not exist.
type WithWeights<'a> =
    dyn Fn(&str, &Handles) -> Result<Option<Vec<(Vertex, f64)>>, GraphError> + Send + Sync + 'a;

/// A graph given by a function from a vertex to its neighbours. It may be endless.
///
/// The function returns `None` for a vertex that does not exist. Its error reaches the caller as
/// [`GraphError::Backend`], to be downcast. Repeats and self loops are dropped, and order does not
/// matter. Lists must be symmetric, which [`check_from`](lca_vicinity::conformance::check_from)
/// tests, and must not change during an inquiry.
///
/// ```
/// use lca_graph_io::FnGraph;
/// use lca_vicinity::{Graph, conformance};
///
/// let hypercube = FnGraph::numbered(|v| Ok(Some((0..64).map(move |bit| v ^ (1 << bit)))));
/// assert_eq!(hypercube.degree(7)?, 64);
/// conformance::check_from(&hypercube, &[7], 10)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct FnGraph<'a>(Callback<'a>);

enum Callback<'a> {
    Numbered(Box<ByNumber<'a>>),
    Labeled(Box<ByText<'a>>, Handles),
    Weighted(Box<WithWeights<'a>>, Handles),
}

impl<'a> FnGraph<'a> {
    /// A graph whose labels are integers. Each is its own handle.
    pub fn numbered<I: IntoIterator<Item = u64>>(
        neighbors: impl Fn(u64) -> Result<Option<I>, Failure> + Send + Sync + 'a,
    ) -> Self {
        Self(Callback::Numbered(Box::new(move |v, out| {
            let Some(list) = neighbors(v).map_err(GraphError::Backend)? else { return Ok(false) };
            out.extend(list);
            Ok(true)
        })))
    }

    /// A graph whose labels are text. Get a handle from [`Graph::find`].
    ///
    /// Each label that is met, unless it is a plain decimal below 2^63, stays in memory until the
    /// graph is dropped.
    pub fn labeled<I: IntoIterator<Item: AsRef<str>>>(
        neighbors: impl Fn(&str) -> Result<Option<I>, Failure> + Send + Sync + 'a,
    ) -> Self {
        let append = move |text: &str, handles: &Handles, out: &mut Vec<Vertex>| {
            let Some(list) = neighbors(text).map_err(GraphError::Backend)? else {
                return Ok(false);
            };
            for neighbor in list {
                out.push(handles.handle(neighbor.as_ref().into())?);
            }
            Ok(true)
        };
        Self(Callback::Labeled(Box::new(append), Handles::default()))
    }

    /// Like [`labeled`](Self::labeled), with a finite weight beside each neighbour, the same from
    /// both ends. `merge` settles a neighbour that is listed more than once.
    pub fn weighted<L: AsRef<str>, I: IntoIterator<Item = (L, f64)>>(
        merge: Merge,
        edges: impl Fn(&str) -> Result<Option<I>, Failure> + Send + Sync + 'a,
    ) -> Self {
        let list = move |text: &str, handles: &Handles| {
            let Some(list) = edges(text).map_err(GraphError::Backend)? else { return Ok(None) };
            let mut listed = Vec::new();
            for (other, weight) in list {
                let other = other.as_ref();
                if other == text {
                    continue;
                }
                let Some(weight) = weight::checked(weight) else {
                    let ends = [text.into(), other.into()];
                    return Err(GraphError::backend(Error::BadWeight { ends }));
                };
                listed.push((handles.handle(other.into())?, weight));
            }
            listed.sort_unstable_by_key(|&(neighbor, _)| neighbor);
            let mut merged: Vec<(Vertex, f64)> = Vec::new();
            for (neighbor, weight) in listed {
                match merged.last_mut() {
                    Some((last, so_far)) if *last == neighbor => {
                        *so_far = merge.of(*so_far, weight)
                    }
                    _ => merged.push((neighbor, weight)),
                }
            }
            Ok(Some(merged))
        };
        Self(Callback::Weighted(Box::new(list), Handles::default()))
    }
}

impl Weights for FnGraph<'_> {
    fn weighted_neighbors(
        &self,
        v: Vertex,
        neighbors: &mut Vec<Vertex>,
        weights: &mut Vec<f64>,
    ) -> Result<(), GraphError> {
        let Callback::Weighted(list, handles) = &self.0 else {
            return Err(GraphError::backend("this function gives no weights"));
        };
        let list = list(&label::of(self, v)?, handles)?.ok_or(GraphError::NoSuchVertex(v))?;
        neighbors.extend(list.iter().map(|&(neighbor, _)| neighbor));
        weights.extend(list.iter().map(|&(_, weight)| weight));
        Ok(())
    }
}

impl Graph for FnGraph<'_> {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        append_simple(v, out, |out| {
            let exists = match &self.0 {
                Callback::Numbered(append) => append(v, out)?,
                Callback::Labeled(append, handles) => append(&label::of(self, v)?, handles, out)?,
                Callback::Weighted(..) => return self.weighted_neighbors(v, out, &mut Vec::new()),
            };
            if exists { Ok(()) } else { Err(GraphError::NoSuchVertex(v)) }
        })
    }

    fn degree_reads_list(&self) -> bool {
        true
    }

    fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        match &self.0 {
            Callback::Numbered(_) => Ok(v),
            Callback::Labeled(_, handles) | Callback::Weighted(_, handles) => handles.key(v),
        }
    }

    fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        match &self.0 {
            Callback::Numbered(_) => out.push_str(itoa::Buffer::new().format(v)),
            Callback::Labeled(_, handles) | Callback::Weighted(_, handles) => {
                handles.label(v, out)?
            }
        }
        Ok(())
    }

    fn find(&self, text: &str) -> Result<Option<Vertex>, GraphError> {
        match &self.0 {
            Callback::Numbered(append) => {
                let Some(v) = label::decimal(text) else { return Ok(None) };
                Ok(append(v, &mut Vec::new())?.then_some(v))
            }
            Callback::Labeled(append, handles) => {
                let exists = append(text, handles, &mut Vec::new())?;
                if exists { handles.handle(text.into()).map(Some) } else { Ok(None) }
            }
            Callback::Weighted(list, handles) => {
                let exists = list(text, handles)?.is_some();
                if exists { handles.handle(text.into()).map(Some) } else { Ok(None) }
            }
        }
    }

    fn weights(&self) -> Option<&dyn Weights> {
        matches!(self.0, Callback::Weighted(..)).then_some(self)
    }
}

impl fmt::Debug for FnGraph<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FnGraph").finish_non_exhaustive()
    }
}
