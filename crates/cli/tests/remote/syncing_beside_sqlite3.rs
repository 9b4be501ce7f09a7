//! `lca sync` on SQLite, where the writer is the `sqlite3` command with its own version of the library.

use std::path::Path;
use std::process::Command;

use crate::kept::{Kept, Sql};
use crate::support::printed;

fn sqlite3(file: &Path) -> Sql {
    let file = file.to_owned();
    Box::new(move |sql| {
        let mut command = Command::new("sqlite3");
        command.args(["-init", "/dev/null", "-bail", "-tabs"]).arg(&file).arg(sql);
        let output = printed(command.output().expect("the sqlite3 command"));
        output.lines().map(|row| row.split('\t').map(String::from).collect()).collect()
    })
}

/// Makes the table, and then each change. Returns how many of them took a full run.
fn full_runs(table: &str, changes: &[&str]) -> usize {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("g.db");
    let connect = || sqlite3(&file);
    let address = format!("sqlite:{}?table=e&source=a&target=b", file.display());
    let kept = Kept::new(address, ["e", "partners"], &connect, "BEGIN IMMEDIATE");
    kept.sql(table);
    kept.catch_up();
    let takes_full_run = |change: &&&str| {
        kept.sql(change);
        kept.catch_up()
    };
    changes.iter().filter(takes_full_run).count()
}

#[test]
#[ignore = "needs the sqlite3 command"]
fn a_row_is_pushed_out_by_a_default() {
    let table =
        "CREATE TABLE e (a, b, k int NOT NULL DEFAULT 1 UNIQUE); INSERT INTO e VALUES (1, 2, 1)";
    assert_eq!(full_runs(table, &["REPLACE INTO e VALUES (7, 8, NULL)"]), 0);
}

#[test]
#[ignore = "needs the sqlite3 command"]
fn a_row_is_pushed_out_by_a_generated_column() {
    let table = "CREATE TABLE e (a, b, batch, k, u AS (batch || ':' || k) UNIQUE); \
                 INSERT INTO e VALUES (1, 2, 'x', 1), (3, 4, 'x', 2)";
    assert_eq!(full_runs(table, &["UPDATE OR REPLACE e SET k = 1 WHERE k = 2"]), 0);
}

#[test]
#[ignore = "needs the sqlite3 command"]
fn a_column_can_be_dropped_after_its_unique_index() {
    let table =
        "CREATE TABLE e (a, b, k); CREATE UNIQUE INDEX u ON e (k); INSERT INTO e VALUES (1, 2, 3)";
    let changes = ["DROP INDEX u; ALTER TABLE e DROP COLUMN k", "INSERT INTO e VALUES (3, 4)"];
    assert_eq!(full_runs(table, &changes), 1);
}

#[test]
#[ignore = "needs the sqlite3 command"]
fn a_writer_may_have_any_settings() {
    let table = "CREATE TABLE e (a, b, k UNIQUE); INSERT INTO e VALUES (1, 2, 1), (3, 4, 2)";
    let changes = [
        "PRAGMA recursive_triggers = ON; REPLACE INTO e VALUES (5, 6, 1)",
        "PRAGMA trusted_schema = OFF; INSERT OR ROLLBACK INTO e VALUES (7, 8, 3)",
        "PRAGMA foreign_keys = ON; INSERT INTO e VALUES (9, 10, 2) ON CONFLICT DO UPDATE SET a = 9",
    ];
    assert_eq!(full_runs(table, &changes), 0);
}
