//! Full colouring runs that never list an item's neighbours in the view, which is quadratic at a
//! hub.
//!
//! Instead, a coloured item *claims* its colour at some vertices, and an item that wants a colour
//! *watches* some vertices; see [`Palette`]. Two items are neighbours exactly when one watches a
//! vertex at which the other claims. So "no neighbour has this colour" and "no watched vertex has a
//! claim on it" mean the same, and each item gets the colour that the rule gives it.

use hashbrown::{HashMap, HashSet};
use lca_vicinity::online::arrival_order;
use lca_vicinity::{Answer, Error, Item, Probe, Vertex};

use crate::Answers;
use crate::plugin::FullRun;
use crate::rules::palette::Palette;

/// The colours given so far, and which of them are claimed at each vertex.
pub(crate) struct Claims<V: Palette> {
    view: V,
    colors: HashMap<V::Item, u64>,
    /// Every colour below this is claimed at the vertex.
    lowest_free: HashMap<Vertex, u64>,
    /// The claims above a vertex's lowest free colour.
    scattered: HashSet<(Vertex, u64)>,
    /// The vertices that the current item watches.
    watched: Vec<Vertex>,
}

impl<V: Palette> Claims<V> {
    pub(crate) fn new(view: V) -> Self {
        Self {
            view,
            colors: HashMap::new(),
            lowest_free: HashMap::new(),
            scattered: HashSet::new(),
            watched: Vec::new(),
        }
    }

    /// Gives `item` this colour unless a neighbour has it.
    pub(crate) fn try_color(
        &mut self,
        probe: &mut Probe,
        item: V::Item,
        color: u64,
    ) -> Result<bool, Error> {
        let free = color >= self.watch(probe, item)? && !self.is_scattered(color);
        if free {
            self.claim(item, color);
        }
        Ok(free)
    }

    pub(crate) fn answers(&self, probe: &mut Probe, run: FullRun) -> Result<Answers, Error> {
        list_colors(probe, run, &self.colors)
    }

    /// Makes `item` the current one. Returns a colour below which its neighbours have every colour.
    fn watch(&mut self, probe: &mut Probe, item: V::Item) -> Result<u64, Error> {
        self.watched.clear();
        self.view.watched(probe, item, &mut self.watched)?;
        Ok(self.watched.iter().filter_map(|v| self.lowest_free.get(v).copied()).max().unwrap_or(0))
    }

    /// Whether a watched vertex has a claim on `color`, which must be at least what `watch` gave.
    fn is_scattered(&mut self, color: u64) -> bool {
        let Some(holder) = self.watched.iter().position(|&v| self.scattered.contains(&(v, color)))
        else {
            return false;
        };
        // A vertex that holds one colour likely holds the next, so it is asked first from now on.
        self.watched.swap(0, holder);
        true
    }

    /// Gives `color` to the current item.
    fn claim(&mut self, item: V::Item, color: u64) {
        self.colors.insert(item, color);
        self.view.claimed(item, &mut self.watched);
        for &v in &self.watched {
            let lowest = self.lowest_free.entry(v).or_default();
            if color != *lowest {
                self.scattered.insert((v, color));
                continue;
            }
            *lowest += 1;
            while self.scattered.remove(&(v, *lowest)) {
                *lowest += 1;
            }
        }
    }
}

/// The answers of a full run, from the colour of each item.
pub(crate) fn list_colors<I: Item>(
    probe: &mut Probe,
    run: FullRun,
    colors: &HashMap<I, u64>,
) -> Result<Answers, Error> {
    run.collect(probe, |_, query| {
        Ok(colors.get(&I::from_query(query)?).map_or(Answer::None, |&color| Answer::Number(color)))
    })
}

/// Gives each item, in arrival order, the least colour that no neighbour has.
pub(crate) fn solve_first_fit<V: Palette>(
    view: V,
    probe: &mut Probe,
    run: FullRun,
) -> Result<Answers, Error> {
    let mut claims = Claims::new(view);
    for item in arrival_order(probe, &view)? {
        let mut color = claims.watch(probe, item)?;
        while claims.is_scattered(color) {
            color += 1;
        }
        claims.claim(item, color);
    }
    claims.answers(probe, run)
}
