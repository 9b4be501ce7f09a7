//! The names of the formats.

use std::fmt;
use std::str::FromStr;

use crate::Error;

/// A format that can be read. Its name parses with [`FromStr`], in any letter case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Two labels a line, as from SNAP, KONECT or networkrepository, with any delimiter.
    EdgeList,
    /// An edge list separated by commas, semicolons or bars.
    Csv,
    /// An edge list separated by tabs.
    Tsv,
    /// Each line is a label and the labels of its neighbours.
    AdjacencyList,
    /// METIS and Chaco graph files.
    Metis,
    /// Matrix Market, coordinate or array.
    MatrixMarket,
    /// DIMACS colouring, clique, shortest-path and flow files.
    Dimacs,
    /// PACE challenge graphs.
    Pace,
    /// GraphML.
    GraphMl,
    /// The Graph Modelling Language.
    Gml,
    /// Pajek networks.
    Pajek,
    /// nauty's graph6.
    Graph6,
    /// nauty's sparse6.
    Sparse6,
    /// The adjacency graphs of PBBS, Ligra and GBBS.
    AdjacencyGraph,
    /// A table of numbers, in which each one but 0 is an edge from its row to its column.
    AdjacencyMatrix,
    /// Cytoscape's simple interaction format.
    Sif,
    /// RDF's N-Triples and N-Quads.
    NTriples,
    /// Apache Parquet, with the feature `parquet`.
    Parquet,
    /// A hypergraph: each line lists the vertices of one hyperedge. Vertices are balls, and the
    /// hyperedges are the bins `hyperedge:1`, `hyperedge:2`, ...
    Hyperedges,
    /// A hypergraph as hMETIS and KaHyPar read it, with the same balls and bins.
    Hmetis,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[
        Self::EdgeList,
        Self::Csv,
        Self::Tsv,
        Self::AdjacencyList,
        Self::Metis,
        Self::MatrixMarket,
        Self::Dimacs,
        Self::Pace,
        Self::GraphMl,
        Self::Gml,
        Self::Pajek,
        Self::Graph6,
        Self::Sparse6,
        Self::AdjacencyGraph,
        Self::AdjacencyMatrix,
        Self::Sif,
        Self::NTriples,
        Self::Parquet,
        Self::Hyperedges,
        Self::Hmetis,
    ];

    /// The name that options take and reports give.
    pub fn name(self) -> &'static str {
        self.spellings()[0]
    }

    fn spellings(self) -> &'static [&'static str] {
        match self {
            Self::EdgeList => &["edge-list", "edges", "snap", "konect"],
            Self::Csv => &["csv"],
            Self::Tsv => &["tsv"],
            Self::AdjacencyList => &["adjacency-list", "adjlist"],
            Self::Metis => &["metis", "chaco"],
            Self::MatrixMarket => &["matrix-market", "mtx", "mm"],
            Self::Dimacs => &["dimacs", "col", "clq", "sp"],
            Self::Pace => &["pace"],
            Self::GraphMl => &["graphml"],
            Self::Gml => &["gml"],
            Self::Pajek => &["pajek", "net"],
            Self::Graph6 => &["graph6", "g6"],
            Self::Sparse6 => &["sparse6", "s6"],
            Self::AdjacencyGraph => &["adjacency-graph", "pbbs", "ligra"],
            Self::AdjacencyMatrix => &["adjacency-matrix", "matrix"],
            Self::Sif => &["sif"],
            Self::NTriples => &["n-triples", "nt", "n-quads"],
            Self::Parquet => &["parquet"],
            Self::Hyperedges => &["hyperedges"],
            Self::Hmetis => &["hmetis", "hgr"],
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let fold = |name: &str| name.replace(['-', '_', ' '], "").to_ascii_lowercase();
        let matches = |format: &Self| format.spellings().iter().any(|s| fold(s) == fold(text));
        Self::ALL.iter().copied().find(matches).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|format| format.name()).collect();
            Error::InvalidOption(format!("unknown format {text:?}; use {}", names.join(", ")))
        })
    }
}
