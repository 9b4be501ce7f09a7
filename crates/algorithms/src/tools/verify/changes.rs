//! Follows random batches of changes, against reference runs on graphs that are built anew.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use hashbrown::HashMap;
use lca_vicinity::{Outcome, conformance, label};

use super::dice::Dice;
use super::layout::{Backend, Layout};
use super::scene::Scene;
use super::{Case, Harness};
use crate::follow::difference::Way;
use crate::follow::{Change, Follower, Update, Value};
use crate::{Answers, Error, InquiryError, Query, Solution};

const BATCHES: u64 = 4;
const REVIEWED_AT: u64 = 2;
/// Each batch takes a reference run, so large graphs are left out.
const MOST_EDGES: usize = 400;

/// By the labels of a vertex, or of an edge's ends in natural order.
type Table = BTreeMap<(String, Option<String>), Value>;

/// Returns the number of batches compared, which is 0 if the algorithm cannot be followed.
pub(super) fn follow(harness: &Harness, case: &Case, scene: &Scene) -> Result<u64, String> {
    if case.edges.len() > MOST_EDGES || case.vertices.is_empty() {
        return Ok(0);
    }
    let dice = &mut Dice::new(case.seed, "changes");
    let layout = dice.pick(&[Layout::Arrays, Layout::Scattered]);
    let open = |scene: &Scene, budget| {
        let graph = Backend::new(scene, layout, &mut Dice::new(case.seed, "changed graph"));
        let options = scene.options(graph.handles())?.budget(budget);
        Solution::of(&harness.registration, Arc::new(graph), &options)
    };
    let roomy = 200_000;
    let tight = dice.pick(&[0, 10, 60]);
    let followers = [(roomy, Way::Local), (tight, Way::Local), (roomy, Way::Whole)]
        .map(|(budget, way)| Ok(Follower::new(&open(scene, budget)?)?.only(way)));
    let Ok(mut followers) = followers.into_iter().collect::<Result<Vec<_>, Error>>() else {
        return Ok(0);
    };
    let mut model = Model::new(case, scene);
    let reference = |solution: Solution| table(&solution, &solution.reference()?);
    let mut before =
        open(scene, u64::MAX).and_then(reference).map_err(|error| error.to_string())?;
    let mut history = String::new();
    let reviewed = scene.reviewed_again();
    let mut in_force = scene;
    for done in 0..BATCHES {
        // One of the batches changes the corrections, if there are any, and not the graph.
        let review = reviewed.as_ref().filter(|_| done == REVIEWED_AT);
        let mut batch = Vec::new();
        if let Some(review) = review {
            in_force = review;
            history += &format!("\nbatch {done}: {:?}", review.corrections().rows());
        } else {
            batch.extend((0..dice.pick(&[1, 1, 2, 6])).map(|_| model.change(dice)));
            history += &format!("\nbatch {done}: {batch:?}");
        }
        let lone_vertices = model.vertices.iter().map(|&v| (v, v));
        let case = Case::new(case.seed, model.edges.iter().copied().chain(lone_vertices));
        // The algorithm may refuse the changed graph, as when two of its presets now clash.
        let Ok(solution) = open(&in_force.changed(&case, &model.reweighed), u64::MAX) else {
            return Ok(done);
        };
        let after = reference(solution).map_err(|error| format!("{error}{history}"))?;
        for follower in &mut followers {
            let updates = match review {
                Some(review) => follower.correct(review.corrections()),
                None => follower.apply(&batch),
            };
            let verdict = match updates {
                Err(Error::Inquiry(InquiryError::Budget { .. })) => return Ok(done),
                Err(error) => Err(error.to_string()),
                Ok(updates) => compare(&updates, &before, &after),
            };
            verdict.map_err(|problem| format!("follow: {problem}{history}"))?;
        }
        before = after;
    }
    let now = followers[0].solution();
    if scene.has_true_keys() {
        conformance::check(&**now.graph())
            .map_err(|fault| format!("the changed graph: {fault}{history}"))?;
    }
    match now.solve().and_then(|answers| table(&now, &answers)) {
        Ok(solved) if solved == before => Ok(BATCHES),
        Ok(_) => Err(format!("solve on the changed graph differs from the reference run{history}")),
        Err(error) => Err(format!("solve on the changed graph: {error}{history}")),
    }
}

fn table(solution: &Solution, answers: &Answers) -> Result<Table, Error> {
    let graph = &**solution.graph();
    let row = |(subject, answer): (Query, _)| {
        let [u, v] = subject.ends().map(|end| label::of(graph, end));
        let mut ends = [u?, v?];
        ends.sort_by(|a, b| label::natural_order(a, b));
        let [first, second] = ends;
        let subject = (first, matches!(subject, Query::Edge(..)).then_some(second));
        Ok((subject, Value::of(graph, Outcome::Known(answer))?))
    };
    answers.iter().map(row).collect()
}

/// An unknown value excuses a row that did not change, and nothing else.
fn compare(updates: &[Update], before: &Table, after: &Table) -> Result<(), String> {
    let mut reported = BTreeSet::new();
    for update in updates {
        let subject = (update.vertex.clone(), update.other.clone());
        let truth = [before, after].map(|table| table.get(&subject).unwrap_or(&Value::Absent));
        let said = [&update.before, &update.after];
        let is_true = said.iter().zip(truth).all(|(&said, truth)| {
            said == truth || (*said == Value::Unknown && *truth != Value::Absent)
        });
        let is_news = truth[0] != truth[1] || said.contains(&&Value::Unknown);
        if !is_true || !is_news || !reported.insert(subject) {
            return Err(format!("it gives {update:?}, but the reference runs give {truth:?}"));
        }
    }
    let differs =
        |subject: &&_| before.get(*subject) != after.get(*subject) && !reported.contains(*subject);
    match before.keys().chain(after.keys()).find(differs) {
        Some(subject) => Err(format!(
            "it misses that {subject:?} went from {:?} to {:?}",
            before.get(subject),
            after.get(subject)
        )),
        None if updates.is_sorted_by(|a, b| label::natural_order(&a.vertex, &b.vertex).is_le()) => {
            Ok(())
        }
        None => Err("its updates are not in natural order".into()),
    }
}

/// The graph as plain sets.
struct Model<'a> {
    scene: &'a Scene<'a>,
    /// The vertices that a change may name, some of them new.
    names: Vec<u32>,
    vertices: BTreeSet<u32>,
    edges: BTreeSet<(u32, u32)>,
    reweighed: HashMap<(u32, u32), u64>,
}

impl<'a> Model<'a> {
    fn new(case: &Case, scene: &'a Scene<'a>) -> Self {
        let last = case.vertices.last().copied().unwrap_or(0);
        let new =
            (1..=4).filter_map(|step| last.checked_add(step)).filter(|_| scene.has_true_keys());
        Self {
            scene,
            names: case.vertices.iter().copied().chain(new).collect(),
            vertices: case.vertices.iter().copied().collect(),
            edges: case.edges.iter().copied().collect(),
            reweighed: HashMap::new(),
        }
    }

    /// Draws a change, and makes it.
    fn change(&mut self, dice: &mut Dice) -> Change {
        let mut u = dice.pick(&self.names);
        let mut v = dice.pick(&self.names);
        let present = self.edges.iter().nth(dice.below(self.edges.len() as u32) as usize);
        if let Some(&edge) = present.filter(|_| dice.flip()) {
            (u, v) = edge;
        }
        let edge = (u.min(v), u.max(v));
        let is_sided = self.scene.sides.is_some();
        // A change names its ball first, and balls are the even vertices.
        if is_sided && u % 2 == 1 {
            (u, v) = (v, u);
        }
        let [first, second] = [u, v].map(|end| self.scene.label(end));
        match dice.below(10) {
            0 if !is_sided || u.is_multiple_of(2) => {
                self.vertices.insert(u);
                Change::AddVertex(first)
            }
            1 => {
                self.vertices.remove(&u);
                self.edges.retain(|&(a, b)| a != u && b != u);
                Change::RemoveVertex(first)
            }
            2..7 if !is_sided || u % 2 != v % 2 => {
                self.vertices.extend([u, v]);
                if u != v {
                    self.edges.insert(edge);
                }
                let draws = self.reweighed.entry(edge).or_default();
                *draws += 1;
                Change::AddEdge(first, second, self.scene.weight(edge, *draws))
            }
            _ => {
                self.edges.remove(&edge);
                Change::RemoveEdge(first, second)
            }
        }
    }
}
