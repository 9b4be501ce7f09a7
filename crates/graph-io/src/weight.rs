//! What a weight is, and what becomes of an edge that is given more than once.

use std::fmt;
use std::str::FromStr;

use crate::Error;

/// Which weight an edge keeps when it is given more than once, in either direction.
/// Parses from `max` or `min`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Merge {
    /// The greatest.
    #[default]
    Max,
    /// The least.
    Min,
}

impl Merge {
    /// The one of two weights that is kept.
    #[inline]
    pub fn of(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Max => a.max(b),
            Self::Min => a.min(b),
        }
    }
}

impl fmt::Display for Merge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Max => "max",
            Self::Min => "min",
        })
    }
}

impl FromStr for Merge {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let found =
            [Self::Max, Self::Min].into_iter().find(|m| text.eq_ignore_ascii_case(&m.to_string()));
        found.ok_or_else(|| {
            Error::InvalidOption(format!("unknown way to merge {text:?}; use max or min"))
        })
    }
}

/// A single-precision weight as the number that its shortest decimal text spells, so that it
/// compares with a threshold as it would after being written to a text file.
///
/// ```
/// assert_eq!(lca_graph_io::widen(0.9), 0.9);
/// assert!(f64::from(0.9f32) < 0.9);
/// ```
pub fn widen(single: f32) -> f64 {
    use std::io::Write;
    let mut text = std::io::Cursor::new([0; 24]);
    let written = write!(text, "{single:e}").ok().map(|()| text.position() as usize);
    let text = written.and_then(|length| str::from_utf8(&text.get_ref()[..length]).ok());
    text.and_then(|text| text.parse().ok()).unwrap_or(single.into())
}

/// The weight, if it is finite. Zero has one sign, so that equal graphs have equal bytes.
#[inline]
pub(crate) fn checked(weight: f64) -> Option<f64> {
    weight.is_finite().then_some(weight + 0.0)
}

/// How the edges of a file become those of a graph: repeats are merged, and then thresholds apply.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Weighing {
    pub(crate) merge: Merge,
    pub(crate) min: f64,
    pub(crate) max: f64,
}

impl Default for Weighing {
    fn default() -> Self {
        Self { merge: Merge::Max, min: f64::NEG_INFINITY, max: f64::INFINITY }
    }
}

impl Weighing {
    pub(crate) fn cuts(&self) -> bool {
        self.min > f64::NEG_INFINITY || self.max < f64::INFINITY
    }

    #[inline]
    pub(crate) fn keeps(&self, weight: f64) -> bool {
        (self.min..=self.max).contains(&weight)
    }
}
