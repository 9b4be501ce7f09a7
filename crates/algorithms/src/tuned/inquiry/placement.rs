//! Placement that reads each list once. The conflict view would read a crowded bin once a ball.

use std::ops::Range;

use hashbrown::HashMap;
use lca_vicinity::{Answer, Error, Evaluator, Probe, Query, Ranked, Rule, Vertex};

use crate::rules::placement::{Loads, Policy, as_answer};

pub(crate) struct LazyPlacement {
    policy: Policy,
    placed: HashMap<Vertex, Answer>,
    bins: HashMap<Vertex, Bin>,
    /// Each opened bin's balls, in arrival order.
    balls: Vec<Ranked<Vertex>>,
    stack: Vec<Frame>,
    list: Vec<Vertex>,
}

struct Bin {
    /// The balls not yet counted. An unplaced ball holds up the count, which is thus its load.
    uncounted: Range<usize>,
    load: u64,
}

struct Frame {
    ball: Ranked<Vertex>,
    loads: Loads,
    /// How many of `loads` are known.
    known: usize,
}

impl LazyPlacement {
    pub(crate) fn new(policy: Policy) -> Self {
        let (placed, bins, balls, stack, list) = Default::default();
        Self { policy, placed, bins, balls, stack, list }
    }

    fn bin_of(&mut self, probe: &mut Probe, root: Vertex) -> Result<Answer, Error> {
        if !self.placed.contains_key(&root) {
            let root = probe.rank(root)?;
            self.open(probe, root)?;
        }
        while let Some(mut frame) = self.stack.pop() {
            let Some(&(bin, _)) = frame.loads.get(frame.known) else {
                let answer = as_answer(self.policy.choose(probe, frame.ball.item, &frame.loads)?);
                self.placed.insert(frame.ball.item, answer);
                probe.remember(frame.ball.item, answer);
                continue;
            };
            let counted = self.load_before(probe, bin, frame.ball)?;
            if let Ok(load) = counted {
                frame.loads[frame.known].1 = load;
                frame.known += 1;
            }
            self.stack.push(frame);
            if let Err(unplaced) = counted {
                self.open(probe, unplaced)?;
            }
        }
        Ok(self.placed[&root])
    }

    fn open(&mut self, probe: &mut Probe, ball: Ranked<Vertex>) -> Result<(), Error> {
        if let Some(answer) = probe.recall(ball.item) {
            self.placed.insert(ball.item, answer);
            return Ok(());
        }
        let loads = self.policy.start(probe, ball.item)?;
        // A ball with one bin goes there whatever its load.
        self.stack.push(Frame { ball, known: usize::from(loads.len() == 1), loads });
        let tables = self.placed.len() * size_of::<(Vertex, Answer)>()
            + self.bins.len() * size_of::<(Vertex, Bin)>();
        probe.hold(
            8 * (tables + size_of_val(&self.balls[..]) + size_of_val(&self.stack[..])) as u64,
        );
        Ok(())
    }

    /// The load of `bin` when `ball` arrives, or an earlier ball that must be placed first.
    fn load_before(
        &mut self,
        probe: &mut Probe,
        bin: Vertex,
        ball: Ranked<Vertex>,
    ) -> Result<Result<u64, Ranked<Vertex>>, Error> {
        let state = match self.bins.entry(bin) {
            hashbrown::hash_map::Entry::Occupied(known) => known.into_mut(),
            hashbrown::hash_map::Entry::Vacant(slot) => {
                let start = self.balls.len();
                self.list.clear();
                probe.neighbors(bin, &mut self.list)?;
                probe.sort(&self.list, &mut self.balls)?;
                slot.insert(Bin { uncounted: start..self.balls.len(), load: 0 })
            }
        };
        while let Some(&next) = self.balls[state.uncounted.clone()].first()
            && probe.compare(next, ball)?.is_lt()
        {
            let Some(&answer) = self.placed.get(&next.item) else { return Ok(Err(next)) };
            state.load += u64::from(answer == Answer::Vertex(bin));
            state.uncounted.start += 1;
        }
        Ok(Ok(state.load))
    }
}

impl Evaluator for LazyPlacement {
    fn answer(&mut self, probe: &mut Probe, query: Query) -> Result<Answer, Error> {
        crate::tuned::inquiry::table::reset(&mut self.placed);
        crate::tuned::inquiry::table::reset(&mut self.bins);
        self.balls.clear();
        self.stack.clear();
        self.policy.clone().answer(probe, query, &mut |probe, ball| self.bin_of(probe, ball))
    }
}
