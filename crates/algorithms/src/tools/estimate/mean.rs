//! The mean of answers that are real numbers.
//!
//! Nothing is known of their range, so no interval can be exact. This one rests on the central limit
//! theorem. It is too narrow for few samples, and where a few rare answers make up much of the sum.

use std::f64::consts::TAU;
use std::fmt;

/// An estimate of a real number, with an approximate interval.
///
/// The interval is infinite if there was only one answer, or if any inquiry ran out of budget:
/// its answer could be anything.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Amount {
    /// The estimate.
    pub value: f64,
    /// The interval's lower end.
    pub low: f64,
    /// The interval's upper end.
    pub high: f64,
}

impl Amount {
    pub(super) fn times(self, count: u64) -> Self {
        let factor = count as f64;
        Self { value: self.value * factor, low: self.low * factor, high: self.high * factor }
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [value, low, high] = [self.value, self.low, self.high].map(to_six_digits);
        if low.is_finite() && high.is_finite() {
            write!(f, "{value} (roughly {low} to {high})")
        } else {
            write!(f, "{value} (no interval)")
        }
    }
}

fn to_six_digits(number: f64) -> f64 {
    format!("{number:.5e}").parse().unwrap_or(number)
}

/// The running mean and spread, by Welford's method, which loses no digits to a large mean.
#[derive(Debug, Default)]
pub(super) struct Moments {
    count: u64,
    mean: f64,
    /// The sum of the squared distances from the mean.
    squares: f64,
}

impl Moments {
    /// Rounding depends on the order, so add the samples in the order in which they were drawn.
    pub(super) fn add(&mut self, number: f64) {
        self.count += 1;
        let distance = number - self.mean;
        self.mean += distance / self.count as f64;
        self.squares += distance * (number - self.mean);
    }

    /// `tail` is the chance of missing on each side. `None` if nothing was added.
    pub(super) fn mean(&self, tail: f64, unanswered: u64) -> Option<Amount> {
        if self.count == 0 {
            return None;
        }
        let count = self.count as f64;
        let margin = if self.count == 1 || unanswered > 0 {
            f64::INFINITY
        } else {
            normal_quantile(tail) * (self.squares / (count - 1.0) / count).sqrt()
        };
        Some(Amount { value: self.mean, low: self.mean - margin, high: self.mean + margin })
    }
}

/// The number of standard deviations that a normal variable exceeds with the chance `tail`.
fn normal_quantile(tail: f64) -> f64 {
    /// Beyond this, the chance is lost in the rounding of an `f64`.
    const FARTHEST: f64 = 9.0;
    const BISECTIONS: u32 = 50;
    let mut low = 0.0;
    let mut high = FARTHEST;
    for _ in 0..BISECTIONS {
        let middle = (low + high) / 2.0;
        if normal_tail(middle) > tail { low = middle } else { high = middle }
    }
    high
}

/// The chance of exceeding `x`: a half, less the density times x + x³/3 + x⁵/(3·5) + ...
fn normal_tail(x: f64) -> f64 {
    let mut sum = 0.0;
    let mut term = x;
    let mut odd = 1.0;
    while sum + term > sum {
        sum += term;
        odd += 2.0;
        term *= x * x / odd;
    }
    0.5 - sum * (-x * x / 2.0).exp() / TAU.sqrt()
}

#[test]
fn quantiles_are_those_of_the_tables() {
    for (tail, quantile) in [(0.25, 0.674490), (0.025, 1.959964), (0.0005, 3.290527)] {
        assert!((normal_quantile(tail) - quantile).abs() < 1e-6, "{tail}");
    }
}
