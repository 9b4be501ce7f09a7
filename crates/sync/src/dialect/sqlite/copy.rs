//! The copy of a watched table: its rows as they were when the answers were last current.
//!
//! The log says only which rows were touched. Comparing them with the copy tells how they changed.
//! A batch collects the changed rows in a temporary table while it reads its snapshot, and brings the
//! copy up to date from there when it writes the answers.
//!
//! REPLACE deletes the rows that clash with a new one, and fires no trigger for them. Such a row is
//! in the copy and no longer in the table. It is found afterwards, in one of two ways:
//!
//! - It shares a unique key with a row that was written. So the copy has an index for each such key.
//! - That fails if the written row has changed again, or the key cannot be copied. Then both tables
//!   are counted, and only if the counts disagree is the whole copy searched.
//!
//! In the SQL, `live` is the user's table, `copy` the copy and `changed` the temporary table. The
//! last two have the columns `row0`, `row1`, ... for a row's identity and `value0`, `value1`, ... for
//! the rest. A unary `+` stops SQLite from converting the other side, which would disable its index.

use lca_graph_io::session::{Statement, quote};

use super::ROWS_PER_STEP;
use super::shape::{KeyColumn, Shape};
use crate::Error;
use crate::database::{Database, list};
use crate::dialect::Moment;
use crate::input::Input;
use crate::names::{Names, OwnTable, mark};

pub(super) struct TableCopy {
    db: Database,
    names: Names,
    input: Input,
    shape: Shape,
    /// The columns that are read, and then the others of the simple unique keys.
    columns: Vec<String>,
    /// The three tables, as SQL.
    live: String,
    copy: String,
    changed: String,
}

pub(super) fn identity_columns(count: usize) -> String {
    list((0..count).map(|at| format!("row{at}")))
}

impl TableCopy {
    pub(super) fn new(db: &Database, names: &Names, input: &Input, shape: Shape) -> Self {
        let mut columns = Vec::new();
        let key_columns = shape.simple_keys.iter().flatten().map(|column| &column.name);
        for name in input.columns.iter().chain(key_columns) {
            if !columns.contains(name) {
                columns.push(name.clone());
            }
        }
        Self {
            db: db.clone(),
            names: names.clone(),
            input: input.clone(),
            shape,
            columns,
            live: input.name(),
            copy: names.of(OwnTable::Copy(input.role)),
            changed: format!("temp.lca_changed{}", input.role.suffix()),
        }
    }

    pub(super) fn input(&self) -> &Input {
        &self.input
    }

    pub(super) fn shape(&self) -> &Shape {
        &self.shape
    }

    /// The statements that make the copy and its indexes.
    pub(super) fn definitions(&self) -> Vec<String> {
        let copy = &self.copy;
        let mut statements = vec![format!("CREATE TABLE {copy} {}", self.table_definition(""))];
        for (number, key) in self.shape.simple_keys.iter().enumerate() {
            let index = format!("{}_key{number}", self.names.bare(OwnTable::Copy(self.input.role)));
            let columns = list(key.iter().map(|column| self.collated_value(column)));
            statements.push(format!("CREATE INDEX {} ON {copy} ({columns})", quote(&index)));
        }
        statements
    }

    /// The values have no type, so that each is stored exactly as the user's table has it.
    fn table_definition(&self, more_columns: &str) -> String {
        let values = self.values();
        let mark = mark();
        if self.shape.has_row_ids {
            return format!("(row0 INTEGER PRIMARY KEY, {values}{more_columns}, {mark})");
        }
        let identity = self.shape.identity.iter().enumerate();
        let columns = list(identity.map(|(at, column)| format!("row{at}{}", collate(column))));
        let key = self.identity();
        format!("({columns}, {values}{more_columns}, PRIMARY KEY ({key}), {mark}) WITHOUT ROWID")
    }

    pub(super) fn clear(&self) -> String {
        format!("DELETE FROM {}", self.copy)
    }

    /// Copies the next rows after the last one that the copy has. Returns whether those were all.
    pub(super) fn append_step(&self) -> Result<bool, Error> {
        let Self { live, copy, .. } = self;
        let order =
            list(self.shape.identity.iter().map(|column| in_live(column) + &collate(column)));
        let descending = list((0..self.shape.identity.len()).map(|at| format!("row{at} DESC")));
        let is_empty = self.db.query([format!("SELECT 1 FROM {copy} LIMIT 1")])?.is_empty();
        let last = format!("SELECT {} FROM {copy} ORDER BY {descending} LIMIT 1", self.identity());
        let rest = if is_empty { String::new() } else { format!("WHERE ({order}) > ({last})") };
        self.db.execute([format!(
            "INSERT INTO {copy} SELECT {order}, {} FROM {live} AS live {rest} \
             ORDER BY {order} LIMIT {ROWS_PER_STEP}",
            self.live_values()
        )])?;
        let [copied] = self.db.integers("SELECT changes()".into())?;
        Ok(copied < ROWS_PER_STEP as i64)
    }

    /// Collects the rows that the log names, and those that they pushed out.
    pub(super) fn collect_logged_changes(&self) -> Result<(), Error> {
        let Self { live, copy, changed, shape, .. } = self;
        let log = self.names.of(OwnTable::Log);
        let input = self.input.role.number();
        self.begin_collecting()?;
        self.db.execute([format!(
            "INSERT OR IGNORE INTO {changed} SELECT {}, {}, {} IS NOT NULL FROM {log} AS entry \
             LEFT JOIN {live} AS live ON {} WHERE entry.input = {input}",
            self.identity_in("entry"),
            self.live_values(),
            in_live(&shape.identity[0]),
            self.live_row_is("entry"),
        )])?;
        if shape.simple_keys.is_empty() && !shape.has_other_keys {
            return Ok(());
        }
        for key in &shape.simple_keys {
            let is_equal = |column: &KeyColumn| {
                format!(
                    "copy.{} = changed.{}",
                    self.value(&column.name),
                    self.collated_value(column)
                )
            };
            let clashing = format!(
                "{changed} AS changed CROSS JOIN {copy} AS copy ON {}",
                all(key.iter().map(is_equal))
            );
            self.db.execute([self.collect_vanished(&clashing)])?;
        }
        // With as many writes as written rows, each row still has the keys that it was written with.
        let [writes, written_rows] = self.db.integers(format!(
            "SELECT (SELECT count(*) FROM {log} WHERE input = {input} AND is_written), \
             (SELECT count(*) FROM {changed} WHERE is_there)"
        ))?;
        let may_have_missed = writes > 0 && (shape.has_other_keys || writes != written_rows);
        if may_have_missed && self.uncollected_vanished_rows()? > 0 {
            self.db.execute([self.collect_vanished(&format!("{copy} AS copy"))])?;
        }
        Ok(())
    }

    /// Collects every row that differs from the copy, whatever the log says. Gives up, and returns
    /// false, if there are more than `most`.
    pub(super) fn collect_all_changes(&self, most: i64) -> Result<bool, Error> {
        let Self { live, copy, changed, .. } = self;
        let same_identity = self.shape.identity.iter().enumerate();
        let same_identity =
            same_identity.map(|(at, column)| format!("copy.row{at} = +{}", in_live(column)));
        let same_values = self.columns.iter().map(|name| {
            format!("copy.{} IS +live.{} COLLATE BINARY", self.value(name), quote(name))
        });
        self.begin_collecting()?;
        self.db.execute([format!(
            "INSERT INTO {changed} SELECT {}, {}, 1 FROM {live} AS live \
             WHERE NOT EXISTS (SELECT 1 FROM {copy} AS copy WHERE {}) LIMIT {most}",
            list(self.shape.identity.iter().map(in_live)),
            self.live_values(),
            all(same_identity.chain(same_values)),
        )])?;
        let [written] = self.db.integers("SELECT changes()".into())?;
        if written == most {
            return Ok(false);
        }
        let vanished = self.uncollected_vanished_rows()?;
        if vanished > most - written {
            return Ok(false);
        }
        if vanished > 0 {
            self.db.execute([self.collect_vanished(&format!("{copy} AS copy"))])?;
        }
        Ok(true)
    }

    /// Leaves the temporary table empty, and with the columns that the copy has now.
    fn begin_collecting(&self) -> Result<(), Error> {
        let changed = &self.changed;
        let definition = self.table_definition(", is_there");
        let is_defined = Statement::new(
            "SELECT 1 FROM sqlite_temp_schema WHERE 'temp.' || name = ? AND instr(sql, ?)",
            [changed.clone(), definition.clone()],
        );
        if self.db.query([is_defined])?.is_empty() {
            self.db.execute([
                format!("DROP TABLE IF EXISTS {changed}"),
                format!("CREATE TABLE {changed} {definition}"),
            ])
        } else {
            self.db.execute([format!("DELETE FROM {changed}")])
        }
    }

    /// A statement that collects the rows of `copy` in `from` which the table no longer has.
    fn collect_vanished(&self, from: &str) -> String {
        format!(
            "INSERT OR IGNORE INTO {} ({}, is_there) SELECT {}, 0 FROM {from} \
             WHERE NOT EXISTS (SELECT 1 FROM {} AS live WHERE {})",
            self.changed,
            self.identity(),
            self.identity_in("copy"),
            self.live,
            self.live_row_is("copy"),
        )
    }

    /// How many more rows the copy would have than the table, with the collected changes applied.
    fn uncollected_vanished_rows(&self) -> Result<i64, Error> {
        let Self { live, copy, changed, .. } = self;
        let [in_table, in_copy, leaving, entering] = self.db.integers(format!(
            "SELECT (SELECT count(*) FROM {live}), (SELECT count(*) FROM {copy}), \
             (SELECT count(*) FROM {changed} CROSS JOIN {copy} USING ({})), \
             (SELECT count(*) FROM {changed} WHERE is_there)",
            self.identity()
        ))?;
        Ok(in_copy - leaving + entering - in_table)
    }

    /// A subquery for the collected rows, under the names of the user's columns.
    pub(super) fn changed_rows(&self, moment: Moment) -> String {
        let Self { copy, changed, .. } = self;
        let columns_of = |alias: &str| {
            let named = |name: &String| format!("{alias}.{} AS {}", self.value(name), quote(name));
            list(self.input.columns.iter().map(named))
        };
        match moment {
            Moment::Before => format!(
                "(SELECT {} FROM {changed} CROSS JOIN {copy} AS copy USING ({}))",
                columns_of("copy"),
                self.identity()
            ),
            Moment::After => {
                format!(
                    "(SELECT {} FROM {changed} AS changed WHERE is_there)",
                    columns_of("changed")
                )
            }
        }
    }

    /// The statements that apply the collected changes to the copy.
    pub(super) fn apply_changes(&self) -> [String; 2] {
        let Self { copy, changed, .. } = self;
        let identity = self.identity();
        let values = self.values();
        [
            format!("DELETE FROM {copy} WHERE ({identity}) IN (SELECT {identity} FROM {changed})"),
            format!("INSERT INTO {copy} SELECT {identity}, {values} FROM {changed} WHERE is_there"),
        ]
    }

    fn identity(&self) -> String {
        identity_columns(self.shape.identity.len())
    }

    fn identity_in(&self, alias: &str) -> String {
        list((0..self.shape.identity.len()).map(|at| format!("{alias}.row{at}")))
    }

    /// A condition that finds the live row with the identity that `alias` has.
    fn live_row_is(&self, alias: &str) -> String {
        let is_equal =
            |(at, column)| format!("{} = +{alias}.row{at}{}", in_live(column), collate(column));
        all(self.shape.identity.iter().enumerate().map(is_equal))
    }

    fn values(&self) -> String {
        list(self.columns.iter().map(|name| self.value(name)))
    }

    fn live_values(&self) -> String {
        list(self.columns.iter().map(|name| format!("live.{}", quote(name))))
    }

    /// The copy's name for a column of the user's.
    fn value(&self, name: &str) -> String {
        format!("value{}", self.columns.iter().take_while(|column| *column != name).count())
    }

    fn collated_value(&self, column: &KeyColumn) -> String {
        self.value(&column.name) + &collate(column)
    }
}

fn in_live(column: &KeyColumn) -> String {
    format!("live.{}", quote(&column.name))
}

fn collate(column: &KeyColumn) -> String {
    format!(" COLLATE {}", quote(&column.collation))
}

fn all(conditions: impl Iterator<Item = String>) -> String {
    Vec::from_iter(conditions).join(" AND ")
}
