//! The user's tables that the answers depend on.

use lca_graph_io::session::{Layout, SideTable};

use crate::names::qualified;

/// What a watched table holds. Its number is written in the log, so it must not change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Edges = 0,
    Vertices = 1,
    Corrections = 2,
}

impl Role {
    pub(crate) const ALL: [Self; 3] = [Self::Edges, Self::Vertices, Self::Corrections];

    pub(crate) fn number(self) -> u8 {
        self as u8
    }

    /// What ends the names of the triggers and tables that serve this input.
    pub(crate) fn suffix(self) -> &'static str {
        match self {
            Self::Edges => "",
            Self::Vertices => "_vertex",
            Self::Corrections => "_correction",
        }
    }
}

/// A watched table. Its names have no quotes.
#[derive(Clone, Debug)]
pub(crate) struct Input {
    pub(crate) role: Role,
    /// Empty in SQLite.
    pub(crate) schema: String,
    pub(crate) table: String,
    /// The columns that are read. A change of any other moves no answer.
    pub(crate) columns: Vec<String>,
}

impl Input {
    pub(crate) fn all(layout: &Layout) -> Vec<Self> {
        let mut inputs = vec![Self {
            role: Role::Edges,
            schema: layout.schema.clone(),
            table: layout.table.clone(),
            columns: layout.columns.clone(),
        }];
        let side_tables =
            [(Role::Vertices, &layout.vertices), (Role::Corrections, &layout.corrections)];
        for (role, side_table) in side_tables {
            if let Some(SideTable { schema, table, columns, .. }) = side_table.clone() {
                inputs.push(Self { role, schema, table, columns });
            }
        }
        inputs
    }

    /// The table's name, for SQL.
    pub(crate) fn name(&self) -> String {
        qualified(&self.schema, &self.table)
    }
}
