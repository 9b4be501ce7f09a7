//! A record: one vertex, and all that an inquiry needs to go on to its neighbours.

use std::ops::Range;

use lca_vicinity::Side;

use super::header::Header;
use crate::formats::sink::{Label, Spelling};
use crate::store::ranged::access::{Place, number, opposite};

/// The start of a record, and the entries that are still to be read.
pub(super) struct Record<'a> {
    pub(super) label: Label<'a>,
    pub(super) place: Place,
    header: &'a Header,
    rest: Cursor<'a>,
}

pub(super) struct Entry<'a> {
    pub(super) label: Label<'a>,
    pub(super) place: Place,
    pub(super) weight: Option<f64>,
}

impl<'a> Record<'a> {
    /// `None` if the bytes, which are from `at`, are damaged.
    pub(super) fn decode(header: &'a Header, at: &Range<u64>, bytes: &'a [u8]) -> Option<Self> {
        let mut rest = Cursor(header.verified(at.start, bytes)?);
        let label = rest.label()?;
        let degree = rest.degree(header)?;
        let is_bin = header.summary.has_sides && rest.take(1)? != [0];
        let side = if is_bin { Side::Bin } else { Side::Ball };
        Some(Self {
            label,
            place: Place { at: at.clone(), degree: Some(degree), side },
            header,
            rest,
        })
    }

    /// The vertex's list, or `None` if it is damaged.
    pub(super) fn entries(&self) -> Option<Vec<Entry<'a>>> {
        let header = self.header;
        let mut rest = self.rest;
        let side = opposite(self.place.side);
        let mut entries = Vec::new();
        for _ in 0..self.place.degree? {
            let label = rest.label()?;
            let degree = rest.degree(header)?;
            let start = number(rest.take(header.width)?);
            let length = number(rest.take(header.width)?);
            let place = Place { at: header.record(start, length)?, degree: Some(degree), side };
            let weight = if header.summary.has_weights { Some(rest.weight()?) } else { None };
            entries.push(Entry { label, place, weight });
        }
        rest.0.is_empty().then_some(entries)
    }
}

/// Appends a label and a degree, which start a record and each of its entries.
///
/// A text label starts with its length plus one, which leaves zero to announce a number.
pub(super) fn put_vertex(label: Label, degree: u64, out: &mut Vec<u8>) {
    match label.0 {
        Spelling::Number(number) => {
            out.push(0);
            put_varint(number, out);
        }
        Spelling::Text(text) => {
            put_varint(text.len() as u64 + 1, out);
            out.extend_from_slice(text.as_bytes());
        }
    }
    put_varint(degree, out);
}

/// Appends the offset and the length of a record.
pub(super) fn put_range(at: &Range<u64>, width: u64, out: &mut Vec<u8>) {
    for number in [at.start, at.end - at.start] {
        out.extend_from_slice(&number.to_le_bytes()[..width as usize]);
    }
}

/// In a variable-length number (LEB128), each byte holds seven bits, the lowest first. This bit
/// says that another byte follows.
const MORE: u8 = 0x80;
/// Enough for 64 bits.
const MAX_VARINT_BYTES: usize = 10;

fn put_varint(mut number: u64, out: &mut Vec<u8>) {
    while number >= MORE.into() {
        out.push(number as u8 | MORE);
        number >>= 7;
    }
    out.push(number as u8);
}

/// The bytes of a record that are still to be read. Each method gives `None` if they are damaged.
#[derive(Clone, Copy)]
struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn take(&mut self, count: u64) -> Option<&'a [u8]> {
        self.0.split_off(..usize::try_from(count).ok()?)
    }

    fn varint(&mut self) -> Option<u64> {
        let last = self.0.iter().take(MAX_VARINT_BYTES).position(|&byte| byte < MORE)?;
        let mut number = 0;
        for &byte in self.take(last as u64 + 1)?.iter().rev() {
            number = (number << 7) | u64::from(byte & !MORE);
        }
        Some(number)
    }

    fn weight(&mut self) -> Option<f64> {
        let bits = number(self.take(size_of::<f64>() as u64)?);
        crate::weight::checked(f64::from_bits(bits))
    }

    fn degree(&mut self, header: &Header) -> Option<u64> {
        self.varint().filter(|&degree| degree <= header.summary.max_degree)
    }

    fn label(&mut self) -> Option<Label<'a>> {
        match self.varint()? {
            0 => self.varint().map(Label::from),
            length_plus_one => {
                str::from_utf8(self.take(length_plus_one - 1)?).ok().map(Label::from)
            }
        }
    }
}
