//! Colouring under a cap: the greedy independent set of the pairs of a vertex and a colour.
//!
//! A vertex has a pair for each colour of its palette. Two pairs conflict if they have one vertex, or one
//! colour at two neighbours. Pairs arrive in order, and one wins unless an earlier conflicting one did.

use std::collections::HashMap;
use std::sync::Arc;

use lca_vicinity::label;

use super::independent::Independent;
use super::passes::sorted;
use crate::plugin::*;

/// The view and the rule. A vertex with a preset has no pairs.
#[derive(Clone)]
pub(crate) struct Capped {
    pub(crate) colors: u32,
    pub(crate) presets: Arc<HashMap<Vertex, u32>>,
}

impl Capped {
    /// How many colours a vertex chooses from. More than its degree are never all taken.
    pub(crate) fn palette(&self, degree: u64) -> u32 {
        degree.saturating_add(1).min(self.colors.into()) as u32
    }

    fn pairs(&self, probe: &mut Probe, vertex: Vertex) -> Result<Vec<Choice>, InquiryError> {
        let has_preset = self.presets.contains_key(&vertex);
        let palette = if has_preset { 0 } else { self.palette(probe.degree(vertex)?) };
        Ok((0..palette).map(|option| Choice { vertex, option }).collect())
    }

    /// A neighbour of `v` that is preset to `color`.
    fn holder(
        &self,
        probe: &mut Probe,
        v: Vertex,
        color: u32,
    ) -> Result<Option<Vertex>, InquiryError> {
        let mut holder = None;
        if !self.presets.is_empty() {
            probe.for_each_neighbor(v, |u| {
                if holder.is_none() && self.presets.get(&u) == Some(&color) {
                    holder = Some(u);
                }
            })?;
        }
        Ok(holder)
    }

    /// The preset of `v`. The graph may have changed since the presets were found not to clash.
    pub(crate) fn preset(&self, probe: &mut Probe, v: Vertex) -> Result<Option<u32>, InquiryError> {
        let Some(&color) = self.presets.get(&v) else { return Ok(None) };
        match self.holder(probe, v, color)? {
            Some(u) => Err(InquiryError::unsupported(clash(probe.graph(), [v, u], color)?)),
            None => Ok(Some(color)),
        }
    }
}

/// The complaint about two neighbours with one preset.
pub(crate) fn clash(
    graph: &dyn crate::Graph,
    [v, u]: [Vertex; 2],
    color: u32,
) -> Result<String, crate::GraphError> {
    let own = label::of(graph, v)?;
    let other = label::of(graph, u)?;
    Ok(format!("{own:?} and its neighbor {other:?} are both preset to color {color}"))
}

impl View for Capped {
    type Item = Choice;

    /// A neighbour's degree only says which pairs it has, and a change spreads from those.
    fn reach(&self) -> Option<u32> {
        Some(0)
    }

    fn neighbors(
        &self,
        probe: &mut Probe,
        pair: Choice,
        out: &mut Vec<Choice>,
    ) -> Result<(), InquiryError> {
        out.extend(self.pairs(probe, pair.vertex)?.into_iter().filter(|&own| own != pair));
        let mut neighbors = Vec::new();
        probe.neighbors(pair.vertex, &mut neighbors)?;
        for vertex in neighbors.into_iter().filter(|u| !self.presets.contains_key(u)) {
            // A neighbour has a degree of 1 or more, and so two colours unless the cap is 1.
            let has_color = pair.option < 2 || pair.option < self.palette(probe.degree(vertex)?);
            if has_color {
                out.push(Choice { vertex, ..pair });
            }
        }
        Ok(())
    }

    fn items(&self, probe: &mut Probe) -> Result<Vec<Choice>, InquiryError> {
        let mut pairs = Vec::new();
        for v in Vertices.items(probe)? {
            pairs.extend(self.pairs(probe, v)?);
        }
        Ok(pairs)
    }

    fn items_at(
        &self,
        probe: &mut Probe,
        v: Vertex,
        out: &mut Vec<Choice>,
    ) -> Result<(), InquiryError> {
        self.pairs(probe, v).map(|pairs| out.extend(pairs))
    }

    fn describe(&self, probe: &mut Probe, pair: Choice) -> Result<String, InquiryError> {
        let is_held = self.holder(probe, pair.vertex, pair.option)?.is_some();
        let held = if is_held { ", which a neighbor has as its preset" } else { "" };
        Ok(format!("proposes {}{held}", pair.option))
    }
}

impl Rule<Choice> for Capped {
    type State = bool;

    fn reach(&self) -> u32 {
        0
    }

    fn start(&self, probe: &mut Probe, pair: Choice) -> Result<bool, InquiryError> {
        Ok(self.holder(probe, pair.vertex, pair.option)?.is_none())
    }

    fn observe(&self, free: &mut bool, rival: Choice, answer: Answer) {
        Independent.observe(free, rival, answer);
    }

    fn finish(&self, probe: &mut Probe, pair: Choice, free: bool) -> Result<Answer, InquiryError> {
        Independent.finish(probe, pair, free)
    }

    fn settled(&self, free: &bool) -> bool {
        !free
    }

    fn answer(
        &self,
        probe: &mut Probe,
        query: Query,
        wins: &mut Oracle<Choice>,
    ) -> Result<Answer, InquiryError> {
        let v = Vertex::from_query(query)?;
        if let Some(color) = self.preset(probe, v)? {
            return Ok(Answer::Number(color.into()));
        }
        let pairs = self.pairs(probe, v)?;
        for pair in sorted(probe, &pairs)? {
            if wins(probe, pair)?.is_true() {
                return Ok(Answer::Number(pair.option.into()));
            }
        }
        Ok(Answer::None)
    }
}
