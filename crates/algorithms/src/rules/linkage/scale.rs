//! Weights as whole numbers, so that sums do not hang on their order and comparisons are exact.
//!
//! A similarity is its own closeness. A distance `d` has the closeness `absent - d`, where `absent` is
//! the distance of a pair with no edge. Such a pair then counts 0 on both scales, and a mean distance
//! is below the threshold exactly if the mean closeness is above `absent - threshold`.

use lca_vicinity::{Error, Graph, Vertex, label};

/// Weights are rounded to nine decimal places. Decimal, so that the mean of 0.2 and 0 is 0.1.
const UNIT: f64 = 1e9;
/// Under this a closeness takes 62 bits, which leaves 128-bit products room for any graph in memory.
pub(crate) const MAX_WEIGHT: f64 = 1e9;

/// How weights are read. The numbers are in billionths.
#[derive(Clone, Copy)]
pub(crate) enum Scale {
    Similarity {
        threshold: i64,
    },
    /// `absent` is at least `threshold`, or else records with no edge between them would merge.
    Distance {
        threshold: i64,
        absent: i64,
    },
}

impl Scale {
    /// The mean closeness that a merge must be above. It is never negative.
    #[inline]
    pub(crate) fn bar(self) -> i64 {
        match self {
            Self::Similarity { threshold } => threshold,
            Self::Distance { threshold, absent } => absent - threshold,
        }
    }

    /// The closeness of an edge, unless its weight is out of range.
    #[inline]
    pub(crate) fn closeness(self, weight: f64) -> Option<i64> {
        let weight = billionths(weight)?;
        Some(match self {
            Self::Similarity { .. } => weight,
            Self::Distance { absent, .. } => absent - weight,
        })
    }

    /// The threshold as the user gave it.
    pub(crate) fn threshold(self) -> f64 {
        let (Self::Similarity { threshold } | Self::Distance { threshold, .. }) = self;
        threshold as f64 / UNIT
    }

    /// What a pair with no edge counts as.
    pub(crate) fn absent(self) -> f64 {
        match self {
            Self::Similarity { .. } => 0.0,
            Self::Distance { absent, .. } => absent as f64 / UNIT,
        }
    }

    pub(crate) fn is_distance(self) -> bool {
        matches!(self, Self::Distance { .. })
    }

    /// The mean weight of so many pairs with this total closeness, to nine decimal places.
    pub(crate) fn mean_weight(self, closeness: i128, pairs: u64) -> f64 {
        let total = match self {
            Self::Similarity { .. } => closeness,
            Self::Distance { absent, .. } => i128::from(absent) * i128::from(pairs) - closeness,
        };
        (total as f64 / pairs as f64).round() / UNIT
    }
}

/// The nearest number of billionths, with halves away from zero, unless `weight` is out of range.
#[inline]
pub(crate) fn billionths(weight: f64) -> Option<i64> {
    // This equals `round`, which is a call into the maths library on older x86 targets.
    const JUST_BELOW_HALF: f64 = 0.5f64.next_down();
    if weight.abs() <= MAX_WEIGHT {
        Some((weight * UNIT + JUST_BELOW_HALF.copysign(weight)) as i64)
    } else {
        None
    }
}

/// The error for an edge whose weight has no closeness.
#[cold]
pub(crate) fn out_of_range(graph: &dyn Graph, [u, v]: [Vertex; 2], weight: f64) -> Error {
    match (label::of(graph, u), label::of(graph, v)) {
        (Ok(first), Ok(second)) => Error::unsupported(format!(
            "the edge {first:?} - {second:?} weighs {weight}, and `average-linkage` takes weights \
             within ±{MAX_WEIGHT}; scale them down"
        )),
        (Err(error), _) | (_, Err(error)) => error.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn billionths_round_as_the_standard_library_does() {
        let halves = (0..2000).map(|count| f64::from(count) * 0.5 / UNIT);
        let large =
            [0.1, 0.3, 4_503_599.627_370_497, 9_007_199.254_740_993, MAX_WEIGHT.next_down()];
        for weight in halves.chain(large) {
            for weight in [weight, -weight, weight.next_up(), weight.next_down()] {
                assert_eq!(billionths(weight), Some((weight * UNIT).round() as i64), "{weight}");
            }
        }
        assert_eq!(billionths(f64::NAN), None);
    }
}
