//! One test case, and its text form.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

use super::shapes;

/// A graph on numbered vertices, and a seed that fixes their labels and every option.
///
/// Its text is the seed, and then the edges and lone vertices unless they are the seed's own.
/// For a [placement](crate::Kind::Placement), even vertices are balls and odd ones are bins, and
/// edges within a side are left out.
///
/// ```
/// # use lca_algorithms::verify::Case;
/// assert_eq!("7:0-1,1-2,5".parse(), Ok(Case::new(7, [(1, 0), (1, 2), (5, 5)])));
/// assert_eq!("7".parse(), Ok(Case::random(7)));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Case {
    pub(super) seed: u64,
    /// Ascending, as are the edges and each edge's ends.
    pub(super) vertices: Vec<u32>,
    pub(super) edges: Vec<(u32, u32)>,
}

impl Case {
    /// The graph with these edges. A self loop adds only its vertex.
    pub fn new(seed: u64, edges: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let pairs: BTreeSet<_> = edges.into_iter().map(|(u, v)| (u.min(v), u.max(v))).collect();
        let vertices: BTreeSet<_> = pairs.iter().flat_map(|&(u, v)| [u, v]).collect();
        let edges = pairs.into_iter().filter(|(u, v)| u != v).collect();
        Self { seed, vertices: vertices.into_iter().collect(), edges }
    }

    /// A graph drawn from the seed. Which one may change between releases.
    pub fn random(seed: u64) -> Self {
        Self::new(seed, shapes::draw(seed))
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.vertices.len()
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const WORTH_READING: usize = 32;
        if self.edges.len() > WORTH_READING && *self == Self::random(self.seed) {
            return write!(f, "{}", self.seed);
        }
        let ends: BTreeSet<_> = self.edges.iter().flat_map(|&(u, v)| [u, v]).collect();
        let lone = self.vertices.iter().filter(|v| !ends.contains(v)).map(u32::to_string);
        let parts: Vec<_> =
            self.edges.iter().map(|(u, v)| format!("{u}-{v}")).chain(lone).collect();
        write!(f, "{}:{}", self.seed, parts.join(","))
    }
}

/// The text is no [`Case`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a number; a case looks like `7` or `7:0-1,1-2,5`")]
pub struct ParseCaseError(String);

impl FromStr for Case {
    type Err = ParseCaseError;

    fn from_str(text: &str) -> Result<Self, ParseCaseError> {
        fn number<T: FromStr>(text: &str) -> Result<T, ParseCaseError> {
            text.parse().map_err(|_| ParseCaseError(text.into()))
        }
        let Some((seed, parts)) = text.split_once(':') else {
            return number(text).map(Self::random);
        };
        let edges = parts.split_terminator(',').map(|part| {
            let (u, v) = part.split_once('-').unwrap_or((part, part));
            Ok((number(u)?, number(v)?))
        });
        Ok(Self::new(number(seed)?, edges.collect::<Result<Vec<_>, _>>()?))
    }
}
