//! One column of some rows, before its final type is known.

use std::convert::Infallible;

use lca_vicinity::rows::LabelRef;
use lca_vicinity::{Cell, CellType, Error};

use super::ids;
use crate::IdType;

/// The type that a column is written with. Whole numbers are written as integer ids are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ColumnType {
    Flag,
    Real,
    Id(IdType),
}

/// A value for each row. That of an empty cell is a zero or the empty text.
#[derive(Debug)]
pub(super) struct Column {
    pub(super) holds: CellType,
    pub(super) is_present: Vec<bool>,
    pub(super) flags: Vec<bool>,
    pub(super) reals: Vec<f64>,
    /// Whole numbers; or ids as [`ids`] holds them, up to the first label that is none.
    pub(super) numbers: Vec<i128>,
    /// Labels are also kept as text, in case a later one is not of the ids' type.
    /// The label of row i is `text[offsets[i]..offsets[i + 1]]`, as in Arrow.
    pub(super) text: String,
    pub(super) offsets: Vec<i32>,
}

impl Column {
    pub(super) fn new(holds: CellType) -> Self {
        Self {
            holds,
            is_present: Vec::new(),
            flags: Vec::new(),
            reals: Vec::new(),
            numbers: Vec::new(),
            text: String::new(),
            offsets: vec![0],
        }
    }

    pub(super) fn len(&self) -> usize {
        self.is_present.len()
    }

    /// Whether every row has its id or its number in `numbers`.
    pub(super) fn is_numbered(&self) -> bool {
        self.numbers.len() == self.len()
    }

    #[inline]
    pub(super) fn push(&mut self, cell: Cell<LabelRef>, ids: IdType) -> Result<(), Error> {
        match (self.holds, cell) {
            (CellType::Flag, Cell::Flag(flag)) => self.flags.push(flag),
            (CellType::Flag, Cell::Empty) => self.flags.push(false),
            (CellType::Real, Cell::Real(real)) => self.reals.push(real.get()),
            (CellType::Real, Cell::Empty) => self.reals.push(0.0),
            (CellType::Integer, Cell::Integer(number)) => self.numbers.push(number.into()),
            (CellType::Integer, Cell::Empty) => self.numbers.push(0),
            (CellType::Label, Cell::Empty) => self.push_label("", || Some(0))?,
            (CellType::Label, Cell::Label(LabelRef::Text(label))) => {
                self.push_label(label, || ids::number_of(ids, label))?;
            }
            // In a placement, the loads of the bins share a column with the bins of the balls.
            (CellType::Label, Cell::Label(LabelRef::Number(number)) | Cell::Integer(number)) => {
                let mut digits = itoa::Buffer::new();
                let label = digits.format(number);
                self.push_label(label, || ids::number_of(ids, label))?;
            }
            (_, other) => return Err(misfit(other)),
        }
        self.is_present.push(cell != Cell::Empty);
        Ok(())
    }

    #[inline]
    fn push_label(
        &mut self,
        label: &str,
        number: impl FnOnce() -> Option<i128>,
    ) -> Result<(), Error> {
        if self.is_numbered()
            && let Some(number) = number()
        {
            self.numbers.push(number);
        }
        self.text.push_str(label);
        let too_long = |_| Error::unsupported("the labels are too long for a table");
        self.offsets.push(self.text.len().try_into().map_err(too_long)?);
        Ok(())
    }

    /// Whether `later` can be appended, and the offsets still fit.
    pub(super) fn has_room_for(&self, later: &Self) -> bool {
        i32::try_from(self.text.len() + later.text.len()).is_ok()
    }

    pub(super) fn append(&mut self, mut later: Self) {
        if self.is_numbered() {
            self.numbers.append(&mut later.numbers);
        }
        self.is_present.append(&mut later.is_present);
        self.flags.append(&mut later.flags);
        self.reals.append(&mut later.reals);
        let shift = self.text.len() as i32;
        self.offsets.extend(later.offsets[1..].iter().map(|offset| offset + shift));
        self.text.push_str(&later.text);
    }
}

#[cold]
fn misfit(cell: Cell<LabelRef>) -> Error {
    let Ok(cell) = cell.try_map(|_| Ok::<_, Infallible>("a vertex"));
    Error::unsupported(format!(
        "the algorithm answered {cell}, which is not of the kind that it declares"
    ))
}
