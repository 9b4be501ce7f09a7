//! `cargo xtask bench sync`: what `sync` costs the application beside it, and what a batch costs.

mod batches;
mod database;
mod ids;
mod writers;

use anyhow::Result;

use super::report;
use database::{Database, System};

#[derive(clap::Args)]
pub struct Args {
    /// The sections to run [default: all]
    sections: Vec<Section>,
    /// Measure only this database [default: both]
    #[arg(long)]
    only: Option<System>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Section {
    /// What a writer pays for the triggers
    Triggers,
    /// How long a writer waits while `sync` installs and fills its table
    Waits,
    /// Single changes that reach far, against a full run
    Worst,
    /// Batches of changes under every algorithm, against a full run
    Batches,
    /// What lasting ids add to an update
    Ids,
}

pub fn run(args: &Args) -> Result<()> {
    let all = <Section as clap::ValueEnum>::value_variants();
    let sections = if args.sections.is_empty() { all } else { &args.sections };
    report::header();
    for section in sections {
        for system in [System::Sqlite, System::Postgres] {
            if args.only.is_some_and(|only| only != system) {
                continue;
            }
            let db = Database::new(system)?;
            match section {
                Section::Triggers => writers::triggers(&db)?,
                Section::Waits => writers::waits(&db)?,
                Section::Worst => batches::worst_cases(&db)?,
                Section::Batches => batches::every_algorithm(&db)?,
                Section::Ids => ids::run(&db)?,
            }
        }
    }
    Ok(())
}
