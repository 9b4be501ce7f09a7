//! Full colouring runs that never list a view's neighbours, which is quadratic at a hub.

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
    /// The claims above the lowest free colour.
    scattered: HashSet<(Vertex, u64)>,
    watched: Vec<Vertex>,
}

impl<V: Palette> Claims<V> {
    pub(crate) fn new(view: V) -> Self {
        let (colors, lowest_free, scattered, watched) = Default::default();
        Self { view, colors, lowest_free, scattered, watched }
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

    /// Turns to `item`, and returns a colour below which its neighbours have them all.
    fn watch(&mut self, probe: &mut Probe, item: V::Item) -> Result<u64, Error> {
        self.watched.clear();
        self.view.watched(probe, item, &mut self.watched)?;
        Ok(self.watched.iter().filter_map(|v| self.lowest_free.get(v).copied()).max().unwrap_or(0))
    }

    fn is_scattered(&mut self, color: u64) -> bool {
        let holder = self.watched.iter().position(|&v| self.scattered.contains(&(v, color)));
        // A vertex that holds one colour likely holds the next, so it is asked first.
        holder.inspect(|&at| self.watched.swap(0, at)).is_some()
    }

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

pub(crate) fn list_colors<I: Item>(
    probe: &mut Probe,
    run: FullRun,
    colors: &HashMap<I, u64>,
) -> Result<Answers, Error> {
    run.collect(probe, |_, query| {
        Ok(colors.get(&I::from_query(query)?).map_or(Answer::None, |&color| Answer::Number(color)))
    })
}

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
