//! SQLite: triggers log each row as it was before it is touched, and `schema_version` is the stamp.
//!
//! REPLACE deletes rows and fires no trigger, and IGNORE fires one and changes nothing. So an entry
//! says only that a row may have changed; the row as it now is tells whether it did.

use lca_graph_io::session::Statement;

use super::unique_index::{Definition, mentions};
use super::{Dialect, Found, Inspection, MARK, Names, Purpose, VIEW, mark, quote};
use crate::Error;
use crate::database::{Database, Rows};

/// Old versions allow 999 parameters.
const ROWS_AT_ONCE: usize = 256;
const WATCHERS: [&str; 5] = ["before_insert", "insert", "before_update", "update", "delete"];
const GUARDS: [(&str, &str); 3] =
    [("guard_insert", "INSERT"), ("guard_update", "UPDATE"), ("guard_delete", "DELETE")];

pub(super) struct Sqlite(pub(super) Names);

/// What tells the rows of the user's table apart, and which of them a new one can push out.
struct Keys {
    /// The row id, or else the primary key, in quotes.
    identity: Vec<String>,
    /// For each unique index, a condition that finds the row which `NEW` clashes with.
    clashes: Vec<String>,
}

impl Keys {
    fn of(db: &Database) -> Result<Self, Error> {
        let about = |sql: &str| db.run([Statement::new(sql, [db.layout.table.clone()])]);
        let columns = about("SELECT name FROM pragma_table_xinfo(?)")?.concat();
        let mut identity = about("SELECT name FROM pragma_index_info(?)")?.concat();
        let mut clashes = Vec::new();
        if identity.is_empty() {
            let is_free = |name: &&str| !columns.iter().any(|it| it.eq_ignore_ascii_case(name));
            let hidden = "columns called rowid, _rowid_ and oid hide the table's row ids";
            let id = ["rowid", "_rowid_", "oid"].into_iter().find(is_free);
            let id = id.ok_or_else(|| Error::Refused(hidden.into()))?;
            clashes.push(format!("{id} = NEW.{id}"));
            identity.push(id.into());
        }
        let indexed = about(
            "SELECT list.name, sql, part.name, coll FROM pragma_index_list(?) AS list \
             JOIN pragma_index_xinfo(list.name) AS part \
             LEFT JOIN sqlite_schema AS entry ON entry.name = list.name AND type = 'index' \
             WHERE \"unique\" AND key ORDER BY list.name, seqno",
        )?;
        clashes.extend(indexed.chunk_by(|a, b| a[0] == b[0]).map(|parts| clash(parts, &columns)));
        Ok(Self { identity: identity.iter().map(|name| quote(name)).collect(), clashes })
    }

    fn each(&self, item: impl Fn(usize, &str) -> String, between: &str) -> String {
        let items = self.identity.iter().enumerate().map(|(at, name)| item(at, name));
        Vec::from_iter(items).join(between)
    }

    fn in_log(&self) -> String {
        self.each(|at, _| format!("key{at}"), ", ")
    }
}

/// Each of `parts` is an index's name, its SQL, a column unless it is an expression, and a collation.
fn clash(parts: &[Vec<String>], columns: &[String]) -> String {
    let definition = Definition::parse(&parts[0][1]);
    let equal = |(at, part): (usize, &Vec<String>)| match definition.terms.get(at) {
        Some(term) if part[2].is_empty() => {
            let used = columns.iter().filter(|name| mentions(term, name));
            let new: String = used.map(|name| format!(", NEW.{0} AS {0}", quote(name))).collect();
            format!("({term}) = (SELECT {term} FROM (SELECT 1{new})) COLLATE {}", quote(&part[3]))
        }
        _ => format!("{0} = NEW.{0} COLLATE {1}", quote(&part[2]), quote(&part[3])),
    };
    let partial = definition.condition.iter().map(|condition| format!("({condition})"));
    Vec::from_iter(parts.iter().enumerate().map(equal).chain(partial)).join(" AND ")
}

/// The two ends and the weight of a row.
fn image(db: &Database, row: &str) -> String {
    let column = |name: &String| format!("{row}.{}", quote(name));
    let weight = db.layout.weight.as_ref().map_or("NULL".into(), column);
    format!("{}, {}, {weight}", column(&db.layout.ends[0]), column(&db.layout.ends[1]))
}

impl Sqlite {
    fn trigger(&self, name: &str, when: &str, table: &str, body: &str) -> String {
        format!("CREATE TRIGGER {} {when} ON {table} BEGIN {body} END", quote(&self.0.part(name)))
    }

    fn drop_trigger(&self, name: &str) -> String {
        format!("DROP TRIGGER IF EXISTS {}", quote(&self.0.part(name)))
    }

    fn guards(&self) -> [String; 3] {
        let (answers, body) = (self.0.answers(), self.0.spoil_stamp() + ";");
        GUARDS.map(|(name, event)| self.trigger(name, &format!("AFTER {event}"), &answers, &body))
    }

    fn found(schema: &Rows, name: &str) -> (Found, bool) {
        let entry = schema.iter().find(|it| it[0] != "trigger" && it[1].eq_ignore_ascii_case(name));
        match entry {
            None => (Found::Missing, false),
            Some(entry) if entry[3].contains(MARK) => (Found::Ours, entry[3].contains("(source ")),
            Some(_) => (Found::Foreign, false),
        }
    }
}

impl Dialect for Sqlite {
    fn names(&self) -> &Names {
        &self.0
    }

    fn begin(&self, db: &Database, purpose: Purpose) -> Result<Inspection, Error> {
        db.run([if purpose == Purpose::Read { "BEGIN" } else { "BEGIN IMMEDIATE" }])?;
        self.inspect(db)
    }

    fn inspect(&self, db: &Database) -> Result<Inspection, Error> {
        let schema =
            db.run(["SELECT type, name, tbl_name, sql FROM sqlite_schema ORDER BY rowid"])?;
        let on_edges = || schema.iter().filter(|it| it[2].eq_ignore_ascii_case(&db.layout.table));
        let is_plain =
            on_edges().any(|it| it[0] == "table" && !it[3].starts_with("CREATE VIRTUAL"));
        let has = |sql: &String| schema.iter().any(|it| it[3] == *sql);
        let watchers = if is_plain { self.watch(db)? } else { Vec::new() };
        // The newest trigger fires first, and ours must see a row before the user's can change it.
        let are_newest = on_edges()
            .skip_while(|it| !watchers.contains(&it[3]))
            .all(|it| it[0] != "trigger" || it[1].starts_with("lca_"));
        let (answers, answers_edges) = Self::found(&schema, &self.0.answers);
        Ok(Inspection {
            stamp: db.run(["PRAGMA schema_version"])?.concat().concat(),
            is_watched: is_plain && are_newest && watchers.iter().all(has),
            is_guarded: self.guards().iter().all(has),
            obstacle: (!is_plain).then_some(VIEW),
            answers,
            answers_edges,
            log: Self::found(&schema, &self.0.part("log")).0,
            state: Self::found(&schema, &self.0.part("state")).0,
        })
    }

    fn begin_writing(&self) -> Vec<Statement> {
        vec!["BEGIN IMMEDIATE".into()]
    }

    fn watch(&self, db: &Database) -> Result<Vec<String>, Error> {
        let (keys, log, table) = (Keys::of(db)?, self.0.log(), quote(&db.layout.table));
        let columns = format!("{}, existed, source, target, weight", keys.in_log());
        let identity = |row: &str| keys.each(|_, name| format!("{row}.{name}"), ", ");
        let note = |what: String| format!("INSERT INTO {log} ({columns}) SELECT {what};");
        let existing = |row: &str| format!("{}, 1, {}", identity(row), image(db, row));
        let clashing = |clash| note(format!("{} FROM {table} WHERE {clash}", existing(&table)));
        let clashes: String = keys.clashes.iter().map(clashing).collect();
        let (old, new) = (note(existing("OLD")), note(identity("NEW") + ", 0, NULL, NULL, NULL"));
        let events = [
            ("BEFORE INSERT", clashes.clone()),
            ("AFTER INSERT", new.clone()),
            ("BEFORE UPDATE", old.clone() + &clashes),
            ("AFTER UPDATE", new),
            ("BEFORE DELETE", old),
        ];
        let triggers = WATCHERS.iter().zip(events);
        let triggers = triggers.map(|(name, (when, body))| self.trigger(name, when, &table, &body));
        let log = format!("CREATE TABLE {log} (id INTEGER PRIMARY KEY, {columns}, {})", mark());
        Ok([log].into_iter().chain(triggers).collect())
    }

    fn unwatch(&self) -> Vec<String> {
        let names = WATCHERS.into_iter().chain(GUARDS.map(|guard| guard.0));
        names.map(|name| self.drop_trigger(name)).collect()
    }

    fn guard(&self) -> Vec<String> {
        GUARDS.iter().map(|guard| self.drop_trigger(guard.0)).chain(self.guards()).collect()
    }

    fn storage(&self) -> &'static str {
        " WITHOUT ROWID"
    }

    fn entries(&self, db: &Database) -> Result<String, Error> {
        let (keys, log, table) = (Keys::of(db)?, self.0.log(), quote(&db.layout.table));
        // The first comparison finds the index, and the second is as strict as the grouping.
        let same = |at, name: &str| {
            format!("edge.{name} = entry.key{at} AND edge.{name} = entry.key{at} COLLATE BINARY")
        };
        let first = format!("entry.id IN (SELECT min(id) FROM {log} GROUP BY {})", keys.in_log());
        Ok(format!(
            "SELECT -1, source, target, weight FROM {log} AS entry WHERE existed AND {first} \
             UNION ALL SELECT 1, {} FROM {log} AS entry CROSS JOIN {table} AS edge \
             WHERE {first} AND {}",
            image(db, "edge"),
            keys.each(same, " AND ")
        ))
    }

    fn over(&self, rows: &[Vec<&str>], sql: &dyn Fn(&str) -> String) -> Vec<Statement> {
        let statement = |rows: &[Vec<&str>]| {
            let row = format!("({})", vec!["?"; rows[0].len()].join(","));
            let given = format!("(VALUES {})", vec![row; rows.len()].join(","));
            Statement::new(sql(&given), rows.iter().flatten().map(|&value| value.into()))
        };
        rows.chunks(ROWS_AT_ONCE).map(statement).collect()
    }

    fn advice(&self, db: &Database) -> Result<Option<String>, Error> {
        let advice = "writers must wait while the edges are read; after `PRAGMA journal_mode = WAL` \
                      they wait only while answers are written";
        Ok((db.run(["PRAGMA journal_mode"])?.concat() != ["wal"]).then(|| advice.into()))
    }
}
