//! The servers that `.ci/servers` started, and the command, kept from the user's own settings.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::{Arc, RwLock, RwLockReadGuard};
use std::time::{Duration, Instant};

use lca_algorithms::{Graph, Options, Query, Registration, Solution};
use lca_graph_io::ReadOptions;
use lca_net::Deadline;
use lca_net::postgres::{Address, Connection, Statement};
use lca_vicinity::{label, listing};

/// Held for writing by the test that restarts PostgreSQL.
pub(crate) static POSTGRES_IS_UP: RwLock<()> = RwLock::new(());

pub(crate) fn setting(name: &str) -> String {
    std::env::var(format!("LCA_TEST_{name}"))
        .expect("the servers: run this under `.ci/servers with`")
}

pub(crate) fn server_file(name: &str) -> String {
    format!("{}/{name}", setting("SERVERS"))
}

/// Runs the command with these variables alone. The proxies lead to a port that is closed.
pub(crate) fn lca_with(variables: &[(&str, &str)], arguments: &[&str]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lca"));
    command.env_clear().env("HOME", server_file("no-home")).env("AWS_ENDPOINT_URL", setting("S3"));
    command
        .envs(["ALL_PROXY", "HTTP_PROXY", "HTTPS_PROXY"].map(|name| (name, "http://127.0.0.1:1")));
    let output = command.envs(variables.iter().copied()).args(arguments).output().unwrap();
    let said = String::from_utf8_lossy(&[&output.stdout[..], &output.stderr].concat()).into_owned();
    assert!(!said.contains(&setting("PASSWORD")) && !said.contains("secret"), "{said}");
    output
}

#[track_caller]
pub(crate) fn printed(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
pub(crate) fn lca(arguments: &[&str]) -> String {
    printed(lca_with(&[], arguments))
}

#[track_caller]
pub(crate) fn assert_refused(output: Output, cause: &str) {
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(2) && said.contains(cause), "{}: {said}", output.status);
    assert_eq!(output.stdout, b"");
}

pub(crate) fn open(spec: &str) -> Arc<dyn Graph> {
    open_with(spec, &ReadOptions::default())
}

pub(crate) fn open_with(spec: &str, options: &ReadOptions) -> Arc<dyn Graph> {
    lca_graph_io::open(spec, options).unwrap().graph().clone()
}

/// Opens a graph that waits for one second.
pub(crate) fn open_impatiently(spec: &str) -> Arc<dyn Graph> {
    let mut options = ReadOptions::default();
    options.timeout = Some(Duration::from_secs(1));
    open_with(spec, &options)
}

pub(crate) fn solution(algorithm: &str, graph: &Arc<dyn Graph>) -> Solution {
    Solution::new(algorithm, graph.clone(), &Options::default()).unwrap()
}

/// The answers to one batch, or its first error.
pub(crate) fn ask(solution: &Solution, labels: &[Vec<String>]) -> Result<Vec<String>, String> {
    let (graph, mut found) = (&**solution.graph(), Vec::new());
    let texts: Vec<_> = labels.iter().flatten().map(String::as_str).collect();
    graph.find_all(&texts, &mut found).map_err(|error| error.to_string())?;
    let mut found = found.into_iter().map(Option::unwrap);
    let query = |ends: &Vec<String>| match found.next().unwrap() {
        u if ends.len() == 2 => Query::Edge(u, found.next().unwrap()),
        v => Query::Vertex(v),
    };
    let replies = solution.ask_all(&labels.iter().map(query).collect::<Vec<_>>());
    let spell = |answer: lca_algorithms::Answer| match answer.vertex() {
        Some(v) => label::of(graph, v).unwrap(),
        None => format!("{answer:?}"),
    };
    replies.into_iter().map(|it| it.answer.map(spell).map_err(|error| error.to_string())).collect()
}

pub(crate) fn numbers(count: u64) -> Vec<Vec<String>> {
    (0..count).map(|v| vec![v.to_string()]).collect()
}

/// Every algorithm that the local graph can run answers alike on the remote one.
pub(crate) fn assert_same_answers(local: &Arc<dyn Graph>, remote: &Arc<dyn Graph>) {
    let mut compared = 0;
    for entry in Registration::all().unwrap() {
        let Ok(expected) = Solution::of(entry, local.clone(), &Options::default()) else {
            continue;
        };
        let name = |v| label::of(&**local, v).unwrap();
        let queries = listing::queries(&**local, entry.kind.lists_edges()).unwrap().step_by(3);
        let labels = queries.map(|query| match query.unwrap() {
            Query::Vertex(v) => vec![name(v)],
            Query::Edge(u, v) => vec![name(u), name(v)],
        });
        let (labels, actual): (Vec<_>, _) = (labels.collect(), solution(entry.name, remote));
        let answers = ask(&expected, &labels).unwrap();
        assert_eq!(ask(&actual, &labels).unwrap(), answers, "{}", entry.name);
        assert_eq!(ask(&actual, &labels[..1]).unwrap(), answers[..1], "{}", entry.name);
        compared += 1;
    }
    assert!(compared >= 10);
}

/// The failure names its cause, and comes far sooner than one timeout for each inquiry.
#[track_caller]
pub(crate) fn assert_gives_up(solution: &Solution, cause: &str) {
    let start = Instant::now();
    let error = ask(solution, &numbers(200)).unwrap_err();
    assert!(error.contains(cause) && start.elapsed() < Duration::from_secs(20), "{error}");
}

/// Edges with repeats, loops and weights, from 0..100 to `targets` and the 99 after it.
pub(crate) fn edges(targets: u64) -> impl Iterator<Item = (u64, u64, f64)> {
    let mix = |at: u64, by: u64| (at + 1).wrapping_mul(by).rotate_left(17).wrapping_mul(by) >> 40;
    (0..220).map(move |at| {
        let (b, weight) =
            (mix(at, 0x9e37_79b9_7f4a_7c15) % 100, mix(at, 0xbf58_476d_1ce4_e5b9) % 50);
        (at % 100, targets + b, weight as f64 / 10.0)
    })
}

/// Writes rows as a file with the columns `a`, `b` and `w`.
pub(crate) fn csv(folder: &Path, rows: &[[String; 3]]) -> PathBuf {
    let line = |row: &[String; 3]| {
        row.each_ref().map(|it| format!("\"{}\"", it.replace('"', "\"\""))).join(",") + "\n"
    };
    let path = folder.join("edges.csv");
    std::fs::write(&path, "a,b,w\n".to_owned() + &rows.iter().map(line).collect::<String>())
        .unwrap();
    path
}

pub(crate) fn weighted() -> ReadOptions {
    let mut options = ReadOptions::default();
    (options.header, options.weight) = (Some(true), Some("w".into()));
    options
}

/// A session that writes.
pub(crate) struct Writer(Connection);

impl Writer {
    pub(crate) fn new() -> Self {
        let address = Address::parse(&setting("POSTGRES"), &[]).unwrap();
        Self(Connection::open(&address, patience()).unwrap())
    }

    /// Runs statements that `; ` separates, in one transaction, and returns their rows.
    #[track_caller]
    pub(crate) fn run(&mut self, sql: &str) -> Vec<Vec<String>> {
        let statements: Vec<_> = sql.split("; ").map(Statement::from).collect();
        self.0.collect(&statements, patience()).unwrap().concat()
    }

    /// Makes a table `(a, b, w)` with both indexes.
    pub(crate) fn create(&mut self, name: &str, types: [&str; 3], rows: &[[String; 3]]) {
        let [a, b, w] = types;
        self.run(&format!(
            "DROP TABLE IF EXISTS {name} CASCADE; CREATE TABLE {name} (a {a}, b {b}, w {w}); \
             CREATE INDEX ON {name} (a, b); CREATE INDEX ON {name} (b, a)"
        ));
        let insert =
            format!("INSERT INTO {name} SELECT * FROM unnest($1::{a}[], $2::{b}[], $3::{w}[])");
        let columns = [0, 1, 2].map(|at| lca_net::postgres::array(rows.iter().map(|row| &row[at])));
        let statement = Statement::new(&insert, &columns.each_ref().map(String::as_str));
        self.0.collect(&[statement], patience()).unwrap();
    }
}

pub(crate) fn writer() -> (Writer, RwLockReadGuard<'static, ()>) {
    let up = POSTGRES_IS_UP.read().unwrap_or_else(std::sync::PoisonError::into_inner);
    (Writer::new(), up)
}

fn patience() -> Deadline {
    Deadline::after(Duration::from_secs(60))
}

pub(crate) fn rows(targets: u64, spell: impl Fn(u64) -> String) -> Vec<[String; 3]> {
    edges(targets).map(|(a, b, weight)| [spell(a), spell(b), weight.to_string()]).collect()
}

/// The address of a table `(a, b)` on the server that a setting names.
pub(crate) fn table(server: &str, name: &str) -> String {
    format!("{}?table={name}&source=a&target=b", setting(server))
}
