//! Which records are in one cluster so far: a union-find structure that can also list members.

/// The number of a record, counted from 0 in the order in which they were added. A cluster goes by
/// the id of one member, its *root*.
pub(crate) type Id = u32;

#[derive(Default)]
pub(crate) struct Partition {
    nodes: Vec<Node>,
}

struct Node {
    /// The next record on the way to the root, which is its own parent.
    parent: Id,
    /// The members of a cluster form a ring.
    next: Id,
    /// The number of members. It is current only at a root.
    size: u32,
}

impl Partition {
    /// The number of records.
    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn clear(&mut self) {
        self.nodes.clear();
    }

    /// Adds a record as a cluster of its own.
    #[inline]
    pub(crate) fn add(&mut self) -> Id {
        let id = self.nodes.len() as Id;
        self.nodes.push(Node { parent: id, next: id, size: 1 });
        id
    }

    /// The root of the cluster of `record`. Halves the way there for the next time.
    #[inline]
    pub(crate) fn cluster_of(&mut self, mut record: Id) -> Id {
        loop {
            let parent = self.nodes[record as usize].parent;
            if parent == record {
                return record;
            }
            let grandparent = self.nodes[parent as usize].parent;
            self.nodes[record as usize].parent = grandparent;
            record = grandparent;
        }
    }

    #[inline]
    pub(crate) fn size(&self, cluster: Id) -> u32 {
        self.nodes[cluster as usize].size
    }

    /// Makes one cluster of two, with the root `kept`.
    #[inline]
    pub(crate) fn join(&mut self, kept: Id, joining: Id) {
        let after_kept = self.nodes[kept as usize].next;
        let joiner = &mut self.nodes[joining as usize];
        joiner.parent = kept;
        let after_joining = std::mem::replace(&mut joiner.next, after_kept);
        let added = joiner.size;
        let root = &mut self.nodes[kept as usize];
        root.next = after_joining;
        root.size += added;
    }

    /// The member after `record` in the ring of its cluster.
    #[inline]
    pub(crate) fn next_member(&self, record: Id) -> Id {
        self.nodes[record as usize].next
    }

    /// All members of the cluster of `record`, starting with itself.
    pub(crate) fn members(&self, record: Id) -> impl Iterator<Item = Id> {
        std::iter::successors(Some(record), move |&member| {
            Some(self.next_member(member)).filter(|&next| next != record)
        })
    }
}
