//! Batches that share their work: before a switch to a full run, across it, and after it.

use super::{Trial, Verdict};
use crate::tools::verify::dice::Dice;
use crate::{Batch, Inquirer, Query};

/// The budget of one inquiry, and about what all the inquiries of one batch may read.
const BUDGET: u64 = 30_000;
/// From a memo that holds one record to one that never fills.
const MEMO_BYTES: [usize; 4] = [1, 400, 4000, Inquirer::MEMO_BYTES];
/// The queries of one call. A batch takes several, so that its memo must last from one to the next.
const CALL_SIZES: [usize; 3] = [1, 7, 60];

impl Trial<'_> {
    pub(super) fn share(&mut self, dice: &mut Dice) -> Verdict {
        self.costs.clear();
        let options = self.options.clone().threads(dice.pick(&[1, 1, 2, 3]));
        let mut queries = self.queries(dice)?.repeat(2);
        dice.shuffle(&mut queries);
        let call_size = dice.pick(&CALL_SIZES);

        // Under a tight budget, the memo also holds what unfinished inquiries left there.
        let tight = dice.pick(&[3, 10, 40, 200]);
        for (budget, bytes) in [
            (BUDGET, Inquirer::MEMO_BYTES),
            (BUDGET, dice.pick(&MEMO_BYTES)),
            (tight, dice.pick(&MEMO_BYTES)),
        ] {
            let solution = self.open(&options.clone().budget(budget))?;
            let mut batch = solution.batch().without_full_run().with_memo_bytes(bytes);
            let how = format!("a batch with a memo of {bytes} bytes and a budget of {budget}");
            self.ask_in_calls(&how, &mut batch, &queries, call_size, budget)?;
        }

        // Only an ordinary budget lets a batch switch at once.
        let solution = self.open(&options)?;
        let mut batch = solution.batch().switching_at_once();
        if batch.can_switch() {
            let how = "a batch that switches to a full run";
            self.ask_in_calls(how, &mut batch, &queries, queries.len(), solution.budget())?;
            if batch.expect_all().is_none() {
                return Err(format!("{how} has no full run"));
            }
            let how = "a batch that has switched to a full run";
            self.ask_in_calls(how, &mut batch, &queries, queries.len(), solution.budget())?;
            self.coverage.switches += 1;
        }
        Ok(())
    }

    /// Judges the replies of one call after another, until they have read about [`BUDGET`] in all.
    fn ask_in_calls(
        &mut self,
        how: &str,
        batch: &mut Batch,
        queries: &[Query],
        call_size: usize,
        budget: u64,
    ) -> Verdict {
        let mut reads = 0;
        for call in queries.chunks(call_size.max(1)) {
            let replies = batch.ask_all(call);
            if replies.len() != call.len() {
                return Err(format!(
                    "{how} has {} replies to {} queries",
                    replies.len(),
                    call.len()
                ));
            }
            for (&query, reply) in call.iter().zip(replies) {
                reads += reply.work.reads();
                self.judge(how, query, reply, budget)?;
            }
            if reads > BUDGET {
                break;
            }
        }
        Ok(())
    }
}
