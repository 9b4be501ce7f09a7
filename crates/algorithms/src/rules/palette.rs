//! What the colouring algorithms need from a view, beyond its neighbours.

use lca_vicinity::view::{Line, Square, Vertices};
use lca_vicinity::{Edge, Error, Probe, Vertex, View};

/// A view that can be coloured.
///
/// Its conflicts can be told at vertices, with no list of an item's neighbours. Each item *claims*
/// its colour at some vertices, and *watches* some vertices. Two items are neighbours exactly when
/// one claims at a vertex that the other watches. An edge, for one, claims at both its ends and
/// watches both.
pub(crate) trait Palette: View + Copy {
    /// An upper bound on the item's number of neighbours, so that `0..=top` has a free colour.
    fn top(self, probe: &mut Probe, item: Self::Item) -> Result<u64, Error>;

    /// Appends the vertices at which the item's neighbours claim their colours.
    fn watched(
        self,
        probe: &mut Probe,
        item: Self::Item,
        out: &mut Vec<Vertex>,
    ) -> Result<(), Error>;

    /// Turns the watched vertices into those at which the item claims its own colour. By default
    /// they are the same.
    fn claimed(self, _item: Self::Item, _watched: &mut Vec<Vertex>) {}
}

impl Palette for Vertices {
    fn top(self, probe: &mut Probe, v: Vertex) -> Result<u64, Error> {
        probe.degree(v)
    }

    fn watched(self, probe: &mut Probe, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), Error> {
        probe.neighbors(v, out)
    }

    fn claimed(self, v: Vertex, watched: &mut Vec<Vertex>) {
        watched.clear();
        watched.push(v);
    }
}

impl Palette for Line {
    fn top(self, probe: &mut Probe, edge: Edge) -> Result<u64, Error> {
        let [u, v] = edge.ends();
        Ok(probe.degree(u)?.saturating_add(probe.degree(v)?).saturating_sub(2))
    }

    fn watched(self, _: &mut Probe, edge: Edge, out: &mut Vec<Vertex>) -> Result<(), Error> {
        out.extend(edge.ends());
        Ok(())
    }
}

/// Two vertices are within distance two exactly when their closed neighbourhoods meet.
impl Palette for Square {
    fn top(self, probe: &mut Probe, v: Vertex) -> Result<u64, Error> {
        let mut neighbors = Vec::new();
        probe.neighbors(v, &mut neighbors)?;
        neighbors.iter().try_fold(0u64, |sum, &u| Ok(sum.saturating_add(probe.degree(u)?)))
    }

    fn watched(self, probe: &mut Probe, v: Vertex, out: &mut Vec<Vertex>) -> Result<(), Error> {
        out.push(v);
        probe.neighbors(v, out)
    }
}
