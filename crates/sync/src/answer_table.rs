//! The public interface: batches, one after another, and what is done when one fails.

use std::fmt;
use std::ops::ControlFlow;
use std::thread::sleep;
use std::time::{Duration, Instant};

use lca_algorithms::Solution;
use lca_graph_io::Source;
use lca_vicinity::interrupt;

use crate::keeper::Keeper;
use crate::retry::{self, retrying};
use crate::storage::Storage;
use crate::{Error, settings};

/// The pause between looks at an empty log doubles from the shortest to the longest.
const SHORTEST_POLLING_PAUSE: Duration = Duration::from_millis(1);
const LONGEST_POLLING_PAUSE: Duration = Duration::from_millis(20);
/// How often the schema is inspected while the log is empty.
const INSPECTION_INTERVAL: Duration = Duration::from_millis(500);

/// A table of answers beside a live table of edges.
///
/// Its columns are `(vertex, answer)`, or `(source, target, answer)` where answers are about edges.
/// All are text, with NULL for none. A reader always sees the whole solution of one state of the
/// edges. Any number of processes may keep one table, and be killed at any moment.
pub struct AnswerTable {
    keeper: Keeper,
    notes: Vec<String>,
    /// For how long [`catch_up`](Self::catch_up) tries again.
    patience: Duration,
}

/// What one batch did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The entries that were taken from the log.
    pub entries: u64,
    /// The rows that were added, or given another answer or id.
    pub written: u64,
    /// The rows that were removed.
    pub removed: u64,
    /// Whether it took a full run: the first does, and one after a large batch, a TRUNCATE or a
    /// change of the schema.
    pub solved: bool,
}

/// What [`AnswerTable::keep_current`] tells its caller.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Nothing has changed. This comes many times a second.
    Idle,
    /// A batch was committed.
    Applied(Report),
    /// The table is behind, for a cause that should pass, such as a restart of the server.
    Retrying(&'a Error),
}

impl AnswerTable {
    /// Connects, and writes nothing yet. `solution` must be on the graph of `source`.
    ///
    /// In PostgreSQL, `name` is in the schema of the edges unless it is written as `schema.name`.
    /// If the address names a table of corrections, its rows replace those that `solution` has.
    ///
    /// # Errors
    ///
    /// If `source` is no live table or cannot be reached, or `name` is empty or too long.
    pub fn new(source: &Source, solution: &Solution, name: &str) -> Result<Self, Error> {
        let storage = Storage::connect(source, name)?;
        let algorithm = solution.registration();
        if storage.db.layout.corrections.is_some() && !algorithm.takes_corrections {
            return Err(Error::Refused(format!("`{}` takes no corrections", algorithm.name)));
        }
        let settings = settings::describe(solution, &storage.db.layout)?;
        Ok(Self {
            notes: storage.dialect.advice()?,
            patience: storage.db.layout.timeout,
            keeper: Keeper::new(source, solution, name, settings, storage),
        })
    }

    /// Makes the first batch a full run, which may replace the answers for other settings.
    #[must_use]
    pub fn rebuild(mut self) -> Self {
        self.keeper.rebuild();
        self
    }

    /// Gives each cluster an id that lasts, in the integer column `id`.
    ///
    /// The table `NAME_events (batch, event, id, other)` says which clusters were `created`,
    /// `merged`, `split` and `removed`. Once a table has ids, they are kept up even without this.
    /// The first batch fails if the algorithm does not give clusters.
    #[must_use]
    pub fn with_ids(mut self) -> Self {
        self.keeper.add_ids();
        self
    }

    /// What the user should be told.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Applies every change that was committed before this call. The first call on a database
    /// installs the triggers and fills the table.
    ///
    /// # Errors
    ///
    /// If the tables cannot be watched, the answers are for other settings, or the database or the
    /// algorithm fails. A failure that should pass is first tried again, for the graph's timeout.
    pub fn catch_up(&mut self) -> Result<Report, Error> {
        retrying(self.patience, || self.keeper.apply_batch())
    }

    /// Follows the log until `observe` breaks off.
    ///
    /// # Errors
    ///
    /// As for [`catch_up`](Self::catch_up), but a failure that should pass is reported to `observe`
    /// and tried again without end.
    pub fn keep_current(
        &mut self,
        mut observe: impl FnMut(Event<'_>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let mut pause = Duration::ZERO;
        let mut inspected_at = None;
        loop {
            interrupt::poll()?;
            let flow = match self.look_for_changes(&mut inspected_at) {
                Ok(report) if report == Report::default() => {
                    pause = (2 * pause).clamp(SHORTEST_POLLING_PAUSE, LONGEST_POLLING_PAUSE);
                    observe(Event::Idle)
                }
                Ok(report) => {
                    pause = Duration::ZERO;
                    observe(Event::Applied(report))
                }
                Err(error) if error.is_passing() => {
                    pause = retry::longer(pause);
                    observe(Event::Retrying(&error))
                }
                Err(error) => return Err(error),
            };
            if flow.is_break() {
                return Ok(());
            }
            sleep(pause);
        }
    }

    /// Applies a batch, unless the log is empty and the last batch has only just seen the schema.
    fn look_for_changes(&mut self, inspected_at: &mut Option<Instant>) -> Result<Report, Error> {
        let is_recent = inspected_at.is_some_and(|time| time.elapsed() < INSPECTION_INTERVAL);
        if is_recent && self.keeper.log_is_empty() {
            return Ok(Report::default());
        }
        *inspected_at = None;
        let report = self.keeper.apply_batch()?;
        *inspected_at = Some(Instant::now());
        Ok(report)
    }
}

/// Removes all that was added for the table `name`, but that table and its events. Returns whether
/// there was anything.
///
/// # Errors
///
/// If `source` is no live table, one of the names is that of a table of the user's, or the database
/// fails.
pub fn uninstall(source: &Source, name: &str) -> Result<bool, Error> {
    let first = Storage::connect(source, name)?;
    let patience = first.db.layout.timeout;
    let mut unused = Some(first);
    retrying(patience, || match unused.take() {
        Some(mut storage) => storage.uninstall(),
        None => Storage::connect(source, name)?.uninstall(),
    })
}

impl fmt::Debug for AnswerTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AnswerTable").field("name", &self.keeper.name()).finish_non_exhaustive()
    }
}
