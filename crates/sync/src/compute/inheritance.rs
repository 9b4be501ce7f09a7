//! Which cluster keeps which id, when records have moved between clusters.
//!
//! Each old id is offered to its *heir*: the new cluster that has most of its records, or on a tie
//! the one with the least label. A cluster that is offered several ids takes the one that brings it
//! most records, or on a tie the oldest, and the others have merged into that. A cluster that is
//! offered none gets a new id.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use lca_algorithms::label::natural_order;

use crate::difference::ClusterEvent;

/// A member of a cluster before the batch, after it, or both.
pub(super) struct Record<'a> {
    pub(super) label: &'a str,
    pub(super) old_id: Option<i64>,
    /// The name of the cluster that it is in now, unless it is gone.
    pub(super) cluster: Option<&'a str>,
}

pub(super) struct Inheritance<'a> {
    /// The id of each new cluster, by its name.
    pub(super) ids: HashMap<&'a str, i64>,
    pub(super) events: Vec<ClusterEvent>,
    pub(super) last_id: i64,
}

/// The records that went from one old cluster to one new cluster.
#[derive(Clone, Copy)]
struct Share {
    old_id: i64,
    /// The new cluster's position, in the order of least labels.
    cluster: usize,
    records: u64,
}

/// `records` must have every member of each old and new cluster that it mentions. New ids follow
/// `last_id`, in the order of their clusters' least labels.
pub(super) fn inherit<'a>(records: &[Record<'a>], mut last_id: i64) -> Inheritance<'a> {
    let clusters = clusters_by_least_label(records);
    let shares = shares_by_old_id(records, &clusters);
    let heir_of = |shares: &[Share]| {
        shares.iter().copied().max_by_key(|share| (share.records, Reverse(share.cluster)))
    };

    // For each new cluster: its greatest share of any old one, and of one whose heir it is.
    let mut origins = vec![None; clusters.len()];
    let mut offers = vec![None; clusters.len()];
    for shares in shares.values() {
        for &share in shares {
            keep_greater(&mut origins[share.cluster], share);
        }
        if let Some(share) = heir_of(shares) {
            keep_greater(&mut offers[share.cluster], share);
        }
    }

    let mut events = Vec::new();
    let mut ids = Vec::with_capacity(clusters.len());
    for (offer, origin) in offers.into_iter().zip(origins) {
        if let Some(offer) = offer {
            ids.push(offer.old_id);
            continue;
        }
        last_id += 1;
        ids.push(last_id);
        events.push(match origin {
            Some(origin) => ClusterEvent::Split { id: last_id, out_of: origin.old_id },
            None => ClusterEvent::Created { id: last_id },
        });
    }
    for (&id, shares) in &shares {
        match heir_of(shares).map(|share| ids[share.cluster]) {
            Some(into) if into == id => {}
            Some(into) => events.push(ClusterEvent::Merged { id, into }),
            None => events.push(ClusterEvent::Removed { id }),
        }
    }
    Inheritance { ids: clusters.into_iter().zip(ids).collect(), events, last_id }
}

/// Shares must come in the order of their ids, so that the oldest wins a tie.
fn keep_greater(greatest: &mut Option<Share>, share: Share) {
    if greatest.is_none_or(|greatest| share.records > greatest.records) {
        *greatest = Some(share);
    }
}

/// The names of the new clusters.
fn clusters_by_least_label<'a>(records: &[Record<'a>]) -> Vec<&'a str> {
    let mut least_labels = HashMap::<&str, &str>::new();
    for record in records {
        let Some(cluster) = record.cluster else { continue };
        let least = least_labels.entry(cluster).or_insert(record.label);
        if natural_order(record.label, least).is_lt() {
            *least = record.label;
        }
    }
    let mut clusters = Vec::from_iter(least_labels);
    clusters.sort_unstable_by(|(_, a), (_, b)| natural_order(a, b));
    clusters.into_iter().map(|(name, _)| name).collect()
}

/// An id whose records are all gone has no shares.
fn shares_by_old_id(records: &[Record], clusters: &[&str]) -> BTreeMap<i64, Vec<Share>> {
    let positions: HashMap<&str, usize> = clusters.iter().copied().zip(0..).collect();
    let mut counts = HashMap::<(i64, Option<usize>), u64>::new();
    for record in records {
        if let Some(old_id) = record.old_id {
            let cluster = record.cluster.map(|name| positions[name]);
            *counts.entry((old_id, cluster)).or_default() += 1;
        }
    }
    let mut shares = BTreeMap::<i64, Vec<Share>>::new();
    for ((old_id, cluster), records) in counts {
        let shares = shares.entry(old_id).or_default();
        if let Some(cluster) = cluster {
            shares.push(Share { old_id, cluster, records });
        }
    }
    shares
}

#[cfg(test)]
mod tests {
    use super::ClusterEvent::{Created, Merged, Removed, Split};
    use super::*;

    /// Each word is a cluster, and each letter a record. The old clusters have the ids 1, 2 and so on.
    fn after(old: &str, new: &'static str) -> (Vec<i64>, Vec<ClusterEvent>) {
        const LETTERS: &str = "abcdefgh";
        let record = |at: usize| {
            let label = &LETTERS[at..=at];
            let old_id = old.split(' ').position(|cluster| cluster.contains(label));
            let cluster = new.split(' ').find(|cluster| cluster.contains(label));
            Record { label, old_id: old_id.map(|at| at as i64 + 1), cluster }
        };
        let found = inherit(&Vec::from_iter((0..LETTERS.len()).map(record)), 10);
        (new.split(' ').map(|cluster| found.ids[cluster]).collect(), found.events)
    }

    #[test]
    fn a_cluster_that_only_gains_and_loses_records_keeps_its_id() {
        assert_eq!(after("bcd", "abc"), (vec![1], vec![]));
        assert_eq!(after("abc def", "ab cdef"), (vec![1, 2], vec![]));
    }

    #[test]
    fn in_a_merge_the_larger_cluster_wins_and_then_the_older() {
        assert_eq!(after("a bc", "abc"), (vec![2], vec![Merged { id: 1, into: 2 }]));
        assert_eq!(after("cd ab", "abcd"), (vec![1], vec![Merged { id: 2, into: 1 }]));
    }

    #[test]
    fn in_a_split_the_larger_part_wins_and_then_the_least_label() {
        assert_eq!(after("abc", "a bc"), (vec![11, 1], vec![Split { id: 11, out_of: 1 }]));
        assert_eq!(after("bcde", "bc ade"), (vec![11, 1], vec![Split { id: 11, out_of: 1 }]));
    }

    #[test]
    fn an_id_that_loses_its_heir_is_not_passed_to_another_part() {
        let events = vec![Split { id: 11, out_of: 1 }, Merged { id: 1, into: 2 }];
        assert_eq!(after("abc def", "a bcdef"), (vec![11, 2], events));
    }

    #[test]
    fn clusters_come_and_go_with_their_records() {
        assert_eq!(after("ab", "cd"), (vec![11], vec![Created { id: 11 }, Removed { id: 1 }]));
    }
}
