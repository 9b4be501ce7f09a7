//! The merges that corrections and `one-per-source` forbid.
//!
//! A forbidden merge is one whose mean is minus infinity. A merged cluster inherits that from either
//! part, so merging still never brings a cluster closer to a third, which is all that the chain needs.

use hashbrown::{HashMap, HashSet};
use lca_vicinity::Error;

use super::Linkage;
use super::link::Records;
use super::partition::{Id, Partition};
use crate::Corrections;
use crate::model::corrections::Group;

/// The source of a record: its label up to the first `:` that no `\` escapes. Without such a colon it
/// has none, and may join any cluster.
pub(crate) fn source_of(label: &str) -> Option<&str> {
    let mut bytes = label.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b':' => return Some(&label[..at]),
            b'\\' => _ = bytes.next(),
            _ => {}
        }
    }
    None
}

/// Why two clusters may not merge.
#[derive(Clone, Copy)]
pub(super) enum Objection {
    Different,
    SharedSource,
}

pub(super) struct Restrictions {
    corrections: Corrections,
    one_per_source: bool,
    /// By root. A cluster gets its entry when a merge with it is first considered, so that the labels
    /// of distant neighbours are never read.
    contents: HashMap<Id, Contents>,
    /// A number for each source that has been seen.
    sources: HashMap<String, usize>,
}

/// What the members of a cluster bring that can forbid a merge.
#[derive(Default)]
struct Contents {
    groups: HashSet<Group>,
    sources: HashSet<usize>,
}

impl Restrictions {
    /// `None` if nothing is forbidden.
    pub(super) fn of(linkage: &Linkage) -> Option<Self> {
        if linkage.corrections.is_empty() && !linkage.one_per_source {
            return None;
        }
        Some(Self {
            corrections: linkage.corrections.clone(),
            one_per_source: linkage.one_per_source,
            contents: HashMap::new(),
            sources: HashMap::new(),
        })
    }

    pub(super) fn clear(&mut self) {
        // New tables, as clearing one takes as long as it once was large.
        self.contents = HashMap::new();
        self.sources = HashMap::new();
    }

    /// What forbids two clusters to merge, if anything does.
    pub(super) fn objection(
        &mut self,
        clusters: [Id; 2],
        partition: &Partition,
        records: &impl Records,
    ) -> Result<Option<Objection>, Error> {
        for cluster in clusters {
            if !self.contents.contains_key(&cluster) {
                let contents = self.read_contents(cluster, partition, records)?;
                self.contents.insert(cluster, contents);
            }
        }
        let [first, second] = clusters.map(|cluster| &self.contents[&cluster]);
        let [fewer, more] = smaller_first(&first.groups, &second.groups);
        if fewer.iter().any(|&group| self.is_opposed_to_any(group, more)) {
            return Ok(Some(Objection::Different));
        }
        let [fewer, more] = smaller_first(&first.sources, &second.sources);
        if fewer.iter().any(|source| more.contains(source)) {
            return Ok(Some(Objection::SharedSource));
        }
        Ok(None)
    }

    /// Follows a merge to which there was no [`objection`](Self::objection).
    pub(super) fn join(&mut self, kept: Id, joining: Id) {
        let joining = self.contents.remove(&joining).unwrap_or_default();
        let kept = self.contents.entry(kept).or_default();
        unite(&mut kept.groups, joining.groups);
        unite(&mut kept.sources, joining.sources);
    }

    fn is_opposed_to_any(&self, group: Group, others: &HashSet<Group>) -> bool {
        let opposed = self.corrections.opposed_to(group);
        if opposed.len() <= others.len() {
            opposed.iter().any(|other| others.contains(other))
        } else {
            others.iter().any(|other| opposed.contains(other))
        }
    }

    fn read_contents(
        &mut self,
        cluster: Id,
        partition: &Partition,
        records: &impl Records,
    ) -> Result<Contents, Error> {
        let mut contents = Contents::default();
        for member in partition.members(cluster) {
            if let Some(group) = records.group(member) {
                contents.groups.insert(group);
            }
            if self.one_per_source
                && let Some(source) = source_of(&records.label(member)?)
            {
                let next_number = self.sources.len();
                contents.sources.insert(*self.sources.entry_ref(source).or_insert(next_number));
            }
        }
        Ok(contents)
    }
}

fn smaller_first<'a, T>(first: &'a HashSet<T>, second: &'a HashSet<T>) -> [&'a HashSet<T>; 2] {
    if first.len() <= second.len() { [first, second] } else { [second, first] }
}

/// Moves the smaller set into the larger, so that no item moves often.
fn unite<T: Eq + std::hash::Hash>(kept: &mut HashSet<T>, mut joining: HashSet<T>) {
    if joining.len() > kept.len() {
        std::mem::swap(kept, &mut joining);
    }
    kept.extend(joining);
}

#[cfg(test)]
mod tests {
    use super::source_of;

    #[test]
    fn a_source_ends_at_the_first_colon_that_is_not_escaped() {
        assert_eq!(source_of("crm:7:b"), Some("crm"));
        assert_eq!(source_of(r"a\:b:7"), Some(r"a\:b"));
        assert_eq!(source_of(r"a\\:7"), Some(r"a\\"));
        assert_eq!(source_of(r"\é:7"), Some(r"\é"));
        assert_eq!(source_of(r"a\:7"), None);
    }
}
