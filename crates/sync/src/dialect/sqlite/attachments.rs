//! What would be lost if the table of answers were swapped for another.

use std::collections::BTreeMap;

use lca_graph_io::session::Statement;

use super::shape::column_names;
use super::triggers;
use crate::Error;
use crate::database::Database;
use crate::names::{Names, OwnTable};

#[derive(PartialEq)]
pub(crate) struct Attachments {
    pub(crate) columns: Vec<String>,
    /// The name of each index, and the statement that made it.
    pub(crate) indexes: BTreeMap<String, String>,
    /// Whether a trigger or a foreign key of the user's must see each change of a row.
    pub(crate) has_reactions: bool,
}

impl Attachments {
    pub(crate) fn of(db: &Database, names: &Names) -> Result<Self, Error> {
        let answers = names.bare(OwnTable::Answers);
        let about_answers = |sql: &str| db.query([Statement::new(sql, [answers.clone()])]);
        let foreign_keys = about_answers(
            "SELECT 1 FROM sqlite_schema AS entry, pragma_foreign_key_list(entry.name) AS reference \
             WHERE entry.type = 'table' AND reference.\"table\" = ? COLLATE NOCASE",
        )?;
        let mut attached = Self {
            columns: column_names(db, &answers)?,
            indexes: BTreeMap::new(),
            has_reactions: !foreign_keys.is_empty(),
        };
        let guards = triggers::guards(names);
        for row in about_answers(
            "SELECT type, name, sql FROM sqlite_schema \
             WHERE tbl_name = ? COLLATE NOCASE AND sql IS NOT NULL",
        )? {
            let [kind, name, sql] = &row[..] else { continue };
            if kind == "index" {
                attached.indexes.insert(name.clone(), sql.clone());
            } else if kind == "trigger" && !guards.contains(sql) {
                attached.has_reactions = true;
            }
        }
        Ok(attached)
    }
}
