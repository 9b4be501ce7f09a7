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
        let mut rest = Cursor(header.unseal(at.start, bytes)?);
        let (label, degree) = (rest.label()?, rest.degree(header)?);
        let is_bin = header.summary.has_sides && rest.take(1)? != [0];
        let side = if is_bin { Side::Bin } else { Side::Ball };
        Some(Self {
            label,
            place: Place { at: at.clone(), degree: Some(degree), side },
            header,
            rest,
        })
    }

    /// `None` if they are damaged.
    pub(super) fn entries(&self) -> Option<Vec<Entry<'a>>> {
        let (header, mut rest, side) = (self.header, self.rest, opposite(self.place.side));
        let mut entry = || {
            let (label, degree) = (rest.label()?, rest.degree(header)?);
            let at = header
                .record(number(rest.take(header.width)?), number(rest.take(header.width)?))?;
            let weight = match header.summary.has_weights {
                true => Some(crate::weight::checked(f64::from_bits(number(rest.take(8)?)))?),
                false => None,
            };
            Some(Entry { label, place: Place { at, degree: Some(degree), side }, weight })
        };
        let entries = (0..self.place.degree?).map(|_| entry()).collect::<Option<_>>()?;
        rest.0.is_empty().then_some(entries)
    }
}

/// Appends a label and a degree, which start a record and each of its entries.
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

fn put_varint(mut number: u64, out: &mut Vec<u8>) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

#[derive(Clone, Copy)]
struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn take(&mut self, count: u64) -> Option<&'a [u8]> {
        self.0.split_off(..usize::try_from(count).ok()?)
    }

    fn varint(&mut self) -> Option<u64> {
        let length = self.0.iter().take(10).position(|&byte| byte < 0x80)? + 1;
        let bytes = self.take(length as u64)?.iter().rev();
        Some(bytes.fold(0, |number, byte| number << 7 | u64::from(byte & 0x7f)))
    }

    fn degree(&mut self, header: &Header) -> Option<u64> {
        self.varint().filter(|&degree| degree <= header.summary.max_degree)
    }

    fn label(&mut self) -> Option<Label<'a>> {
        match self.varint()?.checked_sub(1) {
            None => self.varint().map(Label::from),
            Some(length) => str::from_utf8(self.take(length)?).ok().map(Label::from),
        }
    }
}
