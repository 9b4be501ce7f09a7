//! The three ways to evaluate a rule locally.

mod compact;
mod labeled;
mod lazy;
mod packed;
mod strategy;
mod trace;
mod waiting;

pub(crate) use strategy::LoneStage;
use strategy::{Explore, Strategy};
pub(crate) use trace::{Journal, traced};

use crate::engine::probe::Source;
use crate::{Answer, Error, Evaluator, Probe, Rule, View};

/// The lazy explorer, whose memo lasts until it is told to begin again.
pub(crate) type Lazily<V, R> = Explore<V, R, lazy::Lazy<V, R, ()>>;

impl<V: View, R: Rule<V::Item>> Lazily<V, R> {
    pub(crate) fn lazy(view: V, rule: R) -> Self {
        Self { view, rule, strategy: lazy::Lazy::new(()) }
    }

    pub(crate) fn item(&mut self, probe: &mut Probe, item: V::Item) -> Result<Answer, Error> {
        self.strategy.value(probe, &self.view, &self.rule, item)
    }
}

/// How an inquiry finds its answer. All give the same answer, and none recurses natively.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Explorer {
    /// Asks earlier neighbours in arrival order, only until the rule knows its answer.
    #[default]
    Lazy,
    /// Construction 1: labels the whole relevant vicinity with ranks, sorts it and runs the rule.
    Labeled,
    /// Construction 2: holds the same vicinity bit-packed, with no vertex ids, and recovers an id
    /// by walking from the root. It holds little, and reads the most.
    Compact,
}

impl Explorer {
    /// Every explorer.
    pub const ALL: &[Self] = &[Self::Lazy, Self::Labeled, Self::Compact];

    /// The name that the command uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lazy => "lazy",
            Self::Labeled => "labeled",
            Self::Compact => "compact",
        }
    }

    /// Evaluates `rule` on `view` in this way.
    pub fn evaluator<V: View, R: Rule<V::Item>>(self, view: V, rule: R) -> Box<dyn Evaluator> {
        Box::new(LoneStage::new(self.source(view, rule), self))
    }

    /// Whether the inquiries of a batch share what they find. The other explorers are there to show
    /// what one inquiry needs by itself.
    pub(crate) fn shares(self) -> bool {
        self == Self::Lazy
    }

    pub(crate) fn source<V: View, R: Rule<V::Item>>(self, view: V, rule: R) -> Box<dyn Source> {
        match self {
            Self::Lazy => Box::new(Lazily::lazy(view, rule)),
            Self::Labeled => Box::new(Explore { view, rule, strategy: labeled::Labeled::new() }),
            Self::Compact => Box::new(Explore { view, rule, strategy: compact::Compact::new() }),
        }
    }
}
