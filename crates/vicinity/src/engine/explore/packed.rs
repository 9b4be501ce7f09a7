//! Arrays whose entries take only the bits that the largest needs.

use bitvec::prelude::*;

use crate::{Answer, Real};

/// A growable array of numbers, each `width` bits wide. A larger number widens them all.
#[derive(Default)]
pub(super) struct Packed {
    bits: BitVec<u8, Lsb0>,
    width: usize,
    len: usize,
}

impl Packed {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn bits(&self) -> u64 {
        self.bits.len() as u64
    }

    pub(super) fn clear(&mut self) {
        self.bits.clear();
        self.width = 0;
        self.len = 0;
    }

    pub(super) fn get(&self, index: usize) -> u64 {
        load(&self.bits, index, self.width)
    }

    /// An entry that is itself an index.
    pub(super) fn index(&self, index: usize) -> usize {
        self.get(index) as usize
    }

    pub(super) fn set(&mut self, index: usize, value: u64) {
        let needed = (u64::BITS - value.leading_zeros()) as usize;
        if needed > self.width {
            self.widen(needed);
        }
        store(&mut self.bits, index, self.width, value);
    }

    pub(super) fn push(&mut self, value: u64) {
        self.len += 1;
        self.resize(self.len * self.width);
        self.set(self.len - 1, value);
    }

    pub(super) fn pop(&mut self) -> Option<u64> {
        self.len = self.len.checked_sub(1)?;
        let value = self.get(self.len);
        self.bits.truncate(self.len * self.width);
        Some(value)
    }

    /// Moves the entries apart, the last first, so that none is overwritten before it has moved.
    fn widen(&mut self, width: usize) {
        self.resize(self.len * width);
        for index in (0..self.len).rev() {
            let value = self.get(index);
            store(&mut self.bits, index, width, value);
        }
        self.width = width;
    }

    /// Grows by a quarter, as doubling would waste much of what packing saves.
    fn resize(&mut self, bits: usize) {
        if bits > self.bits.capacity() {
            self.bits.reserve_exact(bits + bits / 4 - self.bits.len());
        }
        self.bits.resize(bits, false);
    }
}

fn load(bits: &BitSlice<u8>, index: usize, width: usize) -> u64 {
    if width == 0 { 0 } else { bits[index * width..][..width].load_le() }
}

fn store(bits: &mut BitSlice<u8>, index: usize, width: usize, value: u64) {
    if width > 0 {
        bits[index * width..][..width].store_le(value);
    }
}

// The kinds of answer, as they are packed. The commonest take the fewest bits.
const BOOL: u64 = 0;
const NUMBER: u64 = 1;
const VERTEX: u64 = 2;
const NONE: u64 = 3;
const REAL: u64 = 4;

/// An array of answers, each as its kind and one number.
#[derive(Default)]
pub(super) struct PackedAnswers {
    kinds: Packed,
    values: Packed,
}

impl PackedAnswers {
    pub(super) fn push(&mut self, answer: Answer) {
        let (kind, value) = match answer {
            Answer::Bool(flag) => (BOOL, flag.into()),
            Answer::Number(number) => (NUMBER, number),
            Answer::Vertex(v) => (VERTEX, v),
            Answer::None => (NONE, 0),
            Answer::Real(real) => (REAL, real.get().to_bits()),
        };
        self.kinds.push(kind);
        self.values.push(value);
    }

    pub(super) fn get(&self, index: usize) -> Answer {
        match (self.kinds.get(index), self.values.get(index)) {
            (BOOL, flag) => Answer::Bool(flag != 0),
            (NUMBER, number) => Answer::Number(number),
            (VERTEX, v) => Answer::Vertex(v),
            (REAL, bits) => Real::new(f64::from_bits(bits)).map_or(Answer::None, Answer::Real),
            _ => Answer::None,
        }
    }

    pub(super) fn bits(&self) -> u64 {
        self.kinds.bits() + self.values.bits()
    }

    pub(super) fn clear(&mut self) {
        self.kinds.clear();
        self.values.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_survive_widening() {
        let values = [0, 0, 1, 5, 2, 300, 7, u64::MAX, 3];
        let mut packed = Packed::default();
        for (count, &value) in values.iter().enumerate() {
            packed.push(value);
            assert!((0..=count).all(|i| packed.get(i) == values[i]));
            if value == 7 {
                assert_eq!(packed.bits(), 7 * 9);
            }
        }
        assert_eq!((packed.pop(), packed.pop()), (Some(3), Some(u64::MAX)));
    }
}
