//! Selects the rows of a table of records in PostgreSQL.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use lca_net::Deadline;
use lca_net::postgres::{self, Connection, Row};

use super::catalog::{self, Relation, ServerSettings};
use super::column::Column;
use super::end::{End, Part};
use super::indexes;
use super::server::{Fault, Server, Transaction, statement};
use super::session::failure_on;
use crate::backend::{Description, Found};
use crate::database::keys::{self, Request, Rows, Selection, Visit, Writer};
use crate::database::names::{quoted_list, without_repeats};
use crate::database::session::{Failure, Layout, Statement, System};
use crate::{Error, ReadOptions, SourceKind};

/// The category that `pg_type` gives dates and times.
const TIME_CATEGORY: &str = "D";

struct Database {
    server: Server,
    request: Request,
    fields: Fields,
    /// Whether a session has ever found the server ready for writing.
    has_been_writable: AtomicBool,
}

/// The columns that are read.
struct Fields {
    relation: Relation,
    settings: ServerSettings,
    /// The id, and then each key.
    searched: Vec<End>,
    priority: Option<Column>,
}

pub(crate) fn open(spec: &str, options: &ReadOptions) -> Result<Found, Error> {
    let server = Server::new(spec, &keys::PARAMETERS, options.patience())?;
    let request = Request::new(|name| server.address().get(name), options)?;
    let fields = server.first_contact(|connection, deadline| {
        Fields::find(connection, &server, &request, deadline)
    })?;
    let notes = fields.index_warning().into_iter().collect();
    let database = Database {
        server: server.reading(&fields.relation, &fields.settings),
        request: request.clone(),
        fields,
        has_been_writable: AtomicBool::new(false),
    };
    Ok(keys::found(
        database,
        request,
        Description { notes, ..Description::of(SourceKind::Postgres) },
    ))
}

impl Fields {
    fn find(
        connection: &mut Connection,
        server: &Server,
        request: &Request,
        deadline: Deadline,
    ) -> Result<Self, lca_net::Error> {
        let (relation, settings) =
            catalog::describe(connection, server.address().get("table"), deadline)?;
        let names = relation.names_of_columns();
        let mut searched = Vec::new();
        for (parameter, given) in request.searched_fields() {
            let mut parts = Vec::new();
            for at in names.find_id(parameter, Some(given)).map_err(lca_net::Error::Address)? {
                let column = relation.columns[at].clone();
                // A date may be a key, as it may be part of an id.
                parts.push(Part { label_type: column.label_type(true)?, column });
            }
            searched.push(End { parts, prefix: "" });
        }
        let priority = request.sharing.priority_column.as_deref();
        let priority = priority.map(|given| names.find("priority_column", Some(given)));
        let priority = priority
            .transpose()
            .map_err(lca_net::Error::Address)?
            .map(|at| relation.columns[at].clone());
        Ok(Self { relation, settings, searched, priority })
    }

    /// The indexes behind a view cannot be listed.
    fn index_warning(&self) -> Option<String> {
        let table = self.relation.full_name();
        let mut statements = Vec::new();
        for field in self.searched.iter().filter(|_| self.relation.holds_its_rows) {
            if !self.relation.indexes.iter().any(|keys| indexes::serves(keys, field)) {
                let columns = quoted_list(field.column_names());
                statements.push(format!("CREATE INDEX CONCURRENTLY ON {table} ({columns});"));
            }
        }
        keys::index_warning(&table, &statements)
    }

    /// The SQL and its parameters.
    fn query(&self, selection: Selection) -> (String, Vec<String>) {
        let mut fields: Vec<String> = self.searched.iter().map(End::label).collect();
        if let Some(column) = &self.priority {
            fields.push(match column.category.as_str() {
                TIME_CATEGORY => format!("extract(epoch FROM {})::text", column.value()),
                _ => format!("{}::text", column.value()),
            });
        }
        let from = |relation: &str| format!("SELECT {} FROM {relation} AS edge", fields.join(", "));
        match selection {
            Selection::All => (from(&self.relation.full_name()), Vec::new()),
            Selection::Relation(relation) => (from(relation), Vec::new()),
            Selection::Among { field, values, limit } => {
                let field = &self.searched[field];
                let sql =
                    format!("{} WHERE {}", from(&self.relation.full_name()), field.is_among(1));
                let mut parameters = field.arrays(values);
                parameters.push(
                    limit.and_then(|rows| i64::try_from(rows).ok()).unwrap_or(i64::MAX).to_string(),
                );
                (format!("{sql} LIMIT ${}::int8", parameters.len()), parameters)
            }
        }
    }
}

impl keys::Database for Database {
    fn begin(&self) -> Result<Box<dyn Rows + '_>, Error> {
        Ok(Box::new(Snapshot { database: self, transaction: Transaction::default() }))
    }

    fn connect(self: Arc<Self>) -> Result<(Box<dyn Writer>, Layout), Failure> {
        let deadline = Deadline::after(self.server.timeout);
        let failed = |error: lca_net::Error| self.failure(error.into());
        let mut connection = Connection::open(self.server.address(), deadline).map_err(failed)?;
        // The columns may have other types than when the table was opened.
        let fields = Fields::find(&mut connection, &self.server, &self.request, deadline.renewed());
        let fields = fields.map_err(failed)?;
        if !fields.settings.is_read_only {
            self.has_been_writable.store(true, Relaxed);
        }
        let names = fields.searched.iter().flat_map(End::column_names).map(String::from);
        let columns =
            without_repeats(names.chain(fields.priority.iter().map(|it| it.name.clone())));
        let Relation { schema, name, .. } = &fields.relation;
        let layout = Layout::plain(System::Postgres, schema, name, columns, self.server.timeout);
        Ok((Box::new(Writing { database: self, fields, connection }), layout))
    }

    fn refusal(&self, message: String) -> Error {
        Error::remote(self.server.address(), message)
    }
}

impl Database {
    fn failure(&self, fault: Fault) -> Failure {
        failure_on(&self.server, &self.has_been_writable, fault)
    }
}

struct Snapshot<'a> {
    database: &'a Database,
    transaction: Transaction,
}

impl Rows for Snapshot<'_> {
    fn select(&mut self, selection: Selection, visit: Visit) -> Result<(), Failure> {
        let server = &self.database.server;
        let (sql, parameters) = self.database.fields.query(selection);
        let mut statements = vec![statement(&sql, &parameters)];
        if matches!(selection, Selection::All) {
            // A scan may take any time, so long as rows keep coming.
            statements.insert(0, "SET LOCAL statement_timeout TO DEFAULT".into());
        }
        let mut has_visited = false;
        Ok(server.in_transaction(&mut self.transaction, |connection, begin, deadline| {
            let outcome = connection.stream(&[begin, &statements].concat(), deadline, |row| {
                has_visited = true;
                visit_row(row, visit)
            });
            match outcome {
                // The visitor cannot forget, so a second try would mix two states.
                Err(fault) if has_visited => Err(Fault::Content(server.explain(fault))),
                outcome => outcome,
            }
        })?)
    }
}

impl Drop for Snapshot<'_> {
    fn drop(&mut self) {
        self.database.server.end(&mut self.transaction);
    }
}

fn visit_row(row: &Row, visit: Visit) -> Result<(), Fault> {
    Ok(visit(&row.texts()?)?)
}

struct Writing {
    database: Arc<Database>,
    fields: Fields,
    connection: Connection,
}

impl Writing {
    fn stream(&mut self, statements: &[postgres::Statement], visit: Visit) -> Result<(), Failure> {
        let deadline = Deadline::after(self.database.server.timeout);
        let done = self.connection.stream(statements, deadline, |row| visit_row(row, visit));
        done.map_err(|fault| self.database.failure(fault))
    }
}

impl Rows for Writing {
    fn select(&mut self, selection: Selection, visit: Visit) -> Result<(), Failure> {
        let (sql, parameters) = self.fields.query(selection);
        self.stream(&[statement(&sql, &parameters)], visit)
    }
}

impl Writer for Writing {
    fn run(
        &mut self,
        statements: &[Statement],
        visit: &mut dyn FnMut(&[&str]),
    ) -> Result<(), Failure> {
        let statements: Vec<_> =
            statements.iter().map(|it| statement(&it.sql, &it.parameters)).collect();
        self.stream(&statements, &mut |row| {
            visit(row);
            Ok(())
        })
    }
}
