//! Arcs in a form that sorts them by their ends.

use bytemuck::Pod;

use super::sorter::Pair;
use crate::Merge;

pub(super) trait SortedArc: Pod + Ord {
    const IS_WEIGHTED: bool;

    fn new(ends: (u64, u64), weight: f64, merge: Merge) -> Self;

    fn parts(self, merge: Merge) -> ((u64, u64), f64);
}

macro_rules! unweighted {
    ($($pair:ty),*) => {$(
        impl SortedArc for $pair {
            const IS_WEIGHTED: bool = false;

            #[inline]
            fn new((from, to): (u64, u64), _: f64, _: Merge) -> Self {
                Self::pack(from, to)
            }

            #[inline]
            fn parts(self, _: Merge) -> ((u64, u64), f64) {
                (self.unpack(), 1.0)
            }
        }
    )*};
}
unweighted!(u64, u128);

const SIGN: u64 = 1 << 63;

fn flip(merge: Merge) -> u64 {
    if merge == Merge::Max { u64::MAX } else { 0 }
}

/// Of the repeats of an arc, the one that is kept sorts first.
impl SortedArc for [u64; 3] {
    const IS_WEIGHTED: bool = true;

    #[inline]
    fn new((from, to): (u64, u64), weight: f64, merge: Merge) -> Self {
        let bits = weight.to_bits();
        [from, to, if bits & SIGN == 0 { bits | SIGN } else { !bits } ^ flip(merge)]
    }

    #[inline]
    fn parts(self, merge: Merge) -> ((u64, u64), f64) {
        let key = self[2] ^ flip(merge);
        ((self[0], self[1]), f64::from_bits(if key & SIGN == 0 { !key } else { key ^ SIGN }))
    }
}
