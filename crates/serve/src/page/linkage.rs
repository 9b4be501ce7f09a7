//! Why average linkage has left two clusters apart, in words.

use lca_algorithms::{Error, Solution};

use super::html::{count, number};
use super::neighbors::Measure;

/// When two clusters merge under average linkage.
pub(super) struct MeanRule {
    measure: Measure,
    threshold: f64,
    /// What a pair counts that the graph does not list.
    absent: f64,
    /// What else may forbid a merge, if anything.
    restriction: Option<&'static str>,
}

/// The pairs between two clusters.
#[derive(Clone, Copy, Default)]
pub(super) struct Between {
    pub(super) listed: usize,
    pub(super) sum: f64,
}

impl MeanRule {
    /// `None` for any other algorithm.
    pub(super) fn of(solution: &Solution) -> Result<Option<Self>, Error> {
        if solution.registration().name != "average-linkage" {
            return Ok(None);
        }
        let settings = solution.settings()?;
        let setting = |wanted: &str| {
            settings.iter().find(|(name, _)| name == wanted).map(|(_, value)| value.as_str())
        };
        let numeric = |name: &str| setting(name).and_then(|value| value.parse::<f64>().ok());
        let Some(threshold) = numeric("threshold") else { return Ok(None) };
        let measure = Measure::of(&**solution.graph());
        let absent = match measure {
            Measure::Distance => numeric("absent").unwrap_or(2.0 * threshold),
            Measure::Score | Measure::Unweighted => 0.0,
        };
        let has_corrections = setting("corrections").is_some();
        let restriction = match (has_corrections, setting("one-per-source") == Some("true")) {
            (true, true) => Some("a correction or a source in common keeps them apart"),
            (true, false) => Some("a correction keeps them apart"),
            (false, true) => Some("they have a source in common"),
            (false, false) => None,
        };
        Ok(Some(Self { measure, threshold, absent, restriction }))
    }

    /// The rule, as a sentence.
    pub(super) fn summary(&self) -> String {
        format!(
            "Two clusters merge if the mean {} over all their pairs is {} {}. A pair that is not listed counts as {}.",
            self.measure.name(),
            self.merging_side(),
            self.threshold,
            self.absent,
        )
    }

    /// Why two clusters of these sizes did not merge.
    pub(super) fn why_apart(&self, sizes: [usize; 2], between: Between) -> String {
        let pairs = sizes[0] * sizes[1];
        let unlisted = pairs.saturating_sub(between.listed);
        let mean = (between.sum + unlisted as f64 * self.absent) / pairs as f64;
        let is_close_enough = self.measure.compare(mean, self.threshold).is_lt();
        let mut text = format!("mean {} over {}", number(mean), count(pairs, "pair"));
        match self.restriction {
            Some(restriction) if is_close_enough => text += &format!(", but {restriction}"),
            _ => text += &format!(", not {} {}", self.merging_side(), self.threshold),
        }
        match unlisted {
            0 => text,
            1 => format!("{text}; 1 is absent and counts as {}", self.absent),
            _ => format!("{text}; {unlisted} are absent and count as {}", self.absent),
        }
    }

    fn merging_side(&self) -> &'static str {
        if self.measure == Measure::Distance { "below" } else { "above" }
    }
}
