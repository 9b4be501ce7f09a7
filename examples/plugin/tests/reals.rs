//! Answers that are real numbers reach every command.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Command, Stdio};

use lca_algorithms::estimate::{Estimator, estimate};
use lca_algorithms::{Answer, Options, Registration, Solution, verify::Harness};
use lca_plugin_example as _;
use serde_json::{Value, json};

/// Under degree order the middle of a path of three arrives last.
const PATH: &str = "airtime gen:path:n=3 --order degree";
const SOLVED: &str = "0\t0.6\n1\t0.24\n2\t0.6\n";

fn command(folder: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_my-lca"));
    command.current_dir(folder).args(line.split(' '));
    command
}

#[track_caller]
fn printed(folder: &Path, line: &str) -> String {
    let output = command(folder, line).output().unwrap();
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn every_explorer_gives_the_same_reals() {
    Harness::new(Registration::find("airtime").unwrap()).run(0..12).unwrap();
}

#[test]
fn a_real_is_finite_and_has_one_zero() {
    assert!(Answer::from_real(f64::NAN).is_err() && Answer::from_real(f64::INFINITY).is_err());
    let texts =
        [-0.0, 3.0, 1e-7, -2.5e300].map(|x| Answer::from_real(x).unwrap().cell().to_string());
    assert_eq!(texts, ["0.0", "3.0", "1e-7", "-2.5e300"]);
}

#[test]
fn reals_are_printed_written_checked_explained_and_followed() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: String| printed(folder.path(), &line);
    let object =
        |line: String| serde_json::from_str::<Value>(&run(line + " --format json")).unwrap();
    assert_eq!(run(format!("solve {PATH}")), SOLVED);
    assert_eq!(run(format!("query {PATH} 0 1 2 --explorer compact")), SOLVED);
    assert_eq!(object(format!("query {PATH} 1"))["answer"], json!(0.24));
    for file in ["shares.csv", "shares.tsv", "shares.jsonl"] {
        run(format!("solve {PATH} --output {file}"));
        assert_eq!(run(format!("check {PATH} {file}")), "feasible\n");
    }
    std::fs::write(folder.path().join("greedy.tsv"), "0\t0.6\n1\t0.5\n2\t0.1\n").unwrap();
    let verdict = command(folder.path(), &format!("check {PATH} greedy.tsv")).output().unwrap();
    assert_eq!(verdict.status.code(), Some(1));

    assert!(run(format!("explain {PATH} 1")).starts_with("airtime: vertex 1 has value 0.24\n"));
    assert_eq!(object(format!("explain {PATH} 1"))["steps"][0]["answer"], json!(0.6));
    std::fs::write(folder.path().join("changes.tsv"), "-\t0\n-\t2\n").unwrap();
    assert_eq!(run(format!("follow {PATH} --changes changes.tsv")), "-\t0\n+\t1\t0.6\n-\t2\n\n");

    let estimate = object(format!("estimate {PATH} --samples 4000 --confidence 0.9999"));
    for (name, truth) in [("mean", 0.48), ("sum", 1.44)] {
        let [low, high] = ["low", "high"].map(|end| estimate[name][end].as_f64().unwrap());
        assert!(low < truth && truth < high && high - low < truth / 10.0, "{estimate}");
    }
}

#[test]
fn a_mean_does_not_depend_on_instalments_and_has_no_interval_with_gaps() {
    let source = lca_graph_io::open("gen:regular:n=1e9,d=3", &Default::default()).unwrap();
    let open = |options| Solution::new("airtime", source.graph().clone(), &options).unwrap();
    let solution = open(Options::default());
    let mut estimator = Estimator::new(&solution).unwrap();
    for samples in [1, 99, 900] {
        estimator.sample(samples).unwrap();
    }
    assert_eq!(estimator.estimate(0.95).unwrap(), estimate(&solution, 1000, 0.95).unwrap());
    let with_gaps = estimate(&open(Options::default().budget(6)), 1000, 0.95).unwrap();
    assert!(with_gaps.unanswered > 0 && with_gaps.mean.unwrap().high.is_infinite());
}

#[test]
fn reals_are_kept_in_a_table() {
    let folder = tempfile::tempdir().unwrap();
    let db = rusqlite::Connection::open(folder.path().join("g.db")).unwrap();
    let share_after = |sql: &str| {
        db.execute_batch(sql).unwrap();
        let graph = "sqlite:g.db?table=e&source=a&target=b";
        printed(folder.path(), &format!("sync airtime {graph} --order degree --into t --once"));
        db.query_row("SELECT answer FROM t WHERE vertex = '1'", [], |row| row.get::<_, String>(0))
            .unwrap()
    };
    assert_eq!(share_after("CREATE TABLE e (a, b); INSERT INTO e VALUES (0, 1), (1, 2)"), "0.24");
    assert_eq!(share_after("DELETE FROM e; INSERT INTO e VALUES (1, 1)"), "0.6");
}

#[test]
fn reals_are_served() {
    let line = format!("serve {PATH} --listen 127.0.0.1:0");
    let mut server = command(Path::new("."), &line).stderr(Stdio::piped()).spawn().unwrap();
    let reply = (|| {
        let mut said = String::new();
        BufReader::new(server.stderr.as_mut()?).read_line(&mut said).ok()?;
        let mut client = TcpStream::connect(said.rsplit("http://").next()?.trim()).ok()?;
        client.write_all(b"GET /answer?vertex=1 HTTP/1.0\r\n\r\n").ok()?;
        let mut reply = String::new();
        client.read_to_string(&mut reply).ok().map(|_| reply)
    })();
    server.kill().unwrap();
    server.wait().unwrap();
    assert!(reply.unwrap().contains(r#"{"vertex":"1","answer":0.24,"#));
}
