//! One state of the table.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use hashbrown::{HashMap, HashSet};
use lca_vicinity::{GraphError, Lists, Side, Vertex, VertexList, Wanted};

use super::database::Database;
use super::encoding;
use super::queries::Tag;
use super::server::{Transaction, statement};
use crate::Error;
use crate::database::ends::{SIDES, opposite};
use crate::database::listing::Listing;
use crate::source::origin::View;

/// The lists that one inquiry starts with: of its vertex, or of both ends of its edge.
const FIRST_LISTS_OF_ONE_INQUIRY: usize = 2;

pub(super) struct Snapshot {
    database: Arc<Database>,
    state: Mutex<State>,
    /// The whole table. Once this is here it serves everything, and the transaction is over.
    listing: OnceLock<Listing>,
}

#[derive(Default)]
struct State {
    transaction: Transaction,
    /// The side of each vertex that has been seen, if the graph has sides.
    sides: HashMap<Vertex, Side>,
}

/// What one request brought.
#[derive(Default)]
struct Fetched {
    entries: Vec<Entry>,
    degrees: Vec<(Vertex, u64)>,
}

/// A row, as one of its ends sees it.
struct Entry {
    own: Vertex,
    /// The same as `own`, if the other end is NULL.
    other: Vertex,
    weight: Option<f64>,
    /// Which end `own` is.
    end: usize,
}

impl Snapshot {
    pub(super) fn new(database: Arc<Database>) -> Self {
        Self { database, state: Mutex::default(), listing: OnceLock::new() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn label(&self, v: Vertex) -> Result<String, GraphError> {
        let mut text = String::new();
        self.database.handles.label(v, &mut text)?;
        Ok(text)
    }

    fn arrays(&self, vertices: &[Vertex]) -> Vec<String> {
        // A handle that was never given out has no label, and so no rows.
        let labels: Vec<_> = vertices.iter().filter_map(|&v| self.label(v).ok()).collect();
        self.database.queries.arrays(&labels)
    }

    /// Notes that `v` is at this end of a row. In a graph with sides it must never be at the other.
    fn note_side(&self, state: &mut State, v: Vertex, end: usize) -> Result<(), GraphError> {
        if !self.database.facts.has_sides {
            return Ok(());
        }
        match state.sides.insert(v, SIDES[end]) {
            Some(earlier) if earlier != SIDES[end] => {
                Err(GraphError::backend(Error::BothSides { label: self.label(v)? }))
            }
            _ => Ok(()),
        }
    }

    fn request(&self, state: &mut State, wanted: &Wanted) -> Result<Fetched, GraphError> {
        let database = &*self.database;
        // A lone inquiry is sure to go on to some of its neighbours, so their lists come along. Not
        // without an index, since each would then cost a scan.
        let is_lone_inquiry = matches!(state.transaction, Transaction::Unstarted)
            && wanted.lists.len() <= FIRST_LISTS_OF_ONE_INQUIRY;
        let sql = match &database.queries.lists_and_nearby {
            Some(sql) if is_lone_inquiry && database.is_indexed => sql,
            _ => &database.queries.lists,
        };
        let arrays = [self.arrays(&wanted.lists), self.arrays(&wanted.degrees)].concat();

        // SQL's equality is looser than that of labels: `007` brings some of the rows of `7`. So a
        // row counts only if its own label was asked for.
        let wanted_lists: HashSet<&Vertex> = wanted.lists.iter().collect();
        let wanted_degrees: HashSet<&Vertex> = wanted.degrees.iter().collect();
        let statements = [statement(sql, &arrays)];
        database.server.query(&mut state.transaction, &statements, |fetched: &mut Fetched, row| {
            let [tag, label, other, number] = row.values()?;
            let (Some(tag), Some(label)) = (Tag::parse(tag), label) else { return Ok(()) };
            let own = database.handles.handle(label.into())?;
            match tag {
                Tag::Degree => {
                    let degree = other.and_then(|degree| degree.parse().ok());
                    if let Some(degree) = degree.filter(|_| wanted_degrees.contains(&own)) {
                        fetched.degrees.push((own, degree));
                    }
                }
                Tag::Asked { .. } if !wanted_lists.contains(&own) => {}
                Tag::Asked { end } | Tag::Nearby { end } => {
                    let mut entry = Entry { own, other: own, weight: None, end };
                    if let Some(other) = other {
                        entry.weight = database.weight([label, other], number)?;
                        entry.other = database.handles.handle(other.into())?;
                    }
                    fetched.entries.push(entry);
                }
            }
            Ok(())
        })
    }

    /// Puts the list of one vertex. `entries` are all its rows, sorted by their other end.
    fn put_list(
        &self,
        state: &mut State,
        entries: &[Entry],
        out: &mut Lists,
    ) -> Result<(), GraphError> {
        let v = entries[0].own;
        for entry in entries {
            self.note_side(state, v, entry.end)?;
        }
        let merge = self.database.facts.merge;
        let mut neighbors = Vec::new();
        let mut weights = Vec::new();
        for repeats in entries.chunk_by(|a, b| a.other == b.other) {
            let Entry { other, end, .. } = repeats[0];
            if other == v {
                continue;
            }
            self.note_side(state, other, opposite(end))?;
            neighbors.push(other);
            let all_weights = repeats.iter().filter_map(|entry| entry.weight);
            if let Some(weight) = all_weights.reduce(|a, b| merge.of(a, b)) {
                weights.push(weight);
            }
        }
        out.put(v, &neighbors, &weights);
        Ok(())
    }

    fn listing(&self) -> Result<&Listing, GraphError> {
        // The lock comes first, so that only one thread scans.
        let mut state = self.state();
        if let Some(listing) = self.listing.get() {
            return Ok(listing);
        }
        let mut builder = self.database.builder();
        let scanned = self.database.scan(&mut state.transaction, &mut builder, &|_, _| ());
        let graph = scanned.and_then(|()| builder.build()).map_err(Error::into_graph_error)?;
        let listing = Listing::new(graph, &self.database.handles)?;
        Ok(self.listing.get_or_init(|| listing))
    }
}

fn fetch_from_listing(
    listing: &Listing,
    wanted: &Wanted,
    out: &mut Lists,
) -> Result<(), GraphError> {
    for &v in wanted.lists.iter().chain(&wanted.degrees) {
        let mut neighbors = Vec::new();
        let mut weights = Vec::new();
        match listing.neighbors(v, &mut neighbors, Some(&mut weights)) {
            Ok(()) => out.put(v, &neighbors, &weights),
            Err(GraphError::NoSuchVertex(_)) => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

impl View for Snapshot {
    fn fetch(&self, wanted: &Wanted, out: &mut Lists) -> Result<(), GraphError> {
        if let Some(listing) = self.listing.get() {
            return fetch_from_listing(listing, wanted, out);
        }
        let state = &mut *self.state();
        let Fetched { mut entries, degrees } = self.request(state, wanted)?;
        out.add_round_trips(1);
        for (v, degree) in degrees {
            out.put_degree(v, degree);
        }
        entries.sort_unstable_by_key(|entry| (entry.own, entry.other));
        for entries in entries.chunk_by(|a, b| a.own == b.own) {
            self.put_list(state, entries, out)?;
        }
        Ok(())
    }

    fn find_all(&self, labels: &[&str]) -> Result<Vec<Option<Vertex>>, GraphError> {
        if let Some(listing) = self.listing.get() {
            return labels.iter().map(|label| listing.find(label)).collect();
        }
        let database = &*self.database;
        let state = &mut *self.state();
        let storable = encoding::storable(
            &database.server,
            &database.queries.settings,
            &mut state.transaction,
            labels,
        )?;
        let arrays = database.queries.arrays(&storable);
        let statements = [statement(&database.queries.present, &arrays)];
        let present = database.server.query(
            &mut state.transaction,
            &statements,
            |present: &mut Vec<_>, row| {
                let [tag, label] = row.values()?;
                if let (Some(Tag::Asked { end }), Some(label)) = (Tag::parse(tag), label) {
                    present.push((label.to_owned(), end));
                }
                Ok(())
            },
        )?;
        let mut found = HashMap::new();
        for (label, end) in &present {
            let v = database.handles.handle(label.into())?;
            self.note_side(state, v, *end)?;
            found.insert(label.as_str(), v);
        }
        Ok(labels.iter().map(|label| found.get(label).copied()).collect())
    }

    fn side(&self, v: Vertex) -> Result<Side, GraphError> {
        if let Some(listing) = self.listing.get() {
            return listing.side(v);
        }
        if !self.state().sides.contains_key(&v) {
            // Finding a vertex notes its side.
            self.find_all(&[&self.label(v)?])?;
        }
        self.state().sides.get(&v).copied().ok_or(GraphError::NoSuchVertex(v))
    }
}

impl VertexList for Snapshot {
    fn vertex_count(&self) -> Result<u64, GraphError> {
        Ok(self.listing()?.len())
    }

    fn vertex_at(&self, index: u64) -> Result<Vertex, GraphError> {
        self.listing()?.vertex_at(index)
    }
}

impl Drop for Snapshot {
    fn drop(&mut self) {
        self.database.server.end(&mut self.state().transaction);
    }
}
