//! Inquirers between uses, kept for their buffers and their memos.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::Inquirer;

/// The inquirers that no thread is using.
#[derive(Default)]
pub(crate) struct Pool {
    idle: Mutex<Vec<Inquirer>>,
    /// The pool of a batch hands its inquirers on to that of its solution when it is dropped.
    heir: Option<Arc<Pool>>,
}

impl Pool {
    pub(super) fn with_heir(heir: Arc<Pool>) -> Self {
        Self { idle: Mutex::default(), heir: Some(heir) }
    }

    /// Runs `ask` with an idle inquirer, or else with a new one from `make`.
    pub(crate) fn with<T>(
        &self,
        make: impl FnOnce() -> Inquirer,
        ask: impl FnOnce(&mut Inquirer) -> T,
    ) -> T {
        let mut inquirer = self.take().unwrap_or_else(make);
        let result = ask(&mut inquirer);
        self.idle().push(inquirer);
        result
    }

    pub(super) fn take(&self) -> Option<Inquirer> {
        self.idle().pop()
    }

    /// Ends every memo. An inquirer that its memo made large is dropped, and the heir gets the others.
    pub(super) fn empty(&self) {
        while let Some(mut inquirer) = self.take() {
            if let Some(heir) = &self.heir
                && inquirer.end_memo()
            {
                heir.idle().push(inquirer);
            }
        }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Inquirer>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.empty();
    }
}
