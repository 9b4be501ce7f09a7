//! Finds the rows that hold any of some labels.
//!
//! SQL's equality is looser than that of labels: `'007'` may equal `7`, and `'a'` may equal `'A'`. It
//! is also stricter: a column with no declared type may hold both `7` and `'7'`, which are one label.
//! So a number is looked for in both forms, and each row that comes back is checked by its own key.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering::Relaxed;

use foldhash::fast::RandomState;
use hashbrown::HashMap;
use lca_vicinity::{Side, interrupt};

use super::concatenated;
use super::driver::{Connection, Value};
use super::edges::{EdgeTable, MOST_VALUES, VALUES_PER_COLUMN};
use super::end::Column;
use super::key::Key;
use super::sql::{self, BUSY, Fault};
use crate::database::ends::{SIDES, opposite};
use crate::{Error, join_label, split_label};

/// With fewer keys than this, a statement is too small for any trick to pay.
const MANY_KEYS: usize = 8;

/// An edge of one of the labels.
pub(super) struct Hit<'a> {
    /// The position of that label.
    pub(super) label: usize,
    /// The key at the other end, and the prefix that makes it a label.
    pub(super) other: Key<'a>,
    pub(super) other_prefix: &'static str,
    pub(super) weight: Value<'a>,
}

pub(super) type VisitEdge<'v> = &'v mut dyn FnMut(Hit) -> Result<(), Fault>;

/// Is given the key that a row was found by, the key at its other end if that is wanted, and its weight.
trait VisitRow: FnMut(Key, Option<Key>, Value) -> Result<ControlFlow<()>, Fault> {}
impl<F: FnMut(Key, Option<Key>, Value) -> Result<ControlFlow<()>, Fault>> VisitRow for F {}

/// Searches in one state of the table.
pub(super) struct Search<'a> {
    pub(super) table: &'a EdgeTable,
    pub(super) db: &'a dyn Connection,
    /// Whether the column of each end holds any text, once that has been asked.
    pub(super) has_text: &'a mut [Option<bool>; 2],
}

/// Which rows are looked for, and how much of each is read.
#[derive(Clone, Copy)]
struct Lookup {
    /// The end that holds the keys.
    end: usize,
    wants_other_end: bool,
}

impl Search<'_> {
    /// For each label, the side of the end that holds it, if one does. With `visit`, that is given
    /// every edge of each label, and no label may be repeated.
    pub(super) fn run(
        &mut self,
        labels: &[&str],
        mut visit: Option<VisitEdge>,
    ) -> Result<Vec<Option<Side>>, Fault> {
        let table = self.table;
        let mut sides = vec![None; labels.len()];
        for (end, side) in SIDES.into_iter().enumerate() {
            let mut wanted = Vec::with_capacity(labels.len());
            for (position, label) in labels.iter().enumerate() {
                // To know that a label exists, one end is enough. With sides, the other must lack it.
                let is_settled = sides[position].is_some() && visit.is_none() && !table.has_sides;
                let key = label.strip_prefix(table.ends[end].prefix).and_then(Key::of_text);
                if let Some(key) = key.filter(|_| !is_settled) {
                    wanted.push((key, position));
                }
            }
            for position in self.search_end(end, wanted, labels.len(), &mut visit)? {
                if table.has_sides && sides[position].is_some() {
                    return Err(Error::BothSides { label: labels[position].into() }.into());
                }
                sides[position].get_or_insert(side);
            }
        }
        if let Some(vertices) = &table.vertices {
            for (side, label) in sides.iter_mut().zip(labels) {
                if side.is_none() && vertices.holds(self.db, label)? {
                    *side = Some(SIDES[0]);
                }
            }
        }
        Ok(sides)
    }

    /// The positions of those labels that `end` holds. `wanted` has the key and position of each.
    fn search_end(
        &mut self,
        end: usize,
        mut wanted: Vec<(Key, usize)>,
        label_count: usize,
        visit: &mut Option<VisitEdge>,
    ) -> Result<Vec<usize>, Fault> {
        // In the order of an index, each of its pages is read once.
        wanted.sort_unstable_by_key(|&(key, _)| key);
        let mut keys: Vec<Key> = wanted.iter().map(|&(key, _)| key).collect();
        keys.dedup();
        // Of the positions of a label that is repeated, one stands for all.
        let positions: HashMap<Key, usize, RandomState> = wanted.iter().copied().collect();

        let lookup = Lookup { end, wants_other_end: visit.is_some() };
        let other_prefix = self.table.ends[opposite(end)].prefix;
        let is_joined = self.table.ends[end].only_column().is_none();
        // An id of several columns has a statement to itself.
        let is_one_row_enough = visit.is_none() && (keys.len() == 1 || is_joined);
        let mut is_found = vec![false; label_count];
        // The rows of a key mostly come together, so the last one saves a look in the map.
        let mut last: Option<(Key, usize)> = None;
        let mut visit_row = |key: Key, other: Option<Key>, weight: Value| {
            let label = match last {
                Some((known, label)) if known == key => label,
                _ => {
                    let Some((&known, &label)) = positions.get_key_value(&AnyLifetime(key)) else {
                        return Ok(ControlFlow::Continue(()));
                    };
                    last = Some((known, label));
                    label
                }
            };
            is_found[label] = true;
            if let (Some(visit), Some(other)) = (&mut *visit, other) {
                visit(Hit { label, other, other_prefix, weight })?;
            }
            Ok(if is_one_row_enough { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        };
        match self.table.ends[end].only_column() {
            Some(column) => self.look_up_in_one_column(lookup, column, &keys, &mut visit_row)?,
            None => self.look_up_joined(lookup, &keys, &mut visit_row)?,
        }
        let found = wanted.iter().filter(|(key, _)| is_found[positions[key]]);
        Ok(found.map(|&(_, position)| position).collect())
    }

    /// Looks for many keys with each statement.
    fn look_up_in_one_column(
        &mut self,
        lookup: Lookup,
        column: &Column,
        keys: &[Key],
        visit: &mut impl VisitRow,
    ) -> Result<(), Fault> {
        let table = self.table;
        let has_number = keys.iter().any(|key| matches!(key, Key::Integer(_)));
        let needs_both_forms = has_number && self.may_hold_text(lookup.end, column, keys.len())?;
        let needs_weights = lookup.wants_other_end && table.weight.is_some();
        for keys in keys.chunks(MOST_VALUES / VALUES_PER_COLUMN) {
            interrupt::poll()?;
            let mut numbers_as_text = Vec::new();
            for key in keys.iter().filter(|_| needs_both_forms) {
                if let Key::Integer(number) = key {
                    numbers_as_text.push(number.to_string());
                }
            }
            let mut values: Vec<Value> = keys.iter().map(|key| key.value()).collect();
            values.extend(numbers_as_text.iter().map(|text| Value::Text(text.as_bytes())));
            // Repeats of the last value fill the statement up.
            values.resize(values.len().next_power_of_two(), values[values.len() - 1]);

            let statements = table.lookups(lookup.end, values.len());
            if let Some(queries) = &statements.concatenated
                && keys.len() >= MANY_KEYS
                && !needs_weights
                && table.may_concatenate.load(Relaxed)
            {
                let query =
                    if lookup.wants_other_end { &queries.both_ends } else { &queries.own_end };
                if self.read_concatenated(query, &values, visit)? {
                    continue;
                }
                table.may_concatenate.store(false, Relaxed);
            }
            self.read_rows(lookup, &statements.rows, &values, visit)?;
        }
        Ok(())
    }

    /// Looks for one key with each statement, which can use any index on the end's columns.
    fn look_up_joined(
        &self,
        lookup: Lookup,
        keys: &[Key],
        visit: &mut impl VisitRow,
    ) -> Result<(), Fault> {
        let column_count = self.table.ends[lookup.end].columns.len();
        let query = &self.table.lookups(lookup.end, VALUES_PER_COLUMN).rows;
        for &key in keys {
            interrupt::poll()?;
            let Key::Text(joined) = key else { continue };
            let parts = split_label(joined);
            if parts.len() != column_count || join_label(&parts) != joined {
                continue;
            }
            let mut values = Vec::new();
            for part in &parts {
                values.push(Key::of_text(part).map_or(Value::Null, Key::value));
                values.push(Value::Text(part.as_bytes()));
            }
            // A row of `a:7` may also come for `A:7`, and must not be counted twice.
            let mut visit_own = |found: Key, other: Option<Key>, weight: Value| {
                if found == key {
                    visit(found, other, weight)
                } else {
                    Ok(ControlFlow::Continue(()))
                }
            };
            self.read_rows(lookup, query, &values, &mut visit_own)?;
        }
        Ok(())
    }

    fn read_rows(
        &self,
        lookup: Lookup,
        query: &str,
        values: &[Value],
        visit: &mut impl VisitRow,
    ) -> Result<(), Fault> {
        let own_end = &self.table.ends[lookup.end];
        let other_end = &self.table.ends[opposite(lookup.end)];
        let mut own_text = String::new();
        let mut other_text = String::new();
        sql::rows(self.db, query, values, |row| {
            let Some(key) = own_end.key(row, &mut own_text)? else {
                return Ok(ControlFlow::Continue(()));
            };
            let other =
                if lookup.wants_other_end { other_end.key(row, &mut other_text)? } else { None };
            visit(key, other, EdgeTable::weight_in(row))
        })
    }

    /// Whether the rows could be read that way. If not, none has been visited.
    fn read_concatenated(
        &self,
        query: &str,
        values: &[Value],
        visit: &mut impl VisitRow,
    ) -> Result<bool, Fault> {
        let mut is_read = false;
        let outcome = sql::rows(self.db, query, values, |row| {
            if let Some([keys, others]) = concatenated::split_row(row) {
                is_read = true;
                for (key, other) in keys.into_iter().zip(others) {
                    if let Some(key) = key {
                        // Only a search for one key breaks off, and that is never concatenated.
                        let _ = visit(key, other, Value::Null)?;
                    }
                }
            }
            Ok(ControlFlow::Continue(()))
        });
        match outcome {
            // The text may be too long, or not UTF-8. Any other failure will come again.
            Err(Fault::Sql(code, _)) if code != BUSY && !is_read => Ok(false),
            outcome => outcome.map(|()| is_read),
        }
    }

    /// Asking halves the values of a search in a column of numbers, and so pays for many keys.
    fn may_hold_text(
        &mut self,
        end: usize,
        column: &Column,
        key_count: usize,
    ) -> Result<bool, Fault> {
        if self.has_text[end].is_none()
            && key_count >= MANY_KEYS
            && let Some(query) = self.table.any_text(column)
        {
            self.has_text[end] = Some(!sql::collect(self.db, &query, &[], |_| ())?.is_empty());
        }
        Ok(self.has_text[end].unwrap_or(true))
    }
}

/// Lets a key that borrows from a row be looked up in a map whose keys live longer.
#[derive(Hash)]
struct AnyLifetime<'a>(Key<'a>);

impl hashbrown::Equivalent<Key<'_>> for AnyLifetime<'_> {
    fn equivalent(&self, key: &Key<'_>) -> bool {
        self.0 == *key
    }
}
