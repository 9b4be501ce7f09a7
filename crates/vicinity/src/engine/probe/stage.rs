//! Reading the answers of earlier stages.

use hashbrown::HashMap;

use super::Probe;
use crate::engine::table;
use crate::{Answer, Error, Query, Ranking};

/// What one remembered answer of a stage takes.
const RECORD_BITS: u64 = 8 * size_of::<(Query, Answer)>() as u64;

/// One stage's way to its answers: an explorer, or a finished full run.
pub(crate) trait Source: Send {
    /// Forgets the last inquiry.
    fn begin(&mut self) {}

    fn answer(&mut self, probe: &mut Probe, query: Query) -> Result<Answer, Error>;

    /// Hears that an answer was taken from the memo.
    fn repeated(&mut self, _query: Query) {}

    /// Settles the counters. `alone` says that there is no other stage.
    fn end(&mut self, _probe: &mut Probe, _alone: bool) -> Result<(), Error> {
        Ok(())
    }
}

/// A stage within one inquiry or full run.
pub(crate) struct Running {
    pub(crate) source: Box<dyn Source>,
    /// Its own arrival order, if it has one.
    ranking: Option<Ranking>,
    /// What it has answered to later stages.
    memo: HashMap<Query, Answer>,
    /// The bits that its source held when it last ran.
    held: u64,
}

impl Running {
    pub(crate) fn new(source: Box<dyn Source>, ranking: Option<Ranking>) -> Self {
        Self { source, ranking, memo: HashMap::new(), held: 0 }
    }

    pub(crate) fn begin(&mut self) {
        self.source.begin();
        self.held = 0;
        table::reset(&mut self.memo);
    }

    /// The bits that this stage holds, its remembered answers included.
    fn bits(&self) -> u64 {
        self.held + RECORD_BITS * self.memo.len() as u64
    }

    /// Runs `work` as this stage, which follows `earlier`.
    pub(crate) fn enter<T>(
        &mut self,
        probe: &mut Probe,
        earlier: &mut [Running],
        work: impl FnOnce(&mut dyn Source, &mut Probe) -> T,
    ) -> T {
        work(&mut *self.source, &mut probe.staged(self.ranking.as_ref(), earlier))
    }
}

impl Probe<'_> {
    /// What the stage with this number, counted from 0, answers to `query`. It must come before the
    /// stage that asks. Within one inquiry, asking again is free.
    ///
    /// # Errors
    ///
    /// If that is no earlier stage, or its own inquiry fails.
    pub fn stage(&mut self, stage: usize, query: Query) -> Result<Answer, Error> {
        // The stage that is asked may itself read only those before it.
        let split = self.stages.get_mut(..=stage).and_then(<[Running]>::split_last_mut);
        let Some((Running { source, ranking, memo, held }, stages)) = split else {
            return Err(Error::unsupported(format!("stage {stage} is not an earlier stage")));
        };
        if let Some(&answer) = memo.get(&query) {
            source.repeated(query);
            return Ok(answer);
        }
        let meter = &mut *self.meter;
        let ranking = ranking.as_ref().unwrap_or(self.home);
        // While it runs, its bits count as `held`, and those of the stage that asks as held elsewhere.
        let asker = std::mem::replace(&mut meter.held, *held);
        meter.held_elsewhere = (meter.held_elsewhere + asker).saturating_sub(*held);
        // The cache and the memo belong to the last stage.
        let mut probe = Probe { ranking, cache: None, shares: false, meter, stages, ..*self };
        let answer = source.answer(&mut probe, query);
        let meter = probe.meter;
        *held = std::mem::replace(&mut meter.held, asker);
        meter.held_elsewhere = (meter.held_elsewhere + *held + RECORD_BITS).saturating_sub(asker);
        let answer = answer?;
        memo.insert(query, answer);
        Ok(answer)
    }

    /// Counts what these stages have kept from earlier inquiries as held by this one.
    pub(crate) fn carry_over(&mut self, stages: &[Running]) {
        self.meter.held_elsewhere += stages.iter().map(Running::bits).sum::<u64>();
    }

    /// The same inquiry, as a stage that follows `stages`.
    pub(crate) fn staged<'b>(
        &'b mut self,
        ranking: Option<&'b Ranking>,
        stages: &'b mut [Running],
    ) -> Probe<'b> {
        let home = self.ranking;
        let meter = &mut *self.meter;
        Probe { ranking: ranking.unwrap_or(home), home, shares: false, meter, stages, ..*self }
    }
}
