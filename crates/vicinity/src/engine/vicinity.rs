//! The sets that bound an inquiry's work. Each is returned in the order of discovery.

use hashbrown::HashSet;

use crate::view::Vertices;
use crate::{Error, Item, Probe, Ranked, Vertex, View};

/// The relevant vicinity: `root`, and all that can be reached from it by steps to earlier items.
/// No answer at `root` depends on anything else.
///
/// # Errors
///
/// If the graph cannot be read, or the budget is spent.
pub fn relevant<V: View>(
    probe: &mut Probe,
    view: &V,
    root: V::Item,
) -> Result<Vec<V::Item>, Error> {
    closure(probe, view, &[root], |probe, from, to| Ok(probe.compare(to, from)?.is_lt()))
}

/// The containing vicinity: the relevant vicinity if every tie in level went the worst way.
///
/// Under the random order it is the [`levelhood`] of `root` at its own level, then the levelhood
/// of that at each lower level in turn.
///
/// # Errors
///
/// If the graph cannot be read, or the budget is spent.
pub fn containing<V: View>(
    probe: &mut Probe,
    view: &V,
    root: V::Item,
) -> Result<Vec<V::Item>, Error> {
    closure(probe, view, &[root], |probe, from, to| {
        Ok((to.item.phase(), probe.mark(to)) <= (from.item.phase(), probe.mark(from)))
    })
}

/// The levelhood of `set`: it, and all that can be reached from it through vertices of `level`.
///
/// # Errors
///
/// If the graph cannot be read, or the budget is spent.
pub fn levelhood(probe: &mut Probe, set: &[Vertex], level: u64) -> Result<Vec<Vertex>, Error> {
    closure(probe, &Vertices, set, |probe, _, to| {
        Ok(probe.ranking().level(probe.key(to.item)?) == level)
    })
}

/// `roots`, and all that can be reached from them by steps that `may_step` allows.
fn closure<V: View>(
    probe: &mut Probe,
    view: &V,
    roots: &[V::Item],
    may_step: impl Fn(&Probe, Ranked<V::Item>, Ranked<V::Item>) -> Result<bool, Error>,
) -> Result<Vec<V::Item>, Error> {
    let mut seen = HashSet::new();
    let mut found = Vec::new();
    let mut list = Vec::new();
    for &root in roots.iter().filter(|&&root| seen.insert(root)) {
        found.push(probe.rank(root)?);
    }
    let mut opened = 0;
    while let Some(&from) = found.get(opened) {
        opened += 1;
        list.clear();
        view.neighbors(probe, from.item, &mut list)?;
        probe.rank_each(&list, |probe, _, to| {
            if may_step(probe, from, to)? && seen.insert(to.item) {
                found.push(to);
            }
            Ok(())
        })?;
    }
    Ok(found.into_iter().map(|ranked| ranked.item).collect())
}
