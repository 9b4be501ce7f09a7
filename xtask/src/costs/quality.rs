//! How good the answers are at the default seed, and what that costs.

use anyhow::Result;
use lca_algorithms::estimate::estimate;
use lca_algorithms::{Answer, Options, Solution};

use super::{Args, Cost, header, sample};

/// The inquiries from which a cost is measured.
const SAMPLES: u64 = 4_000;
/// The inquiries that stand in for the solution of a graph too large to solve.
const HUGE_SAMPLES: u64 = 100_000;

/// What a solution must reach, which also says which algorithm to run.
#[derive(Clone, Copy)]
enum Goal {
    /// An independent set of at least so many.
    Members(usize),
    /// An independent set that leaves out at most so many.
    Removed(usize),
    /// A matching of at least so many.
    Pairs(usize),
    /// No vertex is left out under this cap.
    Colors(u32),
    /// A hypergraph colouring in which at most this share of vertices need more than two colours.
    Beyond(f64),
}

use Goal::*;

/// A graph, what it must reach, and the most lists that an inquiry may read on average.
const ROWS: [(&str, Goal, f64); 20] = [
    ("ca-GrQc.txt", Members(2459), 30.0),
    ("Email-Enron.txt", Members(22_240), 30.0),
    ("musae_git_edges.csv", Members(22_300), 30.0),
    ("4elt.graph", Members(4150), 150.0),
    ("gen:gnp:n=1e5,d=8", Members(32_800), 150.0),
    ("../scored/1kg_phase1.kin0", Removed(44), 150.0),
    ("../scored/1kg_chr22.ld", Removed(160), 150.0),
    ("ca-GrQc.txt", Pairs(2250), 18.0),
    ("Email-Enron.txt", Pairs(11_700), 60.0),
    ("musae_git_edges.csv", Pairs(14_300), 90.0),
    ("NE.gr.xz", Pairs(695_000), 16.0),
    ("gen:gnp:n=1e5,d=8", Pairs(49_000), 512.0),
    ("gen:gnp:n=1e5,d=8", Colors(14), 7.0),
    ("musae_git_edges.csv", Colors(56), 128.0),
    ("Email-Enron.txt", Colors(70), 62.0),
    ("../hypergraphs/hyperedges-senate-committees.txt", Beyond(0.0), 49.5),
    ("../hypergraphs/ibm01.hgr", Beyond(0.1), 21.0),
    ("gen:bins:balls=1e5,bins=1e5,choices=8", Beyond(0.001), 30.0),
    ("gen:bins:balls=1e5,bins=2e5,choices=20", Beyond(0.001), 102.0),
    ("gen:bins:balls=1e12,bins=4e11,choices=8", Beyond(0.0), 30.0),
];

/// Prints the table, and returns the rows that miss their goals.
pub fn run(args: &Args) -> Result<Vec<String>> {
    let mut misses = Vec::new();
    header(&["algorithm", "graph", "result", "lists"]);
    for (name, goal, most_lists) in ROWS {
        let Some(graph) = args.open(name)? else { continue };
        let (algorithm, options) = match goal {
            Members(_) | Removed(_) => ("mis-large", Options::default()),
            Pairs(_) => ("matching-large", Options::default()),
            Colors(cap) => ("coloring-capped", Options::default().parameter("colors", cap)),
            Beyond(_) => ("hypergraph-coloring", Options::default()),
        };
        let solution = Solution::new(algorithm, graph, &options.independent(true))?;
        let (result, is_reached) = match goal {
            Beyond(most) if name.contains("1e12") => sampled(&solution, most)?,
            _ => solved(&solution, goal)?,
        };
        let name = name.rsplit('/').next().unwrap_or(name);
        let cost = lists(&solution)?;
        println!("| `{algorithm}` | `{name}` | {result} | {cost} |");
        if !is_reached || cost.0 > most_lists {
            misses.push(format!("{algorithm} on {name}: {result}, {cost} of {most_lists} lists"));
        }
    }
    Ok(misses)
}

/// Solves the whole graph. Returns the result in words, and whether it reaches the goal.
fn solved(solution: &Solution, goal: Goal) -> Result<(String, bool)> {
    let answers = solution.solve()?;
    solution.check(&answers)?;
    let count =
        |test: fn(Answer) -> bool| answers.iter().filter(|&(_, answer)| test(answer)).count();
    Ok(match goal {
        Members(least) => {
            let members = count(Answer::is_true);
            (format!("{members} members"), members >= least)
        }
        Removed(most) => {
            let removed = count(|answer| !answer.is_true());
            (format!("{removed} removed"), removed <= most)
        }
        Pairs(least) => {
            let pairs = count(|answer| answer.vertex().is_some()) / 2;
            (format!("{pairs} pairs"), pairs >= least)
        }
        Colors(cap) => {
            let left = count(|answer| answer == Answer::None);
            (format!("{left} left out at {cap} colours"), left == 0)
        }
        Beyond(most) => {
            let all = count(|answer| answer.number().is_some());
            let beyond = count(|answer| answer.number() > Some(1));
            (format!("{beyond} of {all} past two colours"), beyond as f64 <= most * all as f64)
        }
    })
}

/// The same for [`Goal::Beyond`], from a sample.
fn sampled(solution: &Solution, most: f64) -> Result<(String, bool)> {
    let histogram = estimate(solution, HUGE_SAMPLES, 0.95)?.histogram;
    let within = histogram.iter().filter(|bucket| bucket.last < 2).map(|bucket| bucket.share.count);
    let beyond = HUGE_SAMPLES - within.sum::<u64>();
    let result = format!("{beyond} of {HUGE_SAMPLES} samples past two colours");
    Ok((result, beyond as f64 <= most * HUGE_SAMPLES as f64))
}

/// The mean lists that an inquiry reads.
fn lists(solution: &Solution) -> Result<Cost> {
    let coins = solution.ranking().auxiliary("cost samples");
    let kind = solution.registration().kind;
    let mut random_words = (0..).map(|at| coins.level(at));
    let queries = (0..SAMPLES).map(|_| sample(&**solution.graph(), kind, &mut random_words));
    let mut lists = 0;
    for reply in solution.ask_all(&queries.collect::<Result<Vec<_>>>()?) {
        reply.answer?;
        lists += reply.work.lists;
    }
    Ok(Cost(lists as f64 / SAMPLES as f64))
}
