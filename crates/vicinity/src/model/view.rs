//! Graphs derived from a graph, one list at a time.

use smallvec::SmallVec;

use crate::{Edge, Error, Item, Probe, Query, Ranked, Side, Vertex, listing};

/// Says which items a [`Rule`](crate::Rule) runs on, and which of them are neighbours.
///
/// # Errors
///
/// Each method passes on whatever the probe fails with.
pub trait View: Clone + Send + Sync + 'static {
    /// What arrives.
    type Item: Item;

    /// Appends the neighbours of `item` to `out`, each once and in an order that is the same
    /// throughout an inquiry. Neighbours that arrive after `item` may be left out.
    fn neighbors(
        &self,
        probe: &mut Probe,
        item: Self::Item,
        out: &mut Vec<Self::Item>,
    ) -> Result<(), Error>;

    /// Every item, for a full run: by default, each vertex or each edge.
    fn items(&self, probe: &mut Probe) -> Result<Vec<Self::Item>, Error> {
        listing::items(probe.graph())
    }

    /// The most steps from an item's ends at which this view reads a list, a degree or an earlier
    /// stage. A view that says so lists later neighbours too. Without it, changes cannot be followed.
    fn reach(&self) -> Option<u32> {
        None
    }

    /// Appends the vertices that may read `v` from beyond the [`reach`](Self::reach), as all in its
    /// component do in a stage that solves small components whole.
    fn far_readers(
        &self,
        _probe: &mut Probe,
        _v: Vertex,
        _out: &mut Vec<Vertex>,
    ) -> Result<(), Error> {
        Ok(())
    }

    /// Appends the items that have `v` as an end: by default, `v` or its edges.
    fn items_at(
        &self,
        probe: &mut Probe,
        v: Vertex,
        out: &mut Vec<Self::Item>,
    ) -> Result<(), Error> {
        for subject in probe.subjects_at(v, Self::Item::IS_EDGE)? {
            out.push(Self::Item::from_query(subject)?);
        }
        Ok(())
    }

    /// The note on `item` in an [`Explanation`](crate::Explanation).
    fn describe(&self, _probe: &mut Probe, _item: Self::Item) -> Result<String, Error> {
        Ok(String::new())
    }
}

impl Probe<'_> {
    /// The vertex `v`, or each of its edges with its ends in order.
    pub(crate) fn subjects_at(
        &mut self,
        v: Vertex,
        edges: bool,
    ) -> Result<SmallVec<[Query; 1]>, Error> {
        if !edges {
            return Ok(SmallVec::from_buf([Query::Vertex(v)]));
        }
        let mut subjects = SmallVec::new();
        self.for_each_neighbor(v, |u| subjects.push(Edge::new(u, v).subject()))?;
        Ok(subjects)
    }

    /// Appends to `out`, in arrival order, the neighbours in `view` that arrive before `of`.
    /// `list` is left holding all the neighbours.
    ///
    /// # Errors
    ///
    /// If the graph cannot be read, or the budget is spent.
    pub fn earlier_neighbors<V: View>(
        &mut self,
        view: &V,
        of: Ranked<V::Item>,
        list: &mut Vec<V::Item>,
        out: &mut Vec<Ranked<V::Item>>,
    ) -> Result<(), Error> {
        list.clear();
        view.neighbors(self, of.item, list)?;
        let start = out.len();
        self.rank_each(list, |probe, _, ranked| {
            if probe.compare(ranked, of)?.is_lt() {
                out.push(ranked);
            }
            Ok(())
        })?;
        self.sort_ranked(&mut out[start..])
    }
}

/// The graph itself.
#[derive(Clone, Copy, Debug, Default)]
pub struct Vertices;

impl View for Vertices {
    type Item = Vertex;

    fn reach(&self) -> Option<u32> {
        Some(0)
    }

    #[inline]
    fn neighbors(&self, probe: &mut Probe, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), Error> {
        probe.neighbors(v, out)
    }
}

/// The line graph: edges that share an end are neighbours.
#[derive(Clone, Copy, Debug, Default)]
pub struct Line;

impl View for Line {
    type Item = Edge;

    fn reach(&self) -> Option<u32> {
        Some(0)
    }

    fn neighbors(&self, probe: &mut Probe, edge: Edge, out: &mut Vec<Edge>) -> Result<(), Error> {
        for end in edge.ends() {
            let other = edge.other(end);
            probe.for_each_neighbor(end, |w| {
                if w != other {
                    out.push(Edge::new(end, w));
                }
            })?;
        }
        Ok(())
    }
}

/// The square: vertices within distance two are neighbours.
#[derive(Clone, Copy, Debug, Default)]
pub struct Square;

impl View for Square {
    type Item = Vertex;

    fn reach(&self) -> Option<u32> {
        Some(1)
    }

    fn neighbors(&self, probe: &mut Probe, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), Error> {
        two_steps(probe, v, true, out)
    }
}

/// The conflict graph of a bipartite graph: balls that share a bin are neighbours.
#[derive(Clone, Copy, Debug, Default)]
pub struct Conflicts;

impl View for Conflicts {
    type Item = Vertex;

    fn reach(&self) -> Option<u32> {
        Some(1)
    }

    fn items_at(&self, probe: &mut Probe, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), Error> {
        if probe.side(v)? == Side::Ball {
            out.push(v);
        }
        Ok(())
    }

    fn neighbors(
        &self,
        probe: &mut Probe,
        ball: Vertex,
        out: &mut Vec<Vertex>,
    ) -> Result<(), Error> {
        two_steps(probe, ball, false, out)
    }

    fn items(&self, probe: &mut Probe) -> Result<Vec<Vertex>, Error> {
        let mut balls = Vec::new();
        for v in Vertices.items(probe)? {
            if probe.side(v)? == Side::Ball {
                balls.push(v);
            }
        }
        Ok(balls)
    }
}

/// Appends the vertices two steps from `v`, each once, and with `keep_first` its neighbours too.
fn two_steps(
    probe: &mut Probe,
    v: Vertex,
    keep_first: bool,
    out: &mut Vec<Vertex>,
) -> Result<(), Error> {
    let start = out.len();
    probe.neighbors(v, out)?;
    let first_step = start..out.len();
    for i in first_step.clone() {
        probe.neighbors(out[i], out)?;
    }
    if !keep_first {
        out.drain(first_step);
    }
    // Drops repeats and `v` itself, in place.
    out[start..].sort_unstable();
    let mut kept = start;
    for i in start..out.len() {
        if out[i] != v && (kept == start || out[i] != out[kept - 1]) {
            out[kept] = out[i];
            kept += 1;
        }
    }
    out.truncate(kept);
    Ok(())
}
