//! What chooses a solution, apart from its graph.

use std::collections::HashMap;
use std::sync::Arc;

use super::Solution;
use crate::{Error, Graph, Order, Priorities, Vertex, Weights, label};

impl Solution {
    /// The name and the value of each setting that chooses the solution, defaults included. On one graph,
    /// equal settings give equal answers. A table stands as a digest of its labels and numbers.
    ///
    /// # Errors
    ///
    /// If the label of a vertex in a table cannot be read.
    pub fn settings(&self) -> Result<Vec<(String, String)>, Error> {
        let mut settings = vec![("algorithm", self.registration.name.to_owned())];
        settings.extend(self.ranking().settings());
        if let Order::Priority(priorities) = self.ranking().order()
            && !self.has_priorities_of_graph()
        {
            let is_listed = !priorities.is_computed();
            let value = if is_listed { self.digest(priorities.iter())? } else { "computed".into() };
            settings.push(("priority", value));
        }
        if self.graph().weights().is_some_and(Weights::are_distances) {
            settings.push(("distances", "true".into()));
        }
        for parameter in self.registration.parameters {
            let given = self.options.values.get(parameter.name).map(String::as_str);
            if !parameter.is_listed_at_default && given.or(parameter.default) == parameter.default {
                continue;
            }
            let value = match (given.or(parameter.default), self.options.tables.get(parameter.name))
            {
                (Some(value), _) => value.into(),
                (None, Some(table)) => self.digest(rows(table))?,
                (None, None) => continue,
            };
            settings.push((parameter.name, value));
        }
        if !self.options.corrections.is_empty() {
            let statements = self.options.corrections.statements().into_iter();
            let row = |([first, second], is_same): ([&str; 2], bool)| {
                // The length says where the first label ends, whatever it holds.
                Ok(format!("{is_same} {} {first}{second}", first.len()))
            };
            settings.push(("corrections", digest(statements.map(row))?));
        }
        Ok(settings.into_iter().map(|(name, value)| (name.into(), value)).collect())
    }

    /// The corrections that it honours.
    pub fn corrections(&self) -> &crate::Corrections {
        &self.options.corrections
    }

    /// The same algorithm and options on another graph. Priorities, tables and corrections go by
    /// label, and lose the vertices that it lacks.
    ///
    /// # Errors
    ///
    /// If either graph cannot be read, and else as for [`of`](Self::of).
    pub fn moved_to(&self, graph: Arc<dyn Graph>) -> Result<Self, Error> {
        let moved = |rows: &mut dyn Iterator<Item = (Vertex, f64)>| {
            let mut moved = Vec::new();
            for (v, number) in rows {
                if let Some(there) = graph.find(&label::of(&**self.graph(), v)?)? {
                    moved.push((there, number));
                }
            }
            Ok::<_, Error>(moved)
        };
        let corrections = self.options.corrections.clone().allowing_unknown_records();
        let mut options = self.options().clone().corrections(corrections);
        if self.has_priorities_of_graph() {
            // The other graph brings its own.
            options = options.ranking(self.ranking().with_order(Order::Random));
        } else if let Order::Priority(priorities) = self.ranking().order() {
            if priorities.is_computed() {
                let refusal = "computed priorities go by handle, and cannot move to another graph";
                return Err(crate::InquiryError::unsupported(refusal).into());
            }
            let order = Order::Priority(Priorities::new(moved(&mut priorities.iter())?)?);
            options = options.ranking(self.ranking().with_order(order));
        }
        for (name, table) in &self.options.tables {
            options = options.table(name, moved(&mut rows(table))?);
        }
        Self::of(&self.registration, graph, &options)
    }

    fn digest(&self, rows: impl Iterator<Item = (Vertex, f64)>) -> Result<String, Error> {
        digest(rows.map(|(v, number)| Ok(format!("{}\t{number}", label::of(&**self.graph(), v)?))))
    }
}

/// The number of rows and a hash of them, which does not depend on their order.
fn digest(rows: impl Iterator<Item = Result<String, Error>>) -> Result<String, Error> {
    let mut count = 0u64;
    let mut sum = 0u64;
    for row in rows {
        count += 1;
        sum = sum.wrapping_add(label::key(&row?));
    }
    Ok(format!("{count} rows, digest {sum:016x}"))
}

fn rows(table: &HashMap<Vertex, f64>) -> impl Iterator<Item = (Vertex, f64)> {
    table.iter().map(|(&v, &number)| (v, number))
}
