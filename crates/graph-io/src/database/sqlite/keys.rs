//! Selects the rows of a table of records in SQLite.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use super::address::Address;
use super::driver::{Connection, Value};
use super::end::{Column, End};
use super::key::Key;
use super::plan::Plan;
use super::pool::{Pool, ReadTransaction};
use super::schema::Relation;
use super::session::Writable;
use super::sql::{self, Fault, quote};
use crate::backend::{Description, Found};
use crate::database::keys::{self, Request, Rows, Selection, Visit, Writer};
use crate::database::names::without_repeats;
use crate::database::session::{Failure, Layout, Statement, System};
use crate::{Error, ReadOptions, SourceKind, split_label};

const FORM: &str = "sqlite:FILE?table=T&id=ID&keys=A,B";
/// One statement looks for at most this many values in a column.
const VALUES_PER_LOOKUP: usize = 256;

struct Database {
    spec: String,
    pool: Arc<Pool>,
    fields: Fields,
    timeout: Duration,
}

/// The columns that are read.
struct Fields {
    relation: Relation,
    /// The id, and then each key.
    searched: Vec<End>,
    priority: Option<String>,
}

pub(crate) fn open(spec: &str, options: &ReadOptions) -> Result<Found, Error> {
    let address = Address::parse(spec, &keys::PARAMETERS);
    let address =
        address.map_err(|fault| Error::spec(spec, format!("{fault} (the form is {FORM})")))?;
    let request = Request::new(|name| address.get(name), options)?;
    let path = std::fs::metadata(address.file).and_then(|_| std::path::absolute(address.file));
    let path = path.map_err(|error| Error::io(address.file, error))?;

    let describe = || {
        let pool = Pool::new(super::driver()?, path.clone());
        let mut transaction = pool.begin()?;
        let db = &*transaction.reader().db;
        let fields = Fields::find(db, address.get("table"), &request)?;
        let warning = fields.index_warning(db)?;
        drop(transaction);
        Ok((pool, fields, warning))
    };
    let (pool, fields, warning) = describe().map_err(|fault: Fault| fault.explain(spec))?;
    let notes = warning.into_iter().collect();
    let description =
        Description { notes, file: Some(path), ..Description::of(SourceKind::Sqlite) };
    let database = Database { spec: spec.into(), pool, fields, timeout: options.patience() };
    Ok(keys::found(database, request, description))
}

impl Fields {
    fn find(db: &dyn Connection, table: Option<&str>, request: &Request) -> Result<Self, Fault> {
        let relation = Relation::find(db, table)?;
        let names = relation.names_of_columns();
        let mut searched = Vec::new();
        let mut offset = 0;
        for (parameter, given) in request.searched_fields() {
            let columns = names.find_id(parameter, Some(given)).map_err(Fault::Content)?;
            let parts = columns.iter().map(|&at| &relation.columns[at]);
            searched.push(End::new(db, &relation.name, parts, "", offset)?);
            offset += columns.len();
        }
        let priority = request.sharing.priority_column.as_deref();
        let priority = priority.map(|given| names.find("priority_column", Some(given)));
        let priority =
            priority.transpose().map_err(Fault::Content)?.map(|at| relation.columns[at].clone());
        Ok(Self { relation, searched, priority })
    }

    fn column_names(&self) -> impl Iterator<Item = &str> {
        self.searched.iter().flat_map(End::column_names).chain(self.priority.as_deref())
    }

    fn scan_of(&self, relation: &str) -> String {
        let columns: Vec<_> =
            self.column_names().map(|name| format!("record.{}", quote(name))).collect();
        format!("SELECT {} FROM {relation} AS record", columns.join(", "))
    }

    fn scan(&self) -> String {
        self.scan_of(&quote(&self.relation.name))
    }

    /// The query for the rows that have one of `count` values in each column of `field`.
    fn lookup(&self, field: &End, count: usize) -> String {
        let parameters = vec!["?"; count].join(",");
        let condition =
            |column: &Column| format!("record.{} IN ({parameters})", column.comparable());
        let conditions: Vec<_> = field.columns.iter().map(condition).collect();
        format!("{} WHERE {}", self.scan(), conditions.join(" AND "))
    }

    fn index_warning(&self, db: &dyn Connection) -> Result<Option<String>, Fault> {
        let plan_of_scan = Plan::of(db, &self.scan(), &[])?;
        let table =
            if self.relation.is_view { "TABLE_BEHIND_THE_VIEW" } else { &self.relation.name };
        let mut statements = Vec::new();
        for field in &self.searched {
            let values = vec![Value::Integer(0); field.columns.len()];
            if Plan::of(db, &self.lookup(field, 1), &values)?.ignores_its_key(&plan_of_scan) {
                let name = format!(
                    "{}_by_{}",
                    self.relation.name,
                    Vec::from_iter(field.column_names()).join("_")
                );
                let columns =
                    Vec::from_iter(field.columns.iter().map(Column::comparable)).join(", ");
                statements.push(format!(
                    "CREATE INDEX {} ON {} ({columns});",
                    quote(&name),
                    quote(table)
                ));
            }
        }
        Ok(keys::index_warning(&quote(&self.relation.name), &statements))
    }

    fn select(&self, db: &dyn Connection, selection: Selection, visit: Visit) -> Result<(), Fault> {
        let mut visit_all = |fields: &[&str]| visit(fields).map(|()| ControlFlow::Continue(()));
        match selection {
            Selection::All => self.read(db, &self.scan(), &[], &mut visit_all),
            Selection::Relation(relation) => {
                self.read(db, &self.scan_of(relation), &[], &mut visit_all)
            }
            Selection::Among { field, values, limit } => {
                self.look_up(db, field, values, limit, visit)
            }
        }
    }

    fn look_up(
        &self,
        db: &dyn Connection,
        field: usize,
        values: &[&str],
        limit: Option<usize>,
        visit: Visit,
    ) -> Result<(), Fault> {
        let columns = &self.searched[field];
        let is_joined = columns.only_column().is_none();
        let mut room = limit.unwrap_or(usize::MAX);
        // A value of several columns has a statement to itself.
        for values in values.chunks(if is_joined { 1 } else { VALUES_PER_LOOKUP }) {
            let parts = if is_joined { split_label(values[0]) } else { Vec::new() };
            let mut parameters = Vec::new();
            if !is_joined {
                parameters.extend(values.iter().flat_map(|text| both_forms(text)));
                // Repeats fill the statement up, so that few are ever prepared.
                parameters.resize(parameters.len().next_power_of_two(), parameters[0]);
            } else if parts.len() == columns.columns.len() {
                parameters.extend(parts.iter().flat_map(|text| both_forms(text)));
            } else {
                continue;
            }
            let query = self.lookup(columns, parameters.len() / columns.columns.len());
            self.read(db, &query, &parameters, &mut |fields| {
                if room == 0 {
                    return Ok(ControlFlow::Break(()));
                }
                // A row of `a` may also come for `A`, and must not be visited twice.
                if values.contains(&fields[field]) {
                    room -= 1;
                    visit(fields)?;
                }
                Ok(ControlFlow::Continue(()))
            })?;
        }
        Ok(())
    }

    /// Gives `visit` the fields of each row of a query, until it breaks off.
    fn read(
        &self,
        db: &dyn Connection,
        query: &str,
        parameters: &[Value],
        visit: &mut impl FnMut(&[&str]) -> Result<ControlFlow<()>, Error>,
    ) -> Result<(), Fault> {
        let mut joined = String::new();
        sql::rows(db, query, parameters, |row| {
            let mut texts = Vec::new();
            for field in &self.searched {
                texts.push(match field.key(row, &mut joined)? {
                    Some(Key::Integer(number)) => number.to_string(),
                    Some(Key::Text(text)) => text.into(),
                    None => String::new(),
                });
            }
            if self.priority.is_some() {
                texts.push(sql::as_text(&row[row.len() - 1]));
            }
            Ok(visit(&Vec::from_iter(texts.iter().map(String::as_str)))?)
        })
    }
}

/// A column with no declared type may hold both `7` and `'7'`, which are one value to us.
fn both_forms(text: &str) -> [Value<'_>; 2] {
    [Key::of_text(text).map_or(Value::Null, Key::value), Value::Text(text.as_bytes())]
}

impl keys::Database for Database {
    fn begin(&self) -> Result<Box<dyn Rows + '_>, Error> {
        let transaction = self.pool.begin().map_err(|fault| fault.explain(&self.spec))?;
        Ok(Box::new(Snapshot { database: self, transaction }))
    }

    fn connect(self: Arc<Self>) -> Result<(Box<dyn Writer>, Layout), Failure> {
        let connection = Writable::open(&self.spec, &self.pool.path)?;
        let columns = without_repeats(self.fields.column_names().map(String::from));
        let layout =
            Layout::plain(System::Sqlite, "", &self.fields.relation.name, columns, self.timeout);
        Ok((Box::new(Writing { database: self, connection }), layout))
    }

    fn refusal(&self, message: String) -> Error {
        Error::spec(&self.spec, message)
    }
}

struct Snapshot<'a> {
    database: &'a Database,
    transaction: ReadTransaction<'a>,
}

impl Rows for Snapshot<'_> {
    fn select(&mut self, selection: Selection, visit: Visit) -> Result<(), Failure> {
        let reader = self.transaction.reader();
        let done = self.database.fields.select(&*reader.db, selection, visit);
        Ok(reader
            .check_consistent()
            .and(done)
            .map_err(|fault| fault.explain(&self.database.spec))?)
    }
}

struct Writing {
    database: Arc<Database>,
    connection: Writable,
}

impl Rows for Writing {
    fn select(&mut self, selection: Selection, visit: Visit) -> Result<(), Failure> {
        let done = self.database.fields.select(&*self.connection.db, selection, visit);
        done.map_err(|fault| self.connection.failure(fault))
    }
}

impl Writer for Writing {
    fn run(
        &mut self,
        statements: &[Statement],
        visit: &mut dyn FnMut(&[&str]),
    ) -> Result<(), Failure> {
        self.connection.run(statements, visit)
    }
}
