//! Sorts more integers than fit in memory, dropping repeats.
//!
//! Each memoryful is sorted and written to disk as a *run*, and the runs are then merged.

use std::ops::Range;

use bytemuck::Pod;

use crate::Error;
use crate::store::scratch::{BUFFER, Scratch, Spool, SpoolReader};

/// Longer runs sort more slowly for each item, and the merge costs the same for any number of runs.
const MAX_RUN_BYTES: usize = 32 << 20;
/// What a merge of few runs reads ahead in all, so that its blocks are sorted in cache.
const MERGE_BYTES: usize = 1 << 20;

pub(super) struct Sorter<T> {
    scratch: Scratch,
    memory: usize,
    run: Vec<T>,
    run_length: usize,
    spool: Spool,
    spilled: Vec<Range<u64>>,
}

impl<T: Pod + Ord> Sorter<T> {
    pub(super) fn new(scratch: &Scratch, memory: usize) -> Result<Self, Error> {
        Ok(Self {
            scratch: scratch.clone(),
            memory,
            run: Vec::new(),
            run_length: memory.min(MAX_RUN_BYTES) / size_of::<T>(),
            spool: scratch.spool()?,
            spilled: Vec::new(),
        })
    }

    #[inline]
    pub(super) fn push(&mut self, item: T) -> Result<(), Error> {
        self.run.push(item);
        if self.run.len() < self.run_length { Ok(()) } else { self.spill() }
    }

    fn spill(&mut self) -> Result<(), Error> {
        self.run.sort_unstable();
        self.run.dedup();
        let start = self.spool.len();
        self.spool.put_all(&self.run)?;
        self.spilled.push(start..self.spool.len());
        self.run.clear();
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<Merge<T>, Error> {
        self.spill()?;
        let Self { scratch, memory, run, mut spool, mut spilled, .. } = self;
        drop(run);
        // Each run has a buffer, and a share of the block, which may have doubled as it grew.
        let fan_in = (memory / (3 * BUFFER)).max(2);
        while spilled.len() > fan_in {
            let mut next = scratch.spool()?;
            let mut merged = Vec::new();
            for group in spilled.chunks(fan_in) {
                let start = next.len();
                let mut merge = Merge::<T>::new(&mut spool, group, memory)?;
                while merge.advance()? {
                    next.put_all(&merge.block)?;
                }
                merged.push(start..next.len());
            }
            (spool, spilled) = (next, merged);
        }
        Merge::new(&mut spool, &spilled, memory)
    }
}

/// The sorted items.
///
/// It gathers from every run all that is certain to come next, and sorts that block. Unlike a heap
/// this has no unpredictable branch for each item, and does not slow down as the runs multiply.
pub(super) struct Merge<T> {
    /// What is left of each run on disk, and the items that have been read from it.
    runs: Vec<(SpoolReader, Vec<T>)>,
    /// How many items of each run are held.
    read_ahead: usize,
    block: Vec<T>,
    taken: usize,
}

impl<T: Pod + Ord> Merge<T> {
    fn new(spool: &mut Spool, ranges: &[Range<u64>], memory: usize) -> Result<Self, Error> {
        let runs = ranges.iter().map(|range| Ok((spool.take(range.clone())?, Vec::new())));
        let bytes = (MERGE_BYTES.min(memory / 3) / ranges.len()).max(BUFFER);
        Ok(Self {
            runs: runs.collect::<Result<_, Error>>()?,
            read_ahead: bytes / size_of::<T>(),
            block: Vec::new(),
            taken: 0,
        })
    }

    #[inline]
    pub(super) fn next(&mut self) -> Result<Option<T>, Error> {
        if self.taken == self.block.len() && !self.advance()? {
            return Ok(None);
        }
        self.taken += 1;
        Ok(Some(self.block[self.taken - 1]))
    }

    /// Fills the next block, and says whether there was anything left for it.
    fn advance(&mut self) -> Result<bool, Error> {
        self.block.clear();
        self.taken = 0;
        for (reader, ahead) in &mut self.runs {
            if ahead.len() < self.read_ahead / 2 {
                reader.append(ahead, self.read_ahead - ahead.len())?;
            }
        }
        self.runs.retain(|(_, ahead)| !ahead.is_empty());
        // A run has no repeats, so all that is still on disk is above this.
        let Some(&bound) = self.runs.iter().filter_map(|(_, ahead)| ahead.last()).min() else {
            return Ok(false);
        };
        for (_, ahead) in &mut self.runs {
            self.block.extend(ahead.drain(..ahead.partition_point(|&item| item <= bound)));
        }
        self.block.sort_unstable();
        self.block.dedup();
        Ok(true)
    }
}

/// Two numbers in one integer that sorts as the pair does.
pub(super) trait Pair: Pod + Ord {
    fn pack(first: u64, second: u64) -> Self;
    fn unpack(self) -> (u64, u64);
}

/// For numbers below 2^32.
impl Pair for u64 {
    #[inline]
    fn pack(first: u64, second: u64) -> Self {
        first << 32 | second
    }

    #[inline]
    fn unpack(self) -> (u64, u64) {
        (self >> 32, self & 0xffff_ffff)
    }
}

impl Pair for u128 {
    #[inline]
    fn pack(first: u64, second: u64) -> Self {
        Self::from(first) << 64 | Self::from(second)
    }

    #[inline]
    fn unpack(self) -> (u64, u64) {
        ((self >> 64) as u64, self as u64)
    }
}
