//! The first answer from a new process.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result};

use super::report::{Target, compare, figure};
use super::timing::{best_in_turns, seconds};
use super::{Args, G, output_of, project_root};

const PROCESSES: u64 = 100;
/// Process `i` asks for the vertex `i * STRIDE`, so that together they range over all of G.
const STRIDE: u64 = 99_991;

pub fn run(args: &Args) -> Result<()> {
    let lca = build_command()?;
    let store = args.store(G)?;
    let _warm = args.warm_store(G)?;
    let store = store.to_str().context("--dir is not UTF-8")?;
    for (name, graph) in [("G", store), ("`gen:regular:n=1e12,d=8`", "gen:regular:n=1e12,d=8")] {
        let command = |arguments: &[&str]| {
            let mut command = Command::new(&lca);
            command.args(arguments).stdout(Stdio::null());
            command
        };
        let query = |i: u64| command(&["query", "mis", graph, &(i * STRIDE).to_string()]);
        let [ours, version] = best_in_turns([&mut || mean_time(query), &mut || {
            mean_time(|_| command(&["--version"]))
        }]);
        let work = format!("first answer from a new process, on {name}");
        compare(&work, ours, ("`lca --version`", version), Target::AtMost(3.0));
        let changes = args.dir.join("one-change.tsv");
        std::fs::write(&changes, "+\t7\t99991\n")?;
        let follow =
            |_| command(&["follow", "mis", graph, "--changes", &changes.to_string_lossy()]);
        let [update, version] = best_in_turns([&mut || mean_time(follow), &mut || {
            mean_time(|_| command(&["--version"]))
        }]);
        let peaks = (0..PROCESSES).map(|i| {
            peak_after_answer(command(&["query", "mis", graph, "--from", "-"]), i * STRIDE)
        });
        match peaks.collect::<Option<Vec<_>>>().and_then(|peaks| peaks.into_iter().max()) {
            Some(bytes) => {
                let ours = format!("{:.1} MB", bytes as f64 / 1e6);
                figure(
                    "… peak resident, worst of 100",
                    &ours,
                    Some(("< 20 MB", bytes < 20_000_000)),
                );
            }
            None => figure("… peak resident", "measured only on Linux", None),
        }
        compare(
            "… first update of `follow`",
            update,
            ("`lca --version`", version),
            Target::AtMost(3.0),
        );
    }
    Ok(())
}

pub fn build_command() -> Result<PathBuf> {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    output_of(
        cargo
            .args(["build", "--quiet", "--release", "--workspace", "--bin", "lca"])
            .current_dir(project_root()),
    )?;
    Ok(std::env::current_exe()?.with_file_name("lca"))
}

pub fn mean_time(command: impl Fn(u64) -> Command) -> f64 {
    let run = |i| assert!(command(i).status().is_ok_and(|status| status.success()), "lca failed");
    seconds(|| (0..PROCESSES).for_each(run)) / PROCESSES as f64
}

/// Asks through a pipe, so that the process is still there to be measured. The peak that `wait`
/// reports would include this process's own.
pub fn peak_after_answer(mut command: Command, vertex: u64) -> Option<u64> {
    use std::io::{BufRead, BufReader, Write};

    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().ok()?;
    let mut measure = || {
        writeln!(child.stdin.as_mut()?, "{vertex}").ok()?;
        BufReader::new(child.stdout.as_mut()?).lines().next()?.ok()?;
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).ok()?;
        let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
        line.split_whitespace().next()?.parse::<u64>().ok()
    };
    let kilobytes = measure();
    child.wait().ok()?;
    Some(kilobytes? * 1024)
}
