//! The columns that hold one end of each edge: the SQL for its label, and for finding labels in it.
//!
//! Most ends have one column. One of several has the label that [`join_label`] would give it.

use lca_net::Error;
use lca_net::postgres::array;

use super::column::{Column, LabelType};
use crate::{IdType, join_label, split_label};

/// What the condition for an end of several columns calls the values that it looks for.
pub(super) const WANTED: &str = "wanted";

pub(super) struct End {
    pub(super) parts: Vec<Part>,
    pub(super) prefix: &'static str,
}

pub(super) struct Part {
    pub(super) column: Column,
    pub(super) label_type: LabelType,
}

impl End {
    pub(super) fn new<'a>(
        columns: impl ExactSizeIterator<Item = &'a Column>,
        prefix: &'static str,
    ) -> Result<Self, Error> {
        let has_several = columns.len() > 1;
        let mut parts = Vec::new();
        for column in columns {
            parts
                .push(Part { column: column.clone(), label_type: column.label_type(has_several)? });
        }
        Ok(Self { parts, prefix })
    }

    pub(super) fn column_names(&self) -> impl Iterator<Item = &str> {
        self.parts.iter().map(|part| part.column.name.as_str())
    }

    /// Its column, if it has just one.
    pub(super) fn only_column(&self) -> Option<&Column> {
        match self.parts.as_slice() {
            [only] => Some(&only.column),
            _ => None,
        }
    }

    /// The SQL for its label, which is NULL if any part is NULL or empty.
    pub(super) fn label(&self) -> String {
        let label = match self.parts.as_slice() {
            [only] => only.text(),
            parts => {
                let separator = format!(" || {} || ", literal(&join_label(["", ""])));
                parts.iter().map(Part::escaped_text).collect::<Vec<_>>().join(&separator)
            }
        };
        if self.prefix.is_empty() { label } else { format!("{} || {label}", literal(self.prefix)) }
    }

    /// The SQL that says that this end is among some values. Those come as the
    /// [`arrays`](Self::arrays), in the parameters from number `first` on.
    pub(super) fn is_among(&self, first: usize) -> String {
        // Each array has its column's own type, or the index would go unused.
        let typed =
            |index: usize, column: &Column| format!("${}::{}[]", first + index, column.full_type);
        if let Some(column) = self.only_column() {
            return format!("{} {} ANY({})", column.value(), column.equals, typed(0, column));
        }
        let mut arrays = Vec::new();
        let mut names = Vec::new();
        let mut matches = Vec::new();
        for (index, Part { column, .. }) in self.parts.iter().enumerate() {
            arrays.push(typed(index, column));
            names.push(format!("part{index}"));
            matches.push(format!("{} {} {WANTED}.part{index}", column.value(), column.equals));
        }
        format!(
            "EXISTS (SELECT FROM unnest({}) AS {WANTED} ({}) WHERE {})",
            arrays.join(", "),
            names.join(", "),
            matches.join(" AND ")
        )
    }

    /// For each column, the array of the values that these labels stand for. A label that this end
    /// cannot hold is left out.
    pub(super) fn arrays(&self, labels: &[impl AsRef<str>]) -> Vec<String> {
        let labels = labels.iter().filter_map(|label| label.as_ref().strip_prefix(self.prefix));
        if let [only] = self.parts.as_slice() {
            return vec![array(labels.filter(|label| only.label_type.admits(label)))];
        }
        let fits = |texts: &Vec<String>| {
            texts.len() == self.parts.len()
                && self.parts.iter().zip(texts).all(|(part, text)| part.label_type.admits(text))
        };
        let ids: Vec<Vec<String>> = labels.map(split_label).filter(fits).collect();
        (0..self.parts.len()).map(|index| array(ids.iter().map(|id| &id[index]))).collect()
    }
}

/// The type in which the ids of both ends can be written out.
pub(super) fn id_type(ends: &[End; 2]) -> IdType {
    let of_end = |end: &End| match end.only_column().filter(|_| end.prefix.is_empty()) {
        Some(column) => match column.type_name.as_str() {
            "int2" => IdType::Integer { bits: 16, signed: true },
            "int4" => IdType::Integer { bits: 32, signed: true },
            "int8" => IdType::Integer { bits: 64, signed: true },
            "uuid" => IdType::Uuid,
            _ => IdType::Text,
        },
        None => IdType::Text,
    };
    match ends.each_ref().map(of_end) {
        [IdType::Integer { bits: a, .. }, IdType::Integer { bits: b, .. }] => {
            IdType::Integer { bits: a.max(b), signed: true }
        }
        [a, b] if a == b => a,
        _ => IdType::Mixed,
    }
}

impl Part {
    fn text(&self) -> String {
        self.label_type.text_of(&self.column.value())
    }

    fn escaped_text(&self) -> String {
        let mut text = self.text();
        if matches!(self.label_type, LabelType::Text) {
            // The backslash goes first, or those that escape a colon would be escaped again.
            for special in ["\\", ":"] {
                let escaped = join_label([special]);
                text = format!("replace({text}, {}, {})", literal(special), literal(&escaped));
            }
        }
        text
    }
}

/// Text as an SQL constant that means the same under any `standard_conforming_strings`.
fn literal(text: &str) -> String {
    format!("E'{}'", text.replace('\\', "\\\\").replace('\'', "''"))
}
