//! The schemes `sqlite:` and `postgres://`.

use std::sync::Arc;

use lca_vicinity::Graph;

use super::{keys, sqlite};
use crate::backend::{Backend, Context, Description, Edges, Found, Scheme};
use crate::session::Opened;
use crate::{Error, SourceKind, register_scheme};

register_scheme!(Scheme::new("sqlite:", open_sqlite));
register_scheme!(Scheme::new("postgres://", open_postgres));
register_scheme!(Scheme::new("postgresql://", open_postgres));

fn open_sqlite(spec: &str, context: &Context) -> Result<Found, Error> {
    if keys::are_asked_for(spec, context.options()) {
        return sqlite::keys::open(spec, context.options());
    }
    let database = sqlite::Database::open(spec.as_ref(), context.options())?;
    let notes = database.warnings()?;
    let corrections = database.corrections()?.map(Into::into);
    Ok(Found::backend(Sqlite { database: Arc::new(database), notes, corrections }))
}

#[cfg(feature = "postgres")]
fn open_postgres(spec: &str, context: &Context) -> Result<Found, Error> {
    if keys::are_asked_for(spec, context.options()) {
        return super::postgres::keys::open(spec, context.options());
    }
    let table = Arc::new(super::postgres::Database::open(spec, context.options())?);
    Ok(Found::backend(crate::source::requested::Requested::new(table, SourceKind::Postgres)))
}

#[cfg(not(feature = "postgres"))]
fn open_postgres(_: &str, _: &Context) -> Result<Found, Error> {
    Err(Error::left_out("postgres"))
}

struct Sqlite {
    database: Arc<sqlite::Database>,
    corrections: Option<Arc<[crate::CorrectionRow]>>,
    notes: Vec<String>,
}

impl Backend for Sqlite {
    fn describe(&self) -> Description {
        Description {
            is_live: true,
            id_type: self.database.id_type(),
            notes: self.notes.clone(),
            file: Some(self.database.path().into()),
            corrections: self.corrections.clone(),
            ..Description::of(SourceKind::Sqlite)
        }
    }

    fn graph(self: Arc<Self>, _: &Context) -> Result<Arc<dyn Graph>, Error> {
        Ok(self.database.clone())
    }

    fn scan(&self, edges: &mut Edges, context: &Context) -> Result<bool, Error> {
        self.database.stream(edges.0, |rows| context.progress(rows, None))?;
        Ok(true)
    }

    fn frozen(&self, _: &dyn Graph, _: &Context) -> Result<Option<Arc<dyn Graph>>, Error> {
        Ok(Some(Arc::new(self.database.copy()?)))
    }

    fn session(self: Arc<Self>) -> Option<Opened> {
        Some(self.database.clone().session())
    }
}
