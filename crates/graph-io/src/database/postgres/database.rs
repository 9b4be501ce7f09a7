//! What all snapshots of one table share, and what its rows mean.

use std::sync::atomic::AtomicBool;
use std::time::Duration;

use lca_net::postgres::{Connection, Row, Statement, quote};
use lca_vicinity::interrupt;

use super::end::id_type;
use super::indexes;
use super::queries::EdgeQueries;
use super::server::{Fault, Server, Transaction, deadline_after};
use crate::database::ends::{ROWS_PER_REPORT, SIDES};
use crate::database::handles::Handles;
use crate::formats::sink::Sink;
use crate::source::origin::{Facts, Observer};
use crate::{Error, GraphBuilder, ReadOptions, weight};

/// The parameters of an address that are ours, and not libpq's.
const PARAMETERS: [&str; 6] = ["table", "source", "target", "weight", "vertices", "corrections"];
/// How many lists a round may fetch on a guess. One more list costs far less than a round trip.
const LISTS_AHEAD: usize = 32;
/// The rows behind a warning are not worth waiting longer for, as on a costly view.
const SAMPLE_TIMEOUT: Duration = Duration::from_secs(2);

pub(crate) struct Database {
    pub(super) server: Server,
    pub(super) queries: EdgeQueries,
    pub(super) facts: Facts,
    pub(super) handles: Handles,
    /// What it was opened with.
    pub(super) options: ReadOptions,
    pub(super) is_indexed: bool,
    /// Whether a session has ever found the server ready for writing.
    pub(super) has_been_writable: AtomicBool,
}

impl Database {
    pub(crate) fn open(spec: &str, options: &ReadOptions) -> Result<Self, Error> {
        let server = Server::new(spec, &PARAMETERS, options.patience())?;
        let (queries, index_warning, id_warning) =
            server.first_contact(|connection, deadline| {
                let queries =
                    EdgeQueries::prepare(connection, server.address(), options, deadline)?;
                let index_warning = indexes::warning(&queries, connection, deadline)?;
                let id_warning = data_set_warning(&queries, connection, server.timeout)?;
                Ok((queries, index_warning, id_warning))
            })?;

        let mut corrections = None;
        if let Some(table) = &queries.columns.corrections {
            let rows =
                server.first_contact(|connection, deadline| table.read(connection, deadline))?;
            corrections = Some(rows.into());
        }
        let mut server = server.reading(&queries.columns.relation, &queries.settings);
        let mut vertices_warning = None;
        if let Some(vertices) = &queries.columns.vertices {
            server.lock_too(&vertices.relation);
            vertices_warning = vertices.index_warning();
        }

        let is_indexed = index_warning.is_none();
        let facts = Facts {
            has_sides: options.bipartite || options.prefix_sides,
            has_weights: queries.columns.weight.is_some(),
            ahead: LISTS_AHEAD,
            merge: options.merging(),
            id_type: Some(id_type(&queries.columns.ends)),
            notes: [id_warning, index_warning, vertices_warning].into_iter().flatten().collect(),
            corrections,
            ..Facts::default()
        };
        Ok(Self {
            server,
            queries,
            facts,
            handles: Handles::default(),
            options: options.clone(),
            is_indexed,
            has_been_writable: AtomicBool::new(false),
        })
    }

    /// Sends every row to `sink`, and ends the transaction.
    pub(super) fn scan(
        &self,
        transaction: &mut Transaction,
        sink: &mut dyn Sink,
        observe: Observer,
    ) -> Result<(), Error> {
        self.announce(sink);
        // A scan may take any time, so long as rows keep coming.
        let scan =
            ["SET LOCAL statement_timeout TO DEFAULT", &self.queries.scan].map(Statement::from);
        let mut done = 0u64;
        self.server.in_transaction(transaction, |connection, begin, deadline| {
            let outcome = connection.stream(&[begin, &scan].concat(), deadline, |row| {
                self.add(row, sink)?;
                done += 1;
                if done.is_multiple_of(ROWS_PER_REPORT) {
                    observe(done, None);
                }
                Ok(interrupt::poll_at(done)?)
            });
            match outcome {
                // A sink cannot forget, so a second try would mix two states.
                Err(fault) if done > 0 => Err(Fault::Content(self.server.explain(fault))),
                outcome => outcome,
            }
        })?;
        self.server.end(transaction);
        Ok(())
    }

    pub(super) fn builder(&self) -> GraphBuilder {
        GraphBuilder::new().threads(self.options.threads).merge(self.facts.merge)
    }

    /// Tells `sink` what kind of graph is coming.
    pub(super) fn announce(&self, sink: &mut dyn Sink) {
        if self.facts.has_sides {
            sink.bipartite();
        }
        if self.facts.has_weights {
            sink.weighted();
        }
    }

    /// Sends one row of a scan to `sink`.
    pub(super) fn add(&self, row: &Row, sink: &mut dyn Sink) -> Result<(), Fault> {
        let side = |end: usize| self.facts.has_sides.then_some(SIDES[end]);
        match row.values()? {
            [Some(a), Some(b), number] => match self.weight([a, b], number)? {
                Some(weight) => sink.weighted_edge(a.into(), b.into(), weight)?,
                None => sink.edge(a.into(), b.into())?,
            },
            [Some(a), None, _] => sink.vertex(a.into(), side(0))?,
            [None, Some(b), _] => sink.vertex(b.into(), side(1))?,
            [None, None, _] => {}
        }
        Ok(())
    }

    /// The weight of the edge between two labels, if the graph has weights.
    pub(super) fn weight(
        &self,
        [a, b]: [&str; 2],
        text: Option<&str>,
    ) -> Result<Option<f64>, Error> {
        let Some(column) = &self.queries.columns.weight else { return Ok(None) };
        if let Some(weight) = text.and_then(|text| text.parse().ok()).and_then(weight::checked) {
            return Ok(Some(weight));
        }
        let column = quote(&column.name);
        let text = text.unwrap_or("NULL");
        let table = self.queries.columns.relation.full_name();
        let condition = match text {
            "NULL" => format!("{column} IS NULL"),
            _ => format!("{column} = '{text}'"),
        };
        let fault = format!(
            "the column {column} holds {text} for the edge {a:?} - {b:?}; a weight must be a finite \
             number; find such rows with: SELECT * FROM {table} WHERE {condition}"
        );
        Err(Error::remote(self.server.address(), fault))
    }
}

fn data_set_warning(
    queries: &EdgeQueries,
    connection: &mut Connection,
    timeout: Duration,
) -> Result<Option<String>, lca_net::Error> {
    let Some(check) = &queries.columns.data_set_check else { return Ok(None) };
    let query = check.sample_query(&queries.columns.relation.full_name());
    match connection.collect(&[query.as_str().into()], deadline_after(timeout.min(SAMPLE_TIMEOUT)))
    {
        Ok(results) => Ok(check.warning(Some(&results.concat()))),
        Err(interrupted @ lca_net::Error::Interrupted) => Err(interrupted),
        // The user may lack the right to read those columns.
        Err(_) => Ok(check.warning(None)),
    }
}
