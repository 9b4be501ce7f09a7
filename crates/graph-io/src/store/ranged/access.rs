//! Reading a store a few ranges at a time, whatever its format and wherever it is.

use std::ops::Range;
use std::sync::Arc;

use lca_vicinity::{GraphError, Side, Vertex};

use crate::Fingerprint;
use crate::database::handles::Handles;

pub(crate) type Bytes = Arc<[u8]>;

/// One version of a file.
pub(crate) trait Ranges {
    /// The bytes of each range, in as few round trips as can be. All must be within the file.
    fn read(&self, ranges: &[Range<u64>]) -> Result<Vec<Bytes>, GraphError>;
}

impl Ranges for &[u8] {
    fn read(&self, ranges: &[Range<u64>]) -> Result<Vec<Bytes>, GraphError> {
        let part = |range: &Range<u64>| {
            self.get(usize::try_from(range.start).ok()?..usize::try_from(range.end).ok()?)
        };
        ranges
            .iter()
            .map(|range| part(range).map(Bytes::from).ok_or_else(|| damaged("a range")))
            .collect()
    }
}

/// What a header says.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Summary {
    pub(crate) vertices: u64,
    pub(crate) edges: u64,
    pub(crate) max_degree: u64,
    pub(crate) has_sides: bool,
    pub(crate) has_weights: bool,
    pub(crate) holds_records: bool,
    pub(crate) has_distances: bool,
    pub(crate) fingerprint: Fingerprint,
    pub(crate) file_bytes: u64,
}

/// What is known of a vertex before its list is read.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    /// Where the list is, in terms that only the format understands.
    pub(crate) at: Range<u64>,
    pub(crate) degree: Option<u64>,
    /// This means nothing in a graph without sides.
    pub(crate) side: Side,
}

#[derive(Debug, Default)]
pub(crate) struct List {
    pub(crate) neighbors: Vec<(Vertex, Place)>,
    pub(crate) weights: Vec<f64>,
}

/// A format of store. Each method answers for all that it is given, in order.
pub(crate) trait Format: Send + Sync {
    fn summary(&self) -> Summary;

    fn locate(&self, file: &dyn Ranges, labels: &[&str]) -> Result<Vec<Option<Place>>, GraphError>;

    /// The vertices at these positions, which exist, in the natural order of labels.
    fn vertices_at(
        &self,
        file: &dyn Ranges,
        handles: &Handles,
        positions: &[u64],
    ) -> Result<Vec<(Vertex, Place)>, GraphError>;

    fn lists(
        &self,
        file: &dyn Ranges,
        handles: &Handles,
        places: &[Place],
    ) -> Result<Vec<List>, GraphError>;

    fn degrees(&self, file: &dyn Ranges, places: &[Place]) -> Result<Vec<u64>, GraphError>;
}

pub(crate) fn opposite(side: Side) -> Side {
    if side == Side::Ball { Side::Bin } else { Side::Ball }
}

/// A little-endian number of up to eight bytes.
pub(crate) fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

#[cold]
pub(crate) fn damaged(part: &str) -> GraphError {
    GraphError::Damaged(
        format!("{part} in the store is unreadable; convert the graph again").into(),
    )
}
