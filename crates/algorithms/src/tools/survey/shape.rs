//! Counts, the degree tail, and the growth of exposed neighbourhoods.

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::HashSet;
use lca_vicinity::{label, listing};

use super::{Count, Degrees, Growth, Plan, Survey};
use crate::estimate::Sampler;
use crate::model::snapshot::on_snapshot;
use crate::{Error, Graph, Query, Ranking, Vertex};

/// The vertices whose degrees stand in for a scan, unless they add up to `SCANNED_ENTRIES` sooner.
const SAMPLED_DEGREES: usize = 4096;
/// A scan is affordable up to this many vertices where degrees lie in an array,
const SCANNED_VERTICES: u64 = 1 << 25;
/// and elsewhere up to about this many vertices and entries.
const SCANNED_ENTRIES: u64 = 1 << 22;

const ROOTS: usize = 24;
/// The numbers of exposed lists at which growth is reported.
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
        let (vertices, mut tally) = (list.vertex_count()?, Tally::default());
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

fn scan(graph: &dyn Graph) -> Result<Tally, Error> {
    let (list, csr) = (listing::vertex_list(graph)?, graph.csr());
    let (mut tally, mut common) = (Tally::default(), [0; 1024]);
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
        let (wanted, mut seen) = ((share * self.count as f64).ceil() as u64, 0);
        let reached = self.by_degree.iter().find(|&(_, count)| {
            seen += count;
            seen >= wanted
        });
        reached.map_or(0, |(&degree, _)| degree)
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

/// Exposes lists breadth first from each root, until the last stage or the budget.
fn growth(graph: &dyn Graph, roots: &[Vertex], budget: u64) -> Result<Vec<Growth>, Error> {
    let mut stages = STAGES.map(|lists| Growth { lists, mean: 0.0, max: 0, cut_short: 0 });
    let mut list = Vec::new();
    for &root in roots {
        let (mut queue, mut seen) = (vec![root], HashSet::<_>::from_iter([root]));
        let (mut exposed, mut reads) = (0, 0);
        for stage in &mut stages {
            let due = |exposed, queue: &[_]| exposed < queue.len().min(stage.lists as usize);
            while due(exposed, &queue) && reads <= budget {
                list.clear();
                graph.neighbors(queue[exposed], &mut list)?;
                (exposed, reads) = (exposed + 1, reads + list.len() as u64);
                list.retain(|&u| seen.insert(u));
                let room = (STAGES[STAGES.len() - 1] as usize).saturating_sub(queue.len());
                queue.extend(first_by_key(graph, &list, room)?);
            }
            stage.cut_short += u64::from(due(exposed, &queue));
            stage.mean += (seen.len() - 1) as f64;
            stage.max = stage.max.max(seen.len() as u64 - 1);
        }
    }
    stages.iter_mut().for_each(|stage| stage.mean /= roots.len() as f64);
    Ok(if roots.is_empty() { Vec::new() } else { stages.into() })
}

/// Up to `room` of the vertices, in an order that depends on no back end and favours no label.
fn first_by_key(graph: &dyn Graph, list: &[Vertex], room: usize) -> Result<Vec<Vertex>, Error> {
    let list = if room == 0 { &[] } else { list };
    let scrambled = |&v| Ok((graph.key(v)?.wrapping_mul(label::key("growth") | 1), v));
    let mut keyed = list.iter().map(scrambled).collect::<Result<Vec<_>, Error>>()?;
    keyed.sort_unstable();
    Ok(keyed.into_iter().take(room).map(|(_, v)| v).collect())
}
