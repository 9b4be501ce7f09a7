//! Inquiries of `balance` and its variants, in which each ball takes the emptiest of its bins.
//!
//! The rule needs the exact load of each of a ball's bins, and so the choice of every earlier ball
//! in them. But comparing loads takes less than knowing them. This evaluator asks two kinds of
//! question, each in terms of the other:
//!
//! 1. *Did this bin hold at least so many balls when that ball came?* It tries the bin's earlier
//!    balls in arrival order, until enough have taken it or too few are left.
//! 2. *Did this ball take this bin?* It did if each of its other bins was too full to be preferred.
//!    That is one question of the first kind for each of them, and the least load that is too full
//!    is called a *need*.
//!
//! A ball prefers the bin of least *fill*, which is its load per capacity with that ball in it. Fill
//! rises with load, so "too full" is exactly "holds at least the need". Fills and ties come from the
//! rule's own [`Policy`], so each ball makes the choice that the rule would.
//!
//! A question leads only to questions about earlier balls. So the search ends, and a question about
//! a bin that is already on the stack is decided at once, by the balls that the bin has tried.

mod explain;

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;
use std::ops::Range;

use hashbrown::HashMap;
use lca_vicinity::{Answer, Error, Evaluator, Item, MemoStamp, Probe, Query, Ranked, Side, Vertex};
use smallvec::SmallVec;

use super::table::reset;
use crate::rules::placement::{Policy, as_answer};

pub(crate) struct LazyPlacement {
    policy: Policy,
    /// The bin of each ball that is known to have taken one.
    placed: HashMap<Vertex, Vertex>,
    /// The index in `bins` of each opened bin.
    places: HashMap<Vertex, usize>,
    bins: Vec<Bin>,
    /// Each opened bin's balls, in arrival order.
    balls: Vec<Ranked<Vertex>>,
    /// The questions that are not answered yet. Each waits for the one after it.
    stack: Vec<Question>,
    /// The needs that have yet to be checked, for all the balls that are being tried.
    needs: Vec<Need>,
    /// Scratch space for reading one list.
    list: Vec<Vertex>,
    stamp: MemoStamp,
}

struct Bin {
    vertex: Vertex,
    /// Its part of `LazyPlacement::balls`. The other fields are indices into that too.
    balls: Range<usize>,
    /// For each ball before this one, it is known whether it took this bin.
    next: usize,
    /// The balls that did.
    taken: SmallVec<[usize; 2]>,
}

/// A ball takes the bin in question only if `bin`, another of its bins, holds at least `load`.
#[derive(Clone, Copy)]
struct Need {
    load: u64,
    bin: Vertex,
}

/// Do at least `load` of the balls before `end` take this bin?
#[derive(Clone, Copy)]
struct Question {
    /// An index into `LazyPlacement::bins`, not a vertex.
    bin: usize,
    /// An index into `LazyPlacement::balls`.
    end: usize,
    load: u64,
    /// Where the needs of the bin's next ball start, while that ball is being tried.
    needs: Option<usize>,
}

impl LazyPlacement {
    pub(crate) fn new(policy: Policy) -> Self {
        Self {
            policy,
            placed: HashMap::new(),
            places: HashMap::new(),
            bins: Vec::new(),
            balls: Vec::new(),
            stack: Vec::new(),
            needs: Vec::new(),
            list: Vec::new(),
            stamp: MemoStamp::default(),
        }
    }

    /// The bin that `ball` takes.
    ///
    /// It keeps a lower bound on the load of each bin, and asks whether the bin that looks best
    /// holds one more than its bound. If not, the bound is its load, and no other bin can be
    /// better.
    fn bin_of(&mut self, probe: &mut Probe, ball: Vertex) -> Result<Option<Vertex>, Error> {
        let mut bins = Vec::new();
        probe.neighbors(ball, &mut bins)?;
        if bins.len() <= 1 {
            return Ok(bins.pop());
        }
        let ranked = probe.rank(ball)?;
        let bins = self.policy.in_tie_order(probe, ball, bins)?;
        // The heap gives the least fill first, and then the first in tie order. Fills are positive
        // floats, so their bits sort as they do.
        let candidate = |policy: &Policy, at: usize, load| {
            Reverse((policy.fill(bins[at], load).to_bits(), at, load))
        };
        let mut candidates: BinaryHeap<_> =
            (0..bins.len()).map(|at| candidate(&self.policy, at, 0)).collect();
        while let Some(Reverse((_, at, load))) = candidates.pop() {
            let holds_more = self
                .question(probe, bins[at], ranked, load + 1)
                .and_then(|question| self.settle(probe, question));
            if !holds_more.inspect_err(|_| probe.foresee(bins.iter().copied()))? {
                self.placed.insert(ball, bins[at]);
                return Ok(Some(bins[at]));
            }
            candidates.push(candidate(&self.policy, at, load + 1));
        }
        Ok(None)
    }

    /// The load of a bin once all balls have arrived.
    fn load_of(&mut self, probe: &mut Probe, bin: Vertex) -> Result<u64, Error> {
        let bin = self.open(probe, bin)?;
        let end = self.bins[bin].balls.end;
        let mut load = 0;
        while self.settle(probe, Question { bin, end, load: load + 1, needs: None })? {
            load += 1;
        }
        Ok(load)
    }

    /// The index of a bin's record. The first call reads and sorts its balls.
    fn open(&mut self, probe: &mut Probe, vertex: Vertex) -> Result<usize, Error> {
        if let Some(&place) = self.places.get(&vertex) {
            return Ok(place);
        }
        let next = self.balls.len();
        self.list.clear();
        probe.neighbors(vertex, &mut self.list)?;
        probe.sort(&self.list, &mut self.balls)?;
        self.places.insert(vertex, self.bins.len());
        self.bins.push(Bin { vertex, balls: next..self.balls.len(), next, taken: SmallVec::new() });
        let tables = (self.placed.len() + self.places.len()) * size_of::<(Vertex, Vertex)>();
        let stacks = size_of_val(&self.stack[..]) + size_of_val(&self.needs[..]);
        let records = size_of_val(&self.bins[..]) + size_of_val(&self.balls[..]);
        // The probe counts bits.
        probe.hold(8 * (tables + stacks + records) as u64);
        Ok(self.bins.len() - 1)
    }

    /// Makes the question whether `bin` holds at least `load` when `ball` arrives.
    fn question(
        &mut self,
        probe: &mut Probe,
        bin: Vertex,
        ball: Ranked<Vertex>,
        load: u64,
    ) -> Result<Question, Error> {
        let bin = self.open(probe, bin)?;
        Ok(Question { bin, end: self.end_before(probe, bin, ball)?, load, needs: None })
    }

    /// The index in `balls` of the first ball of `bin` that does not arrive before `ball`.
    fn end_before(&self, probe: &Probe, bin: usize, ball: Ranked<Vertex>) -> Result<usize, Error> {
        let Range { mut start, mut end } = self.bins[bin].balls;
        while start < end {
            let middle = start.midpoint(end);
            match probe.compare(self.balls[middle], ball)? {
                Ordering::Less => start = middle + 1,
                _ => end = middle,
            }
        }
        Ok(end)
    }

    /// Answers a question. If that fails, it tells the probe which lists it would have read next.
    fn settle(&mut self, probe: &mut Probe, question: Question) -> Result<bool, Error> {
        self.stack.push(question);
        self.empty_stack(probe).inspect_err(|_| {
            let bins = self.needs.iter().rev().map(|need| need.bin);
            let balls = self.stack.iter().rev().flat_map(|open| {
                self.balls.get(self.bins[open.bin].next..open.end).unwrap_or_default()
            });
            probe.foresee(bins.chain(balls.map(|ball| ball.item)));
        })
    }

    /// Answers all the questions on the stack, and returns the answer to the bottom one.
    fn empty_stack(&mut self, probe: &mut Probe) -> Result<bool, Error> {
        // The answer to the question that was last taken off the stack.
        let mut holds = true;
        while let Some(&Question { bin, end, load, needs }) = self.stack.last() {
            let top = self.stack.len() - 1;
            let &Bin { vertex, next, ref taken, .. } = &self.bins[bin];
            // Whether the bin's next ball took it.
            let took = match needs {
                // No ball is being tried. The question may be decided already; if not, try the
                // next.
                None => {
                    let held = taken.partition_point(|&ball| ball < end) as u64;
                    let untried = end.saturating_sub(next) as u64;
                    if held >= load || held + untried < load {
                        holds = held >= load;
                        self.stack.pop();
                        continue;
                    }
                    // Some ball is untried, so `next < end`, and `held` is the exact load that the
                    // next ball meets.
                    let ball = self.balls[next].item;
                    let known = self.placed.get(&ball).copied();
                    match known.or_else(|| probe.recall(ball)?.vertex()) {
                        Some(chosen) => chosen == vertex,
                        None => {
                            self.stack[top].needs = Some(self.needs.len());
                            self.add_needs(probe, ball, vertex, held)?;
                            // None of these needs has failed yet.
                            holds = true;
                            continue;
                        }
                    }
                }
                // The ball's needs are met so far, and there is another to check.
                Some(first) if holds && self.needs.len() > first => {
                    let Need { load, bin: other } = self.needs[self.needs.len() - 1];
                    let question = self.question(probe, other, self.balls[next], load)?;
                    // Only now, so that `settle` still names this bin if reading it failed.
                    self.needs.pop();
                    self.stack.push(question);
                    continue;
                }
                // All its needs are met, or the last one was not.
                Some(first) => {
                    self.needs.truncate(first);
                    self.stack[top].needs = None;
                    holds
                }
            };
            if took {
                self.placed.insert(self.balls[next].item, vertex);
                probe.remember(self.balls[next].item, Answer::Vertex(vertex));
                self.bins[bin].taken.push(next);
            }
            self.bins[bin].next += 1;
        }
        Ok(holds)
    }

    /// Lists what the other bins of `ball` must hold if it is to take `bin`, which holds `load`.
    /// The largest need comes last and is asked first, as it is the likeliest to fail.
    fn add_needs(
        &mut self,
        probe: &mut Probe,
        ball: Vertex,
        bin: Vertex,
        load: u64,
    ) -> Result<(), Error> {
        self.list.clear();
        probe.neighbors(ball, &mut self.list)?;
        let bins = self.policy.in_tie_order(probe, ball, self.list.iter().copied())?;
        let first = self.needs.len();
        let fill = self.policy.fill(bin, load);
        // Going backwards through the tie order, the bins that lose a tie to `bin` come first.
        let mut other_loses_ties = true;
        for &other in bins.iter().rev() {
            if other == bin {
                other_loses_ties = false;
                continue;
            }
            let need = least_passing(|other_load| {
                let other_fill = self.policy.fill(other, other_load);
                other_fill > fill || (other_fill == fill && other_loses_ties)
            });
            if need > 0 {
                self.needs.push(Need { load: need, bin: other });
            }
        }
        self.needs[first..].sort_by_key(|need| need.load);
        Ok(())
    }
}

/// The least load that passes a test, given that all greater loads pass it too. It doubles an upper
/// bound, and then bisects. If no load passes, it returns one that no bin can have.
fn least_passing(passes: impl Fn(u64) -> bool) -> u64 {
    const IMPOSSIBLE_LOAD: u64 = 1 << 62;
    let mut low = 0;
    let mut high = 0;
    while high < IMPOSSIBLE_LOAD && !passes(high) {
        low = high + 1;
        high = 2 * high + 1;
    }
    while low < high {
        let middle = low.midpoint(high);
        if passes(middle) { high = middle } else { low = middle + 1 }
    }
    high
}

impl Evaluator for LazyPlacement {
    fn answer(&mut self, probe: &mut Probe, query: Query) -> Result<Answer, Error> {
        if !probe.keeps_tables(&mut self.stamp) {
            reset(&mut self.placed);
            reset(&mut self.places);
            self.bins.clear();
            self.balls.clear();
        }
        self.stack.clear();
        self.needs.clear();
        let v = Vertex::from_query(query)?;
        if probe.side(v)? == Side::Bin {
            return self.load_of(probe, v).map(Answer::Number);
        }
        if let Some(answer) = probe.recall(v) {
            return Ok(answer);
        }
        let answer = as_answer(self.bin_of(probe, v)?);
        probe.remember(v, answer);
        Ok(answer)
    }
}
