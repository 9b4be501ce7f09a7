//! `--output` and `--only`. The Python tests read the Parquet files with pyarrow.

use std::io::Write;
use std::process::Stdio;

use crate::{FRIENDS, Folder, text};

fn written(folder: &Folder, line: &str, name: &str) -> String {
    assert_eq!(folder.stdout(&format!("{line} --output {name}")), "");
    std::fs::read_to_string(folder.path(name)).unwrap()
}

#[track_caller]
fn assert_refused(folder: &Folder, line: &str, status: i32, cause: &str) {
    let output = folder.run(line);
    let said = text(&output.stderr);
    assert!(output.status.code() == Some(status) && said.contains(cause), "{line}: {output:?}");
}

#[test]
fn each_format_has_named_columns() {
    let folder = Folder::with(&[("g.tsv", "from\tto\nann\t7\nflo\tflo\n")]);
    let solve = |name| written(&folder, "solve matching g.tsv", name);
    assert_eq!(solve("a.csv"), "vertex,answer\n7,ann\nann,7\nflo,\n");
    assert_eq!(solve("a.TSV"), "vertex\tanswer\n7\tann\nann\t7\nflo\t\n");
    assert!(solve("a.jsonl").ends_with("{\"vertex\":\"flo\",\"answer\":null}\n"));
    let edge = |name| written(&folder, "query matching g.tsv --edge ann 7", name);
    assert_eq!(edge("a.csv"), "source,target,answer\nann,7,true\n");
    assert_eq!(edge("a.jsonl"), "{\"source\":\"ann\",\"target\":\"7\",\"answer\":true}\n");
    let no_edges = written(&folder, "solve edge-coloring gen:path:n=1", "a.csv");
    assert_eq!(no_edges, "source,target,answer\n");
}

#[test]
fn files_hold_what_is_printed_and_pass_the_check() {
    let folder = Folder::with(&[]);
    for algorithm in ["mis", "matching", "edge-coloring", "components"] {
        // More rows than one block holds.
        let problem = format!("{algorithm} gen:gnp:n=5000,d=2");
        let printed = folder.stdout(&format!("solve {problem}"));
        for command in [format!("solve {problem}"), format!("query {problem} --all")] {
            assert_eq!(written(&folder, &command, "a.tsv").split_once('\n').unwrap().1, printed);
        }
        for name in ["a.csv", "a.jsonl"] {
            written(&folder, &format!("solve {problem}"), name);
            assert_eq!(folder.stdout(&format!("check {problem} {name}")), "feasible\n");
        }
    }
}

#[test]
fn csv_quotes_labels_and_defuses_formulas() {
    let labels = ["-5", "-1+2", "=SUM(A1)", "@x", "Lee, \"A\"", "two\nlines", "plain"];
    let loops = labels.map(|label| format!("\"{0}\",\"{0}\"\n", label.replace('"', "\"\"")));
    let folder = Folder::with(&[("g.csv", &format!("from,to\n{}", loops.concat()))]);
    let output = folder.run("solve mis g.csv --header --output a.csv");
    assert!(text(&output.stderr).contains("leading apostrophe"), "{output:?}");
    assert_eq!(
        std::fs::read_to_string(folder.path("a.csv")).unwrap(),
        "vertex,answer\n'-1+2,true\n-5,true\n'=SUM(A1),true\n'@x,true\n\"Lee, \"\"A\"\"\",true\n\
         plain,true\n\"two\nlines\",true\n"
    );
    assert!(written(&folder, "solve mis g.csv --header", "a.tsv").contains("\n=SUM(A1)\ttrue\n"));
}

#[test]
fn only_keeps_the_members_or_the_others() {
    let folder = Folder::with(&[("g.csv", FRIENDS)]);
    let all = folder.stdout("solve mis g.csv");
    for wanted in ["true", "false"] {
        let expected: String =
            all.split_inclusive('\n').filter(|line| line.contains(wanted)).collect();
        for command in
            ["solve mis g.csv", "query mis g.csv --all", "query mis g.csv --all --independent"]
        {
            assert_eq!(folder.stdout(&format!("{command} --only {wanted}")), expected);
        }
    }
    assert_refused(&folder, "solve matching missing.csv --only true", 2, "gives no set");
}

#[test]
fn a_failure_leaves_the_old_file() {
    let folder = Folder::with(&[("g.csv", FRIENDS), ("asked.txt", "ann\nnobody\n")]);
    for name in ["old.csv", "old.parquet"] {
        folder.write(name, "old");
        for (line, status, cause) in [
            ("query mis g.csv --from asked.txt", 2, "line 2"),
            ("query mis g.csv --all --budget 0 --independent", 3, "nothing was written"),
            ("query matching g.csv ann --edge ann bob", 2, "cannot hold both"),
            ("solve mis gen:path:n=1e12", 2, "too many"),
        ] {
            assert_refused(&folder, &format!("{line} --output {name}"), status, cause);
            assert_eq!(std::fs::read(folder.path(name)).unwrap(), b"old");
        }
    }
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 4);
    let line = "query components g.csv --from asked.txt --keep-going --output old.csv";
    assert_refused(&folder, line, 2, "1 of 2");
    assert_eq!(std::fs::read(folder.path("old.csv")).unwrap(), b"vertex,answer\nann,ann\n");
}

#[test]
fn a_killed_command_leaves_the_old_file() {
    let folder = Folder::with(&[("old.csv", "old")]);
    let mut command = folder.command("query mis gen:path:n=9 --from - --output old.csv");
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    // This is more than a pipe holds, so most of it has been answered when the write returns.
    child.stdin.as_mut().unwrap().write_all("1\n".repeat(1 << 19).as_bytes()).unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(std::fs::read(folder.path("old.csv")).unwrap(), b"old");
}

#[test]
fn no_input_is_replaced() {
    let folder = Folder::with(&[("g.csv", FRIENDS), ("asked.tsv", "ann\n"), ("p.csv", "ann,1\n")]);
    std::fs::create_dir(folder.path("parts")).unwrap();
    folder.write("parts/part-0.csv", FRIENDS);
    for (line, cause) in [
        ("solve mis g.csv --output ./parts/../g.csv", "is an input"),
        ("query mis g.csv --from asked.tsv --output asked.tsv", "is an input"),
        ("solve mis g.csv --priority p.csv --output p.csv", "is an input"),
        ("solve mis parts --output parts/answers.csv", "in a folder that is read"),
        ("solve mis missing.csv --output a.xlsx", "must end in .csv, .tsv, .jsonl, .parquet"),
        ("solve mis missing.csv --output nowhere/a.csv", "nowhere/a.csv"),
        ("solve mis g.csv --format json --output a.csv", "does not go with"),
    ] {
        assert_refused(&folder, line, 2, cause);
    }
    assert_eq!(std::fs::read_to_string(folder.path("g.csv")).unwrap(), FRIENDS);
}
