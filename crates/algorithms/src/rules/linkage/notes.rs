//! What a user should hear about the threshold and about sources.

use lca_vicinity::label;

use super::restrictions::source_of;
use super::scale::Scale;
use crate::solution::notes::Spell;
use crate::{Graph, GraphError, Weights};

/// Opening a store must stay instant, so no more weights or labels than these are looked at.
const WEIGHTS_SEEN: usize = 1 << 20;
const LABELS_SEEN: u64 = 16;

pub(crate) fn default_threshold(scale: Scale, spell: Spell) -> String {
    format!(
        "clusters merge while their mean weight is above {}, the default threshold; {} sets it, \
         where {} only drops pairs",
        scale.threshold(),
        spell("threshold", "X"),
        spell("min-weight", "X"),
    )
}

/// A threshold that every weight passes, or none does, may be a fraction against percentages.
pub(crate) fn threshold_outside_weights(scale: Scale, graph: &dyn Graph) -> Option<String> {
    let all = graph.weights().and_then(Weights::array)?;
    let seen = &all[..all.len().min(WEIGHTS_SEEN)];
    let threshold = scale.threshold();
    let passes = |weight: f64| match scale {
        Scale::Similarity { .. } => weight > threshold,
        Scale::Distance { .. } => weight < threshold,
    };
    let all_pass = passes(*seen.first()?);
    if seen.iter().any(|&weight| passes(weight) != all_pass) {
        return None;
    }
    let least = seen.iter().copied().fold(f64::INFINITY, f64::min);
    let most = seen.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    // Scores are often cut before they are saved. Within one scale, a lower threshold is then meant.
    let is_one_scale = (threshold <= 1.0) == (most <= 1.0);
    if all_pass && is_one_scale {
        return None;
    }
    let weights = match seen.len() < all.len() {
        true => format!("the first {} weights", seen.len()),
        false => "the weights".into(),
    };
    let outcome = if all_pass { "every one passes it" } else { "none passes it" };
    Some(format!(
        "the threshold is {threshold}, but {weights} are from {least} to {most}, so {outcome}; \
         are they on the same scale?"
    ))
}

/// A note if no label in a sample has a source.
pub(crate) fn no_sources(graph: &dyn Graph, spell: Spell) -> Result<Option<String>, GraphError> {
    // Listing a live table would read it whole.
    let is_live = graph.snapshot()?.is_some();
    let Some(list) = graph.vertex_list().filter(|_| !is_live) else { return Ok(None) };
    let count = list.vertex_count()?;
    let mut example = None;
    for index in
        (0..count).step_by(count.div_ceil(LABELS_SEEN).try_into().unwrap_or(usize::MAX).max(1))
    {
        let text = label::of(graph, list.vertex_at(index)?)?;
        if source_of(&text).is_some() {
            return Ok(None);
        }
        example.get_or_insert(text);
    }
    let columns = spell("columns", "SOURCE_L+ID_L,SOURCE_R+ID_R");
    Ok(example.map(|text| {
        format!(
            "labels such as {text:?} name no source, so one record for each source restricts \
             nothing; a source is the label up to its first colon, as {columns} writes it"
        )
    }))
}
