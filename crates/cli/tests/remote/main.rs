//! Remote graphs, against real servers: `.ci/servers with cargo test --test remote -- --ignored`.

#![cfg(all(feature = "http", feature = "postgres"))]

mod http_faults;
mod postgres;
mod postgres_faults;
mod postgres_login;
mod proxy;
mod stores;
mod support;
