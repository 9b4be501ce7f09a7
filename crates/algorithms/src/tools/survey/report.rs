//! What a survey says.

use std::fmt;

use crate::Registration;
use crate::tools::prose::{self, grouped, mean};

/// A graph is said to have hubs if a neighbour's mean degree is over this many times the mean,
/// taking the mean to be at least `LEAST_MEAN_FOR_HUBS`.
const HUB_FACTOR: f64 = 4.0;
const LEAST_MEAN_FOR_HUBS: f64 = 4.0;

/// A graph in a few numbers. It displays as a report, whose wording may change.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Survey {
    /// The number of vertices, always exact.
    pub vertices: u64,
    /// The number of edges; if not exact, scaled up from the sampled degrees.
    pub edges: Count,
    /// The maximum degree; if not exact, the largest in the sample.
    pub max_degree: Count,
    /// The degree tail.
    pub degrees: Degrees,
    /// How many vertices a breadth-first search sees, at rising numbers of lists read.
    pub growth: Vec<Growth>,
    /// The reads after which an inquiry, or a search for growth, was stopped.
    pub budget: u64,
    /// Every registered algorithm, by name.
    pub algorithms: Vec<AlgorithmCost>,
    /// The changes that were measured to help.
    pub advice: Vec<Advice>,
}

/// A number that may come from a sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Count {
    /// The number.
    pub value: u64,
    /// Whether it was counted, not sampled.
    pub exact: bool,
}

/// The distribution of degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Degrees {
    /// Whether every vertex was counted. A sample is likely to miss rare hubs.
    pub exact: bool,
    /// The degrees that were read.
    pub counted: u64,
    /// The mean.
    pub mean: f64,
    /// Half of the vertices have at most this degree.
    pub median: u64,
    /// 90% have at most this.
    pub p90: u64,
    /// 99% have at most this.
    pub p99: u64,
    /// The mean degree at the end of an edge, which is what an inquiry meets.
    pub neighbor_mean: f64,
}

/// The vertices in sight after reading some lists, breadth first, from sampled roots.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Growth {
    /// The lists read, or all of a smaller component.
    pub lists: u64,
    /// The mean number of vertices seen, the root aside.
    pub mean: f64,
    /// The largest number.
    pub max: u64,
    /// The searches that the budget stopped sooner. If any, both numbers are lower bounds.
    pub cut_short: u64,
}

/// What one algorithm costs, with its default parameters and the lazy explorer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AlgorithmCost {
    /// Its name.
    pub name: &'static str,
    /// Under the random order; `None` if it was skipped.
    pub random: Option<Cost>,
    /// Under degree order; `None` also where degrees are too even for that to matter.
    pub degree: Option<Cost>,
    /// Why it cannot run here, if so.
    pub skipped: Option<String>,
}

/// The mean cost of some sampled inquiries.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cost {
    /// The inquiries made, at least one.
    pub samples: u64,
    /// Those that the survey's budget stopped. If any, both means are lower bounds.
    pub over_budget: u64,
    /// Distinct lists read.
    pub lists: f64,
    /// Entries and degrees read.
    pub reads: f64,
}

/// A change that made an algorithm's inquiries far cheaper. It displays as a sentence.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Advice {
    /// The algorithm.
    pub algorithm: &'static str,
    /// The change. Each gives a different solution.
    pub remedy: Remedy,
    /// The cost without it.
    pub before: Cost,
    /// The cost with it.
    pub after: Cost,
}

/// What to change. It displays as the words of a command line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remedy {
    /// Use [`Order::Degree`](crate::Order::Degree).
    DegreeOrder,
    /// Use this algorithm instead.
    Alternative(&'static str),
    /// Do both.
    AlternativeInDegreeOrder(&'static str),
}

impl Cost {
    /// One of its means, with `>` if that is only a lower bound.
    fn figure(&self, value: f64) -> String {
        format!("{}{}", if self.over_budget > 0 { ">" } else { "" }, mean(value))
    }

    /// The columns "lists", "reads" and "stopped"; blank if nothing was measured.
    fn cells(cost: Option<Self>) -> [String; 3] {
        cost.map_or_else(Default::default, |cost| {
            let stopped = format!("{}/{}", cost.over_budget, cost.samples);
            [cost.figure(cost.lists), cost.figure(cost.reads), stopped]
        })
    }
}

impl fmt::Display for Remedy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::DegreeOrder => write!(f, "--order degree"),
            Self::Alternative(name) => write!(f, "{name}"),
            Self::AlternativeInDegreeOrder(name) => write!(f, "{name} --order degree"),
        }
    }
}

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { algorithm, remedy, before, after } = self;
        let old = before.figure(before.reads);
        let new = after.figure(after.reads);
        write!(f, "{algorithm}: `{remedy}` takes {new} reads instead of {old}")?;
        if after.over_budget > 0 {
            let [new, old] = [after, before].map(|it| format!("{}/{}", it.over_budget, it.samples));
            write!(f, "; {new} stopped instead of {old}")?;
        }
        Ok(())
    }
}

impl Survey {
    fn write_shape(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = |count: Count, hedge: &str| match count.exact {
            true => grouped(count.value),
            false => format!("{hedge} {} (sampled)", grouped(count.value)),
        };
        writeln!(f, "vertices    {}", grouped(self.vertices))?;
        writeln!(f, "edges       {}", count(self.edges, "about"))?;
        writeln!(f, "max degree  {}", count(self.max_degree, "at least"))?;
        if self.vertices == 0 {
            return Ok(());
        }
        let Degrees { exact, counted, median, p90, p99, .. } = self.degrees;
        let own = mean(self.degrees.mean);
        let met = mean(self.degrees.neighbor_mean);
        let source = if exact { String::new() } else { format!(" ({} sampled)", grouped(counted)) };
        writeln!(f, "degrees     mean {own}, median {median}, 90% {p90}, 99% {p99}{source}")?;
        let has_hubs =
            self.degrees.neighbor_mean > HUB_FACTOR * self.degrees.mean.max(LEAST_MEAN_FOR_HUBS);
        let hubs = if has_hubs { ": the graph has hubs" } else { "" };
        writeln!(f, "neighbors   mean degree {met}{hubs}")?;
        writeln!(f, "\nVertices seen around sampled roots (on a light graph, few for each list):")?;
        let mut rows = vec![["lists read", "mean", "per list", "max"].map(String::from)];
        rows.extend(self.growth.iter().map(|stage| {
            let over = if stage.cut_short > 0 { ">" } else { "" };
            let figures =
                [mean(stage.mean), mean(stage.mean / stage.lists as f64), grouped(stage.max)];
            let [seen, each, max] = figures.map(|figure| format!("{over}{figure}"));
            [stage.lists.to_string(), seen, each, max]
        }));
        prose::table(f, &rows)
    }

    fn write_jobs(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        struct Row {
            job: &'static str,
            name: &'static str,
            cost: Cost,
        }
        let mut rows = Vec::new();
        for entry in &self.algorithms {
            let job = Registration::find(entry.name).ok().and_then(|found| found.job);
            if let (Some(job), Some(cost)) = (job, entry.random) {
                rows.push(Row { job, name: entry.name, cost });
            }
        }
        rows.sort_by(|a, b| a.job.cmp(b.job).then(a.cost.reads.total_cmp(&b.cost.reads)));
        writeln!(f, "\nBy job, the cheapest here first (`lca algorithms` has their guarantees):")?;
        for group in rows.chunk_by(|a, b| a.job == b.job) {
            let names = group.iter().map(|row| match row.cost.over_budget {
                0 => row.name.into(),
                _ => format!("{} (some stopped)", row.name),
            });
            writeln!(f, "to {}: {}", group[0].job, names.collect::<Vec<String>>().join(", "))?;
        }
        Ok(())
    }

    fn write_costs(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let measured = || self.algorithms.iter().filter(|entry| entry.random.is_some());
        let by_degree = measured().any(|entry| entry.degree.is_some());
        let row = |name: &str, random: [String; 3], degree: [String; 3]| {
            let mut cells: [String; 7] = Default::default();
            cells[0] = name.into();
            cells[1..4].clone_from_slice(&random);
            if by_degree {
                cells[4..].clone_from_slice(&degree);
            }
            cells
        };
        let titles = |lists| [lists, "reads", "stopped"].map(String::from);
        let mut rows = vec![row("algorithm", titles("lists"), titles("by degree: lists"))];
        rows.extend(
            measured().map(|it| row(it.name, Cost::cells(it.random), Cost::cells(it.degree))),
        );
        let budget = grouped(self.budget);
        writeln!(
            f,
            "\nMean cost of a sampled inquiry, stopped at {budget} reads (> is a lower bound):"
        )?;
        prose::table(f, &rows)?;
        for AlgorithmCost { name, skipped, .. } in &self.algorithms {
            if let Some(reason) = skipped {
                let reason = reason.strip_prefix(&format!("`{name}` ")).unwrap_or(reason);
                writeln!(f, "{name} was not run: {reason}")?;
            }
        }
        self.write_jobs(f)?;
        if !self.advice.is_empty() {
            writeln!(f, "\nWhat helps here (each gives a different solution):")?;
        }
        self.advice.iter().try_for_each(|advice| writeln!(f, "{advice}"))
    }
}

impl fmt::Display for Survey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_shape(f)?;
        if self.vertices == 0 { Ok(()) } else { self.write_costs(f) }
    }
}
