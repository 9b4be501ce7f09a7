//! The nodes and edges of GraphML and GML, where each node should be declared exactly once.

use hashbrown::HashSet;
use lca_vicinity::{Side, label};

use super::naming::Naming;
use crate::formats::ReadOptions;
use crate::formats::fault::{Parsed, refuse, shown};
use crate::formats::output::Output;
use crate::formats::text::trim;

/// Passes nodes and edges on, and notes the nodes that are declared twice or never. It keeps the
/// hashed keys of ids and not the ids: a collision can only add or lose such a note.
#[derive(Default)]
pub(super) struct Declarations {
    declared: HashSet<u64>,
    /// Named by an edge, and not yet declared.
    awaited: HashSet<u64>,
    /// The first id that was declared twice, quoted for the note.
    first_repeat: Option<String>,
    naming: Naming,
    /// Edges that came before the names of their ends: the ends' ids, and the weight.
    early: Vec<([String; 2], f64)>,
}

impl Declarations {
    pub(super) fn new(options: &ReadOptions) -> Self {
        Self { naming: Naming::new(options), ..Self::default() }
    }

    pub(super) fn node(
        &mut self,
        id: Option<&str>,
        name: Option<&str>,
        out: &mut Output,
    ) -> Parsed {
        let id = required(id, "a node has no id")?;
        let key = label::key(id);
        self.awaited.remove(&key);
        if !self.declared.insert(key) {
            self.first_repeat.get_or_insert_with(|| shown(id));
        }
        self.naming.declare(id, name)?;
        out.vertex(self.naming.label(id).unwrap_or(id), Side::Ball)
    }

    pub(super) fn edge(
        &mut self,
        ends: [Option<&str>; 2],
        weight: Option<&str>,
        out: &mut Output,
    ) -> Parsed {
        let source = required(ends[0], "an edge has no source")?;
        let target = required(ends[1], "an edge has no target")?;
        let keys = [source, target].map(label::key);
        self.awaited.extend(keys.into_iter().filter(|key| !self.declared.contains(key)));
        let weight = out.weight(weight.map_or("", trim))?;
        match [source, target].map(|id| self.naming.label(id)) {
            [Some(a), Some(b)] => out.valued_edge(a, b, weight)?,
            _ => self.early.push(([source, target].map(str::to_owned), weight)),
        }
        Ok(())
    }

    /// Sends the edges that had to wait, and writes the notes. `graphs` is how many the file held.
    pub(super) fn finish(mut self, graphs: u64, options: &ReadOptions, out: &mut Output) -> Parsed {
        match graphs {
            0 => refuse!(file: "there is no graph in the file"),
            1 => {}
            _ => out.note(format!("the file holds {graphs} graphs; only the first was read")),
        }
        for (ids, weight) in &self.early {
            for id in ids {
                self.naming.declare(id, None)?;
            }
            let [a, b] = ids.each_ref().map(|id| self.naming.label(id).unwrap_or(id));
            out.valued_edge(a, b, *weight)?;
        }
        if let Some(id) = self.first_repeat {
            out.note(format!("several nodes have the id {id}, and were read as one vertex"));
        }
        if !self.awaited.is_empty() {
            let count = self.awaited.len();
            out.note(format!("edges name ids that no node declares; {count} vertices were added"));
        }
        self.naming.finish(options, out)
    }
}

fn required<'a>(id: Option<&'a str>, complaint: &str) -> Parsed<&'a str> {
    match id.map(trim) {
        None | Some("") => refuse!("{complaint}"),
        Some(id) => Ok(id),
    }
}
