//! A table as applications keep it: replaced, locked, behind views, with collations of their own.

use std::time::{Duration, Instant};

use lca_graph_io::{ReadOptions, open};

use crate::sqlite::Fixture;
use crate::{around, describe, graph, refusal};

const INDEXES: &str = "CREATE INDEX i ON t (a, b); CREATE INDEX j ON t (b, a);";

fn warning(fixture: &Fixture) -> String {
    open(fixture.spec(), &ReadOptions::default()).unwrap().notes().join("\n")
}

#[cfg(unix)]
#[test]
fn every_connection_follows_a_database_that_is_replaced() {
    let old = Fixture::new("CREATE TABLE e (a, b); INSERT INTO e VALUES (1, 2)");
    let new = Fixture::new("CREATE TABLE e (a, b); INSERT INTO e VALUES (1, 3)");
    let live = graph(old.spec());
    assert_eq!(describe(&*live), ["1: 2", "2: 1"]);
    let snapshots = || [(); 3].map(|()| live.snapshot().unwrap().unwrap());
    let [held, ..] = snapshots();
    std::fs::rename(new.file(), old.file()).unwrap();
    assert_eq!(around(&*held, "1"), ["2"]);
    drop(held);
    snapshots().iter().for_each(|snapshot| assert_eq!(around(&**snapshot, "1"), ["3"]));
    assert_eq!(describe(&*live), ["1: 3", "3: 1"]);
}

#[test]
fn a_collation_of_the_applications_own_is_read_around() {
    let fixture = Fixture::new(&format!(
        "CREATE TABLE t (a TEXT COLLATE NOCASE, b TEXT COLLATE NOCASE); {INDEXES}
         INSERT INTO t VALUES ('a', 'B'), ('B', 'c'), ('b', 'D');
         CREATE VIEW v AS SELECT * FROM t;
         CREATE VIEW e AS SELECT a COLLATE BINARY AS a, b COLLATE BINARY AS b FROM t;
         PRAGMA writable_schema = ON; UPDATE sqlite_schema SET sql = replace(sql, 'NOCASE', 'mine')"
    ));
    let table = fixture.with("?table=t&source=a&target=b");
    for live in [graph(fixture.spec()), graph(&table)] {
        assert_eq!(around(&*live, "B"), ["a", "c"]);
        assert_eq!(describe(&*live).len(), 5);
    }
    assert!(refusal(fixture.with("?table=v&source=a&target=b")).contains("COLLATE BINARY"));
    let notes = || open(&table, &ReadOptions::default()).unwrap().notes().join("\n");
    let writer = rusqlite::Connection::open(fixture.file()).unwrap();
    writer.execute_batch(notes().split_once('\n').unwrap().1).unwrap();
    assert_eq!(notes(), "");
}

#[test]
fn the_index_warning_sees_through_views() {
    for view in [
        "SELECT a, b FROM t UNION SELECT b, a FROM t",
        "SELECT a, b FROM t UNION ALL SELECT b, a FROM t",
        "SELECT DISTINCT a, b FROM t",
        "SELECT a, b FROM t GROUP BY a, b",
        "SELECT a, b FROM t WHERE kind = 'friend'",
        "SELECT a, b FROM t WHERE kind > 'f'",
        "SELECT DISTINCT a, b FROM t WHERE kind = 'friend'",
        "SELECT a, b FROM t JOIN kinds ON name = kind",
        "SELECT a, b FROM t WHERE EXISTS (SELECT 1 FROM kinds WHERE name = kind)",
    ] {
        let fixture = Fixture::new(&format!(
            "CREATE TABLE t (a INTEGER, b INTEGER, kind TEXT); CREATE INDEX k ON t (kind);
             CREATE TABLE kinds (name TEXT PRIMARY KEY); CREATE VIEW e AS {view}"
        ));
        assert!(warning(&fixture).contains("an index is missing"), "{view}");
        fixture.writer.execute_batch(&format!("DROP INDEX k; {INDEXES}")).unwrap();
        assert_eq!(warning(&fixture), "", "{view}");
    }
}

#[test]
fn a_run_of_reads_waits_for_a_lock_once() {
    let fixture = Fixture::new("CREATE TABLE e (a, b); INSERT INTO e VALUES (1, 2)");
    let (live, start) = (graph(fixture.spec()), Instant::now());
    fixture.writer.execute_batch("BEGIN EXCLUSIVE").unwrap();
    for _ in 0..5 {
        assert!(live.find("1").unwrap_err().to_string().contains("locked"));
    }
    // Five waits would take 50 seconds.
    assert!((Duration::from_secs(10)..Duration::from_secs(40)).contains(&start.elapsed()));
    fixture.writer.execute_batch("COMMIT").unwrap();
    assert_eq!(around(&*live, "1"), ["2"]);
}
