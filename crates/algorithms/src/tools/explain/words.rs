//! Names and answers in plain words, chosen by the algorithm's kind.

use hashbrown::HashMap;
use lca_vicinity::label;

use crate::plugin::Step;
use crate::tools::prose::{count, grouped};
use crate::{Answer, Error, Kind, Order, Query, Shape, Side, Solution, Vertex};

pub(super) struct Words<'a> {
    pub(super) solution: &'a Solution,
    /// The columns that one label may take.
    pub(super) label_width: usize,
}

impl Words<'_> {
    pub(super) fn kind(&self) -> Kind {
        self.solution.registration().kind
    }

    fn label(&self, v: Vertex) -> Result<String, Error> {
        let text = shorten(&printable(&label::of(&**self.solution.graph(), v)?), self.label_width);
        Ok(if text.is_empty() || text.contains(' ') { format!("“{text}”") } else { text })
    }

    /// A vertex; or an edge, starting at the end that it shares with `from`.
    pub(super) fn name(&self, subject: Query, from: Query) -> Result<String, Error> {
        let (u, v) = match subject {
            Query::Vertex(v) => return self.label(v),
            Query::Edge(u, v) => (u, v),
        };
        let (Query::Vertex(a) | Query::Edge(a, _)) = from;
        let (Query::Vertex(b) | Query::Edge(_, b)) = from;
        let [first, second] = if v == a || (v == b && u != a) { [v, u] } else { [u, v] };
        Ok(format!("{} – {}", self.label(first)?, self.label(second)?))
    }

    /// What the query's own answer means, as a sentence.
    pub(super) fn verdict(&self, query: Query, answer: Answer) -> Result<String, Error> {
        let noun = match (query, self.solution.graph().sides()) {
            (Query::Edge(..), _) => "edge",
            (Query::Vertex(v), Some(sides)) if self.kind().needs_sides() => {
                if sides.side(v)? == Side::Bin { "bin" } else { "ball" }
            }
            _ => "vertex",
        };
        let verb = self.verb(answer);
        let said = self.answer(query, answer)?;
        let value = match answer {
            Answer::Bool(value) => format!(" ({value})"),
            _ => String::new(),
        };
        let algorithm = self.solution.registration().name;
        Ok(format!("{algorithm}: {noun} {} {verb}{said}{value}", self.name(query, query)?))
    }

    fn verb(&self, answer: Answer) -> &'static str {
        let is_number = answer.number().is_some() || answer.real().is_some();
        if is_number { "has " } else { self.kind().traits().phrases.verb }
    }

    /// The answer of the query, or of a step, which may be about something else: an edge of a
    /// matched vertex, or one proposal of a colour.
    pub(super) fn answer(&self, subject: Query, answer: Answer) -> Result<String, Error> {
        let traits = self.kind().traits();
        let on_edge = matches!(subject, Query::Edge(..));
        let phrases = traits.phrases;
        let name = self.solution.registration().name;
        Ok(match (answer, phrases.itself) {
            // An edge of a matching is not itself in the cover.
            (Answer::Bool(value), _)
                if traits.shape == Shape::Flag && on_edge != traits.lists_edges =>
            {
                if value { "chosen" } else { "not chosen" }.into()
            }
            (Answer::Bool(value), _) => phrases.flag[usize::from(!value)].into(),
            (Answer::Number(load), _) if traits.places => format!("load {load}"),
            (Answer::Number(color), _) if name.contains("color") => format!("color {color}"),
            (Answer::Number(number), _) => format!("value {number}"),
            (Answer::Real(real), _) => format!("value {real}"),
            (Answer::Vertex(v), Some(itself)) if subject == Query::Vertex(v) => itself.into(),
            (Answer::Vertex(v), _) => format!("{} {}", phrases.naming, self.label(v)?),
            _ => phrases.none.into(),
        })
    }

    /// The answers that a picture tints as yes, and as no.
    pub(super) fn tones(&self) -> (&'static str, &'static str) {
        self.kind().traits().phrases.tones.into()
    }

    /// What places a step in the arrival order.
    pub(super) fn rank(&self, step: &Step) -> Result<String, Error> {
        // The first edges at a hub differ only far behind the point.
        let digits = if step.level < 0.001 { 6 } else { 3 };
        let rank = format!("rank {:.digits$}", step.level);
        let degree = |v| self.solution.graph().degree(v);
        Ok(match (self.solution.ranking().order(), step.subject) {
            (Order::Degree, _) if self.solution.registration().arrival.is_some() => rank,
            (Order::Degree, Query::Vertex(v)) => format!("degree {}, {rank}", degree(v)?),
            (Order::Degree, Query::Edge(u, v)) => {
                format!("{rank} × {}", degree(u)?.saturating_add(degree(v)?))
            }
            (Order::Priority(of), subject)
                if subject
                    .ends()
                    .iter()
                    .any(|&end| of.get(end) == lca_vicinity::records::NO_PRIORITY) =>
            {
                format!("no priority, {rank}")
            }
            (Order::Priority(of), Query::Vertex(v)) => format!("priority {}, {rank}", of.get(v)),
            (Order::Priority(of), Query::Edge(u, v)) => {
                format!("priority {}, {rank}", of.get(u) + of.get(v))
            }
            (order, Query::Edge(u, v)) if order.is_by_weight() => match self.weight(u, v)? {
                Some(weight) => format!("weight {weight}, {rank}"),
                None => rank,
            },
            _ => rank,
        })
    }

    fn weight(&self, u: Vertex, v: Vertex) -> Result<Option<f64>, Error> {
        let mut neighbors = Vec::new();
        let mut weights = Vec::new();
        let Some(graph) = self.solution.graph().weights() else { return Ok(None) };
        graph.weighted_neighbors(u, &mut neighbors, &mut weights)?;
        Ok(neighbors.into_iter().zip(weights).find(|&(end, _)| end == v).map(|edge| edge.1))
    }

    /// What a ball found in its bins; or how much of a vertex's list its answer took.
    pub(super) fn context(
        &self,
        subject: Query,
        asked: &[&Step],
        step: Option<&Step>,
    ) -> Result<Vec<String>, Error> {
        const NAMED_BINS: usize = 4;
        let (Query::Vertex(v), graph) = (subject, self.solution.graph()) else {
            return Ok(Vec::new());
        };
        let Some(step) = step else {
            let degree = graph.degree(v)?;
            return Ok(match asked.first().map(|step| step.subject) {
                Some(Query::Edge(..)) => {
                    vec![format!(
                        "asked {} of {}",
                        grouped(asked.len() as u64),
                        count(degree, "edge")
                    )]
                }
                _ if degree == 0 => vec!["no neighbors".into()],
                _ => Vec::new(),
            });
        };
        // The loads are known only if every earlier ball was asked.
        if !self.kind().traits().places || step.skipped_count > 0 {
            return Ok(Vec::new());
        }
        let mut bins = Vec::new();
        let mut loads = HashMap::<_, u64>::new();
        for step in asked.iter() {
            *loads.entry(step.answer).or_default() += 1;
        }
        graph.neighbors(v, &mut bins)?;
        let mut held = Vec::new();
        for bin in bins {
            let load = loads.get(&Answer::Vertex(bin)).copied().unwrap_or(0);
            held.push((step.answer != Answer::Vertex(bin), load, self.label(bin)?));
        }
        held.sort_unstable();
        let more = held.len().saturating_sub(NAMED_BINS) as u64;
        let named = held.iter().take(NAMED_BINS).map(|(_, load, bin)| format!("{bin} held {load}"));
        Ok(named.chain((more > 0).then(|| count(more, "more bin"))).collect())
    }

    /// Who a step's neighbours are, where they are not the graph's.
    pub(super) fn neighbors(&self, steps: &[Step]) -> Option<&'static str> {
        Some(match (self.kind(), steps.first()?) {
            (_, step) if step.note.contains("proposes") => {
                "A proposal wins unless an earlier one won: its own, or a rival's for the same color."
            }
            (kind, _) if kind.needs_sides() => "Balls are neighbors if they share a bin.",
            (_, Step { subject: Query::Edge(..), .. }) => {
                "Edges are neighbors if they share an end."
            }
            _ => return None,
        })
    }

    /// How to read ranks.
    pub(super) fn order(&self, steps: &[Step]) -> String {
        if let Some(arrival) = self.solution.registration().arrival {
            return arrival.into();
        }
        let on_edges = steps.iter().any(|step| matches!(step.subject, Query::Edge(..)));
        let in_rounds = steps.iter().any(|step| step.note.starts_with("round"));
        let rounds = if in_rounds { "round, then by " } else { "" };
        let order = match self.solution.ranking().order() {
            Order::Random => "rank",
            Order::Degree if on_edges => "rank × the ends' degree sum",
            Order::Degree => "degree, then by rank",
            Order::Heaviest => "weight, heaviest first, then by rank",
            Order::Lightest => "weight, then by rank",
            _ => "priority, then by rank",
        };
        format!("Arrival is by {rounds}{order}, lowest first; later neighbors cannot matter.")
    }
}

/// Escapes what a terminal would obey, XML would refuse, or a reader could not see.
pub(super) fn printable(text: &str) -> String {
    text.escape_debug().to_string().replace("\\\"", "\"").replace("\\'", "'")
}

/// The columns of a monospaced font, erring on the wide side.
pub(super) fn width(text: &str) -> usize {
    text.chars().map(columns).sum()
}

fn columns(c: char) -> usize {
    if c < '\u{1100}' || ('\u{1e00}'..'\u{2300}').contains(&c) { 1 } else { 2 }
}

/// Cuts the middle out, as long labels tend to differ at their ends.
pub(super) fn shorten(text: &str, limit: usize) -> String {
    fn fitting(chars: impl Iterator<Item = char>, mut room: usize) -> usize {
        let fits = |c: &char| room.checked_sub(columns(*c)).map(|left| room = left).is_some();
        chars.take_while(fits).map(char::len_utf8).sum()
    }
    if width(text) <= limit {
        return text.into();
    }
    let half = limit.saturating_sub(1) / 2;
    let head = fitting(text.chars(), half);
    let tail = fitting(text.chars().rev(), half);
    format!("{}…{}", &text[..head], &text[text.len() - tail..])
}
