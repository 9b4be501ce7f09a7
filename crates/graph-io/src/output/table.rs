//! Answers as typed columns in memory.

use std::io;

use lca_vicinity::rows::{LabelReader, Row, Schema, Sink};
use lca_vicinity::{Cell, CellType, Error, Graph, Query};

use super::columns::{Column, ColumnType};
use super::id_type::INT64;
use super::ids;
use super::subjects::Subjects;
use crate::IdType;

/// Small blocks are joined up to this many rows, which suits the readers of Arrow.
const BLOCK_ROWS: usize = 1 << 16;

/// A sink that keeps the columns `vertex` and `answer`, or `source`, `target` and `answer`.
/// [`into_batches`](Self::into_batches) gives them as Arrow. A miss gets no row.
///
/// Flags are booleans, whole numbers 64-bit integers and real numbers doubles. An answer of none is
/// null. Ids have the type that was asked for, unless one does not fit it: then all get a wider type,
/// or are text.
#[derive(Debug)]
pub struct Table {
    whole: Schema,
    ids: IdType,
    subjects: Subjects,
    pub(super) blocks: Vec<ColumnBlock>,
}

/// Rows that are encoded for a [`Table`].
#[derive(Debug)]
pub struct ColumnBlock {
    subjects: Subjects,
    pub(super) columns: Vec<Column>,
}

impl ColumnBlock {
    pub(super) fn len(&self) -> usize {
        self.columns[0].len()
    }

    fn has_room_for(&self, later: &Self) -> bool {
        let mut pairs = self.columns.iter().zip(&later.columns);
        self.len() + later.len() <= BLOCK_ROWS && pairs.all(|(own, later)| own.has_room_for(later))
    }
}

impl Table {
    /// An empty table. [`id_type`](super::id_type) gives `ids` for a graph.
    pub fn new(schema: Schema, ids: IdType) -> Self {
        Self { whole: schema, ids, subjects: Subjects::Unseen, blocks: Vec::new() }
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.blocks.iter().map(ColumnBlock::len).sum()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.blocks.is_empty()
    }

    /// The name and the type of each column, for the rows so far. The last is the answer.
    pub(super) fn columns(&self) -> Vec<(&'static str, ColumnType)> {
        let schema = self.subjects.schema(self.whole);
        let id_type = self.type_of(CellType::Label, self.ids);
        let answer_type = match schema.answer_type {
            CellType::Flag => ColumnType::Flag,
            CellType::Real => ColumnType::Real,
            CellType::Integer => self.type_of(CellType::Integer, INT64),
            CellType::Label => id_type,
        };
        let mut columns: Vec<_> = schema.names().into_iter().map(|name| (name, id_type)).collect();
        if let Some(answer) = columns.last_mut() {
            answer.1 = answer_type;
        }
        columns
    }

    /// The one type for all the columns that hold such cells, so that they can be joined.
    pub(super) fn type_of(&self, holds: CellType, wanted: IdType) -> ColumnType {
        let columns = self.blocks.iter().flat_map(|block| &block.columns);
        let columns = columns.filter(|column| column.holds == holds);
        if !columns.clone().all(Column::is_numbered) {
            return ColumnType::Id(IdType::Text);
        }
        ColumnType::Id(ids::fitting(
            wanted,
            columns.flat_map(|column| column.numbers.iter().copied()),
        ))
    }
}

impl Sink for Table {
    type Block = ColumnBlock;

    fn encode(&self, graph: &dyn Graph, rows: &[Row]) -> Result<ColumnBlock, Error> {
        let subjects = Subjects::of(rows)?;
        let schema = subjects.schema(self.whole);
        let mut labels = LabelReader::new(graph);
        let mut first = Column::new(CellType::Label);
        let mut second = Column::new(CellType::Label);
        let mut answers = Column::new(schema.answer_type);
        for row in rows {
            let Row::Answer(query, answer, _) = row else { continue };
            first.push(Cell::Label(labels.get(query.ends()[0])?), self.ids)?;
            if let Query::Edge(_, v) = query {
                second.push(Cell::Label(labels.get(*v)?), self.ids)?;
            }
            answers.push(answer.cell().try_map(|v| labels.get(v))?, self.ids)?;
        }
        let columns =
            if schema.lists_edges { vec![first, second, answers] } else { vec![first, answers] };
        Ok(ColumnBlock { subjects, columns })
    }

    fn append(&mut self, block: ColumnBlock) -> io::Result<()> {
        self.subjects = self.subjects.and(block.subjects).map_err(io::Error::other)?;
        match self.blocks.last_mut() {
            _ if block.len() == 0 => {}
            Some(last) if last.has_room_for(&block) => {
                for (own, later) in last.columns.iter_mut().zip(block.columns) {
                    own.append(later);
                }
            }
            _ => self.blocks.push(block),
        }
        Ok(())
    }
}
