//! A store of records is a store of their table of keys, whose last vertex holds the settings.

use lca_vicinity::Side;
use lca_vicinity::records::{Bin, Sharing};

use super::spill::Spill;
use crate::Error;
use crate::formats::sink::{Label, Sink, Spelling};

/// Adds the vertex that makes the store one of records.
pub(super) fn add_settings(spill: &mut Spill, sharing: &Sharing) -> Result<(), Error> {
    let label = Bin::Settings(&sharing.to_string()).to_string();
    spill.vertex((&label).into(), Some(Side::Bin))
}

/// Passes a table of keys on, without the settings that it has if it comes from a store.
pub(super) struct WithoutSettings<'a>(pub(super) &'a mut dyn Sink);

impl Sink for WithoutSettings<'_> {
    fn bipartite(&mut self) {
        self.0.bipartite();
    }

    fn weighted(&mut self) {
        self.0.weighted();
    }

    fn vertex(&mut self, label: Label<'_>, side: Option<Side>) -> Result<(), Error> {
        match label.0 {
            Spelling::Text(text) if matches!(Bin::parse(text), Some(Bin::Settings(_))) => Ok(()),
            _ => self.0.vertex(label, side),
        }
    }

    fn edge(&mut self, a: Label<'_>, b: Label<'_>) -> Result<(), Error> {
        self.0.edge(a, b)
    }

    fn weighted_edge(&mut self, a: Label<'_>, b: Label<'_>, weight: f64) -> Result<(), Error> {
        self.0.weighted_edge(a, b, weight)
    }
}
