//! Refuses the reading options that a format would have to ignore.

use super::fault::{Parsed, refuse};
use super::{Format, Labels};
use crate::ReadOptions;

impl ReadOptions {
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
        let is_matrix = format == Format::AdjacencyMatrix;
        let ignored = [
            ("--header", !has_columns && !is_matrix && self.header == Some(true)),
            ("--no-header", format == Format::Parquet && self.header == Some(false)),
            ("--missing", !has_columns && !self.missing.is_empty()),
            ("--integer-labels", !has_columns && self.integer_labels),
            ("--columns", !has_columns && self.columns.is_some()),
            ("--delimiter", !has_delimiter && self.delimiter.is_some()),
            ("--prefix-sides", !may_have_sides && self.prefix_sides),
            ("--bipartite", !may_have_sides && !is_hypergraph && self.bipartite),
        ];
        if let Some((option, _)) = ignored.into_iter().find(|&(_, is_ignored)| is_ignored) {
            refuse!(file: "{option} is for edge lists, but the format is {format}; see --input-format");
        }
        Ok(())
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
