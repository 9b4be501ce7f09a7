//! Picks the steps of an explanation that are worth showing.
//!
//! Steps form a graph, as several may have asked the same one. The selection is a tree of *nodes* that
//! grows outwards from the query until it reaches the limits. A step may stand at several nodes, but what
//! it asked is shown only at the first, its *home*.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::{HashMap, HashSet};

use super::Limits;
use super::words::Words;
use crate::plugin::Step;
use crate::{Answer, Error, Explanation, Query};

/// The query or a step, at one place in the tree.
pub(super) struct Node<'a> {
    /// A position in the explanation's steps; `None` for a query that is no step itself.
    pub(super) step: Option<usize>,
    pub(super) subject: Query,
    pub(super) answer: Answer,
    pub(super) asked: &'a [usize],
    pub(super) depth: usize,
    pub(super) children: Vec<usize>,
}

pub(super) struct Selection<'a> {
    pub(super) words: Words<'a>,
    pub(super) steps: &'a [Step],
    pub(super) nodes: Vec<Node<'a>>,
    /// The one node at which each step is explained.
    pub(super) homes: HashMap<usize, usize>,
}

impl<'a> Selection<'a> {
    /// Opens the nearest steps first, where a step that looks decisive counts as nearer.
    pub(super) fn new(
        words: Words<'a>,
        of: &'a Explanation,
        limits: Limits,
    ) -> Result<Self, Error> {
        let steps = &of.steps[..];
        let is_query = |step: &Step| {
            let flipped =
                matches!(of.query, Query::Edge(u, v) if step.subject == Query::Edge(v, u));
            (step.subject == of.query || flipped) && step.answer == of.answer
        };
        let (step, asked) = match of.roots[..] {
            [only] if is_query(&steps[only]) => (Some(only), &steps[only].consulted[..]),
            _ => (None, &of.roots[..]),
        };
        let root =
            Node { step, subject: of.query, answer: of.answer, asked, depth: 0, children: vec![] };
        let homes = step.map(|step| (step, 0)).into_iter().collect();
        let mut this = Self { words, steps, nodes: vec![root], homes };
        let mut frontier = BinaryHeap::from([Reverse((0usize, 0))]);
        while let Some(Reverse((distance, at))) = frontier.pop() {
            let depth = this.nodes[at].depth;
            let room = limits.steps.saturating_sub(this.nodes.len());
            if depth >= limits.depth {
                continue;
            }
            for (step, looks_decisive) in this.pick(at, limits.branches.min(room))? {
                let Step { subject, answer, consulted, .. } = &steps[step];
                let child = this.nodes.len();
                this.nodes[at].children.push(child);
                this.nodes.push(Node {
                    step: Some(step),
                    subject: *subject,
                    answer: *answer,
                    asked: consulted,
                    depth: depth + 1,
                    children: Vec::new(),
                });
                if *this.homes.entry(step).or_insert(child) == child {
                    frontier.push(Reverse((distance + if looks_decisive { 1 } else { 2 }, child)));
                }
            }
        }
        Ok(this)
    }

    /// Up to `room` of the steps that a node asked, in order, and whether each looks decisive.
    /// That guess only chooses what to show, so a plugin that defies it is still told truly.
    fn pick(&self, at: usize, room: usize) -> Result<Vec<(usize, bool)>, Error> {
        let node = &self.nodes[at];
        let mut bins = Vec::new();
        if let Query::Vertex(v) = node.subject
            && self.words.kind().traits().places
        {
            self.words.solution.graph().neighbors(v, &mut bins)?;
        }
        let bins = HashSet::<_>::from_iter(bins);
        let mut taken = HashSet::new();
        let mut looks_decisive = |step: &Step| match (step.answer, node.answer) {
            // The first neighbour with each lower colour.
            (Answer::Number(color), Answer::Number(own)) => color < own && taken.insert(color),
            // A ball that is in this bin.
            (Answer::Vertex(v), Answer::Number(_)) => node.subject == Query::Vertex(v),
            // A pivot, or a ball that is in one of the bins of this ball.
            (Answer::Vertex(v), _) => step.subject == Query::Vertex(v) || bins.contains(&v),
            (answer, _) => answer.is_true(),
        };
        let asked = node.asked.iter().enumerate();
        let mut picks: Vec<_> =
            asked.map(|(turn, &step)| (!looks_decisive(&self.steps[step]), turn)).collect();
        // The decisive ones are kept first, and all are then put back in their order.
        picks.sort_unstable();
        picks.truncate(room);
        picks.sort_unstable_by_key(|&(_, turn)| turn);
        Ok(picks.into_iter().map(|(is_idle, turn)| (node.asked[turn], !is_idle)).collect())
    }
}
