//! Merges along the chain of nearest neighbours that starts at one cluster.
//!
//! Merging never raises a cluster's best mean. So two clusters that are each other's nearest may be
//! merged at any time, and a cluster whose best mean is not above the threshold is final.

use std::cmp::Ordering;

use hashbrown::HashMap;
use lca_vicinity::{Error, GraphError, Probe, Vertex, Work};

use super::scale::{Linkage, fixed_at, label_order, sorted_labels};

/// The number of a vertex among those seen. A cluster goes by that of one member.
pub(crate) type Id = u32;
const NO_SLOT: u32 = u32::MAX;
/// Scanning links more often than this counts as reading them again, so that the budget bounds the
/// time of a cluster that grows one vertex at a time.
const SCANS_PER_ENTRY: u64 = 16;

/// The edges from a cluster to another, or some of them.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub(crate) sum: i128,
    /// The level and the ends of the earliest edge. The second end is the one outside.
    level: u64,
    pub(crate) ends: [Id; 2],
}

struct Node {
    vertex: Vertex,
    parent: Id,
    /// The members of a cluster form a ring.
    next: Id,
    size: u32,
    /// Where the cluster being scanned has its link to this one.
    slot: u32,
    state: State,
    links: Vec<Link>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Unread,
    Open,
    InChain,
}

/// One merge, for an explanation.
pub(crate) struct Merge {
    /// The cluster that goes on, and the one that joins it.
    pub(crate) parts: [Id; 2],
    pub(crate) sizes: [u32; 2],
    pub(crate) link: Link,
}

/// The clusters as far as they have been merged.
pub(crate) struct Clusters {
    linkage: Linkage,
    ids: HashMap<Vertex, Id>,
    /// Handles below this are their own ids.
    positions: u64,
    nodes: Vec<Node>,
    chain: Vec<Id>,
    links_held: usize,
    free_scans: u64,
    /// Kept only if it is `Some`.
    pub(crate) merges: Option<Vec<Merge>>,
    neighbors: Vec<Vertex>,
    weights: Vec<f64>,
    keys: [Vec<u64>; 2],
}

impl Clusters {
    pub(crate) fn new(linkage: Linkage) -> Self {
        let (ids, nodes, chain, neighbors, weights, keys) = Default::default();
        Self {
            linkage,
            ids,
            positions: 0,
            nodes,
            chain,
            links_held: 0,
            free_scans: 0,
            merges: None,
            neighbors,
            weights,
            keys,
        }
    }

    /// Spares the table of ids, where handles are the positions up to `len`.
    pub(crate) fn over_positions(linkage: Linkage, len: u32) -> Self {
        let nodes = (0..len).map(|id| Node::new(id.into(), id)).collect();
        Self { positions: len.into(), nodes, ..Self::new(linkage) }
    }

    pub(crate) fn forget(&mut self) {
        self.ids.clear();
        self.ids.shrink_to(1024);
        self.nodes.clear();
        (self.positions, self.links_held, self.free_scans) = (0, 0, 0);
    }

    pub(crate) fn id(&mut self, vertex: Vertex) -> Result<Id, Error> {
        if vertex < self.positions {
            return Ok(vertex as Id);
        }
        let next = self.nodes.len() as u64;
        if next >= NO_SLOT.into() {
            return Err(Error::TooLarge { vertices: next });
        }
        Ok(*self.ids.entry(vertex).or_insert_with(|| {
            self.nodes.push(Node::new(vertex, next as Id));
            next as Id
        }))
    }

    pub(crate) fn vertex(&self, id: Id) -> Vertex {
        self.nodes[id as usize].vertex
    }

    pub(crate) fn size(&self, cluster: Id) -> u32 {
        self.nodes[cluster as usize].size
    }

    pub(crate) fn cluster_of(&mut self, mut id: Id) -> Id {
        while self.nodes[id as usize].parent != id {
            let above = self.nodes[self.nodes[id as usize].parent as usize].parent;
            self.nodes[id as usize].parent = above;
            id = above;
        }
        id
    }

    /// The cluster that `id` is in.
    pub(crate) fn members(&self, id: Id) -> Vec<Vertex> {
        let next = |&member: &Id| Some(self.nodes[member as usize].next).filter(|&next| next != id);
        std::iter::successors(Some(id), next).map(|member| self.vertex(member)).collect()
    }

    /// Merges until the cluster of `id` is final. Returns its best link, which was too weak, unless
    /// it has none or was final before.
    pub(crate) fn settle(&mut self, probe: &mut Probe, id: Id) -> Result<Option<Link>, Error> {
        self.chain.clear();
        loop {
            let top = match self.chain.last() {
                Some(&top) => top,
                None => {
                    let own = self.cluster_of(id);
                    self.enter(probe, own)?
                }
            };
            let best = self.nearest(probe, top)?;
            let Some(link) = best.filter(|link| self.is_strong(top, link)) else {
                if self.chain.len() > 1 {
                    return Err(one_sided());
                }
                let node = &mut self.nodes[top as usize];
                self.links_held -= std::mem::take(&mut node.links).len();
                node.state = State::Open;
                return Ok(best);
            };
            let other = self.cluster_of(link.ends[1]);
            if self.chain.ends_with(&[other, top]) {
                self.chain.truncate(self.chain.len() - 2);
                self.merge([top, other], link);
            } else {
                self.enter(probe, other)?;
            }
        }
    }

    fn is_strong(&mut self, cluster: Id, link: &Link) -> bool {
        let other = self.cluster_of(link.ends[1]);
        link.sum
            > self.linkage.threshold * i128::from(self.size(cluster)) * i128::from(self.size(other))
    }

    /// Puts a cluster on the chain, and reads its list if it is a vertex that has not been read.
    fn enter(&mut self, probe: &mut Probe, id: Id) -> Result<Id, Error> {
        match std::mem::replace(&mut self.nodes[id as usize].state, State::InChain) {
            State::Unread => self.read(probe, id).inspect_err(|_| self.foresee(probe))?,
            State::Open => {}
            State::InChain => return Err(one_sided()),
        }
        self.chain.push(id);
        Ok(id)
    }

    fn read(&mut self, probe: &mut Probe, id: Id) -> Result<(), Error> {
        let (v, Self { neighbors, weights, keys: [levels, owners], linkage, .. }) =
            (self.vertex(id), &mut *self);
        neighbors.clear();
        weights.clear();
        probe.weighted_neighbors(v, neighbors, weights)?;
        levels.clone_from(neighbors);
        probe.graph().keys(levels)?;
        owners.clear();
        owners.resize(levels.len(), probe.key(v)?);
        linkage.coins.edge_levels(levels, owners);
        let mut links = Vec::with_capacity(self.neighbors.len());
        for at in 0..self.neighbors.len() {
            let u = self.neighbors[at];
            let sum = fixed_at(probe.graph(), [v, u], self.weights[at])?;
            links.push(Link { sum, level: self.keys[0][at], ends: [id, self.id(u)?] });
        }
        self.links_held += links.len();
        self.free_scans += SCANS_PER_ENTRY * links.len() as u64;
        self.nodes[id as usize].links = links;
        let nodes = self.nodes.len() * (size_of::<Node>() + size_of::<(Vertex, Id)>());
        probe.hold(8 * (nodes + self.links_held * size_of::<Link>()) as u64);
        Ok(())
    }

    /// Names the unread vertices that the clusters on the chain may yet merge with.
    #[cold]
    fn foresee(&self, probe: &Probe) {
        let links = self.chain.iter().rev().flat_map(|&id| &self.nodes[id as usize].links);
        let nodes = links
            .filter(|link| link.sum > self.linkage.threshold)
            .map(|link| &self.nodes[link.ends[1] as usize]);
        probe.foresee(nodes.filter(|node| node.state == State::Unread).map(|node| node.vertex));
    }

    /// Sums the links of a cluster by where they lead now, and returns the best.
    fn nearest(&mut self, probe: &mut Probe, cluster: Id) -> Result<Option<Link>, Error> {
        let (mut links, mut kept) = (std::mem::take(&mut self.nodes[cluster as usize].links), 0);
        let mut beyond = Work::default();
        beyond.entries = (links.len() as u64).saturating_sub(self.free_scans);
        self.free_scans = self.free_scans.saturating_sub(links.len() as u64);
        probe.charge(beyond)?;
        for at in 0..links.len() {
            let (link, other) = (links[at], self.cluster_of(links[at].ends[1]));
            match self.nodes[other as usize].slot {
                _ if other == cluster => {}
                NO_SLOT => {
                    (links[kept], self.nodes[other as usize].slot) = (link, kept as u32);
                    kept += 1;
                }
                slot => {
                    let held = links[slot as usize];
                    let first = if self.precedes(probe, &link, &held)? { link } else { held };
                    links[slot as usize] = Link { sum: held.sum + link.sum, ..first };
                }
            }
        }
        self.links_held -= links.len() - kept;
        links.truncate(kept);
        let mut best: Option<(Link, i128)> = None;
        for link in &links {
            let other = self.cluster_of(link.ends[1]);
            self.nodes[other as usize].slot = NO_SLOT;
            let size = i128::from(self.size(other));
            let wins = match &best {
                None => true,
                Some((rival, rival_size)) => match (link.sum * rival_size).cmp(&(rival.sum * size))
                {
                    Ordering::Equal => self.precedes(probe, link, rival)?,
                    order => order.is_gt(),
                },
            };
            if wins {
                best = Some((*link, size));
            }
        }
        self.nodes[cluster as usize].links = links;
        Ok(best.map(|best| best.0))
    }

    #[inline]
    fn precedes(&self, probe: &Probe, a: &Link, b: &Link) -> Result<bool, Error> {
        if a.level != b.level {
            return Ok(a.level < b.level);
        }
        let labels =
            |link: &Link| sorted_labels(probe.graph(), link.ends.map(|id| self.vertex(id)));
        Ok(label_order(&labels(a)?, &labels(b)?).is_lt())
    }

    fn merge(&mut self, mut parts: [Id; 2], link: Link) {
        parts.sort_unstable_by_key(|&id| std::cmp::Reverse(self.size(id)));
        let sizes = parts.map(|id| self.size(id));
        let [a, b] = parts.map(|id| id as usize);
        (self.nodes[a].next, self.nodes[b].next) = (self.nodes[b].next, self.nodes[a].next);
        let joining = &mut self.nodes[parts[1] as usize];
        joining.parent = parts[0];
        let links = std::mem::take(&mut joining.links);
        let merged = &mut self.nodes[parts[0] as usize];
        (merged.size, merged.state) = (sizes[0] + sizes[1], State::Open);
        merged.links.extend(links);
        if let Some(merges) = &mut self.merges {
            merges.push(Merge { parts, sizes, link });
        }
    }
}

impl Node {
    fn new(vertex: Vertex, id: Id) -> Self {
        Self {
            vertex,
            parent: id,
            next: id,
            size: 1,
            slot: NO_SLOT,
            state: State::Unread,
            links: Vec::new(),
        }
    }
}

/// Only such a graph can make a chain loop or break off.
fn one_sided() -> Error {
    GraphError::Damaged("an edge has not the same weight at both of its ends".into()).into()
}
