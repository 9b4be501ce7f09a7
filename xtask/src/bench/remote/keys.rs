//! `sync components` on a PostgreSQL table of 10^6 users, with no proxy.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use lca_algorithms::{Options, Solution};
use lca_graph_io::{ReadOptions, open};
use lca_hashing::Seed;
use lca_net::Deadline;
use lca_net::postgres::{Address, Connection};
use lca_sync::AnswerTable;

use super::figure;
use super::servers::Servers;

const USERS: u64 = 1_000_000;
/// With this many values for an e-mail address or a phone number, identities stay small.
const VALUES: u64 = 2 * USERS;
const UPDATES: usize = 300;

pub fn run(servers: &Servers) -> Result<()> {
    let patience = Deadline::after(Duration::from_secs(3600));
    let mut writer = Connection::open(&Address::parse(&servers.postgres, &[])?, patience)?;
    let mut run = |sql: &str| writer.collect(&[sql.into()], patience).map(drop);
    run("DROP TABLE IF EXISTS people, identities, lca_identities_log, lca_identities_state")?;
    // One user in fifty has given a junk phone number.
    run(&format!(
        "CREATE TABLE people AS SELECT id, 'u' || abs(hashint8(id) % {VALUES}) || '@example.org' AS email,
             CASE WHEN id % 50 = 0 THEN '000' ELSE '+' || abs(hashtext(id::text) % {VALUES}) END AS phone
         FROM generate_series(0::int8, {USERS} - 1) AS id"
    ))?;
    run("ALTER TABLE people ADD PRIMARY KEY (id)")?;
    run("CREATE INDEX ON people (email)")?;
    run("CREATE INDEX ON people (phone)")?;
    run("VACUUM ANALYZE people")?;

    let address = format!("{}?table=people&id=id&keys=email,phone&max_shared=50", servers.postgres);
    let source = open(address, &ReadOptions::default())?;
    let components = Solution::new("components", source.graph().clone(), &Options::default())?;
    let mut table = AnswerTable::new(&source, &components, "identities")?;
    let start = Instant::now();
    table.catch_up()?;
    let filling = start.elapsed().as_secs_f64();

    let mut updating = 0.0;
    let changes = Seed::new(1).below(USERS).zip(Seed::new(2).below(VALUES));
    for (id, value) in changes.take(UPDATES) {
        run(&format!("UPDATE people SET email = 'u{value}@example.org' WHERE id = {id}"))?;
        let start = Instant::now();
        ensure!(!table.catch_up()?.solved, "an update took a full run");
        updating += start.elapsed().as_secs_f64();
    }
    let update = updating / UPDATES as f64;
    let ratio = filling / update;
    let work = "one update of `sync components` on 10^6 users, against filling the table";
    let times = format!("{:.1} ms and {filling:.2} s: {ratio:.0}× faster", 1e3 * update);
    figure(work, &times, Some(("≥ 100", ratio >= 100.0)));
    lca_sync::uninstall(&source, "identities")?;
    Ok(run("DROP TABLE people, identities")?)
}
