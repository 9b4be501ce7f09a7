//! The lasting ids of `sync`, against their definition applied to whole tables.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};
use lca_algorithms::label::natural_order;

type Members = BTreeSet<String>;
/// The columns `event`, `id` and `other`.
type Event = (String, i64, Option<i64>);

/// The clusters after the last batch.
#[derive(Default)]
pub struct History {
    clusters: BTreeMap<i64, Members>,
    last_id: i64,
}

impl History {
    /// Checks the ids in the table `t` and the events since the last call, which it then deletes.
    pub fn check(&mut self, db: &rusqlite::Connection) -> Result<()> {
        let mut by_name = BTreeMap::<String, Members>::new();
        let mut by_id = BTreeMap::<i64, Members>::new();
        let mut rows = db.prepare("SELECT vertex, answer, id FROM t")?;
        for row in rows.query_map([], |row| <(String, String, i64)>::try_from(row))? {
            let (vertex, name, id) = row?;
            by_name.entry(name).or_default().insert(vertex.clone());
            by_id.entry(id).or_default().insert(vertex);
        }
        let mut events = db.prepare("DELETE FROM t_events RETURNING event, id, other")?;
        let events: BTreeSet<Event> =
            events.query_map([], |row| Event::try_from(row))?.collect::<Result<_, _>>()?;

        let expected = self.advance(by_name.into_values().collect());
        ensure!(by_id == self.clusters, "the ids are {by_id:?}, not {:?}", self.clusters);
        ensure!(events == expected, "the events are {events:?}, not {expected:?}");
        Ok(())
    }

    fn advance(&mut self, mut new: Vec<Members>) -> BTreeSet<Event> {
        let least = |members: &Members| members.iter().min_by(|a, b| natural_order(a, b)).cloned();
        new.sort_by(|a, b| {
            natural_order(&least(a).unwrap_or_default(), &least(b).unwrap_or_default())
        });
        let old = std::mem::take(&mut self.clusters);
        let shared = |id: i64, at: usize| old[&id].intersection(&new[at]).count();
        let heir = |id: i64| first_greatest(0..new.len(), |at| shared(id, at));

        let mut events = BTreeSet::new();
        let mut ids = Vec::new();
        for at in 0..new.len() {
            let offered = old.keys().copied().filter(|&id| heir(id) == Some(at));
            if let Some(id) = first_greatest(offered, |id| shared(id, at)) {
                ids.push(id);
                continue;
            }
            self.last_id += 1;
            ids.push(self.last_id);
            let origin = first_greatest(old.keys().copied(), |id| shared(id, at));
            let event = if origin.is_some() { "split" } else { "created" };
            events.insert((event.into(), self.last_id, origin));
        }
        for &id in old.keys().filter(|id| !ids.contains(id)) {
            let into = heir(id).map(|at| ids[at]);
            events.insert((if into.is_some() { "merged" } else { "removed" }.into(), id, into));
        }
        self.clusters = ids.into_iter().zip(new).collect();
        events
    }
}

/// The first of the items with the greatest count, unless that is 0.
fn first_greatest<T: Copy>(
    items: impl Iterator<Item = T>,
    count: impl Fn(T) -> usize,
) -> Option<T> {
    let mut best = None;
    for item in items {
        if count(item) > best.map_or(0, &count) {
            best = Some(item);
        }
    }
    best
}
