//! The fast path: rows that start with two plain integers.
//!
//! It stops at any row that it is not sure of, and the general path reads that one.

use crate::formats::Delimiter;
use crate::formats::fault::Parsed;
use crate::formats::output::Output;
use crate::formats::text::Input;

pub(in crate::formats) struct Scanner {
    delimiter: Delimiter,
    /// Rows with more fields are left to the general path.
    width: usize,
    batch: Vec<[u64; 2]>,
}

impl Scanner {
    pub(in crate::formats) fn new(delimiter: Delimiter, width: usize) -> Self {
        Self { delimiter, width, batch: Vec::new() }
    }

    /// Reads as many rows from the window as it can, if `accept` takes their ends.
    #[inline]
    pub(in crate::formats) fn run(
        &mut self,
        input: &mut Input,
        out: &mut Output,
        accept: impl Fn([u64; 2]) -> bool,
    ) -> Parsed {
        let window = input.window();
        let mut at = 0;
        let mut batch = std::mem::take(&mut self.batch);
        batch.clear();
        while let Some((edge, next)) = self.row(window, at).filter(|&(edge, _)| accept(edge)) {
            batch.push(edge);
            at = next;
        }
        self.batch = batch;
        if at == 0 {
            return Ok(());
        }
        input.consume(at, self.batch.len() as u64);
        out.numbered_edges(&self.batch)
    }

    #[inline(always)]
    fn separates(&self, byte: u8) -> bool {
        byte == self.delimiter.byte() || byte == b'\t' && self.delimiter == Delimiter::Space
    }

    #[inline(always)]
    fn row(&self, text: &[u8], at: usize) -> Option<([u64; 2], usize)> {
        let (a, at, after) = integer(text, at)?;
        if !self.separates(after) {
            return None;
        }
        let (b, at, after) = integer(text, at + 1)?;
        match after {
            b'\n' => Some(([a, b], at + 1)),
            _ if self.separates(after) => Some(([a, b], at + self.ignored(&text[at..])?)),
            _ => None,
        }
    }

    /// The length of the rest of the line, if it is plain and has no more fields than it should.
    fn ignored(&self, rest: &[u8]) -> Option<usize> {
        let mut fields = 2;
        for (at, &byte) in rest.iter().enumerate() {
            match byte {
                b'\n' => return Some(at + 1),
                b'"' | b'\'' | 0x80.. => break,
                _ if self.separates(byte) => fields += 1,
                _ if fields > self.width => break,
                _ => {}
            }
        }
        None
    }
}

/// A decimal with no leading zero, where it ends, and the byte there.
///
/// The first eight bytes are taken as one word, with the first in its lowest byte, and all their
/// digits are converted at once. Any more are converted one by one.
#[inline(always)]
fn integer(text: &[u8], at: usize) -> Option<(u64, usize, u8)> {
    /// Times a byte, this is a word with that byte in each place.
    const EACH: u64 = u64::from_le_bytes([1; 8]);
    let word = u64::from_le_bytes(*text.get(at..)?.first_chunk()?);
    let digits = word ^ (EACH * u64::from(b'0'));
    // A digit is now its value. Adding 0x76 sets the high bit of any byte that is 10 or more.
    // A carry can only spoil bytes that come after the first one that is not a digit.
    let others = (digits.wrapping_add(EACH * 0x76) | digits) & (EACH * 0x80);
    let length = others.trailing_zeros() as usize / 8;
    if length == 0 || (digits as u8 == 0) & (length > 1) {
        return None;
    }
    // The shift drops what follows the number, and puts zeros before it. Each multiplication then
    // joins neighbours, as ten, a hundred or ten thousand times the first plus the second.
    let mut value = digits << (64 - 8 * length);
    value = (value.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    value = (value.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    value = value.wrapping_mul(10_000 << 32 | 1) >> 32;
    // A branch on the length would be mispredicted in a file of seven and eight digits.
    let after = *text.get(at + length)?;
    if !after.is_ascii_digit() {
        return Some((value, at + length, after));
    }
    for (end, &byte) in text.iter().enumerate().skip(at + 8) {
        if !byte.is_ascii_digit() {
            return Some((value, end, byte));
        }
        value = value.checked_mul(10)?.checked_add((byte - b'0').into())?;
    }
    None
}
