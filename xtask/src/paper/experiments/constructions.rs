//! Space and time of the paper's two constructions, and of lazy exploration.

use std::collections::BTreeMap;
use std::time::Instant;

use anyhow::Result;
use lca_algorithms::{Answer, Explorer, Options, Query, Solution};
use lca_vicinity::Instance;

use crate::paper::lab::{Estimate, Lab, Model, Ranks, relevant_size};
use crate::plot::{Axis, Plot};

/// First-fit colouring has little use for early exit, so it shows lazy exploration at its worst.
const CONTENDERS: [(&str, Explorer); 4] = [
    ("mis", Explorer::Labeled),
    ("mis", Explorer::Compact),
    ("mis", Explorer::Lazy),
    ("greedy-coloring", Explorer::Lazy),
];
// The places of the explorers of `mis` in `CONTENDERS`.
const LABELED: usize = 0;
const COMPACT: usize = 1;
const LAZY: usize = 2;

/// The title and the unit of each number that [`cost`] gives.
const QUANTITIES: [(&str, &str); 3] =
    [("Space", "peak bits"), ("Reads", "neighbour entries read"), ("Time", "median microseconds")];
const BITS: usize = 0;
const READS: usize = 1;
/// Vicinities of at least this many vertices are judged.
const LARGE: f64 = 64.0;
/// Only so many groups are measured. In larger ones `compact` takes longer than a scheduler's time
/// slice.
const GROUPS: usize = 8;
/// A smaller group is too noisy to show.
const MIN_GROUP_SIZE: usize = 10;

/// Vertices whose vicinities are within a factor of two in size.
struct Group {
    size: f64,
    roots: Vec<u64>,
}

pub fn run(lab: &mut Lab) -> Result<Vec<Plot>> {
    let seed = lab.seeds(1)[0];
    let graph = Model::Regular(6).graph(1_000_000_000_000, seed)?;
    let ranking = Ranks::DEFAULT.levels(256).draw(seed)?;
    let groups = group(lab, &Instance::new(graph.clone(), ranking.clone()))?;
    let mut plots = QUANTITIES
        .map(|(title, y)| Plot::new(title, Axis::log2("vertices in the vicinity"), Axis::log(y)));

    let mut costs = Vec::new();
    let mut answers = Vec::new();
    for (algorithm, explorer) in CONTENDERS {
        let options = Options::new(ranking.clone()).explorer(explorer);
        let solution = Solution::new(algorithm, graph.clone(), &options)?;
        let mut said = Vec::new();
        let rows = groups.iter().map(|group| cost(&solution, &group.roots, &mut said));
        let rows = rows.collect::<Result<Vec<_>>>()?;
        for (i, plot) in plots.iter_mut().enumerate() {
            let points = groups.iter().zip(&rows).map(|(group, row)| (group.size, row[i]));
            lab.line(plot, &format!("{} {algorithm}", explorer.name()), points);
        }
        costs.push(rows);
        answers.push(said);
    }

    let same = answers[LABELED] == answers[COMPACT] && answers[LABELED] == answers[LAZY];
    let count = answers[LABELED].len();
    lab.check("the three explorers agree", same, format!("{count} vertices"));
    // The least ratio of one explorer's cost to another's, among the large vicinities.
    let least_ratio = |over: usize, under: usize, quantity: usize| {
        let large = (0..groups.len()).filter(|&i| groups[i].size >= LARGE);
        let ratios = large.map(|i| costs[over][i][quantity] / costs[under][i][quantity]);
        ratios.reduce(f64::min).unwrap_or(f64::NAN)
    };
    lab.at_least("bits, labeled over compact", least_ratio(LABELED, COMPACT, BITS), 4.0);
    lab.at_least("reads, compact over labeled", least_ratio(COMPACT, LABELED, READS), 2.0);
    lab.at_least("bits, labeled over lazy", least_ratio(LABELED, LAZY, BITS), 4.0);
    lab.at_least("reads, labeled over lazy", least_ratio(LABELED, LAZY, READS), 4.0);
    Ok(plots.into())
}

/// Sorts some vertices into groups by the size of their vicinities.
fn group(lab: &Lab, instance: &Instance) -> Result<Vec<Group>> {
    let mut by_size = BTreeMap::<u32, Vec<(u64, f64)>>::new();
    for root in 0..lab.pick(2000, 20_000) {
        let [size] = instance.inquire(|probe| relevant_size(probe, root))?;
        by_size.entry(size.log2() as u32).or_default().push((root, size));
    }
    let mut groups = Vec::new();
    for mut members in by_size.into_values().take(GROUPS) {
        if members.len() < MIN_GROUP_SIZE {
            continue;
        }
        members.truncate(lab.pick(40, 200));
        let size = Estimate::of(members.iter().map(|&(_, size)| size)).mean;
        groups.push(Group { size, roots: members.into_iter().map(|(root, _)| root).collect() });
    }
    Ok(groups)
}

/// The mean bits and reads, and the median time, which other work on the machine moves least.
fn cost(solution: &Solution, roots: &[u64], answers: &mut Vec<Answer>) -> Result<[f64; 3]> {
    let mut inquirer = solution.inquirer();
    let mut times = Vec::new();
    let mut bits = 0;
    let mut reads = 0;
    for &root in roots {
        let start = Instant::now();
        let reply = inquirer.ask(Query::Vertex(root));
        times.push(start.elapsed());
        bits += reply.work.peak_bits;
        reads += reply.work.entries;
        answers.push(reply.answer?);
    }
    times.sort_unstable();
    let mean = |sum: u64| sum as f64 / roots.len() as f64;
    Ok([mean(bits), mean(reads), 1e6 * times[times.len() / 2].as_secs_f64()])
}
