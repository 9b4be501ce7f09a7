//! A random table of records, and its pairs as the manual defines them.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::sync::Arc;

use anyhow::Result;
use lca_algorithms::follow::Change;
use lca_algorithms::{Graph, Order, Priorities};
use lca_graph_io::{GraphBuilder, ReadOptions, join_label};
use lca_vicinity::records::NO_PRIORITY;

pub const KEYS: [&str; 3] = ["email", "phone", "town+day"];
const COLUMNS: [&str; 5] = ["email", "phone", "town", "day", "rank"];

/// A source of numbers below a bound.
pub type Draw<'a> = &'a mut dyn FnMut(u64) -> u64;

/// A value or none for each of [`COLUMNS`].
#[derive(Clone, Debug)]
pub struct Row([Option<String>; 5]);

impl Row {
    /// With more `variety`, fewer rows share a key. E-mails and phones have some values in common,
    /// which must not match.
    pub fn draw(variety: u64, draw: Draw) -> Self {
        let mut cell = |values: u64, spell: fn(u64) -> String| {
            let is_there = draw(4) > 0;
            is_there.then(|| spell(draw(values)))
        };
        Self([
            cell(variety, |n| if n % 2 == 0 { format!("m{n}@x") } else { n.to_string() }),
            cell(variety, |n| (n as i64 - 3).to_string()),
            cell(3, |n| ["a", "a:b", "é"][n as usize].into()),
            cell(variety / 3 + 1, |n| if n == 0 { "b:1".into() } else { n.to_string() }),
            cell(5, |n| (n as f64 / 2.0 - 1.0).to_string()),
        ])
    }

    /// The value of each of [`KEYS`].
    fn keys(&self) -> [Option<String>; 3] {
        let [email, phone, town, day, _] = self.0.clone();
        [email, phone, town.zip(day).map(|(town, day)| join_label([town, day]))]
    }

    fn rank(&self) -> Option<&String> {
        self.0[4].as_ref()
    }

    /// Each column that makes a bin under these options, with its value.
    fn values(&self, options: &ReadOptions) -> Vec<(String, String)> {
        let mut values = Vec::from_iter(KEYS.into_iter().zip(self.keys()));
        if options.priority_column.is_some() {
            values.push(("rank", self.rank().cloned()));
        }
        values.into_iter().filter_map(|(column, value)| Some((column.into(), value?))).collect()
    }
}

#[derive(Clone, Debug, Default)]
pub struct Table(BTreeMap<String, Row>);

impl Table {
    pub const SCHEMA: &str = "PRAGMA journal_mode = WAL;
        CREATE TABLE people (id PRIMARY KEY, email TEXT, phone INTEGER, town, day, rank REAL);
        CREATE INDEX by_email ON people (email); CREATE INDEX by_phone ON people (phone);
        CREATE INDEX by_town ON people (town, day);";

    /// Sets or removes a record. Returns the same as SQL, and as changes to follow.
    pub fn set(
        &mut self,
        id: &str,
        row: Option<Row>,
        options: &ReadOptions,
    ) -> (String, Vec<Change>) {
        let quoted = |text: &str| match text.parse::<i64>() {
            Ok(number) => number.to_string(),
            Err(_) => format!("'{text}'"),
        };
        let old = self.0.remove(id);
        let Some(row) = row else {
            let sql = format!("DELETE FROM people WHERE id = {};", quoted(id));
            return (sql, vec![Change::RemoveVertex(id.into())]);
        };
        let mut changes = vec![Change::AddVertex(id.into())];
        for (column, value) in old.iter().flat_map(|old| old.values(options)) {
            changes.push(Change::RemoveKey(id.into(), column, value));
        }
        for (column, value) in row.values(options) {
            changes.push(Change::AddKey(id.into(), column, value));
        }
        let cells = row.0.each_ref().map(|cell| cell.as_deref().map_or("NULL".into(), quoted));
        let (columns, cells) = (COLUMNS.join(", "), cells.join(", "));
        let sql = match old {
            Some(_) => {
                format!("UPDATE people SET ({columns}) = ({cells}) WHERE id = {};", quoted(id))
            }
            None => format!("INSERT INTO people VALUES ({}, {cells});", quoted(id)),
        };
        self.0.insert(id.into(), row);
        (sql, changes)
    }

    /// The table as a file, in which some records are split over two rows.
    pub fn csv(&self, draw: Draw) -> String {
        let mut lines = Vec::new();
        for (id, row) in &self.0 {
            let [email, phone, town, day, rank] =
                row.0.each_ref().map(|it| it.as_deref().unwrap_or(""));
            let mut write =
                |line: String| lines.insert(draw(lines.len() as u64 + 1) as usize, line);
            if id.len() % 2 == 0 {
                write(format!("{id},{email},{phone},{town},{day},{rank}"));
            } else {
                write(format!("{id},{email},{phone},,,"));
                write(format!("{id},{email},,{town},{day},{rank}"));
            }
        }
        lines.iter().fold(format!("id,{}\n", COLUMNS.join(",")), |mut text, line| {
            let _ = writeln!(text, "{line}");
            text
        })
    }

    /// The number of records that have each key.
    pub fn sizes(&self) -> BTreeMap<(usize, String), u64> {
        let mut sizes = BTreeMap::new();
        for row in self.0.values() {
            for (column, value) in row.keys().into_iter().enumerate() {
                if let Some(value) = value {
                    *sizes.entry((column, value)).or_default() += 1;
                }
            }
        }
        sizes
    }

    /// The graph, by comparing every record with every other.
    pub fn pairs(&self, options: &ReadOptions) -> Result<Arc<dyn Graph>> {
        let sizes = self.sizes();
        let counts = |column, value: &String| {
            options.max_shared.is_none_or(|most| sizes[&(column, value.clone())] <= most)
        };
        let mut graph = GraphBuilder::new();
        if options.wants_weights() {
            graph = graph.weighted();
        }
        for (id, row) in &self.0 {
            graph.add_vertex(id)?;
            for (other_id, other) in self.0.range(..id.clone()) {
                let both = row.keys().into_iter().zip(other.keys()).enumerate();
                let shared = both
                    .filter(|(column, (a, b))| {
                        a == b && a.as_ref().is_some_and(|it| counts(*column, it))
                    })
                    .count() as f64;
                if shared < options.min_weight.unwrap_or(1.0) {
                    continue;
                }
                if options.wants_weights() {
                    graph.add_weighted_edge(id, other_id, shared)?;
                } else {
                    graph.add_edge(id, other_id)?;
                }
            }
        }
        Ok(Arc::new(graph.build()?))
    }

    /// The order that the column of priorities gives on the graph of [`pairs`](Self::pairs).
    pub fn order(&self, graph: &dyn Graph, descending: bool) -> Result<Order> {
        let mut priorities = Vec::new();
        for (id, row) in &self.0 {
            let priority = match row.rank() {
                Some(rank) if descending => -rank.parse::<f64>()?,
                Some(rank) => rank.parse()?,
                None => NO_PRIORITY,
            };
            if let Some(v) = graph.find(id)? {
                priorities.push((v, priority));
            }
        }
        Ok(Order::Priority(Priorities::new(priorities)?))
    }
}
