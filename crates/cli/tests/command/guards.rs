//! Requests that could lose data, exhaust memory, or meet a table in mid-change.

use std::fs::{self, File};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use rusqlite::Connection;

use crate::{Folder, text};

const TABLE: &str = "?table=e&source=a&target=b";

#[track_caller]
fn assert_refused(folder: &Folder, line: &str, cause: &str) {
    let output = folder.run(line);
    assert_eq!(output.status.code(), Some(2), "{line}");
    assert!(text(&output.stderr).contains(cause), "{line}: {}", text(&output.stderr));
}

#[test]
fn no_output_replaces_an_input() {
    let weighted = "1\t2\t0.5\n";
    let folder = Folder::with(&[("g.tsv", weighted)]);
    let database = Connection::open(folder.path("db.lcag")).unwrap();
    database.execute_batch("CREATE TABLE e (a, b); INSERT INTO e VALUES (1, 2)").unwrap();
    let before = fs::read(folder.path("db.lcag")).unwrap();

    assert_refused(&folder, "convert g.tsv ./g.tsv", "is the input");
    assert_refused(&folder, &format!("convert sqlite:db.lcag{TABLE} db.lcag"), "is the input");
    assert_refused(&folder, "convert gen:path:n=3 g.tsv --vertices g.tsv", "is the input");
    assert_refused(
        &folder,
        "explain mis gen:path:n=3 1 --vertices g.tsv --svg g.tsv",
        "overwritten",
    );
    let explain = format!("explain mis sqlite:db.lcag{TABLE} 1 --svg db.lcag");
    assert_refused(&folder, &explain, "would be overwritten");
    if cfg!(target_os = "linux") {
        for line in ["convert - g.tsv", "explain mis - 1 --svg g.tsv"] {
            let input = File::open(folder.path("g.tsv")).unwrap();
            assert_eq!(folder.command(line).stdin(input).output().unwrap().status.code(), Some(2));
        }
    }
    assert_eq!(fs::read_to_string(folder.path("g.tsv")).unwrap(), weighted);
    assert_eq!(fs::read(folder.path("db.lcag")).unwrap(), before);
}

#[test]
fn what_cannot_fit_in_memory_is_refused_at_once() {
    let folder = Folder::with(&[]);
    // Few enough vertices, but more edges than an address space holds.
    for command in ["solve mis", "solve matching", "solve edge-coloring", "order --edges"] {
        let line = format!("{command} gen:regular:n=6e8,d=65536");
        assert_refused(&folder, &line, "too many to handle whole");
    }
    assert_refused(&folder, "info gen:path:n=9 --samples 1e18", "at most");
}

#[test]
fn listings_and_samples_survive_a_writer() {
    let folder = Folder::with(&[]);
    let writer = Connection::open(folder.path("g.db")).unwrap();
    let setup = "PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF; CREATE TABLE e (a, b);
        CREATE INDEX by_a ON e (a); CREATE INDEX by_b ON e (b);
        WITH RECURSIVE n(i) AS (VALUES (0) UNION ALL SELECT i + 1 FROM n WHERE i < 299)
        INSERT INTO e SELECT i, i + 1 FROM n";
    writer.execute_batch(setup).unwrap();
    let commands = [
        "query edge-coloring --all",
        "query mis --sample 2000",
        "estimate mis --samples 2000",
        "estimate edge-coloring --samples 2000",
        "info",
    ];
    let done = &AtomicBool::new(false);
    let outputs = thread::scope(|scope| {
        scope.spawn(move || {
            while !done.load(Ordering::Relaxed) {
                writer.execute("UPDATE e SET a = a + 1000, b = b + 1000", []).unwrap();
            }
        });
        let outputs = commands.map(|it| folder.run(&format!("{it} sqlite:g.db{TABLE}")));
        done.store(true, Ordering::Relaxed);
        outputs
    });
    for (command, output) in commands.iter().zip(&outputs) {
        assert!(output.status.success(), "{command}: {}", text(&output.stderr));
    }
    assert_eq!(text(&outputs[0].stdout).lines().count(), 300);
}

#[test]
fn a_huge_graph_with_no_edges_lists_none_at_once() {
    let folder = Folder::with(&[]);
    assert_eq!(folder.stdout("query edge-coloring gen:regular:n=1e12,d=0 --all"), "");
}

#[cfg(target_os = "linux")]
#[test]
fn a_run_that_memory_cannot_hold_is_refused() {
    let mut limited = std::process::Command::new("sh");
    let line = "ulimit -v 250000; exec \"$0\" solve edge-coloring gen:regular:n=5e5,d=8";
    let output = limited.args(["-c", line, env!("CARGO_BIN_EXE_lca")]).output().unwrap();
    assert_eq!(output.status.code(), Some(2), "{}", text(&output.stderr));
    assert!(text(&output.stderr).contains("too many to handle whole"));
}
