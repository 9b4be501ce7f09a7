//! The rows that hold any of some labels.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering::Relaxed;

use foldhash::fast::RandomState;
use hashbrown::HashMap;
use lca_vicinity::{Side, interrupt};

use super::driver::{Connection, Value};
use super::key::Key;
use super::packed;
use super::sql::{self, BUSY, Fault};
use super::table::{MOST_VALUES, SIDES, Table};
use crate::Error;

/// With fewer keys than this, a statement is too small to be worth any preparation.
const MANY: usize = 8;

/// A row, seen from one of the labels.
pub(super) struct Hit<'a> {
    /// Which of the labels it holds.
    pub(super) label: usize,
    /// The column of the other end.
    pub(super) end: usize,
    pub(super) other: Key<'a>,
    pub(super) weight: Value<'a>,
}

pub(super) type Visit<'v> = &'v mut dyn FnMut(Hit) -> Result<(), Fault>;

/// Searches in one state of the table.
pub(super) struct Search<'a> {
    pub(super) table: &'a Table,
    pub(super) db: &'a dyn Connection,
    /// Whether each column holds any text, once that has been asked.
    pub(super) has_text: &'a mut [Option<bool>; 2],
}

impl Search<'_> {
    /// The side of the column that holds each label, if one does. With `visit`, that is given every
    /// edge of each label, and no label may be repeated.
    pub(super) fn run(
        &mut self,
        labels: &[&str],
        mut visit: Option<Visit>,
    ) -> Result<Vec<Option<Side>>, Fault> {
        let (table, mut sides) = (self.table, vec![None; labels.len()]);
        for (end, side) in SIDES.into_iter().enumerate() {
            let key = |at: usize| Key::of_text(labels[at].strip_prefix(table.prefixes[end])?);
            let is_open = |&at: &usize| visit.is_some() || table.bipartite || sides[at].is_none();
            let mut wanted: Vec<_> =
                (0..labels.len()).filter(is_open).filter_map(|at| Some((key(at)?, at))).collect();
            // In the order of an index, each of its pages is read once.
            wanted.sort_unstable_by_key(|&(key, _)| key);
            let places: HashMap<_, _, RandomState> = wanted.iter().copied().collect();
            let (mut found, mut last) = (vec![false; labels.len()], None);
            let mut keys: Vec<_> = wanted.iter().map(|&(key, _)| key).collect();
            keys.dedup();
            let is_first_enough = visit.is_none() && keys.len() == 1;
            let wants_other = visit.is_some();
            self.rows(end, &keys, wants_other, &mut |key, other, weight| {
                // The rows of a key mostly come together.
                let label = match last {
                    Some((known, label)) if known == key => label,
                    _ => match places.get_key_value(&Borrowed(key)) {
                        Some((&known, &label)) => last.insert((known, label)).1,
                        // SQL's equality is looser: '007' may equal 7, and 'a' 'A'.
                        None => return Ok(ControlFlow::Continue(())),
                    },
                };
                found[label] = true;
                if let (Some(visit), Some(other)) = (&mut visit, other) {
                    visit(Hit { label, end: 1 - end, other, weight })?;
                }
                Ok(if is_first_enough { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
            })?;
            for &(_, at) in wanted.iter().filter(|(key, _)| found[places[key]]) {
                if table.bipartite && sides[at].is_some() {
                    return Err(Error::BothSides { label: labels[at].into() }.into());
                }
                sides[at].get_or_insert(side);
            }
        }
        Ok(sides)
    }

    /// Gives `visit` the key, the other end and the weight of each row that SQL finds.
    fn rows(
        &mut self,
        end: usize,
        keys: &[Key],
        wants_other: bool,
        visit: &mut impl FnMut(Key, Option<Key>, Value) -> Result<ControlFlow<()>, Fault>,
    ) -> Result<(), Fault> {
        let (table, db) = (self.table, self.db);
        // A column with no declared type may hold both 7 and '7'.
        let is_integer = |key: &Key| matches!(key, Key::Integer(_));
        let both = keys.iter().any(is_integer) && self.may_hold_text(end, keys.len())?;
        for keys in keys.chunks(MOST_VALUES / 2) {
            interrupt::poll()?;
            let numeral = |key: &Key| match key {
                Key::Integer(number) if both => Some(number.to_string()),
                _ => None,
            };
            let numerals: Vec<_> = keys.iter().filter_map(numeral).collect();
            let mut values: Vec<_> = keys.iter().map(|key| key.value()).collect();
            values.extend(numerals.iter().map(|text| Value::Text(text.as_bytes())));
            values.resize(values.len().next_power_of_two(), values[values.len() - 1]);
            let statements = table.lookups(end, values.len());
            let packs = keys.len() >= MANY && !(wants_other && table.weight.is_some());
            if packs && table.packs.load(Relaxed) {
                let query = if wants_other { &statements.packed } else { &statements.packed_keys };
                if unpack(db, query, &values, visit)? {
                    continue;
                }
                table.packs.store(false, Relaxed);
            }
            sql::rows(db, &statements.rows, &values, |row| {
                let Some(key) = table.key(row, end)? else { return Ok(ControlFlow::Continue(())) };
                let other = if wants_other { table.key(row, 1 - end)? } else { None };
                visit(key, other, row.get(2).copied().unwrap_or(Value::Null))
            })?;
        }
        Ok(())
    }

    fn may_hold_text(&mut self, end: usize, keys: usize) -> Result<bool, Fault> {
        if self.has_text[end].is_none()
            && keys >= MANY
            && let Some(query) = self.table.any_text(end)
        {
            self.has_text[end] = Some(!sql::collect(self.db, &query, &[], |_| ())?.is_empty());
        }
        Ok(self.has_text[end].unwrap_or(true))
    }
}

/// Whether the rows could be read packed. If not, none has been visited.
fn unpack(
    db: &dyn Connection,
    query: &str,
    values: &[Value],
    visit: &mut impl FnMut(Key, Option<Key>, Value) -> Result<ControlFlow<()>, Fault>,
) -> Result<bool, Fault> {
    let mut is_read = false;
    let outcome = sql::rows(db, query, values, |row| {
        if let Some([keys, others]) = packed::rows(row) {
            is_read = true;
            for (key, other) in keys.into_iter().zip(others) {
                key.map(|key| visit(key, other, Value::Null)).transpose()?;
            }
        }
        Ok(ControlFlow::Continue(()))
    });
    match outcome {
        // The text may be too long, or no UTF-8. Any other failure will come again.
        Err(Fault::Sql(code, _)) if code != BUSY && !is_read => Ok(false),
        outcome => outcome.map(|()| is_read),
    }
}

/// Finds a key of another lifetime in a map.
#[derive(Hash)]
struct Borrowed<'a>(Key<'a>);

impl hashbrown::Equivalent<Key<'_>> for Borrowed<'_> {
    fn equivalent(&self, key: &Key<'_>) -> bool {
        self.0 == *key
    }
}
