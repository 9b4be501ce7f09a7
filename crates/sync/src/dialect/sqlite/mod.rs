//! SQLite: the triggers log which rows were touched, and a copy tells what those rows held.
//!
//! The triggers name no column but the row's identity, and read no table. So they cost a writer
//! little, and no change of the user's indexes or columns can slow them down or make them fail.
//! See [`copy`] for how the rows that REPLACE deletes without a trigger are found.

mod attachments;
mod copy;
mod pacer;
mod shape;
mod triggers;

use lca_algorithms::label;
use lca_graph_io::session::Statement;

use super::{Backlog, Dialect, FoundTable, Inspection, Moment, NO_PLAIN_TABLE, cannot_follow};
use crate::Error;
use crate::database::Database;
use crate::input::{Input, Role};
use crate::names::{MARK, Names, OwnTable, mark};
pub(crate) use attachments::Attachments;
use copy::TableCopy;
pub(crate) use pacer::{Pacer, ROWS_PER_STEP};
use shape::{Shape, column_names};

/// Old versions of SQLite allow 999 parameters, and a row has up to four.
const ROWS_PER_STATEMENT: usize = 240;
/// Long writes keep this many kibibytes of pages in memory, where the default is 2,000.
const CACHE_KIB: u32 = 64 << 10;

pub(super) struct Sqlite {
    db: Database,
    names: Names,
    inputs: Vec<Input>,
    /// One for each input that is a plain table.
    copies: Vec<TableCopy>,
    /// The last inspection, which holds for as long as `schema_version` is the same.
    inspected: Option<(i64, Inspection)>,
}

/// A row of `sqlite_schema`.
struct SchemaEntry {
    kind: String,
    name: String,
    table: String,
    sql: String,
}

impl Sqlite {
    pub(super) fn new(db: Database, names: Names, inputs: Vec<Input>) -> Result<Self, Error> {
        db.execute([
            "PRAGMA temp_store = MEMORY".into(),
            format!("PRAGMA cache_size = -{CACHE_KIB}"),
        ])?;
        Ok(Self { db, names, inputs, copies: Vec::new(), inspected: None })
    }

    fn inspect_afresh(&mut self, version: i64) -> Result<Inspection, Error> {
        let query = "SELECT type, name, tbl_name, sql, rootpage FROM sqlite_schema ORDER BY rowid";
        let rows = self.db.query([query])?;
        // A dump that is restored has other row ids, and its version may be the same by chance.
        let digest = label::key(&rows.concat().join("\n"));
        let mut found = Inspection { stamp: format!("{version}:{digest:x}"), ..Default::default() };
        let mut entries = Vec::new();
        for row in rows {
            if let Ok([kind, name, table, sql, _]) = <[String; 5]>::try_from(row) {
                entries.push(SchemaEntry { kind, name, table, sql });
            }
        }

        use OwnTable::{Answers, Counters, Events, Log, Staged, State};
        let tables = [Answers, Events, State, Counters, Log, Staged];
        for table in tables.into_iter().chain(Role::ALL.map(OwnTable::Copy)) {
            let name = self.names.bare(table);
            let Some(entry) = find_entry(&entries, &name) else { continue };
            let has_mark = entry.sql.contains(MARK);
            let wants_columns = has_mark && matches!(table, Answers | Events);
            let columns = if wants_columns { column_names(&self.db, &name)? } else { Vec::new() };
            found.tables.insert(table, FoundTable { has_mark, is_replica: false, columns });
        }

        self.copies.clear();
        for input in &self.inputs {
            let is_plain = find_entry(&entries, &input.table).is_some_and(|entry| {
                entry.kind == "table" && !entry.sql.starts_with("CREATE VIRTUAL")
            });
            if is_plain {
                let shape = Shape::of(&self.db, &input.table)?;
                self.copies.push(TableCopy::new(&self.db, &self.names, input, shape));
            } else {
                found.obstacle = Some(cannot_follow(input, NO_PLAIN_TABLE));
            }
        }

        let exists = |sql: &String| entries.iter().any(|entry| entry.sql == *sql);
        found.is_guarded = triggers::guards(&self.names).iter().all(exists);
        found.is_watched = found.obstacle.is_none()
            && self.definitions().iter().all(exists)
            && self.inputs.iter().all(|input| triggers::fire_first(&self.names, input, &entries));
        Ok(found)
    }

    /// The statements that make the log, the copies and the triggers.
    fn definitions(&self) -> Vec<String> {
        let mut statements = vec![triggers::log(&self.names, &self.copies)];
        for copy in &self.copies {
            statements.extend(copy.definitions());
            statements.extend(triggers::watchers(&self.names, copy));
        }
        statements
    }

    /// Fills the copies anew, in short transactions. The answers no longer stand for the copies
    /// then, so each transaction asks for a full run.
    fn recopy(&mut self) -> Result<(), Error> {
        let state = self.names.of(OwnTable::State);
        let spoil = format!("UPDATE {state} SET turn = turn + 1, stamp = ''");
        let mut clear = vec![
            "BEGIN IMMEDIATE".into(),
            spoil.clone(),
            format!("DELETE FROM {}", self.names.of(OwnTable::Log)),
        ];
        clear.extend(self.copies.iter().map(TableCopy::clear));
        clear.push("COMMIT".into());
        let mut pacer = Pacer::new();
        self.db.execute(clear)?;

        let mut copies_filled = 0;
        while copies_filled < self.copies.len() {
            pacer.let_writers_in()?;
            let schema = self.begin_altering()?;
            // Another process may have finished a full run meanwhile, or uninstalled.
            let is_needed = schema.is_watched
                && schema.is_ours(OwnTable::State)
                && self.db.query([format!("SELECT stamp FROM {state}")])? == [[""]];
            if !is_needed {
                return self.db.commit();
            }
            if self.copies[copies_filled].append_step()? {
                copies_filled += 1;
            }
            self.db.execute([&*spoil, "COMMIT"])?;
        }
        Ok(())
    }
}

/// The table, view or index of that name. Triggers have names of their own.
fn find_entry<'a>(entries: &'a [SchemaEntry], name: &str) -> Option<&'a SchemaEntry> {
    entries.iter().find(|entry| entry.kind != "trigger" && entry.name.eq_ignore_ascii_case(name))
}

impl Dialect for Sqlite {
    fn begin_reading(&mut self) -> Result<Inspection, Error> {
        self.db.execute(["BEGIN"])?;
        self.inspect()
    }

    fn begin_altering(&mut self) -> Result<Inspection, Error> {
        self.db.execute(self.begin_writing())?;
        self.inspect()
    }

    fn begin_writing(&self) -> Vec<Statement> {
        vec!["BEGIN IMMEDIATE".into()]
    }

    fn inspect(&mut self) -> Result<Inspection, Error> {
        let [version] = self.db.integers("PRAGMA schema_version".into())?;
        match &self.inspected {
            Some((known, found)) if *known == version => Ok(found.clone()),
            _ => {
                let found = self.inspect_afresh(version)?;
                self.inspected = Some((version, found.clone()));
                Ok(found)
            }
        }
    }

    fn watch(&mut self) -> Result<(), Error> {
        self.unwatch()?;
        self.db.execute(self.definitions())?;
        // A restored dump has one version for each entry of its schema. Now this file has more.
        let scratch = self.names.of(OwnTable::Staged);
        self.db.execute([
            format!("CREATE TABLE {scratch} (unused, {})", mark()),
            format!("DROP TABLE {scratch}"),
        ])
    }

    fn unwatch(&mut self) -> Result<(), Error> {
        let mut statements = triggers::drop_all(&self.names);
        let tables = [OwnTable::Log, OwnTable::Staged];
        for table in tables.into_iter().chain(Role::ALL.map(OwnTable::Copy)) {
            statements.push(format!("DROP TABLE IF EXISTS {}", self.names.of(table)));
        }
        self.db.execute(statements)
    }

    fn guard(&self) -> Vec<String> {
        let mut statements = triggers::drop_guards(&self.names);
        statements.extend(triggers::guards(&self.names));
        statements
    }

    fn answers_storage(&self) -> &'static str {
        " WITHOUT ROWID"
    }

    fn backlog(&self) -> Result<Backlog, Error> {
        // Writers take turns, so the ids are consecutive and in the order of the commits.
        let log = self.names.of(OwnTable::Log);
        let [first, last] = self
            .db
            .integers(format!("SELECT (SELECT min(id) FROM {log}), (SELECT max(id) FROM {log})"))?;
        let entries = if last == 0 { 0 } else { last.abs_diff(first) + 1 };
        Ok(Backlog { entries, has_gap: false, boundary: last.to_string() })
    }

    fn prepare_changed_rows(&mut self) -> Result<(), Error> {
        self.copies.iter().try_for_each(TableCopy::collect_logged_changes)
    }

    fn prepare_full_run(&mut self, backlog: &Backlog, may_restart: bool) -> Result<bool, Error> {
        let most = if may_restart { ROWS_PER_STEP as i64 } else { i64::MAX };
        let mut fits_one_step = backlog.entries <= most as u64;
        for copy in &self.copies {
            fits_one_step = fits_one_step && copy.collect_all_changes(most)?;
        }
        if !fits_one_step {
            self.db.commit()?;
            self.recopy()?;
        }
        Ok(fits_one_step)
    }

    fn changed_rows(&self, role: Role, moment: Moment) -> String {
        let copy = self.copies.iter().find(|copy| copy.input().role == role);
        copy.map(|copy| copy.changed_rows(moment)).unwrap_or_default()
    }

    fn consume(&self, backlog: &Backlog) -> Vec<Statement> {
        let take = format!("DELETE FROM {} WHERE id <= ?", self.names.of(OwnTable::Log));
        let mut statements = vec![Statement::new(take, [backlog.boundary.clone()])];
        statements.extend(self.copies.iter().flat_map(TableCopy::apply_changes).map(Into::into));
        statements
    }

    fn for_rows(&self, rows: &[Vec<&str>], sql: &dyn Fn(&str) -> String) -> Vec<Statement> {
        let statement = |rows: &[Vec<&str>]| {
            let row = format!("({})", vec!["?"; rows[0].len()].join(","));
            let given = format!("(VALUES {})", vec![row; rows.len()].join(","));
            Statement::new(sql(&given), rows.iter().flatten().map(|&value| value.into()))
        };
        rows.chunks(ROWS_PER_STATEMENT).map(statement).collect()
    }

    fn advice(&self) -> Result<Vec<String>, Error> {
        if self.db.query(["PRAGMA journal_mode"])? == [["wal"]] {
            return Ok(Vec::new());
        }
        Ok(vec![
            "writers must wait while the edges are read; after `PRAGMA journal_mode = WAL` they \
             wait only while answers are written"
                .into(),
        ])
    }
}
