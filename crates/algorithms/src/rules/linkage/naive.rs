//! Average linkage by its definition: always merge the best pair of the whole graph.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use hashbrown::HashMap;
use lca_vicinity::view::{Vertices, View};
use lca_vicinity::{Error, Probe, Vertex};

use super::scale::{Linkage, fixed_at, label_order, sorted_labels};

/// The sum of the weights between two clusters, and the place of their earliest edge among all.
type Between = (i128, usize);

#[derive(PartialEq, Eq)]
struct Candidate {
    between: Between,
    pairs: i128,
    clusters: [usize; 2],
}

impl Ord for Candidate {
    fn cmp(&self, other: &Self) -> Ordering {
        let means = self
            .between
            .0
            .saturating_mul(other.pairs)
            .cmp(&other.between.0.saturating_mul(self.pairs));
        means.then(other.between.1.cmp(&self.between.1)).then(self.clusters.cmp(&other.clusters))
    }
}

impl PartialOrd for Candidate {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The members of each cluster. A merge makes a new cluster, and leaves its parts empty.
pub(crate) fn clusters(linkage: &Linkage, probe: &mut Probe) -> Result<Vec<Vec<Vertex>>, Error> {
    let vertices = Vertices.items(probe)?;
    let mut links = edges(linkage, probe, &vertices)?;
    let mut members: Vec<_> = vertices.iter().map(|&v| vec![v]).collect();
    let mut candidates = BinaryHeap::new();
    for (a, links) in links.iter().enumerate() {
        candidates.extend(links.iter().map(|(&b, &between)| Candidate {
            between,
            pairs: 1,
            clusters: [a, b],
        }));
    }
    while let Some(Candidate { between: (sum, _), pairs, clusters: [a, b] }) = candidates.pop() {
        if members[a].is_empty() || members[b].is_empty() || sum <= linkage.threshold * pairs {
            continue;
        }
        let (new, mut merged) = (members.len(), HashMap::<usize, Between>::new());
        let all = [a, b].map(|part| std::mem::take(&mut members[part])).concat();
        for (other, (sum, first)) in
            [a, b].into_iter().flat_map(|part| std::mem::take(&mut links[part]))
        {
            if !members[other].is_empty() {
                let between = merged.entry(other).or_insert((0, first));
                *between = (between.0 + sum, between.1.min(first));
            }
        }
        for (&other, &between) in &merged {
            links[other].insert(new, between);
            let pairs = all.len() as i128 * members[other].len() as i128;
            candidates.push(Candidate { between, pairs, clusters: [new, other] });
        }
        members.push(all);
        links.push(merged);
    }
    Ok(members)
}

/// For each vertex, its edges by the position of their other end.
fn edges(
    linkage: &Linkage,
    probe: &mut Probe,
    vertices: &[Vertex],
) -> Result<Vec<HashMap<usize, Between>>, Error> {
    let positions: HashMap<Vertex, usize> = vertices.iter().copied().zip(0..).collect();
    let (graph, mut edges) = (probe.graph(), Vec::new());
    for (a, &v) in vertices.iter().enumerate() {
        let (mut neighbors, mut weights) = Default::default();
        probe.weighted_neighbors(v, &mut neighbors, &mut weights)?;
        for (u, weight) in neighbors.into_iter().zip(weights) {
            if let Some(&b) = positions.get(&u).filter(|&&b| a < b) {
                let level = linkage.coins.edge_level(probe.key(v)?, probe.key(u)?);
                edges.push((
                    level,
                    sorted_labels(graph, [v, u])?,
                    [a, b],
                    fixed_at(graph, [v, u], weight)?,
                ));
            }
        }
    }
    edges.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| label_order(&a.1, &b.1)));
    let mut links = vec![HashMap::new(); vertices.len()];
    for (place, (_, _, [a, b], weight)) in edges.into_iter().enumerate() {
        links[a].insert(b, (weight, place));
        links[b].insert(a, (weight, place));
    }
    Ok(links)
}
