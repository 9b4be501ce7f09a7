//! Numbers that come before levels, and how a mark holds both.

use std::sync::Arc;

use hashbrown::HashMap;

use crate::Error;

/// So many priorities get room for levels in their marks. Edges have more sums than that.
const COMMON: usize = 10;
const FILTER: usize = 1 << 12;

/// A finite number for some vertices; the others have 0, or another default.
#[derive(Clone, Debug)]
pub struct Priorities(Arc<Table>);

#[derive(Debug)]
struct Table {
    weights: HashMap<u64, u64>,
    /// The weight of a vertex that is not listed.
    default: u64,
    /// Spares most look-ups where few vertices are listed.
    filter: [bool; FILTER],
    /// For vertices, and for edges.
    scales: [Scale; 2],
}

impl Priorities {
    /// Collects `(vertex handle, priority)` pairs. The last of a repeated vertex counts.
    pub fn new(pairs: impl IntoIterator<Item = (u64, f64)>) -> Result<Self, Error> {
        Self::with_default(pairs, 0.0)
    }

    /// Like [`new`](Self::new), with the priority of the vertices that are not listed.
    ///
    /// # Errors
    ///
    /// [`Error::Priority`] if a number is not finite.
    pub fn with_default(
        pairs: impl IntoIterator<Item = (u64, f64)>,
        default: f64,
    ) -> Result<Self, Error> {
        if !default.is_finite() {
            return Err(Error::Priority(default));
        }
        let finite = |(v, x): (u64, f64)| {
            x.is_finite().then_some((v, to_weight(x))).ok_or(Error::Priority(x))
        };
        Ok(Self::of(pairs.into_iter().map(finite).collect::<Result<_, _>>()?, to_weight(default)))
    }

    fn of(weights: HashMap<u64, u64>, default: u64) -> Self {
        let mut counts =
            HashMap::<u64, usize>::from_iter([(ZERO, usize::MAX), (default, usize::MAX)]);
        for &weight in weights.values().filter(|&&weight| weight != ZERO && weight != default) {
            *counts.entry(weight).or_default() += 1;
        }
        let range = counts.keys().fold([ZERO; 2], |[low, high], &x| [low.min(x), high.max(x)]);
        let mut counts = Vec::from_iter(counts.into_iter().map(|(x, count)| (!count, x)));
        counts.sort_unstable();
        let common: Vec<_> = counts.iter().take(COMMON).map(|&(_, x)| x).collect();
        let sums = common.iter().flat_map(|&a| common.iter().map(move |&b| priority_sum([a, b])));
        let edges = Scale::new(sums.collect(), range.map(|x| priority_sum([x, x])));
        let mut filter = [false; FILTER];
        weights.keys().for_each(|&v| filter[filter_place(v)] = true);
        Self(Arc::new(Table {
            weights,
            default,
            filter,
            scales: [Scale::new(common, range), edges],
        }))
    }

    /// The listed vertices with their priorities, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = (u64, f64)> {
        self.0.weights.iter().map(|(&v, &weight)| (v, from_weight(weight)))
    }

    /// The priority of a vertex.
    pub fn get(&self, vertex: u64) -> f64 {
        from_weight(self.weight(vertex))
    }

    /// The priority of a vertex, as the weight that ranks are built from.
    #[inline]
    pub fn weight(&self, vertex: u64) -> u64 {
        if !self.0.filter[filter_place(vertex)] {
            return self.0.default;
        }
        self.0.weights.get(&vertex).copied().unwrap_or(self.0.default)
    }

    /// Replaces the level of each vertex by its [mark](crate::Ranking::vertex_mark); or, given
    /// `edges_at`, the level of the edge from there to each vertex by that edge's.
    #[inline]
    pub fn marks(
        &self,
        level_bits: u32,
        edges_at: Option<u64>,
        vertices: impl Iterator<Item = u64>,
        levels: &mut [u64],
    ) {
        let (own, scale) = (
            edges_at.map_or(ZERO, |v| self.weight(v)),
            &self.0.scales[usize::from(edges_at.is_some())],
        );
        for (level, v) in levels.iter_mut().zip(vertices) {
            let weight = match self.weight(v) {
                ZERO => own,
                weight => priority_sum([own, weight]),
            };
            *level = scale.mark(weight, level.unbounded_shl(u64::BITS.saturating_sub(level_bits)));
        }
    }

    /// The mark of a vertex or an edge with this weight, and this level in the top bits of a word.
    #[inline]
    pub(crate) fn mark(&self, is_edge: bool, weight: u64, level: u64) -> u64 {
        self.0.scales[usize::from(is_edge)].mark(weight, level)
    }
}

#[inline]
fn filter_place(vertex: u64) -> usize {
    vertex as usize % FILTER
}

impl Default for Priorities {
    fn default() -> Self {
        Self::of(HashMap::new(), ZERO)
    }
}

/// Cuts the marks into bands: one for each common weight, where levels decide, and one for each gap
/// between them, where weights do. So a mark's first bits seldom tie, even if most priorities do.
#[derive(Debug)]
struct Scale {
    /// Ascending, from the least weight to the greatest.
    common: Vec<u64>,
    band_bits: u32,
    zero_band: u64,
}

impl Scale {
    fn new(mut common: Vec<u64>, range: [u64; 2]) -> Self {
        common.extend(range);
        common.sort_unstable();
        common.dedup();
        let zero_band = 2 * common.partition_point(|&x| x < ZERO) as u64;
        Self { band_bits: (2 * common.len()).next_power_of_two().ilog2(), zero_band, common }
    }

    #[inline]
    fn mark(&self, weight: u64, level: u64) -> u64 {
        let (band, within) =
            if weight == ZERO { (self.zero_band, level) } else { self.band(weight, level) };
        band << (u64::BITS - self.band_bits) | within >> self.band_bits
    }

    fn band(&self, weight: u64, level: u64) -> (u64, u64) {
        match self.common.binary_search(&weight) {
            Ok(at) => (2 * at as u64, level),
            Err(0) => (0, 0),
            Err(at) => {
                let (low, high) = (self.common[at - 1], *self.common.get(at).unwrap_or(&u64::MAX));
                (2 * at as u64 - 1, (weight - low) << (high - low).leading_zeros())
            }
        }
    }
}

const SIGN: u64 = 1 << 63;
/// The weight of the number 0.
const ZERO: u64 = SIGN;

/// Maps numbers to integers in the same order; adding zero turns -0 into 0.
#[inline]
pub(crate) fn to_weight(number: f64) -> u64 {
    let bits = (number + 0.0).to_bits();
    if bits & SIGN == 0 { bits | SIGN } else { !bits }
}

#[inline]
fn from_weight(weight: u64) -> f64 {
    f64::from_bits(if weight & SIGN == 0 { !weight } else { weight ^ SIGN })
}

/// One IEEE addition, which is commutative and the same on every CPU.
#[inline]
pub(crate) fn priority_sum([a, b]: [u64; 2]) -> u64 {
    to_weight(from_weight(a) + from_weight(b))
}
