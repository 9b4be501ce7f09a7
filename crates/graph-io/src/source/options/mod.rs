//! What a caller can say about a source, in place of a guess.

mod catalog;
mod definition;
mod wording;

use std::time::Duration;

pub(crate) use definition::Scope;
pub use definition::{OptionKind, OptionValue, ReadOption};
pub use wording::Wording;

use crate::weight::Weighing;
use crate::{Columns, Delimiter, Encoding, Error, Format, Labels, Merge, Vertices};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);

/// The options that make different graphs of the same rows, in the order that `settings` has them.
const SETTINGS: &[&str] =
    &["weight", "merge", "min-weight", "max-weight", "distances", "bipartite", "prefix-sides"];

/// Overrides for reading a file. The default guesses everything from the content.
///
/// Each option also has a name, by which [`set`](Self::set) takes it. Messages name an option by
/// the flag of the `lca` command, and [`Wording`] rewrites them for another front end.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format (`--input-format`).
    pub format: Option<Format>,
    /// Whether an edge list starts with column names (`--header`, `--no-header`).
    pub header: Option<bool>,
    /// The columns of an edge list that hold the two ends (`--columns`).
    pub columns: Option<Columns>,
    /// What separates the fields of an edge list (`--delimiter`).
    pub delimiter: Option<Delimiter>,
    /// The character encoding (`--encoding`). A byte-order mark wins over it.
    pub encoding: Option<Encoding>,
    /// Read each edge as (ball, bin), keeping the labels (`--bipartite`).
    pub bipartite: bool,
    /// Read each edge as (ball, bin), and prefix their labels `r` and `c` (`--prefix-sides`).
    pub prefix_sides: bool,
    /// The most threads that build a graph in memory (`--threads`); 0 means all cores.
    pub threads: usize,
    /// More vertices, which need have no edge (`--vertices`). With sides, they are balls.
    pub vertices: Option<Vertices>,
    /// What labels the nodes of GML, GraphML and Pajek (`--labels`); their ids by default.
    pub labels: Option<Labels>,
    /// Texts that stand for no label in a table, such as `NA` (`--missing`).
    pub missing: Vec<String>,
    /// Read a table's labels `7.0`, `7e+00`, `007` and `+7` as `7` (`--integer-labels`).
    pub integer_labels: bool,
    /// The column of weights, by name or by number from 1, or their attribute (`--weight`).
    pub weight: Option<String>,
    /// Read the format's own weights, or the one column that can be a score (`--weighted`).
    pub weighted: bool,
    /// Leave out the edges that are lighter, and keep their ends (`--min-weight`).
    pub min_weight: Option<f64>,
    /// Leave out the edges that are heavier, and keep their ends (`--max-weight`).
    pub max_weight: Option<f64>,
    /// Which weight a repeated edge keeps, before any threshold (`--merge`).
    pub merge: Option<Merge>,
    /// The weights are distances: less is closer, a 0 in a matrix is an edge, and a repeated edge
    /// keeps its least weight unless `merge` says otherwise (`--distances`).
    pub distances: bool,
    /// The column that names each record, if the rows are records and not edges; `A+B` joins
    /// columns (`--id`).
    pub id: Option<String>,
    /// Records that have the same value in one of these columns are neighbours; `B+C` needs both
    /// to match (`--keys`).
    pub keys: Vec<String>,
    /// Ignore a key that more records have (`--max-shared`).
    pub max_shared: Option<u64>,
    /// The two or three columns of plain coordinates, if the rows are points (`--points`).
    pub points: Vec<String>,
    /// The columns of longitude and latitude in degrees, if the rows are points (`--lonlat`).
    pub lonlat: Vec<String>,
    /// Points that are at most this far apart are neighbours (`--radius`).
    pub radius: Option<lca_vicinity::points::Radius>,
    /// The column of numbers or times by which records arrive, lowest first (`--priority-column`).
    pub priority_column: Option<String>,
    /// Let the highest priority arrive first (`--descending`).
    pub descending: bool,
    /// How long a request to a server may take, with its retries (`--timeout`); 30 s by default.
    pub timeout: Option<Duration>,
}

/// A threshold that is NaN is refused by everything that takes the options.
impl Eq for ReadOptions {}

impl ReadOptions {
    /// Every option that [`set`](Self::set) takes. A front end builds its interface from these.
    pub const ALL: &[ReadOption] = catalog::ALL;

    /// Sets an option by its name, in which `_` may stand for `-`.
    ///
    /// ```
    /// let mut options = lca_graph_io::ReadOptions::default();
    /// options.set("columns", "from,to")?.set("min-weight", 0.9)?.set("header", true)?;
    /// assert_eq!(options.min_weight, Some(0.9));
    /// # Ok::<(), lca_graph_io::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOption`] if there is no such option, or the value means nothing for it.
    pub fn set<'a>(
        &mut self,
        name: &str,
        value: impl Into<OptionValue<'a>>,
    ) -> Result<&mut Self, Error> {
        let dashed = name.replace('_', "-");
        let Some(option) = Self::ALL.iter().find(|option| option.name == dashed) else {
            let known: Vec<_> = Self::ALL.iter().map(|option| option.name).collect();
            return Err(Error::InvalidOption(format!(
                "there is no reading option {name:?}; there are {}",
                known.join(", ")
            )));
        };
        match option.set(self, value.into()) {
            Ok(()) => Ok(self),
            Err(cause) => Err(Error::InvalidOption(format!("--{dashed}: {cause}"))),
        }
    }

    /// Whether any option speaks of weights. If none does, a file's weights are ignored.
    pub fn wants_weights(&self) -> bool {
        self.weighted
            || self.distances
            || self.weight.is_some()
            || self.merge.is_some()
            || self.has_threshold()
    }

    /// How long a request to a server may take.
    pub(crate) fn patience(&self) -> Duration {
        self.timeout.unwrap_or(DEFAULT_TIMEOUT)
    }

    /// The name and the value of each of [`SETTINGS`] that is given.
    pub(crate) fn settings(&self) -> Vec<(&'static str, String)> {
        let given = |&name: &&'static str| {
            let option = Self::ALL.iter().find(|option| option.name == name)?;
            Some((name, option.get(self)?))
        };
        SETTINGS.iter().filter_map(given).collect()
    }

    /// Whether an option is given that has no effect on a source in `scope`.
    pub(crate) fn has_any_outside(&self, scope: Scope) -> bool {
        Self::ALL.iter().any(|option| option.scope < scope && option.get(self).is_some())
    }

    /// Which weight a repeated edge keeps: unless it is given, the one that says closer.
    pub(crate) fn merging(&self) -> Merge {
        self.merge.unwrap_or(if self.distances { Merge::Min } else { Merge::Max })
    }

    pub(crate) fn has_threshold(&self) -> bool {
        self.min_weight.is_some() || self.max_weight.is_some()
    }

    pub(crate) fn weighing(&self) -> Result<Weighing, Error> {
        let min = self.min_weight.unwrap_or(f64::NEG_INFINITY);
        let max = self.max_weight.unwrap_or(f64::INFINITY);
        if min.is_nan() || max.is_nan() {
            let message = "--min-weight and --max-weight must be numbers";
            return Err(Error::InvalidOption(message.into()));
        }
        if min > max {
            let message = format!("--min-weight {min} is above --max-weight {max}");
            return Err(Error::InvalidOption(message));
        }
        Ok(Weighing { merge: self.merging(), min, max })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_option_gives_back_what_it_was_set_to() {
        let values = ["true", "2", "a,b", "csv", "tab", "UTF-8", "name", "min"];
        for option in ReadOptions::ALL {
            assert_eq!(option.get(&ReadOptions::default()), None, "{}", option.name);
            assert!(!option.help.is_empty(), "{}", option.name);
            let comes_back = |value: &str| {
                let mut options = ReadOptions::default();
                options.set(option.name, value).is_ok()
                    && option.get(&options).as_deref() == Some(value)
            };
            assert!(values.into_iter().any(comes_back), "{}", option.name);
        }
    }

    #[test]
    fn a_refusal_names_the_option() {
        let refusal = ReadOptions::default().set("min_weight", "much").unwrap_err();
        assert_eq!(refusal.to_string(), "--min-weight: expected a finite number, such as 0.9");
        let refusal = refusal.reworded(Wording::Python).to_string();
        assert_eq!(refusal, "`min_weight`: expected a finite number, such as 0.9");
        let refusal = ReadOptions::default().set("colour", "red").unwrap_err().to_string();
        assert!(refusal.starts_with("there is no reading option \"colour\""), "{refusal}");
    }
}
