//! One inquiry in flight.

use lca_vicinity::{Error, Vertex, Work};

use super::cursor::{Cursor, Shelf, Tie};
use super::list_reader::{Hopper, List, Reader};
use crate::tuned::simd::{NEVER, Portable, Simd};

/// An inquiry that stops whenever it needs a list, and finds one vertex or none.
pub(crate) trait Walker: Default + Send {
    /// Whether a list comes with the marks of its edges, rather than of its vertices.
    const EDGE_MARKS: bool;

    /// Starts afresh. The next list is the root's.
    fn begin(&mut self);

    /// Takes the list of `vertex`, and goes on as far as it can. `mark` is the one that it asked
    /// with; for the root, the root's own, or [`NEVER`] where edges are marked.
    fn resume(
        &mut self,
        simd: impl Simd,
        reader: &Reader,
        shelf: &mut Shelf,
        vertex: Vertex,
        mark: u32,
        list: Cursor,
    ) -> Result<Next, Tie>;

    /// Where the reader finds the neighbour that it asks next, if the one it waits for settles nothing.
    fn runner_up(&self) -> Option<usize>;

    /// The lists that it is part way through, the latest first, each with the mark that ends it.
    fn open_lists(&self) -> impl Iterator<Item = (Cursor, u32)>;

    /// The size of its records.
    fn bytes(&self) -> usize;
}

pub(crate) enum Next {
    Read(Vertex, u32),
    Done(Option<Vertex>),
}

#[derive(Default)]
pub(super) struct Lane<W> {
    pub(super) walker: W,
    pub(super) shelf: Shelf,
    /// The position of its query in the batch; `None` when idle.
    pub(super) job: Option<usize>,
    pub(super) wanted: Vertex,
    mark: u32,
    list: List,
    cursor: Cursor,
    pub(super) work: Work,
}

pub(super) enum Stop {
    Found(Option<Vertex>),
    /// It cannot go on in this lane: marks tie, or it has grown too large for a batch.
    Alone,
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl<W: Walker> Lane<W> {
    #[inline(always)]
    pub(super) fn begin(&mut self, root: Vertex) {
        self.walker.begin();
        self.shelf.clear();
        (self.wanted, self.mark, self.work) = (root, NEVER, Work::default());
    }

    /// Puts the list that it wants in the hopper, unless the shelf would have to copy more than
    /// `most` entries.
    #[inline(always)]
    pub(super) fn gather(
        &mut self,
        reader: &Reader,
        hopper: &mut Hopper,
        most: usize,
    ) -> Result<(), Stop> {
        let span = reader.find(self.wanted, &mut self.shelf, &mut self.work)?;
        if self.shelf.copies.len() > most {
            return Err(Stop::Alone);
        }
        let with_owner = !W::EDGE_MARKS && self.work.lists == 1;
        self.list =
            reader.gather(W::EDGE_MARKS, self.wanted, span, with_owner, &self.shelf, hopper)?;
        Ok(())
    }

    /// Takes its hashed list from the hopper. Nothing here branches on the list, so the work of
    /// consecutive lanes overlaps.
    #[inline(always)]
    pub(super) fn shelve(
        &mut self,
        simd: impl Simd,
        reader: &Reader,
        hopper: &mut Hopper,
    ) -> Result<(), Stop> {
        let Self { walker, shelf, wanted, mark, list, cursor, work, .. } = self;
        if !reader.is_random {
            reader.charge_degrees(W::EDGE_MARKS, *list, work)?;
            reader.weigh(W::EDGE_MARKS, *wanted, *list, shelf, hopper)?;
        }
        let words = &hopper.words[list.in_hopper..];
        if !W::EDGE_MARKS {
            let own = (words[list.hashed as usize] >> reader.shift) as u32;
            *mark = std::hint::select_unpredictable(list.with_owner, own, *mark);
        }
        *cursor = if list.hashed == list.len {
            shelf.put(simd, words, list.len, reader.shift, list.first)
        } else {
            shelf.open(reader, *wanted as u32, list.len, list.first)
        };
        work.peak_bits = work.peak_bits.max(8 * (walker.bytes() + shelf.bytes()) as u64);
        Ok(())
    }

    /// Walks on until it wants another list.
    #[inline(always)]
    pub(super) fn step(&mut self, simd: impl Simd, reader: &Reader) -> Result<(), Stop> {
        match self.walker.resume(simd, reader, &mut self.shelf, self.wanted, self.mark, self.cursor)
        {
            Ok(Next::Read(vertex, mark)) => (self.wanted, self.mark) = (vertex, mark),
            Ok(Next::Done(found)) => return Err(Stop::Found(found)),
            Err(Tie) => return Err(Stop::Alone),
        }
        Ok(())
    }

    /// The vertices that a stopped inquiry may read next, the likeliest first.
    #[cold]
    pub(super) fn prospects(&mut self, reader: &Reader) -> Vec<Vertex> {
        const FROM_EACH_LIST: usize = 64;
        let (Self { walker, shelf, .. }, mut vertices) = (self, Vec::new());
        for (mut list, limit) in walker.open_lists() {
            let next = || {
                let entry = list.pop(Portable, reader, shelf, limit, true).ok()??;
                Some(reader.neighbor(shelf, entry.index))
            };
            vertices.extend(std::iter::from_fn(next).take(FROM_EACH_LIST));
        }
        vertices
    }
}
