//! What a case's seed makes of its graph: labels, keys, a ranking and parameters.
//!
//! Each is a function of the seed and a vertex's number, so it survives the removal of others.

use std::fmt;

use hashbrown::HashMap;
use lca_vicinity::label;

use super::dice::Dice;
use super::{Case, Harness, shapes};
use crate::{Error, Family, Options, Order, Priorities, Ranking, Side, Vertex};

#[derive(Clone, Copy, Debug)]
enum Labels {
    Consecutive(u64),
    NearMax,
    Text,
    /// Text labels, each beside the decimal label of its own key.
    Colliding,
    /// Text labels whose hash has only this many values.
    FewKeys(u64),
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

/// Vertices are indices into these arrays.
pub(super) struct Scene<'a> {
    harness: &'a Harness,
    case: &'a Case,
    pub(super) labels: Vec<String>,
    pub(super) keys: Vec<u64>,
    pub(super) lists: Vec<Vec<usize>>,
    /// The weight of each entry of `lists`.
    pub(super) weights: Option<Vec<Vec<f64>>>,
    pub(super) sides: Option<Vec<Side>>,
    /// Drawn values of parameters, which the algorithm is free to refuse.
    guesses: Vec<(&'static str, f64)>,
    /// Whether a table names only a few vertices, with whole numbers that differ.
    has_sparse_tables: bool,
    style: Labels,
    scores: Scores,
    coins: Ranking,
    /// The last vertex that priorities and tables may name.
    listed: u32,
    arrival: Arrival,
    family: Family,
    levels: Option<u64>,
    independence: u32,
}

impl<'a> Scene<'a> {
    pub(super) fn new(harness: &'a Harness, case: &'a Case) -> Self {
        Self::with(harness, case, &HashMap::new())
    }

    fn with(harness: &'a Harness, case: &'a Case, reweighed: &HashMap<(u32, u32), u64>) -> Self {
        use {Arrival::*, Labels::*};
        let dice = &mut Dice::new(case.seed, "scene");
        // Neighbours that share a key share their coin flips, which makes trials very slow.
        let few_keys = FewKeys(if shapes::is_small(case.seed) { 16 } else { 1 << 14 });
        let style =
            dice.pick(&[Consecutive(0), Consecutive(1), NearMax, Text, Colliding, few_keys]);
        let labels: Vec<_> = case.vertices.iter().map(|&v| style.label(v)).collect();
        let sided = harness.registration.kind.needs_sides();
        let side = |v: &u32| if v.is_multiple_of(2) { Side::Ball } else { Side::Bin };
        let mut lists = vec![Vec::new(); labels.len()];
        let (mut weights, coins) =
            (vec![Vec::new(); labels.len()], Ranking::new(case.seed).auxiliary("verify weights"));
        let scores = dice.pick(&[Scores::Absent, Scores::Random, Scores::Tied, Scores::Negative]);
        for (u, v) in case.edges.iter().filter(|(u, v)| !sided || side(u) != side(v)) {
            let weight =
                scores.weight(&coins, (*u, *v), reweighed.get(&(*u, *v)).copied().unwrap_or(0));
            let [u, v] = [u, v].map(|end| case.vertices.partition_point(|other| other < end));
            lists[u].push(v);
            lists[v].push(u);
            weights[u].push(weight);
            weights[v].push(weight);
        }
        let mut scene = Self {
            keys: labels.iter().map(|text| style.key(text)).collect(),
            sides: sided.then(|| case.vertices.iter().map(side).collect()),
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
            guesses: guess_values(harness, dice),
            has_sparse_tables: false,
            harness,
            case,
            labels,
            lists,
            weights: (scores != Scores::Absent).then_some(weights),
            scores,
            coins,
            listed: case.vertices.last().copied().unwrap_or(0),
            style,
        };
        if shapes::is_large(case.seed) || (shapes::is_clique(case.seed) && case.seed % 256 < 128) {
            // Only this order is sorted in buckets.
            (scene.arrival, scene.levels) = (Random, None);
        } else if shapes::is_chain(case.seed) {
            scene.arrival = AscendingPriorities;
        }
        scene
    }

    /// The same choices on a changed graph, whose new vertices are in no table. `reweighed` says
    /// how often an edge has had its weight drawn again.
    pub(super) fn changed<'b>(
        &self,
        case: &'b Case,
        reweighed: &HashMap<(u32, u32), u64>,
    ) -> Scene<'b>
    where
        'a: 'b,
    {
        let (guesses, listed) = (self.guesses.clone(), self.listed);
        Scene {
            arrival: self.arrival,
            has_sparse_tables: self.has_sparse_tables,
            guesses,
            listed,
            ..Scene::with(self.harness, case, reweighed)
        }
    }

    /// Whether a vertex that a back end has never seen gets the key that it would have there.
    pub(super) fn has_true_keys(&self) -> bool {
        !matches!(self.style, Labels::FewKeys(_))
    }

    pub(super) fn label(&self, v: u32) -> String {
        self.style.label(v)
    }

    /// The weight of an edge that has been drawn again so often, if the graph has weights.
    pub(super) fn weight(&self, edge: (u32, u32), draws: u64) -> Option<f64> {
        self.weights.as_ref().map(|_| self.scores.weight(&self.coins, edge, draws))
    }

    /// Gives up one choice that the algorithm is free to refuse, if any is left.
    pub(super) fn relent(&mut self) -> bool {
        if matches!(self.arrival, Arrival::Heaviest | Arrival::Lightest) {
            self.arrival = Arrival::Random;
            return true;
        }
        !std::mem::replace(&mut self.has_sparse_tables, true)
            || !std::mem::take(&mut self.guesses).is_empty()
    }

    /// The ranking and the parameters, for a graph with these handles.
    pub(super) fn options(&self, handles: &[Vertex]) -> Result<Options, Error> {
        let coins = Ranking::new(self.case.seed).auxiliary("verify");
        let draw = |choices: &[f64], purpose: usize, v: u32| {
            let flip = coins.pair_level(purpose as u64, v.into()) % (choices.len() as u64 + 1);
            choices.get(flip as usize).copied()
        };
        let vertices = || {
            handles
                .iter()
                .copied()
                .zip(self.case.vertices.iter().copied())
                .filter(|&(_, v)| v <= self.listed)
        };
        let order = match self.arrival {
            Arrival::Random => Order::Random,
            Arrival::Degree => Order::Degree,
            Arrival::AscendingPriorities => {
                Order::Priority(Priorities::new(vertices().map(|(handle, v)| (handle, v.into())))?)
            }
            Arrival::Heaviest => Order::Heaviest,
            Arrival::Lightest => Order::Lightest,
            Arrival::ManyPriorities => {
                let values: Vec<_> = (-15..15).map(|step| f64::from(step) / 3.0).collect();
                let rows =
                    vertices().filter_map(|(handle, v)| Some((handle, draw(&values, 0, v)?)));
                Order::Priority(Priorities::new(rows)?)
            }
            Arrival::TiedPriorities => {
                let priority = |v| draw(&[-1.5, -0.0, 1.5, f64::MAX], 0, v);
                let rows = vertices().filter_map(|(handle, v)| Some((handle, priority(v)?)));
                Order::Priority(Priorities::new(rows)?)
            }
        };
        let ranking = Ranking::builder(self.case.seed).order(order).family(self.family);
        let ranking = ranking.independence(self.independence);
        let mut options =
            Options::new(self.levels.into_iter().fold(ranking, |r, l| r.levels(l)).build()?);
        for (at, parameter) in self.harness.registration.parameters.iter().enumerate() {
            if parameter.is_table() {
                // A placement's tables are about its bins.
                let listed = vertices().filter(|(_, v)| self.sides.is_none() || v % 2 == 1);
                let value = |v| match self.has_sparse_tables {
                    true => [1, 3].iter().position(|&u| u == v).map(|number| number as f64),
                    false => draw(&[0.1, 0.5, 1.0, 2.0, 3.0, 1000.0], 1 + at, v),
                };
                let rows = listed.filter_map(|(handle, v)| Some((handle, value(v)?)));
                options = options.table(parameter.name, rows);
            }
        }
        let options = self.guesses.iter().fold(options, |o, (name, x)| o.parameter(name, x));
        Ok(self.harness.values.iter().fold(options, |o, (name, x)| o.parameter(name, x)))
    }
}

fn guess_values(harness: &Harness, dice: &mut Dice) -> Vec<(&'static str, f64)> {
    let free = harness.registration.parameters.iter();
    let free = free.filter(|parameter| !harness.values.contains_key(parameter.name));
    let guesses = free.filter_map(|parameter| {
        let step = match parameter.default? {
            text if text.parse::<u64>().is_ok() => 1.0,
            text if text.parse::<f64>().is_ok() => 0.125,
            _ => return None,
        };
        // A guess of 4 stands for the default.
        let guess = dice.below(5);
        (guess < 4).then(|| (parameter.name, step * f64::from(guess)))
    });
    guesses.collect()
}

impl Scores {
    fn weight(self, coins: &Ranking, (u, v): (u32, u32), draws: u64) -> f64 {
        let flip = coins.pair_level(u64::from(u) << 32 | u64::from(v), draws);
        match self {
            Self::Absent => 1.0,
            Self::Random => (flip % (1 << 40)) as f64 / (1u64 << 40) as f64,
            Self::Tied => [0.5, 1.0, 1.0, 2.0][flip as usize % 4],
            Self::Negative => (flip % 9) as f64 / 2.0 - 1.5,
        }
    }
}

impl Labels {
    fn label(self, v: u32) -> String {
        match self {
            Self::Consecutive(first) => (first + u64::from(v)).to_string(),
            Self::NearMax => (u64::MAX - u64::from(v)).to_string(),
            Self::Colliding if v % 2 == 1 => label::key(&format!("v{}", v - 1)).to_string(),
            Self::Colliding => format!("v{v}"),
            Self::Text | Self::FewKeys(_) => {
                format!("{}{}", ["", "00", "+", "c", "é "][v as usize % 5], v / 5)
            }
        }
    }

    fn key(self, text: &str) -> u64 {
        match self {
            Self::FewKeys(count) => label::key(text) % count,
            _ => label::key(text),
        }
    }
}

impl fmt::Display for Scene<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { style, scores, arrival, family, independence, .. } = self;
        let levels = self.levels.map_or("word-wide".into(), |levels| levels.to_string());
        write!(f, "labels {style:?}, weights {scores:?}, order {arrival:?}, hash {family:?}, ")?;
        write!(f, "independence {independence}, levels {levels}")?;
        self.guesses.iter().try_for_each(|(name, value)| write!(f, ", {name} = {value}"))
    }
}
