//! A live table of records, with one column for each key.
//!
//! It is shown as a [table of keys](lca_vicinity::records): the list of a record is its row, and the
//! list of a key is a look-up in that key's column. A database only has to select rows.

mod graph;
mod reading;
mod session;

use std::sync::{Arc, Mutex};

use lca_vicinity::Graph;
use lca_vicinity::records::Sharing;

use super::handles::Handles;
use super::listing::Listing;
use super::session::{Failure, Layout, Opened, Statement};
use crate::backend::{Backend, Context, Description, Edges, Found};
use crate::source::records::settings;
use crate::{Error, ReadOptions};
use reading::Reading;

/// The parameters of an address. All but the first are reading options.
pub(super) const PARAMETERS: [&str; 5] = ["table", "id", "keys", "max_shared", "priority_column"];

/// Which rows to read. A row has the *fields* id, each key, and the priority if there is one.
#[derive(Clone, Copy)]
pub(super) enum Selection<'a> {
    All,
    /// Those of a subquery that has the table's columns.
    Relation(&'a str),
    /// At least those with one of `values` in `field`, each once, and no more than `limit` in all.
    Among {
        field: usize,
        values: &'a [&'a str],
        limit: Option<usize>,
    },
}

/// Is given the text of each field of a row. NULL is empty.
pub(super) type Visit<'a> = &'a mut dyn FnMut(&[&str]) -> Result<(), Error>;

/// One state of the table.
pub(super) trait Rows: Send {
    fn select(&mut self, selection: Selection, visit: Visit) -> Result<(), Failure>;
}

/// A connection that may write. Its user begins and ends the transactions.
pub(super) trait Writer: Rows {
    fn run(
        &mut self,
        statements: &[Statement],
        visit: &mut dyn FnMut(&[&str]),
    ) -> Result<(), Failure>;
}

/// What SQLite and PostgreSQL each provide.
pub(super) trait Database: Send + Sync + 'static {
    /// A read-only transaction.
    fn begin(&self) -> Result<Box<dyn Rows + '_>, Error>;

    fn connect(self: Arc<Self>) -> Result<(Box<dyn Writer>, Layout), Failure>;

    /// An error about what the table holds.
    fn refusal(&self, message: String) -> Error;
}

/// Whether the address or the options ask for records, and not for edges.
pub(super) fn are_asked_for(spec: &str, options: &ReadOptions) -> bool {
    let names_records = ["?keys=", "&keys=", "?id=", "&id="].iter().any(|name| spec.contains(name));
    names_records || options.id.is_some() || !options.keys.is_empty()
}

/// The options, together with those in the address.
#[derive(Clone)]
pub(super) struct Request {
    pub(super) id: String,
    pub(super) sharing: Sharing,
    pub(super) options: ReadOptions,
}

impl Request {
    /// `parameter` gives the value that the address has for one of [`PARAMETERS`].
    pub(super) fn new<'a>(
        parameter: impl Fn(&str) -> Option<&'a str>,
        given: &ReadOptions,
    ) -> Result<Self, Error> {
        let mut options = given.clone();
        for option in ReadOptions::ALL {
            let name = option.name.replace('-', "_");
            let Some(value) = parameter(&name).filter(|_| PARAMETERS.contains(&&*name)) else {
                continue;
            };
            match option.get(given) {
                None => _ = options.set(&name, value)?,
                Some(same) if same == value => {}
                Some(other) => {
                    return Err(Error::InvalidOption(format!(
                        "the address has {name}={value:?}, but --{} says {other:?}",
                        option.name
                    )));
                }
            }
        }
        let no_keys = || Error::InvalidOption("a table of records needs --id and --keys".into());
        let sharing = settings::of_table(&options)?.ok_or_else(no_keys)?;
        Ok(Self { id: options.id.clone().unwrap_or_default(), sharing, options })
    }

    /// The parameter and the columns of the id, and then of each key.
    pub(super) fn searched_fields(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let keys = self.sharing.columns.iter().map(|key| ("keys", key.as_str()));
        [("id", self.id.as_str())].into_iter().chain(keys)
    }
}

/// The warning that goes with the `statements` that would make the missing indexes.
pub(super) fn index_warning(table: &str, statements: &[String]) -> Option<String> {
    if statements.is_empty() {
        return None;
    }
    let statements = statements.join("\n  ");
    Some(format!(
        "an index is missing, so each look-up is a scan of all of {table}; run:\n  {statements}"
    ))
}

/// Each call sees the table as it is now.
struct RecordTable {
    database: Arc<dyn Database>,
    request: Request,
    description: Description,
    handles: Handles,
    /// What `vertex_at` indexes: the vertices as they were when last counted.
    counted: Mutex<Option<Arc<Listing>>>,
}

pub(super) fn found(database: impl Database, request: Request, description: Description) -> Found {
    let sharing = Some(request.sharing.clone());
    Found::backend(RecordTable {
        database: Arc::new(database),
        request,
        description: Description { is_live: true, sharing, ..description },
        handles: Handles::default(),
        counted: Mutex::default(),
    })
}

impl RecordTable {
    fn reading<'a>(&'a self, rows: &'a mut dyn Rows) -> Reading<'a> {
        Reading { database: &*self.database, request: &self.request, rows }
    }
}

impl Backend for RecordTable {
    fn describe(&self) -> Description {
        self.description.clone()
    }

    fn graph(self: Arc<Self>, _: &Context) -> Result<Arc<dyn Graph>, Error> {
        Ok(self)
    }

    fn scan(&self, edges: &mut Edges, context: &Context) -> Result<bool, Error> {
        let mut rows = self.database.begin()?;
        let scanned = self.reading(&mut *rows).scan(edges.0, &|rows| context.progress(rows, None));
        scanned.map_err(|failure| *failure.error)?;
        Ok(true)
    }

    fn session(self: Arc<Self>) -> Option<Opened> {
        Some(session::open(self))
    }
}
