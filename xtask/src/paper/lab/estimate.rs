//! Means with standard errors, and the tolerance between two of them.

use std::fmt;

use super::short;

/// Wide enough that hundreds of skewed comparisons rarely raise a false alarm.
const STANDARD_ERRORS: f64 = 5.0;
/// However noisy a sample is, it may not be further off than this share.
const WIDEST_TOLERANCE: f64 = 0.5;

/// A mean, and its standard error.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub mean: f64,
    error: f64,
}

impl Estimate {
    /// The mean of a sample in which an inquiry ran out of budget.
    pub const OVER_BUDGET: Self = Self::exact(f64::INFINITY);

    pub const fn exact(mean: f64) -> Self {
        Self { mean, error: 0.0 }
    }

    /// From independent observations. A single one has no error.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.into_iter().collect();
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        Self { mean, error: (squares / (count - 1.0).max(1.0) / count).sqrt() }
    }

    /// The most that the true mean could plausibly be.
    pub fn high(self) -> f64 {
        self.mean + STANDARD_ERRORS * self.error
    }

    /// The least that the true mean could plausibly be.
    pub fn low(self) -> f64 {
        self.mean - STANDARD_ERRORS * self.error
    }

    /// Allows for the noise of both, and a further share `slack` for the bias of a finite graph.
    pub fn against(self, expected: Self, slack: f64) -> Comparison {
        let noise = STANDARD_ERRORS * self.error.hypot(expected.error) / expected.mean;
        self.within(expected, (noise + slack).min(WIDEST_TOLERANCE))
    }

    /// Allows a fixed share, and nothing more for noise.
    pub fn within(self, expected: Self, tolerance: f64) -> Comparison {
        Comparison { measured: self.mean, expected: expected.mean, tolerance }
    }
}

/// A measured value, an expected one, and the share of the latter by which they may differ.
#[derive(Clone, Copy, Debug)]
pub struct Comparison {
    measured: f64,
    expected: f64,
    tolerance: f64,
}

impl Comparison {
    pub fn holds(&self) -> bool {
        self.tolerance_used() <= 1.0
    }

    /// The share of the tolerance that is used up. Above 1 the comparison fails, as it does if
    /// either side is over budget.
    pub(super) fn tolerance_used(&self) -> f64 {
        let tolerance_used = (self.measured / self.expected - 1.0).abs() / self.tolerance;
        if self.measured == self.expected && self.measured.is_finite() {
            0.0
        } else if tolerance_used.is_nan() {
            f64::INFINITY
        } else {
            tolerance_used
        }
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let measured = short(self.measured);
        let expected = short(self.expected);
        write!(f, "{measured} against {expected} ± {:.1}%", 100.0 * self.tolerance)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tolerance_is_five_standard_errors() {
        let estimate = Estimate::of([99.0, 101.0]);
        assert!(estimate.against(Estimate::exact(104.9), 0.0).holds());
        assert!(!estimate.against(Estimate::exact(105.1), 0.0).holds());
    }

    #[test]
    fn neither_noise_nor_a_spent_budget_passes() {
        assert!(!Estimate::of([0.0, 200.0]).against(Estimate::exact(50.0), 0.0).holds());
        assert!(!Estimate::OVER_BUDGET.against(Estimate::OVER_BUDGET, 0.1).holds());
        assert!(!Estimate::exact(1.0).against(Estimate::OVER_BUDGET, 0.1).holds());
    }
}
