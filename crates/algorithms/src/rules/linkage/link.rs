//! Links between clusters, where they come from, and which of two is better.

use std::cmp::Ordering;

use lca_vicinity::{Error, label};

use super::partition::{Id, Partition};
use crate::model::corrections::Group;

/// Some of the edges from one cluster to another, or all of them.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    /// Their total closeness.
    pub(crate) sum: i128,
    /// The level of the earliest of them, and its ends inside and outside the cluster.
    pub(crate) level: u64,
    pub(crate) near: Id,
    pub(crate) far: Id,
}

/// The graph as the chain sees it. An inquiry and a full run each provide one.
pub(crate) trait Records {
    /// Appends a link for each edge of `record`. A far end that is new is added to `partition`,
    /// together with the records that corrections make the same as it.
    fn read(
        &mut self,
        record: Id,
        partition: &mut Partition,
        links: &mut Vec<Link>,
    ) -> Result<(), Error>;

    fn label(&self, record: Id) -> Result<String, Error>;

    /// The group of corrections that `record` is in, if any names it.
    fn group(&self, record: Id) -> Option<Group>;

    /// Counts one step of an index, which reading has not paid for. Fails if the work must stop.
    fn charge_step(&mut self) -> Result<(), Error>;

    /// Hears, after a failed read, which records may be read next.
    fn foresee(&self, _records: impl Iterator<Item = Id>) {}
}

impl Link {
    /// One link for the edges of both, which lead to the same cluster.
    #[inline]
    pub(super) fn plus(self, other: Self, records: &impl Records) -> Result<Self, Error> {
        let earlier = if self.precedes(&other, records)? { self } else { other };
        Ok(Self { sum: self.sum + other.sum, ..earlier })
    }

    /// Whether its earliest edge is before that of `other`.
    #[inline]
    pub(super) fn precedes(&self, other: &Self, records: &impl Records) -> Result<bool, Error> {
        if self.level != other.level {
            return Ok(self.level < other.level);
        }
        Ok(self.labels(records)? < other.labels(records)?)
    }

    #[cold]
    fn labels(&self, records: &impl Records) -> Result<EdgeLabels, Error> {
        Ok(EdgeLabels::new([records.label(self.near)?, records.label(self.far)?]))
    }
}

/// Compares the means of two links of one cluster, each given as its sum and the size of the cluster
/// that it leads to. The size of the cluster that they share cancels out.
#[inline]
pub(super) fn compare_means(first: (i128, u32), second: (i128, u32)) -> Ordering {
    (first.0 * i128::from(second.1)).cmp(&(second.0 * i128::from(first.1)))
}

/// The labels of an edge's ends, which order edges whose levels are equal.
#[derive(PartialEq, Eq)]
pub(super) struct EdgeLabels([String; 2]);

impl EdgeLabels {
    pub(super) fn new(mut labels: [String; 2]) -> Self {
        labels.sort_by(|a, b| label::natural_order(a, b));
        Self(labels)
    }
}

impl Ord for EdgeLabels {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_end = |end: usize| label::natural_order(&self.0[end], &other.0[end]);
        by_end(0).then_with(|| by_end(1))
    }
}

impl PartialOrd for EdgeLabels {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
