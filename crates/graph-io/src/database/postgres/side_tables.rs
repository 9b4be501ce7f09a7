//! The table of vertices and the table of corrections, in PostgreSQL.

use lca_net::postgres::{Connection, Row};
use lca_net::{Deadline, Error};

use super::catalog::{self, Relation};
use super::column::Column;
use super::end::End;
use super::indexes;
use crate::database::names::{quoted_list, without_repeats};
use crate::database::session::SideTable;
use crate::database::side_tables::{CorrectionColumns, add_correction, split_vertices};
use crate::{CorrectionRow, ReadOptions};

pub(super) struct VertexTable {
    pub(super) relation: Relation,
    pub(super) id: End,
}

impl VertexTable {
    pub(super) fn find(
        connection: &mut Connection,
        given: &str,
        options: &ReadOptions,
        deadline: Deadline,
    ) -> Result<Self, Error> {
        let (table, columns) = split_vertices(given, options).map_err(Error::Address)?;
        let (relation, _) = catalog::describe(connection, Some(table), deadline)?;
        let positions = relation.names_of_columns().find_id("vertices", Some(columns));
        let id = end_of(&relation, &positions.map_err(Error::Address)?)?;
        Ok(Self { relation, id })
    }

    pub(super) fn describe(&self) -> SideTable {
        side_table(&self.relation, self.id.column_names())
    }

    /// The label of every row of a relation with these columns, as an edge that has no target.
    pub(super) fn scan_of(&self, relation: &str) -> String {
        format!("SELECT {}, NULL, NULL FROM {relation} AS edge", self.id.label())
    }

    /// What follows SELECT, to find the rows whose ids are in the parameters from number `first` on.
    pub(super) fn rows_among(&self, first: usize) -> String {
        format!("FROM {} AS edge WHERE {}", self.relation.full_name(), self.id.is_among(first))
    }

    /// A warning, if the server would read the whole table to find a vertex.
    pub(super) fn index_warning(&self) -> Option<String> {
        let Self { relation, id } = self;
        if !relation.holds_its_rows || relation.indexes.iter().any(|keys| indexes::serves(keys, id))
        {
            return None;
        }
        let table = relation.full_name();
        let columns = quoted_list(id.column_names());
        Some(format!(
            "an index is missing, so each request is a scan of all of {table}; run:\n  \
             CREATE INDEX CONCURRENTLY ON {table} ({columns});"
        ))
    }
}

pub(super) struct CorrectionsTable {
    pub(super) relation: Relation,
    labels: [End; 2],
    verdict: Column,
}

impl CorrectionsTable {
    pub(super) fn find(
        connection: &mut Connection,
        given: &str,
        edge_ends: &[End; 2],
        deadline: Deadline,
    ) -> Result<Self, Error> {
        let (relation, _) = catalog::describe(connection, Some(given), deadline)?;
        let edge_ends = edge_ends.each_ref().map(|end| end.column_names().collect());
        let columns = CorrectionColumns::choose(&relation.names_of_columns(), edge_ends);
        let CorrectionColumns { labels: [first, second], verdict } =
            columns.map_err(Error::Address)?;
        Ok(Self {
            labels: [end_of(&relation, &first)?, end_of(&relation, &second)?],
            verdict: relation.columns[verdict].clone(),
            relation,
        })
    }

    pub(super) fn describe(&self) -> SideTable {
        let of_labels = self.labels.iter().flat_map(End::column_names);
        side_table(&self.relation, of_labels.chain([self.verdict.name.as_str()]))
    }

    /// Both labels and the verdict of every row of a relation with these columns.
    pub(super) fn scan_of(&self, relation: &str) -> String {
        let [first, second] = self.labels.each_ref().map(End::label);
        format!("SELECT {first}, {second}, {}::text FROM {relation} AS edge", self.verdict.value())
    }

    pub(super) fn read(
        &self,
        connection: &mut Connection,
        deadline: Deadline,
    ) -> Result<Vec<CorrectionRow>, Error> {
        let query = self.scan_of(&self.relation.full_name());
        let mut rows = Vec::new();
        connection.stream(&[query.as_str().into()], deadline, |row| Self::add(&mut rows, row))?;
        Ok(rows)
    }

    /// Adds a row of a [scan](Self::scan_of).
    pub(super) fn add(rows: &mut Vec<CorrectionRow>, row: &Row) -> Result<(), Error> {
        let [first, second, verdict] = row.values()?;
        let labels = [first.map(String::from), second.map(String::from)];
        add_correction(rows, labels, verdict.unwrap_or_default()).map_err(Error::Address)
    }
}

fn end_of(relation: &Relation, positions: &[usize]) -> Result<End, Error> {
    End::new(positions.iter().map(|&at| &relation.columns[at]), "")
}

fn side_table<'a>(relation: &Relation, columns: impl Iterator<Item = &'a str>) -> SideTable {
    SideTable {
        schema: relation.schema.clone(),
        table: relation.name.clone(),
        columns: without_repeats(columns.map(String::from)),
    }
}
