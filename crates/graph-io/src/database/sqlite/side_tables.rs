//! The table of vertices and the table of corrections, in SQLite.

use std::ops::ControlFlow;

use super::driver::{Connection, Value};
use super::end::End;
use super::key::Key;
use super::plan::Plan;
use super::schema::Relation;
use super::sql::{self, Fault, quote};
use crate::database::names::{quoted_list, without_repeats};
use crate::database::session::SideTable;
use crate::database::side_tables::{CorrectionColumns, add_correction, split_vertices};
use crate::formats::sink::Label;
use crate::{CorrectionRow, ReadOptions, split_label};

pub(super) struct VertexTable {
    table: String,
    id: End,
    /// Takes each part of an id twice: as a number if it is one, and as text.
    lookup: String,
}

impl VertexTable {
    pub(super) fn find(
        db: &dyn Connection,
        given: &str,
        options: &ReadOptions,
    ) -> Result<Self, Fault> {
        let (table, columns) = split_vertices(given, options).map_err(Fault::Content)?;
        let relation = Relation::find(db, Some(table))?;
        let positions = relation.names_of_columns().find_id("vertices", Some(columns));
        let id = end_of(db, &relation, &positions.map_err(Fault::Content)?, 0)?;
        let conditions =
            id.columns.iter().map(|column| format!("{} IN (?, ?)", column.comparable()));
        let lookup = format!(
            "{} WHERE {}",
            select(id.column_names(), &quote(&relation.name)),
            Vec::from_iter(conditions).join(" AND ")
        );
        Ok(Self { table: relation.name, id, lookup })
    }

    pub(super) fn describe(&self) -> SideTable {
        side_table(&self.table, self.id.column_names())
    }

    /// Gives `visit` the label of each row of the table, or of another `relation` with its columns.
    pub(super) fn scan(
        &self,
        db: &dyn Connection,
        relation: Option<&str>,
        visit: impl FnMut(Label) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let query = select(self.id.column_names(), relation.unwrap_or(&quote(&self.table)));
        self.labels(db, &query, &[], visit)
    }

    pub(super) fn holds(&self, db: &dyn Connection, label: &str) -> Result<bool, Fault> {
        let parts =
            if self.id.columns.len() == 1 { vec![label.into()] } else { split_label(label) };
        if parts.len() != self.id.columns.len() {
            return Ok(false);
        }
        let mut values = Vec::new();
        for part in &parts {
            values.push(Key::of_text(part).map_or(Value::Null, Key::value));
            values.push(Value::Text(part.as_bytes()));
        }
        // SQL's equality is looser than that of labels.
        let mut is_found = false;
        self.labels(db, &self.lookup, &values, |found| {
            is_found |= found == label.into();
            Ok(())
        })?;
        Ok(is_found)
    }

    fn labels(
        &self,
        db: &dyn Connection,
        query: &str,
        values: &[Value],
        mut visit: impl FnMut(Label) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let mut joined = String::new();
        let mut spare = String::new();
        sql::rows(db, query, values, |row| {
            if let Some(key) = self.id.key(row, &mut joined)? {
                visit(key.label("", &mut spare))?;
            }
            Ok(ControlFlow::Continue(()))
        })
    }

    /// A warning, if SQLite would read the whole table to find a vertex.
    pub(super) fn index_warning(&self, db: &dyn Connection) -> Result<Option<String>, Fault> {
        let table = quote(&self.table);
        let scan = Plan::of(db, &select(self.id.column_names(), &table), &[])?;
        let any_values = Vec::from_iter((0..).map(Value::Integer).take(2 * self.id.columns.len()));
        if !Plan::of(db, &self.lookup, &any_values)?.ignores_its_key(&scan) {
            return Ok(None);
        }
        let columns = quoted_list(self.id.column_names());
        Ok(Some(format!(
            "{table} has no index on {columns}, so finding a vertex with no edge scans it"
        )))
    }
}

pub(super) struct CorrectionsTable {
    table: String,
    labels: [End; 2],
    verdict: String,
}

impl CorrectionsTable {
    pub(super) fn find(
        db: &dyn Connection,
        given: &str,
        edge_ends: &[End; 2],
    ) -> Result<Self, Fault> {
        let relation = Relation::find(db, Some(given))?;
        let edge_ends = edge_ends.each_ref().map(|end| end.column_names().collect());
        let columns = CorrectionColumns::choose(&relation.names_of_columns(), edge_ends);
        let CorrectionColumns { labels: [first, second], verdict } =
            columns.map_err(Fault::Content)?;
        Ok(Self {
            labels: [
                end_of(db, &relation, &first, 0)?,
                end_of(db, &relation, &second, first.len())?,
            ],
            verdict: relation.columns[verdict].clone(),
            table: relation.name,
        })
    }

    fn column_names(&self) -> impl Iterator<Item = &str> {
        self.labels.iter().flat_map(End::column_names).chain([self.verdict.as_str()])
    }

    pub(super) fn describe(&self) -> SideTable {
        side_table(&self.table, self.column_names())
    }

    /// The rows of the table, or of another `relation` with its columns.
    pub(super) fn read(
        &self,
        db: &dyn Connection,
        relation: Option<&str>,
    ) -> Result<Vec<CorrectionRow>, Fault> {
        let query = select(self.column_names(), relation.unwrap_or(&quote(&self.table)));
        let mut rows = Vec::new();
        sql::rows(db, &query, &[], |row| {
            let label = |end: &End| {
                let mut joined = String::new();
                let key = end.key(row, &mut joined)?;
                Ok::<_, Fault>(key.map(|key| key.label("", &mut String::new()).to_string()))
            };
            let labels = [label(&self.labels[0])?, label(&self.labels[1])?];
            let verdict = row.last().map(sql::as_text).unwrap_or_default();
            add_correction(&mut rows, labels, &verdict).map_err(Fault::Content)?;
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(rows)
    }
}

/// The id in these columns, which start at `offset` in a row of a query.
fn end_of(
    db: &dyn Connection,
    relation: &Relation,
    positions: &[usize],
    offset: usize,
) -> Result<End, Fault> {
    End::new(db, &relation.name, positions.iter().map(|&at| &relation.columns[at]), "", offset)
}

fn select<'a>(columns: impl Iterator<Item = &'a str>, relation: &str) -> String {
    let columns = Vec::from_iter(columns.map(|name| format!("side.{}", quote(name))));
    format!("SELECT {} FROM {relation} AS side", columns.join(", "))
}

fn side_table<'a>(table: &str, columns: impl Iterator<Item = &'a str>) -> SideTable {
    let columns = without_repeats(columns.map(String::from));
    SideTable { schema: String::new(), table: table.into(), columns }
}
