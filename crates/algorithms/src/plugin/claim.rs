//! What a checker looks at.

use lca_vicinity::{label, listing};

use crate::{Answer, Answers, Error, Graph, Kind, Query, Side, Vertex};

/// A graph with answers that claim to be a solution.
///
/// Each vertex or edge is already known to have exactly one answer, of the right [`Kind`].
pub struct Claim<'a> {
    graph: &'a dyn Graph,
    answers: &'a Answers,
    vertices: Vec<Vertex>,
}

impl<'a> Claim<'a> {
    pub(crate) fn new(
        graph: &'a dyn Graph,
        kind: Kind,
        answers: &'a Answers,
    ) -> Result<Self, Error> {
        let mut claim = Self { graph, answers, vertices: Vec::new() };
        // For each row, whether it is about something that a solution lists.
        let mut expected = vec![false; answers.len()];
        for query in listing::queries(graph, kind.lists_edges())? {
            let query = query?;
            match answers.row(query) {
                Some(row) => expected[row] = true,
                // A bin that can only answer none may be left out.
                None if !kind.traits().places && claim.is_bin(kind, query)? => {}
                None => return Err(claim.witness(query, "has no answer")),
            }
        }
        for (row, (query, answer)) in answers.iter().enumerate() {
            if answers.row(query) != Some(row) {
                return Err(claim.witness(query, "is answered twice"));
            } else if !expected[row] {
                return Err(claim.witness(query, "is not part of a solution on this graph"));
            } else if !claim.fits(kind, query, answer)? {
                return Err(claim.witness(query, "has the wrong kind of answer"));
            }
        }
        let list = listing::vertex_list(graph)?;
        let vertices = (0..listing::whole_size(graph)?).map(|index| list.vertex_at(index as u64));
        claim.vertices = vertices.collect::<Result<_, _>>()?;
        Ok(claim)
    }

    /// The graph.
    pub fn graph(&self) -> &'a dyn Graph {
        self.graph
    }

    /// Every vertex.
    pub fn vertices(&self) -> impl Iterator<Item = Vertex> + '_ {
        self.vertices.iter().copied()
    }

    /// The neighbours of `v`.
    ///
    /// # Errors
    ///
    /// If the graph cannot be read.
    pub fn neighbors(&self, v: Vertex) -> Result<Vec<Vertex>, Error> {
        let mut list = Vec::new();
        self.graph.neighbors(v, &mut list)?;
        Ok(list)
    }

    /// The neighbours of `v`, each with the weight of its edge: 1 in a graph without weights.
    ///
    /// # Errors
    ///
    /// If the graph cannot be read.
    pub fn weighted_neighbors(&self, v: Vertex) -> Result<Vec<(Vertex, f64)>, Error> {
        let mut list = Vec::new();
        let mut weights = Vec::new();
        match self.graph.weights() {
            Some(graph) => graph.weighted_neighbors(v, &mut list, &mut weights)?,
            None => self.graph.neighbors(v, &mut list)?,
        }
        Ok(list.into_iter().zip(weights.into_iter().chain(std::iter::repeat(1.0))).collect())
    }

    /// The answer at vertex `v`.
    pub fn at(&self, v: Vertex) -> Answer {
        self.answers.get(Query::Vertex(v)).unwrap_or_default()
    }

    /// The answer on the edge between `u` and `v`.
    pub fn on(&self, u: Vertex, v: Vertex) -> Answer {
        self.answers.get(Query::Edge(u, v)).unwrap_or_default()
    }

    /// The label of `v`, quoted for a message.
    pub fn name(&self, v: Vertex) -> String {
        label::of(self.graph, v)
            .map_or_else(|_| format!("with handle {v}"), |text| format!("{text:?}"))
    }

    /// The verdict that `v` breaks the definition: "vertex "7" " followed by `problem`.
    ///
    /// # Errors
    ///
    /// Always [`Error::Infeasible`], so that a checker can end with `?`.
    pub fn reject(&self, v: Vertex, problem: impl std::fmt::Display) -> Result<(), Error> {
        Err(self.witness(Query::Vertex(v), problem))
    }

    /// The verdict that this vertex or edge has this problem.
    fn witness(&self, query: Query, problem: impl std::fmt::Display) -> Error {
        Error::Infeasible(match query {
            Query::Vertex(v) => format!("vertex {} {problem}", self.name(v)),
            Query::Edge(u, v) => format!("edge {} - {} {problem}", self.name(u), self.name(v)),
        })
    }

    fn is_bin(&self, kind: Kind, query: Query) -> Result<bool, Error> {
        Ok(match (query, self.graph.sides().filter(|_| kind.needs_sides())) {
            (Query::Vertex(v), Some(sides)) => sides.side(v)? == Side::Bin,
            _ => false,
        })
    }

    /// Whether this is the kind of answer that the query can have.
    fn fits(&self, kind: Kind, query: Query, answer: Answer) -> Result<bool, Error> {
        let traits = kind.traits();
        if self.is_bin(kind, query)? {
            return Ok(if traits.places {
                answer.number().is_some()
            } else {
                answer == Answer::None
            });
        }
        Ok(match answer.cell().cell_type() {
            Some(cell_type) => cell_type == traits.shape.cell_type(),
            None => traits.allows_none,
        })
    }
}

impl std::fmt::Debug for Claim<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Claim").field("answers", &self.answers.len()).finish_non_exhaustive()
    }
}
