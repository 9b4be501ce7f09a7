//! Runs of `mis` and `clustering` on points, which never list the pairs.
//!
//! The points arrive in order, and each is tested against the members so far, which a grid finds.
//! That is the greedy rule itself, so the answers are the same. Members are over a radius apart, so
//! only a few are near any point, and the time does not grow with the number of neighbours.

mod members;
mod window;

use lca_vicinity::points::{Points, Position};
use lca_vicinity::{Error, Probe, interrupt};
use members::Members;
pub(crate) use window::independent_set_in;

use super::arrays::Arrays;
use super::arrivals::arrivals;
use crate::model::answers::Values;
use crate::plugin::FullRun;
use crate::{Answers, Order};

/// The locations of so many arrivals are loaded together, as they lie far apart in memory.
const BLOCK: usize = 256;

/// The points of the probe's graph, if their locations are all that a run needs. A threshold needs
/// the length of each pair, and the order by degree needs the pairs of each point.
pub(crate) fn points<'a>(probe: &Probe<'a>) -> Option<&'a Points> {
    let points = probe.graph().points()?;
    let reads_no_list = matches!(probe.ranking().order(), Order::Random | Order::Priority(_));
    (points.joins_all_close_pairs() && reads_no_list).then_some(points)
}

pub(super) fn independent_set(
    points: &Points,
    probe: &mut Probe,
    run: FullRun,
) -> Result<Answers, Error> {
    let arrays = Arrays::without_lists(probe.graph())?;
    let mut members = Members::new(points.metric());
    let mut flags = vec![true; arrays.len];
    for_each_arrival(points, probe, &arrays, run, |v, position| {
        if members.any_near(position) {
            flags[v as usize] = false;
        } else {
            members.add(position);
        }
    })?;
    Ok(arrays.answers(Values::Flags(flags)))
}

pub(super) fn pivots(points: &Points, probe: &mut Probe, run: FullRun) -> Result<Answers, Error> {
    let arrays = Arrays::without_lists(probe.graph())?;
    let mut members = Members::new(points.metric());
    let mut member_vertices = Vec::new();
    let mut pivots: Vec<u32> = (0..arrays.len as u32).collect();
    for_each_arrival(points, probe, &arrays, run, |v, position| {
        match members.first_near(position) {
            Some(member) => pivots[v as usize] = member_vertices[member],
            None => {
                members.add(position);
                member_vertices.push(v);
            }
        }
    })?;
    Ok(arrays.answers(Values::Vertices(pivots)))
}

/// Calls `visit` with each point that has a location, earliest first.
fn for_each_arrival(
    points: &Points,
    probe: &mut Probe,
    arrays: &Arrays,
    run: FullRun,
    mut visit: impl FnMut(u32, Position),
) -> Result<(), Error> {
    let table = points.table();
    let mut handles = Vec::with_capacity(BLOCK);
    let mut locations = Vec::with_capacity(BLOCK);
    for block in arrivals(probe, arrays, run.threads)?.chunks(BLOCK) {
        interrupt::poll()?;
        handles.clear();
        handles.extend(block.iter().map(|&v| arrays.handle(v)));
        locations.clear();
        table.locations(&handles, &mut locations)?;
        for (&v, &location) in block.iter().zip(&locations) {
            if let Some(location) = location {
                visit(v, points.metric().position(location));
            }
        }
    }
    Ok(())
}
