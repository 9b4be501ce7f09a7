//! What lasting ids add to an update.

use anyhow::{Result, ensure};
use lca_algorithms::Options;

use super::database::{Database, insert, random};
use crate::bench::report::{self, Target};
use crate::bench::timing::seconds;

const RECORDS: u64 = 120_000;
const UPDATES: u64 = 100;
const ROUNDS: u64 = 3;

pub fn run(db: &Database) -> Result<()> {
    // Records come in groups of six, with random scores within each.
    let within_group =
        format!("i / 2, i / 12 * 6 + {}, {} / 1000.0", random(1, 6), random(2, 1000));
    // An update scores a pair across two groups, or pairs a new record with an old one.
    let update = format!("{}, {}, 50", random(3, RECORDS), random(4, 2 * RECORDS));
    for algorithm in ["components", "average-linkage"] {
        let mut writer = db.create(2 * RECORDS, &within_group)?;
        // Without ids and with them. Each round has the same updates.
        let mut least = [f64::INFINITY; 2];
        for (has_ids, least) in [false, true].into_iter().zip(&mut least) {
            let table = db.answers(algorithm, &Options::default())?;
            let mut table = if has_ids { table.with_ids() } else { table };
            for _ in 0..ROUNDS {
                writer.run(&format!("DELETE FROM bench_edges WHERE id >= {}", 2 * RECORDS))?;
                table.catch_up()?;
                let mut total = 0.0;
                for number in 0..UPDATES {
                    writer.run(&insert(2 * RECORDS + number, 1, &update))?;
                    let mut is_followed = false;
                    total += seconds(|| is_followed = table.catch_up().is_ok_and(|it| !it.solved));
                    ensure!(is_followed, "an update failed, or took a full run");
                }
                *least = least.min(total / UPDATES as f64);
            }
        }
        let work = format!("{}: one update of `sync {algorithm} --ids`", db.system);
        report::compare(&work, least[1], ("without ids", least[0]), Target::AtMost(1.5));
    }
    Ok(())
}
