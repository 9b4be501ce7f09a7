//! Turns edges in any order into a store, in bounded memory.
//!
//! Edges go to disk as they arrive, under provisional numbers. Once the vertices are in order the
//! edges are read back and renumbered. Each becomes two *arcs*, one from each end, and the arcs in
//! sorted order are the adjacency lists.

use std::fs::File;

use lca_vicinity::Side;

use super::arcs::SortedArc;
use super::batches::BatchedLabels;
use super::small::SmallLabels;
use super::sorter::{Pair, Sorter};
use super::{ConvertReport, Job, Stage};
use crate::Error;
use crate::formats::sink::{Label, Sink, Spelling};
use crate::memory::Cleanup;
use crate::store::plain::VertexWriter;
use crate::store::scratch::{BUFFER, Spool, SpoolReader};
use crate::weight::Weighing;

pub(super) struct Spill<'a> {
    job: &'a Job<'a>,
    small: SmallLabels,
    /// Takes over from `small` at the first label that it cannot hold.
    batched: Option<BatchedLabels>,
    edges: Spool,
    bipartite: bool,
    /// One for each edge, if the graph has weights.
    weights: Spool,
    is_weighted: bool,
    weighing: Weighing,
}

impl<'a> Spill<'a> {
    pub(super) fn new(job: &'a Job) -> Result<Self, Error> {
        Ok(Self {
            job,
            small: SmallLabels::new(job.memory),
            batched: None,
            edges: job.scratch.spool()?,
            bipartite: false,
            weights: job.scratch.spool()?,
            is_weighted: false,
            weighing: Weighing::default(),
        })
    }

    pub(super) fn weighing(self, weighing: Weighing) -> Self {
        Self { weighing, ..self }
    }

    pub(super) fn has_sides(&self) -> bool {
        self.bipartite
    }

    pub(super) fn has_weights(&self) -> bool {
        self.is_weighted
    }

    #[inline]
    fn as_small(&mut self, label: Label<'_>) -> Option<u32> {
        match label.0 {
            Spelling::Number(number) if self.batched.is_none() && !self.bipartite => {
                self.small.insert(number)
            }
            _ => None,
        }
    }

    #[inline]
    fn batched(&mut self) -> Result<&mut BatchedLabels, Error> {
        match self.batched {
            Some(ref mut batched) => Ok(batched),
            None => self.start_batches(),
        }
    }

    /// Hands all that has come so far over to batches, which take any label.
    #[cold]
    fn start_batches(&mut self) -> Result<&mut BatchedLabels, Error> {
        let mut batched = BatchedLabels::new(self.job)?;
        let small = std::mem::replace(&mut self.small, SmallLabels::new(0));
        small.ascending().try_for_each(|number| batched.vertex(number.into(), None))?;
        drop(small);
        let mut edges = std::mem::replace(&mut self.edges, self.job.scratch.spool()?).take_all()?;
        while let Some([a, b]) = edges.next::<[u32; 2]>()? {
            self.edges.put(batched.edge(u64::from(a).into(), u64::from(b).into())?)?;
        }
        Ok(self.batched.insert(batched))
    }

    /// Writes the store to `file`, which errors call `name`.
    pub(super) fn finish(self, file: &File, name: &str) -> Result<(ConvertReport, Cleanup), Error> {
        // The count of provisional numbers bounds the count of vertices.
        let is_wide = self.batched.as_ref().is_some_and(|batched| batched.mentions() > 1 << 32);
        if self.is_weighted {
            self.write::<[u64; 3]>(file, name)
        } else if is_wide {
            self.write::<u128>(file, name)
        } else {
            self.write::<u64>(file, name)
        }
    }

    fn write<A: SortedArc>(
        self,
        file: &File,
        name: &str,
    ) -> Result<(ConvertReport, Cleanup), Error> {
        let Self {
            job, small, batched, edges: mut spool, bipartite, mut weights, weighing, ..
        } = self;
        let given = spool.len() / size_of::<[u32; 2]>() as u64;
        let mut edges = spool.take_all()?;
        drop(spool);
        let mut weights = weights.take_all()?;
        let mut vertices = VertexWriter::new(&job.scratch, bipartite, A::IS_WEIGHTED)?;
        let mut arcs = Sorter::<A>::new(&job.scratch, job.memory / 2)?;
        let mut done = 0;
        let mut loops_dropped = 0;
        let mut add = |u: u64, v: u64| {
            job.tick(Stage::Sorting, done, given);
            done += 1;
            let weight = if A::IS_WEIGHTED { weights.next()?.unwrap_or(1.0) } else { 1.0 };
            if u == v {
                loops_dropped += 1;
                return Ok(());
            }
            arcs.push(A::new((u, v), weight, weighing.merge))?;
            arcs.push(A::new((v, u), weight, weighing.merge))
        };
        if let Some(batched) = batched {
            let (batches, mut positions) = batched.number(job, bipartite, &mut vertices)?;
            for batch in batches {
                // The position of each label, by its number within the batch.
                let mut table = Vec::with_capacity(batch.labels as usize);
                while (table.len() as u64) < batch.labels
                    && let Some(pair) = positions.next()?
                {
                    let (_, position) = pair.unpack();
                    table.push(position);
                }
                renumber(&mut edges, batch.edges, |id| table[id as usize], &mut add)?;
            }
        } else {
            renumber(&mut edges, given, small.number(&mut vertices)?, &mut add)?;
        }
        drop(edges);

        let count = vertices.count();
        let mut arcs = arcs.finish()?;
        let mut lists = vertices.into_lists(file, name)?;
        let mut done = 0;
        let mut previous = None;
        let mut arcs_cut = 0;
        while let Some(((from, to), weight)) = arcs.next()?.map(|arc| arc.parts(weighing.merge)) {
            job.tick(Stage::Writing, done, 2 * given);
            done += 1;
            if !A::IS_WEIGHTED {
                lists.push(from, to)?;
            } else if previous.replace((from, to)) != Some((from, to)) {
                // The sorter drops only exact repeats. Of the others, the first has the merged weight.
                if weighing.keeps(weight) {
                    lists.push(from, to)?;
                    lists.weigh(weight)?;
                } else {
                    arcs_cut += 1;
                }
            }
        }
        drop(arcs);
        let edges = lists.finish()?;
        let edges_cut = arcs_cut / 2;
        let cleanup = Cleanup {
            repeats_merged: given - loops_dropped - edges_cut - edges,
            loops_dropped,
            edges_cut,
        };
        Ok((ConvertReport::new(count, edges), cleanup))
    }
}

/// Gives `add` the next `count` edges, by position.
fn renumber(
    edges: &mut SpoolReader,
    mut count: u64,
    position: impl Fn(u32) -> u64,
    add: &mut impl FnMut(u64, u64) -> Result<(), Error>,
) -> Result<(), Error> {
    const EDGES_PER_BLOCK: u64 = (BUFFER / size_of::<[u32; 2]>()) as u64;
    let mut block = Vec::<[u32; 2]>::new();
    let mut positions = Vec::new();
    while edges.refill(&mut block, count.min(EDGES_PER_BLOCK) as usize)? {
        count -= block.len() as u64;
        // In a loop of their own, the look-ups' cache misses overlap.
        positions.clear();
        positions.extend(block.as_flattened().iter().map(|&id| position(id)));
        positions.as_chunks().0.iter().try_for_each(|&[u, v]| add(u, v))?;
    }
    Ok(())
}

impl Sink for Spill<'_> {
    fn bipartite(&mut self) {
        self.bipartite = true;
    }

    fn weighted(&mut self) {
        self.is_weighted = true;
    }

    fn vertex(&mut self, label: Label<'_>, side: Option<Side>) -> Result<(), Error> {
        match self.as_small(label) {
            Some(_) => Ok(()),
            None => self.batched()?.vertex(label, side),
        }
    }

    #[inline]
    fn edge(&mut self, a: Label<'_>, b: Label<'_>) -> Result<(), Error> {
        let ends = match (self.as_small(a), self.as_small(b)) {
            (Some(a), Some(b)) => [a, b],
            _ => self.batched()?.edge(a, b)?,
        };
        self.edges.put(ends)
    }

    fn weighted_edge(&mut self, a: Label<'_>, b: Label<'_>, weight: f64) -> Result<(), Error> {
        self.edge(a, b)?;
        self.weights.put(weight)
    }

    fn numbered_edges(&mut self, edges: &[[u64; 2]]) -> Result<(), Error> {
        if self.batched.is_none() && !self.bipartite && self.small.insert_all(edges.as_flattened())
        {
            return edges.iter().try_for_each(|ends| self.edges.put(ends.map(|end| end as u32)));
        }
        edges.iter().try_for_each(|&[a, b]| self.edge(a.into(), b.into()))
    }
}

#[cfg(test)]
mod tests {
    use std::io::{Read, Seek};

    use super::*;
    use crate::ConvertOptions;

    #[test]
    fn wide_arcs_give_the_same_store() {
        let options = ConvertOptions { memory: 0, ..ConvertOptions::default() };
        let job = Job::new(&options, &crate::store::scratch::Scratch(std::env::temp_dir()));
        let store = |wide: bool| {
            let mut spill = Spill::new(&job).unwrap();
            let mut file = job.scratch.file().unwrap();
            for i in 0..20_000u64 {
                spill.edge((i << 40).into(), (i * i % 5003).into()).unwrap();
            }
            let write = if wide { Spill::write::<u128> } else { Spill::write::<u64> };
            assert_eq!(write(spill, &file, "test").unwrap().0.edges, 19_999);
            let mut bytes = Vec::new();
            file.rewind().and_then(|()| file.read_to_end(&mut bytes)).unwrap();
            bytes
        };
        assert!(store(true) == store(false));
    }
}
