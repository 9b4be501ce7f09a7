//! The scheme `gen:`.

use std::sync::Arc;

use lca_vicinity::Graph;

use super::generate::{Generated, Generator};
use crate::backend::{Backend, Context, Description, Edges, Found, Scheme};
use crate::{Error, SourceKind, register_scheme};

const PREFIX: &str = "gen:";

register_scheme!(Scheme::new(PREFIX, |spec, _| {
    Generator::parse(&spec[PREFIX.len()..]).map(Found::backend)
}));

impl Backend for Generator {
    fn describe(&self) -> Description {
        let size = match &self.generated {
            Generated::Implicit(_) => None,
            Generated::Built(recipe) => {
                let (vertices, edges) = recipe.size();
                Some(vertices.saturating_add(edges))
            }
        };
        let fingerprint = Some(self.fingerprint);
        Description { fingerprint, size, ..Description::of(SourceKind::Generator) }
    }

    fn graph(self: Arc<Self>, context: &Context) -> Result<Arc<dyn Graph>, Error> {
        self.to_graph(context.options().threads)
    }

    fn scan(&self, edges: &mut Edges, context: &Context) -> Result<bool, Error> {
        let Generated::Built(recipe) = &self.generated else { return Ok(false) };
        let (_, total) = recipe.size();
        recipe.stream(edges.0, |done| context.progress(done, Some(total)))?;
        Ok(true)
    }
}
