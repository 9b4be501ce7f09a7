//! Ranking and sorting items.

use std::cmp::Ordering;

use lca_ordering::Order;

use super::Probe;
use crate::model::item::ends;
use crate::{Edge, Error, Item, Query, Ranked, Vertex, label};

/// Keys are hashed this many at a time, on the stack.
const CHUNK: usize = 32;

impl Probe<'_> {
    /// The rank of one item.
    ///
    /// # Errors
    ///
    /// If the graph cannot be read, or the budget is spent. An order by weight refuses vertices.
    pub fn rank<I: Item>(&mut self, item: I) -> Result<Ranked<I>, Error> {
        let [u, v] = ends(item);
        let keys = [self.key(u)?, if I::IS_EDGE { self.key(v)? } else { 0 }];
        self.ranked(item, self.level(item, keys), keys)
    }

    #[inline]
    fn level<I: Item>(&self, item: I, keys: [u64; 2]) -> u64 {
        match item.option() {
            Some(option) => self.ranking.pair_level(keys[0], option.into()),
            None if I::IS_EDGE => self.ranking.edge_level(keys[0], keys[1]),
            None => self.ranking.level(keys[0]),
        }
    }

    /// Appends the items to `out` in arrival order.
    ///
    /// # Errors
    ///
    /// As for [`rank`](Self::rank).
    pub fn sort<I: Item>(&mut self, items: &[I], out: &mut Vec<Ranked<I>>) -> Result<(), Error> {
        let start = out.len();
        out.reserve(items.len());
        self.rank_each(items, |_, _, ranked| {
            out.push(ranked);
            Ok(())
        })?;
        self.sort_ranked(&mut out[start..])
    }

    /// Which of two items arrives first.
    ///
    /// # Errors
    ///
    /// If keys collide, and the labels that break the tie cannot be read.
    #[inline]
    pub fn compare<I: Item>(&self, a: Ranked<I>, b: Ranked<I>) -> Result<Ordering, Error> {
        match a.turn().cmp(&b.turn()) {
            Ordering::Equal if a.item != b.item => Ok(self.tie(a.item)?.order(&self.tie(b.item)?)),
            order => Ok(order),
        }
    }

    /// The level of a vertex or edge as a share of all levels: a [`Step::level`].
    ///
    /// [`Step::level`]: crate::Step::level
    ///
    /// # Errors
    ///
    /// If a key cannot be read.
    pub fn level_share(&self, subject: Query) -> Result<f64, Error> {
        match subject {
            Query::Vertex(v) => self.share_of(v),
            Query::Edge(u, v) => self.share_of(Edge::new(u, v)),
        }
    }

    pub(crate) fn share_of(&self, item: impl Item) -> Result<f64, Error> {
        let [u, v] = ends(item);
        let level = self.level(item, [self.key(u)?, self.key(v)?]);
        Ok(level as f64 / (1u128 << self.ranking.level_bits()) as f64)
    }

    /// A one-word prefix of the rank that holds no key.
    #[inline]
    pub(crate) fn mark<I: Item>(&self, ranked: Ranked<I>) -> u64 {
        let rank = ranked.rank;
        if I::IS_EDGE { self.ranking.edge_mark(rank) } else { self.ranking.vertex_mark(rank) }
    }

    /// Calls `visit` with the position and rank of each item.
    pub(crate) fn rank_each<I: Item>(
        &mut self,
        items: &[I],
        mut visit: impl FnMut(&mut Self, usize, Ranked<I>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        for (number, chunk) in items.chunks(CHUNK).enumerate() {
            // The keys of the first ends, and those of the second ends if the items are edges.
            let mut keys = [[0; CHUNK]; 2];
            for (end, keys) in keys.iter_mut().enumerate().take(1 + usize::from(I::IS_EDGE)) {
                for (key, &item) in keys.iter_mut().zip(chunk) {
                    *key = ends(item)[end];
                }
                self.graph.keys(&mut keys[..chunk.len()])?;
            }
            // The hash turns keys into levels in place, so it works on a copy.
            let [mut levels, mut second] = keys;
            if I::IS_EDGE {
                self.ranking.edge_levels(&mut levels[..chunk.len()], &mut second[..chunk.len()]);
            } else if chunk[0].option().is_some() {
                let options = chunk.iter().map(|item| item.option().unwrap_or(0));
                for (slot, option) in second.iter_mut().zip(options) {
                    *slot = option.into();
                }
                self.ranking.pair_levels(&mut levels[..chunk.len()], &mut second[..chunk.len()]);
            } else {
                self.ranking.levels(&mut levels[..chunk.len()]);
            }
            for (i, &item) in chunk.iter().enumerate() {
                let ranked = self.ranked(item, levels[i], [keys[0][i], keys[1][i]])?;
                visit(self, number * CHUNK + i, ranked)?;
            }
        }
        Ok(())
    }

    /// Sorts by rank, and then each run of equal ranks by label.
    pub(crate) fn sort_ranked<I: Item>(&self, items: &mut [Ranked<I>]) -> Result<(), Error> {
        items.sort_unstable_by_key(Ranked::turn);
        for tied in items.chunk_by_mut(|a, b| a.turn() == b.turn()).filter(|run| run.len() > 1) {
            let ties = tied.iter().map(|ranked| self.tie(ranked.item));
            let mut ties = ties.collect::<Result<Vec<_>, _>>()?;
            ties.sort_by(Tie::order);
            for (ranked, tie) in tied.iter_mut().zip(ties) {
                ranked.item = tie.item;
            }
        }
        Ok(())
    }

    /// Makes the rank from the level and the keys, reading a degree or a weight if the order needs one.
    #[inline(always)]
    fn ranked<I: Item>(&mut self, item: I, level: u64, keys: [u64; 2]) -> Result<Ranked<I>, Error> {
        let [u, v] = ends(item);
        let ranking = self.ranking;
        let rank = match (I::IS_EDGE, ranking.order().is_by_weight()) {
            (false, false) => ranking.vertex_rank(level, keys[0], self.weight(u)?),
            (true, false) => ranking.edge_rank(level, keys, [self.weight(u)?, self.weight(v)?]),
            (true, true) => {
                ranking.weighted_edge_rank(level, keys, self.edge_weight(Edge::new(u, v))?)
            }
            (false, true) if ranking.tilt().is_some() => ranking.vertex_rank(level, keys[0], 0),
            (false, true) => return Err(Error::unsupported("only edges can arrive by weight")),
        };
        if ranking.tilt().is_none() {
            return Ok(Ranked { item, rank });
        }
        let degree = self.degree(u)?.min(if I::IS_EDGE { self.degree(v)? } else { u64::MAX });
        Ok(Ranked { item, rank: ranking.tilt_rank(rank, I::IS_EDGE, degree) })
    }

    /// What comes before the level of `v` in this order: its degree, its priority, or nothing.
    #[inline]
    fn weight(&mut self, v: Vertex) -> Result<u64, Error> {
        match self.ranking.order() {
            Order::Degree => self.degree(v),
            Order::Priority(priorities) => Ok(priorities.weight(v)),
            _ => Ok(0),
        }
    }

    #[cold]
    fn tie<I: Item>(&self, item: I) -> Result<Tie<I>, Error> {
        let [u, v] = ends(item);
        let mut labels = [label::of(self.graph, u)?, label::of(self.graph, v)?];
        labels.sort_by(|a, b| label::natural_order(a, b));
        Ok(Tie { labels, item })
    }
}

/// What orders items whose keys collide.
struct Tie<I> {
    labels: [String; 2],
    item: I,
}

impl<I: Item> Tie<I> {
    /// Handles decide only in a damaged graph that repeats a label, and keep the order total there.
    fn order(&self, other: &Self) -> Ordering {
        let by_label = |end: usize| label::natural_order(&self.labels[end], &other.labels[end]);
        by_label(0).then_with(|| by_label(1)).then(self.item.cmp(&other.item))
    }
}
