//! The algorithms that this program was linked with.

use super::algorithm::Algorithm;
use super::claim::Claim;
use super::setup::Setup;
use crate::solution::notes::Spell;
use crate::{Error, Kind, Parameter};

type Build = fn(&Setup) -> Result<Box<dyn Algorithm>, Error>;
type Notes = fn(&Setup, Spell) -> Result<Vec<String>, Error>;
type Checker = fn(&Claim) -> Result<(), Error>;

/// About how many nanoseconds a full run takes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SolveCost {
    pub(crate) per_vertex: f64,
    /// For each entry of each list; an edge has two.
    pub(crate) per_entry: f64,
}

impl SolveCost {
    pub(crate) fn plus(self, other: Self) -> Self {
        Self {
            per_vertex: self.per_vertex + other.per_vertex,
            per_entry: self.per_entry + other.per_entry,
        }
    }
}

/// An algorithm's entry in the registry. Add one with [`register!`](crate::register).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Registration {
    /// The name that users ask for.
    pub name: &'static str,
    /// What it answers.
    pub kind: Kind,
    /// What it promises, in one line.
    pub guarantee: &'static str,
    /// Its settings.
    pub parameters: &'static [Parameter],
    /// An algorithm for the same problem that stays local on denser graphs.
    pub alternative: Option<&'static str>,
    /// The job that a user would choose it for, in a few words.
    pub job: Option<&'static str>,
    /// Whether it honours [`Corrections`](crate::Corrections). Other algorithms refuse them.
    pub takes_corrections: bool,
    /// How to read an explanation's order, where stages have their own.
    pub(crate) arrival: Option<&'static str>,
    /// What the algorithm has to say about its parameters.
    pub(crate) notes: Option<Notes>,
    /// Whether its full run can do without the pairs of records that share keys, or of points.
    /// If it then needs them after all, as `components` does on points, it checks that they fit.
    pub(crate) solves_by_keys: bool,
    /// Whether it is `mis`, whose windows of points have a run of their own.
    pub(crate) is_independent_set: bool,
    pub(crate) build: Build,
    pub(crate) bound: Option<Checker>,
    pub(crate) solve_cost: Option<SolveCost>,
}

inventory::collect!(Registration);

impl Registration {
    /// An entry with no parameters.
    pub const fn new(
        name: &'static str,
        kind: Kind,
        guarantee: &'static str,
        build: Build,
    ) -> Self {
        Self {
            name,
            kind,
            guarantee,
            parameters: &[],
            alternative: None,
            job: None,
            takes_corrections: false,
            arrival: None,
            solves_by_keys: false,
            is_independent_set: false,
            notes: None,
            build,
            bound: None,
            solve_cost: None,
        }
    }

    /// Declares the settings.
    #[must_use]
    pub const fn with_parameters(self, parameters: &'static [Parameter]) -> Self {
        Self { parameters, ..self }
    }

    /// Names the algorithm to suggest when this one runs out of budget.
    #[must_use]
    pub const fn with_alternative(self, name: &'static str) -> Self {
        Self { alternative: Some(name), ..self }
    }

    /// Names the job that a user would choose it for. Algorithms for one job are listed together.
    #[must_use]
    pub const fn with_job(self, job: &'static str) -> Self {
        Self { job: Some(job), ..self }
    }

    pub(crate) const fn with_corrections(self) -> Self {
        Self { takes_corrections: true, ..self }
    }

    pub(crate) const fn with_notes(self, notes: Notes) -> Self {
        Self { notes: Some(notes), ..self }
    }

    pub(crate) const fn solving_by_keys(self) -> Self {
        Self { solves_by_keys: true, ..self }
    }

    pub(crate) const fn being_the_independent_set(self) -> Self {
        Self { is_independent_set: true, ..self }
    }

    pub(crate) const fn with_arrival(self, arrival: &'static str) -> Self {
        Self { arrival: Some(arrival), ..self }
    }

    /// Adds a test of what this algorithm promises beyond the problem's definition, such as a limit
    /// on colours. Its own answers are verified against it, and other programs' need not pass.
    #[must_use]
    pub const fn with_bound(self, bound: Checker) -> Self {
        Self { bound: Some(bound), ..self }
    }

    /// Says about how many nanoseconds a tuned full run takes, for each vertex and for each entry of a
    /// list, on a graph in memory. A [`Batch`](crate::Batch) goes by this when it chooses between
    /// inquiries and a full run; within a factor of two is good enough. The default suits one rule with
    /// no solver of its own.
    #[must_use]
    pub const fn with_solve_cost(self, per_vertex: f64, per_entry: f64) -> Self {
        Self { solve_cost: Some(SolveCost { per_vertex, per_entry }), ..self }
    }

    /// Every registered algorithm, by name.
    ///
    /// # Errors
    ///
    /// If two algorithms have the same name.
    pub fn all() -> Result<Vec<&'static Self>, Error> {
        // The linker's order varies with the profile.
        let mut all: Vec<_> = inventory::iter::<Self>().collect();
        all.sort_by_key(|entry| entry.name);
        match all.windows(2).find(|pair| pair[0].name == pair[1].name) {
            Some(pair) => Err(Error::DuplicateAlgorithm(pair[0].name)),
            None => Ok(all),
        }
    }

    /// The algorithm with this name.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownAlgorithm`], which suggests the nearest name; and else as for
    /// [`all`](Self::all).
    pub fn find(name: &str) -> Result<&'static Self, Error> {
        let all = Self::all()?;
        all.iter().copied().find(|entry| entry.name == name).ok_or_else(|| {
            let known: Vec<_> = all.iter().map(|entry| entry.name).collect();
            Error::UnknownAlgorithm { name: name.into(), nearest: nearest(name, &known), known }
        })
    }
}

fn nearest(name: &str, known: &[&'static str]) -> Option<&'static str> {
    let name = name.to_lowercase();
    let scored =
        known.iter().map(|&other| (strsim::normalized_damerau_levenshtein(&name, other), other));
    scored.filter(|&(score, _)| score >= 0.4).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

/// Adds a [`Registration`] to the registry of every program that links this crate.
///
/// `inventory` names a target that Rust 1.95 does not know. To silence that warning, put this under
/// `[lints.rust]` in your `Cargo.toml`:
///
/// ```toml
/// unexpected_cfgs = { level = "warn", check-cfg = ['cfg(target_os, values("qnx"))'] }
/// ```
#[macro_export]
macro_rules! register {
    ($registration:expr) => {
        $crate::plugin::inventory::submit! { $registration }
    };
}
