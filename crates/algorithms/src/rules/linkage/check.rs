//! Tests claimed clusters against what average linkage promises, under any way of breaking ties.
//!
//! Each cluster is connected, by edges and `same` corrections, and goes by its least label. It keeps to
//! the corrections and to `one-per-source`. No two clusters that may merge pass the threshold. And as
//! every merge passed it, the mean within a cluster does too.

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};
use lca_vicinity::label;

use super::Linkage;
use super::restrictions::source_of;
use crate::model::corrections::Group;
use crate::plugin::*;

/// Weights are rounded to this, so a sum may be off by as much for each of its terms.
const ROUNDING: f64 = 1e-9;

pub(crate) fn check(linkage: &Linkage, claim: &Claim) -> Result<(), Error> {
    let mut labels = HashMap::new();
    for v in claim.vertices() {
        labels.insert(v, label::of(claim.graph(), v)?);
    }
    let mut checker = Checker { linkage, claim, labels, groups: HashMap::new() };
    for v in claim.vertices() {
        if let Some(group) = checker.group(v) {
            checker.groups.entry(group).or_default().push(v);
        }
    }
    checker.check_corrections()?;
    checker.check_connected()?;
    let contents = checker.contents()?;
    checker.check_means(&contents)
}

struct Checker<'a> {
    linkage: &'a Linkage,
    claim: &'a Claim<'a>,
    labels: HashMap<Vertex, String>,
    /// The members of each group of corrections that the graph has.
    groups: HashMap<Group, Vec<Vertex>>,
}

/// What one cluster holds.
#[derive(Default)]
struct Contents<'a> {
    size: f64,
    /// The ordered pairs of members that are the same by corrections, which no merge has joined.
    corrected_pairs: f64,
    groups: HashSet<Group>,
    /// One member for each source, under `one-per-source`.
    sources: HashMap<&'a str, Vertex>,
}

/// The edges from one cluster to another, or to itself.
#[derive(Default)]
struct Edges {
    total_weight: f64,
    count: f64,
    rounding: f64,
}

impl Checker<'_> {
    fn leader(&self, v: Vertex) -> Vertex {
        self.claim.at(v).vertex().unwrap_or(v)
    }

    fn group(&self, v: Vertex) -> Option<Group> {
        self.linkage.corrections.group_of(self.labels.get(&v)?)
    }

    fn members(&self, group: Group) -> &[Vertex] {
        self.groups.get(&group).map_or(&[], Vec::as_slice)
    }

    fn are_the_same(&self, u: Vertex, v: Vertex) -> bool {
        self.group(u).is_some_and(|group| self.group(v) == Some(group))
    }

    fn check_corrections(&self) -> Result<(), Error> {
        let claim = self.claim;
        for v in claim.vertices() {
            let Some(group) = self.group(v) else { continue };
            let first = self.members(group)[0];
            if self.leader(first) != self.leader(v) {
                let problem = "are the same by a correction, but in different clusters";
                return claim.reject(first, format!("and {} {problem}", claim.name(v)));
            }
            if v != first {
                continue;
            }
            let opposed = self.linkage.corrections.opposed_to(group).iter();
            let mut opposed = opposed.filter_map(|&other| self.members(other).first());
            if let Some(&u) = opposed.find(|&&u| self.leader(u) == self.leader(v)) {
                let problem = "are different by a correction, but in one cluster";
                return claim.reject(v, format!("and {} {problem}", claim.name(u)));
            }
        }
        Ok(())
    }

    fn check_connected(&self) -> Result<(), Error> {
        let claim = self.claim;
        let mut waiting: Vec<_> = claim.vertices().filter(|&v| self.leader(v) == v).collect();
        let mut reached: HashSet<_> = waiting.iter().copied().collect();
        let mut groups_reached = HashSet::new();
        while let Some(v) = waiting.pop() {
            let mut next = claim.neighbors(v)?;
            if let Some(group) = self.group(v)
                && groups_reached.insert(group)
            {
                next.extend(self.members(group));
            }
            for u in next {
                if self.leader(u) == self.leader(v) && reached.insert(u) {
                    waiting.push(u);
                }
            }
        }
        for v in claim.vertices() {
            let leader = self.leader(v);
            let problem = if !reached.contains(&v) {
                format!("has no path within its cluster to {}", claim.name(leader))
            } else if label::natural_order(&self.labels[&v], &self.labels[&leader]).is_lt() {
                format!("is before {}, which its cluster goes by", claim.name(leader))
            } else {
                continue;
            };
            return claim.reject(v, problem);
        }
        Ok(())
    }

    /// By leader. Rejects a cluster that has two records of one source without a correction.
    fn contents(&self) -> Result<HashMap<Vertex, Contents<'_>>, Error> {
        let mut all = HashMap::<Vertex, Contents>::new();
        for v in self.claim.vertices() {
            let contents = all.entry(self.leader(v)).or_default();
            contents.size += 1.0;
            if let Some(group) = self.group(v) {
                contents.groups.insert(group);
                contents.corrected_pairs += (self.members(group).len() - 1) as f64;
            }
            if self.linkage.one_per_source
                && let Some(source) = source_of(&self.labels[&v])
                && let Some(u) = contents.sources.insert(source, v)
                && !self.are_the_same(u, v)
            {
                let other = self.claim.name(v);
                self.claim
                    .reject(u, format!("and {other} are of one source, but in one cluster"))?;
            }
        }
        Ok(all)
    }

    fn may_merge(&self, first: &Contents, second: &Contents) -> bool {
        let [fewer, more] =
            if first.size <= second.size { [first, second] } else { [second, first] };
        let corrections = &self.linkage.corrections;
        let mut opposed = fewer.groups.iter().flat_map(|&group| corrections.opposed_to(group));
        !opposed.any(|group| more.groups.contains(group))
            && !fewer.sources.keys().any(|source| more.sources.contains_key(source))
    }

    fn check_means(&self, contents: &HashMap<Vertex, Contents>) -> Result<(), Error> {
        let claim = self.claim;
        let mut between = BTreeMap::<[Vertex; 2], Edges>::new();
        for v in claim.vertices() {
            for (u, weight) in claim.weighted_neighbors(v)? {
                if !self.are_the_same(u, v) {
                    let edges = between.entry([self.leader(v), self.leader(u)]).or_default();
                    edges.total_weight += weight;
                    edges.count += 1.0;
                    edges.rounding += ROUNDING * (1.0 + weight.abs());
                }
            }
        }

        let scale = self.linkage.scale;
        for ([first, second], edges) in between {
            let (Some(own), Some(other)) = (contents.get(&first), contents.get(&second)) else {
                continue;
            };
            let pairs = match first == second {
                true => own.size * (own.size - 1.0) - own.corrected_pairs,
                false => own.size * other.size,
            };
            let total = edges.total_weight + (pairs - edges.count) * scale.absent();
            let above = total - scale.threshold() * pairs;
            let passes_by = if scale.is_distance() { -above } else { above };
            let rounding = edges.rounding + ROUNDING * pairs * scale.absent();
            let mean = total / pairs;
            if first == second && passes_by < -rounding {
                let what =
                    if scale.is_distance() { "distance is as much as" } else { "weight is only" };
                return claim.reject(first, format!("leads a cluster whose mean {what} {mean}"));
            }
            if first != second && passes_by > rounding && self.may_merge(own, other) {
                let other = claim.name(second);
                let problem =
                    format!("and {other} lead clusters that should merge, at a mean of {mean}");
                return claim.reject(first, problem);
            }
        }
        Ok(())
    }
}
