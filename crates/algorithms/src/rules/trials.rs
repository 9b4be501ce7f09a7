//! Colouring by random proposals: the greedy independent set of the proposals' conflict graph.
//!
//! In round t an uncoloured item takes a hash of its key and t, its *flip*, and reduces it to one
//! of the colours `0..=top` that it may have. It proposes that colour. Proposals arrive by round
//! and then by rank, and one wins unless a neighbour has won that colour before. As an item of the
//! view, a proposal is [`Phased`], and its phase is its round.

use lca_vicinity::online::arrival_order;
use lca_vicinity::{Error, GraphError, Ranking};

use super::independent::Independent;
use super::palette::Palette;
use crate::plugin::{Answer, Item, Oracle, Phased, Probe, Query, Rule, Setup, View};

/// The view and the rule, which need the same coins.
#[derive(Clone)]
pub(crate) struct Trials<V> {
    pub(crate) view: V,
    coins: Ranking,
    /// Answer with the round of the winning proposal too, from [`ROUND_SHIFT`] up.
    pub(crate) tells_round: bool,
}

/// A colour is bounded by the entries of a few lists, and so stays below this bit.
pub(crate) const ROUND_SHIFT: u32 = 40;

/// A proposal wins with probability 1/(2 top + 2) or more. So it is as good as impossible that an
/// item loses `(top + TOP_MARGIN) * ROUNDS_PER_COLOR` rounds, unless its degree is wrong.
const ROUNDS_PER_COLOR: u64 = 256;
const TOP_MARGIN: u64 = 16;

/// Ones in all bits up to the highest one of `number`.
fn mask(number: u64) -> u64 {
    u64::MAX.unbounded_shr(number.leading_zeros())
}

/// Reduces a flip to a colour in `0..=top`. It keeps as many low bits as `top` has, or one fewer if
/// the result would exceed `top`.
///
/// A remainder would be simpler. But this way a flip can give colour c only if it ends in the bits
/// of c, whatever `top` is. So an inquiry dismisses most neighbours without looking up their
/// degrees.
fn reduce(flip: u64, top: u64) -> u64 {
    let color = flip & mask(top);
    if color <= top { color } else { color & (mask(top) >> 1) }
}

impl<V: Palette> Trials<V> {
    pub(crate) fn new(view: V, setup: &Setup) -> Self {
        Self { view, coins: setup.ranking().auxiliary("proposals"), tells_round: false }
    }

    /// One word that stands for an item in the hash.
    fn identity(&self, probe: &Probe, item: V::Item) -> Result<u64, Error> {
        Ok(match item.subject() {
            Query::Vertex(v) => probe.key(v)?,
            Query::Edge(u, v) => self.coins.edge_level(probe.key(u)?, probe.key(v)?),
        })
    }

    /// The colour that `item` proposes in this round.
    fn proposal(&self, probe: &mut Probe, item: V::Item, round: u32) -> Result<u64, Error> {
        let top = self.view.top(probe, item)?;
        // Without a limit, a damaged graph could keep an item proposing for ever.
        let max_rounds = top.saturating_add(TOP_MARGIN).saturating_mul(ROUNDS_PER_COLOR);
        if u64::from(round) > max_rounds || round == u32::MAX {
            return Err(GraphError::Damaged("its degrees contradict its lists".into()).into());
        }
        let flip = self.coins.pair_level(self.identity(probe, item)?, round.into());
        Ok(reduce(flip, top))
    }

    /// Lets all uncoloured items propose, round after round. `wins` says whether a proposal wins,
    /// and records the colour if it does.
    pub(crate) fn run_rounds(
        &self,
        probe: &mut Probe,
        mut wins: impl FnMut(&mut Probe, V::Item, u64) -> Result<bool, Error>,
    ) -> Result<(), Error> {
        let mut uncolored = arrival_order(probe, &self.view)?;
        let mut round = 0;
        while !uncolored.is_empty() {
            for item in std::mem::take(&mut uncolored) {
                let color = self.proposal(probe, item, round)?;
                if !wins(probe, item, color)? {
                    uncolored.push(item);
                }
            }
            round += 1;
        }
        Ok(())
    }
}

/// A proposal conflicts with its item's own, and with neighbours' proposals of the same colour.
impl<V: Palette> View for Trials<V> {
    type Item = Phased<V::Item>;

    fn neighbors(
        &self,
        probe: &mut Probe,
        of: Self::Item,
        out: &mut Vec<Self::Item>,
    ) -> Result<(), Error> {
        /// So many neighbours' flips are hashed in one vector call.
        const CHUNK: usize = 64;
        let color = self.proposal(probe, of.item, of.phase)?;
        out.extend((0..of.phase).map(|phase| Phased { phase, ..of }));
        let mut rivals = Vec::new();
        self.view.neighbors(probe, of.item, &mut rivals)?;
        for rivals in rivals.chunks(CHUNK) {
            let mut identities = [0; CHUNK];
            for (identity, &rival) in identities.iter_mut().zip(rivals) {
                *identity = self.identity(probe, rival)?;
            }
            for phase in 0..=of.phase {
                let mut flips = identities;
                let mut rounds = [phase.into(); CHUNK];
                self.coins.pair_levels(&mut flips[..rivals.len()], &mut rounds[..rivals.len()]);
                for (&item, flip) in rivals.iter().zip(flips) {
                    if flip & mask(color) == color
                        && reduce(flip, self.view.top(probe, item)?) == color
                    {
                        out.push(Phased { item, phase });
                    }
                }
            }
        }
        Ok(())
    }

    fn describe(
        &self,
        probe: &mut Probe,
        Phased { item, phase }: Self::Item,
    ) -> Result<String, Error> {
        Ok(format!("round {phase}, proposes {}", self.proposal(probe, item, phase)?))
    }
}

impl<V: Palette> Rule<Phased<V::Item>> for Trials<V> {
    type State = bool;

    fn start(&self, probe: &mut Probe, proposal: Phased<V::Item>) -> Result<bool, Error> {
        Independent.start(probe, proposal)
    }

    fn observe(&self, free: &mut bool, rival: Phased<V::Item>, answer: Answer) {
        Independent.observe(free, rival, answer);
    }

    fn finish(
        &self,
        probe: &mut Probe,
        proposal: Phased<V::Item>,
        free: bool,
    ) -> Result<Answer, Error> {
        Independent.finish(probe, proposal, free)
    }

    fn settled(&self, free: &bool) -> bool {
        !free
    }

    fn answer(
        &self,
        probe: &mut Probe,
        query: Query,
        wins: &mut Oracle<Phased<V::Item>>,
    ) -> Result<Answer, Error> {
        let mut proposal = Phased::from_query(query)?;
        while !wins(probe, proposal)?.is_true() {
            proposal.phase += 1;
        }
        let round = if self.tells_round { u64::from(proposal.phase) << ROUND_SHIFT } else { 0 };
        Ok(Answer::Number(round | self.proposal(probe, proposal.item, proposal.phase)?))
    }
}
