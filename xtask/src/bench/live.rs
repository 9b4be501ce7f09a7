//! A live SQLite table: a batch, which shares its statements, against one inquiry at a time.

use anyhow::{Result, ensure};
use lca_algorithms::{Options, Query, Solution};
use lca_graph_io::{ReadOptions, open};
use lca_vicinity::listing;

use super::Args;
use super::report::{Target, compare};
use super::timing::{best_in_turns, count_true, random_vertices, seconds, solution};

const GRAPH: &str = "gen:gnp:n=250000,d=8";
const INQUIRIES: usize = 1000;

pub fn run(args: &Args) -> Result<()> {
    let source = open(GRAPH, &ReadOptions::default())?;
    let path = args.dir.join("edges.db");
    let graph = &**source.graph();
    let mut db = rusqlite::Connection::open(&path)?;
    db.execute_batch("PRAGMA journal_mode = WAL; DROP TABLE IF EXISTS e")?;
    let writing = db.transaction()?;
    writing.execute_batch("CREATE TABLE e (a INTEGER, b INTEGER)")?;
    for (row, edge) in listing::queries(graph, true)?.enumerate() {
        let [a, b] = edge?.ends().map(|v| v as i64);
        let ends = if row % 2 == 0 { [a, b] } else { [b, a] };
        writing.prepare_cached("INSERT INTO e VALUES (?, ?)")?.execute(ends)?;
    }
    writing.execute_batch("CREATE INDEX by_a ON e (a, b); CREATE INDEX by_b ON e (b, a)")?;
    writing.commit()?;
    drop(db);

    // A table has no row for a vertex with no edge.
    let drawn = random_vertices(graph, 2 * INQUIRIES)?.into_iter().map(|query| query.ends()[0]);
    let drawn = drawn.filter(|&v| graph.degree(v).is_ok_and(|degree| degree > 0));
    let texts: Vec<_> = drawn.take(INQUIRIES).map(|v| v.to_string()).collect();
    let labels: Vec<_> = texts.iter().map(String::as_str).collect();
    let spec = format!("sqlite:{}?table=e&source=a&target=b", path.display());
    let mis =
        solution("mis", &open(spec, &ReadOptions::default())?, Options::default().threads(1))?;
    ensure!(at_once(&mis, &labels)? == one_by_one(&mis, &labels)?, "the answers differ");
    let [batch, single] = best_in_turns([&mut || seconds(|| at_once(&mis, &labels)), &mut || {
        seconds(|| one_by_one(&mis, &labels))
    }]);
    let work = "1,000 `mis` inquiries by label on a SQLite table of 10^6 rows, one thread";
    compare(work, batch, ("one at a time", single), Target::Faster(2.0));
    Ok(())
}

fn at_once(mis: &Solution, labels: &[&str]) -> Result<usize> {
    let mut found = Vec::new();
    mis.graph().find_all(labels, &mut found)?;
    Ok(count_true(mis, &Vec::from_iter(found.into_iter().flatten().map(Query::Vertex))))
}

fn one_by_one(mis: &Solution, labels: &[&str]) -> Result<usize> {
    labels.iter().map(|label| Ok(usize::from(mis.get(label)?.is_true()))).sum()
}
