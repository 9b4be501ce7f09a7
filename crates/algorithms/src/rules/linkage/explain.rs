//! Why a cluster is what it is: the merges that made it, and those that did not follow.
//!
//! The roots are the cluster's last merge, which leads to those before it; any strong merges that were
//! forbidden; and the merge that came closest to following. Each is shown at one edge between its two
//! parts. An inquiry leaves the neighbouring clusters half built, so those that are named are settled
//! first.

use std::cmp::Reverse;

use hashbrown::{HashMap, HashSet};

use super::Linkage;
use super::link::{Link, Records, compare_means};
use super::local::{LocalClusters, Reader};
use super::partition::Id;
use super::restrictions::Objection;
use crate::plugin::*;
use crate::rules::leaders;

pub(crate) fn explain(
    linkage: &Linkage,
    probe: &mut Probe,
    query: Query,
) -> Result<Explanation, InquiryError> {
    let mut local = LocalClusters::new(linkage);
    local.clusters.history = Some(Vec::new());
    let own = local.settle(probe, Vertex::from_query(query)?)?;
    let answer = leaders::least(probe.graph(), &local.vertices_in(own))?;
    let mut explanation = Explanation::new(query, answer);
    explanation.work = probe.work();

    let mut explainer = Explainer { linkage, local, own, explanation };
    explainer.add_merges(probe)?;
    let outward = explainer.outward_links(&mut probe.unlimited())?;
    // The neighbouring clusters get a budget of their own.
    probe.restart();
    explainer.add_refusals(probe, &outward)?;
    Ok(explainer.explanation)
}

struct Explainer<'a> {
    linkage: &'a Linkage,
    local: LocalClusters,
    /// The cluster that is explained.
    own: Id,
    explanation: Explanation,
}

/// All edges to one final cluster.
struct Neighbor {
    link: Link,
    size: u32,
}

impl Explainer<'_> {
    fn add_merges(&mut self, probe: &mut Probe) -> Result<(), InquiryError> {
        let history = self.local.clusters.history.take().unwrap_or_default();
        // For each root, the step that made its cluster so far.
        let mut latest_step = self.add_corrections(probe);
        for merge in history {
            if self.local.clusters.partition.cluster_of(merge.parts[0]) != self.own {
                continue;
            }
            let [first, second] = merge.sizes;
            let note = self.sizes_and_mean(&merge.link, [first.max(second), first.min(second)]);
            let mut step = self.step([merge.link.near, merge.link.far], true, note);
            step.consulted.extend(merge.parts.iter().filter_map(|part| latest_step.get(part)));
            latest_step.insert(merge.parts[0], self.explanation.steps.len());
            self.explanation.steps.push(step);
        }
        self.explanation.roots.extend(latest_step.get(&self.own));
        Ok(())
    }

    /// Adds a step for each record that joined by a correction. Returns each group's last, by its root.
    fn add_corrections(&mut self, probe: &mut Probe) -> HashMap<Id, usize> {
        // The member of a group that was seen first is its root, and has the least id.
        let mut members: Vec<Id> = self.local.clusters.partition.members(self.own).collect();
        members.sort_unstable();
        let reader = Reader { seen: &mut self.local.seen, probe };
        let mut roots = HashMap::new();
        let mut pairs = Vec::new();
        for member in members {
            if let Some(group) = reader.group(member) {
                pairs.push([*roots.entry(group).or_insert(member), member]);
            }
        }

        let mut latest_step = HashMap::new();
        for [root, member] in pairs.into_iter().filter(|[root, member]| root != member) {
            let mut step = self.step([root, member], true, "the same, by a correction".into());
            step.consulted.extend(latest_step.insert(root, self.explanation.steps.len()));
            self.explanation.steps.push(step);
        }
        latest_step
    }

    /// One link for each record next to the cluster, the closest first.
    fn outward_links(&mut self, probe: &mut Probe) -> Result<Vec<Link>, InquiryError> {
        let partition = &mut self.local.clusters.partition;
        let mut reader = Reader { seen: &mut self.local.seen, probe };
        let mut edges = Vec::new();
        for member in partition.members(self.own).collect::<Vec<_>>() {
            reader.read(member, partition, &mut edges)?;
        }
        let mut by_record = HashMap::<Id, Link>::new();
        for edge in edges.into_iter().filter(|edge| partition.cluster_of(edge.far) != self.own) {
            let link = match by_record.get(&edge.far) {
                Some(held) => held.plus(edge, &reader)?,
                None => edge,
            };
            by_record.insert(edge.far, link);
        }
        let mut links: Vec<Link> = by_record.into_values().collect();
        links.sort_unstable_by_key(|link| (Reverse(link.sum), link.level, link.far));
        Ok(links)
    }

    /// Settles neighbouring clusters until none of the rest can be closer than the best so far.
    fn add_refusals(&mut self, probe: &mut Probe, outward: &[Link]) -> Result<(), InquiryError> {
        let by_record: HashMap<Id, Link> = outward.iter().map(|link| (link.far, *link)).collect();
        let mut settled = HashSet::new();
        let mut best: Option<Neighbor> = None;
        let is_better = |sum, size, best: &Option<Neighbor>| match best {
            Some(best) => compare_means((sum, size), (best.link.sum, best.size)).is_gt(),
            None => true,
        };
        for link in outward {
            // A cluster is no closer than its closest member, or than a member with no edge.
            if !is_better(link.sum.max(0), 1, &best) {
                break;
            }
            let cluster = match self.local.settle(probe, self.local.seen.vertex(link.far)) {
                Err(InquiryError::Budget { .. }) => {
                    self.refuse(link, "the cluster there is too large to read".into());
                    return Ok(());
                }
                outcome => outcome?,
            };
            if !settled.insert(cluster) {
                continue;
            }
            let (neighbor, objection) = self.describe(probe, cluster, *link, &by_record)?;
            match objection {
                Some(objection) => self.add_forbidden(&neighbor, objection),
                None if is_better(neighbor.link.sum, neighbor.size, &best) => best = Some(neighbor),
                None => {}
            }
        }

        if let Some(best) = best {
            let scale = self.linkage.scale;
            let side = if scale.is_distance() { "below" } else { "above" };
            let figures = self.sizes_and_mean(&best.link, [self.own_size(), best.size]);
            let note = format!("{figures}, the best left, is not {side} {}", scale.threshold());
            self.refuse(&best.link, note);
        }
        Ok(())
    }

    /// The edges to `cluster`, which include those of `first`, and what forbids a merge with it.
    fn describe(
        &mut self,
        probe: &mut Probe,
        cluster: Id,
        first: Link,
        by_record: &HashMap<Id, Link>,
    ) -> Result<(Neighbor, Option<Objection>), InquiryError> {
        let clusters = &mut self.local.clusters;
        let reader = Reader { seen: &mut self.local.seen, probe };
        let mut link = first;
        for member in clusters.partition.members(first.far).skip(1) {
            if let Some(&other) = by_record.get(&member) {
                link = link.plus(other, &reader)?;
            }
        }
        let neighbor = Neighbor { link, size: clusters.partition.size(cluster) };
        Ok((neighbor, clusters.objection(&reader, [self.own, cluster])?))
    }

    /// Adds a step if the merge would have followed, had it not been forbidden.
    fn add_forbidden(&mut self, neighbor: &Neighbor, objection: Objection) {
        let pairs = i128::from(self.own_size()) * i128::from(neighbor.size);
        if neighbor.link.sum <= i128::from(self.linkage.scale.bar()) * pairs {
            return;
        }
        let reason = match objection {
            Objection::Different => "a correction keeps them apart",
            Objection::SharedSource => "they have a source in common",
        };
        let figures = self.sizes_and_mean(&neighbor.link, [self.own_size(), neighbor.size]);
        self.refuse(&neighbor.link, format!("{figures}, but {reason}"));
    }

    fn refuse(&mut self, link: &Link, note: String) {
        let step = self.step([link.near, link.far], false, note);
        self.explanation.roots.push(self.explanation.steps.len());
        self.explanation.steps.push(step);
    }

    fn own_size(&self) -> u32 {
        self.local.clusters.partition.size(self.own)
    }

    fn step(&self, ends: [Id; 2], is_merged: bool, note: String) -> Step {
        let [u, v] = ends.map(|record| self.local.seen.vertex(record));
        let mut step = Step::new(Query::Edge(u, v), 0.0, Answer::Bool(is_merged));
        step.note = note;
        step
    }

    fn sizes_and_mean(&self, link: &Link, [first, second]: [u32; 2]) -> String {
        let scale = self.linkage.scale;
        let mean = scale.mean_weight(link.sum, u64::from(first) * u64::from(second));
        let noun = if scale.is_distance() { "mean distance" } else { "mean" };
        format!("sizes {first} and {second}, {noun} {mean}")
    }
}
