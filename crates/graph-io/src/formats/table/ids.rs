//! Makes the label of a row's id from one column, or from several.

use std::ops::Range;

use super::Batch;
use crate::Error;
use crate::formats::ReadOptions;
use crate::formats::fault::shown;
use crate::formats::joined::push_part;
use crate::formats::spelling::{as_integer, looks_rounded};

/// What a row has for an id.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Id<'a> {
    Label {
        label: &'a str,
        /// All of the label, unless it has several parts.
        last_part: &'a str,
    },
    /// The cell, or that of some part, is null or empty.
    Absent,
    /// The cell, or that of some part, is one of `--missing`.
    Missing,
}

/// Reads ids, with `--missing` and `--integer-labels` applied to each part.
pub(crate) struct IdReader<'a> {
    speller: PartSpeller<'a>,
    joined: String,
}

struct PartSpeller<'a> {
    missing: &'a [String],
    respells_integers: bool,
    written: String,
    respelled: String,
    first_rounded: Option<String>,
}

impl<'a> IdReader<'a> {
    pub(crate) fn new(options: &'a ReadOptions) -> Self {
        let speller = PartSpeller {
            missing: &options.missing,
            respells_integers: options.integer_labels,
            written: String::new(),
            respelled: String::new(),
            first_rounded: None,
        };
        Self { speller, joined: String::new() }
    }

    /// The label that the columns at `places` in the batch give for a row, if they give one.
    #[inline]
    pub(crate) fn read<'s>(
        &'s mut self,
        batch: &'s Batch,
        places: Range<usize>,
        row: usize,
    ) -> Result<Option<&'s str>, Error> {
        Ok(match self.id(batch, places, row)? {
            Id::Label { label, .. } if !label.is_empty() => Some(label),
            _ => None,
        })
    }

    /// Like [`read`](Self::read), and says why there is no label.
    #[inline(always)]
    pub(crate) fn id<'s>(
        &'s mut self,
        batch: &'s Batch,
        places: Range<usize>,
        row: usize,
    ) -> Result<Id<'s>, Error> {
        if places.len() == 1 {
            return self.speller.part(batch, places.start, row);
        }
        self.joined_id(batch, places, row)
    }

    fn joined_id(
        &mut self,
        batch: &Batch,
        places: Range<usize>,
        row: usize,
    ) -> Result<Id<'_>, Error> {
        self.joined.clear();
        let mut last_start = 0;
        for (position, place) in places.enumerate() {
            match self.speller.part(batch, place, row)? {
                Id::Absent => return Ok(Id::Absent),
                Id::Missing => return Ok(Id::Missing),
                Id::Label { label, .. } => {
                    // Beyond the separator.
                    last_start = self.joined.len() + usize::from(position > 0);
                    push_part(&mut self.joined, position, label);
                }
            }
        }
        Ok(Id::Label { label: &self.joined, last_part: &self.joined[last_start..] })
    }

    /// A warning, if some id that was read looks as if it has lost digits.
    pub(crate) fn note(&self) -> Option<String> {
        self.speller.first_rounded.as_deref().map(|text| {
            format!(
                "the id {} looks like a long number that a spreadsheet or a float has rounded, \
                 so several ids may have become one; export the column as text",
                shown(text)
            )
        })
    }
}

impl PartSpeller<'_> {
    #[inline(always)]
    fn part<'s>(&'s mut self, batch: &'s Batch, place: usize, row: usize) -> Result<Id<'s>, Error> {
        let cells = batch.cells(place);
        let mut label = cells.text(row, &mut self.written)?;
        // A data frame has nulls of its own, so there an empty text is a label like any other.
        if label.is_empty() && (!batch.is_from_frame() || cells.is_null(row)) {
            return Ok(Id::Absent);
        }
        if self.missing.iter().any(|text| text == label) {
            return Ok(Id::Missing);
        }
        if looks_rounded(label) && self.first_rounded.is_none() {
            self.first_rounded = Some(label.into());
        }
        if self.respells_integers && as_integer(label, &mut self.respelled) {
            label = &self.respelled;
        }
        Ok(Id::Label { label, last_part: label })
    }
}
