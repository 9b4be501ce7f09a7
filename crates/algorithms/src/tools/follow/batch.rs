//! Turns changes, which name labels, into a patch.

use std::ops::RangeInclusive;

use super::change::Change;
use super::patch::Patch;
use super::state::State;
use crate::{Error, Graph, GraphError, Side, Sides, Vertex};

/// New vertices get handles from here up, far from those that back ends count out.
pub(super) const FIRST_NEW: Vertex = 0xf5c0_11f0_0000_0000;

/// One batch, while it is not yet part of `done`.
pub(super) struct Batch<'a> {
    pub(super) base: &'a dyn Graph,
    pub(super) done: &'a Patch,
    pub(super) kept: &'a RangeInclusive<f64>,
    pub(super) next_handle: &'a mut Vertex,
    pub(super) patch: Patch,
}

impl Batch<'_> {
    /// The base alone at depth 0, the graph before this batch at 1, and after it at 2.
    pub(super) fn state(&self, depth: usize) -> State<'_> {
        State { base: self.base, patches: [self.done, &self.patch], depth }
    }

    pub(super) fn add(&mut self, index: usize, change: &Change) -> Result<(), Error> {
        let problem = match change {
            Change::AddEdge(u, v, weight) => self.add_edge([u, v], *weight)?,
            Change::AddVertex(v) => self.add_vertex(v, Side::Ball).map(|_| None)?,
            Change::RemoveEdge(u, v) => {
                if let (Some(u), Some(v)) = (self.state(2).find(u)?, self.state(2).find(v)?) {
                    self.set_edge([u, v], None)?;
                }
                None
            }
            Change::RemoveVertex(v) => self.remove_vertex(v).map(|()| None)?,
        };
        problem.map_or(Ok(()), |problem| Err(Error::Change { index, problem }))
    }

    /// Returns what is wrong with the edge, if anything is.
    fn add_edge(
        &mut self,
        labels: [&str; 2],
        weight: Option<f64>,
    ) -> Result<Option<String>, GraphError> {
        let name = || format!("the edge {:?} - {:?}", labels[0], labels[1]);
        let is_weighted = self.base.weights().is_some();
        match weight {
            Some(_) if !is_weighted => {
                return Ok(Some(format!(
                    "{} has a weight, but the graph was opened without any",
                    name()
                )));
            }
            Some(weight) if !weight.is_finite() => {
                return Ok(Some(format!(
                    "{} weighs {weight}, which is not a finite number",
                    name()
                )));
            }
            _ => {}
        }
        let opposite = |side| if side == Side::Ball { Side::Bin } else { Side::Ball };
        let first = match self.base.sides() {
            Some(_) => self
                .state(2)
                .handle(labels[1])?
                .map(|v| self.state(2).side(v))
                .transpose()?
                .map_or(Side::Ball, opposite),
            None => Side::Ball,
        };
        let u = self.add_vertex(labels[0], first)?;
        let side = self.state(2).side(u)?;
        let v = self.add_vertex(labels[1], opposite(side))?;
        if u == v {
            return Ok(None);
        }
        if self.base.sides().is_some() && self.state(2).side(v)? == side {
            return Ok(Some(format!("{} does not join a ball to a bin", name())));
        }
        match weight {
            Some(weight) => {
                self.set_edge([u, v], self.kept.contains(&weight).then_some(weight + 0.0))?
            }
            None if !is_weighted => self.set_edge([u, v], Some(1.0))?,
            None if self.state(2).edge([u, v])?.is_none() => {
                return Ok(Some(format!("{} needs a weight, as the graph has weights", name())));
            }
            None => {}
        }
        Ok(None)
    }

    /// `side` counts only if the vertex is new.
    fn add_vertex(&mut self, label: &str, side: Side) -> Result<Vertex, GraphError> {
        let v = match self.state(2).handle(label)? {
            Some(v) => v,
            None => {
                let v = self.unused_handle()?;
                self.patch.new.insert(v, (label.into(), side));
                self.patch.handles.insert(label.into(), v);
                v
            }
        };
        self.set_vertex(v, true);
        Ok(v)
    }

    fn unused_handle(&mut self) -> Result<Vertex, GraphError> {
        for _ in 0..64 {
            *self.next_handle += 1;
            if self.base.degree(*self.next_handle).is_err() {
                return Ok(*self.next_handle);
            }
        }
        Err(GraphError::backend("the graph takes every number for a vertex, so none can be added"))
    }

    fn remove_vertex(&mut self, label: &str) -> Result<(), GraphError> {
        let Some(v) = self.state(2).find(label)? else { return Ok(()) };
        let (mut now, mut before) = (Vec::new(), Vec::new());
        self.state(2).neighbors(v, &mut now)?;
        self.state(1).neighbors(v, &mut before)?;
        now.into_iter().for_each(|u| self.patch.set_edge([v, u], None));
        before.into_iter().for_each(|u| self.patch.set_edge([v, u], Some(None)));
        self.set_vertex(v, false);
        Ok(())
    }

    fn set_vertex(&mut self, v: Vertex, is_there: bool) {
        if self.state(1).has(v) == is_there {
            self.patch.vertices.remove(&v);
        } else {
            self.patch.vertices.insert(v, is_there);
        }
    }

    fn set_edge(&mut self, ends: [Vertex; 2], weight: Option<f64>) -> Result<(), GraphError> {
        let is_change = ends[0] != ends[1] && self.state(1).edge(ends)? != weight;
        self.patch.set_edge(ends, is_change.then_some(weight));
        Ok(())
    }

    /// Ends the batch. What it takes back of earlier ones is dropped, so that only net changes are held.
    pub(super) fn finish(self) -> Result<impl FnOnce(&mut Patch) + use<>, GraphError> {
        let mut edges = Vec::new();
        for (ends, weight) in self.patch.edges() {
            let is_undone = self.done.edge(ends).is_some() && self.state(0).edge(ends)? == weight;
            edges.push((ends, (!is_undone).then_some(weight)));
        }
        let Patch { vertices, mut new, .. } = self.patch;
        Ok(move |done: &mut Patch| {
            edges.into_iter().for_each(|(ends, change)| done.set_edge(ends, change));
            for (v, is_there) in vertices {
                if done.vertices.remove(&v).is_none() {
                    done.vertices.insert(v, is_there);
                }
                if let Some((label, side)) = new.remove(&v) {
                    done.handles.insert(label.clone(), v);
                    done.new.insert(v, (label, side));
                } else if let Some((label, _)) = done.new.remove(&v) {
                    done.handles.remove(&label);
                }
            }
        })
    }
}
