//! Tests the claims of Reingold and Vardi by experiment. docs/theory.md reads the results.

mod experiments;
mod lab;

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::builder::PossibleValuesParser;

use crate::plot;
use experiments::ALL;
use lab::Lab;

#[derive(clap::Args)]
pub struct Args {
    /// The experiments to run [default: all]
    #[arg(value_parser = PossibleValuesParser::new(ALL.map(|(name, _)| name)))]
    experiments: Vec<String>,
    /// Use smaller graphs and fewer samples
    #[arg(long)]
    quick: bool,
    /// The seed of every graph, ranking and sample
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Where to write the plots [default: docs/plots for a full run with seed 0, else nowhere]
    #[arg(long, value_name = "FOLDER")]
    plots: Option<PathBuf>,
}

impl Args {
    fn plot_folder(&self) -> Option<PathBuf> {
        let committed = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/plots");
        self.plots.clone().or_else(|| (!self.quick && self.seed == 0).then(committed))
    }
}

pub fn run(args: &Args) -> Result<()> {
    let folder = args.plot_folder();
    if let Some(folder) = &folder {
        std::fs::create_dir_all(folder)
            .with_context(|| format!("creating {}", folder.display()))?;
    }
    let mut checks = 0;
    let mut failures = Vec::new();
    for (name, experiment) in ALL {
        if !args.experiments.is_empty() && !args.experiments.iter().any(|chosen| chosen == name) {
            continue;
        }
        println!("{name}");
        let mut lab = Lab::new(args.seed, name, args.quick);
        let start = Instant::now();
        let plots = experiment(&mut lab).with_context(|| format!("in the experiment {name}"))?;
        if let Some(folder) = folder.as_ref().filter(|_| !plots.is_empty()) {
            plot::save(&folder.join(format!("{name}.svg")), &plots)?;
        }
        println!("  took {:.1} s\n", start.elapsed().as_secs_f64());
        checks += lab.checks();
        failures.extend(lab.failures().iter().map(|claim| format!("{name}: {claim}")));
    }
    let count = failures.len();
    ensure!(count == 0, "{count} of {checks} checks failed:\n{}", failures.join("\n"));
    println!("all {checks} checks passed");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_standard_run_rewrites_the_committed_plots() {
        let folder =
            |quick, seed| Args { experiments: Vec::new(), quick, seed, plots: None }.plot_folder();
        assert!(folder(false, 0).unwrap().ends_with("docs/plots"));
        assert_eq!([folder(true, 0), folder(false, 1)], [None, None]);
    }
}
