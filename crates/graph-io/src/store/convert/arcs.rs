//! Arcs in a form that sorts them by their ends. An arc is an edge as one of its ends lists it.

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

/// An integer that sorts first for the weight that `merge` keeps.
#[inline]
fn sortable(weight: f64, merge: Merge) -> u64 {
    let bits = weight.to_bits();
    // The bits of a negative number grow as it falls, so they are inverted.
    let ascending = if bits & SIGN == 0 { bits | SIGN } else { !bits };
    if merge == Merge::Max { !ascending } else { ascending }
}

/// Undoes [`sortable`].
#[inline]
fn weight_of(sortable: u64, merge: Merge) -> f64 {
    let ascending = if merge == Merge::Max { !sortable } else { sortable };
    f64::from_bits(if ascending & SIGN == 0 { !ascending } else { ascending ^ SIGN })
}

/// Of the repeats of an arc, the one that is kept sorts first.
impl SortedArc for [u64; 3] {
    const IS_WEIGHTED: bool = true;

    #[inline]
    fn new((from, to): (u64, u64), weight: f64, merge: Merge) -> Self {
        [from, to, sortable(weight, merge)]
    }

    #[inline]
    fn parts(self, merge: Merge) -> ((u64, u64), f64) {
        let [from, to, weight] = self;
        ((from, to), weight_of(weight, merge))
    }
}
