//! The table of answers: its columns, and the statements that read and write its rows.

use std::collections::BTreeSet;

use lca_graph_io::session::{Statement, quote};

use super::{Snapshot, Storage};
use crate::Error;
use crate::database::list;
use crate::dialect::Inspection;
use crate::difference::{Row, Subject};
use crate::names::{OwnTable, mark};

/// The name of the index that finds the members of a cluster, as a part of our names.
pub(super) const MEMBERS_INDEX: &str = "by_answer";

/// Which columns the table of answers has.
#[derive(Clone, Copy)]
pub(crate) struct Columns {
    pub(crate) about_edges: bool,
    pub(crate) has_ids: bool,
}

impl Columns {
    /// The columns that say what a row is about.
    pub(super) fn keys(self) -> &'static [&'static str] {
        if self.about_edges { &["source", "target"] } else { &["vertex"] }
    }

    pub(super) fn names(self) -> Vec<&'static str> {
        let mut names = [self.keys(), &["answer"]].concat();
        if self.has_ids {
            names.push("id");
        }
        names
    }

    /// Whether the stored rows are about the same kind of thing, so that they can be kept.
    pub(super) fn fit(self, schema: &Inspection) -> bool {
        schema.is_ours(OwnTable::Answers) && schema.has_column(OwnTable::Answers, self.keys()[0])
    }

    /// The tables that must be made or altered before rows with these columns can be written.
    pub(crate) fn missing_tables(self, schema: &Inspection) -> Vec<OwnTable> {
        let mut missing = Vec::new();
        let lacks_ids = self.has_ids && !schema.has_column(OwnTable::Answers, "id");
        if !self.fit(schema) || lacks_ids {
            missing.push(OwnTable::Answers);
        }
        for table in [OwnTable::Events, OwnTable::Counters] {
            if self.has_ids && !schema.is_ours(table) {
                missing.push(table);
            }
        }
        missing
    }
}

/// Which stored rows to read.
pub(crate) enum Selection<'a> {
    All,
    About(&'a [&'a Subject]),
    WithAnswer(&'a BTreeSet<&'a str>),
}

/// A [`Row`] as it is being read.
pub(crate) struct StoredRow<'a> {
    pub(crate) subject: &'a [&'a str],
    pub(crate) answer: &'a str,
    pub(crate) id: Option<i64>,
}

impl Storage {
    pub(crate) fn visit_answers(
        &self,
        snapshot: &Snapshot,
        selection: Selection,
        mut visit: impl FnMut(StoredRow),
    ) -> Result<(), Error> {
        let Snapshot { schema, columns, .. } = snapshot;
        if !columns.fit(schema) {
            return Ok(());
        }
        let has_ids = columns.has_ids && schema.has_column(OwnTable::Answers, "id");
        let names = Columns { has_ids, ..*columns }.names().join(", ");
        let query = format!("SELECT {names} FROM {}", self.names.of(OwnTable::Answers));
        let queries = match selection {
            Selection::All => vec![query.into()],
            Selection::About(subjects) => {
                let rows = Vec::from_iter(subjects.iter().map(|subject| labels(subject)));
                self.where_in(&query, columns.keys(), &rows)
            }
            Selection::WithAnswer(answers) => {
                let rows = Vec::from_iter(answers.iter().map(|&answer| vec![answer]));
                self.where_in(&query, &["answer"], &rows)
            }
        };
        let key_count = columns.keys().len();
        // One at a time: a server that is sending a long reply does not read a long request.
        for query in queries {
            self.db.session().run(&[query], &mut |values| {
                let (subject, rest) = values.split_at(key_count);
                let id = rest.get(1).and_then(|id| id.parse().ok());
                visit(StoredRow { subject, answer: rest[0], id });
            })?;
        }
        Ok(())
    }

    /// `statement`, for the rows whose `columns` hold one of `rows`.
    fn where_in(&self, statement: &str, columns: &[&str], rows: &[Vec<&str>]) -> Vec<Statement> {
        let given_columns = given_columns(columns.len());
        let columns = columns.join(", ");
        self.dialect.for_rows(rows, &|given| {
            format!("{statement} WHERE ({columns}) IN (SELECT {given_columns} FROM {given})")
        })
    }

    pub(super) fn delete_rows(
        &self,
        table: OwnTable,
        columns: Columns,
        subjects: &[Subject],
    ) -> Vec<Statement> {
        let rows = Vec::from_iter(subjects.iter().map(labels));
        self.where_in(&format!("DELETE FROM {}", self.names.of(table)), columns.keys(), &rows)
    }

    /// Statements that add the rows, or replace those that are about the same.
    pub(super) fn put_rows(
        &self,
        table: OwnTable,
        columns: Columns,
        rows: &[Row],
    ) -> Vec<Statement> {
        let ids: Vec<Option<String>> =
            rows.iter().map(|row| row.id.map(|id| id.to_string())).collect();
        let mut values = Vec::with_capacity(rows.len());
        for (row, id) in rows.iter().zip(&ids) {
            let texts = row.subject.iter().chain([&row.answer]).chain(id);
            values.push(texts.map(String::as_str).collect());
        }

        let key_count = columns.keys().len();
        let mut selected =
            format!("{}, NULLIF(column{}, '')", given_columns(key_count), key_count + 1);
        let mut updated = "answer = excluded.answer".to_owned();
        if columns.has_ids {
            selected += &format!(", CAST(column{} AS bigint)", key_count + 2);
            updated += ", id = excluded.id";
        }
        let table = self.names.of(table);
        let names = columns.names().join(", ");
        let keys = columns.keys().join(", ");
        // Without a WHERE, SQLite would take the ON for that of a join.
        self.dialect.for_rows(&values, &|given| {
            format!(
                "INSERT INTO {table} ({names}) SELECT {selected} FROM {given} WHERE 1 = 1 \
                 ON CONFLICT ({keys}) DO UPDATE SET {updated}"
            )
        })
    }

    /// Statements that make or alter each of [`Columns::missing_tables`].
    pub(super) fn define_tables(&self, schema: &Inspection, columns: Columns) -> Vec<String> {
        let answers = self.names.of(OwnTable::Answers);
        let mut statements = Vec::new();
        if columns.missing_tables(schema).contains(&OwnTable::Answers) {
            if columns.fit(schema) {
                statements.push(format!("ALTER TABLE {answers} ADD COLUMN id bigint"));
            } else {
                if schema.is_ours(OwnTable::Answers) {
                    statements.push(format!("DROP TABLE {answers}"));
                }
                statements.push(self.define_answers(OwnTable::Answers, columns));
            }
            if columns.has_ids {
                let index = quote(&self.names.part(MEMBERS_INDEX));
                statements.push(format!("CREATE INDEX {index} ON {answers} (answer)"));
            }
        }
        statements.extend(self.define_history(schema, columns));
        statements
    }

    pub(super) fn define_answers(&self, table: OwnTable, columns: Columns) -> String {
        let keys = list(columns.keys().iter().map(|key| format!("{key} text NOT NULL")));
        let id = if columns.has_ids { " id bigint," } else { "" };
        format!(
            "CREATE TABLE {} ({keys}, answer text,{id} PRIMARY KEY ({}), {}){}",
            self.names.of(table),
            columns.keys().join(", "),
            mark(),
            self.dialect.answers_storage()
        )
    }
}

fn labels(subject: &Subject) -> Vec<&str> {
    subject.iter().map(String::as_str).collect()
}

/// The first columns of a table from [`Dialect::for_rows`](crate::dialect::Dialect::for_rows).
fn given_columns(count: usize) -> String {
    list((1..=count).map(|number| format!("column{number}")))
}
