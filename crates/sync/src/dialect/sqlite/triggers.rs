//! The log, the triggers that fill it, and those that guard the answers.

use lca_graph_io::session::quote;

use super::SchemaEntry;
use super::copy::{TableCopy, identity_columns};
use crate::database::list;
use crate::dialect::WRITING;
use crate::input::{Input, Role};
use crate::names::{Names, OwnTable, mark};

const OPERATIONS: [&str; 3] = ["insert", "update", "delete"];
/// The triggers that only version 1 had.
const RETIRED: [&str; 2] = ["before_insert", "before_update"];

/// An entry has the number of an input, and the identity of a row that was written or has gone.
pub(super) fn log(names: &Names, copies: &[TableCopy]) -> String {
    let width = copies.iter().map(|copy| copy.shape().identity.len()).max().unwrap_or(1);
    format!(
        "CREATE TABLE {} (id INTEGER PRIMARY KEY, input, is_written, {}, {})",
        names.of(OwnTable::Log),
        identity_columns(width),
        mark()
    )
}

pub(super) fn watchers(names: &Names, copy: &TableCopy) -> Vec<String> {
    let input = copy.input();
    let identity = &copy.shape().identity;
    let identity_of =
        |row: &str| list(identity.iter().map(|column| format!("{row}.{}", quote(&column.name))));
    let old = identity_of("OLD");
    let new = identity_of("NEW");
    let number = input.role.number();
    let insert = format!(
        "INSERT INTO {} (input, is_written, {})",
        names.of(OwnTable::Log),
        identity_columns(identity.len())
    );
    let written = format!("{insert} VALUES ({number}, 1, {new});");
    let deleted = format!("{insert} VALUES ({number}, 0, {old});");
    // The key may compare more strictly than its columns do, so any other bytes count as a move.
    let has_moved = identity
        .iter()
        .map(|column| format!("OLD.{0} IS NOT NEW.{0} COLLATE BINARY", quote(&column.name)));
    let has_moved = Vec::from_iter(has_moved).join(" OR ");
    let updated = format!("{insert} SELECT {number}, 0, {old} WHERE {has_moved}; {written}");

    let bodies = [written, updated, deleted];
    let trigger = |(operation, body): (&str, String)| {
        trigger(&watcher_name(names, input.role, operation), operation, &input.name(), &body)
    };
    OPERATIONS.into_iter().zip(bodies).map(trigger).collect()
}

/// Whether no trigger of the user's fires before ours. One that did could end with RAISE(IGNORE)
/// or RAISE(FAIL), which keeps the change and skips the other triggers. The newest fires first.
pub(super) fn fire_first(names: &Names, input: &Input, entries: &[SchemaEntry]) -> bool {
    let ours = OPERATIONS.map(|operation| watcher_name(names, input.role, operation));
    entries
        .iter()
        .filter(|entry| entry.kind == "trigger" && entry.table.eq_ignore_ascii_case(&input.table))
        .skip_while(|entry| !ours.contains(&entry.name))
        .all(|entry| entry.name.starts_with("lca_"))
}

/// These ask for a full run, and cancel a batch that is being worked out.
pub(super) fn guards(names: &Names) -> Vec<String> {
    let body = format!(
        "UPDATE {} SET turn = turn + 1, stamp = '' WHERE stamp <> '{WRITING}';",
        names.of(OwnTable::State)
    );
    let answers = names.of(OwnTable::Answers);
    let guard = |operation| trigger(&guard_name(names, operation), operation, &answers, &body);
    OPERATIONS.map(guard).into()
}

pub(super) fn drop_guards(names: &Names) -> Vec<String> {
    OPERATIONS.map(|operation| drop_trigger(&guard_name(names, operation))).into()
}

pub(super) fn drop_all(names: &Names) -> Vec<String> {
    let mut statements = drop_guards(names);
    statements.extend(RETIRED.map(|part| drop_trigger(&names.part(part))));
    for role in Role::ALL {
        for operation in OPERATIONS {
            statements.push(drop_trigger(&watcher_name(names, role, operation)));
        }
    }
    statements
}

fn watcher_name(names: &Names, role: Role, operation: &str) -> String {
    names.part(&format!("{operation}{}", role.suffix()))
}

fn guard_name(names: &Names, operation: &str) -> String {
    names.part(&format!("guard_{operation}"))
}

fn trigger(name: &str, operation: &str, table: &str, body: &str) -> String {
    let operation = operation.to_uppercase();
    format!("CREATE TRIGGER {} AFTER {operation} ON {table} BEGIN {body} END", quote(name))
}

fn drop_trigger(name: &str) -> String {
    format!("DROP TRIGGER IF EXISTS {}", quote(name))
}
