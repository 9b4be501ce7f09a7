//! A graph that a function computes.

use std::fmt;

use lca_vicinity::{Graph, GraphError, Vertex, label};

use super::append_simple;
use crate::handles::Handles;

type Failure = Box<dyn std::error::Error + Send + Sync>;
/// Both append a list, and say whether the vertex exists.
type ByNumber<'a> = dyn Fn(u64, &mut Vec<Vertex>) -> Result<bool, GraphError> + Send + Sync + 'a;
type ByText<'a> =
    dyn Fn(&str, &Handles, &mut Vec<Vertex>) -> Result<bool, GraphError> + Send + Sync + 'a;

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
}

impl<'a> FnGraph<'a> {
    /// A graph whose labels are integers. Each is its own handle.
    pub fn numbered<I: IntoIterator<Item = u64>>(
        neighbors: impl Fn(u64) -> Result<Option<I>, Failure> + Send + Sync + 'a,
    ) -> Self {
        Self(Callback::Numbered(Box::new(move |v, out| {
            Ok(neighbors(v).map_err(GraphError::Backend)?.map(|list| out.extend(list)).is_some())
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
}

impl Graph for FnGraph<'_> {
    fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        append_simple(v, out, |out| {
            let exists = match &self.0 {
                Callback::Numbered(append) => append(v, out)?,
                Callback::Labeled(append, handles) => append(&label::of(self, v)?, handles, out)?,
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
            Callback::Labeled(_, handles) => handles.key(v),
        }
    }

    fn label(&self, v: Vertex, out: &mut String) -> Result<(), GraphError> {
        match &self.0 {
            Callback::Numbered(_) => out.push_str(itoa::Buffer::new().format(v)),
            Callback::Labeled(_, handles) => handles.label(v, out)?,
        }
        Ok(())
    }

    fn find(&self, text: &str) -> Result<Option<Vertex>, GraphError> {
        match &self.0 {
            Callback::Numbered(append) => {
                let Some(v) = label::decimal(text) else { return Ok(None) };
                Ok(append(v, &mut Vec::new())?.then_some(v))
            }
            Callback::Labeled(append, handles) => append(text, handles, &mut Vec::new())?
                .then(|| handles.handle(text.into()))
                .transpose(),
        }
    }
}

impl fmt::Debug for FnGraph<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FnGraph").finish_non_exhaustive()
    }
}
