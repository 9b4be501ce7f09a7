//! The rules by which keys make neighbours.

use std::fmt;
use std::ops::RangeInclusive;

use super::NO_PRIORITY;
use super::bin::{Bin, MARK};

/// The rules by which keys make neighbours. It displays as the text that [`parse`](Self::parse) reads.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sharing {
    /// The columns that hold keys.
    pub columns: Vec<String>,
    /// A key that more records have is ignored.
    pub max_shared: Option<u64>,
    /// Whether edges have weights: the number of keys that their ends share.
    pub is_weighted: bool,
    /// Two records are neighbours only if the number of keys that they share is in this range.
    pub kept: RangeInclusive<f64>,
    /// The column that priorities come from, if the table has any.
    pub priority_column: Option<String>,
    /// Whether high priorities arrive first.
    pub descending: bool,
}

impl Sharing {
    /// Any one key in these columns makes neighbours.
    pub fn new(columns: impl IntoIterator<Item: Into<String>>) -> Self {
        Self {
            columns: columns.into_iter().map(Into::into).collect(),
            max_shared: None,
            is_weighted: false,
            kept: f64::NEG_INFINITY..=f64::INFINITY,
            priority_column: None,
            descending: false,
        }
    }

    /// Whether one shared key is always enough, so that the records of a key are all neighbours.
    pub fn one_key_is_enough(&self) -> bool {
        *self.kept.start() <= 1.0 && *self.kept.end() == f64::INFINITY
    }

    /// Whether a key with so many records counts.
    #[inline]
    pub fn counts(&self, records: u64) -> bool {
        self.max_shared.is_none_or(|most| records <= most)
    }

    /// The label of the bin for a value in a column of keys, or in the column of priorities.
    ///
    /// # Errors
    ///
    /// A sentence for the user, if there is no such column or the value cannot be in it.
    pub fn bin_label(&self, column: &str, value: &str) -> Result<String, String> {
        if self.columns.iter().any(|known| known == column) {
            if value.is_empty() {
                return Err("an empty value is no key".into());
            }
            return Ok(Bin::Key { column, value }.to_string());
        }
        if self.priority_column.as_deref() != Some(column) {
            let known = self.columns.join(", ");
            return Err(format!("{column:?} is not a column of keys; those are {known}"));
        }
        match value.parse::<f64>() {
            Ok(number) if number.abs() < NO_PRIORITY => Ok(Bin::Priority(number).to_string()),
            _ => Err(format!("the priority {value:?} is not a finite number")),
        }
    }

    /// The name and the value of each option that is in force.
    pub fn settings(&self) -> Vec<(&'static str, String)> {
        let mut settings: Vec<_> = self.columns.iter().map(|name| ("key", name.clone())).collect();
        if let Some(most) = self.max_shared {
            settings.push(("max-shared", most.to_string()));
        }
        if self.is_weighted {
            settings.push(("weighted", "true".into()));
        }
        for (name, limit) in [("min-weight", self.kept.start()), ("max-weight", self.kept.end())] {
            if limit.is_finite() {
                settings.push((name, limit.to_string()));
            }
        }
        if let Some(column) = &self.priority_column {
            settings.push(("priority-column", column.clone()));
        }
        if self.descending {
            settings.push(("descending", "true".into()));
        }
        settings
    }

    /// Reads what was displayed. Gives `None` if that has a setting which this release lacks.
    pub fn parse(text: &str) -> Option<Self> {
        let mut sharing = Self::new(Vec::<String>::new());
        for setting in text.split_terminator(MARK) {
            match setting.split_once('=')? {
                ("key", column) => sharing.columns.push(column.into()),
                ("max-shared", most) => sharing.max_shared = Some(most.parse().ok()?),
                ("weighted", "true") => sharing.is_weighted = true,
                ("min-weight", min) => sharing.kept = min.parse().ok()?..=*sharing.kept.end(),
                ("max-weight", max) => sharing.kept = *sharing.kept.start()..=max.parse().ok()?,
                ("priority-column", column) => sharing.priority_column = Some(column.into()),
                ("descending", "true") => sharing.descending = true,
                _ => return None,
            }
        }
        Some(sharing)
    }
}

impl fmt::Display for Sharing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.settings().iter().try_for_each(|(name, value)| write!(f, "{name}={value}{MARK}"))
    }
}
