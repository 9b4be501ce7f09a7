//! Average linkage by its definition: always merge the best pair of the whole graph that may merge.
//!
//! It works with the weights themselves and the rows of the corrections, and not with closeness or
//! groups, so that it tests those ideas too.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use hashbrown::{HashMap, HashSet};
use lca_vicinity::view::{Vertices, View};
use lca_vicinity::{Error, Probe, Vertex, label};

use super::Linkage;
use super::link::EdgeLabels;
use super::restrictions::source_of;
use super::scale::{Scale, billionths, out_of_range};

/// The members of each cluster. Some of the lists are empty.
pub(crate) fn clusters(linkage: &Linkage, probe: &mut Probe) -> Result<Vec<Vec<Vertex>>, Error> {
    let vertices = Vertices.items(probe)?;
    let mut labels = Vec::new();
    for &v in &vertices {
        labels.push(label::of(probe.graph(), v)?);
    }
    let edges = edges(linkage, probe, &vertices, &labels)?;
    let mut run = Run::new(linkage, &labels, edges);
    run.merge_the_same();
    run.merge_the_best();
    let handles = |members: &Vec<usize>| members.iter().map(|&at| vertices[at]).collect();
    Ok(run.members.iter().map(handles).collect())
}

/// The edges between two clusters.
#[derive(Clone, Copy)]
struct Between {
    total_weight: i128,
    count: i128,
    /// The place of the earliest among all edges of the graph.
    earliest: usize,
}

/// A pair of clusters. The greatest is the one to merge next.
struct Candidate {
    /// The total weight of all pairs of members; for distances, its negative.
    score: i128,
    pairs: i128,
    earliest: usize,
    clusters: [usize; 2],
}

/// Records are positions in the list of vertices, and so are the first clusters. A merge makes a new
/// cluster, and leaves its parts empty.
struct Run<'a> {
    linkage: &'a Linkage,
    labels: &'a [String],
    /// For each label that a correction names, the least label that `same` rows lead to from it.
    identities: HashMap<&'a str, &'a str>,
    members: Vec<Vec<usize>>,
    /// For each cluster, by the cluster at the other end.
    edges: Vec<HashMap<usize, Between>>,
}

impl<'a> Run<'a> {
    fn new(
        linkage: &'a Linkage,
        labels: &'a [String],
        edges: Vec<HashMap<usize, Between>>,
    ) -> Self {
        let rows = linkage.corrections.rows();
        let named = rows.iter().flat_map(|row| &row.labels);
        let mut identities: HashMap<&str, &str> = named.map(|text| (&**text, &**text)).collect();
        let mut has_changed = true;
        while has_changed {
            has_changed = false;
            for row in rows.iter().filter(|row| row.is_same) {
                let [first, second] = row.labels.each_ref().map(|text| identities[text.as_str()]);
                has_changed |= first != second;
                for text in &row.labels {
                    identities.insert(text, first.min(second));
                }
            }
        }
        let members = (0..labels.len()).map(|record| vec![record]).collect();
        Self { linkage, labels, identities, members, edges }
    }

    fn merge_the_same(&mut self) {
        let mut cluster_of_identity = HashMap::new();
        for (record, text) in self.labels.iter().enumerate() {
            let Some(&identity) = self.identities.get(text.as_str()) else { continue };
            let cluster = match cluster_of_identity.get(identity) {
                Some(&earlier) => self.merge([earlier, record]),
                None => record,
            };
            cluster_of_identity.insert(identity, cluster);
        }
    }

    fn merge_the_best(&mut self) {
        let threshold = match self.linkage.scale {
            Scale::Similarity { threshold } => i128::from(threshold),
            Scale::Distance { threshold, .. } => -i128::from(threshold),
        };
        let mut candidates = BinaryHeap::new();
        for cluster in 0..self.members.len() {
            candidates.extend(self.candidates_at(cluster));
        }
        while let Some(Candidate { score, pairs, clusters, .. }) = candidates.pop() {
            let is_gone = clusters.iter().any(|&cluster| self.members[cluster].is_empty());
            if !is_gone && score > threshold * pairs && !self.is_forbidden(clusters) {
                let merged = self.merge(clusters);
                candidates.extend(self.candidates_at(merged));
            }
        }
    }

    fn candidates_at(&self, cluster: usize) -> impl Iterator<Item = Candidate> {
        let size = |cluster: usize| self.members[cluster].len() as i128;
        self.edges[cluster].iter().map(move |(&other, between)| {
            let pairs = size(cluster) * size(other);
            let score = match self.linkage.scale {
                Scale::Similarity { .. } => between.total_weight,
                Scale::Distance { absent, .. } => {
                    -(between.total_weight + (pairs - between.count) * i128::from(absent))
                }
            };
            Candidate { score, pairs, earliest: between.earliest, clusters: [cluster, other] }
        })
    }

    fn is_forbidden(&self, clusters: [usize; 2]) -> bool {
        let labels_in = |cluster: usize| self.members[cluster].iter().map(|&at| &*self.labels[at]);
        if self.linkage.one_per_source {
            let [first, second]: [HashSet<&str>; 2] =
                clusters.map(|cluster| labels_in(cluster).filter_map(source_of).collect());
            if !first.is_disjoint(&second) {
                return true;
            }
        }
        if self.identities.is_empty() {
            return false;
        }
        let joined = clusters.into_iter().flat_map(labels_in);
        let joined: HashSet<_> = joined.filter_map(|text| self.identities.get(text)).collect();
        let mut different = self.linkage.corrections.rows().iter().filter(|row| !row.is_same);
        different
            .any(|row| row.labels.iter().all(|text| joined.contains(&self.identities[&**text])))
    }

    /// Returns the new cluster.
    fn merge(&mut self, parts: [usize; 2]) -> usize {
        let merged = self.members.len();
        let members = parts.map(|part| std::mem::take(&mut self.members[part])).concat();
        let mut edges = HashMap::<usize, Between>::new();
        for part in parts {
            for (other, between) in std::mem::take(&mut self.edges[part]) {
                if parts.contains(&other) {
                    continue;
                }
                self.edges[other].remove(&part);
                let none_yet = Between { total_weight: 0, count: 0, earliest: usize::MAX };
                let sum = edges.entry(other).or_insert(none_yet);
                sum.total_weight += between.total_weight;
                sum.count += between.count;
                sum.earliest = sum.earliest.min(between.earliest);
            }
        }
        for (&other, &between) in &edges {
            self.edges[other].insert(merged, between);
        }
        self.members.push(members);
        self.edges.push(edges);
        merged
    }
}

/// For each record, its edges by the record at their other end.
fn edges(
    linkage: &Linkage,
    probe: &mut Probe,
    vertices: &[Vertex],
    labels: &[String],
) -> Result<Vec<HashMap<usize, Between>>, Error> {
    let records: HashMap<Vertex, usize> = vertices.iter().copied().zip(0..).collect();
    let mut all = Vec::new();
    for (first, &v) in vertices.iter().enumerate() {
        let mut neighbors = Vec::new();
        let mut weights = Vec::new();
        probe.weighted_neighbors(v, &mut neighbors, &mut weights)?;
        for (u, weight) in neighbors.into_iter().zip(weights) {
            let Some(&second) = records.get(&u).filter(|&&second| first < second) else { continue };
            let level = linkage.coins.edge_level(probe.key(v)?, probe.key(u)?);
            let rank = (level, EdgeLabels::new([labels[first].clone(), labels[second].clone()]));
            let Some(weight) = billionths(weight) else {
                return Err(out_of_range(probe.graph(), [v, u], weight));
            };
            all.push((rank, [first, second], weight));
        }
    }
    all.sort();

    let mut edges = vec![HashMap::new(); vertices.len()];
    for (earliest, (_, [first, second], weight)) in all.into_iter().enumerate() {
        let between = Between { total_weight: weight.into(), count: 1, earliest };
        edges[first].insert(second, between);
        edges[second].insert(first, between);
    }
    Ok(edges)
}

impl Ord for Candidate {
    fn cmp(&self, other: &Self) -> Ordering {
        // Two fractions, compared by their whole parts and then their rests so that nothing overflows.
        let whole = |it: &Self| it.score.div_euclid(it.pairs);
        let rest = |it: &Self, by: &Self| it.score.rem_euclid(it.pairs) * by.pairs;
        whole(self)
            .cmp(&whole(other))
            .then_with(|| rest(self, other).cmp(&rest(other, self)))
            .then(other.earliest.cmp(&self.earliest))
    }
}

impl PartialOrd for Candidate {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Candidate {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Candidate {}
