//! A PostgreSQL client that sends many statements in one round trip.
//!
//! Values go both ways as text, and statements have no names, so PgBouncer's transaction mode works.
//!
//! ```no_run
//! use std::time::Duration;
//!
//! use lca_net::postgres::{Address, Connection, Statement, array, quote};
//! use lca_net::{Deadline, Error};
//!
//! let address = Address::parse("postgres://ann@localhost/shop?table=orders", &["table"])?;
//! let deadline = Deadline::after(Duration::from_secs(30));
//! let mut connection = Connection::open(&address, deadline)?;
//! let table = quote(address.get("table").unwrap_or("orders"));
//! let delete = format!("DELETE FROM {table} WHERE id = ANY($1::int8[]) RETURNING id");
//! let ids = array(["7", "8"]);
//! let statements = ["BEGIN".into(), Statement::new(&delete, &[&ids]), "COMMIT".into()];
//! let deleted = connection.collect(&statements, deadline)?.swap_remove(1);
//! # Ok::<(), Error>(())
//! ```

mod address;
mod cancel;
mod connection;
mod dial;
mod login;
mod passfile;
mod pool;
mod row;
mod scram;
mod service;
mod settings;
mod tls;
mod wire;

pub use address::Address;
pub use connection::{Connection, Statement};
pub use pool::Pool;
pub use row::Row;

/// A name as an SQL identifier.
pub fn quote(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// The text of an array, for a parameter such as `$1::text[]`.
pub fn array(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut text = String::from("{");
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            text.push(',');
        }
        text.push('"');
        for character in item.as_ref().chars() {
            if matches!(character, '"' | '\\') {
                text.push('\\');
            }
            text.push(character);
        }
        text.push('"');
    }
    text + "}"
}
