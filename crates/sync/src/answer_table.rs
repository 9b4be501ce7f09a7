//! Batches, one after another, and what is done when one fails.

use std::fmt;
use std::ops::ControlFlow;
use std::thread::sleep;
use std::time::{Duration, Instant};

use lca_algorithms::Solution;
use lca_graph_io::Source;
use lca_graph_io::session::Layout;
use lca_vicinity::interrupt;

use crate::dialect::Purpose;
use crate::ledger::{Ledger, State};
use crate::{Error, moved, refill};

/// The pauses between looks at an empty log grow from the first to the second.
const POLLING: [Duration; 2] = [Duration::from_millis(1), Duration::from_millis(20)];
/// How often the schema is inspected while the log is empty.
const INSPECTION: Duration = Duration::from_millis(500);
const LONGEST_RETRY_PAUSE: Duration = Duration::from_secs(1);
/// A full run is cheaper than following more entries than this, and one for so many answers.
const FOLLOWED: (u64, u64) = (128, 256);
const REQUESTS_PER_ENTRY: u64 = 32;

/// A table of answers beside a live table of edges.
///
/// Its columns are `(vertex, answer)`, or `(source, target, answer)` where answers are about edges. All
/// are text, with NULL for none. A reader always sees the whole solution of one state of the edges.
/// Any number of processes may keep one table, and be killed at any moment.
pub struct AnswerTable {
    source: Source,
    solution: Solution,
    name: String,
    settings: String,
    notes: Vec<String>,
    /// The connection, unless it has failed.
    ledger: Option<Ledger>,
    patience: Duration,
    may_rebuild: bool,
    /// Whether these settings have been seen in the database.
    has_started: bool,
    must_refill: bool,
}

/// What one batch did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The entries that were taken from the log.
    pub entries: u64,
    /// The rows that were added or given another answer.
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
    pub fn new(source: &Source, solution: &Solution, name: &str) -> Result<Self, Error> {
        let ledger = Ledger::connect(source, name)?;
        let mut settings = solution.settings()?;
        settings.extend(reading(&ledger.db.layout));
        Ok(Self {
            source: source.clone(),
            solution: solution.clone(),
            name: name.into(),
            settings: settings.iter().map(|(name, value)| format!("{name}={value}\n")).collect(),
            notes: ledger.dialect.advice(&ledger.db)?.into_iter().collect(),
            patience: ledger.db.layout.timeout,
            ledger: Some(ledger),
            may_rebuild: false,
            has_started: false,
            must_refill: false,
        })
    }

    /// Makes the first batch a full run, which may replace the answers for other settings.
    #[must_use]
    pub fn rebuild(self) -> Self {
        Self { may_rebuild: true, must_refill: true, ..self }
    }

    /// What the user should be told.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Applies every change that was committed before this call. The first call on a database installs
    /// the triggers and fills the table. Passing failures are tried again, for the graph's timeout.
    pub fn catch_up(&mut self) -> Result<Report, Error> {
        retrying(self.patience, || self.batch())
    }

    /// Follows the log until `observe` breaks off, or a failure comes that will not pass.
    pub fn keep_current(
        &mut self,
        mut observe: impl FnMut(Event<'_>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let (mut pause, mut inspected) = (Duration::ZERO, None::<Instant>);
        loop {
            interrupt::poll()?;
            let is_idle =
                inspected.is_some_and(|at| at.elapsed() < INSPECTION) && self.log_is_empty();
            let outcome = if is_idle { Ok(Report::default()) } else { self.batch() };
            inspected = if is_idle { inspected } else { outcome.is_ok().then(Instant::now) };
            let event;
            (event, pause) = match &outcome {
                Ok(report) if *report != Report::default() => {
                    (Event::Applied(*report), Duration::ZERO)
                }
                Ok(_) => (Event::Idle, (2 * pause).clamp(POLLING[0], POLLING[1])),
                Err(error) if error.is_passing() => (Event::Retrying(error), longer(pause)),
                Err(_) => return outcome.map(drop),
            };
            if observe(event).is_break() {
                return Ok(());
            }
            sleep(pause);
        }
    }

    /// A failure is left for a batch to meet again, and to explain.
    fn log_is_empty(&mut self) -> bool {
        let entries = self.ledger.as_ref().and_then(|ledger| ledger.has_entries().ok());
        self.ledger.take_if(|_| entries.is_none());
        entries == Some(false)
    }

    fn batch(&mut self) -> Result<Report, Error> {
        loop {
            let is_new = self.ledger.is_none();
            let ledger =
                self.ledger.take().map_or_else(|| Ledger::connect(&self.source, &self.name), Ok)?;
            match self.attempt(&ledger, is_new)? {
                Attempt::Done(report) => {
                    (self.ledger, self.must_refill) = (Some(ledger), false);
                    return Ok(report);
                }
                Attempt::Again => self.ledger = Some(ledger),
                Attempt::Reconnect => {}
            }
            interrupt::poll()?;
        }
    }

    /// `is_new` says that the connection has only just looked up the columns' types.
    fn attempt(&mut self, ledger: &Ledger, is_new: bool) -> Result<Attempt, Error> {
        let found = ledger.begin(Purpose::Read)?;
        let state = ledger.state(&found)?;
        let is_installed = self.agrees_with(state.as_ref(), ledger)? && found.is_watched;
        let is_stamped = state.as_ref().is_some_and(|state| state.stamp == found.stamp);
        if !(is_installed && is_stamped || is_new) {
            return Ok(Attempt::Reconnect);
        }
        if let Some(obstacle) = found.obstacle {
            let table = &ledger.db.layout.table;
            return Err(Error::Refused(format!("{table:?} cannot be followed: {obstacle}")));
        }
        let Some(state) = state.filter(|_| is_installed) else {
            ledger.commit()?;
            return self.install(ledger).map(|()| Attempt::Again);
        };
        (self.has_started, self.may_rebuild) = (true, false);
        let (seen, about_edges) = (ledger.seen()?, self.solution.registration().kind.lists_edges());
        let followed = FOLLOWED.0 + state.answers / FOLLOWED.1;
        let solved = self.must_refill || !is_stamped || seen.count() > followed;
        let difference = if solved {
            refill::difference(ledger, &self.solution, found.holds(about_edges), state.answers)?
        } else if seen.count() == 0 {
            return ledger.commit().map(|()| Attempt::Done(Report::default()));
        } else {
            match moved::difference(ledger, &self.solution, followed * REQUESTS_PER_ENTRY) {
                Ok(difference) => ledger.commit().map(|()| difference)?,
                Err(error) if error.is_passing() => return Err(error),
                Err(_) => {
                    self.must_refill = true;
                    return Ok(Attempt::Reconnect);
                }
            }
        };
        if !ledger.write((&found, &state, &seen), about_edges, &difference)? {
            return Ok(Attempt::Again);
        }
        let (written, removed) = (difference.written.len() as u64, difference.gone.len() as u64);
        Ok(Attempt::Done(Report { entries: seen.count(), written, removed, solved }))
    }

    fn install(&self, ledger: &Ledger) -> Result<(), Error> {
        // Another process may have been here since the snapshot.
        let found = ledger.begin(Purpose::Alter)?;
        let state = ledger.state(&found)?;
        if !(self.agrees_with(state.as_ref(), ledger)? && found.is_watched) {
            ledger.install(&found, state.as_ref(), &self.settings)?;
            if !ledger.dialect.inspect(&ledger.db)?.is_watched {
                return Err(Error::Refused(
                    "the database did not keep the triggers as given".into(),
                ));
            }
        }
        ledger.commit()
    }

    /// Whether our settings are recorded. Fails if they are not, and may not be.
    fn agrees_with(&self, state: Option<&State>, ledger: &Ledger) -> Result<bool, Error> {
        let table = || ledger.dialect.names().answers();
        let lacking = |own: &str, other: &str| {
            let lines = own.lines().filter(|line| !other.lines().any(|it| it == *line));
            Some(Vec::from_iter(lines).join(", "))
                .filter(|it| !it.is_empty())
                .unwrap_or("the defaults".into())
        };
        match state {
            Some(state) if state.settings == self.settings => Ok(true),
            Some(state) if !self.may_rebuild => Err(Error::OtherSettings {
                table: table(),
                recorded: lacking(&state.settings, &self.settings),
                given: lacking(&self.settings, &state.settings),
            }),
            None if self.has_started => Err(Error::Refused(format!(
                "{} is no longer kept current: its triggers and its state were removed",
                table()
            ))),
            _ => Ok(false),
        }
    }
}

enum Attempt {
    Done(Report),
    /// Another process had its turn, or the triggers are new.
    Again,
    /// The schema may have changed, or the connection is of no more use.
    Reconnect,
}

/// Removes all that was added for the table `name`, but that table. Returns whether there was anything.
pub fn uninstall(source: &Source, name: &str) -> Result<bool, Error> {
    let first = Ledger::connect(source, name)?;
    let (patience, mut unused) = (first.db.layout.timeout, Some(first));
    retrying(patience, || {
        unused.take().map_or_else(|| Ledger::connect(source, name), Ok)?.uninstall()
    })
}

fn retrying<T>(patience: Duration, mut work: impl FnMut() -> Result<T, Error>) -> Result<T, Error> {
    let (mut first_failure, mut pause) = (None, Duration::ZERO);
    loop {
        match work() {
            Err(error)
                if error.is_passing()
                    && first_failure.get_or_insert_with(Instant::now).elapsed() < patience =>
            {
                interrupt::poll()?;
                pause = longer(pause);
                sleep(pause);
            }
            outcome => return outcome,
        }
    }
}

fn longer(pause: Duration) -> Duration {
    (2 * pause).clamp(POLLING[1], LONGEST_RETRY_PAUSE)
}

/// The settings that make a graph of the rows.
fn reading(layout: &Layout) -> Vec<(String, String)> {
    let limit = |limit: &f64| limit.is_finite().then(|| limit.to_string());
    let settings = [
        ("table", Some(layout.table.clone())),
        ("source", Some(layout.ends[0].clone())),
        ("target", Some(layout.ends[1].clone())),
        ("weight", layout.weight.clone()),
        ("merge", layout.weight.as_ref().map(|_| layout.merge.to_string())),
        ("min-weight", limit(layout.kept.start())),
        ("max-weight", limit(layout.kept.end())),
        ("bipartite", layout.has_sides.then(|| "true".into())),
        ("prefix-sides", (!layout.prefixes[0].is_empty()).then(|| "true".into())),
    ];
    settings.into_iter().filter_map(|(name, value)| Some((name.into(), value?))).collect()
}

impl fmt::Debug for AnswerTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AnswerTable").field("name", &self.name).finish_non_exhaustive()
    }
}
