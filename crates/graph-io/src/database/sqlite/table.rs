//! The statements on the user's table, and what its rows mean.

use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;

use lca_vicinity::{Side, interrupt};

use super::driver::{Connection, Value};
use super::key::Key;
use super::packed;
use super::plan::Plan;
use super::schema::Schema;
use super::sql::{self, Fault, quote};
use crate::formats::sink::{Label, Sink};
use crate::{Merge, ReadOptions, weight};

/// The sides that the source and the target column hold.
pub(super) const SIDES: [Side; 2] = [Side::Ball, Side::Bin];
/// The most values in a look-up. There is a statement for each power of two up to this.
pub(super) const MOST_VALUES: usize = 512;
const SIZES: usize = MOST_VALUES.ilog2() as usize + 1;
const ANY_KEY: [Value; 2] = [Value::Integer(0), Value::Integer(1)];

pub(super) struct Table {
    pub(super) name: String,
    is_view: bool,
    pub(super) columns: [String; 2],
    /// For each column, what makes it comparable if its collation is the application's own.
    collations: [&'static str; 2],
    lookups: Box<[[OnceLock<Lookups>; SIZES]; 2]>,
    pub(super) weight: Option<String>,
    pub(super) merge: Merge,
    pub(super) bipartite: bool,
    pub(super) prefixes: [&'static str; 2],
    /// False once some rows could not be read [`packed`].
    pub(super) packs: AtomicBool,
}

/// The ways to ask for the rows that have one of some values in one column.
pub(super) struct Lookups {
    pub(super) rows: String,
    pub(super) packed: String,
    /// With NULL for every other end.
    pub(super) packed_keys: String,
}

impl Table {
    pub(super) fn new(
        db: &dyn Connection,
        schema: Schema,
        options: &ReadOptions,
    ) -> Result<Self, Fault> {
        let mut table = Self {
            name: schema.table,
            is_view: schema.is_view,
            columns: schema.ends,
            collations: [""; 2],
            lookups: Default::default(),
            weight: schema.weight,
            merge: options.merge.unwrap_or_default(),
            bipartite: options.bipartite || options.prefix_sides,
            prefixes: if options.prefix_sides { ["r", "c"] } else { [""; 2] },
            packs: true.into(),
        };
        for end in 0..2 {
            // A stand-in for an unknown collation would search its indexes in the wrong order.
            table.collations[end] = match Plan::of(db, &table.write_lookups(end, 2).rows, &ANY_KEY)
            {
                Err(Fault::Sql(_, message)) if message.contains("collation") => " COLLATE BINARY",
                plan => plan.map(|_| "")?,
            };
        }
        Ok(table)
    }

    /// For this many values, a power of two.
    pub(super) fn lookups(&self, end: usize, values: usize) -> &Lookups {
        self.lookups[end][values.ilog2() as usize].get_or_init(|| self.write_lookups(end, values))
    }

    fn write_lookups(&self, end: usize, values: usize) -> Lookups {
        let (key, other) = (self.comparable(end), self.comparable(1 - end));
        let condition = format!("WHERE {key} IN ({})", vec!["?"; values].join(","));
        let pack = |other| format!("{} {condition}", self.select(&packed::columns(&key, other)));
        Lookups {
            rows: format!("{} {condition}", self.scan()),
            packed: pack(&other),
            packed_keys: pack("NULL"),
        }
    }

    /// A query for any one row with text in a column. Text sorts after numbers, so an index finds
    /// it at once; behind a view there is no telling.
    pub(super) fn any_text(&self, end: usize) -> Option<String> {
        let query = format!("{} WHERE {} >= '' LIMIT 1", self.select("1"), self.comparable(end));
        (!self.is_view).then_some(query)
    }

    fn scan(&self) -> String {
        self.scan_of(&quote(&self.name))
    }

    /// A query for both ends and the weight of each row of `relation`.
    pub(super) fn scan_of(&self, relation: &str) -> String {
        let columns = self.columns.iter().chain(&self.weight);
        let columns = Vec::from_iter(columns.map(|it| format!("edge.{}", quote(it)))).join(", ");
        format!("SELECT {columns} FROM {relation} AS edge")
    }

    fn select(&self, what: &str) -> String {
        format!("SELECT {what} FROM {} AS edge", quote(&self.name))
    }

    fn comparable(&self, end: usize) -> String {
        format!("edge.{}{}", quote(&self.columns[end]), self.collations[end])
    }

    /// A warning, if SQLite would read every row to find a vertex.
    pub(super) fn index_warning(&self, db: &dyn Connection) -> Result<Option<String>, Fault> {
        let (mut statements, unkeyed) = (String::new(), Plan::of(db, &self.scan(), &[])?);
        for end in 0..2 {
            if Plan::of(db, &self.lookups(end, 2).rows, &ANY_KEY)?.ignores_its_key(&unkeyed) {
                let suffix = if self.collations[end].is_empty() { "" } else { "_binary" };
                let index = quote(&format!("{}_by_{}{suffix}", self.name, self.columns[end]));
                let ends =
                    [end, 1 - end].map(|end| quote(&self.columns[end]) + self.collations[end]);
                let columns =
                    Vec::from_iter(ends.into_iter().chain(self.weight.as_deref().map(quote)));
                let (table, columns) = (quote(&self.name), columns.join(", "));
                statements += &format!("\n  CREATE INDEX {index} ON {table} ({columns});");
            }
        }
        if statements.is_empty() {
            return Ok(None);
        }
        let advice = match self.is_view {
            true => "index both key columns in the tables behind this view".into(),
            false => format!("run:{statements}"),
        };
        let name = quote(&self.name);
        Ok(Some(format!("an index is missing, so each list is a scan of all of {name}; {advice}")))
    }

    /// Sends every row to `sink`, telling `progress` now and then how many have gone.
    pub(super) fn stream(
        &self,
        db: &dyn Connection,
        sink: &mut dyn Sink,
        progress: impl Fn(u64),
    ) -> Result<(), Fault> {
        if self.bipartite {
            sink.bipartite();
        }
        if self.weight.is_some() {
            sink.weighted();
        }
        let (mut done, mut first, mut second) = (0u64, String::new(), String::new());
        let side = |end: usize| self.bipartite.then_some(SIDES[end]);
        sql::rows(db, &self.scan(), &[], |row| {
            let a = self.key(row, 0)?.map(|key| key.label(self.prefixes[0], &mut first));
            match (a, self.key(row, 1)?.map(|key| key.label(self.prefixes[1], &mut second))) {
                // A self loop is dropped, so its weight does not matter.
                (Some(a), Some(b)) if a == b && !self.bipartite => sink.vertex(a, None)?,
                (Some(a), Some(b)) => match self.weigh(row[row.len() - 1], || [a, b])? {
                    Some(weight) => sink.weighted_edge(a, b, weight)?,
                    None => sink.edge(a, b)?,
                },
                (Some(a), None) => sink.vertex(a, side(0))?,
                (None, Some(b)) => sink.vertex(b, side(1))?,
                (None, None) => {}
            }
            if done.is_multiple_of(1 << 16) {
                progress(done);
            }
            done += 1;
            interrupt::poll_at(done)?;
            Ok(ControlFlow::Continue(()))
        })
    }

    /// The key at one end of a row, or `None` for NULL and for empty text.
    #[inline]
    pub(super) fn key<'r>(&self, row: &[Value<'r>], end: usize) -> Result<Option<Key<'r>>, Fault> {
        Key::of_value(row[end]).map_err(|what| {
            let column = quote(&self.columns[end]);
            Fault::Content(format!(
                "the column {column} holds {what}; keys must be integers or text"
            ))
        })
    }

    /// The weight of the edge between `ends`, if the table has weights.
    #[inline]
    pub(super) fn weigh<'a>(
        &self,
        value: Value,
        ends: impl FnOnce() -> [Label<'a>; 2],
    ) -> Result<Option<f64>, Fault> {
        let Some(column) = &self.weight else { return Ok(None) };
        let what = match value {
            Value::Integer(number) => return Ok(Some(number as f64)),
            Value::Real(real) if real.is_finite() => return Ok(weight::checked(real)),
            Value::Real(_) => "infinity".into(),
            Value::Null => "NULL, which is also how SQLite stores NaN".into(),
            Value::Text(text) => {
                format!("the text {:?}", String::from_utf8_lossy(&text[..text.len().min(40)]))
            }
            Value::Blob(_) => "a blob".into(),
        };
        let ([a, b], column) = (ends().map(|end| end.to_string()), quote(column));
        Err(Fault::Content(format!(
            "for the edge between {a:?} and {b:?}, the column {column} holds {what}; a weight must \
             be a finite number, so cast it or leave such rows out in a view"
        )))
    }
}
