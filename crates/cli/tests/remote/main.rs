//! Remote graphs, against real servers: `.ci/servers with cargo test --test remote -- --ignored`.

#![cfg(all(feature = "http", feature = "postgres"))]

#[cfg(feature = "serve")]
#[path = "../both/client.rs"]
mod client;
mod http_clients;
mod http_faults;
#[path = "../both/kept.rs"]
mod kept;
mod keys;
mod own_server;
mod postgres;
mod postgres_certificates;
mod postgres_faults;
mod postgres_idle;
mod postgres_joined_ids;
#[cfg(unix)]
mod postgres_login;
mod postgres_settings;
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
