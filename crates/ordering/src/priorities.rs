//! The user's priorities, which come before levels in a rank.
//!
//! A priority is a floating-point number. Ranks hold it as its *weight*: an integer that sorts the
//! same way.

use std::cmp::Reverse;
use std::sync::Arc;

use hashbrown::HashMap;

use crate::Error;

/// So many of the most frequent priorities get a band of their own in a [`Scale`]. It is small,
/// because edges need a band for each sum of two.
const MAX_COMMON: usize = 10;
/// The sum of two computed priorities stays finite.
const MAX_COMPUTED: f64 = 1e300;
const FILTER_SLOTS: usize = 1 << 12;

/// A finite number for some vertices; the others have 0, or another default.
#[derive(Clone, Debug)]
pub struct Priorities(Arc<PriorityTable>);

#[derive(Debug)]
struct PriorityTable {
    /// The weight of each listed vertex.
    weights: HashMap<u64, u64>,
    /// What gives each priority, if they are not listed.
    function: Option<PriorityFunction>,
    /// The weight of a vertex that is not listed.
    default: u64,
    /// Whether any listed vertex falls in each slot. It spares most look-ups where few are listed.
    filter: [bool; FILTER_SLOTS],
    vertex_scale: Scale,
    edge_scale: Scale,
}

struct PriorityFunction(Arc<dyn Fn(u64) -> f64 + Send + Sync>);

impl std::fmt::Debug for PriorityFunction {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("PriorityFunction")
    }
}

impl Priorities {
    /// Priorities that a function of the vertex's handle gives, for a graph too large to list them.
    ///
    /// It must always give the same number for a vertex. One beyond 1e300 or -1e300 counts as that
    /// bound, and NaN arrives last.
    pub fn computed(priority: Arc<dyn Fn(u64) -> f64 + Send + Sync>) -> Self {
        let range = [to_weight(-MAX_COMPUTED), to_weight(MAX_COMPUTED)];
        Self(Arc::new(PriorityTable {
            weights: HashMap::new(),
            function: Some(PriorityFunction(priority)),
            default: ZERO,
            filter: [true; FILTER_SLOTS],
            vertex_scale: Scale::new(vec![ZERO], range),
            edge_scale: Scale::new(vec![ZERO], range.map(|end| priority_sum([end, end]))),
        }))
    }

    /// Whether they are [computed](Self::computed), and so have no rows to [list](Self::iter).
    pub fn is_computed(&self) -> bool {
        self.0.function.is_some()
    }

    /// Collects `(vertex handle, priority)` pairs. The last of a repeated vertex counts.
    ///
    /// # Errors
    ///
    /// [`Error::Priority`] if a priority is infinite or not a number.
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
        let mut weights = HashMap::new();
        for (vertex, priority) in pairs {
            if !priority.is_finite() {
                return Err(Error::Priority(priority));
            }
            weights.insert(vertex, to_weight(priority));
        }
        Ok(Self::of(weights, to_weight(default)))
    }

    fn of(weights: HashMap<u64, u64>, default: u64) -> Self {
        // All unlisted vertices have the default, so that counts as the most frequent. So does 0,
        // which always has a band.
        let mut counts =
            HashMap::<u64, usize>::from_iter([(ZERO, usize::MAX), (default, usize::MAX)]);
        let mut least = ZERO.min(default);
        let mut greatest = ZERO.max(default);
        for &weight in weights.values().filter(|&&weight| weight != ZERO && weight != default) {
            *counts.entry(weight).or_default() += 1;
            least = least.min(weight);
            greatest = greatest.max(weight);
        }
        let mut by_frequency = Vec::from_iter(counts);
        by_frequency.sort_unstable_by_key(|&(weight, count)| (Reverse(count), weight));
        let common: Vec<_> =
            by_frequency.iter().take(MAX_COMMON).map(|&(weight, _)| weight).collect();

        let sums = common.iter().flat_map(|&a| common.iter().map(move |&b| priority_sum([a, b])));
        let range_of_sums = [priority_sum([least, least]), priority_sum([greatest, greatest])];
        let edge_scale = Scale::new(sums.collect(), range_of_sums);
        let vertex_scale = Scale::new(common, [least, greatest]);

        let mut filter = [false; FILTER_SLOTS];
        for &vertex in weights.keys() {
            filter[filter_place(vertex)] = true;
        }
        Self(Arc::new(PriorityTable {
            weights,
            function: None,
            default,
            filter,
            vertex_scale,
            edge_scale,
        }))
    }

    #[inline]
    fn scale(&self, is_edge: bool) -> &Scale {
        if is_edge { &self.0.edge_scale } else { &self.0.vertex_scale }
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
        if let Some(PriorityFunction(priority)) = &self.0.function {
            // `min` turns NaN into the bound, which `clamp` would not.
            return to_weight(f64::max(priority(vertex).min(MAX_COMPUTED), -MAX_COMPUTED));
        }
        self.0.weights.get(&vertex).copied().unwrap_or(self.0.default)
    }

    /// Replaces the level of each of `vertices` by its [mark](crate::Ranking::vertex_mark).
    ///
    /// If `edges_at` is a vertex, the levels are those of the edges from it to each of `vertices`,
    /// and become the marks of those edges.
    #[inline]
    pub fn marks(
        &self,
        level_bits: u32,
        edges_at: Option<u64>,
        vertices: impl Iterator<Item = u64>,
        levels: &mut [u64],
    ) {
        let own = edges_at.map_or(ZERO, |v| self.weight(v));
        let scale = self.scale(edges_at.is_some());
        for (level, v) in levels.iter_mut().zip(vertices) {
            let weight = match self.weight(v) {
                ZERO => own,
                weight => priority_sum([own, weight]),
            };
            let level_at_top = level.unbounded_shl(u64::BITS.saturating_sub(level_bits));
            *level = scale.mark(weight, level_at_top);
        }
    }

    /// The mark of a vertex or an edge with this weight, and this level in the top bits of a word.
    #[inline]
    pub(crate) fn mark(&self, is_edge: bool, weight: u64, level: u64) -> u64 {
        self.scale(is_edge).mark(weight, level)
    }
}

#[inline]
fn filter_place(vertex: u64) -> usize {
    vertex as usize % FILTER_SLOTS
}

impl Default for Priorities {
    fn default() -> Self {
        Self::of(HashMap::new(), ZERO)
    }
}

/// Packs a weight and a level into one word, a mark, without ever reversing their order.
///
/// The weight alone would fill the word, and vertices of equal priority would all tie. So the top
/// bits of a mark name a *band*, and bands alternate. An even band is for one common weight, and
/// within it marks go by level. An odd band is for the gap between two common weights, and within
/// it marks go by weight. So even the first bits of two marks seldom tie, whether priorities repeat
/// or not.
#[derive(Debug)]
struct Scale {
    /// The common weights, and the least and the greatest, in ascending order.
    common: Vec<u64>,
    /// The bits of a mark that name its band.
    band_bits: u32,
    /// The band of priority 0, which most vertices have.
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
        (band << (u64::BITS - self.band_bits)) | (within >> self.band_bits)
    }

    /// The band of a weight, and a word whose top bits give the place within it.
    fn band(&self, weight: u64, level: u64) -> (u64, u64) {
        match self.common.binary_search(&weight) {
            Ok(at) => (2 * at as u64, level),
            Err(0) => (0, 0),
            Err(at) => {
                let low = self.common[at - 1];
                let high = *self.common.get(at).unwrap_or(&u64::MAX);
                // The shift stretches the gap over the whole word.
                (2 * at as u64 - 1, (weight - low) << (high - low).leading_zeros())
            }
        }
    }
}

const SIGN: u64 = 1 << 63;
/// The weight of the number 0.
const ZERO: u64 = SIGN;

/// Maps numbers to integers in the same order: the bits of a positive number already sort, and
/// those of a negative one sort backwards. Adding zero turns -0 into 0.
#[inline]
pub(crate) fn to_weight(number: f64) -> u64 {
    let bits = (number + 0.0).to_bits();
    if bits & SIGN == 0 { bits | SIGN } else { !bits }
}

#[inline]
fn from_weight(weight: u64) -> f64 {
    f64::from_bits(if weight & SIGN == 0 { !weight } else { weight ^ SIGN })
}

/// The weight of an edge, from those of its ends. It is one IEEE addition, which is commutative and
/// the same on every CPU.
#[inline]
pub(crate) fn priority_sum([a, b]: [u64; 2]) -> u64 {
    to_weight(from_weight(a) + from_weight(b))
}
