//! Arrays whose entries take only the bits that the largest needs.

use bitvec::prelude::*;

use crate::{Answer, Real};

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
        (self.width, self.len) = (0, 0);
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

#[derive(Default)]
pub(super) struct PackedAnswers {
    kinds: Packed,
    values: Packed,
}

impl PackedAnswers {
    pub(super) fn push(&mut self, answer: Answer) {
        let (kind, value) = match answer {
            Answer::Bool(flag) => (0, flag.into()),
            Answer::Number(number) => (1, number),
            Answer::Vertex(v) => (2, v),
            Answer::None => (3, 0),
            Answer::Real(real) => (4, real.get().to_bits()),
        };
        self.kinds.push(kind);
        self.values.push(value);
    }

    pub(super) fn get(&self, index: usize) -> Answer {
        match (self.kinds.get(index), self.values.get(index)) {
            (0, flag) => Answer::Bool(flag != 0),
            (1, number) => Answer::Number(number),
            (2, v) => Answer::Vertex(v),
            (4, bits) => Real::new(f64::from_bits(bits)).map_or(Answer::None, Answer::Real),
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
