//! A borrowed graph in compressed sparse rows, which the fast paths read without `dyn`.

use std::ops::Range;

use crate::{GraphError, Vertex};

/// An array of unsigned integers, as narrow as its values allow.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Words<'a> {
    /// Four bytes each.
    Narrow(&'a [u32]),
    /// Eight bytes each.
    Wide(&'a [u64]),
}

impl Words<'_> {
    /// The number of words.
    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Self::Narrow(words) => words.len(),
            Self::Wide(words) => words.len(),
        }
    }

    /// Whether there are no words.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The word at `index`.
    #[inline]
    pub fn get(&self, index: u64) -> Option<u64> {
        let index = usize::try_from(index).ok()?;
        match self {
            Self::Narrow(words) => words.get(index).map(|&word| word.into()),
            Self::Wide(words) => words.get(index).copied(),
        }
    }
}

/// The key of each vertex.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Keys<'a> {
    /// Vertex `v` has this key plus `v`, so a key costs no load.
    Consecutive(u64),
    /// Vertex `v` has the key at position `v`.
    Table(&'a [u64]),
}

/// Vertices `0..n`, where the list of `v` is `targets[offsets[v]..offsets[v + 1]]`.
///
/// Nothing is validated up front, so that opening a store is O(1). Every access is bounds-checked
/// instead: damaged arrays give errors or wrong answers, never a crash.
#[derive(Clone, Copy, Debug)]
pub struct Csr<'a> {
    offsets: Words<'a>,
    targets: Words<'a>,
    keys: Keys<'a>,
}

impl<'a> Csr<'a> {
    /// Borrows the arrays; `offsets` has one more word than there are vertices.
    #[inline]
    pub fn new(offsets: Words<'a>, targets: Words<'a>, keys: Keys<'a>) -> Self {
        Self { offsets, targets, keys }
    }

    /// The number of vertices.
    #[inline]
    pub fn vertex_count(&self) -> u64 {
        self.offsets.len().saturating_sub(1) as u64
    }

    /// The arrays that [`new`](Self::new) was given.
    #[inline]
    pub fn parts(&self) -> (Words<'a>, Words<'a>, Keys<'a>) {
        (self.offsets, self.targets, self.keys)
    }

    /// Appends the neighbours of `v` to `out`.
    ///
    /// # Errors
    ///
    /// If `v` names no vertex, or the arrays are damaged there.
    #[inline]
    pub fn neighbors(&self, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), GraphError> {
        let span = self.span(v)?;
        match self.targets {
            Words::Narrow(targets) => out.extend(targets[span].iter().map(|&u| u64::from(u))),
            Words::Wide(targets) => out.extend_from_slice(&targets[span]),
        }
        Ok(())
    }

    /// The number of neighbours of `v`.
    ///
    /// # Errors
    ///
    /// If `v` names no vertex, or the arrays are damaged there.
    #[inline]
    pub fn degree(&self, v: Vertex) -> Result<u64, GraphError> {
        Ok(self.span(v)?.len() as u64)
    }

    /// The key of `v`.
    ///
    /// # Errors
    ///
    /// If `v` names no vertex, or the arrays are damaged there.
    #[inline]
    pub fn key(&self, v: Vertex) -> Result<u64, GraphError> {
        match self.keys {
            Keys::Consecutive(first) => Ok(first.wrapping_add(v)),
            Keys::Table(keys) => Words::Wide(keys).get(v).ok_or_else(|| self.fault(v)),
        }
    }

    /// Where the list of `v` lies in `targets`.
    ///
    /// # Errors
    ///
    /// If `v` names no vertex, or the arrays are damaged there.
    #[inline]
    pub fn span(&self, v: Vertex) -> Result<Range<usize>, GraphError> {
        match (self.offsets.get(v), self.offsets.get(v.wrapping_add(1))) {
            (Some(start), Some(end)) if start <= end && end <= self.targets.len() as u64 => {
                Ok(start as usize..end as usize)
            }
            _ => Err(self.fault(v)),
        }
    }

    #[cold]
    fn fault(&self, v: Vertex) -> GraphError {
        if v >= self.vertex_count() {
            return GraphError::NoSuchVertex(v);
        }
        GraphError::Damaged(format!("the record of vertex number {v} is out of bounds").into())
    }
}
