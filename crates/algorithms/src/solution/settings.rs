//! What chooses a solution, apart from its graph.

use std::collections::HashMap;
use std::sync::Arc;

use super::Solution;
use crate::{Error, Graph, Order, Priorities, Vertex, Weights, label};

impl Solution {
    /// The name and the value of each setting that chooses the solution, defaults included. On one graph,
    /// equal settings give equal answers. A table stands as a digest of its labels and numbers.
    pub fn settings(&self) -> Result<Vec<(String, String)>, Error> {
        let mut settings = vec![("algorithm", self.registration.name.to_owned())];
        settings.extend(self.ranking().settings());
        if let Order::Priority(priorities) = self.ranking().order() {
            settings.push(("priority", self.digest(priorities.iter())?));
        }
        if self.graph().weights().is_some_and(Weights::are_distances) {
            settings.push(("distances", "true".into()));
        }
        for parameter in self.registration.parameters {
            let given = self.options.values.get(parameter.name).map(String::as_str);
            let value = match (given.or(parameter.default), self.options.tables.get(parameter.name))
            {
                (Some(value), _) => value.into(),
                (None, Some(table)) => self.digest(rows(table))?,
                (None, None) => continue,
            };
            settings.push((parameter.name, value));
        }
        Ok(settings.into_iter().map(|(name, value)| (name.into(), value)).collect())
    }

    /// The same algorithm and options on another graph. Priorities and tables go by label, and lose
    /// the vertices that it lacks.
    pub fn moved_to(&self, graph: Arc<dyn Graph>) -> Result<Self, Error> {
        let moved = |rows: &mut dyn Iterator<Item = (Vertex, f64)>| {
            let mut moved = Vec::new();
            for (v, number) in rows {
                moved.extend(graph.find(&label::of(&**self.graph(), v)?)?.map(|v| (v, number)));
            }
            Ok::<_, Error>(moved)
        };
        let mut options = self.options().clone();
        if let Order::Priority(priorities) = self.ranking().order() {
            let order = Order::Priority(Priorities::new(moved(&mut priorities.iter())?)?);
            options = options.ranking(self.ranking().with_order(order));
        }
        for (name, table) in &self.options.tables {
            options = options.table(name, moved(&mut rows(table))?);
        }
        Self::of(&self.registration, graph, &options)
    }

    fn digest(&self, rows: impl Iterator<Item = (Vertex, f64)>) -> Result<String, Error> {
        let (mut count, mut sum) = (0u64, 0u64);
        for (v, number) in rows {
            let row = format!("{}\t{number}", label::of(&**self.graph(), v)?);
            (count, sum) = (count + 1, sum.wrapping_add(label::key(&row)));
        }
        Ok(format!("{count} rows, digest {sum:016x}"))
    }
}

fn rows(table: &HashMap<Vertex, f64>) -> impl Iterator<Item = (Vertex, f64)> {
    table.iter().map(|(&v, &number)| (v, number))
}
