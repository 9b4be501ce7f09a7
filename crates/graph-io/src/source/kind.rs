//! The kinds of source, as users see them.

use std::fmt;

/// What a [`Source`](crate::Source) is. Each kind displays as one lower-case word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SourceKind {
    /// A text or Parquet file, a folder of them or a stream, now in memory.
    Text,
    /// A `.lcag` file, on this machine or on a server.
    Store,
    /// A generated graph.
    Generator,
    /// A table in a SQLite database.
    Sqlite,
    /// A table or a view in a PostgreSQL database.
    Postgres,
    /// A [back end](crate::backend) from another crate.
    Plugin,
}

impl fmt::Display for SourceKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Text => "text",
            Self::Store => "store",
            Self::Generator => "generator",
            Self::Sqlite => "sqlite",
            Self::Postgres => "postgres",
            Self::Plugin => "plugin",
        })
    }
}
