//! Every vertex of G, against a plain sequential greedy run.

use std::fs::File;
use std::process::Command;

use anyhow::{Result, ensure};
use lca_algorithms::{Options, Query, Ranking};

use super::report::{Target, compare, figure};
use super::startup::build_command;
use super::timing::{arrays, batch, best_in_turns, count_true, random_vertices, seconds, solution};
use super::{Args, G};

pub fn run(args: &Args) -> Result<()> {
    let source = args.warm_store(G)?;
    let (offsets, targets) = arrays(&**source.graph())?;
    let offsets = offsets.to_vec();
    let targets = targets.to_vec();
    let mis = solution("mis", &source, Options::default().threads(2))?;
    let all: Vec<_> = (0..offsets.len() as u64 - 1).map(Query::Vertex).collect();
    let some = random_vertices(&**source.graph(), 1_000_000)?;

    let expected = baseline(&offsets, &targets, mis.ranking());
    let solved =
        mis.solve()?.iter().map(|(_, answer)| answer.is_true()).eq(expected.iter().copied());
    let members = expected.iter().filter(|&&member| member).count();
    ensure!(solved && count_true(&mis, &all) == members, "the baseline found another set");

    let [plain, local, global, each] = best_in_turns([
        &mut || seconds(|| baseline(&offsets, &targets, mis.ranking())),
        &mut || seconds(|| count_true(&mis, &all)),
        &mut || seconds(|| mis.solve()),
        &mut || batch(&mis, &some),
    ]);
    let work = "all of G by independent `mis` inquiries, two threads";
    compare(work, local, ("baseline", plain), Target::AtMost(1.5));
    compare("`solve mis` on G, two threads", global, ("baseline", plain), Target::AtMost(0.5));
    let [solves, baselines] = [global, plain].map(|run| run / each / 1e6);
    let break_even = format!("{solves:.1} million ({baselines:.1} million for the baseline)");
    figure("break-even: batched inquiries that equal one `solve`", &break_even, None);
    Ok(())
}

/// The command, from its start to the last line in a file, against the full run alone.
pub fn as_a_process(args: &Args) -> Result<()> {
    let source = args.warm_store(G)?;
    let mis = solution("mis", &source, Options::default().threads(2))?;
    let lca = build_command()?;
    let store = args.store(G)?;
    let lines = args.dir.join("mis-of-G.tsv");
    let mut process = || {
        let mut command = Command::new(&lca);
        command.args(["solve", "mis", "--threads", "2"]).arg(&store);
        command.stdout(File::create(&lines).expect("the folder can be written"));
        seconds(|| assert!(command.status().is_ok_and(|status| status.success()), "lca failed"))
    };
    let [process, alone] = best_in_turns([&mut process, &mut || seconds(|| mis.solve())]);
    let written = std::fs::read(&lines)?.iter().filter(|&&byte| byte == b'\n').count();
    ensure!(written == mis.solve()?.len(), "the command wrote {written} lines");
    std::fs::remove_file(&lines)?;
    let work = "`lca solve mis` on G as a whole process, into a file";
    compare(work, process, ("the algorithm alone", alone), Target::AtMost(1.8));
    Ok(())
}

/// Hash, sort by rank, sweep.
fn baseline(offsets: &[u32], targets: &[u32], ranking: &Ranking) -> Vec<bool> {
    let mut levels: Vec<u64> = (0..offsets.len() as u64 - 1).collect();
    ranking.levels(&mut levels);
    let mut order: Vec<(u64, u32)> = levels.into_iter().zip(0..).collect();
    order.sort_unstable();
    let mut free = vec![true; order.len()];
    for (_, v) in order {
        let v = v as usize;
        if free[v] {
            for &u in &targets[offsets[v] as usize..offsets[v + 1] as usize] {
                free[u as usize] = false;
            }
        }
    }
    free
}
