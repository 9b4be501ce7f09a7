//! Previews and members against the naive run, on a live SQLite table, directly and over HTTP.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use lca_algorithms::follow::{Change, Previewer};
use lca_algorithms::{Options, Registration, Side, Solution, label};
use lca_graph_io::{GraphBuilder, ReadOptions, open};
use lca_hashing::Seed;
use lca_serve::Service;
use serde_json::{Value, json};

use crate::client::Client;

const ROUNDS: u64 = 20;
/// The labels on each side. Changes also draw a few that the table never has.
const LABELS: u64 = 14;
const NEW_LABELS: u64 = 3;

/// From one or two labels, in natural order, to the text of the answer.
type Answers = BTreeMap<Vec<String>, String>;

/// A graph as plain data, to which changes are made by their definition.
#[derive(Clone, Default)]
struct Model {
    vertices: BTreeSet<String>,
    edges: BTreeMap<[String; 2], f64>,
}

pub fn check(entry: &Registration, seed: u64) -> Result<()> {
    let mut words = Seed::new(seed).child(entry.name).child("previews").words();
    let mut draw = move |below: u64| words.next().unwrap_or_default() % below;
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("edges.db");
    let db = rusqlite::Connection::open(&path)?;
    db.execute_batch("PRAGMA synchronous = OFF; CREATE TABLE e (a, b, w, PRIMARY KEY (a, b)); CREATE INDEX by_b ON e (b, a)")?;
    let has_sides = entry.kind.needs_sides();
    let mut reading = ReadOptions::default();
    reading.weight = Some("w".into());
    reading.bipartite = has_sides;
    let source = open(format!("sqlite:{}?table=e&source=a&target=b", path.display()), &reading)?;
    let solution = Solution::of(entry, source.graph().clone(), &Options::seeded(seed))?;
    let server = Service::new(&solution).with_source(&source).listen("127.0.0.1:0")?;
    let client = Client::new(&server.address().to_string());

    let mut table = Model::default();
    for round in 0..ROUNDS {
        // The table grows between previews, and each of them must see it as it then is.
        for _ in 0..2 {
            let (ends, weight) = random_edge(&mut draw, LABELS, has_sides);
            db.execute("REPLACE INTO e VALUES (?, ?, ?)", (&ends[0], &ends[1], weight))?;
            table.add(ends, weight);
        }
        let mut changed = table.clone();
        let mut changes = Vec::new();
        for _ in 0..=draw(3) {
            changes.push(changed.change_at_random(&mut draw, has_sides));
        }
        let compare = || {
            let before = table.answers(&solution)?;
            compare_previews(&solution, &client, &changes, &before, &changed.answers(&solution)?)?;
            if entry.kind.gives_clusters() {
                compare_members(&solution, &client, &before)?;
            }
            anyhow::Ok(())
        };
        let place =
            || format!("`{}` with --seed {seed}, in round {round}: {changes:?}", entry.name);
        compare().with_context(place)?;
    }
    Ok(())
}

/// With sides, balls start with `a` and bins with `b`. Without, the ends are in a fixed order.
fn random_edge(
    draw: &mut impl FnMut(u64) -> u64,
    labels: u64,
    has_sides: bool,
) -> ([String; 2], f64) {
    let first = draw(labels);
    let second = draw(labels);
    let ends = if has_sides {
        [format!("a{first}"), format!("b{second}")]
    } else {
        [format!("a{}", first.min(second)), format!("a{}", first.max(second) + 1)]
    };
    (ends, (1 + draw(10)) as f64 / 10.0)
}

impl Model {
    fn add(&mut self, ends: [String; 2], weight: f64) {
        self.vertices.extend(ends.clone());
        self.edges.insert(ends, weight);
    }

    /// Returns the change, for the library and for HTTP.
    fn change_at_random(
        &mut self,
        draw: &mut impl FnMut(u64) -> u64,
        has_sides: bool,
    ) -> (Change, Value) {
        let ([u, v], weight) = random_edge(draw, LABELS + NEW_LABELS, has_sides);
        let listed = self.edges.keys().nth(draw(self.edges.len().max(1) as u64) as usize).cloned();
        match (draw(4), listed) {
            (0, Some([u, v])) => {
                self.edges.remove(&[u.clone(), v.clone()]);
                (Change::RemoveEdge(u.clone(), v.clone()), json!(["-", u, v]))
            }
            (1, _) => {
                self.vertices.remove(&u);
                self.edges.retain(|ends, _| !ends.contains(&u));
                (Change::RemoveVertex(u.clone()), json!(["-", u]))
            }
            _ => {
                self.add([u.clone(), v.clone()], weight);
                (Change::AddEdge(u.clone(), v.clone(), Some(weight)), json!(["+", u, v, weight]))
            }
        }
    }

    /// By the naive run of the same algorithm and options.
    fn answers(&self, solution: &Solution) -> Result<Answers> {
        let has_sides = solution.registration().kind.needs_sides();
        let mut builder =
            if has_sides { GraphBuilder::bipartite() } else { GraphBuilder::new() }.weighted();
        for v in &self.vertices {
            if has_sides {
                builder
                    .add_vertex_on(v, if v.starts_with('a') { Side::Ball } else { Side::Bin })?;
            } else {
                builder.add_vertex(v)?;
            }
        }
        for ([u, v], &weight) in &self.edges {
            builder.add_weighted_edge(u, v, weight)?;
        }
        let graph = Arc::new(builder.build()?);
        let mut answers = Answers::new();
        for (query, answer) in solution.moved_to(graph.clone())?.reference()?.iter() {
            let mut labels = label::of_query(&*graph, query)?;
            labels.sort_by(|a, b| label::natural_order(a, b));
            answers.insert(labels, answer.cell().labeled(&*graph)?.to_string());
        }
        Ok(answers)
    }
}

fn compare_previews(
    solution: &Solution,
    client: &Client,
    changes: &[(Change, Value)],
    before: &Answers,
    after: &Answers,
) -> Result<()> {
    // `None` stands for a vertex or an edge that is gone.
    let mut expected = BTreeMap::new();
    for subject in before.keys().chain(after.keys()) {
        if before.get(subject) != after.get(subject) {
            expected.insert(subject.clone(), after.get(subject).cloned());
        }
    }
    let (changes, as_json): (Vec<_>, Vec<_>) = changes.iter().cloned().unzip();

    let mut previewed = BTreeMap::new();
    for update in Previewer::new(solution)?.preview(&changes)? {
        let labels: Vec<String> = update.labels().into_iter().map(String::from).collect();
        previewed.insert(labels, update.after.cell().map(|cell| cell.to_string()));
    }
    ensure!(previewed == expected, "the preview is {previewed:?}, and not {expected:?}");

    let mut served = BTreeMap::new();
    for object in
        serde_json::from_str::<Vec<Value>>(&client.post("/preview", &json!(as_json).to_string())?)?
    {
        let labels = object.get("edge").cloned().unwrap_or_else(|| json!([object["vertex"]]));
        let text = |answer: &Value| match answer {
            Value::Null => String::new(),
            Value::String(label) => label.clone(),
            other => other.to_string(),
        };
        served
            .insert(serde_json::from_value::<Vec<String>>(labels)?, object.get("answer").map(text));
    }
    ensure!(served == expected, "/preview gives {served:?}, and not {expected:?}");
    Ok(())
}

fn compare_members(solution: &Solution, client: &Client, answers: &Answers) -> Result<()> {
    for (subject, cluster) in answers {
        let vertex = &subject[0];
        let same = answers.iter().filter(|(_, other)| *other == cluster);
        let mut expected: Vec<String> = same.map(|(member, _)| member[0].clone()).collect();
        expected.sort_by(|a, b| label::natural_order(a, b));
        let members = solution.members(solution.vertex(vertex)?)?;
        let members = members.iter().map(|&v| label::of(&**solution.graph(), v));
        ensure!(
            members.collect::<Result<Vec<_>, _>>()? == expected,
            "the members of {vertex} differ"
        );
        let served: Vec<String> =
            serde_json::from_str(&client.get(&format!("/members?vertex={vertex}"))?)?;
        ensure!(served == expected, "/members of {vertex} differs");
    }
    Ok(())
}
