//! All the SQL: finds the user's table, and reads its rows as labels.

use std::borrow::Cow;
use std::ops::ControlFlow;

use lca_vicinity::{Side, interrupt};

use super::driver::{Connection, Value};
use super::plan::Plan;
use super::spec::{FORM, Spec};
use super::sql::{self, Fault, quote};
use crate::sink::Sink;
use crate::{Error, ReadOptions};

/// The sides that the source and the target column hold, and their prefixes.
const SIDES: [Side; 2] = [Side::Ball, Side::Bin];
const PREFIXES: [&str; 2] = ["r", "c"];
const ANY_KEY: [Value; 2] = [Value::Integer(0), Value::Integer(1)];

pub(super) struct Table {
    name: String,
    is_view: bool,
    columns: [String; 2],
    /// For each column, what makes it comparable if its collation is the application's own.
    collations: [&'static str; 2],
    /// For each column, the query for the rows that have a given key there.
    lookups: [String; 2],
    scan: String,
    pub(super) bipartite: bool,
    prefixed: bool,
}

impl Table {
    pub(super) fn find(
        db: &dyn Connection,
        spec: &Spec,
        options: &ReadOptions,
    ) -> Result<Self, Fault> {
        let tables = "SELECT name FROM sqlite_schema WHERE type IN ('table', 'view') \
                      AND name NOT GLOB 'sqlite_*' ORDER BY name";
        let name = choose("table", &spec.table, "table", &texts(db, tables, &[])?)?;
        let kind = texts(
            db,
            "SELECT type FROM sqlite_schema WHERE name = ?1",
            &[Value::Text(name.as_bytes())],
        )?;
        // Checked here, because SQLite reads a quoted name that is no column as a string.
        let all =
            texts(db, "SELECT name FROM pragma_table_xinfo(?1)", &[Value::Text(name.as_bytes())])?;
        let columns = [
            choose("source", &spec.source, "column", &all)?,
            choose("target", &spec.target, "column", &all)?,
        ];
        if columns[0] == columns[1] {
            return Err(Fault::Content("the source and the target are the same column".into()));
        }
        let ends = columns.each_ref().map(|column| format!("edge.{}", quote(column)));
        let scan = format!("SELECT {} FROM {} AS edge", ends.join(", "), quote(&name));
        // A column with no declared type may hold both 7 and '7'.
        let lookup =
            |end: usize, collation| format!("{scan} WHERE {}{collation} IN (?1, ?2)", ends[end]);
        // A stand-in for an unknown collation would search its indexes in the wrong order.
        let collation = |end| match Plan::of(db, &lookup(end, ""), &ANY_KEY) {
            Err(Fault::Sql(_, message)) if message.contains("collation") => Ok(" COLLATE BINARY"),
            plan => plan.map(|_| ""),
        };
        let collations = [collation(0)?, collation(1)?];
        Ok(Self {
            is_view: kind.iter().any(|kind| kind == "view"),
            lookups: [0, 1].map(|end| lookup(end, collations[end])),
            collations,
            name,
            columns,
            scan,
            bipartite: options.bipartite || options.prefix_sides,
            prefixed: options.prefix_sides,
        })
    }

    /// A warning, if SQLite would read every row to find a vertex.
    pub(super) fn index_warning(&self, db: &dyn Connection) -> Result<Option<String>, Fault> {
        let (mut statements, unkeyed) = (String::new(), Plan::of(db, &self.scan, &[])?);
        for end in 0..2 {
            if Plan::of(db, &self.lookups[end], &ANY_KEY)?.ignores_its_key(&unkeyed) {
                let suffix = if self.collations[end].is_empty() { "" } else { "_binary" };
                let index = quote(&format!("{}_by_{}{suffix}", self.name, self.columns[end]));
                let [first, second] =
                    [end, 1 - end].map(|end| quote(&self.columns[end]) + self.collations[end]);
                let table = quote(&self.name);
                statements += &format!("\n  CREATE INDEX {index} ON {table} ({first}, {second});");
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

    /// Gives `visit` the other end of each row that holds `text`, until it breaks off in each
    /// column. Returns the side of the column that holds `text`, or `None` if neither does.
    pub(super) fn rows_of(
        &self,
        db: &dyn Connection,
        text: &str,
        mut visit: impl FnMut(&str) -> Result<ControlFlow<()>, Error>,
    ) -> Result<Option<Side>, Fault> {
        let mut found = [false; 2];
        for end in 0..2 {
            let key = if self.prefixed { text.strip_prefix(PREFIXES[end]) } else { Some(text) };
            let Some(key) = key else { continue };
            let number = key.parse().map_or(Value::Null, Value::Integer);
            sql::rows(db, &self.lookups[end], &[Value::Text(key.as_bytes()), number], |row| {
                // SQL's equality is looser than that of labels: '007' may equal 7, and 'a' 'A'.
                if self.label(row, end)?.as_deref() != Some(text) {
                    return Ok(ControlFlow::Continue(()));
                }
                found[end] = true;
                let other = self.label(row, 1 - end)?;
                Ok(other.map_or(Ok(ControlFlow::Continue(())), |other| visit(&other))?)
            })?;
        }
        if self.bipartite && found == [true; 2] {
            return Err(Error::BothSides { label: text.into() }.into());
        }
        Ok(found.iter().position(|&found| found).map(|end| SIDES[end]))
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
        let mut done = 0u64;
        let side = |end: usize| self.bipartite.then_some(SIDES[end]);
        sql::rows(db, &self.scan, &[], |row| {
            match (self.label(row, 0)?.as_deref(), self.label(row, 1)?.as_deref()) {
                (Some(a), Some(b)) => sink.edge(a.into(), b.into())?,
                (Some(a), None) => sink.vertex(a.into(), side(0))?,
                (None, Some(b)) => sink.vertex(b.into(), side(1))?,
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

    /// The label at one end of a row, or `None` for NULL and for empty text.
    fn label<'r>(&self, row: &[Value<'r>], end: usize) -> Result<Option<Cow<'r, str>>, Fault> {
        let refuse = |what: &str| {
            let column = quote(&self.columns[end]);
            Fault::Content(format!(
                "the column {column} holds {what}; keys must be integers or text"
            ))
        };
        let key: Cow<str> = match row[end] {
            Value::Null | Value::Text([]) => return Ok(None),
            Value::Integer(number) => number.to_string().into(),
            Value::Text(bytes) => {
                str::from_utf8(bytes).map_err(|_| refuse("invalid UTF-8"))?.into()
            }
            // Data frames write an integer column that has gaps as REAL.
            Value::Real(real) if real.fract() == 0.0 && real.abs() < (1u64 << 53) as f64 => {
                (real as i64).to_string().into()
            }
            Value::Real(real) => return Err(refuse(&format!("the real number {real}"))),
            Value::Blob(_) => return Err(refuse("a blob")),
        };
        Ok(Some(if self.prefixed { [PREFIXES[end], &key].concat().into() } else { key }))
    }
}

fn texts(db: &dyn Connection, query: &str, values: &[Value]) -> Result<Vec<String>, Fault> {
    sql::collect(db, query, values, |row| sql::text(row, 0))
}

/// The database's own spelling of the name that `parameter` gave.
fn choose(
    parameter: &str,
    given: &Option<String>,
    kind: &str,
    names: &[String],
) -> Result<String, Fault> {
    let fault = match given {
        None => format!("`{parameter}` is missing (the form is '{FORM}', in quotes for a shell)"),
        Some(given) => match names.iter().find(|name| name.eq_ignore_ascii_case(given)) {
            Some(name) => return Ok(name.clone()),
            None => format!("there is no {kind} {}", quote(given)),
        },
    };
    let known = names.iter().map(|name| quote(name)).collect::<Vec<_>>().join(", ");
    Err(Fault::Content(match names {
        [] => format!("{fault}; the database is empty"),
        _ => format!("{fault}; the {kind}s are {known}"),
    }))
}
