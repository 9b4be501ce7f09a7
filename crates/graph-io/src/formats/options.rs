//! What a caller can say about a file, in place of a guess.

use super::fault::{Parsed, refuse};
use super::{Columns, Delimiter, Encoding, Format, Labels, Vertices};
use crate::weight::Weighing;
use crate::{Error, Merge};

/// Overrides for reading a file. The default guesses everything from the content.
///
/// Messages name each option by the flag of the `lca` command that sets it.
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
    /// How long a request to a server may take, with its retries (`--timeout`); 30 s by default.
    pub timeout: Option<std::time::Duration>,
}

/// A threshold that is NaN is refused by everything that takes the options.
impl Eq for ReadOptions {}

impl ReadOptions {
    pub(crate) fn patience(&self) -> std::time::Duration {
        self.timeout.unwrap_or(std::time::Duration::from_secs(30))
    }

    /// Those that are given, of the options that make different graphs of the same edges.
    pub(crate) fn settings(&self) -> Vec<(&'static str, String)> {
        let settings = [
            ("weight", self.weight.clone()),
            ("merge", self.merge.map(|merge| merge.to_string())),
            ("min-weight", self.min_weight.map(|limit| limit.to_string())),
            ("max-weight", self.max_weight.map(|limit| limit.to_string())),
            ("bipartite", self.bipartite.then(|| "true".into())),
            ("prefix-sides", self.prefix_sides.then(|| "true".into())),
        ];
        settings.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
    }

    /// Whether any option speaks of weights. If none does, a file's weights are ignored.
    pub fn wants_weights(&self) -> bool {
        self.weighted || self.weight.is_some() || self.merge.is_some() || self.has_threshold()
    }

    pub(crate) fn has_threshold(&self) -> bool {
        self.min_weight.is_some() || self.max_weight.is_some()
    }

    pub(crate) fn weighing(&self) -> Result<Weighing, Error> {
        let all = Weighing::default();
        let (min, max) = (self.min_weight.unwrap_or(all.min), self.max_weight.unwrap_or(all.max));
        let fault = match min.partial_cmp(&max) {
            None => "--min-weight and --max-weight must be numbers".into(),
            Some(order) if order.is_gt() => {
                format!("--min-weight {min} is above --max-weight {max}")
            }
            Some(_) => return Ok(Weighing { merge: self.merge.unwrap_or_default(), min, max }),
        };
        Err(Error::InvalidOption(fault))
    }

    pub(super) fn describes_a_table(&self) -> bool {
        self.header.is_some() || self.columns.is_some() || self.delimiter.is_some()
    }

    /// Refuses options that `format` would have to ignore.
    pub(super) fn check_against(&self, format: Format) -> Parsed {
        let (has_columns, has_delimiter, may_have_sides) = match format {
            Format::EdgeList | Format::Csv | Format::Tsv => (true, true, true),
            Format::Parquet => (true, false, true),
            Format::AdjacencyList | Format::AdjacencyMatrix => (false, true, true),
            Format::MatrixMarket | Format::Pajek | Format::Sif | Format::NTriples => {
                (false, false, true)
            }
            Format::Hyperedges => (false, true, false),
            _ => (false, false, false),
        };
        let is_hypergraph = matches!(format, Format::Hyperedges | Format::Hmetis);
        let has_names = matches!(format, Format::Gml | Format::GraphMl | Format::Pajek);
        if self.labels == Some(Labels::Name) && !has_names {
            refuse!(file: "--labels is for GML, GraphML and Pajek, but the format is {format}");
        }
        let option = match () {
            () if !has_columns
                && self.header == Some(true)
                && format != Format::AdjacencyMatrix =>
            {
                "--header"
            }
            () if format == Format::Parquet && self.header == Some(false) => "--no-header",
            () if !has_columns && !self.missing.is_empty() => "--missing",
            () if !has_columns && self.integer_labels => "--integer-labels",
            () if !has_columns && self.columns.is_some() => "--columns",
            () if !has_delimiter && self.delimiter.is_some() => "--delimiter",
            () if !may_have_sides && self.prefix_sides => "--prefix-sides",
            () if !may_have_sides && !is_hypergraph && self.bipartite => "--bipartite",
            () => return Ok(()),
        };
        refuse!(file: "{option} is for edge lists, but the format is {format}; see --input-format")
    }

    pub(super) fn check_weight_name(&self, format: Format) -> Parsed {
        use Format::*;
        match (format, self.weight.as_deref()) {
            (AdjacencyList | Pace | Graph6 | Sparse6 | Sif | NTriples, _)
                if self.wants_weights() =>
            {
                refuse!(file: "weights were asked for, but the format {format} has none")
            }
            (EdgeList | Csv | Tsv | Gml | GraphMl | Parquet, _) | (_, None | Some("weight")) => {
                Ok(())
            }
            _ => refuse!(file: "the weights of the format {format} have no name; give --weighted"),
        }
    }
}
