//! The links of a hub, kept so that its best is found without looking at them all.
//!
//! A hub that takes in its leaves one at a time would scan all its links for each. An index holds one
//! link for each neighbouring cluster, and a queue of them by their means. A link is queued anew
//! whenever its sum changes. If the neighbour takes in a cluster that has no edge to the hub, the sum
//! stays and the queue is not told. That only lowers a positive mean, so the old entry comes up too
//! early, and is corrected then. So the first entry that is current is the best link, which a scan
//! would have found too.
//!
//! After Dhulipala and others, *Hierarchical Agglomerative Graph Clustering in Nearly-Linear Time*.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use hashbrown::HashMap;
use lca_vicinity::Error;

use super::link::{Link, Records, compare_means};
use super::partition::{Id, Partition};

#[derive(Default)]
pub(super) struct Index {
    /// By the root of the cluster that they lead to.
    links: HashMap<Id, Link>,
    /// Has an entry for each link with a positive sum, and many that are out of date.
    queue: BinaryHeap<Entry>,
}

/// A link as it was when it was queued. The greatest has the best mean, and then the least level.
#[derive(Clone, Copy)]
struct Entry {
    sum: i128,
    level: u64,
    target: Id,
    target_size: u32,
}

impl Index {
    pub(super) fn len(&self) -> usize {
        self.links.len()
    }

    pub(super) fn links(&self) -> impl Iterator<Item = &Link> {
        self.links.values()
    }

    /// Adds the edges of `link` to those that lead to `target`.
    pub(super) fn add(
        &mut self,
        target: Id,
        link: Link,
        partition: &Partition,
        records: &impl Records,
    ) -> Result<(), Error> {
        let link = match self.links.get(&target) {
            Some(held) => held.plus(link, records)?,
            None => link,
        };
        self.links.insert(target, link);
        if link.sum > 0 {
            let target_size = partition.size(target);
            self.queue.push(Entry { sum: link.sum, level: link.level, target, target_size });
        }
        Ok(())
    }

    /// Takes out the link to `target`. Its entries in the queue are dropped when they come up.
    pub(super) fn remove(&mut self, target: Id) -> Option<Link> {
        self.links.remove(&target)
    }

    /// The best link whose sum is above `bar` for each member of its target, and that is not
    /// forbidden. A link that is forbidden once stays so, and leaves the queue.
    pub(super) fn best<R: Records>(
        &mut self,
        bar: i128,
        partition: &Partition,
        records: &mut R,
        mut is_forbidden: impl FnMut(&R, Id) -> Result<bool, Error>,
    ) -> Result<Option<Link>, Error> {
        // More than one only if levels are equal, so that labels must decide.
        let mut leaders: Vec<Entry> = Vec::new();
        while let Some(&entry) = self.queue.peek() {
            let is_strong = entry.sum > bar * i128::from(entry.target_size);
            if !is_strong || leaders.first().is_some_and(|leader| entry < *leader) {
                break;
            }
            self.queue.pop();
            let is_latest = |link: &Link| link.sum == entry.sum && link.level == entry.level;
            if !self.links.get(&entry.target).is_some_and(is_latest) {
                continue;
            }
            let target_size = partition.size(entry.target);
            if target_size != entry.target_size {
                records.charge_step()?;
                self.queue.push(Entry { target_size, ..entry });
            } else if !is_forbidden(records, entry.target)? {
                leaders.push(entry);
            }
        }

        let mut best: Option<Link> = None;
        for entry in leaders {
            let link = self.links[&entry.target];
            match &best {
                Some(rival) if rival.precedes(&link, records)? => {}
                _ => best = Some(link),
            }
            self.queue.push(entry);
        }
        Ok(best)
    }
}

impl Ord for Entry {
    fn cmp(&self, other: &Self) -> Ordering {
        compare_means((self.sum, self.target_size), (other.sum, other.target_size))
            .then(other.level.cmp(&self.level))
    }
}

impl PartialOrd for Entry {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Entry {}
