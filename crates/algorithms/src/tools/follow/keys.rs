//! Following records that share keys.
//!
//! The changes are laid over the table of keys, and not over the graph of records: one new key can
//! stand for a million new edges. The graphs before and after a batch are views on the two states of
//! the table, and from there on a batch is followed like any other.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use lca_vicinity::records::{Bin, NO_PRIORITY, Records, Sharing};
use lca_vicinity::{Outcome, label};

use super::change::Change;
use super::changed::Changed;
use super::difference::{Differences, Finder, Way};
use super::isolated::Isolated;
use super::patch::Patch;
use super::staging::Staging;
use super::state::State;
use crate::{
    Error, Graph, GraphError, InquiryError, Order, Priorities, Query, Side, Sides, Solution, Vertex,
};

/// Every record of a changed key is asked again, and reads all the others. So many such reads take
/// well under a second.
const READS_ALWAYS_FOLLOWED: u64 = 1 << 24;
/// Two full runs cost about this many reads for each vertex of the table.
const READS_PER_SOLVED_VERTEX: u64 = 32;

/// The graph that changes are laid over: the table, if `graph` is one of records.
pub(super) fn changeable(graph: &dyn Graph) -> &dyn Graph {
    graph.records().map_or(graph, Records::table)
}

/// The graph `base` under `patch`.
pub(super) fn changed(base: &Arc<dyn Graph>, patch: Arc<Patch>) -> Arc<dyn Graph> {
    let changed = Arc::new(Changed::new(base.clone(), patch));
    match base.records() {
        Some(records) => Arc::new(records.over(changed)),
        None => changed,
    }
}

/// The change of the table that `change` stands for. The error is a sentence for the user.
pub(super) fn of_table(change: &Change, sharing: &Sharing) -> Result<Change, String> {
    let (id, of_table) = match change {
        Change::AddKey(id, column, value) => {
            (id, Change::AddEdge(id.clone(), sharing.bin_label(column, value)?, None))
        }
        Change::RemoveKey(id, column, value) => {
            (id, Change::RemoveEdge(id.clone(), sharing.bin_label(column, value)?))
        }
        Change::AddVertex(id) | Change::RemoveVertex(id) => (id, change.clone()),
        Change::AddEdge(id, bin, None) | Change::RemoveEdge(id, bin) if Bin::is_label(bin) => {
            (id, change.clone())
        }
        Change::AddEdge(..) | Change::RemoveEdge(..) => {
            return Err(
                "these are records, whose edges come from their keys; add or remove a key".into()
            );
        }
    };
    if Bin::is_label(id) {
        return Err("an id cannot start with U+10FFFF".into());
    }
    Ok(of_table)
}

/// What a batch has done.
pub(super) struct Followed {
    pub(super) differences: Differences,
    /// The solution from now on, if the batch has changed any priority.
    pub(super) reordered: Option<Solution>,
}

pub(super) fn follow(
    solution: &Solution,
    records: &Records,
    finder: &mut Finder,
    staging: &Staging,
) -> Result<Followed, Error> {
    let tables = [staging.before(), staging.after()];
    let reach = Reach::of(&staging.patch, &tables, records.sharing())?;
    let reordered = reorder(solution, &tables[1], records.sharing(), &reach.reprioritised)?;

    let vertices = records.table().vertex_list().filter(|_| records.table().fetcher().is_none());
    let solving = vertices.map(|list| list.vertex_count()).transpose()?;
    let is_far =
        |vertices: u64| reach.reads > READS_ALWAYS_FOLLOWED.max(vertices * READS_PER_SOLVED_VERTEX);
    if solving.is_some_and(|vertices| finder.way == Way::Whole || is_far(vertices)) {
        let differences =
            by_full_runs([solution, reordered.as_ref().unwrap_or(solution)], staging)?;
        return Ok(Followed { differences, reordered });
    }

    let [old, new] = tables.map(|table| records.over(Arc::new(table)));
    let Some(reordered) = reordered else {
        let differences = finder.between(solution, [&old, &new], &reach.touched, &reach.coming)?;
        return Ok(Followed { differences, reordered: None });
    };
    // One transition has one order. But when a record has no neighbours, its place in the order
    // changes no answer. So the records that move are first cut off, and then joined again.
    let mut cut = reach.reprioritised.clone();
    for &record in &reach.reprioritised {
        old.neighbors(record, &mut cut)?;
    }
    let cut = distinct(cut);
    let middle = Isolated { graph: &old, vertices: reach.reprioritised.iter().copied().collect() };
    let first = finder.between(solution, [&old, &middle], &cut, &HashMap::new())?;
    let touched = distinct([cut, reach.touched].concat());
    let mut finder =
        Finder::new(&reordered).ok_or_else(|| InquiryError::unsupported("cannot be followed"))?;
    let second = finder.between(&reordered, [&middle, &new], &touched, &reach.coming)?;
    Ok(Followed { differences: in_sequence(first, second), reordered: Some(reordered) })
}

/// The records that a patch of the table bears on.
#[derive(Default)]
struct Reach {
    /// Those whose lists may differ, and those that come or go.
    touched: Vec<Vertex>,
    /// For each that comes or goes, whether it is there afterwards.
    coming: HashMap<Vertex, bool>,
    reprioritised: Vec<Vertex>,
    /// About how many entries the lists of the touched records have.
    reads: u64,
}

impl Reach {
    fn of(patch: &Patch, tables: &[State; 2], sharing: &Sharing) -> Result<Self, GraphError> {
        let mut reach = Self::default();
        let is_record = |v| Ok::<_, GraphError>(tables[1].side(v)? == Side::Ball);
        let mut keys = HashSet::new();
        for ([u, v], _) in patch.edges() {
            let [record, bin] = if is_record(u)? { [u, v] } else { [v, u] };
            reach.touched.push(record);
            match Bin::parse(&label::of(&tables[1], bin)?) {
                Some(Bin::Priority(_)) => reach.reprioritised.push(record),
                _ => _ = keys.insert(bin),
            }
        }
        // This takes in all records of a key that crosses the limit, from the side where it counts.
        for key in keys {
            for table in tables {
                let size = table.degree(key)?;
                if sharing.counts(size) {
                    table.neighbors(key, &mut reach.touched)?;
                    reach.reads = reach.reads.saturating_add(size.saturating_mul(size));
                }
            }
        }
        for (&v, &is_there) in &patch.vertices {
            if is_record(v)? {
                reach.touched.push(v);
                reach.coming.insert(v, is_there);
            }
        }
        reach.touched = distinct(reach.touched);
        reach.reprioritised = distinct(reach.reprioritised);
        Ok(reach)
    }
}

fn distinct(mut vertices: Vec<Vertex>) -> Vec<Vertex> {
    vertices.sort_unstable();
    vertices.dedup();
    vertices
}

/// The solution with the priorities that `table` gives the records `moved`, unless nothing goes by them.
fn reorder(
    solution: &Solution,
    table: &State,
    sharing: &Sharing,
    moved: &[Vertex],
) -> Result<Option<Solution>, Error> {
    let Order::Priority(old) = solution.ranking().order() else { return Ok(None) };
    if moved.is_empty() || !solution.has_priorities_of_graph() {
        return Ok(None);
    }
    let mut rows = Vec::new();
    let mut bins = Vec::new();
    for &record in moved {
        let mut earliest = NO_PRIORITY;
        table.neighbors(record, &mut bins)?;
        for bin in bins.drain(..) {
            if let Some(Bin::Priority(number)) = Bin::parse(&label::of(table, bin)?) {
                earliest = earliest.min(if sharing.descending { -number } else { number });
            }
        }
        rows.push((record, earliest));
    }
    solution
        .with_priorities_of_graph(Priorities::with_default(old.iter().chain(rows), NO_PRIORITY)?)
        .map(Some)
}

/// The differences over two steps.
fn in_sequence(first: Differences, second: Differences) -> Differences {
    let either_way = |subject| match subject {
        Query::Edge(u, v) => Query::Edge(u.min(v), u.max(v)),
        vertex => vertex,
    };
    let mut all: HashMap<_, _> =
        first.into_iter().map(|(subject, both)| (either_way(subject), both)).collect();
    for (subject, [middle, after]) in second {
        let both = all.entry(either_way(subject)).or_insert([middle, after]);
        both[1] = after;
    }
    all.into_iter()
        .filter(|(_, [before, after])| before != after || *after == Outcome::Unknown)
        .collect()
}

/// Solves the graph before and after the batch, each under its own order, and compares the answers.
fn by_full_runs(solutions: [&Solution; 2], staging: &Staging) -> Result<Differences, Error> {
    let before = staging.done.clone();
    let mut after = before.clone();
    staging.preview(&mut after)?;
    let base = solutions[0].graph();
    let old = solutions[0].on(changed(base, Arc::new(before))).solve()?;
    let new = solutions[1].on(changed(base, Arc::new(after))).solve()?;
    let gone =
        old.iter().map(|(subject, answer)| (subject, [Outcome::Known(answer), Outcome::Absent]));
    let come =
        new.iter().map(|(subject, answer)| (subject, [Outcome::Absent, Outcome::Known(answer)]));
    Ok(in_sequence(gone.collect(), come.collect()))
}
