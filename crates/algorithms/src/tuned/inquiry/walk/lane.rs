//! One inquiry in flight: a walker, the lists that it has opened, and its work counters.
//!
//! The driver takes a lane through [`Lane::gather`], [`Lane::open_list`] and [`Lane::step`] once
//! for each list that the walker wants. They are separate so that it can hash the lists of many
//! lanes in one call, between the first two.

use lca_vicinity::{Error, Vertex, Work};

use super::cursor::{Cursor, ListArena, Tie};
use super::list_reader::{GatheredList, HashBuffer, ListReader};
use crate::tuned::simd::{NEVER, Portable, Simd};

/// An inquiry that pauses whenever it needs a list. It starts at one vertex, its *root*, and in the
/// end finds one vertex or none, such as the root's partner.
pub(crate) trait Walker: Default + Send {
    /// Whether a list comes with the marks of its edges, rather than of its vertices.
    const EDGE_MARKS: bool;

    /// Starts afresh. The next list is the root's.
    fn begin(&mut self);

    /// Takes the list of `vertex`, and goes on until it is done or needs another list.
    ///
    /// `mark` is the one that the walker named in [`Next::Read`]. For the root it is the root's own
    /// mark, or [`NEVER`] if the marks are those of edges.
    fn resume(
        &mut self,
        simd: impl Simd,
        reader: &ListReader,
        arena: &mut ListArena,
        vertex: Vertex,
        mark: u32,
        list: Cursor,
    ) -> Result<Next, Tie>;

    /// The index of the neighbour that it will ask next, if the one it waits for does not settle
    /// the question. This is only used to prefetch.
    fn next_candidate(&self) -> Option<usize>;

    /// The lists that it is part way through, the latest first, each with the mark at which it will
    /// stop reading. This is only used to fetch ahead from a remote graph.
    fn open_lists(&self) -> impl Iterator<Item = (Cursor, u32)>;

    /// The size of its records.
    fn bytes(&self) -> usize;
}

/// Why a walker paused.
pub(crate) enum Next {
    /// It needs the list of this vertex, whose entries matter only below this mark.
    Read(Vertex, u32),
    /// It has finished, and found this.
    Done(Option<Vertex>),
}

#[derive(Default)]
pub(super) struct Lane<W> {
    pub(super) walker: W,
    pub(super) arena: ListArena,
    /// The position of its query in the batch; `None` when idle.
    pub(super) query_index: Option<usize>,
    /// The vertex whose list the walker waits for.
    pub(super) wanted: Vertex,
    /// The mark that the walker named with it.
    mark: u32,
    /// That list once it is gathered.
    list: GatheredList,
    /// That list once it is opened.
    cursor: Cursor,
    pub(super) work: Work,
}

/// Why an inquiry left its lane.
pub(super) enum Stop {
    Found(Option<Vertex>),
    /// It cannot go on here. From a batch it is run again alone, because it has grown too large or
    /// marks tie. If marks tie when it is alone, the exact evaluator takes over.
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
    pub(super) fn is_busy(&self) -> bool {
        self.query_index.is_some()
    }
    #[inline(always)]
    pub(super) fn begin(&mut self, root: Vertex) {
        self.walker.begin();
        self.arena.clear();
        self.wanted = root;
        self.mark = NEVER;
        self.work = Work::default();
    }

    /// Puts the keys of the wanted list in the buffer. It stops the inquiry if that has by now
    /// copied more than `max_copies` neighbours from the graph.
    #[inline(always)]
    pub(super) fn gather(
        &mut self,
        reader: &ListReader,
        buffer: &mut HashBuffer,
        max_copies: usize,
    ) -> Result<(), Stop> {
        let span = reader.find(self.wanted, &mut self.arena, &mut self.work)?;
        if self.arena.copies.len() > max_copies {
            return Err(Stop::Alone);
        }
        // Every vertex but the root got its mark as an entry of some list. The root's key has to be
        // hashed along with its own list.
        let with_owner = !W::EDGE_MARKS && self.work.lists == 1;
        self.list =
            reader.gather(W::EDGE_MARKS, self.wanted, span, with_owner, &self.arena, buffer)?;
        Ok(())
    }

    /// Moves the hashed list from the buffer to the arena, and makes its cursor. Under the random
    /// order hardly anything here branches on the list, so the CPU overlaps the work of consecutive
    /// lanes.
    #[inline(always)]
    pub(super) fn open_list(
        &mut self,
        simd: impl Simd,
        reader: &ListReader,
        buffer: &mut HashBuffer,
    ) -> Result<(), Stop> {
        let Self { walker, arena, wanted, mark, list, cursor, work, .. } = self;
        if !reader.is_random {
            reader.charge_degrees(W::EDGE_MARKS, *list, work)?;
            reader.weigh(W::EDGE_MARKS, *wanted, *list, arena, buffer)?;
        }
        let words = &buffer.words[list.in_buffer..];
        if !W::EDGE_MARKS {
            // The word after the list is the root's, if this is the root's list. Reading it in any
            // case saves a branch.
            let own = (words[list.hashed as usize] >> reader.shift) as u32;
            *mark = std::hint::select_unpredictable(list.with_owner, own, *mark);
        }
        *cursor = if list.hashed == list.len {
            arena.put(simd, words, list.len, reader.shift, list.first)
        } else {
            arena.open_prefix(reader, *wanted as u32, list.len, list.first)
        };
        let bits = 8 * (walker.bytes() + arena.bytes()) as u64;
        work.peak_bits = work.peak_bits.max(bits);
        Ok(())
    }

    /// Walks on until it wants another list.
    #[inline(always)]
    pub(super) fn step(&mut self, simd: impl Simd, reader: &ListReader) -> Result<(), Stop> {
        let Self { walker, arena, .. } = self;
        match walker.resume(simd, reader, arena, self.wanted, self.mark, self.cursor) {
            Ok(Next::Read(vertex, mark)) => {
                self.wanted = vertex;
                self.mark = mark;
                Ok(())
            }
            Ok(Next::Done(found)) => Err(Stop::Found(found)),
            Err(Tie) => Err(Stop::Alone),
        }
    }

    /// The vertices that a stopped inquiry may read next, the likeliest first.
    #[cold]
    pub(super) fn likely_reads(&mut self, reader: &ListReader) -> Vec<Vertex> {
        const FROM_EACH_LIST: usize = 64;
        let Self { walker, arena, .. } = self;
        let mut vertices = Vec::new();
        for (mut list, limit) in walker.open_lists() {
            for _ in 0..FROM_EACH_LIST {
                let Ok(Some(entry)) = list.pop(Portable, reader, arena, limit, true) else { break };
                vertices.push(reader.neighbor(arena, entry.index));
            }
        }
        vertices
    }
}
