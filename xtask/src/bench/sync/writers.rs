//! What the application's own writes pay for `sync`.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use anyhow::Result;
use lca_algorithms::Options;

use super::database::{Database, System, Writer, insert, random_edge};
use crate::bench::report::{self, Target};
use crate::bench::timing::{best_of_each, seconds};

const ROWS: u64 = 20_000;
const SINGLE_ROWS: u64 = 1000;
/// Each edge has two ends of its own, so this makes two million answers.
const LONE_EDGES: u64 = 1_000_000;
/// A Python program gives up on SQLite's lock after this many seconds.
const USUAL_BUSY_TIMEOUT: f64 = 5.0;

#[derive(Clone, Copy)]
enum Triggers {
    None,
    Version1,
    Present,
}

/// Makes an empty table with these triggers. `schema` comes before they are installed.
fn watched_table(db: &Database, triggers: Triggers, schema: Option<&str>) -> Result<Writer> {
    let mut writer = db.create(0, "")?;
    if let Some(schema) = schema {
        writer.run(schema)?;
    }
    match triggers {
        Triggers::None => {}
        Triggers::Present => _ = db.answers("mis", &Options::default())?.catch_up()?,
        Triggers::Version1 => {
            let script = match db.system {
                System::Sqlite => include_str!("version-1-sqlite.sql"),
                System::Postgres => include_str!("version-1-postgres.sql"),
            };
            script.split("\n\n").try_for_each(|statement| writer.run(statement))?;
        }
    }
    Ok(writer)
}

fn time(writer: &mut Writer, statements: &[String]) -> f64 {
    seconds(|| statements.iter().for_each(|sql| writer.run(sql).expect("the database obeys")))
}

pub fn triggers(db: &Database) -> Result<()> {
    let one_row = |id| format!("INSERT INTO bench_edges VALUES ({id}, {id}, {id} + 1, 0.5, {id})");
    let jobs = [
        ("inserts 20,000 rows", vec![insert(0, ROWS, &random_edge(ROWS))]),
        ("changes their weights", vec!["UPDATE bench_edges SET w = w + 1".into()]),
        ("changes a column that is not read", vec!["UPDATE bench_edges SET k = k + 1".into()]),
        ("deletes them", vec!["DELETE FROM bench_edges WHERE id >= 0".into()]),
        ("commits 1,000 rows one by one", (ROWS..ROWS + SINGLE_ROWS).map(one_row).collect()),
    ];
    // Each contender does all the jobs in order, on a new table.
    let contenders = [Triggers::Present, Triggers::Version1];
    let mut writer = db.writer()?;
    let times = best_of_each(contenders.len() * jobs.len(), |at| {
        let job = at % jobs.len();
        if job == 0 {
            writer = watched_table(db, contenders[at / jobs.len()], None).expect("a new table");
        }
        time(&mut writer, &jobs[job].1)
    });
    let (present, version_1) = times.split_at(jobs.len());
    for (at, (job, _)) in jobs.iter().enumerate() {
        let work = format!("{}: a writer {job}", db.system);
        let reference = ("with the triggers of version 1", version_1[at]);
        report::compare(&work, present[at], reference, Target::AtMost(1.0));
    }
    if db.system == System::Sqlite {
        load_without_unique_index(db);
    }
    Ok(())
}

fn load_without_unique_index(db: &Database) {
    let index = "CREATE UNIQUE INDEX bench_unique ON bench_edges (k)";
    let load =
        ["DROP INDEX bench_unique".into(), insert(0, ROWS, &random_edge(ROWS)), index.into()];
    let contenders = [Triggers::Present, Triggers::None];
    let times = best_of_each(contenders.len(), |at| {
        time(&mut watched_table(db, contenders[at], Some(index)).expect("a new table"), &load)
    });
    let work = "SQLite: a writer drops a unique index, loads 20,000 rows and makes it again";
    report::compare(work, times[0], ("without `sync`", times[1]), Target::AtMost(5.0));
}

pub fn waits(db: &Database) -> Result<()> {
    match db.system {
        System::Sqlite => waits_for_many_answers(db),
        System::Postgres => waits_for_installing(db),
    }
}

fn waits_for_many_answers(db: &Database) -> Result<()> {
    db.create(LONE_EDGES, "2 * i, 2 * i + 1, 1")?;
    let options = Options::default();
    let jobs = [
        ("are first written", db.answers("matching", &options)?),
        (
            "are all replaced, and given ids",
            db.answers("components", &options)?.rebuild().with_ids(),
        ),
    ];
    for (job, mut table) in jobs {
        let mut whole = 0.0;
        let wait = longest_wait(db, || whole = seconds(|| table.catch_up().expect("a full run")))?;
        report::figure(
            &format!("SQLite: a writer's longest wait while two million answers {job}"),
            &format!("{}, of {}", report::time(wait), report::time(whole)),
            Some(("< 5 s", wait < USUAL_BUSY_TIMEOUT)),
        );
    }
    Ok(())
}

fn waits_for_installing(db: &Database) -> Result<()> {
    const OPEN_FOR: Duration = Duration::from_secs(3);
    let mut slow = db.create(ROWS, &random_edge(ROWS))?;
    let undisturbed = longest_wait(db, || thread::sleep(OPEN_FOR))?;
    let mut table = db.answers("mis", &Options::default())?;
    slow.run("BEGIN")?;
    slow.run("DELETE FROM bench_edges WHERE id = 1")?;
    let wait = longest_wait(db, || {
        thread::scope(|scope| {
            scope.spawn(|| table.catch_up().expect("it is installed"));
            thread::sleep(OPEN_FOR);
            slow.run("COMMIT").expect("the database obeys");
        });
    })?;
    report::figure(
        "PostgreSQL: a writer's longest wait while `sync` installs beside an open transaction",
        &format!("{}; without `sync` {}", report::time(wait), report::time(undisturbed)),
        None,
    );
    Ok(())
}

/// The seconds that the slowest of a stream of small writes takes, while `work` runs.
fn longest_wait(db: &Database, work: impl FnOnce()) -> Result<f64> {
    let mut writer = db.writer()?;
    let is_done = AtomicBool::new(false);
    thread::scope(|scope| {
        let writing = scope.spawn(|| {
            let update = ["UPDATE bench_edges SET k = k + 1 WHERE id = 0".to_owned()];
            let mut longest = 0f64;
            while !is_done.load(Relaxed) {
                longest = longest.max(time(&mut writer, &update));
                thread::sleep(Duration::from_millis(5));
            }
            longest
        });
        work();
        is_done.store(true, Relaxed);
        Ok(writing.join().expect("the writer does not panic"))
    })
}
