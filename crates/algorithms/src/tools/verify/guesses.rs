//! Values for an algorithm's parameters, drawn with nothing to go by but their defaults.

use super::Harness;
use super::dice::Dice;

/// Sizes at which code tends to change its ways: around a word, a byte, and their halves.
const BOUNDARIES: [i64; 10] = [16, 17, 31, 32, 33, 63, 64, 65, 255, 256];

/// Drawn values, of which the algorithm is free to refuse any.
#[derive(Clone, Default)]
pub(super) struct Guesses {
    drawn: Vec<(&'static str, String)>,
    /// How often the algorithm has refused. Each value is left out in turn, and at last all are.
    refusals: usize,
}

impl Guesses {
    /// Draws for the parameters that the harness has not fixed. Some keep their defaults.
    pub(super) fn new(harness: &Harness, seed: u64) -> Self {
        let mut drawn = Vec::new();
        for parameter in harness.registration.parameters {
            let dice = &mut Dice::new(seed, &format!("parameter {}", parameter.name));
            if !harness.values.contains_key(parameter.name)
                && let Some(default) = parameter.default
                && dice.below(5) > 0
            {
                drawn.push((parameter.name, guess(default, dice)));
            }
        }
        Self { drawn, refusals: 0 }
    }

    /// The values to try now.
    pub(super) fn iter(&self) -> impl Iterator<Item = &(&'static str, String)> {
        let is_tried = |at: usize| self.refusals <= self.drawn.len() && at + 1 != self.refusals;
        self.drawn.iter().enumerate().filter(move |&(at, _)| is_tried(at)).map(|(_, guess)| guess)
    }

    /// Moves on to other values. False if there are none left to leave out.
    pub(super) fn relent(&mut self) -> bool {
        self.refusals += 1;
        self.refusals <= self.drawn.len() + 1
    }

    /// Goes back to trying all the values.
    pub(super) fn restart(&mut self) {
        self.refusals = 0;
    }
}

fn guess(default: &str, dice: &mut Dice) -> String {
    if let Ok(default) = default.parse::<i64>() {
        whole_number(default, dice).to_string()
    } else if let Ok(default) = default.parse::<bool>() {
        (!default).to_string()
    } else {
        // A word such as `auto` often stands for a number.
        real_number(default.parse().unwrap_or(1.0), dice).to_string()
    }
}

/// Mostly as small as the degrees in the cases, since only those numbers make a rule branch.
fn whole_number(default: i64, dice: &mut Dice) -> i64 {
    match dice.below(10) {
        0..4 => dice.below(4).into(),
        4..7 => (4 + dice.below(9)).into(),
        7 => dice.pick(&BOUNDARIES),
        8 => dice.pick(&[default.saturating_add(1), default.saturating_mul(2), default / 2]),
        _ => dice.pick(&[default.saturating_sub(1), -1, -3]),
    }
}

/// Mostly eighths, which are exact, and so tie with the means of the cases' weights.
fn real_number(default: f64, dice: &mut Dice) -> f64 {
    match dice.below(10) {
        0..4 => f64::from(dice.below(4)) / 8.0,
        4..8 => f64::from(4 + dice.below(13)) / 8.0,
        8 => default * dice.pick(&[0.1, 0.9, 1.1, 10.0]),
        _ => dice.pick(&[-0.5, 3.0, 100.0]),
    }
}
