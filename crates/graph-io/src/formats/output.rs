//! Where a parser puts what it finds: the sink, and the report.

use std::fmt::Write;

use lca_vicinity::Side;

use super::fault::{Parsed, refuse, shown};
use super::spelling::Twins;
use super::text::parse_number;
use super::{Format, ReadOptions, ReadReport, limits};
use crate::formats::sink::{Label, Sink, Spelling};
use crate::weight;

pub(super) struct Output<'a> {
    sink: &'a mut dyn Sink,
    pub(super) report: ReadReport,
    sides: Siding,
    /// Room to spell a ball and a bin with their prefixes.
    prefixed: [String; 2],
    weighs: bool,
    /// Whether the weights are distances.
    distances: bool,
    /// The least and the greatest weight so far.
    lightest: f64,
    heaviest: f64,
    twins: Twins,
}

/// Whether edges are (ball, bin), and what that does to their labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Siding {
    None,
    OwnLabels,
    Prefixed,
}

impl Siding {
    fn asked_by(options: &ReadOptions) -> Self {
        match (options.prefix_sides, options.bipartite) {
            (true, _) => Self::Prefixed,
            (false, true) => Self::OwnLabels,
            (false, false) => Self::None,
        }
    }
}

impl<'a> Output<'a> {
    pub(super) fn new(sink: &'a mut dyn Sink, options: &ReadOptions) -> Self {
        let mut out = Self {
            sink,
            report: ReadReport::new(Format::EdgeList),
            sides: Siding::None,
            prefixed: Default::default(),
            weighs: false,
            distances: options.distances,
            lightest: f64::INFINITY,
            heaviest: f64::NEG_INFINITY,
            twins: Twins::default(),
        };
        if options.wants_weights() {
            out.ask_for_weights();
        }
        out.ask_for_sides(Siding::asked_by(options));
        out
    }

    pub(super) fn finish(mut self, options: &ReadOptions) -> ReadReport {
        let limits = [("--min-weight", options.min_weight), ("--max-weight", options.max_weight)];
        let given = limits.iter().filter_map(|(name, limit)| Some(format!("{name} {}", (*limit)?)));
        let given = Vec::from_iter(given).join(" with ");
        let range = format!("the weights run from {} to {}", self.lightest, self.heaviest);
        self.report.note_if_all_cut = Some(format!("{given} leaves no edge: {range}"));
        if self.has_limit_on_another_scale(options) {
            self.note(format!(
                "{given} cuts nothing: {range}; is one a fraction, and the other a percentage?"
            ));
        }
        self.report.notes.extend(self.twins.into_notes());
        self.report
    }

    /// A limit that cuts nothing is common, but not a fraction among percentages or the reverse.
    fn has_limit_on_another_scale(&self, options: &ReadOptions) -> bool {
        let is_fraction = |number: f64| 0.0 < number && number < 1.0;
        let is_percentage = |number: f64| 1.0 < number && number <= 100.0;
        match (options.min_weight, options.max_weight) {
            (Some(least), None) => {
                is_fraction(least) && is_percentage(self.lightest) && is_percentage(self.heaviest)
            }
            (None, Some(most)) => {
                is_percentage(most) && self.lightest >= 0.0 && is_fraction(self.heaviest)
            }
            _ => false,
        }
    }

    /// Whether an entry of 0 in a matrix is an edge, as it is among distances.
    pub(super) fn keeps_zeros(&self) -> bool {
        self.distances
    }

    /// Must come before any edge.
    pub(super) fn ask_for_weights(&mut self) {
        self.sink.weighted();
        self.weighs = true;
    }

    /// Whether every edge must have a weight.
    #[inline]
    pub(super) fn weighs(&self) -> bool {
        self.weighs
    }

    /// The weight that `text` spells, or 1 if weights are ignored.
    #[inline]
    pub(super) fn weight(&self, text: &str) -> Parsed<f64> {
        if !self.weighs {
            return Ok(1.0);
        }
        match parse_number(text).and_then(weight::checked) {
            Some(weight) => Ok(weight),
            None if text.is_empty() => refuse!("the edge has no weight"),
            None => refuse!("expected a finite number as the weight, but found {}", shown(text)),
        }
    }

    /// Must come before any vertex or edge. The stronger of two requests wins.
    pub(super) fn ask_for_sides(&mut self, sides: Siding) {
        if self.sides == Siding::None && sides != Siding::None {
            self.sink.bipartite();
        }
        self.sides = self.sides.max(sides);
    }

    pub(super) fn has_sides(&self) -> bool {
        self.sides != Siding::None
    }

    pub(super) fn note(&mut self, note: String) {
        self.report.notes.push(note);
    }

    /// `side` counts only if the graph has sides.
    pub(super) fn vertex<'l>(&mut self, label: impl Into<Label<'l>>, side: Side) -> Parsed {
        let label = self.checked(label.into())?;
        Ok(match self.sides {
            Siding::None => self.sink.vertex(label, None),
            Siding::OwnLabels => self.sink.vertex(label, Some(side)),
            Siding::Prefixed => {
                self.sink.vertex(prefix(&mut self.prefixed[0], side, label), Some(side))
            }
        }?)
    }

    /// Announces `count` vertices numbered from `first`, once the file has shown that it is real.
    pub(super) fn declared_vertices(&mut self, first: u64, count: u64, side: Side) -> Parsed {
        limits::check_declared(count, self.report.edges_read)?;
        self.listed_vertices(first, count, side)
    }

    /// Announces `count` vertices numbered from `first`, each of which took space in the file.
    pub(super) fn listed_vertices(&mut self, first: u64, count: u64, side: Side) -> Parsed {
        let Some(last) = count.checked_sub(1).map(|span| first + span) else { return Ok(()) };
        match self.sides {
            Siding::None => Ok(self.sink.numbered_vertices(first..=last)?),
            _ => (first..=last).try_for_each(|number| self.vertex(number, side)),
        }
    }

    /// An edge that has no weight in the file.
    #[inline]
    pub(super) fn edge<'l>(&mut self, a: impl Into<Label<'l>>, b: impl Into<Label<'l>>) -> Parsed {
        self.scored_edge(a, b, "")
    }

    /// An edge and the text of its weight, which is read only if weights are wanted.
    #[inline]
    pub(super) fn scored_edge<'l>(
        &mut self,
        a: impl Into<Label<'l>>,
        b: impl Into<Label<'l>>,
        weight: &str,
    ) -> Parsed {
        self.valued_edge(a, b, self.weight(weight)?)
    }

    #[inline]
    pub(super) fn valued_edge<'l>(
        &mut self,
        a: impl Into<Label<'l>>,
        b: impl Into<Label<'l>>,
        weight: f64,
    ) -> Parsed {
        let mut a = self.checked(a.into())?;
        let mut b = self.checked(b.into())?;
        self.report.edges_read += 1;
        if self.sides == Siding::Prefixed {
            let [ball, bin] = &mut self.prefixed;
            a = prefix(ball, Side::Ball, a);
            b = prefix(bin, Side::Bin, b);
        }
        if !self.weighs {
            return Ok(self.sink.edge(a, b)?);
        }
        match weight::checked(weight) {
            Some(weight) => {
                self.lightest = self.lightest.min(weight);
                self.heaviest = self.heaviest.max(weight);
                Ok(self.sink.weighted_edge(a, b, weight)?)
            }
            None => refuse!("expected a finite number as the weight, but found {weight}"),
        }
    }

    /// A row of a table: an edge, or a vertex if one end is empty, or nothing if both are.
    #[inline]
    pub(super) fn row(&mut self, ends: [&str; 2], weight: &str) -> Parsed {
        match ends {
            ["", ""] => Ok(()),
            [ball, ""] => self.vertex(ball, Side::Ball),
            ["", bin] => self.vertex(bin, Side::Bin),
            [a, b] => self.scored_edge(a, b, weight),
        }
    }

    pub(super) fn numbered_edges(&mut self, edges: &[[u64; 2]]) -> Parsed {
        if self.sides == Siding::Prefixed || self.weighs {
            return edges.iter().try_for_each(|&[a, b]| self.edge(a, b));
        }
        self.report.edges_read += edges.len() as u64;
        Ok(self.sink.numbered_edges(edges)?)
    }

    #[inline]
    fn checked<'l>(&mut self, label: Label<'l>) -> Parsed<Label<'l>> {
        match label.0 {
            Spelling::Text(text) if text.len() > limits::LABEL => {
                refuse!(
                    "the label {} is longer than the limit of {} bytes",
                    shown(text),
                    limits::LABEL
                )
            }
            Spelling::Text(text) if !text.is_ascii() => self.twins.look_at(text),
            _ => {}
        }
        Ok(label)
    }
}

fn prefix<'b>(buffer: &'b mut String, side: Side, label: Label<'_>) -> Label<'b> {
    buffer.clear();
    buffer.push(if side == Side::Ball { 'r' } else { 'c' });
    // Writing to a string cannot fail.
    let _ = write!(buffer, "{label}");
    Label(Spelling::Text(buffer))
}
