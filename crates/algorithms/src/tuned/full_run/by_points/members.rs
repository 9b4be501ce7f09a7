//! The members of an independent set of points, in a grid.
//!
//! Space is cut into cubes, the *cells*, that are twice as wide as the radius. So whatever is near
//! a point lies in at most two cells along each axis. Only cells with a member are stored.

use std::ops::ControlFlow;

use hashbrown::HashMap;
use lca_vicinity::points::{Geometry, Metric, Position};

/// The end of a cell's chain of members.
const NONE: u32 = u32::MAX;
/// A cell's number along an axis must stay below this to fit an `i64`.
const MOST_CELLS: f64 = 4e18;
/// Arbitrary odd numbers, which fold a cell's three numbers into one key. Two cells with the same
/// key only share a chain: every member that is found is still measured.
const KEY_FACTORS: [u64; 3] = [1, 0x9e37_79b9_7f4a_7c15, 0xc2b2_ae3d_27d4_eb4f];

struct Member {
    position: Position,
    /// The member that was added to the same cell before.
    previous: u32,
}

pub(super) struct Members {
    metric: Metric,
    /// How far a search goes along each axis. It is 0 along the z of a plane.
    reach: [f64; 3],
    cells_per_unit: f64,
    /// The last member that was added to each cell.
    last_in_cell: HashMap<u64, u32>,
    members: Vec<Member>,
}

impl Members {
    pub(super) fn new(metric: &Metric) -> Self {
        let reach = metric.reach();
        let reach_in_z = if metric.geometry() == Geometry::Plane { 0.0 } else { reach };
        Self {
            metric: *metric,
            reach: [reach, reach, reach_in_z],
            cells_per_unit: 0.5 / reach,
            last_in_cell: HashMap::new(),
            members: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, position: Position) {
        let key = key_of(position.0.map(|value| self.cell(value)));
        let previous = self.last_in_cell.insert(key, self.members.len() as u32).unwrap_or(NONE);
        self.members.push(Member { position, previous });
    }

    /// Whether a member is within the radius. A member is within the radius of itself.
    #[inline]
    pub(super) fn any_near(&self, position: Position) -> bool {
        // The point's own cell is the likeliest to have one.
        let own_key = key_of(position.0.map(|value| self.cell(value)));
        let stop = |_| ControlFlow::Break(());
        if self.visit_near_in(own_key, position, stop).is_break() {
            return true;
        }
        let search = self.visit_cells_around(position, |key| {
            if key == own_key {
                return ControlFlow::Continue(());
            }
            self.visit_near_in(key, position, stop)
        });
        search.is_break()
    }

    /// Of the members within the radius, the number of the one that was added first.
    #[inline]
    pub(super) fn first_near(&self, position: Position) -> Option<usize> {
        let mut first = NONE;
        let _ = self.visit_cells_around(position, |key| {
            self.visit_near_in(key, position, |member| {
                first = first.min(member);
                ControlFlow::Continue(())
            })
        });
        (first != NONE).then_some(first as usize)
    }

    /// The number of the cell that holds this coordinate. It never falls as the coordinate rises,
    /// which is all that a search needs of it.
    #[inline]
    fn cell(&self, value: f64) -> i64 {
        let scaled = value * self.cells_per_unit;
        // Beyond that, the radius is less than the gap between two floats. Only equal coordinates
        // are then close, so each value can have a cell of its own.
        if scaled.abs() < MOST_CELLS { scaled as i64 } else { value.to_bits() as i64 }
    }

    #[inline]
    fn visit_cells_around(
        &self,
        Position(center): Position,
        mut visit: impl FnMut(u64) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let cells_along = |axis: usize| {
            self.cell(center[axis] - self.reach[axis])
                ..self.cell(center[axis] + self.reach[axis]) + 1
        };
        let [along_x, along_y, along_z] = [0, 1, 2].map(cells_along);
        for z in along_z {
            for y in along_y.clone() {
                for x in along_x.clone() {
                    visit(key_of([x, y, z]))?;
                }
            }
        }
        ControlFlow::Continue(())
    }

    #[inline]
    fn visit_near_in(
        &self,
        key: u64,
        position: Position,
        mut visit: impl FnMut(u32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut at = self.last_in_cell.get(&key).copied().unwrap_or(NONE);
        while let Some(member) = self.members.get(at as usize) {
            if self.metric.is_within_radius(position.square_distance(member.position)) {
                visit(at)?;
            }
            at = member.previous;
        }
        ControlFlow::Continue(())
    }
}

#[inline]
fn key_of(cell: [i64; 3]) -> u64 {
    let terms = cell.into_iter().zip(KEY_FACTORS);
    terms.fold(0, |key, (number, factor)| key.wrapping_add((number as u64).wrapping_mul(factor)))
}
