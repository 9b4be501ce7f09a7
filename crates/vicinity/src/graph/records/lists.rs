//! Reads outward from some records: their keys, and then the records of those keys.

use hashbrown::HashSet;

use super::{Bin, Records};
use crate::{Error, Fetcher, GraphError, Lists, Vertex, Wanted, interrupt, label};

/// One request may be turned into lists with this many entries in all, which take a gigabyte.
const MOST_FETCHED_ENTRIES: usize = 1 << 26;

#[derive(Clone, Copy)]
pub(super) struct Neighbor {
    pub(super) record: Vertex,
    pub(super) shared_keys: u32,
}

/// Counts how many of one record's keys each other record has.
#[derive(Default)]
struct Tally {
    neighbors: Vec<Neighbor>,
    /// The length when repeats were last merged.
    merged: usize,
}

impl Tally {
    fn add(&mut self, records: &[Vertex]) {
        /// Merging a short list early would save nothing.
        const WORTH_MERGING: usize = 4096;
        self.neighbors.extend(records.iter().map(|&record| Neighbor { record, shared_keys: 1 }));
        // Near-duplicates share most of their keys, and would be held once for each.
        if self.neighbors.len() >= WORTH_MERGING.max(2 * self.merged) {
            self.merge_repeats();
        }
    }

    fn merge_repeats(&mut self) {
        // Most back ends give sorted lists, which a stable sort only has to merge.
        self.neighbors.sort_by_key(|neighbor| neighbor.record);
        self.neighbors.dedup_by(|repeat, first| {
            let is_repeat = repeat.record == first.record;
            if is_repeat {
                first.shared_keys += repeat.shared_keys;
            }
            is_repeat
        });
        self.merged = self.neighbors.len();
    }

    fn finish(mut self, own: Vertex, records: &Records) -> Vec<Neighbor> {
        self.merge_repeats();
        let kept = &records.sharing.kept;
        self.neighbors.retain(|it| it.record != own && kept.contains(&it.shared_keys.into()));
        self.neighbors
    }
}

impl Records<'_> {
    /// The neighbours of a record, by handle.
    pub(super) fn list(&self, v: Vertex) -> Result<Vec<Neighbor>, GraphError> {
        if !self.is_record(v)? {
            return Err(GraphError::NoSuchVertex(v));
        }
        if self.table.fetcher().is_some() {
            let lists = self.read_keys(&[v], &mut HashSet::new())?;
            return self.list_from(&lists, v).ok_or(GraphError::NoSuchVertex(v));
        }
        let mut bins = Vec::new();
        self.table.neighbors(v, &mut bins)?;
        let mut tally = Tally::default();
        let mut members = Vec::new();
        for bin in bins {
            let is_too_common =
                self.sharing.max_shared.is_some() && !self.sharing.counts(self.table.degree(bin)?);
            if !is_too_common && self.is_key(bin)? {
                members.clear();
                self.table.neighbors(bin, &mut members)?;
                tally.add(&members);
            }
        }
        Ok(tally.finish(v, self))
    }

    /// The same, from what `read_keys` gave.
    fn list_from(&self, lists: &Lists, v: Vertex) -> Option<Vec<Neighbor>> {
        let mut tally = Tally::default();
        let (bins, _) = lists.get(v)?;
        for members in bins.iter().filter_map(|&bin| self.members_in(lists, bin)) {
            tally.add(members);
        }
        Some(tally.finish(v, self))
    }

    /// The records of a key that counts, if `read_keys` read it. A back end may give more lists than
    /// it was asked for, so the key is tested again.
    fn members_in<'l>(&self, lists: &'l Lists, bin: Vertex) -> Option<&'l [Vertex]> {
        let (members, _) = lists.get(bin)?;
        let counts = self.sharing.counts(members.len() as u64) && self.is_key(bin).unwrap_or(false);
        counts.then_some(members)
    }

    /// Whether a bin that has records is a key, and not a priority.
    pub(super) fn is_key(&self, bin: Vertex) -> Result<bool, GraphError> {
        if self.sharing.priority_column.is_none() {
            return Ok(true);
        }
        Ok(matches!(Bin::parse(&label::of(self.table(), bin)?), Some(Bin::Key { .. })))
    }

    /// The table's lists of `records`, and of those of their keys that count and are not in `seen`.
    /// This takes two requests, or three if the sizes of the keys have to be asked first.
    fn read_keys(
        &self,
        records: &[Vertex],
        seen: &mut HashSet<Vertex>,
    ) -> Result<Lists, GraphError> {
        let mut lists = Lists::default();
        self.read(Wanted { lists: records.to_vec(), ..Wanted::default() }, &mut lists)?;
        let mut keys = Vec::new();
        for (bins, _) in records.iter().filter_map(|&record| lists.get(record)) {
            for &bin in bins {
                if seen.insert(bin) && self.is_key(bin)? {
                    keys.push(bin);
                }
            }
        }
        if self.sharing.max_shared.is_some() {
            let degrees = keys.iter().copied().filter(|&key| lists.degree(key).is_none()).collect();
            self.read(Wanted { degrees, ..Wanted::default() }, &mut lists)?;
        }
        // A key that only one record has makes no neighbours.
        let is_useful = |size: u64| size > 1 && self.sharing.counts(size);
        keys.retain(|&key| lists.get(key).is_none() && lists.degree(key).is_none_or(is_useful));
        self.read(Wanted { lists: keys, ..Wanted::default() }, &mut lists)?;
        Ok(lists)
    }

    /// Reads from the table, in one request if it takes requests.
    fn read(&self, wanted: Wanted, out: &mut Lists) -> Result<(), GraphError> {
        if wanted.lists.is_empty() && wanted.degrees.is_empty() {
            return Ok(());
        }
        if let Some(fetcher) = self.table.fetcher() {
            return fetcher.fetch(&wanted, out);
        }
        let mut list = Vec::new();
        for v in wanted.lists {
            list.clear();
            self.table.neighbors(v, &mut list)?;
            out.put(v, &list, &[]);
        }
        for v in wanted.degrees {
            out.put_degree(v, self.table.degree(v)?);
        }
        Ok(())
    }

    /// A breadth-first search from `root` that reads each key once, and so takes no longer for one
    /// large key than for many small ones. It is right only if
    /// [one key is enough](super::Sharing::one_key_is_enough).
    ///
    /// `reach` is given a record and the records of one of its keys. It appends those that it had
    /// not met before to its last argument.
    ///
    /// # Errors
    ///
    /// If the table cannot be read, or `reach` fails.
    pub fn search(
        &self,
        root: Vertex,
        mut reach: impl FnMut(Vertex, &[Vertex], &mut Vec<Vertex>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut read = HashSet::new();
        let mut opened = HashSet::new();
        let mut frontier = vec![root];
        while !frontier.is_empty() {
            interrupt::poll()?;
            let lists = self.read_keys(&frontier, &mut read)?;
            for record in std::mem::take(&mut frontier) {
                let (bins, _) = lists.get(record).ok_or(GraphError::NoSuchVertex(record))?;
                for &bin in bins.iter().filter(|&&bin| opened.insert(bin)) {
                    if let Some(members) = self.members_in(&lists, bin) {
                        reach(record, members, &mut frontier)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// The refusal of lists that would not fit in memory, which names the largest key in `lists`.
    fn too_long(&self, lists: &Lists, record: Vertex) -> GraphError {
        let bins = lists.get(record).map_or(&[][..], |(bins, _)| bins);
        let size = |bin| self.members_in(lists, bin).map_or(0, <[Vertex]>::len) as u64;
        let largest = bins.iter().copied().max_by_key(|&bin| size(bin)).unwrap_or(record);
        match self.shared_key(largest, size(largest)) {
            Ok(key) => GraphError::backend(key.refusal()),
            Err(error) => error,
        }
    }
}

impl Fetcher for Records<'_> {
    fn fetch(&self, wanted: &Wanted, out: &mut Lists) -> Result<(), GraphError> {
        // A degree counts distinct records, so it takes the whole list.
        let mut records = Vec::new();
        for &v in wanted.lists.iter().chain(&wanted.degrees) {
            match self.is_record(v) {
                Ok(true) => records.push(v),
                Ok(false) | Err(GraphError::NoSuchVertex(_)) => {}
                Err(error) => return Err(error),
            }
        }
        let lists = self.read_keys(&records, &mut HashSet::new())?;
        out.add_round_trips(lists.round_trips());
        let mut entries = 0;
        for v in records {
            let Some(list) = self.list_from(&lists, v) else { continue };
            entries += list.len();
            if entries > MOST_FETCHED_ENTRIES {
                return Err(self.too_long(&lists, v));
            }
            let neighbors: Vec<_> = list.iter().map(|neighbor| neighbor.record).collect();
            let mut weights = Vec::new();
            if self.sharing.is_weighted {
                weights.extend(list.iter().map(|neighbor| f64::from(neighbor.shared_keys)));
            }
            out.put(v, &neighbors, &weights);
        }
        Ok(())
    }

    fn ahead(&self) -> usize {
        self.table.fetcher().map_or(0, Fetcher::ahead)
    }
}
