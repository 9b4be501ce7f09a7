//! A batch of changes, against a full run of `sync` that finds nothing to write.

use anyhow::{Result, ensure};
use lca_algorithms::{Options, Order, Ranking, Registration};
use lca_sync::AnswerTable;

use super::database::{Database, Writer, insert, random, random_edge};
use crate::bench::report::{self, Target};
use crate::bench::timing::seconds;

const MOST_FULL_RUNS: Target = Target::AtMost(5.0);
const STAR: &str = "0, i + 1, 1";
const RISING_CHAIN: &str = "i, i + 1, i + 1";
/// The ids of the rows that a batch adds start here.
const ADDED: u64 = 1_000_000;

/// The seconds of one batch, and of a full run on the same table.
#[derive(Clone, Copy)]
struct Times {
    batch: f64,
    full_run: f64,
}

/// Measures each change, and takes it back afterwards.
fn measure(
    db: &Database,
    writer: &mut Writer,
    (algorithm, options): (&str, &Options),
    changes: &[String],
) -> Result<Vec<Times>> {
    let catch_up = |table: &mut AnswerTable| {
        let mut outcome = None;
        let time = seconds(|| outcome = Some(table.catch_up()));
        outcome.transpose().map(|_| time)
    };
    db.forget_answers()?;
    let mut table = db.answers(algorithm, options)?;
    table.catch_up()?;
    let mut times = Vec::new();
    for change in changes {
        writer.run(change)?;
        let batch = catch_up(&mut table)?;
        table = table.rebuild();
        times.push(Times { batch, full_run: catch_up(&mut table)? });
    }
    writer.run(&format!("DELETE FROM bench_edges WHERE id >= {ADDED}"))?;
    Ok(times)
}

pub fn worst_cases(db: &Database) -> Result<()> {
    let usual = Options::default();
    let heaviest = Options::default().ranking(Ranking::new(0).with_order(Order::Heaviest));
    let new_leaves = |count| insert(ADDED, count, STAR);
    let cases = [
        ("a new leaf on a star of 600", "matching-large", &usual, 600, STAR, new_leaves(1)),
        ("a new leaf on a star of 2,500", "matching-large", &usual, 2500, STAR, new_leaves(1)),
        ("10,000 new leaves on a star", "components", &usual, 10_000, STAR, new_leaves(10_000)),
        (
            "an edge at the top of a chain of 10,000 rising weights",
            "matching",
            &heaviest,
            10_000,
            RISING_CHAIN,
            insert(ADDED, 1, "10000, 10001, 10001"),
        ),
        (
            "a new leaf on a component of 10^5",
            "components",
            &usual,
            400_000,
            &random_edge(100_000),
            new_leaves(1),
        ),
    ];
    for (change, algorithm, options, rows, edge, statement) in cases {
        let mut writer = db.create(rows, edge)?;
        for Times { batch, full_run } in
            measure(db, &mut writer, (algorithm, options), &[statement])?
        {
            let work = format!("{}: `sync {algorithm}`, {change}", db.system);
            report::compare(&work, batch, ("a full run", full_run), MOST_FULL_RUNS);
        }
    }
    Ok(())
}

pub fn every_algorithm(db: &Database) -> Result<()> {
    const VERTICES: u64 = 20_000;
    let graphs = [
        ("a random graph", 4 * VERTICES, random_edge(VERTICES)),
        // The product of two random numbers is often small, so the first vertices are hubs.
        (
            "a graph with hubs",
            4 * VERTICES,
            format!(
                "{} * {} / {VERTICES} / 30, {}, 0.7",
                random(1, VERTICES),
                random(2, VERTICES),
                random(3, VERTICES)
            ),
        ),
        ("a star", 2000, STAR.into()),
        ("a chain of rising weights", VERTICES, RISING_CHAIN.into()),
    ];
    let changes = [insert(ADDED, 1, STAR), insert(ADDED + 1, 100, &random_edge(2000))];
    for (graph, rows, edge) in graphs {
        let mut writer = db.create(rows, &edge)?;
        let mut all = Vec::new();
        for entry in Registration::all()?.iter().filter(|entry| !entry.kind.needs_sides()) {
            let times = measure(db, &mut writer, (entry.name, &Options::default()), &changes)?;
            all.extend(times.into_iter().map(|times| (entry.name, times)));
        }
        ensure!(!all.is_empty(), "no algorithm is registered");
        let ratio = |times: &Times| times.batch / times.full_run;
        all.sort_by(|(_, a), (_, b)| ratio(b).total_cmp(&ratio(a)));
        let (worst, Times { batch, full_run }) = all[0];
        let work = format!("{}: 1 or 100 new edges on {graph}; the worst is `{worst}`", db.system);
        report::compare(&work, batch, ("a full run", full_run), MOST_FULL_RUNS);
    }
    Ok(())
}
