//! What an estimate says.

use std::fmt;

use super::Amount;
use crate::Kind;
use crate::tools::prose::{self, grouped};

/// The report sums up any further buckets in one line.
const SHOWN_BUCKETS: usize = 40;

/// A solution in a few numbers. It displays as a short report, whose wording may change.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// What the algorithm answers.
    pub kind: Kind,
    /// The least chance that each interval, taken alone, holds its true value.
    pub confidence: f64,
    /// The inquiries made. Fewer than were asked for only if there was nothing more to draw.
    pub samples: u64,
    /// Those of them that ran out of budget.
    pub unanswered: u64,
    /// What was drawn.
    pub population: Population,
    /// How many of those the graph has, if that is known without a scan.
    pub population_size: Option<u64>,
    /// The share that is true, has a partner or a number, leads a cluster, or is a bin with some load.
    /// `None` where every answer is a number.
    pub share: Option<Share>,
    /// What that share amounts to, if the population's size is known and some inquiry was answered.
    pub size: Option<Size>,
    /// The colours or loads that were seen, in ascending order.
    pub histogram: Vec<Bucket>,
    /// The mean of the answers, if they are real numbers.
    pub mean: Option<Amount>,
    /// Their sum over the whole population, if its size is known.
    pub sum: Option<Amount>,
}

/// What samples are drawn from. Each displays as its plural in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Population {
    /// All vertices; in a hypergraph, those that are no hyperedge.
    Vertices,
    /// All edges.
    Edges,
    /// The bins of a bipartite graph.
    Bins,
}

/// A share of the population, from 0 to 1. A share of nothing is 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Share {
    /// The samples that are known to belong to it.
    pub count: u64,
    /// The estimate. An unanswered inquiry counts half in [`Estimate::share`], and in no bucket.
    /// It is NaN if no inquiry was answered.
    pub fraction: f64,
    /// The interval's lower end.
    pub low: f64,
    /// The interval's upper end.
    pub high: f64,
}

/// The size of a solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Size {
    /// What is counted: `vertices`, `edges`, `clusters` or `bins`.
    pub unit: &'static str,
    /// The estimate.
    pub value: u64,
    /// The interval's lower end.
    pub low: u64,
    /// The interval's upper end.
    pub high: u64,
}

/// One number below 256, or a run of larger ones that is under 1% wide.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bucket {
    /// The least number in it.
    pub first: u64,
    /// The greatest.
    pub last: u64,
    /// The share that answers one of them.
    pub share: Share,
}

/// What a kind draws; and, if it has one share, what that is and the unit of its size.
pub(super) fn wording(kind: Kind) -> (Population, Option<(&'static str, &'static str)>) {
    let traits = kind.traits();
    let listed = if traits.lists_edges { Population::Edges } else { Population::Vertices };
    (if traits.places { Population::Bins } else { listed }, traits.counted)
}

impl fmt::Display for Population {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Vertices => "vertices",
            Self::Edges => "edges",
            Self::Bins => "bins",
        })
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let population = self.population;
        if self.population_size == Some(0) {
            return writeln!(f, "the graph has no {population}");
        }
        if self.samples > 0 && self.unanswered == self.samples {
            return writeln!(f, "no estimate: all {} ran out of budget", grouped(self.samples));
        }
        // Beyond this, a single figure would say more of the guess than of the answers.
        let is_vague = self.unanswered > self.samples / 2;
        let percent = |share: f64| format!("{:.2}%", 100.0 * share);
        // Rounding outwards keeps the promise.
        let range = |share: Share| {
            let low = (share.low * 1e4).floor();
            let high = (share.high * 1e4).ceil();
            format!("{} to {}", percent(low / 1e4), percent(high / 1e4))
        };
        if let Some((share, (counted, _))) = self.share.zip(wording(self.kind).1) {
            let fraction = percent(share.fraction);
            let range = range(share);
            match is_vague {
                true => writeln!(f, "{range} of {population} {counted}")?,
                false => writeln!(f, "{fraction} of {population} {counted} ({range})")?,
            }
        }
        if let Some(Size { unit, value, low, high }) = self.size {
            let range = format!("{} to {}", grouped(low), grouped(high));
            match is_vague {
                true => writeln!(f, "{range} {unit}")?,
                false => writeln!(f, "about {} {unit} ({range})", grouped(value))?,
            }
        }
        if let Some(mean) = self.mean {
            writeln!(f, "mean over {population}: {mean}")?;
        }
        if let Some(sum) = self.sum {
            writeln!(f, "sum: {sum}")?;
        }
        if !self.histogram.is_empty() {
            let number = if population == Population::Bins { "load" } else { "answer" };
            let mut rows = vec![[number.into(), population.to_string(), "interval".into()]];
            let (shown, rest) = self.histogram.split_at(self.histogram.len().min(SHOWN_BUCKETS));
            rows.extend(shown.iter().map(|&Bucket { first, last, share }| {
                let run = if first == last { String::new() } else { format!("-{last}") };
                [format!("{first}{run}"), percent(share.fraction), range(share)]
            }));
            prose::table(f, &rows)?;
            if let (Some(first), Some(last)) = (rest.first(), rest.last()) {
                let share = percent(rest.iter().map(|bucket| bucket.share.fraction).sum());
                writeln!(f, "and {share} from {} to {}", first.first, last.last)?;
            }
        }
        let confidence = (self.confidence * 1e12).round() / 1e10;
        writeln!(f, "{confidence}% intervals, from {}", prose::count(self.samples, "sample"))?;
        if self.unanswered > 0 {
            let unanswered = grouped(self.unanswered);
            writeln!(f, "{unanswered} ran out of budget, and widen each interval")?;
        }
        Ok(())
    }
}
