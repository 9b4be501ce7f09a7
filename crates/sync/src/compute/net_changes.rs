//! What the logged changes come to, once those that cancel each other are left out.

use std::collections::{BTreeMap, BTreeSet};

use lca_algorithms::Side;
use lca_algorithms::follow::Change;
use lca_graph_io::session::{EdgeRow, Incident, Layout};
use lca_vicinity::records::Sharing;

use super::rows_graph::RowsGraph;
use crate::Error;
use crate::dialect::Moment;
use crate::input::Role;
use crate::storage::Storage;

/// What a row of each moment adds to the count of its kind.
const MOMENTS: [(Moment, i64); 2] = [(Moment::Before, -1), (Moment::After, 1)];

/// For each weight, given by its bits, a number of rows.
type RowCounts = BTreeMap<u64, i64>;

/// For each pair of ends, how many more rows of each weight the table has than before the batch.
pub(super) struct NetChanges(BTreeMap<[Option<String>; 2], RowCounts>);

impl NetChanges {
    pub(super) fn read(storage: &Storage) -> Result<Self, Error> {
        let mut net = BTreeMap::<_, RowCounts>::new();
        for (moment, sign) in MOMENTS {
            let rows = storage.dialect.changed_rows(Role::Edges, moment);
            for EdgeRow { mut ends, weight, .. } in storage.db.session().edges_in(&rows)? {
                if !storage.db.layout.has_sides {
                    ends.sort();
                }
                *net.entry(ends).or_default().entry(weight.to_bits()).or_default() += sign;
            }
        }
        if storage.db.layout.vertices.is_some() {
            // A row of that table is like an edge that has no other end.
            for (moment, sign) in MOMENTS {
                let rows = storage.dialect.changed_rows(Role::Vertices, moment);
                for label in storage.db.session().vertices_in(&rows)? {
                    let counts = net.entry([None, Some(label)]).or_default();
                    *counts.entry(Incident::UNWEIGHTED.to_bits()).or_default() += sign;
                }
            }
        }
        net.retain(|_, counts| counts.values().any(|&count| count != 0));
        Ok(Self(net))
    }

    /// Each label in a changed row, once.
    pub(super) fn labels(&self) -> Vec<&str> {
        let labels = self.0.keys().flatten().flatten().map(String::as_str);
        Vec::from_iter(BTreeSet::from_iter(labels))
    }

    /// Fails if the changes of a table of records need a full run.
    pub(super) fn require_keys_can_be_followed(&self, sharing: &Sharing) -> Result<(), Error> {
        if sharing.priority_column.is_some() {
            return Err(Error::Refused("an order needs the priorities of all records".into()));
        }
        // Only some records of an ignored key are read. Undoing more changes than that could take it
        // below the limit, where it never was.
        let mut changes = BTreeMap::<&str, usize>::new();
        for key in self.0.keys().filter_map(|[_, key]| key.as_deref()) {
            *changes.entry(key).or_default() += 1;
        }
        if changes.into_values().any(|count| count > Layout::RECORDS_BEYOND_LIMIT) {
            return Err(Error::Refused("too many records of one key have changed".into()));
        }
        Ok(())
    }

    /// Tells `graph` the sides of the labels whose last row has gone. Fails if a label has changed
    /// sides, which cannot be followed.
    pub(super) fn restore_sides(&self, graph: &RowsGraph) -> Result<(), Error> {
        for ends in self.0.keys() {
            for (label, side) in ends.iter().zip([Side::Ball, Side::Bin]) {
                if label.as_ref().is_some_and(|label| !graph.assume_side(label, side)) {
                    return Err(Error::Refused("a vertex has changed sides".into()));
                }
            }
        }
        Ok(())
    }

    /// The changes that lead from `graph`, which is the table now, back to the edges as they were.
    pub(super) fn undoing(&self, graph: &RowsGraph, layout: &Layout) -> Result<Vec<Change>, Error> {
        let mut changes = Vec::new();
        for (ends, added) in &self.0 {
            let [Some(u), Some(v)] = ends else { continue };
            if u == v {
                continue;
            }
            // Several rows may stand for one edge, and only some of them may have changed.
            let mut before = RowCounts::new();
            for weight in graph.weights_between(u, v)? {
                *before.entry(weight.to_bits()).or_default() += 1;
            }
            for (&weight, &count) in added {
                *before.entry(weight).or_default() -= count;
            }
            if before.values().any(|&count| count < 0) {
                return Err(Error::Refused("the log has rows that the table lacks".into()));
            }
            before.retain(|_, count| *count > 0);
            let weights = before.into_keys().map(f64::from_bits);
            changes.push(match weights.reduce(|a, b| layout.merge.of(a, b)) {
                Some(weight) => {
                    Change::AddEdge(u.clone(), v.clone(), layout.weight.is_some().then_some(weight))
                }
                None => Change::RemoveEdge(u.clone(), v.clone()),
            });
        }
        Ok(changes)
    }
}
