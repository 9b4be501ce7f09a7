//! Places every ball against a table of loads. The conflict view is quadratic in a crowded bin.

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
    let (mut loads, mut placed) = (HashMap::<Vertex, u64>::new(), HashMap::new());
    for ball in arrival_order(probe, &Conflicts)? {
        let mut choices = Loads::new();
        probe.for_each_neighbor(ball, |bin| choices.push((bin, *loads.get(&bin).unwrap_or(&0))))?;
        let bin = policy.choose(probe, ball, &choices)?;
        bin.inspect(|&bin| *loads.entry(bin).or_default() += 1);
        placed.insert(ball, as_answer(bin));
    }
    run.collect(probe, |_, query| {
        let v = Vertex::from_query(query)?;
        Ok(placed.get(&v).copied().unwrap_or_else(|| Answer::Number(*loads.get(&v).unwrap_or(&0))))
    })
}
