//! Numbers the records of a table in the natural order of their ids.

use crate::Error;
use crate::formats::sink::{Label, Spelling};
use crate::memory::intern::Interner;
use crate::memory::labels::Labels;
use crate::store::convert::collate;

/// The id of each row so far.
pub(crate) enum RowIds {
    /// As long as all are integers.
    Numbers(Vec<u64>),
    Texts {
        texts: Interner,
        rows: Vec<u32>,
    },
}

/// The records of a table.
pub(crate) struct Numbered {
    pub(crate) labels: Labels,
    pub(crate) count: usize,
    /// The record of each row.
    pub(crate) of_rows: Vec<u32>,
}

impl RowIds {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Numbers(rows) => rows.len(),
            Self::Texts { rows, .. } => rows.len(),
        }
    }

    #[inline]
    pub(crate) fn push(&mut self, id: Label) -> Result<(), Error> {
        if self.len() == u32::MAX as usize {
            return Err(Error::TooManyVertices);
        }
        match (&mut *self, id.0) {
            (Self::Numbers(rows), Spelling::Number(number)) => rows.push(number),
            (Self::Numbers(numbers), Spelling::Text(_)) => {
                let numbers = std::mem::take(numbers);
                *self = Self::Texts { texts: Interner::default(), rows: Vec::new() };
                for earlier in numbers {
                    self.push(earlier.into())?;
                }
                self.push(id)?;
            }
            (Self::Texts { texts, rows }, spelling) => {
                let text = match spelling {
                    Spelling::Number(number) => texts.intern(itoa::Buffer::new().format(number)),
                    Spelling::Text(text) => texts.intern(text),
                };
                rows.push(text.ok_or(Error::TooManyVertices)?);
            }
        }
        Ok(())
    }

    pub(crate) fn number(self) -> Numbered {
        match self {
            Self::Numbers(rows) => {
                let mut by_id: Vec<(u64, u32)> = rows.into_iter().zip(0..).collect();
                by_id.sort_unstable();
                let mut ids = Vec::new();
                let mut of_rows = vec![0; by_id.len()];
                for (id, row) in by_id {
                    if ids.last() != Some(&id) {
                        ids.push(id);
                    }
                    of_rows[row as usize] = ids.len() as u32 - 1;
                }
                Numbered { count: ids.len(), labels: Labels::from_numbers(ids), of_rows }
            }
            Self::Texts { texts, rows } => {
                let order = collate::in_natural_order(&texts);
                let mut records = vec![0; order.len()];
                for (record, &text) in (0..).zip(&order) {
                    records[text as usize] = record;
                }
                Numbered {
                    labels: Labels::from_texts(order.iter().map(|&text| texts.get(text))),
                    count: order.len(),
                    of_rows: rows.into_iter().map(|text| records[text as usize]).collect(),
                }
            }
        }
    }
}
