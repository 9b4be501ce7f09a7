//! `sync` and `serve` against the naive run, on a SQLite table that random statements change.

mod ids;
mod linkage;

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use lca_algorithms::{Answer, Options, Query, Registration, Solution, label};
use lca_graph_io::{ReadOptions, Source, open};
use lca_hashing::Seed;
use lca_serve::Service;
use lca_sync::AnswerTable;
use serde_json::Value;

use crate::client::Client;

const BATCHES: u64 = 40;
/// One batch in so many is written by a full run.
const REBUILD_EVERY: u64 = 10;

/// From one or two labels to the text of the answer.
type Table = BTreeMap<Vec<String>, Option<String>>;

/// Returns how many batches were followed, rather than solved.
pub fn check(entry: &Registration, seed: u64) -> Result<u64> {
    let folder = tempfile::tempdir()?;
    let mut words = Seed::new(seed).child(entry.name).words();
    let mut draw = move |below: u64| words.next().unwrap_or_default() % below;
    let path = folder.path().join("edges.db");
    let db = rusqlite::Connection::open(&path)?;
    db.execute_batch(
        "PRAGMA journal_mode = WAL; CREATE TABLE e (id INTEGER PRIMARY KEY, a, b, w);
         CREATE INDEX by_a ON e (a, b); CREATE INDEX by_b ON e (b, a)",
    )?;
    let mut reading = ReadOptions::default();
    reading.prefix_sides = entry.kind.needs_sides();
    reading.weight = Some("w".into());
    if seed.is_multiple_of(2) {
        reading.min_weight = Some(0.3);
    } else {
        // REPLACE then deletes rows that no trigger sees.
        db.execute_batch("CREATE UNIQUE INDEX one_each ON e (a, w)")?;
    }
    let source = open(format!("sqlite:{}?table=e&source=a&target=b", path.display()), &reading)?;
    let solution = Solution::of(entry, source.graph().clone(), &Options::seeded(seed))?;
    let server = Service::new(&solution).with_source(&source).listen("127.0.0.1:0")?;
    let client = Client::new(&server.address().to_string());
    let mut table = AnswerTable::new(&source, &solution, "t")?;
    let mut clusters = None;
    if entry.kind.gives_clusters() {
        table = table.with_ids();
        clusters = Some(ids::History::default());
    }
    let mut history = String::new();
    let mut followed = 0;
    for number in 1..=BATCHES {
        if number.is_multiple_of(REBUILD_EVERY) {
            table = table.rebuild();
        }
        let batch: String = (0..=draw(4)).map(|_| statement(&mut draw)).collect();
        db.execute_batch(&batch)?;
        history += &format!("{batch}\n");
        let mut compare = || {
            let report = table.catch_up()?;
            let expected = reference(&solution, &source)?;
            ensure!(stored(&db, entry)? == expected, "the table of `sync` differs");
            if let Some(clusters) = &mut clusters {
                clusters.check(&db)?;
            }
            ensure!(served(&client, &expected)? == expected, "the answers of `serve` differ");
            Ok(!report.solved)
        };
        let place =
            || format!("`{}` with --seed {seed}, after these batches:\n{history}", entry.name);
        followed += u64::from(compare().with_context(place)?);
    }
    ensure!(2 * followed > BATCHES, "`sync` of `{}` mostly fell back on full runs", entry.name);
    if entry.kind.gives_clusters() {
        followed += linkage::check(entry, seed)?;
    }
    Ok(followed)
}

fn statement(draw: &mut impl FnMut(u64) -> u64) -> String {
    let mut end = || match draw(26) {
        0 => "NULL".into(),
        v if v % 3 == 0 => format!("'v{v}'"),
        v => v.to_string(),
    };
    let a = end();
    let b = end();
    let id = draw(48);
    let weight = draw(10) as f64 / 10.0;
    match draw(8) {
        0 => format!("DELETE FROM e WHERE id = {id} OR a = {a};"),
        1 => format!("UPDATE OR REPLACE e SET w = {weight} WHERE b = {b};"),
        2 => format!("UPDATE OR REPLACE e SET id = {}, a = {a} WHERE id = {id};", draw(48)),
        3 => format!("INSERT OR IGNORE INTO e SELECT {id}, b, a, {weight} FROM e WHERE a = {a};"),
        _ => format!("REPLACE INTO e VALUES ({id}, {a}, {b}, {weight});"),
    }
}

fn reference(solution: &Solution, source: &Source) -> Result<Table> {
    let graph = source.clone().frozen()?.graph().clone();
    let name = |v| label::of(&*graph, v);
    let row = |(query, answer): (Query, Answer)| {
        let mut labels = match query {
            Query::Vertex(v) => vec![name(v)?],
            Query::Edge(u, v) => vec![name(u)?, name(v)?],
        };
        labels.sort_by(|a, b| label::natural_order(a, b));
        let text = answer.cell().labeled(&*graph)?.to_string();
        Ok((labels, Some(text).filter(|text| !text.is_empty())))
    };
    solution.moved_to(graph.clone())?.reference()?.iter().map(row).collect()
}

fn stored(db: &rusqlite::Connection, entry: &Registration) -> Result<Table> {
    let subject = if entry.kind.lists_edges() { "source, target" } else { "vertex" };
    let mut statement = db.prepare(&format!("SELECT {subject}, answer FROM t"))?;
    let rows = statement.query_map([], |row| {
        let last = row.as_ref().column_count() - 1;
        Ok(((0..last).map(|at| row.get(at)).collect::<Result<_, _>>()?, row.get(last)?))
    })?;
    Ok(rows.collect::<Result<_, _>>()?)
}

fn served(client: &Client, about: &Table) -> Result<Table> {
    let subject = |labels: &Vec<String>| match &labels[..] {
        [v] => Value::from(&**v),
        ends => ends.into(),
    };
    let body = client.post("/answers", &Value::from_iter(about.keys().map(subject)).to_string())?;
    let objects: Vec<Value> = serde_json::from_str(&body)?;
    let mut table = Table::new();
    for ((labels, expected), object) in about.iter().zip(objects) {
        // JSON has several ways to write one real number.
        let expected_json = expected.as_deref().and_then(|text| text.parse::<Value>().ok());
        let text = match object.get("answer").with_context(|| object.to_string())? {
            Value::Null => None,
            Value::String(label) => Some(label.clone()),
            answer if Some(answer) == expected_json.as_ref() => expected.clone(),
            answer => Some(answer.to_string()),
        };
        table.insert(labels.clone(), text);
    }
    Ok(table)
}
