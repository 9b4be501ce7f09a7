//! `sync` on the tables of a linkage job: ids of two columns, a table of records, lasting ids, and a
//! table of corrections for the algorithms that take them.

use anyhow::{Context, Result, ensure};
use lca_algorithms::{Correction, Corrections, Options, Registration, Solution};
use lca_graph_io::{ReadOptions, Source, open};
use lca_hashing::Seed;
use lca_sync::AnswerTable;

use super::ids::History;
use super::{BATCHES, reference, stored};

const SCHEMA: &str = "
    PRAGMA journal_mode = WAL;
    CREATE TABLE pairs (s, a, t, b, w, UNIQUE (s, a, t, b));
    CREATE INDEX by_target ON pairs (t, b);
    CREATE TABLE records (s, id, PRIMARY KEY (s, id)) WITHOUT ROWID;
    CREATE TABLE reviewed (s, a, t, b, verdict, UNIQUE (s, a, t, b))";

/// Returns how many batches were followed, rather than solved.
pub fn check(entry: &Registration, seed: u64) -> Result<u64> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("linkage.db");
    let db = rusqlite::Connection::open(&path)?;
    db.execute_batch(SCHEMA)?;
    let mut address = format!(
        "sqlite:{}?table=pairs&source=s+a&target=t+b&weight=w&vertices=records.s+id",
        path.display()
    );
    let mut options = Options::seeded(seed);
    if entry.takes_corrections {
        address += "&corrections=reviewed";
        options = options.parameter("one-per-source", !seed.is_multiple_of(2));
    }
    let source = open(&address, &ReadOptions::default())?;
    let solution = Solution::of(entry, source.graph().clone(), &options)?;
    let mut table = AnswerTable::new(&source, &solution, "t")?.with_ids();

    let mut words = Seed::new(seed).child(entry.name).words();
    let mut draw = move |below: u64| words.next().unwrap_or_default() % below;
    let mut clusters = History::default();
    let mut history = String::new();
    let mut followed = 0;
    for _ in 0..2 * BATCHES {
        for _ in 0..=draw(3) {
            // A statement that leaves corrections which cannot be honoured is taken back.
            let statement = statement(&mut draw);
            db.execute_batch(&format!("SAVEPOINT trial; {statement}"))?;
            if are_corrections_valid(&db)? {
                history += &statement;
            } else {
                db.execute_batch("ROLLBACK TO trial")?;
            }
            db.execute_batch("RELEASE trial")?;
        }
        history += "\n";
        let mut compare = || {
            let report = table.catch_up()?;
            let now = open(&address, &ReadOptions::default())?;
            let options = options.clone().corrections(corrections_of(&now)?);
            let expected = reference(&Solution::of(entry, now.graph().clone(), &options)?, &now)?;
            ensure!(stored(&db, entry)? == expected, "the table of `sync` differs");
            clusters.check(&db)?;
            Ok(!report.solved)
        };
        let place =
            || format!("`{}` with --seed {seed}, after these batches:\n{history}", entry.name);
        followed += u64::from(compare().with_context(place)?);
    }
    ensure!(followed > BATCHES, "`sync` of `{}` mostly fell back on full runs", entry.name);
    Ok(followed)
}

fn statement(draw: &mut impl FnMut(u64) -> u64) -> String {
    let mut record = || format!("'s{}', {}", draw(4), draw(5));
    let first = record();
    let second = record();
    match draw(10) {
        0 => format!("DELETE FROM pairs WHERE (s, a) = ({first}) OR (t, b) = ({first});"),
        1 => format!("DELETE FROM records WHERE (s, id) = ({first});"),
        2 => format!("REPLACE INTO records VALUES ({first});"),
        3 => format!("DELETE FROM reviewed WHERE (s, a) = ({first}) OR (t, b) = ({first});"),
        4 => format!("REPLACE INTO reviewed VALUES ({first}, {second}, 'same');"),
        5 => format!("REPLACE INTO reviewed VALUES ({first}, {second}, 'different');"),
        _ => format!("REPLACE INTO pairs VALUES ({first}, {second}, {});", draw(20) as f64 / 10.0),
    }
}

/// Whether each corrected record exists, and no corrections contradict each other.
fn are_corrections_valid(db: &rusqlite::Connection) -> Result<bool> {
    let unknown = "SELECT s, a FROM reviewed UNION SELECT t, b FROM reviewed \
                   EXCEPT SELECT * FROM records EXCEPT SELECT s, a FROM pairs EXCEPT SELECT t, b FROM pairs";
    let mut rows = db.prepare("SELECT s || ':' || a, t || ':' || b, verdict FROM reviewed")?;
    let mut corrections = Vec::new();
    for row in rows.query_map([], |row| <(String, String, String)>::try_from(row))? {
        let (first, second, verdict) = row?;
        corrections.push(Correction::parse(0, &first, &second, &verdict)?);
    }
    Ok(!db.prepare(unknown)?.exists([])? && Corrections::new(corrections).is_ok())
}

fn corrections_of(source: &Source) -> Result<Corrections> {
    let rows = source.corrections().unwrap_or_default().iter().map(|row| {
        let [first, second] = &row.labels;
        match row.is_same {
            true => Correction::same(row.line, first, second),
            false => Correction::different(row.line, first, second),
        }
    });
    Ok(Corrections::new(rows)?)
}
