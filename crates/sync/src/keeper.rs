//! One batch: take a snapshot, work out what must be written, and write it.

use lca_algorithms::Solution;
use lca_graph_io::Source;
use lca_vicinity::interrupt;

use crate::compute::{full_run, ids, local};
use crate::dialect::Inspection;
use crate::names::OwnTable;
use crate::storage::{Columns, Snapshot, State, Storage};
use crate::{Error, Report, settings};

/// So many entries of the log are followed one by one, however small the table is.
const ENTRIES_ALWAYS_FOLLOWED: u64 = 128;
/// Following one entry takes about as long as a full run spends on this many answers.
const ANSWERS_PER_ENTRY: u64 = 256;

/// What one process knows between batches.
pub(crate) struct Keeper {
    source: Source,
    solution: Solution,
    name: String,
    settings: String,
    /// The connection, unless it has failed.
    storage: Option<Storage>,
    wants_ids: bool,
    /// Whether the answers for other settings may be replaced.
    may_rebuild: bool,
    /// Whether our settings have been seen in the database.
    has_started: bool,
    needs_full_run: bool,
    /// Whether this batch has started again to prepare a full run. Doing so more than once might
    /// never end, beside a writer that is loading many rows.
    has_restarted: bool,
}

/// How one attempt at a batch ended.
enum Attempt {
    Done(Report),
    /// Another process wrote first, or something had to be installed.
    Again,
    /// The schema may have changed, or the connection is of no more use.
    Reconnect,
}

impl Keeper {
    pub(crate) fn new(
        source: &Source,
        solution: &Solution,
        name: &str,
        settings: String,
        storage: Storage,
    ) -> Self {
        Self {
            source: source.clone(),
            solution: solution.clone(),
            name: name.into(),
            settings,
            storage: Some(storage),
            wants_ids: false,
            may_rebuild: false,
            has_started: false,
            needs_full_run: false,
            has_restarted: false,
        }
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn rebuild(&mut self) {
        self.may_rebuild = true;
        self.needs_full_run = true;
    }

    pub(crate) fn add_ids(&mut self) {
        self.wants_ids = true;
    }

    /// A failure gives false, and is left for a batch to meet again and to explain.
    pub(crate) fn log_is_empty(&mut self) -> bool {
        match self.storage.as_ref().map(Storage::log_is_empty) {
            Some(Ok(is_empty)) => is_empty,
            _ => {
                self.storage = None;
                false
            }
        }
    }

    /// After a failure the connection is dropped, which rolls back its transaction.
    pub(crate) fn apply_batch(&mut self) -> Result<Report, Error> {
        loop {
            let is_new_connection = self.storage.is_none();
            let mut storage = match self.storage.take() {
                Some(storage) => storage,
                None => Storage::connect(&self.source, &self.name)?,
            };
            match self.attempt(&mut storage, is_new_connection)? {
                Attempt::Done(report) => {
                    self.storage = Some(storage);
                    self.needs_full_run = false;
                    self.has_restarted = false;
                    return Ok(report);
                }
                Attempt::Again => self.storage = Some(storage),
                Attempt::Reconnect => {}
            }
            interrupt::poll()?;
        }
    }

    fn attempt(
        &mut self,
        storage: &mut Storage,
        is_new_connection: bool,
    ) -> Result<Attempt, Error> {
        let schema = storage.begin_reading()?;
        let state = storage.state(&schema)?;
        let is_installed = self.is_installed(storage, &schema, state.as_ref())?;
        let is_trusted = state.as_ref().is_some_and(|state| state.stamp == schema.stamp);
        // A connection looks up the columns when it opens, so an older one may be out of date.
        let may_have_changed = !is_installed || !is_trusted;
        if may_have_changed && !is_new_connection {
            return Ok(Attempt::Reconnect);
        }
        if let Some(obstacle) = &schema.obstacle {
            return Err(Error::Refused(obstacle.clone()));
        }
        let columns = self.columns(storage, &schema)?;
        let Some(state) = state.filter(|_| is_installed) else {
            storage.db.commit()?;
            self.install(storage, columns)?;
            return Ok(Attempt::Again);
        };
        self.has_started = true;
        self.may_rebuild = false;

        let backlog = storage.dialect.backlog()?;
        let entries = backlog.entries;
        let is_full_run = self.needs_full_run
            || !is_trusted
            || backlog.has_gap
            || !columns.missing_tables(&schema).is_empty()
            || entries > ENTRIES_ALWAYS_FOLLOWED + state.answers / ANSWERS_PER_ENTRY;
        if entries == 0 && !is_full_run {
            storage.db.commit()?;
            return Ok(Attempt::Done(Report::default()));
        }
        let snapshot = Snapshot { schema, state, backlog, columns };
        let mut difference = if is_full_run {
            if !storage.dialect.prepare_full_run(&snapshot.backlog, !self.has_restarted)? {
                self.has_restarted = true;
                return Ok(Attempt::Again);
            }
            full_run::difference(storage, &self.solution, &snapshot)?
        } else {
            let Some(difference) = local::difference(storage, &self.solution, &snapshot)? else {
                self.needs_full_run = true;
                let is_usable = storage.db.commit().is_ok();
                return Ok(if is_usable { Attempt::Again } else { Attempt::Reconnect });
            };
            difference
        };
        if columns.has_ids {
            ids::add_to(&mut difference, storage, &snapshot, is_full_run)?;
        }
        let report = Report {
            entries,
            written: difference.written.len() as u64,
            removed: difference.gone.len() as u64,
            solved: is_full_run,
        };
        let is_written = storage.write(&snapshot, difference)?;
        Ok(if is_written { Attempt::Done(report) } else { Attempt::Again })
    }

    fn install(&self, storage: &mut Storage, columns: Columns) -> Result<(), Error> {
        let schema = storage.begin_altering()?;
        let state = storage.state(&schema)?;
        // Another process may have been here since the snapshot.
        if !self.is_installed(storage, &schema, state.as_ref())? {
            storage.install(&schema, state.as_ref(), &self.settings, columns)?;
        }
        storage.db.commit()
    }

    /// Whether today's triggers are in place and our settings are recorded. Fails if other settings
    /// are, and may not be replaced.
    fn is_installed(
        &self,
        storage: &Storage,
        schema: &Inspection,
        state: Option<&State>,
    ) -> Result<bool, Error> {
        let table = || storage.names.of(OwnTable::Answers);
        match state {
            Some(state) if state.settings == self.settings => {
                Ok(schema.is_watched && !state.needs_upgrade)
            }
            Some(state) if !self.may_rebuild => Err(Error::OtherSettings {
                table: table(),
                recorded: settings::only_in(&state.settings, &self.settings),
                given: settings::only_in(&self.settings, &state.settings),
            }),
            None if self.has_started => Err(Error::Refused(format!(
                "{} is no longer kept current: its triggers and its state were removed",
                table()
            ))),
            _ => Ok(false),
        }
    }

    /// The columns that the table of answers must have. One that has ids keeps them, so that
    /// leaving out an option cannot lose them.
    fn columns(&self, storage: &Storage, schema: &Inspection) -> Result<Columns, Error> {
        let registration = self.solution.registration();
        let [answers, events] =
            [OwnTable::Answers, OwnTable::Events].map(|table| storage.names.of(table));
        let had_ids = schema.is_ours(OwnTable::Events) || schema.is_ours(OwnTable::Counters);
        let has_ids = self.wants_ids || had_ids;
        if has_ids && !registration.kind.gives_clusters() {
            let algorithm = registration.name;
            return Err(Error::Refused(if had_ids {
                format!(
                    "{answers} has ids of clusters, and `{algorithm}` gives no clusters; choose \
                     another table, or uninstall this one and drop it and {events}"
                )
            } else {
                format!("ids are for clusters, and `{algorithm}` gives none")
            }));
        }
        if has_ids {
            storage.refuse_foreign(schema, &[OwnTable::Events, OwnTable::Counters])?;
        }
        if has_ids && !had_ids && schema.has_column(OwnTable::Answers, "id") {
            return Err(Error::Refused(format!(
                "{answers} has a column `id` and no table of events; rename or drop that column"
            )));
        }
        Ok(Columns { about_edges: registration.kind.lists_edges(), has_ids })
    }
}
