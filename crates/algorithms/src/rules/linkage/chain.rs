//! Merges along the chain of nearest neighbours that starts at one cluster.
//!
//! The chain goes from a cluster to the one that its best link leads to, and on from there, until two
//! clusters lead to each other. Those merge, and the chain goes on from what is left of it.
//!
//! This gives the clusters of the definition, which always merges the best pair of the whole graph,
//! because a merged cluster is never closer to a third than the closer of its parts was. So two
//! clusters that are each other's best may be merged at any time, and a cluster with no strong link is
//! final. Ties do not spoil that. A merged link has the mean of its better part only if both parts
//! have that mean, and its earliest edge is then that of the better one.
//!
//! Only the clusters that enter the chain have their lists read. A cluster's own lists give the sum of
//! each of its links, and the size at the other end is known without reading: a record that has never
//! been in the chain is alone, but for those that corrections make the same as it.

use std::cmp::Ordering;

use lca_vicinity::{Error, GraphError, Vertex, interrupt};

use super::Linkage;
use super::index::Index;
use super::link::{Link, Records, compare_means};
use super::partition::{Id, Partition};
use super::restrictions::{Objection, Restrictions};

/// A cluster gets an index once it has scanned so many links for each entry that its members' lists
/// had. An index costs about that much to build, and small or dense clusters never get this far.
const SCANS_BEFORE_INDEX: u64 = 16;
/// So few links are scanned faster than an index is searched.
const FEWEST_INDEXED_LINKS: usize = 32;
/// Emptied lists are kept for reuse if they are this short, up to so many of them.
const SPARE_LIST_CAPACITY: usize = 256;
const SPARE_LISTS: usize = 64;

const NO_SLOT: u32 = u32::MAX;

/// The clusters as far as they have been merged. After an error they must be [cleared](Self::clear).
pub(crate) struct Clusters {
    pub(crate) partition: Partition,
    /// Every merge so far, if this is `Some`.
    pub(super) history: Option<Vec<Merge>>,
    /// The mean closeness that a strong link is above.
    bar: i128,
    restrictions: Option<Restrictions>,
    /// By root.
    states: Vec<State>,
    chain: Vec<Id>,
    has_indexes: bool,
    merge_count: u64,
    /// The entries that were read for clusters that are not final yet.
    entries_held: u64,
    /// For each link of the list that was last combined, the cluster that it leads to.
    targets: Vec<Id>,
    /// While a list is combined: by root, the place of the link to that cluster, or [`NO_SLOT`].
    slots: Vec<u32>,
    spare_lists: Vec<Vec<Link>>,
}

#[derive(Default)]
struct State {
    stage: Stage,
    links: Links,
    /// The entries in the adjacency lists of all members.
    entries_read: u64,
    /// The links that this cluster and its parts have scanned, which decides when it gets an index.
    links_scanned: u64,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    /// Seen as a neighbour; its own lists are not read yet.
    #[default]
    Unread,
    /// Read, and may still merge.
    Open,
    InChain,
    /// It has no strong link that is allowed. A link has the same mean from both sides, so no other
    /// cluster will choose it, and its links are dropped.
    Final,
}

enum Links {
    /// Several may lead to one cluster, or to this one, until the next scan combines them.
    Listed(Vec<Link>),
    Indexed(Box<Index>),
}

/// One merge, for an explanation.
pub(super) struct Merge {
    /// The root that goes on and the one that joins it, with their sizes before.
    pub(super) parts: [Id; 2],
    pub(super) sizes: [u32; 2],
    pub(super) link: Link,
}

impl Clusters {
    /// A state, and about as much as three handles for the record's node, its id and its slot.
    pub(super) const BYTES_PER_RECORD: u64 = (size_of::<State>() + 3 * size_of::<Vertex>()) as u64;

    pub(crate) fn new(linkage: &Linkage) -> Self {
        Self {
            partition: Partition::default(),
            history: None,
            bar: linkage.scale.bar().into(),
            restrictions: Restrictions::of(linkage),
            states: Vec::new(),
            chain: Vec::new(),
            has_indexes: false,
            merge_count: 0,
            entries_held: 0,
            targets: Vec::new(),
            slots: Vec::new(),
            spare_lists: Vec::new(),
        }
    }

    /// Forgets all records, and keeps the buffers.
    pub(crate) fn clear(&mut self) {
        self.partition.clear();
        self.states.clear();
        self.slots.clear();
        self.has_indexes = false;
        self.entries_held = 0;
        if let Some(restrictions) = &mut self.restrictions {
            restrictions.clear();
        }
    }

    /// About how much memory the records and the links take.
    pub(super) fn bytes_held(&self) -> u64 {
        self.partition.len() as u64 * Self::BYTES_PER_RECORD
            + self.entries_held * size_of::<Link>() as u64
    }

    /// Merges until the cluster of `record` is final, and returns that cluster.
    pub(crate) fn settle(&mut self, records: &mut impl Records, record: Id) -> Result<Id, Error> {
        self.make_room_for_new_records();
        self.chain.clear();
        loop {
            let Some(&last) = self.chain.last() else {
                let own = self.partition.cluster_of(record);
                if self.states[own as usize].stage == Stage::Final {
                    return Ok(own);
                }
                self.extend_chain(records, own)?;
                continue;
            };
            let Some(link) = self.best_link(records, last)? else {
                // Any later cluster of the chain has at least the strong link that led to it.
                if self.chain.len() > 1 {
                    return Err(one_sided());
                }
                self.finish(last);
                return Ok(last);
            };
            let nearest = self.partition.cluster_of(link.far);
            if self.chain.ends_with(&[nearest, last]) {
                self.chain.truncate(self.chain.len() - 2);
                self.merge(records, [last, nearest], link)?;
            } else {
                self.extend_chain(records, nearest)?;
            }
        }
    }

    /// What forbids two clusters to merge, if anything does.
    pub(super) fn objection(
        &mut self,
        records: &impl Records,
        clusters: [Id; 2],
    ) -> Result<Option<Objection>, Error> {
        match &mut self.restrictions {
            Some(restrictions) => restrictions.objection(clusters, &self.partition, records),
            None => Ok(None),
        }
    }

    fn make_room_for_new_records(&mut self) {
        let len = self.partition.len();
        if self.states.len() < len {
            self.states.resize_with(len, State::default);
            self.slots.resize(len, NO_SLOT);
        }
    }

    fn extend_chain(&mut self, records: &mut impl Records, cluster: Id) -> Result<(), Error> {
        match self.states[cluster as usize].stage {
            Stage::Unread => {
                if let Err(error) = self.read(records, cluster) {
                    self.foresee(records, cluster);
                    return Err(error);
                }
            }
            Stage::Open => {}
            Stage::InChain | Stage::Final => return Err(one_sided()),
        }
        self.states[cluster as usize].stage = Stage::InChain;
        self.chain.push(cluster);
        Ok(())
    }

    /// Reads the lists of a cluster as it starts: one record, or several that are the same.
    fn read(&mut self, records: &mut impl Records, cluster: Id) -> Result<(), Error> {
        let mut links = self.spare_lists.pop().unwrap_or_default();
        let mut member = cluster;
        for _ in 0..self.partition.size(cluster) {
            records.read(member, &mut self.partition, &mut links)?;
            member = self.partition.next_member(member);
        }
        self.make_room_for_new_records();
        self.entries_held += links.len() as u64;
        let state = &mut self.states[cluster as usize];
        state.entries_read = links.len() as u64;
        state.links = Links::Listed(links);
        Ok(())
    }

    /// Names the members of `unread`, and the unread records that the chain may yet merge with.
    #[cold]
    fn foresee(&self, records: &impl Records, unread: Id) {
        let links = self.chain.iter().rev().flat_map(|&id| self.states[id as usize].links.iter());
        let close = links.filter(|link| link.sum > self.bar).map(|link| link.far);
        let close = close.filter(|&record| self.states[record as usize].stage == Stage::Unread);
        records.foresee(self.partition.members(unread).chain(close));
    }

    fn finish(&mut self, cluster: Id) {
        let state = std::mem::take(&mut self.states[cluster as usize]);
        self.states[cluster as usize].stage = Stage::Final;
        self.entries_held -= state.entries_read;
        if let Links::Listed(list) = state.links {
            self.recycle(list);
        }
    }

    fn recycle(&mut self, mut list: Vec<Link>) {
        if list.capacity() <= SPARE_LIST_CAPACITY && self.spare_lists.len() < SPARE_LISTS {
            list.clear();
            self.spare_lists.push(list);
        }
    }

    /// The best of the strong links of `cluster` that are not forbidden.
    fn best_link(
        &mut self,
        records: &mut impl Records,
        cluster: Id,
    ) -> Result<Option<Link>, Error> {
        // A link's mean is its sum over both sizes. So it is strong if its sum is above this times
        // the size of its target.
        let bar = self.bar * i128::from(self.partition.size(cluster));
        let state = &mut self.states[cluster as usize];
        let mut list = match &mut state.links {
            Links::Listed(list) => std::mem::take(list),
            Links::Indexed(index) => {
                let Self { partition, restrictions, .. } = self;
                return index.best(bar, partition, records, |records, target| {
                    let Some(restrictions) = restrictions else { return Ok(false) };
                    Ok(restrictions.objection([cluster, target], partition, records)?.is_some())
                });
            }
        };
        state.links_scanned += list.len() as u64;
        let has_scanned_too_much = state.links_scanned > SCANS_BEFORE_INDEX * state.entries_read;

        self.combine(records, cluster, &mut list)?;
        let best = self.best_listed(records, cluster, &list, bar)?;
        let links = if has_scanned_too_much && list.len() >= FEWEST_INDEXED_LINKS {
            let mut index = Box::default();
            self.add_to_index(records, cluster, &mut index, list.iter())?;
            self.has_indexes = true;
            Links::Indexed(index)
        } else {
            Links::Listed(list)
        };
        self.states[cluster as usize].links = links;
        Ok(best)
    }

    /// Leaves one link in `list` for each other cluster, and that cluster at its place in `targets`.
    fn combine(
        &mut self,
        records: &impl Records,
        cluster: Id,
        list: &mut Vec<Link>,
    ) -> Result<(), Error> {
        self.targets.clear();
        for at in 0..list.len() {
            let link = list[at];
            let target = self.partition.cluster_of(link.far);
            if target == cluster {
                continue;
            }
            let slot = &mut self.slots[target as usize];
            if *slot == NO_SLOT {
                *slot = self.targets.len() as u32;
                self.targets.push(target);
                list[*slot as usize] = link;
            } else {
                list[*slot as usize] = list[*slot as usize].plus(link, records)?;
            }
        }
        list.truncate(self.targets.len());
        for &target in &self.targets {
            self.slots[target as usize] = NO_SLOT;
        }
        Ok(())
    }

    /// Scans a list that has just been [combined](Self::combine).
    fn best_listed(
        &mut self,
        records: &impl Records,
        cluster: Id,
        list: &[Link],
        bar: i128,
    ) -> Result<Option<Link>, Error> {
        let mut best: Option<(&Link, u32)> = None;
        for (at, link) in list.iter().enumerate() {
            let target = self.targets[at];
            let size = self.partition.size(target);
            let is_best_so_far = match best {
                None => link.sum > bar * i128::from(size),
                Some((rival, rival_size)) => {
                    match compare_means((link.sum, size), (rival.sum, rival_size)) {
                        Ordering::Equal => link.precedes(rival, records)?,
                        order => order.is_gt(),
                    }
                }
            };
            if is_best_so_far && self.objection(records, [cluster, target])?.is_none() {
                best = Some((link, size));
            }
        }
        Ok(best.map(|(link, _)| *link))
    }

    fn merge(&mut self, records: &impl Records, parts: [Id; 2], link: Link) -> Result<(), Error> {
        self.merge_count += 1;
        interrupt::poll_at(self.merge_count)?;
        // The part with fewer links joins the other, so that no link moves often.
        let [first, second] = parts;
        let link_count = |cluster: Id| self.states[cluster as usize].links.len();
        let [kept, joining] =
            if link_count(first) >= link_count(second) { parts } else { [second, first] };
        if let Some(history) = &mut self.history {
            let sizes = [kept, joining].map(|part| self.partition.size(part));
            history.push(Merge { parts: [kept, joining], sizes, link });
        }
        self.partition.join(kept, joining);
        if let Some(restrictions) = &mut self.restrictions {
            restrictions.join(kept, joining);
        }

        let joiner = std::mem::take(&mut self.states[joining as usize]);
        // It is no root any more, but `foresee` must not take the record for unread.
        self.states[joining as usize].stage = Stage::Open;
        if self.has_indexes {
            self.redirect_indexes(records, [kept, joining], &joiner.links)?;
        }
        let own_links = std::mem::take(&mut self.states[kept as usize].links);
        let links = match (own_links, joiner.links) {
            (Links::Listed(mut list), Links::Listed(added)) => {
                list.extend_from_slice(&added);
                self.recycle(added);
                Links::Listed(list)
            }
            (Links::Indexed(mut index), added) | (added, Links::Indexed(mut index)) => {
                index.remove(kept);
                index.remove(joining);
                self.add_to_index(records, kept, &mut index, added.iter())?;
                Links::Indexed(index)
            }
        };
        let state = &mut self.states[kept as usize];
        state.stage = Stage::Open;
        state.links = links;
        state.entries_read += joiner.entries_read;
        state.links_scanned += joiner.links_scanned;
        Ok(())
    }

    /// Tells each indexed neighbour of `joining` that its link there now leads to `kept`.
    fn redirect_indexes(
        &mut self,
        records: &impl Records,
        [kept, joining]: [Id; 2],
        links_of_joining: &Links,
    ) -> Result<(), Error> {
        for link in links_of_joining.iter() {
            let neighbor = self.partition.cluster_of(link.far);
            if neighbor != kept
                && let Links::Indexed(index) = &mut self.states[neighbor as usize].links
                && let Some(moved) = index.remove(joining)
            {
                index.add(kept, moved, &self.partition, records)?;
            }
        }
        Ok(())
    }

    fn add_to_index<'a>(
        &mut self,
        records: &impl Records,
        cluster: Id,
        index: &mut Index,
        links: impl Iterator<Item = &'a Link>,
    ) -> Result<(), Error> {
        for &link in links {
            let target = self.partition.cluster_of(link.far);
            if target != cluster {
                index.add(target, link, &self.partition, records)?;
            }
        }
        Ok(())
    }
}

impl Links {
    fn len(&self) -> usize {
        match self {
            Self::Listed(list) => list.len(),
            Self::Indexed(index) => index.len(),
        }
    }

    fn iter(&self) -> Box<dyn Iterator<Item = &Link> + '_> {
        match self {
            Self::Listed(list) => Box::new(list.iter()),
            Self::Indexed(index) => Box::new(index.links()),
        }
    }
}

impl Default for Links {
    fn default() -> Self {
        Self::Listed(Vec::new())
    }
}

/// Only such a graph can make a chain loop or break off.
fn one_sided() -> Error {
    GraphError::Damaged("an edge has not the same weight at both of its ends".into()).into()
}
