//! Labels for formats in which a node has an id, and may have a name too.

use hashbrown::{HashMap, HashSet};
use lca_vicinity::label::decimal;

use crate::formats::fault::{Parsed, refuse, shown};
use crate::formats::output::Output;
use crate::formats::text::trim;
use crate::formats::{Labels, ReadOptions};

#[derive(Default)]
pub(super) struct Naming {
    by_name: bool,
    /// The label of each id, if nodes go by name.
    names: HashMap<String, String>,
    /// The names in use.
    taken: HashSet<String>,
    has_names: bool,
    /// A note on the first node whose name is a number, and could be mistaken for another's id.
    note: Option<String>,
}

impl Naming {
    pub(super) fn new(options: &ReadOptions) -> Self {
        Self { by_name: options.labels == Some(Labels::Name), ..Self::default() }
    }

    pub(super) fn is_by_name(&self) -> bool {
        self.by_name
    }

    /// Takes in a node. One with no name goes by its id. One that is declared again keeps its
    /// label.
    pub(super) fn declare(&mut self, id: &str, name: Option<&str>) -> Parsed {
        let name = name.map(trim).filter(|name| !name.is_empty());
        self.has_names |= name.is_some();
        if !self.by_name {
            if let Some(name) = name.filter(|&name| name != id && decimal(name).is_some()) {
                self.note.get_or_insert_with(|| {
                    format!(
                        "vertices are labelled by id, so the node named {name} is vertex {}; \
                         --labels name uses the names",
                        shown(id)
                    )
                });
            }
        } else if !self.names.contains_key(id) {
            let name = name.unwrap_or(id);
            if !self.taken.insert(name.into()) {
                refuse!("two nodes have the name {}, so give --labels id", shown(name));
            }
            self.names.insert(id.into(), name.into());
        }
        Ok(())
    }

    /// The label of a node, unless it has yet to be declared.
    pub(super) fn label<'a>(&'a self, id: &'a str) -> Option<&'a str> {
        if self.by_name { self.names.get(id).map(String::as_str) } else { Some(id) }
    }

    pub(super) fn finish(self, options: &ReadOptions, out: &mut Output) -> Parsed {
        if self.by_name && !self.has_names && !self.names.is_empty() {
            refuse!(file: "--labels name was given, but no node has a name");
        }
        if options.labels.is_none()
            && let Some(note) = self.note
        {
            out.note(note);
        }
        Ok(())
    }
}
