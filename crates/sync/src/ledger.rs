//! The books: the table of answers, its one row of state, and the log.

use lca_graph_io::Source;
use lca_graph_io::session::Statement;

use crate::Error;
use crate::database::Database;
use crate::dialect::{self, Dialect, Found, Inspection, Purpose, WRITING, mark};
use crate::difference::{Difference, Subject};

/// Of the tables `lca_*_state` and `lca_*_log`.
const VERSION: &str = "1";
/// Statements in one request.
const AT_ONCE: usize = 64;

pub(crate) struct Ledger {
    pub(crate) db: Database,
    pub(crate) dialect: Box<dyn Dialect>,
}

/// The row of state.
pub(crate) struct State {
    /// One `name=value` on each line.
    pub(crate) settings: String,
    /// Goes up with each write of the answers.
    turn: i64,
    /// What the schema's was when the answers were last current.
    pub(crate) stamp: String,
    pub(crate) answers: u64,
}

/// The runs of ids that one snapshot sees in the log.
pub(crate) struct Seen(Vec<[i64; 2]>);

impl Seen {
    pub(crate) fn count(&self) -> u64 {
        self.0.iter().map(|[first, last]| last.abs_diff(*first) + 1).sum()
    }
}

fn key_columns(about_edges: bool) -> &'static [&'static str] {
    if about_edges { &["source", "target"] } else { &["vertex"] }
}

fn given_columns(count: usize) -> String {
    Vec::from_iter((1..=count).map(|at| format!("column{at}"))).join(", ")
}

impl Ledger {
    pub(crate) fn connect(source: &Source, into: &str) -> Result<Self, Error> {
        let db = Database::connect(source)?;
        Ok(Self { dialect: dialect::of(&db.layout, into)?, db })
    }

    /// Begins a transaction. Fails if one of our names is that of a table of the user's.
    pub(crate) fn begin(&self, purpose: Purpose) -> Result<Inspection, Error> {
        let (found, names) = (self.dialect.begin(&self.db, purpose)?, self.dialect.names());
        let tables = [
            (found.answers, names.answers()),
            (found.log, names.log()),
            (found.state, names.state()),
        ];
        match tables.into_iter().find(|table| table.0 == Found::Foreign) {
            Some((_, name)) => Err(Error::Refused(format!(
                "{name} exists, and `lca sync` did not make it; choose another name"
            ))),
            None => Ok(found),
        }
    }

    pub(crate) fn commit(&self) -> Result<(), Error> {
        self.db.run(["COMMIT"]).map(drop)
    }

    pub(crate) fn state(&self, found: &Inspection) -> Result<Option<State>, Error> {
        if found.state == Found::Missing {
            return Ok(None);
        }
        let table = self.dialect.names().state();
        let query = format!("SELECT version, settings, turn, stamp, answers FROM {table}");
        let Ok([version, settings, turn, stamp, answers]) =
            <[String; 5]>::try_from(self.db.run([query])?.concat())
        else {
            return Ok(None);
        };
        if version != VERSION {
            return Err(Error::Refused(format!("{table} was made by a newer version of lca")));
        }
        let (turn, answers) = (turn.parse().unwrap_or(0), answers.parse().unwrap_or(0));
        Ok(Some(State { settings, turn, stamp, answers }))
    }

    pub(crate) fn seen(&self) -> Result<Seen, Error> {
        let log = self.dialect.names().log();
        let runs = self.db.run([format!(
            "SELECT min(id), max(id) FROM \
             (SELECT id, id - row_number() OVER (ORDER BY id) AS run FROM {log}) AS runs GROUP BY run"
        )])?;
        let ends = |row: &Vec<String>| Some([row[0].parse().ok()?, row[1].parse().ok()?]);
        Ok(Seen(runs.iter().filter_map(ends).collect()))
    }

    pub(crate) fn has_entries(&self) -> Result<bool, Error> {
        let query = format!("SELECT 1 FROM {} LIMIT 1", self.dialect.names().log());
        Ok(!self.db.run([query])?.is_empty())
    }

    /// Mends whatever is missing and records the settings. The stamp is left for a refill to set.
    pub(crate) fn install(
        &self,
        found: &Inspection,
        state: Option<&State>,
        settings: &str,
    ) -> Result<(), Error> {
        let (names, mut statements) = (self.dialect.names(), Vec::new());
        if !found.is_watched {
            statements.extend(self.dialect.unwatch());
            statements.push(format!("DROP TABLE IF EXISTS {}", names.log()));
            statements.extend(self.dialect.watch(&self.db)?);
        }
        let table = names.state();
        if state.is_none() {
            statements.extend([
                format!("DROP TABLE IF EXISTS {table}"),
                format!(
                    "CREATE TABLE {table} (version int PRIMARY KEY, settings text, turn bigint, \
                     stamp text, answers bigint, {})",
                    mark()
                ),
                format!("INSERT INTO {table} VALUES ({VERSION}, '', {}, '', 0)", first_turn()),
            ]);
        }
        let record = |given: &str| {
            format!(
                "UPDATE {table} SET turn = turn + 1, stamp = '', settings = (SELECT column1 FROM {given})"
            )
        };
        self.db.run(statements)?;
        self.db.run(self.dialect.over(&[vec![settings]], &record)).map(drop)
    }

    /// Returns whether there was anything to remove.
    pub(crate) fn uninstall(&self) -> Result<bool, Error> {
        let (found, names) = (self.begin(Purpose::Alter)?, self.dialect.names());
        let tables =
            [names.log(), names.state()].map(|name| format!("DROP TABLE IF EXISTS {name}"));
        self.db.run(self.dialect.unwatch().into_iter().chain(tables))?;
        self.commit().map(|()| found.log == Found::Ours || found.state == Found::Ours)
    }

    /// Gives `visit` each stored row, or those of `subjects`: one or two labels, and the answer.
    pub(crate) fn stored(
        &self,
        about_edges: bool,
        subjects: Option<&[&Subject]>,
        mut visit: impl FnMut(&[&str], &str),
    ) -> Result<(), Error> {
        let columns = key_columns(about_edges);
        let query = format!(
            "SELECT {}, answer FROM {}",
            columns.join(", "),
            self.dialect.names().answers()
        );
        let statements = match subjects {
            Some(subjects) => self.about(subjects.iter().copied(), &query, columns),
            None => vec![query.into()],
        };
        let mut visit = |row: &[&str]| visit(&row[..columns.len()], row[columns.len()]);
        // One at a time: a long reply must not meet a long request.
        statements.chunks(1).try_for_each(|one| Ok(self.db.session().run(one, &mut visit)?))
    }

    fn about<'a>(
        &self,
        subjects: impl Iterator<Item = &'a Subject>,
        statement: &str,
        columns: &[&str],
    ) -> Vec<Statement> {
        let rows: Vec<_> = subjects.map(|it| it.iter().map(String::as_str).collect()).collect();
        let (own, theirs) = (columns.join(", "), given_columns(columns.len()));
        self.dialect.over(&rows, &|given| {
            format!("{statement} WHERE ({own}) IN (SELECT {theirs} FROM {given})")
        })
    }

    /// Takes what was seen from the log and writes the difference, in one transaction. Returns false,
    /// and writes nothing, if the answers have been written since `state` was read.
    pub(crate) fn write(
        &self,
        (found, state, seen): (&Inspection, &State, &Seen),
        about_edges: bool,
        difference: &Difference,
    ) -> Result<bool, Error> {
        let (names, mut begin) = (self.dialect.names(), self.dialect.begin_writing());
        let (table, turn, next) = (names.state(), state.turn, state.turn + 1);
        begin.extend([
            format!("UPDATE {table} SET turn = {next}, stamp = '{WRITING}' WHERE turn = {turn}")
                .into(),
            format!("SELECT 1 FROM {table} WHERE stamp = '{WRITING}'").into(),
        ]);
        if self.db.run(begin)?.is_empty() {
            return self.commit().map(|()| false);
        }
        let stamp = self.prepare_answers(found, about_edges)?;
        let take = |[first, last]: &[i64; 2]| {
            format!("DELETE FROM {} WHERE id BETWEEN {first} AND {last}", names.log()).into()
        };
        let mut statements: Vec<Statement> = seen.0.iter().map(take).collect();
        let (answers, columns) = (names.answers(), key_columns(about_edges));
        statements.extend(self.about(
            difference.gone.iter(),
            &format!("DELETE FROM {answers}"),
            columns,
        ));
        let (keys, width) = (columns.join(", "), columns.len());
        let put = |given: &str| {
            format!(
                "INSERT INTO {answers} ({keys}, answer) SELECT {}, NULLIF(column{}, '') FROM {given} \
                 WHERE 1 = 1 ON CONFLICT ({keys}) DO UPDATE SET answer = excluded.answer",
                given_columns(width),
                width + 1
            )
        };
        for rows in difference.written.chunks(1 << 16) {
            self.send(&std::mem::take(&mut statements))?;
            let rows = rows.iter().map(|(subject, answer)| subject.iter().chain([answer]));
            let rows: Vec<_> = rows.map(|row| row.map(String::as_str).collect()).collect();
            statements = self.dialect.over(&rows, &put);
        }
        let count = state.answers.saturating_add_signed(difference.growth);
        let close = |given: &str| {
            format!("UPDATE {table} SET answers = {count}, stamp = (SELECT column1 FROM {given})")
        };
        statements.extend(self.dialect.over(&[vec![&stamp]], &close));
        statements.push("COMMIT".into());
        self.send(&statements).map(|()| true)
    }

    fn send(&self, statements: &[Statement]) -> Result<(), Error> {
        statements
            .chunks(AT_ONCE)
            .try_for_each(|some| Ok(self.db.session().run(some, &mut |_| ())?))
    }

    /// Makes the table of answers, with its first rows, so that nobody sees it empty. Returns the stamp
    /// to record: that of the snapshot, but for what is done here.
    fn prepare_answers(&self, found: &Inspection, about_edges: bool) -> Result<String, Error> {
        let (answers, mut statements) = (self.dialect.names().answers(), Vec::new());
        if !found.holds(about_edges) {
            let keys = key_columns(about_edges);
            let columns: String =
                keys.iter().map(|name| format!("{name} text NOT NULL, ")).collect();
            let (keys, mark, storage) = (keys.join(", "), mark(), self.dialect.storage());
            statements
                .extend((found.answers == Found::Ours).then(|| format!("DROP TABLE {answers}")));
            statements.push(format!(
                "CREATE TABLE {answers} ({columns}answer text, PRIMARY KEY ({keys}), {mark}){storage}"
            ));
        } else if found.is_guarded {
            return Ok(found.stamp.clone());
        }
        let is_unchanged = self.dialect.inspect(&self.db)?.stamp == found.stamp;
        self.db.run(statements.into_iter().chain(self.dialect.guard()))?;
        Ok(if is_unchanged { self.dialect.inspect(&self.db)?.stamp } else { String::new() })
    }
}

/// Far from every turn of an earlier installation, which a slow process may still hold.
fn first_turn() -> u128 {
    std::time::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_micros())
}
