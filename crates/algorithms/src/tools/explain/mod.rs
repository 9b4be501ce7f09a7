//! Why an answer is what it is, as a tree for the terminal or as a picture.
//!
//! ```
//! use lca_algorithms::{Options, Query, Solution, explain};
//! let source = lca_graph_io::open("gen:path:n=1e12", &Default::default())?;
//! let solution = Solution::new("matching", source.graph().clone(), &Options::seeded(7))?;
//! let explanation = solution.explain(Query::Vertex(42))?;
//! let limits = explain::Limits::default();
//! assert!(explain::tree(&solution, &explanation, limits)?.starts_with("matching: vertex 42 "));
//! assert!(explain::svg(&solution, &explanation, limits)?.starts_with("<svg "));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Both are for people, and their wording and layout may change. Programs read the [`Explanation`].

mod outline;
mod picture;
mod selection;
mod text;
mod words;

use crate::{Error, Explanation, Solution};

/// How much is shown. Whatever is left out is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Limits {
    steps: usize,
    branches: usize,
    depth: usize,
    label_width: usize,
}

impl Limits {
    /// Shows about this many steps; 30 by default.
    pub fn steps(self, steps: usize) -> Self {
        Self { steps, ..self }
    }

    /// Shows at most this many of the neighbours that one step asked; 6 by default.
    pub fn branches(self, branches: usize) -> Self {
        Self { branches, ..self }
    }

    /// Follows a chain for at most this many steps; 8 by default.
    pub fn depth(self, depth: usize) -> Self {
        Self { depth, ..self }
    }

    /// Cuts the middle out of a label that takes more columns than this; 48 by default.
    pub fn label_width(self, label_width: usize) -> Self {
        Self { label_width, ..self }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self { steps: 30, branches: 6, depth: 8, label_width: 48 }
    }
}

/// The answer in one line, and below it the earlier neighbours that settled it. Ends in a newline.
pub fn tree(
    solution: &Solution,
    explanation: &Explanation,
    limits: Limits,
) -> Result<String, Error> {
    Ok(text::render(&outline::Outline::new(solution, explanation, limits)?))
}

/// The same as an SVG document, with no script and no reference to anything outside it.
pub fn svg(
    solution: &Solution,
    explanation: &Explanation,
    limits: Limits,
) -> Result<String, Error> {
    Ok(picture::render(&outline::Outline::new(solution, explanation, limits)?))
}

/// The cards of [`svg`] in one column as wide as a phone, with no heading, to be part of a page.
///
/// # Errors
///
/// If the graph cannot be read, or the explanation refers to a step that it lacks.
pub fn narrow_svg(
    solution: &Solution,
    explanation: &Explanation,
    limits: Limits,
) -> Result<String, Error> {
    Ok(picture::narrow::render(&outline::Outline::new(solution, explanation, limits)?))
}
