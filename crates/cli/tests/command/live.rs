//! Inquiries that go on while their labels, or the table itself, let them down.

use rusqlite::Connection;

use crate::dialogue::Dialogue;
use crate::{Folder, text};

const GRAPH: &str = "sqlite:g.db?table=e&source=a&target=b";

fn table(folder: &Folder, rows: &str) -> Connection {
    let writer = Connection::open(folder.path("g.db")).unwrap();
    let setup = "PRAGMA journal_mode = WAL; CREATE TABLE e (a, b);
        CREATE INDEX i ON e (a, b); CREATE INDEX j ON e (b, a); INSERT INTO e";
    writer.execute_batch(&format!("{setup} {rows}")).unwrap();
    writer
}

#[test]
fn a_label_of_blanks_is_a_label() {
    let folder = Folder::with(&[("asked.txt", " \n\n  \nx\t \n")]);
    let _writer = table(&folder, "VALUES (' ', 'x'), ('y', 'z')");
    for algorithm in ["mis", "matching", "clustering", "edge-coloring"] {
        folder.write("answers.tsv", folder.stdout(&format!("solve {algorithm} {GRAPH}")));
        folder.stdout(&format!("check {algorithm} {GRAPH} answers.tsv"));
    }
    let answers = folder.stdout(&format!("query matching {GRAPH} --from asked.txt"));
    assert_eq!(answers, " \tx\nx\t \ttrue\n");
}

#[test]
fn a_stream_outlives_a_deleted_vertex() {
    let folder = Folder::with(&[]);
    let writer = table(&folder, "VALUES ('x', 'y'), (1, 2)");
    let line = format!("query matching {GRAPH} --from - --format json --keep-going");
    let mut lca = Dialogue::start(folder.command(&line));
    assert!(lca.ask("x").starts_with(r#"{"vertex":"x","answer":"y""#));
    writer.execute_batch("DELETE FROM e WHERE a = 'x'").unwrap();
    assert_eq!(lca.ask("x"), r#"{"vertex":"x","error":"unknown"}"#);
    assert!(lca.ask("1").starts_with(r#"{"vertex":"1","answer":"2""#));
    assert_eq!(lca.finish(), 2);
}

#[test]
fn a_vertex_that_goes_after_its_look_up_is_named_by_its_label() {
    for (option, said) in [("", "no vertex \"x\""), (" --keep-going", "1 of 3 asked: \"x\"")] {
        let folder = Folder::with(&[]);
        let writer = table(&folder, "VALUES ('x', 'y'), (1, 2)");
        // The arguments are looked up at the start, and asked once standard input ends.
        let mut command = folder.command(&format!("query mis {GRAPH} --from - x 2{option}"));
        command.stderr(std::fs::File::create(folder.path("log")).unwrap());
        let mut lca = Dialogue::start(command);
        assert!(lca.ask("1").starts_with("1\t"));
        writer.execute_batch("DELETE FROM e WHERE a = 'x'").unwrap();
        assert_eq!(lca.finish(), 2);
        let log = std::fs::read_to_string(folder.path("log")).unwrap();
        assert!(log.contains(said), "{log}");
    }
}

#[test]
fn advice_does_not_load_a_live_table() {
    let folder = Folder::with(&[]);
    // Whatever reads the whole table fails at the blob, and then `solve` is not advised.
    let _writer = table(&folder, "VALUES (1, 2), (1, 3), (8, x'00')");
    let output = folder.run(&format!("query mis {GRAPH} 1 --budget 1"));
    assert_eq!(output.status.code(), Some(3));
    assert!(text(&output.stderr).contains("`lca solve`"), "{output:?}");
}

#[test]
fn a_degree_is_charged_for_the_list_that_it_reads() {
    let folder = Folder::with(&[]);
    let star = "WITH RECURSIVE n(i) AS (VALUES (1) UNION ALL SELECT i + 1 FROM n WHERE i < 500) \
                SELECT 0, i FROM n";
    let _writer = table(&folder, star);
    for explorer in ["lazy", "labeled"] {
        let line = format!("query mis {GRAPH} 7 --order degree --explorer {explorer} --budget");
        assert_eq!(folder.run(&format!("{line} 100")).status.code(), Some(3));
        assert_eq!(folder.stdout(&format!("{line} 600")), "7\ttrue\n");
    }
}
