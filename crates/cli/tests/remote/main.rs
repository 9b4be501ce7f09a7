//! Remote graphs, against real servers: `.ci/servers with cargo test --test remote -- --ignored`.

#![cfg(all(feature = "http", feature = "postgres"))]

#[cfg(feature = "serve")]
#[path = "../both/client.rs"]
mod client;
mod http_faults;
#[path = "../both/kept.rs"]
mod kept;
mod postgres;
mod postgres_faults;
mod postgres_login;
mod proxy;
#[cfg(feature = "serve")]
#[path = "../both/served.rs"]
mod served;
#[cfg(feature = "serve")]
mod serving;
mod stores;
mod support;
mod syncing;
mod syncing_beside_sqlite3;
mod syncing_in_production;
