//! Turns a batch of changes, which name labels, into a patch, which names handles.

use std::ops::RangeInclusive;

use super::change::Change;
use super::patch::{EdgeChange, Patch};
use super::state::State;
use crate::{Error, Graph, GraphError, Side, Sides, Vertex};

/// New vertices get handles from here up, far from those that back ends count out.
pub(super) const FIRST_NEW: Vertex = 0xf5c0_11f0_0000_0000;
/// If the base graph knows this many handles in a row, it is taken to know them all.
const HANDLES_TRIED: usize = 64;

/// One batch, while it is not yet part of the earlier ones.
pub(super) struct Staging<'a> {
    pub(super) base: &'a dyn Graph,
    /// The net changes of all earlier batches.
    pub(super) done: &'a Patch,
    /// The weights that the graph's threshold lets through.
    pub(super) kept: &'a RangeInclusive<f64>,
    pub(super) next_handle: &'a mut Vertex,
    /// The net changes of this batch so far.
    pub(super) patch: Patch,
}

/// A batch that has been followed, and can no longer fail.
pub(super) struct Accepted {
    patch: Patch,
    /// The edges that it gives back the state that they have in the base graph.
    restored: Vec<[Vertex; 2]>,
}

impl Staging<'_> {
    /// The graph before this batch.
    pub(super) fn before(&self) -> State<'_> {
        self.state(1)
    }

    /// The graph with this batch so far.
    pub(super) fn after(&self) -> State<'_> {
        self.state(2)
    }

    fn state(&self, depth: usize) -> State<'_> {
        State::new(self.base, [self.done, &self.patch], depth)
    }

    /// Adds the change that has this `index` in its batch.
    pub(super) fn add(&mut self, index: usize, change: &Change) -> Result<(), Error> {
        match change {
            Change::AddEdge(u, v, weight) => {
                if let Some(fault) = self.add_edge([u, v], *weight)? {
                    let problem = format!("the edge {u:?} - {v:?} {fault}");
                    return Err(Error::Change { index, problem });
                }
            }
            Change::AddVertex(v) => {
                self.add_vertex(v, Side::Ball)?;
            }
            Change::RemoveEdge(u, v) => {
                if let (Some(u), Some(v)) = (self.after().find(u)?, self.after().find(v)?) {
                    self.set_edge([u, v], None)?;
                }
            }
            Change::RemoveVertex(v) => self.remove_vertex(v)?,
            Change::AddKey(..) | Change::RemoveKey(..) => {
                let problem = "this graph has edges, and no keys to change".into();
                return Err(Error::Change { index, problem });
            }
        }
        Ok(())
    }

    /// Returns what is wrong with the edge, if anything is.
    fn add_edge(
        &mut self,
        labels: [&str; 2],
        weight: Option<f64>,
    ) -> Result<Option<String>, GraphError> {
        let is_weighted = self.base.weights().is_some();
        let has_sides = self.base.sides().is_some();
        match weight {
            Some(_) if !is_weighted => {
                return Ok(Some("has a weight, but the graph was opened without any".into()));
            }
            Some(weight) if !weight.is_finite() => {
                return Ok(Some(format!("weighs {weight}, which is not a finite number")));
            }
            _ => {}
        }
        // A new end goes on the side that the other end is not on. If both are new, the first is the ball.
        let mut first_side = Side::Ball;
        if has_sides && let Some(second) = self.after().handle(labels[1])? {
            first_side = opposite(self.after().side(second)?);
        }
        let u = self.add_vertex(labels[0], first_side)?;
        let side = self.after().side(u)?;
        let v = self.add_vertex(labels[1], opposite(side))?;
        if u == v {
            return Ok(None);
        }
        if has_sides && self.after().side(v)? == side {
            return Ok(Some("does not join a ball to a bin".into()));
        }
        match weight {
            // Adding zero turns -0.0 into 0.0, as the readers do.
            Some(weight) if self.kept.contains(&weight) => {
                self.set_edge([u, v], Some(weight + 0.0))?
            }
            Some(_) => self.set_edge([u, v], None)?,
            None if !is_weighted => self.set_edge([u, v], Some(1.0))?,
            None if self.after().edge([u, v])?.is_none() => {
                return Ok(Some("needs a weight, as the graph has weights".into()));
            }
            None => {}
        }
        Ok(None)
    }

    /// `side` counts only if the vertex is new.
    fn add_vertex(&mut self, label: &str, side: Side) -> Result<Vertex, GraphError> {
        let v = match self.after().handle(label)? {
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
        for _ in 0..HANDLES_TRIED {
            *self.next_handle += 1;
            if self.base.degree(*self.next_handle).is_err() {
                return Ok(*self.next_handle);
            }
        }
        Err(GraphError::backend("the graph takes every number for a vertex, so none can be added"))
    }

    fn remove_vertex(&mut self, label: &str) -> Result<(), GraphError> {
        let Some(v) = self.after().find(label)? else { return Ok(()) };
        let mut neighbors = Vec::new();
        // The edges that this batch has added are forgotten, and those that were there are removed.
        self.after().neighbors(v, &mut neighbors)?;
        for u in neighbors.drain(..) {
            self.patch.clear_edge([v, u]);
        }
        self.before().neighbors(v, &mut neighbors)?;
        for u in neighbors {
            self.patch.set_edge([v, u], None, true);
        }
        self.set_vertex(v, false);
        Ok(())
    }

    fn set_vertex(&mut self, v: Vertex, is_there: bool) {
        if self.before().has(v) == is_there {
            self.patch.vertices.remove(&v);
        } else {
            self.patch.vertices.insert(v, is_there);
        }
    }

    fn set_edge(&mut self, ends: [Vertex; 2], change: EdgeChange) -> Result<(), GraphError> {
        if ends[0] == ends[1] {
            return Ok(());
        }
        let before = self.before().edge(ends)?;
        if before == change {
            self.patch.clear_edge(ends);
        } else {
            self.patch.set_edge(ends, change, before.is_some());
        }
        Ok(())
    }

    /// Adds the batch to a copy of the earlier ones, without ending it.
    pub(super) fn preview(&self, done: &mut Patch) -> Result<(), GraphError> {
        Accepted { patch: self.patch.clone(), restored: self.restored()? }.merge_into(done);
        Ok(())
    }

    /// Ends the batch, with the last of its reads.
    pub(super) fn accept(self) -> Result<Accepted, GraphError> {
        Ok(Accepted { restored: self.restored()?, patch: self.patch })
    }

    fn restored(&self) -> Result<Vec<[Vertex; 2]>, GraphError> {
        let mut restored = Vec::new();
        for (ends, change) in self.patch.edges() {
            if self.done.edge(ends).is_some() && self.state(0).edge(ends)? == change {
                restored.push(ends);
            }
        }
        Ok(restored)
    }
}

impl Accepted {
    /// Adds the batch to the earlier ones. What it takes back is dropped, so only net changes are held.
    pub(super) fn merge_into(mut self, done: &mut Patch) {
        if done.entries() == 0 && done.vertices.is_empty() {
            *done = self.patch;
            // A new vertex that the batch removed again has no row in `vertices`, and is forgotten.
            let Patch { vertices, new, handles, .. } = done;
            new.retain(|v, _| vertices.contains_key(v));
            handles.retain(|_, v| vertices.contains_key(v));
            return;
        }
        done.take_in_edges(&self.patch);
        for ends in self.restored {
            done.clear_edge(ends);
        }
        for (v, is_there) in self.patch.vertices {
            // A vertex that is in both has come and gone, or gone and come back.
            if done.vertices.remove(&v).is_none() {
                done.vertices.insert(v, is_there);
            }
            if let Some((label, side)) = self.patch.new.remove(&v) {
                done.handles.insert(label.clone(), v);
                done.new.insert(v, (label, side));
            } else if let Some((label, _)) = done.new.remove(&v) {
                done.handles.remove(&label);
            }
        }
    }
}

fn opposite(side: Side) -> Side {
    match side {
        Side::Ball => Side::Bin,
        Side::Bin => Side::Ball,
    }
}
