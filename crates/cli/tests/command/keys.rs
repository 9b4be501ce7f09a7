//! Records that share keys.

use super::{Folder, text};

const USERS: &str = include_str!("../../../../examples/users.csv");
const KEYS: &str = "--id id --keys email,phone --max-shared 3";

fn users() -> Folder {
    Folder::with(&[("users.csv", USERS)])
}

#[track_caller]
fn refusal(folder: &Folder, line: &str) -> String {
    let output = folder.run(line);
    assert_eq!(output.status.code(), Some(2), "lca {line}");
    text(&output.stderr).into()
}

#[test]
fn a_file_its_stores_and_its_pairs_agree() {
    let folder = users();
    folder.stdout(&format!("convert users.csv plain.lcag {KEYS}"));
    folder.stdout("convert plain.lcag packed.lcag --packed");
    folder.stdout("convert packed.lcag pairs.tsv");
    let expected = "1\t1\n2\t1\n3\t1\n4\t4\n5\t5\n6\t6\n7\t5\n";
    for graph in [&format!("users.csv {KEYS}"), "plain.lcag", "packed.lcag", "pairs.tsv"] {
        assert_eq!(folder.stdout(&format!("solve components {graph}")), expected, "{graph}");
        assert_eq!(folder.stdout(&format!("query components {graph} 7")), "7\t5\n", "{graph}");
    }
    assert_eq!(folder.stdout("query components plain.lcag 7 --max-shared 4"), "7\t4\n");
}

#[test]
fn a_column_gives_the_order() {
    let folder = users();
    let order = |flags: &str| folder.stdout(&format!("order {flags}")).replace('\n', " ");
    let by_date = format!("{KEYS} --priority-column signed_up");
    assert_eq!(order(&format!("users.csv {by_date}")), "7 2 1 4 5 3 6 ");
    folder.stdout(&format!("convert users.csv late.lcag {by_date} --descending"));
    assert_eq!(order("late.lcag"), "3 5 4 1 2 7 6 ");
    assert_eq!(folder.stdout("query clustering late.lcag 2 7"), "2\t3\n7\t5\n");
}

#[test]
fn explain_and_info_name_the_keys() {
    let folder = users();
    let explained = folder.stdout(&format!("explain components users.csv 3 {KEYS}"));
    assert!(explained.contains(r#"shares phone "555-0102" with 3"#), "{explained}");
    assert!(explained.contains(r#"shares email "ann@example.org" with 2"#), "{explained}");
    let info = folder.stdout(&format!("info users.csv {KEYS}"));
    assert!(info.contains(r#"4 records: phone "000" (ignored)"#), "{info}");
    let estimate = folder.stdout(&format!("estimate components users.csv {KEYS}"));
    assert!(estimate.contains("about 4 clusters"), "{estimate}");
}

#[test]
fn follow_takes_keys_across_the_limit() {
    let folder = users();
    folder.write("changes", "-\t7\tphone\t000\n\n+\t8\tphone\t000\n");
    let updates = folder
        .stdout(&format!("follow components users.csv {KEYS} --changes changes --save now.lcag"));
    assert_eq!(updates, "+\t5\t4\n+\t6\t4\n+\t7\t4\n\n+\t5\t5\n+\t6\t6\n+\t7\t5\n+\t8\t8\n\n");
    assert_eq!(folder.stdout("query components now.lcag 8 --max-shared 4"), "8\t4\n");
    for (line, cause) in
        [("+\t1\t2\n", "ID COLUMN VALUE"), ("+\t1\tmail\tx\n", "those are email, phone")]
    {
        folder.write("changes", line);
        let message = refusal(&folder, &format!("follow mis users.csv {KEYS} --changes changes"));
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn mistakes_are_told_what_to_do() {
    let folder = users();
    folder.write("gap.csv", "id,email\n1,a\n,b\n");
    folder.stdout(&format!("convert users.csv users.lcag {KEYS}"));
    for (arguments, cause) in [
        ("users.csv --id id --keys mail", "email"),
        ("users.csv --keys email", "--keys needs --id"),
        ("users.csv --max-shared 3", "give --id and --keys"),
        ("gap.csv --id id --keys email", "line 3: a record has no id"),
        ("users.csv --id id --keys email --priority-column phone", "neither a number nor a time"),
        ("users.csv --id id --keys email --descending", "needs --priority-column"),
        ("users.csv --id id --keys email --priority-column id --order degree", "--priority-column"),
        ("users.csv --id id --keys email --weight id", "for a table of edges"),
        ("users.lcag --keys email", "convert the table again"),
        ("gen:path:n=3 --id id --keys email", "one of edges"),
    ] {
        let message = refusal(&folder, &format!("solve mis {arguments}"));
        assert!(message.contains(cause), "{arguments}: {message}");
    }
}

#[test]
fn a_huge_key_is_never_paired() {
    // Its 450 million pairs would take gigabytes.
    let rows: String = (0..30_000).map(|id| format!("{id},junk\n")).collect();
    let folder = Folder::with(&[("many.csv", &format!("id,phone\n{rows}"))]);
    let graph = "many.csv --id id --keys phone";
    assert_eq!(folder.stdout(&format!("solve mis {graph}")).matches("true").count(), 1);
    assert_eq!(folder.stdout(&format!("query components {graph} 29999")), "29999\t0\n");
    assert!(folder.stdout(&format!("info {graph}")).contains("30000 records: phone"));
    folder.write("changes", "+\tnew\tphone\tjunk\n");
    let updates = folder.stdout(&format!("follow clustering {graph} --changes changes"));
    assert!(updates.starts_with("+\tnew\t"), "{updates}");
    for command in [format!("solve matching {graph}"), format!("convert {graph} pairs.tsv")] {
        let message = refusal(&folder, &command);
        assert!(
            message.contains(r#"30000 records share phone "junk"; give --max-shared"#),
            "{message}"
        );
    }
}
