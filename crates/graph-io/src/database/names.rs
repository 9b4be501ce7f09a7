//! Finds what an address names among the tables and columns of a database.
//!
//! Errors here are sentences for the user.

use super::session::quote;

/// What joins the columns of an id that has several, as in `source=data_set+id`.
const JOINER: char = '+';

/// The names of one kind that a database has.
pub(crate) struct Names<'a> {
    /// "table" or "column".
    pub(crate) kind: &'a str,
    pub(crate) known: &'a [String],
    /// The form of the whole address, for when a parameter is missing.
    pub(crate) form: &'a str,
    /// Whether a known name matches a given one that is not exactly the same.
    pub(crate) matches: fn(known: &str, given: &str) -> bool,
}

impl Names<'_> {
    /// The position of the name that `parameter` gave.
    pub(crate) fn find(&self, parameter: &str, given: Option<&str>) -> Result<usize, String> {
        given.and_then(|name| self.position(name)).ok_or_else(|| self.unknown(parameter, given))
    }

    /// The positions of the columns of an id, which is one name, or several as in `A+B`. A column
    /// whose own name has a `+` wins.
    pub(crate) fn find_id(
        &self,
        parameter: &str,
        given: Option<&str>,
    ) -> Result<Vec<usize>, String> {
        match given {
            Some(joined) if self.position(joined).is_none() => {
                joined.split(JOINER).map(|part| self.find(parameter, Some(part))).collect()
            }
            _ => Ok(vec![self.find(parameter, given)?]),
        }
    }

    /// The columns of the source and of the target. They may share some, such as a tenant's.
    pub(crate) fn find_ends(
        &self,
        source: Option<&str>,
        target: Option<&str>,
    ) -> Result<[Vec<usize>; 2], String> {
        let source = self.find_id("source", source)?;
        let target = self.find_id("target", target)?;
        if source == target {
            return Err("the source and the target are the same column".into());
        }
        Ok([source, target])
    }

    /// Says that the name is missing or wrong, and which there are.
    pub(crate) fn unknown(&self, parameter: &str, given: Option<&str>) -> String {
        let Self { kind, form, .. } = self;
        let fault = match given {
            None => {
                format!("`{parameter}` is missing (the form is '{form}', in quotes for a shell)")
            }
            Some(given) => format!("there is no {kind} {}", quote(given)),
        };
        match self.known {
            [] => format!("{fault}; the database is empty"),
            known => format!("{fault}; the {kind}s are {}", quoted_list(known)),
        }
    }

    fn position(&self, given: &str) -> Option<usize> {
        let exact = self.known.iter().position(|known| known == given);
        exact.or_else(|| self.known.iter().position(|known| (self.matches)(known, given)))
    }
}

/// The columns of an id, as an address writes them.
pub(crate) fn joined(columns: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let names: Vec<String> = columns.into_iter().map(|name| name.as_ref().into()).collect();
    names.join(&JOINER.to_string())
}

/// Names as SQL identifiers, with commas between them.
pub(crate) fn quoted_list(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    names.into_iter().map(|name| quote(name.as_ref())).collect::<Vec<_>>().join(", ")
}

/// The items in their order, each only once.
pub(crate) fn without_repeats<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut distinct = Vec::new();
    for item in items {
        if !distinct.contains(&item) {
            distinct.push(item);
        }
    }
    distinct
}
