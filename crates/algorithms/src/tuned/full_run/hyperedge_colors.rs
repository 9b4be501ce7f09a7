//! The full run of `hypergraph-coloring`, as one pass over the balls in arrival order.
//!
//! A hyperedge is a bin, and its vertices are balls. A ball *closes* the bins in which it arrives
//! last, and may not take a colour that all other balls of such a bin have. The rule finds that out
//! by asking those balls. This run keeps, for each bin, the number of balls still to come and
//! whether those so far share a colour. The rule's own [`first_allowed`] then chooses from the same
//! facts.

use lca_vicinity::interrupt;

use super::arrays::Arrays;
use super::arrivals::arrivals;
use crate::Side;
use crate::model::answers::{NOBODY, Values};
use crate::plugin::{Answers, FullRun, InquiryError, Probe};
use crate::rules::hyperedges::{Hyperedges, Tint, first_allowed};

pub(crate) fn solve(
    rule: &Hyperedges,
    probe: &mut Probe,
    run: FullRun,
) -> Result<Answers, InquiryError> {
    let arrays = Arrays::new(probe.graph(), run.threads)?;
    // For each bin, the number of balls that it awaits, and the colours of the others.
    let bin = |v| (arrays.list(v).len() as u32, Tint::Blank);
    let mut bins: Vec<_> = (0..arrays.len as u32).map(bin).collect();
    let mut colors = vec![NOBODY; arrays.len];
    let mut closed = Vec::new();
    for (turn, v) in (0..).zip(arrivals(probe, &arrays, run.threads)?) {
        interrupt::poll_at(turn)?;
        if probe.side(arrays.handle(v))? == Side::Bin {
            continue;
        }
        let own = arrays.list(v).iter().map(|&bin| bins[bin as usize]);
        closed.clear();
        closed.extend(own.filter(|&(awaited, _)| awaited == 1).map(|(_, tint)| tint));
        let color = first_allowed(rule.preferred(arrays.key(v)), &closed);
        colors[v as usize] = color as u32;
        for &bin in arrays.list(v) {
            let (awaited, tint) = &mut bins[bin as usize];
            *awaited = awaited.saturating_sub(1);
            tint.add(color);
        }
    }
    Ok(arrays.answers(Values::Numbers(colors)))
}
