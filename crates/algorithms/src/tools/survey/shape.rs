//! The shape of a graph: its size, its degrees, and how fast a breadth-first search spreads in it.

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::HashSet;
use lca_vicinity::{label, listing};

use super::{Count, Degrees, Growth, Plan, Survey};
use crate::estimate::Sampler;
use crate::model::snapshot::on_snapshot;
use crate::{Error, Graph, Query, Ranking, Vertex};

/// So many degrees are sampled, or fewer if they add up to [`SCANNED_ENTRIES`] sooner.
const SAMPLED_DEGREES: usize = 4096;
/// Where degrees lie in an array, all are read in a graph of up to this many vertices.
const SCANNED_VERTICES: u64 = 1 << 25;
/// Elsewhere, all are read in a graph of up to about this many vertices and list entries.
const SCANNED_ENTRIES: u64 = 1 << 22;
/// A scan counts the degrees below this in an array, which is quicker than the tally's tree.
const COMMON_DEGREES: usize = 1024;

/// Growth is measured around this many vertices.
const ROOTS: usize = 24;
/// The numbers of lists read at which growth is reported.
const STAGES: [u64; 4] = [1, 4, 16, 64];

/// A survey with no costs yet.
pub(super) fn measure(
    graph: &Arc<dyn Graph>,
    ranking: &Ranking,
    plan: &Plan,
) -> Result<Survey, Error> {
    let mut sampler = Sampler::vertices(graph.clone(), ranking)?;
    let drawn = sampler
        .by_ref()
        .take(SAMPLED_DEGREES)
        .map(|query| query.map(|(Query::Vertex(v) | Query::Edge(v, _))| v));
    let drawn = drawn.collect::<Result<Vec<_>, _>>()?;
    let is_live = graph.snapshot()?.is_some();
    on_snapshot(&**graph, |graph| {
        let list = listing::vertex_list(graph)?;
        let vertices = list.vertex_count()?;
        let mut tally = Tally::default();
        for &v in &drawn {
            tally.add(graph.degree(v)?, 1);
            if tally.sum > SCANNED_ENTRIES.into() {
                break;
            }
        }
        // Counting a live graph's vertices has read all of it already.
        let exact = plan.scan
            || is_live
            || (graph.csr().is_some() && vertices <= SCANNED_VERTICES)
            || vertices as f64 * (1.0 + tally.mean()) <= SCANNED_ENTRIES as f64;
        if exact {
            tally = scan(graph)?;
        }
        let count = |known: Option<u64>, value| Count {
            value: known.unwrap_or(value),
            exact: exact || known.is_some(),
        };
        let entries = tally.sum.saturating_mul(vertices.into()) / u128::from(tally.count.max(1));
        Ok(Survey {
            vertices,
            edges: count(list.edge_count(), (entries / 2).try_into().unwrap_or(u64::MAX)),
            max_degree: count(list.max_degree(), tally.quantile(1.0)),
            degrees: tally.degrees(exact),
            growth: growth(graph, &drawn[..drawn.len().min(ROOTS)], plan.budget)?,
            budget: plan.budget,
            algorithms: Vec::new(),
            advice: Vec::new(),
        })
    })
}

/// Reads the degree of every vertex.
fn scan(graph: &dyn Graph) -> Result<Tally, Error> {
    let list = listing::vertex_list(graph)?;
    let csr = graph.csr();
    let mut tally = Tally::default();
    let mut common = [0; COMMON_DEGREES];
    for index in 0..list.vertex_count()? {
        let degree = match csr {
            Some(csr) => csr.degree(index)?,
            None => graph.degree(list.vertex_at(index)?)?,
        };
        match usize::try_from(degree).ok().and_then(|degree| common.get_mut(degree)) {
            Some(count) => *count += 1,
            None => tally.add(degree, 1),
        }
    }
    for (degree, count) in (0..).zip(common).filter(|&(_, count)| count > 0) {
        tally.add(degree, count);
    }
    Ok(tally)
}

/// How many vertices have each degree.
#[derive(Default)]
struct Tally {
    by_degree: BTreeMap<u64, u64>,
    count: u64,
    sum: u128,
}

impl Tally {
    fn add(&mut self, degree: u64, count: u64) {
        *self.by_degree.entry(degree).or_default() += count;
        self.count += count;
        self.sum += u128::from(degree) * u128::from(count);
    }

    fn mean(&self) -> f64 {
        self.sum as f64 / self.count.max(1) as f64
    }

    /// The least degree that this share of the vertices do not exceed.
    fn quantile(&self, share: f64) -> u64 {
        let wanted = (share * self.count as f64).ceil() as u64;
        let mut seen = 0;
        for (&degree, count) in &self.by_degree {
            seen += count;
            if seen >= wanted {
                return degree;
            }
        }
        0
    }

    fn degrees(&self, exact: bool) -> Degrees {
        let squares = self.by_degree.iter().map(|(&d, &count)| d as f64 * d as f64 * count as f64);
        Degrees {
            exact,
            counted: self.count,
            mean: self.mean(),
            median: self.quantile(0.5),
            p90: self.quantile(0.9),
            p99: self.quantile(0.99),
            neighbor_mean: squares.fold(0.0, |sum, square| sum + square) / self.sum.max(1) as f64,
        }
    }
}

/// Reads lists breadth first from each root, until the last stage or the budget.
fn growth(graph: &dyn Graph, roots: &[Vertex], budget: u64) -> Result<Vec<Growth>, Error> {
    let mut stages = STAGES.map(|lists| Growth { lists, mean: 0.0, max: 0, cut_short: 0 });
    let mut list = Vec::new();
    for &root in roots {
        let mut queue = vec![root];
        let mut seen = HashSet::<_>::from_iter([root]);
        let mut lists_read = 0;
        let mut reads = 0;
        for stage in &mut stages {
            let wants_more =
                |lists_read, queue: &[_]| lists_read < queue.len().min(stage.lists as usize);
            while wants_more(lists_read, &queue) && reads <= budget {
                list.clear();
                graph.neighbors(queue[lists_read], &mut list)?;
                lists_read += 1;
                reads += list.len() as u64;
                list.retain(|&u| seen.insert(u));
                let room = (STAGES[STAGES.len() - 1] as usize).saturating_sub(queue.len());
                queue.extend(first_by_key(graph, &list, room)?);
            }
            stage.cut_short += u64::from(wants_more(lists_read, &queue));
            stage.mean += (seen.len() - 1) as f64;
            stage.max = stage.max.max(seen.len() as u64 - 1);
        }
    }
    for stage in stages.iter_mut() {
        stage.mean /= roots.len() as f64;
    }
    Ok(if roots.is_empty() { Vec::new() } else { stages.into() })
}

/// Up to `room` of the vertices, in an order that depends on no back end and favours no label.
fn first_by_key(graph: &dyn Graph, list: &[Vertex], room: usize) -> Result<Vec<Vertex>, Error> {
    if room == 0 {
        return Ok(Vec::new());
    }
    // Multiplying by an odd number permutes the keys.
    let scrambler = label::key("growth") | 1;
    let mut keyed = Vec::new();
    for &v in list {
        keyed.push((graph.key(v)?.wrapping_mul(scrambler), v));
    }
    keyed.sort_unstable();
    Ok(keyed.into_iter().take(room).map(|(_, v)| v).collect())
}
