//! What an algorithm is built from.

use std::collections::HashMap;
use std::fmt::Display;
use std::str::FromStr;
use std::sync::Arc;

use crate::{Corrections, Error, Graph, Options, Parameter, Ranking, Registration, Vertex};

/// The graph, the ranking and the user's parameters.
pub struct Setup<'a> {
    parameters: &'a [Parameter],
    graph: &'a dyn Graph,
    options: &'a Options,
}

impl<'a> Setup<'a> {
    /// Refuses parameters that the algorithm does not declare, as a typo would change answers.
    pub(crate) fn new(
        registration: &Registration,
        graph: &'a dyn Graph,
        options: &'a Options,
    ) -> Result<Self, Error> {
        let Registration { name: algorithm, parameters, .. } = *registration;
        if !registration.takes_corrections && !options.corrections.is_empty() {
            let problem = format!("`{algorithm}` takes none; `average-linkage` does");
            return Err(Error::parameter("corrections", problem));
        }
        options.corrections.check_records(graph)?;
        let values = options.values.keys().map(|name| (name, false));
        for (name, is_table) in values.chain(options.tables.keys().map(|name| (name, true))) {
            let problem = match parameters.iter().find(|known| known.name == name) {
                Some(known) if known.is_table() == is_table => continue,
                Some(_) if is_table => "it takes one value, not a table".into(),
                Some(_) => "it takes a table of vertices and numbers".into(),
                None if parameters.is_empty() => format!("`{algorithm}` takes no parameters"),
                None => {
                    let known: Vec<_> = parameters.iter().map(|known| known.name).collect();
                    format!("`{algorithm}` takes only: {}", known.join(", "))
                }
            };
            return Err(Error::parameter(name, problem));
        }
        Ok(Self { parameters, graph, options })
    }

    /// The setup of a solution that exists already.
    pub(crate) fn checked_before(
        registration: &Registration,
        graph: &'a dyn Graph,
        options: &'a Options,
    ) -> Self {
        Self { parameters: registration.parameters, graph, options }
    }

    /// The graph, for checks that cost nothing in its size.
    pub fn graph(&self) -> &'a dyn Graph {
        self.graph
    }

    /// The arrival order. Draw coin flips from its [`auxiliary`](Ranking::auxiliary) rankings.
    pub fn ranking(&self) -> &'a Ranking {
        &self.options.ranking
    }

    /// The value of a declared parameter, or its default.
    ///
    /// # Errors
    ///
    /// If the parameter was not declared, or its text is no `T`.
    pub fn value<T: FromStr<Err: Display>>(&self, name: &str) -> Result<T, Error> {
        let declared = self.parameters.iter().find(|known| known.name == name);
        let default = declared.and_then(|known| known.default);
        let text = self.options.values.get(name).map(String::as_str).or(default);
        let text =
            text.ok_or_else(|| Error::parameter(name, "the algorithm did not declare it"))?;
        text.parse().map_err(|error| Error::parameter(name, format!("{text:?}: {error}")))
    }

    /// Whether the user gave a value for this parameter.
    pub fn is_given(&self, name: &str) -> bool {
        self.options.values.contains_key(name)
    }

    pub(crate) fn corrections(&self) -> &'a Corrections {
        &self.options.corrections
    }

    /// The rows of a declared table, which may be none.
    pub fn table(&self, name: &str) -> Arc<HashMap<Vertex, f64>> {
        self.options.tables.get(name).cloned().unwrap_or_default()
    }
}

impl std::fmt::Debug for Setup<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Setup").field("options", &self.options).finish_non_exhaustive()
    }
}
