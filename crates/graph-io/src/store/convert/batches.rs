//! Numbers the vertices whatever their labels are, even when the labels do not fit in memory.
//!
//! The input is cut into batches whose distinct labels do fit. Edges refer to labels by their
//! number within the batch. Each batch's labels go to disk sorted, and merging those runs gives
//! every label its position, which is then sorted back into one table for each batch.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::ops::Range;

use lca_vicinity::Side;

use super::collate::{compare, in_natural_order, sort_prefix};
use super::sorter::{Merge, Pair, Sorter};
use super::{Job, Stage};
use crate::Error;
use crate::formats::sink::{Label, Spelling};
use crate::memory::intern::Interner;
use crate::store::plain::VertexWriter;
use crate::store::scratch::{BUFFER, Spool, SpoolReader};

/// What a label costs beyond its text: its index entry while the table grows, its end, its roles,
/// and its place in the sort.
const BYTES_PER_LABEL: usize = 64;
/// A batch ends before its labels outgrow their 32-bit numbers.
const MOST_LABELS: usize = 1 << 31;

/// The *roles* of a label are the sides that it has been seen on, with one bit for each.
const NO_ROLE: u8 = 0;
const BALL: u8 = 1;
const BIN: u8 = 2;
const ROLE_BITS: u32 = 2;

/// How many labels and edges a batch has.
#[derive(Clone, Copy, Default)]
pub(super) struct Batch {
    pub(super) labels: u64,
    pub(super) edges: u64,
}

pub(super) struct BatchedLabels {
    memory: usize,
    labels: Interner,
    roles: Vec<u8>,
    edges: u64,
    batches: Vec<Batch>,
    /// The labels of all finished batches are numbered in one sequence; this is its length.
    serial: u64,
    spool: Spool,
    /// Where in `spool` the sorted labels of each finished batch are.
    runs: Vec<Range<u64>>,
}

impl BatchedLabels {
    pub(super) fn new(job: &Job) -> Result<Self, Error> {
        Ok(Self {
            memory: job.memory,
            labels: Interner::default(),
            roles: Vec::new(),
            edges: 0,
            batches: Vec::new(),
            serial: 0,
            spool: job.scratch.spool()?,
            runs: Vec::new(),
        })
    }

    /// The number of labels, counting each once for every batch that it is in.
    pub(super) fn mentions(&self) -> u64 {
        self.serial + self.labels.len() as u64
    }

    pub(super) fn vertex(&mut self, label: Label<'_>, side: Option<Side>) -> Result<(), Error> {
        self.make_room()?;
        let role = match side {
            None => NO_ROLE,
            Some(Side::Ball) => BALL,
            Some(Side::Bin) => BIN,
        };
        self.name(label, role)?;
        Ok(())
    }

    /// The numbers of the two ends within the current batch, to which the edge now belongs.
    pub(super) fn edge(&mut self, a: Label<'_>, b: Label<'_>) -> Result<[u32; 2], Error> {
        self.make_room()?;
        self.edges += 1;
        Ok([self.name(a, BALL)?, self.name(b, BIN)?])
    }

    fn name(&mut self, label: Label<'_>, role: u8) -> Result<u32, Error> {
        let id = match label.0 {
            Spelling::Number(number) => self.labels.intern(itoa::Buffer::new().format(number)),
            Spelling::Text(text) => self.labels.intern(text),
        };
        let id = id.ok_or(Error::TooManyVertices)?;
        self.roles.resize(self.labels.len(), NO_ROLE);
        self.roles[id as usize] |= role;
        Ok(id)
    }

    fn make_room(&mut self) -> Result<(), Error> {
        // The buffer of the texts may have doubled as it grew.
        let used = BYTES_PER_LABEL * self.labels.len() + 2 * self.labels.text_bytes();
        if used > self.memory || self.labels.len() > MOST_LABELS {
            self.end_batch()
        } else {
            Ok(())
        }
    }

    fn end_batch(&mut self) -> Result<(), Error> {
        let labels = std::mem::take(&mut self.labels);
        let start = self.spool.len();
        for id in in_natural_order(&labels) {
            let serial = self.serial + u64::from(id);
            put_record(&mut self.spool, labels.get(id), self.roles[id as usize], serial)?;
        }
        self.runs.push(start..self.spool.len());
        let batch = Batch { labels: labels.len() as u64, edges: std::mem::take(&mut self.edges) };
        self.batches.push(batch);
        self.serial += batch.labels;
        self.roles = Vec::new();
        Ok(())
    }

    /// Writes the vertices. Returns the batches, and for each label of each in turn a pair whose
    /// second half is its position.
    pub(super) fn number(
        mut self,
        job: &Job,
        bipartite: bool,
        out: &mut VertexWriter,
    ) -> Result<(Vec<Batch>, Merge<u128>), Error> {
        self.end_batch()?;
        let Self { memory, batches, serial: total, mut spool, mut runs, .. } = self;
        // Each run that is being merged has a buffer. If they are too many, merge them in groups first.
        let fan_in = (memory / 2 / BUFFER).max(2);
        while runs.len() > fan_in {
            let mut next = job.scratch.spool()?;
            let mut merged = Vec::new();
            for group in runs.chunks(fan_in) {
                let start = next.len();
                merge(&mut spool, group, |r| put_record(&mut next, &r.text, r.roles, r.serial))?;
                merged.push(start..next.len());
            }
            (spool, runs) = (next, merged);
        }

        let write = |out: &mut VertexWriter, text: &str, roles| {
            let side = match roles {
                _ if !bipartite => None,
                BALL => Some(Side::Ball),
                BIN => Some(Side::Bin),
                NO_ROLE => return Err(Error::NoSide { label: text.into() }),
                _ => return Err(Error::BothSides { label: text.into() }),
            };
            out.push(text.into(), side)
        };
        let mut positions = Sorter::new(&job.scratch, memory / 4)?;
        // A label comes once from each batch that has it, and is written when the next one comes.
        let mut text = String::new();
        let mut roles = NO_ROLE;
        let mut done = 0;
        merge(&mut spool, &runs, |record| {
            if done > 0 && record.text != text {
                write(out, &text, std::mem::take(&mut roles))?;
            }
            text.clone_from(&record.text);
            roles |= record.roles;
            job.tick(Stage::Numbering, done, total);
            done += 1;
            positions.push(u128::pack(record.serial, out.count()))
        })?;
        if done > 0 {
            write(out, &text, roles)?;
        }
        Ok((batches, positions.finish()?))
    }
}

fn put_record(spool: &mut Spool, text: &str, roles: u8, serial: u64) -> Result<(), Error> {
    spool.put([(text.len() as u64) << ROLE_BITS | u64::from(roles), serial])?;
    spool.put_all(text.as_bytes())
}

/// The current record of a run.
struct Record {
    prefix: [u64; 2],
    text: String,
    roles: u8,
    serial: u64,
    rest: SpoolReader,
}

impl Record {
    fn advance(&mut self) -> Result<bool, Error> {
        let Some([head, serial]) = self.rest.next::<[u64; 2]>()? else { return Ok(false) };
        let bytes = self.rest.bytes((head >> ROLE_BITS) as usize)?.unwrap_or_default();
        self.text.clear();
        self.text.push_str(&String::from_utf8_lossy(bytes));
        self.prefix = sort_prefix(&self.text);
        self.roles = head as u8 & (BALL | BIN);
        self.serial = serial;
        Ok(true)
    }
}

/// Reversed, so that the heap gives the first label first.
impl Ord for Record {
    fn cmp(&self, other: &Self) -> Ordering {
        other.prefix.cmp(&self.prefix).then_with(|| compare(&other.text, &self.text))
    }
}

impl PartialOrd for Record {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Record {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Eq for Record {}

/// Gives `emit` the records of all `runs`, in the order of their labels.
fn merge(
    spool: &mut Spool,
    runs: &[Range<u64>],
    mut emit: impl FnMut(&Record) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut heap = BinaryHeap::new();
    for run in runs {
        let rest = spool.take(run.clone())?;
        let mut record =
            Box::new(Record { prefix: [0; 2], text: String::new(), roles: 0, serial: 0, rest });
        if record.advance()? {
            heap.push(record);
        }
    }
    while let Some(mut first) = heap.peek_mut() {
        emit(&first)?;
        if !first.advance()? {
            PeekMut::pop(first);
        }
    }
    Ok(())
}
