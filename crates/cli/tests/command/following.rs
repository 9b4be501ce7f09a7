//! `lca follow`.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::{Folder, text};

const PAIRS: &str = "left,right,score\nann,anne,0.9\nanne,annie,0.8\nbob,rob,0.7\nbob,ann,0.1\n";

#[test]
fn batches_and_their_faults() {
    let folder = Folder::with(&[
        ("pairs.csv", PAIRS),
        (
            "days.tsv",
            "+\tann\tannie\t0,95\n+\tnew\\tone\tbob\t0.2\n\n\n-\trob\n+\tann\tanne\t0.3\n-\tx\ty\n",
        ),
        ("edges.tsv", "-\t1\t2\n+\t3\t10\t\r\n"),
        ("bad.tsv", "+\t8\n\n+\t9\n+ 1 2\n"),
        ("weighed.tsv", "+\t8\n+\t1\t3\t0.5\n"),
    ]);
    insta::assert_snapshot!(folder.transcript(&[
        "follow average-linkage pairs.csv --weight score --changes days.tsv --save after.tsv",
        "solve average-linkage after.tsv --weighted",
        "follow components pairs.csv --min-weight 0.5 --changes days.tsv --format json",
        "follow matching pairs.csv --order heaviest --changes days.tsv",
        "follow edge-coloring gen:path:n=4 --changes edges.tsv",
        "follow mis gen:path:n=4 --changes edges.tsv --budget 1",
        "follow mis gen:path:n=4 --changes bad.tsv --save never.lcag",
        "follow mis gen:path:n=4 --changes weighed.tsv",
        "follow mis gen:path:n=4 --changes edges.tsv --save edges.tsv",
        "follow mis gen:path:n=4 --changes edges.tsv --save out.csv",
        "follow mis - --changes -",
    ]));
    assert!(!folder.path("never.lcag").exists());
}

#[test]
fn a_saved_store_solves_to_the_old_answers_with_the_updates() {
    let changes: String =
        (0..40).map(|v| format!("+\t{v}\tnew {}\n-\t{}\n\n", v % 7, 3 * v + 50)).collect();
    let folder = Folder::with(&[("changes.tsv", &changes)]);
    let rows = |output: &str| {
        output
            .lines()
            .map(|line| line.split_once('\t').unwrap())
            .map(|(v, answer)| (v.to_string(), answer.to_string()))
            .collect()
    };
    let mut table: std::collections::HashMap<_, _> =
        rows(&folder.stdout("solve matching gen:gnp:n=200,d=4"));
    for line in folder
        .stdout("follow matching gen:gnp:n=200,d=4 --changes changes.tsv --save after.lcag")
        .lines()
    {
        match line.split('\t').collect::<Vec<_>>()[..] {
            ["+", v, answer] => {
                assert_ne!(table.insert(v.into(), answer.into()).as_deref(), Some(answer))
            }
            ["-", v] => assert!(table.remove(v).is_some()),
            _ => assert_eq!(line, ""),
        }
    }
    assert_eq!(table, rows(&folder.stdout("solve matching after.lcag")));
}

#[test]
fn each_batch_is_answered_before_the_next_is_sent() {
    let folder = Folder::with(&[]);
    let mut command = folder.command("follow matching gen:path:n=1e12 --changes -");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut replies = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    for (batch, expected) in
        [("+\ta\tb\n\n", ["+\ta\tb", "+\tb\ta"]), ("-\ta\n\n", ["-\ta", "+\tb\t"])]
    {
        child.stdin.as_mut().unwrap().write_all(batch.as_bytes()).unwrap();
        assert_eq!(Vec::from_iter(replies.by_ref().take_while(|line| !line.is_empty())), expected);
    }
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_database_is_refused() {
    let folder = Folder::with(&[("changes.tsv", "+\t1\n")]);
    rusqlite::Connection::open(folder.path("g.db"))
        .unwrap()
        .execute_batch("CREATE TABLE e (a, b)")
        .unwrap();
    let output =
        folder.run("follow mis sqlite:g.db?table=e&source=a&target=b --changes changes.tsv");
    assert!(text(&output.stderr).contains("changes by itself"), "{}", text(&output.stderr));
}
