//! What a case's seed makes of its graph: labels, weights, a ranking and parameters.
//!
//! Each is a function of the seed and a vertex's number, so it survives the removal of others.

use std::fmt;

use hashbrown::HashMap;

use super::dice::Dice;
use super::guesses::Guesses;
use super::labels::Labels;
use super::{Case, Harness, review, shapes};
use crate::{Corrections, Error, Family, Options, Order, Priorities, Ranking, Side, Vertex};

/// For each edge, how often its weight has been drawn again.
pub(super) type Redraws = HashMap<(u32, u32), u64>;

/// A case's graph, with all that was chosen for it. Vertices are indices into the arrays.
pub(super) struct Scene<'a> {
    harness: &'a Harness,
    case: &'a Case,
    choices: Choices,
    pub(super) labels: Vec<String>,
    pub(super) keys: Vec<u64>,
    pub(super) lists: Vec<Vec<usize>>,
    /// The weight of each entry of `lists`.
    pub(super) weights: Option<Vec<Vec<f64>>>,
    pub(super) sides: Option<Vec<Side>>,
}

/// What stays as it is when the graph changes.
#[derive(Clone)]
struct Choices {
    style: Labels,
    scores: Scores,
    weight_coins: Ranking,
    has_distances: bool,
    arrival: Arrival,
    family: Family,
    levels: Option<u64>,
    independence: u32,
    guesses: Guesses,
    /// Whether a table names only a few vertices, with whole numbers that differ.
    has_sparse_tables: bool,
    /// The last vertex that priorities and tables may name.
    last_listed: u32,
    corrections: Corrections,
}

#[derive(Clone, Copy, Debug)]
enum Arrival {
    Random,
    Degree,
    AscendingPriorities,
    TiedPriorities,
    /// More values than get a band of marks to themselves.
    ManyPriorities,
    Heaviest,
    Lightest,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Scores {
    Absent,
    Random,
    /// Few values, so that sums and means tie too.
    Tied,
    Negative,
}

impl Choices {
    fn draw(harness: &Harness, case: &Case) -> Self {
        use Arrival::*;
        use Labels::*;
        let seed = case.seed;
        let dice = &mut Dice::new(seed, "scene");
        // Neighbours that share a key share their coin flips, which makes trials very slow.
        let few_keys = FewKeys(if shapes::is_small(seed) { 16 } else { 1 << 14 });
        let mut choices = Self {
            style: dice.pick(&[Consecutive(0), Consecutive(1), NearMax, Text, Colliding, few_keys]),
            scores: dice.pick(&[Scores::Absent, Scores::Random, Scores::Tied, Scores::Negative]),
            weight_coins: Ranking::new(seed).auxiliary("verify weights"),
            arrival: dice.pick(&[
                Random,
                Random,
                Degree,
                AscendingPriorities,
                TiedPriorities,
                ManyPriorities,
                Heaviest,
                Lightest,
            ]),
            family: dice.pick(&[Family::Polynomial, Family::Mrrr]),
            levels: dice.pick(&[Some(1), Some(2), Some(16), Some(1 << 32), None, None, None]),
            independence: dice.pick(&[2, 8, 8, 13]),
            has_distances: dice.below(3) == 0,
            guesses: Guesses::new(harness, seed),
            has_sparse_tables: false,
            last_listed: case.vertices.last().copied().unwrap_or(0),
            corrections: Corrections::default(),
        };
        if shapes::needs_random_order(seed) {
            choices.arrival = Random;
            choices.levels = None;
        } else if shapes::is_chain(seed) {
            choices.arrival = AscendingPriorities;
        }
        if harness.registration.takes_corrections {
            if dice.flip() {
                choices.style = Sourced(dice.pick(&[2, 3, 7, 50]));
            }
            if dice.flip() && choices.style.has_true_keys() {
                choices.corrections = review::corrections(case, 0, |v| choices.style.label(v));
            }
        }
        choices
    }

    fn weight(&self, (u, v): (u32, u32), redraws: u64) -> Option<f64> {
        const FRACTION_BITS: u32 = 40;
        let flip = self.weight_coins.pair_level(u64::from(u) << 32 | u64::from(v), redraws);
        match self.scores {
            Scores::Absent => None,
            Scores::Random => {
                Some((flip % (1 << FRACTION_BITS)) as f64 / (1u64 << FRACTION_BITS) as f64)
            }
            Scores::Tied => Some([0.5, 1.0, 1.0, 2.0][flip as usize % 4]),
            // Halves from -1.5 to 2.5.
            Scores::Negative => Some((flip % 9) as f64 / 2.0 - 1.5),
        }
    }
}

/// In a graph with sides, even vertices are balls.
fn side_of(v: u32) -> Side {
    if v.is_multiple_of(2) { Side::Ball } else { Side::Bin }
}

impl<'a> Scene<'a> {
    pub(super) fn new(harness: &'a Harness, case: &'a Case) -> Self {
        Self::build(harness, case, Choices::draw(harness, case), &Redraws::new())
    }

    /// The same choices on a changed graph, whose new vertices are in no table.
    pub(super) fn changed<'b>(&self, case: &'b Case, redraws: &Redraws) -> Scene<'b>
    where
        'a: 'b,
    {
        Scene::build(self.harness, case, self.choices.clone(), redraws)
    }

    /// The same scene after another review, if it has corrections.
    pub(super) fn reviewed_again(&self) -> Option<Self> {
        if self.choices.corrections.is_empty() {
            return None;
        }
        let corrections = review::corrections(self.case, 1, |v| self.label(v));
        let choices = Choices { corrections, ..self.choices.clone() };
        Some(Self::build(self.harness, self.case, choices, &Redraws::new()))
    }

    pub(super) fn corrections(&self) -> &Corrections {
        &self.choices.corrections
    }

    fn build(harness: &'a Harness, case: &'a Case, choices: Choices, redraws: &Redraws) -> Self {
        let labels: Vec<_> = case.vertices.iter().map(|&v| choices.style.label(v)).collect();
        let has_sides = harness.registration.kind.needs_sides();
        let mut lists = vec![Vec::new(); labels.len()];
        let mut weights = vec![Vec::new(); labels.len()];
        for &edge in &case.edges {
            if has_sides && side_of(edge.0) == side_of(edge.1) {
                continue;
            }
            let weight = choices.weight(edge, redraws.get(&edge).copied().unwrap_or(0));
            let index_of = |end| case.vertices.partition_point(|&other| other < end);
            let [u, v] = [edge.0, edge.1].map(index_of);
            for (near, far) in [(u, v), (v, u)] {
                lists[near].push(far);
                weights[near].extend(weight);
            }
        }
        Self {
            keys: labels.iter().map(|text| choices.style.key(text)).collect(),
            sides: has_sides.then(|| case.vertices.iter().map(|&v| side_of(v)).collect()),
            weights: (choices.scores != Scores::Absent).then_some(weights),
            harness,
            case,
            choices,
            labels,
            lists,
        }
    }

    /// Whether a vertex that a back end has never seen gets the key that it would have there.
    pub(super) fn has_true_keys(&self) -> bool {
        self.choices.style.has_true_keys()
    }

    pub(super) fn has_distances(&self) -> bool {
        self.choices.has_distances && self.weights.is_some()
    }

    pub(super) fn label(&self, v: u32) -> String {
        self.choices.style.label(v)
    }

    /// The weight of an edge that has been drawn again so often, if the graph has weights.
    pub(super) fn weight(&self, edge: (u32, u32), redraws: u64) -> Option<f64> {
        self.choices.weight(edge, redraws)
    }

    /// Gives up one choice that the algorithm is free to refuse. False if none is left.
    pub(super) fn relent(&mut self) -> bool {
        let choices = &mut self.choices;
        if matches!(choices.arrival, Arrival::Heaviest | Arrival::Lightest) {
            choices.arrival = Arrival::Random;
        } else if !choices.has_sparse_tables {
            choices.has_sparse_tables = true;
        } else if !choices.guesses.relent() {
            choices.guesses.restart();
            return std::mem::take(&mut choices.has_distances);
        }
        true
    }

    /// The ranking and the parameters, for a graph with these handles.
    pub(super) fn options(&self, handles: &[Vertex]) -> Result<Options, Error> {
        let choices = &self.choices;
        let mut ranking = Ranking::builder(self.case.seed)
            .order(self.order(handles)?)
            .family(choices.family)
            .independence(choices.independence);
        if let Some(levels) = choices.levels {
            ranking = ranking.levels(levels);
        }
        let mut options = Options::new(ranking.build()?).corrections(choices.corrections.clone());
        for (at, parameter) in self.harness.registration.parameters.iter().enumerate() {
            if parameter.is_table() {
                options = options.table(parameter.name, self.parameter_table(handles, at));
            }
        }
        for (name, value) in choices.guesses.iter() {
            options = options.parameter(name, value);
        }
        for (name, value) in &self.harness.values {
            options = options.parameter(name, value);
        }
        Ok(options)
    }

    fn order(&self, handles: &[Vertex]) -> Result<Order, Error> {
        let priorities = match self.choices.arrival {
            Arrival::Random => return Ok(Order::Random),
            Arrival::Degree => return Ok(Order::Degree),
            Arrival::Heaviest => return Ok(Order::Heaviest),
            Arrival::Lightest => return Ok(Order::Lightest),
            Arrival::AscendingPriorities => self.table(handles, |v| Some(v.into())),
            Arrival::ManyPriorities => {
                let thirds: Vec<_> = (-15..15).map(|step| f64::from(step) / 3.0).collect();
                self.table(handles, self.one_of(&thirds, 0))
            }
            Arrival::TiedPriorities => {
                self.table(handles, self.one_of(&[-1.5, -0.0, 1.5, f64::MAX], 0))
            }
        };
        Ok(Order::Priority(Priorities::new(priorities)?))
    }

    /// The rows for the parameter at this place among the algorithm's.
    fn parameter_table(&self, handles: &[Vertex], at: usize) -> Vec<(Vertex, f64)> {
        let drawn = self.one_of(&[0.1, 0.5, 1.0, 2.0, 3.0, 1000.0], 1 + at as u64);
        self.table(handles, |v| match v {
            // A placement's tables are about its bins.
            _ if self.sides.is_some() && side_of(v) == Side::Ball => None,
            _ if !self.choices.has_sparse_tables => drawn(v),
            1 => Some(0.0),
            3 => Some(1.0),
            _ => None,
        })
    }

    /// A row for each vertex that may be listed, and that `value` gives a number.
    fn table(&self, handles: &[Vertex], value: impl Fn(u32) -> Option<f64>) -> Vec<(Vertex, f64)> {
        let vertices = handles.iter().zip(&self.case.vertices);
        let listed = vertices.filter(|&(_, &v)| v <= self.choices.last_listed);
        listed.filter_map(|(&handle, &v)| Some((handle, value(v)?))).collect()
    }

    /// Gives each vertex one of `values`, or none. Each `stream` draws on its own.
    fn one_of(&self, values: &[f64], stream: u64) -> impl Fn(u32) -> Option<f64> {
        let coins = Ranking::new(self.case.seed).auxiliary("verify");
        move |v| {
            let flip = coins.pair_level(stream, v.into()) % (values.len() as u64 + 1);
            values.get(flip as usize).copied()
        }
    }
}

impl fmt::Display for Scene<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Choices { style, scores, arrival, family, independence, .. } = &self.choices;
        let weights = if self.has_distances() { "distances" } else { "weights" };
        let levels = self.choices.levels.map_or("word-wide".into(), |levels| levels.to_string());
        write!(f, "labels {style:?}, {weights} {scores:?}, order {arrival:?}, hash {family:?}, ")?;
        write!(f, "independence {independence}, levels {levels}")?;
        for (name, value) in self.choices.guesses.iter() {
            write!(f, ", {name} = {value}")?;
        }
        for row in self.choices.corrections.rows() {
            write!(f, "\n{row}")?;
        }
        Ok(())
    }
}
