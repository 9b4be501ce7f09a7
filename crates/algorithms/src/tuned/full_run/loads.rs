//! The full run of `balance` and its variants.
//!
//! The rule counts a bin's load by going through the earlier balls that share it, which is
//! quadratic in a crowded bin. This run takes the balls in arrival order and keeps each bin's load
//! in a table. The rule's own [`Policy`] then chooses from the same loads.

use hashbrown::HashMap;
use lca_vicinity::Error;
use lca_vicinity::online::arrival_order;

use crate::plugin::{Answer, Answers, Conflicts, FullRun, Item, Probe, Vertex};
use crate::rules::placement::{Loads, Policy, as_answer};

pub(crate) fn place_all(
    policy: &Policy,
    probe: &mut Probe,
    run: FullRun,
) -> Result<Answers, Error> {
    let mut loads = HashMap::<Vertex, u64>::new();
    let mut placed = HashMap::new();
    for ball in arrival_order(probe, &Conflicts)? {
        let mut choices = Loads::new();
        probe.for_each_neighbor(ball, |bin| choices.push((bin, *loads.get(&bin).unwrap_or(&0))))?;
        let bin = policy.choose(probe, ball, &choices)?;
        if let Some(bin) = bin {
            *loads.entry(bin).or_default() += 1;
        }
        placed.insert(ball, as_answer(bin));
    }
    run.collect(probe, |_, query| {
        let v = Vertex::from_query(query)?;
        Ok(match placed.get(&v) {
            Some(&bin) => bin,
            None => Answer::Number(loads.get(&v).copied().unwrap_or(0)),
        })
    })
}
