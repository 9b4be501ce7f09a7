//! Placement that never settles a whole load.
//!
//! It asks only "did this bin hold at least so many when this ball came?", and "did this ball take
//! this bin?", which is one question of the first kind for each of the ball's other bins.

mod explain;

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;
use std::ops::Range;

use hashbrown::HashMap;
use lca_vicinity::{Answer, Error, Evaluator, Item, Probe, Query, Ranked, Side, Vertex};
use smallvec::SmallVec;

use super::table::reset;
use crate::rules::placement::{Policy, as_answer};

pub(crate) struct LazyPlacement {
    policy: Policy,
    /// The bin of each ball that is known to have taken one.
    placed: HashMap<Vertex, Vertex>,
    places: HashMap<Vertex, usize>,
    bins: Vec<Bin>,
    /// Each opened bin's balls, in arrival order.
    balls: Vec<Ranked<Vertex>>,
    stack: Vec<Question>,
    /// For each ball on the stack, the load that each of its other bins must yet be shown to have.
    needs: Vec<(u64, Vertex)>,
    list: Vec<Vertex>,
}

struct Bin {
    vertex: Vertex,
    balls: Range<usize>,
    /// The balls before this one are known to have taken it or not.
    next: usize,
    /// Those that did.
    taken: SmallVec<[usize; 2]>,
}

/// Do at least `load` of the balls before `end` take this bin?
#[derive(Clone, Copy)]
struct Question {
    bin: usize,
    end: usize,
    load: u64,
    /// Where the needs of the bin's next ball start, while that ball is being tried.
    needs: Option<usize>,
}

impl LazyPlacement {
    pub(crate) fn new(policy: Policy) -> Self {
        let (placed, places, bins, balls, stack, needs, list) = Default::default();
        Self { policy, placed, places, bins, balls, stack, needs, list }
    }

    /// Raises the bound on the load of the best bin so far, until a bin's bound is its load.
    fn bin_of(&mut self, probe: &mut Probe, ball: Vertex) -> Result<Option<Vertex>, Error> {
        let mut bins = Vec::new();
        probe.neighbors(ball, &mut bins)?;
        if bins.len() <= 1 {
            return Ok(bins.pop());
        }
        let ranked = probe.rank(ball)?;
        let bins = self.policy.in_tie_order(probe, ball, bins)?;
        // Fills are positive, so their bits are in their order.
        let candidate = |policy: &Policy, at: usize, load| {
            Reverse((policy.fill(bins[at], load).to_bits(), at, load))
        };
        let mut candidates: BinaryHeap<_> =
            (0..bins.len()).map(|at| candidate(&self.policy, at, 0)).collect();
        while let Some(Reverse((_, at, load))) = candidates.pop() {
            let holds = self
                .question(probe, bins[at], ranked, load + 1)
                .and_then(|question| self.settle(probe, question));
            if !holds.inspect_err(|_| probe.foresee(bins.iter().copied()))? {
                self.placed.insert(ball, bins[at]);
                return Ok(Some(bins[at]));
            }
            candidates.push(candidate(&self.policy, at, load + 1));
        }
        Ok(None)
    }

    fn load_of(&mut self, probe: &mut Probe, bin: Vertex) -> Result<u64, Error> {
        let (bin, mut load) = (self.open(probe, bin)?, 0);
        let end = self.bins[bin].balls.end;
        while self.settle(probe, Question { bin, end, load: load + 1, needs: None })? {
            load += 1;
        }
        Ok(load)
    }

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
        probe.hold(
            8 * (tables + stacks + size_of_val(&self.bins[..]) + size_of_val(&self.balls[..]))
                as u64,
        );
        Ok(self.bins.len() - 1)
    }

    /// Whether `bin` holds at least `load` when `ball` arrives.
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

    fn settle(&mut self, probe: &mut Probe, question: Question) -> Result<bool, Error> {
        self.stack.push(question);
        self.work_off(probe).inspect_err(|_| {
            let balls = self.stack.iter().rev().flat_map(|open| {
                self.balls.get(self.bins[open.bin].next..open.end).unwrap_or_default()
            });
            probe.foresee(
                self.needs.iter().rev().map(|need| need.1).chain(balls.map(|ball| ball.item)),
            );
        })
    }

    fn work_off(&mut self, probe: &mut Probe) -> Result<bool, Error> {
        let mut holds = true;
        while let Some(&Question { bin, end, load, needs }) = self.stack.last() {
            let (top, &Bin { vertex, next, ref taken, .. }) =
                (self.stack.len() - 1, &self.bins[bin]);
            let took = match needs {
                None => {
                    let held = taken.partition_point(|&ball| ball < end) as u64;
                    if held >= load || held + (end.saturating_sub(next) as u64) < load {
                        holds = held >= load;
                        self.stack.pop();
                        continue;
                    }
                    let ball = self.balls[next].item;
                    let known = self.placed.get(&ball).copied();
                    match known.or_else(|| probe.recall(ball)?.vertex()) {
                        Some(chosen) => chosen == vertex,
                        None => {
                            self.stack[top].needs = Some(self.needs.len());
                            self.add_needs(probe, ball, vertex, held)?;
                            holds = true;
                            continue;
                        }
                    }
                }
                Some(first) if holds && self.needs.len() > first => {
                    let (load, other) = self.needs[self.needs.len() - 1];
                    let question = self.question(probe, other, self.balls[next], load)?;
                    self.needs.pop();
                    self.stack.push(question);
                    continue;
                }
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
        let (first, fill, mut loses_ties) = (self.needs.len(), self.policy.fill(bin, load), true);
        for &other in bins.iter().rev() {
            loses_ties &= other != bin;
            let need = least(|load| {
                let rival = self.policy.fill(other, load);
                rival > fill || (rival == fill && loses_ties)
            });
            self.needs.extend((other != bin && need > 0).then_some((need, other)));
        }
        self.needs[first..].sort_by_key(|need| need.0);
        Ok(())
    }
}

/// The least load that passes a test which all greater ones pass too, or one that no bin can have.
fn least(passes: impl Fn(u64) -> bool) -> u64 {
    let (mut low, mut high) = (0, 0);
    while high < 1 << 62 && !passes(high) {
        (low, high) = (high + 1, 2 * high + 1);
    }
    while low < high {
        let middle = low.midpoint(high);
        if passes(middle) { high = middle } else { low = middle + 1 }
    }
    high
}

impl Evaluator for LazyPlacement {
    fn answer(&mut self, probe: &mut Probe, query: Query) -> Result<Answer, Error> {
        reset(&mut self.placed);
        reset(&mut self.places);
        self.bins.clear();
        self.balls.clear();
        self.stack.clear();
        self.needs.clear();
        let v = Vertex::from_query(query)?;
        if probe.side(v)? == Side::Bin {
            return self.load_of(probe, v).map(Answer::Number);
        }
        if let Some(answer) = probe.recall(v) {
            return Ok(answer);
        }
        self.bin_of(probe, v).map(as_answer).inspect(|&answer| probe.remember(v, answer))
    }
}
