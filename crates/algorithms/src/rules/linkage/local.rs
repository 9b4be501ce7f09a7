//! The chain on a graph that is read one list at a time. Records get their ids as they are seen.

use hashbrown::HashMap;
use lca_vicinity::{Answer, Error, MemoStamp, Probe, Vertex, Work, label};

use super::Linkage;
use super::chain::Clusters;
use super::link::{Link, Records};
use super::partition::{Id, Partition};
use super::scale::out_of_range;
use crate::model::corrections::Group;
use crate::rules::leaders;

/// A table of ids that has grown beyond this is shrunk, or else every later inquiry would clear it.
const IDS_KEPT: usize = 1024;

/// The clusters around the vertices that were asked about, in one state of a graph.
pub(crate) struct LocalClusters {
    pub(super) clusters: Clusters,
    pub(super) seen: Seen,
    /// The answers of the final clusters that were asked about, by root.
    leaders: HashMap<Id, Answer>,
    stamp: MemoStamp,
}

/// The records that have been seen.
pub(super) struct Seen {
    linkage: Linkage,
    ids: HashMap<Vertex, Id>,
    /// By id.
    vertices: Vec<Vertex>,
    groups: HashMap<Id, Group>,
    /// What the clusters held when the last one was settled, and the links that were read since.
    bytes_held: u64,
    /// Buffers for one list.
    neighbors: Vec<Vertex>,
    weights: Vec<f64>,
    levels: Vec<u64>,
    own_keys: Vec<u64>,
}

/// The records behind one probe.
pub(super) struct Reader<'a, 'p> {
    pub(super) seen: &'a mut Seen,
    pub(super) probe: &'a mut Probe<'p>,
}

impl LocalClusters {
    pub(crate) fn new(linkage: &Linkage) -> Self {
        let seen = Seen {
            linkage: linkage.clone(),
            ids: HashMap::new(),
            vertices: Vec::new(),
            groups: HashMap::new(),
            bytes_held: 0,
            neighbors: Vec::new(),
            weights: Vec::new(),
            levels: Vec::new(),
            own_keys: Vec::new(),
        };
        Self {
            clusters: Clusters::new(linkage),
            seen,
            leaders: HashMap::new(),
            stamp: MemoStamp::default(),
        }
    }

    /// Forgets all that was read and merged.
    pub(crate) fn forget(&mut self) {
        self.clusters.clear();
        self.seen.ids.clear();
        self.seen.ids.shrink_to(IDS_KEPT);
        self.seen.vertices.clear();
        self.seen.groups.clear();
        self.leaders.clear();
        self.leaders.shrink_to(IDS_KEPT);
    }

    /// The member of the cluster of `v` with the least label. The inquiries of a batch share their
    /// merges, also those in clusters that they pass on their way.
    pub(crate) fn leader(&mut self, probe: &mut Probe, v: Vertex) -> Result<Answer, Error> {
        if !probe.keeps_tables(&mut self.stamp) {
            self.forget();
        }
        let cluster = self.settle(probe, v).inspect_err(|_| self.forget())?;
        if let Some(&leader) = self.leaders.get(&cluster) {
            return Ok(leader);
        }
        let leader = leaders::announce(probe, &self.vertices_in(cluster))?;
        self.leaders.insert(cluster, leader);
        Ok(leader)
    }

    /// The members of the final cluster of `v`. Merges that earlier calls made are not made again.
    pub(crate) fn members(&mut self, probe: &mut Probe, v: Vertex) -> Result<Vec<Vertex>, Error> {
        let cluster = self.settle(probe, v).inspect_err(|_| self.forget())?;
        Ok(self.vertices_in(cluster))
    }

    pub(super) fn settle(&mut self, probe: &mut Probe, v: Vertex) -> Result<Id, Error> {
        self.seen.bytes_held = self.clusters.bytes_held();
        let mut reader = Reader { seen: &mut self.seen, probe };
        let record = reader.id_of(v, &mut self.clusters.partition)?;
        self.clusters.settle(&mut reader, record)
    }

    pub(super) fn vertices_in(&self, cluster: Id) -> Vec<Vertex> {
        self.clusters.partition.members(cluster).map(|member| self.seen.vertex(member)).collect()
    }
}

impl Seen {
    pub(super) fn vertex(&self, record: Id) -> Vertex {
        self.vertices[record as usize]
    }

    fn add(&mut self, v: Vertex, partition: &mut Partition) -> Result<Id, Error> {
        if partition.len() >= Id::MAX as usize {
            return Err(Error::TooLarge { vertices: partition.len() as u64 });
        }
        let id = partition.add();
        self.ids.insert(v, id);
        self.vertices.push(v);
        self.bytes_held += Clusters::BYTES_PER_RECORD;
        Ok(id)
    }
}

impl Reader<'_, '_> {
    /// The id of `v`. If it is new, the records that are the same as it join it at once.
    fn id_of(&mut self, v: Vertex, partition: &mut Partition) -> Result<Id, Error> {
        if let Some(&id) = self.seen.ids.get(&v) {
            return Ok(id);
        }
        let id = self.seen.add(v, partition)?;
        let Some(group) = self.seen.linkage.corrections.group_at(self.probe.graph(), v)? else {
            return Ok(id);
        };
        self.seen.groups.insert(id, group);
        let twins = self.seen.linkage.corrections.same_as(self.probe.graph(), v)?;
        let mut look_ups = Work::default();
        look_ups.entries = twins.len() as u64;
        self.probe.charge(look_ups)?;
        for twin in twins {
            let twin = self.seen.add(twin, partition)?;
            self.seen.groups.insert(twin, group);
            partition.join(id, twin);
        }
        Ok(id)
    }
}

impl Records for Reader<'_, '_> {
    fn read(
        &mut self,
        record: Id,
        partition: &mut Partition,
        links: &mut Vec<Link>,
    ) -> Result<(), Error> {
        let v = self.seen.vertex(record);
        let Seen { linkage, neighbors, weights, levels, own_keys, .. } = &mut *self.seen;
        neighbors.clear();
        weights.clear();
        self.probe.weighted_neighbors(v, neighbors, weights)?;
        levels.clone_from(neighbors);
        self.probe.graph().keys(levels)?;
        own_keys.clear();
        own_keys.resize(levels.len(), self.probe.key(v)?);
        linkage.coins.edge_levels(levels, own_keys);

        let degree = neighbors.len();
        links.reserve(degree);
        for at in 0..degree {
            let u = self.seen.neighbors[at];
            let weight = self.seen.weights[at];
            let Some(closeness) = self.seen.linkage.scale.closeness(weight) else {
                return Err(out_of_range(self.probe.graph(), [v, u], weight));
            };
            let far = self.id_of(u, partition)?;
            let level = self.seen.levels[at];
            links.push(Link { sum: closeness.into(), level, near: record, far });
        }
        self.seen.bytes_held += (degree * size_of::<Link>()) as u64;
        self.probe.hold(8 * self.seen.bytes_held);
        Ok(())
    }

    fn label(&self, record: Id) -> Result<String, Error> {
        Ok(label::of(self.probe.graph(), self.seen.vertex(record))?)
    }

    fn group(&self, record: Id) -> Option<Group> {
        self.seen.groups.get(&record).copied()
    }

    /// A step counts as reading an entry, so that the budget bounds the time as well.
    fn charge_step(&mut self) -> Result<(), Error> {
        let mut work = Work::default();
        work.entries = 1;
        self.probe.charge(work)
    }

    fn foresee(&self, records: impl Iterator<Item = Id>) {
        self.probe.foresee(records.map(|record| self.seen.vertex(record)));
    }
}
