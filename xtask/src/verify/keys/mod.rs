//! Random tables of keys against the naive run on their pairs: from a file, from both kinds of store
//! and from SQLite, and then under `follow` and `sync` while the table changes.

mod table;

use std::collections::BTreeMap;
use std::ops::AddAssign;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use lca_algorithms::follow::{Follower, Value};
use lca_algorithms::{Answer, Options, Order, Query, Ranking, Registration, Solution, label};
use lca_graph_io::{ConvertOptions, ReadOptions, convert, open};
use lca_hashing::Seed;
use lca_sync::AnswerTable;

use table::{Draw, KEYS, Row, Table};

const BATCHES: u64 = 12;
const MOST_RECORDS: u64 = 24;

/// From one or two labels to the text of the answer.
type Answers = BTreeMap<Vec<String>, String>;

/// What the tables have exercised.
#[derive(Clone, Copy, Default)]
pub struct Coverage {
    pub tables: u64,
    pub batches: u64,
    /// The batches that `sync` followed, rather than solved.
    pub followed: u64,
    /// How often a key rose above `--max-shared`, and how often one fell back.
    pub risen: u64,
    pub fallen: u64,
}

impl AddAssign for Coverage {
    fn add_assign(&mut self, other: Self) {
        self.tables += other.tables;
        self.batches += other.batches;
        self.followed += other.followed;
        self.risen += other.risen;
        self.fallen += other.fallen;
    }
}

/// One algorithm under one choice of options.
struct Case<'a> {
    entry: &'a Registration,
    seed: u64,
    reading: ReadOptions,
    order: Order,
    variety: u64,
}

pub fn check(entry: &Registration, seed: u64) -> Result<Coverage> {
    if entry.kind.needs_sides() {
        return Ok(Coverage::default());
    }
    let mut words = Seed::new(seed).child("keys").child(entry.name).words();
    let draw: Draw = &mut |below| words.next().unwrap_or_default() % below;
    let case = Case::draw(entry, seed, draw);
    let mut history = String::new();
    case.run(draw, &mut history).with_context(|| {
        let given =
            ReadOptions::ALL.iter().filter_map(|it| Some((it.name, it.get(&case.reading)?)));
        let options: Vec<_> = given.collect();
        format!("`{}` on keys with --seed {seed} and {options:?}, after:\n{history}", entry.name)
    })
}

impl<'a> Case<'a> {
    fn draw(entry: &'a Registration, seed: u64, draw: Draw) -> Self {
        let mut reading = ReadOptions::default();
        reading.id = Some("id".into());
        reading.keys = KEYS.map(String::from).into();
        reading.max_shared = [None, Some(2), Some(3), Some(4)][draw(4) as usize];
        reading.weighted = draw(2) == 0 || entry.name == "average-linkage";
        if draw(5) == 0 {
            reading.min_weight = Some(2.0);
        }
        let mut order = Order::Random;
        match draw(5) {
            0 => order = Order::Degree,
            1 | 2 => {
                reading.priority_column = Some("rank".into());
                reading.descending = draw(2) == 0;
            }
            _ => {}
        }
        // Two shared keys are rare unless values are few.
        let variety = if reading.min_weight.is_some() { 4 } else { 6 + draw(20) };
        Self { entry, seed, reading, order, variety }
    }

    /// `history` gathers the statements that make the table, for the report of a failure.
    fn run(&self, draw: Draw, history: &mut String) -> Result<Coverage> {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("people.db");
        let db = rusqlite::Connection::open(&path)?;
        db.execute_batch(Table::SCHEMA)?;
        db.execute_batch("PRAGMA synchronous = OFF")?;
        let mut table = Table::default();
        let mut change = |table: &mut Table, count: u64, draw: Draw| {
            let mut changes = Vec::new();
            for _ in 0..count {
                let number = draw(MOST_RECORDS);
                let id = if number.is_multiple_of(3) {
                    format!("r{number}")
                } else {
                    number.to_string()
                };
                let row = (draw(5) > 0).then(|| Row::draw(self.variety, draw));
                let (sql, more) = table.set(&id, row, &self.reading);
                db.execute_batch(&sql)?;
                *history += &format!("{sql}\n");
                changes.extend(more);
            }
            history.push('\n');
            anyhow::Ok(changes)
        };
        change(&mut table, MOST_RECORDS, draw)?;

        let mut expected = self.on_pairs(&table)?;
        let mut fixed = self.fixed_forms(&table.csv(draw), folder.path())?;
        for (form, solution) in &fixed {
            agree(solution, &expected).with_context(|| format!("from {form}"))?;
        }
        let source = open(format!("sqlite:{}?table=people", path.display()), &self.reading)?;
        let live = Solution::of(self.entry, source.graph().clone(), &self.options(&self.order)?)?;
        agree(&live, &expected).context("from SQLite")?;

        let (_, followed) = fixed.swap_remove(draw(fixed.len() as u64) as usize);
        let mut follower = Follower::new(&followed)?;
        let mut kept = AnswerTable::new(&source, &live, "answers")?;
        kept.catch_up()?;
        let mut coverage = Coverage { tables: 1, batches: BATCHES, ..Coverage::default() };
        for _ in 0..BATCHES {
            let before = table.clone();
            let count = 1 + draw(3);
            let changes = change(&mut table, count, draw)?;
            self.count_crossings(&before, &table, &mut coverage);

            let mut updated = std::mem::replace(&mut expected, self.on_pairs(&table)?);
            for update in follower.apply(&changes)? {
                let subject = Vec::from_iter([update.vertex].into_iter().chain(update.other));
                ensure!(update.before != update.after, "`follow` reports {subject:?} for nothing");
                let old = match text_of(&update.after)? {
                    Some(answer) => updated.insert(subject.clone(), answer),
                    None => updated.remove(&subject),
                };
                ensure!(old == text_of(&update.before)?, "`follow` misstates what {subject:?} was");
            }
            ensure!(updated == expected, "`follow` gives {updated:?}, not {expected:?}");

            coverage.followed += u64::from(!kept.catch_up()?.solved);
            let stored = stored(&db)?;
            ensure!(stored == expected, "`sync` keeps {stored:?}, not {expected:?}");
        }
        agree(&follower.solution(), &expected).context("from the followed graph")?;
        Ok(coverage)
    }

    fn options(&self, order: &Order) -> Result<Options> {
        let ranking = Ranking::builder(self.seed).order(order.clone()).build()?;
        Ok(Options::default().ranking(ranking).threads(1))
    }

    fn on_pairs(&self, table: &Table) -> Result<Answers> {
        let graph = table.pairs(&self.reading)?;
        let order = match self.reading.priority_column {
            Some(_) => table.order(&*graph, self.reading.descending)?,
            None => self.order.clone(),
        };
        let solution = Solution::of(self.entry, graph, &self.options(&order)?)?;
        by_label(&solution, solution.reference()?.iter())
    }

    /// The solution on the file and on its stores, which must remember the options.
    fn fixed_forms(&self, csv: &str, folder: &Path) -> Result<Vec<(&'static str, Solution)>> {
        let file = folder.join("people.csv");
        std::fs::write(&file, csv)?;
        let mut sources = vec![("a file", open(&file, &self.reading)?)];
        for (form, is_packed) in [("a store", false), ("a packed store", true)] {
            let store = folder.join(format!("{form}.lcag"));
            let mut options = ConvertOptions::default();
            options.packed = is_packed;
            convert(&file, &store, &self.reading, &options)?;
            sources.push((form, open(&store, &ReadOptions::default())?));
        }
        let options = self.options(&self.order)?;
        let solution = |(form, source): (_, lca_graph_io::Source)| {
            Ok((form, Solution::of(self.entry, source.graph().clone(), &options)?))
        };
        sources.into_iter().map(solution).collect()
    }

    fn count_crossings(&self, before: &Table, after: &Table, coverage: &mut Coverage) {
        let Some(most) = self.reading.max_shared else { return };
        let now = after.sizes();
        for (key, was) in before.sizes() {
            let is = now.get(&key).copied().unwrap_or(0);
            coverage.risen += u64::from(was <= most && is > most);
            coverage.fallen += u64::from(was > most && is <= most);
        }
    }
}

/// Tests the full run, and an inquiry for each of its rows.
fn agree(solution: &Solution, expected: &Answers) -> Result<()> {
    let solved = solution.solve()?;
    let found = by_label(solution, solved.iter())?;
    ensure!(found == *expected, "`solve` gives {found:?}, not {expected:?}");
    let mut asked = Vec::new();
    for (query, _) in solved.iter() {
        asked.push((query, solution.ask(query).answer?));
    }
    let found = by_label(solution, asked.into_iter())?;
    ensure!(found == *expected, "inquiries give {found:?}, not {expected:?}");
    Ok(())
}

fn by_label(solution: &Solution, rows: impl Iterator<Item = (Query, Answer)>) -> Result<Answers> {
    let graph = &**solution.graph();
    let mut answers = Answers::new();
    for (query, answer) in rows {
        let mut labels = match query {
            Query::Vertex(v) => vec![label::of(graph, v)?],
            Query::Edge(u, v) => vec![label::of(graph, u)?, label::of(graph, v)?],
        };
        labels.sort_by(|a, b| label::natural_order(a, b));
        answers.insert(labels, answer.cell().labeled(graph)?.to_string());
    }
    Ok(answers)
}

/// `None` if there is no such vertex or edge.
fn text_of(value: &Value) -> Result<Option<String>> {
    if *value == Value::Unknown {
        bail!("an inquiry ran out of budget");
    }
    Ok(value.cell().map(|cell| cell.to_string()))
}

fn stored(db: &rusqlite::Connection) -> Result<Answers> {
    let mut statement = db.prepare("SELECT * FROM answers")?;
    let rows = statement.query_map([], |row| {
        let last = row.as_ref().column_count() - 1;
        let labels = (0..last).map(|at| row.get(at)).collect::<Result<_, _>>()?;
        Ok((labels, row.get::<_, Option<String>>(last)?.unwrap_or_default()))
    })?;
    Ok(rows.collect::<Result<_, _>>()?)
}
