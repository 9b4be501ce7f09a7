//! What it costs to ask which cluster a new record would join, against one inquiry.

use std::time::Duration;

use anyhow::{Result, ensure};
use lca_algorithms::follow::{Change, Previewer, Value};
use lca_algorithms::{Options, Solution};
use lca_graph_io::{ReadOptions, open};
use lca_net::Deadline;
use lca_net::postgres::{Address, Connection, Statement};

use super::servers::Servers;
use super::{figure, labels, seconds};

const RECORDS: u64 = 120_000;
const GROUP: u64 = 6;
const MOST_INQUIRIES: f64 = 10.0;

pub fn run(servers: &Servers) -> Result<()> {
    load(servers)?;
    let table = format!("{}?table=scored_groups&source=a&target=b&weight=w", servers.postgres);
    let distant = servers.proxies[0].divert(&table);
    for (place, address, samples) in
        [("on this machine", &table, 300), ("20 ms away", &distant, 12)]
    {
        let source = open(address, &ReadOptions::default())?;
        let solution =
            Solution::new("average-linkage", source.graph().clone(), &Options::default())?;
        let previewer = Previewer::new(&solution)?;
        solution.get("rec-0")?;
        let mut inquiries = 0.0;
        let mut previews = 0.0;
        let mut joined = 0;
        for old in labels(7, RECORDS, "", samples) {
            // The new record is paired with four members of one group, and weakly with four strangers.
            let first = old.parse::<u64>()? / GROUP * GROUP;
            let pair = |member| {
                Change::AddEdge("the-new-record".into(), format!("rec-{member}"), Some(0.9))
            };
            let mut changes: Vec<_> = (first..first + 4).map(pair).collect();
            for stranger in (1..=4).map(|step| (first + step * RECORDS / 5) % RECORDS) {
                changes.push(Change::AddEdge(
                    "the-new-record".into(),
                    format!("rec-{stranger}"),
                    Some(0.3),
                ));
            }
            inquiries += seconds(|| assert!(solution.get(&format!("rec-{old}")).is_ok()));
            previews += seconds(|| {
                let updates = previewer.preview(&changes).expect("the server answers");
                let alone = Value::Label("the-new-record".into());
                joined += usize::from(updates.iter().all(|update| update.after != alone));
            });
        }
        ensure!(2 * joined > samples, "the new record seldom joined a cluster");
        let ratio = previews / inquiries;
        let [preview, inquiry] = [previews, inquiries].map(|sum| 1e3 * sum / samples as f64);
        figure(
            &format!(
                "a preview of a record with eight pairs, `average-linkage` on PostgreSQL {place}"
            ),
            &format!("{preview:.2} ms; one inquiry takes {inquiry:.2} ms ({ratio:.1}×)"),
            Some((&format!("≤ {MOST_INQUIRIES}×"), ratio <= MOST_INQUIRIES)),
        );
    }
    Ok(())
}

/// Groups of six records with strong pairs within each, and for each record a weak pair to elsewhere.
fn load(servers: &Servers) -> Result<()> {
    let patience = Deadline::after(Duration::from_secs(600));
    let mut connection = Connection::open(&Address::parse(&servers.postgres, &[])?, patience)?;
    let create = format!(
        "CREATE UNLOGGED TABLE IF NOT EXISTS scored_groups AS
         SELECT 'rec-' || v AS a, 'rec-' || v + step AS b, 0.7 + (hashint8(v * 7 + step) & 255) / 1024.0::float8 AS w
         FROM generate_series(0, {RECORDS} - 1) v, generate_series(1, {GROUP} - 1) step
         WHERE v % {GROUP} + step < {GROUP}
         UNION ALL
         SELECT 'rec-' || v, 'rec-' || abs(hashint8(v)::int8) % {RECORDS}, 0.2 FROM generate_series(0, {RECORDS} - 1) v"
    );
    for sql in [
        &create,
        "CREATE INDEX IF NOT EXISTS scored_groups_a ON scored_groups (a, b)",
        "CREATE INDEX IF NOT EXISTS scored_groups_b ON scored_groups (b, a)",
        "VACUUM ANALYZE scored_groups",
    ] {
        connection.collect(&[Statement::new(sql, &[])], patience)?;
    }
    Ok(())
}
