//! One state of the table.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use hashbrown::{HashMap, HashSet};
use lca_net::postgres::Statement;
use lca_vicinity::{GraphError, Lists, Side, Vertex, VertexList, Wanted};

use super::database::{Database, SIDES, Transaction};
use super::table::{DEGREE, NEARBY};
use crate::Error;
use crate::database::listing::Listing;
use crate::source::origin::View;

pub(super) struct Snapshot {
    database: Arc<Database>,
    state: Mutex<State>,
    /// Once this is here it serves everything, and the transaction is over.
    listing: OnceLock<Listing>,
}

#[derive(Default)]
struct State {
    transaction: Transaction,
    sides: HashMap<Vertex, Side>,
}

#[derive(Default)]
struct Rows {
    entries: Vec<Entry>,
    degrees: Vec<(Vertex, u64)>,
}

/// A row, as one of its ends sees it.
struct Entry {
    own: Vertex,
    /// The same as `own`, if the other end is NULL.
    other: Vertex,
    weight: Option<f64>,
    column: usize,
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
        self.database.handles.label(v, &mut text).map(|()| text)
    }

    fn keys(&self, vertices: &[Vertex]) -> [String; 2] {
        let labels: Vec<_> = vertices.iter().filter_map(|&v| self.label(v).ok()).collect();
        self.database.table.keys(&labels)
    }

    fn note_side(&self, state: &mut State, v: Vertex, column: usize) -> Result<(), GraphError> {
        if self.database.facts.has_sides
            && state.sides.insert(v, SIDES[column]).is_some_and(|side| side != SIDES[column])
        {
            return Err(GraphError::backend(Error::BothSides { label: self.label(v)? }));
        }
        Ok(())
    }

    fn rows(&self, state: &mut State, wanted: &Wanted) -> Result<Rows, GraphError> {
        let (database, keys) =
            (&*self.database, [self.keys(&wanted.lists), self.keys(&wanted.degrees)]);
        let keys: Vec<_> = keys.iter().flatten().map(String::as_str).collect();
        // A lone inquiry is sure to go on to some of its neighbours. Without an index, each is a scan.
        let is_lone =
            matches!(state.transaction, Transaction::Unstarted) && wanted.lists.len() <= 2;
        let nearby = database.table.nearby.as_ref().filter(|_| is_lone && database.is_indexed);
        let statement = Statement::new(nearby.unwrap_or(&database.table.lists), &keys);
        // SQL's equality is looser than that of labels: `007` brings some of the rows of `7`.
        let [lists, counted] = [&wanted.lists, &wanted.degrees].map(HashSet::<&Vertex>::from_iter);
        database.query(&mut state.transaction, statement, |rows: &mut Rows, row| {
            let [Some(tag), Some(label), other, number] = row.values()? else { return Ok(()) };
            let Ok(tag) = tag.parse::<usize>() else { return Ok(()) };
            let (own, column) = (database.handles.handle(label.into())?, tag % 2);
            match other {
                _ if tag < NEARBY
                    && !if tag == DEGREE { &counted } else { &lists }.contains(&own) => {}
                _ if tag == DEGREE => {
                    rows.degrees.extend(other.and_then(|it| Some((own, it.parse().ok()?))))
                }
                None => rows.entries.push(Entry { own, other: own, weight: None, column }),
                Some(other) => {
                    let weight = database.weight([label, other], number)?;
                    let other = database.handles.handle(other.into())?;
                    rows.entries.push(Entry { own, other, weight, column });
                }
            }
            Ok(())
        })
    }

    fn listing(&self) -> Result<&Listing, GraphError> {
        let (database, mut state) = (&*self.database, self.state());
        if let Some(listing) = self.listing.get() {
            return Ok(listing);
        }
        let mut builder = database.builder();
        let scanned = database.scan(&mut state.transaction, &mut builder, &|_, _| ());
        let graph = scanned.and_then(|()| builder.build()).map_err(Error::into_graph_error)?;
        let listing = Listing::new(graph, &database.handles)?;
        Ok(self.listing.get_or_init(|| listing))
    }
}

impl View for Snapshot {
    fn fetch(&self, wanted: &Wanted, out: &mut Lists) -> Result<(), GraphError> {
        if let Some(listing) = self.listing.get() {
            for &v in wanted.lists.iter().chain(&wanted.degrees) {
                let (mut neighbors, mut weights) = (Vec::new(), Vec::new());
                match listing.neighbors(v, &mut neighbors, Some(&mut weights)) {
                    Err(GraphError::NoSuchVertex(_)) => {}
                    read => read.map(|()| out.put(v, &neighbors, &weights))?,
                }
            }
            return Ok(());
        }
        let state = &mut *self.state();
        let Rows { mut entries, degrees } = self.rows(state, wanted)?;
        out.add_round_trips(1);
        degrees.into_iter().for_each(|(v, degree)| out.put_degree(v, degree));
        entries.sort_unstable_by_key(|entry| (entry.own, entry.other));
        for list in entries.chunk_by(|a, b| a.own == b.own) {
            let (v, mut neighbors, mut weights) = (list[0].own, Vec::new(), Vec::new());
            list.iter().try_for_each(|entry| self.note_side(state, v, entry.column))?;
            for repeats in list.chunk_by(|a, b| a.other == b.other).filter(|it| it[0].other != v) {
                self.note_side(state, repeats[0].other, 1 - repeats[0].column)?;
                neighbors.push(repeats[0].other);
                let all = repeats.iter().filter_map(|entry| entry.weight);
                weights.extend(all.reduce(|a, b| self.database.facts.merge.of(a, b)));
            }
            out.put(v, &neighbors, &weights);
        }
        Ok(())
    }

    fn find_all(&self, labels: &[&str]) -> Result<Vec<Option<Vertex>>, GraphError> {
        if let Some(listing) = self.listing.get() {
            return labels.iter().map(|label| listing.find(label)).collect();
        }
        let (database, state) = (&*self.database, &mut *self.state());
        let [sources, targets] = database.table.keys(labels);
        let statement = Statement::new(&database.table.present, &[&sources, &targets]);
        let rows =
            database.query(&mut state.transaction, statement, |rows: &mut Vec<_>, row| {
                let [column, label] = row.values()?;
                rows.extend(
                    label.map(|label| (label.to_owned(), usize::from(column == Some("1")))),
                );
                Ok(())
            })?;
        let mut found = HashMap::new();
        for (label, column) in &rows {
            let v = database.handles.handle(label.into())?;
            self.note_side(state, v, *column)?;
            found.insert(label.as_str(), v);
        }
        Ok(labels.iter().map(|label| found.get(label).copied()).collect())
    }

    fn side(&self, v: Vertex) -> Result<Side, GraphError> {
        if let Some(listing) = self.listing.get() {
            return listing.side(v);
        }
        if !self.state().sides.contains_key(&v) {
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
        self.database.end(&mut self.state().transaction);
    }
}
