//! `sync` on a PostgreSQL table of 10^6 edges, with no proxy.

use std::ops::ControlFlow;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use lca_algorithms::{Options, Solution};
use lca_graph_io::{ReadOptions, open};
use lca_hashing::Seed;
use lca_net::Deadline;
use lca_net::postgres::{Address, Connection};
use lca_sync::{AnswerTable, Event};

use super::servers::Servers;
use super::{figure, seconds};

const N: u64 = 250_000;
const UPDATES: usize = 300;

pub fn run(servers: &Servers) -> Result<()> {
    let patience = Deadline::after(Duration::from_secs(3600));
    let mut writer = Connection::open(&Address::parse(&servers.postgres, &[])?, patience)?;
    let mut run =
        |sql: &str| _ = writer.collect(&[sql.into()], patience).expect("the server obeys");
    run("DROP TABLE IF EXISTS synced, members, lca_members_log, lca_members_state");
    servers.load("synced", N, "")?;
    run("ALTER TABLE synced SET LOGGED");
    run("VACUUM ANALYZE synced");
    let mut ends = Seed::new(1).below(N);
    let mut insert = || {
        let [a, b] = [(); 2].map(|()| ends.next().unwrap_or_default());
        seconds(|| run(&format!("INSERT INTO synced VALUES ({a}, {b})")))
    };
    let unwatched = median((0..UPDATES).map(|_| insert()).collect());

    let source = open(
        format!("{}?table=synced&source=a&target=b", servers.postgres),
        &ReadOptions::default(),
    )?;
    let mis = Solution::new("mis", source.graph().clone(), &Options::default())?;
    let (mut table, start) = (AnswerTable::new(&source, &mis, "members")?, Instant::now());
    table.catch_up()?;
    let (filling, mut updates) = (start.elapsed().as_secs_f64(), Vec::new());
    for _ in 0..UPDATES {
        insert();
        let start = Instant::now();
        ensure!(!table.catch_up()?.solved, "an update took a full run");
        updates.push(start.elapsed().as_secs_f64());
    }
    let update = updates.iter().sum::<f64>() / UPDATES as f64;
    let (ratio, work) =
        (filling / update, "one update of `sync mis` on 10^6 edges, against filling the table");
    let times = format!("{:.1} ms and {filling:.2} s: {ratio:.0}× faster", 1e3 * update);
    figure(work, &times, Some(("≥ 100", ratio >= 100.0)));

    let watched = median((0..UPDATES).map(|_| insert()).collect());
    let cost = format!("{:.0} and {:.0} µs", 1e6 * watched, 1e6 * unwatched);
    figure("… a writer's one-row transaction, with and without the trigger", &cost, None);
    table.catch_up()?;

    let (applied, arrivals) = mpsc::channel();
    let mut delays: Vec<_> = std::thread::scope(|scope| {
        let mut batches = 0;
        scope.spawn(move || {
            table.keep_current(|event| {
                batches += usize::from(
                    matches!(event, Event::Applied(_)) && applied.send(Instant::now()).is_ok(),
                );
                if batches < UPDATES { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            })
        });
        let delay = |pause| {
            std::thread::sleep(Duration::from_millis(30 + pause));
            let committed = (insert(), Instant::now()).1;
            arrivals.recv().map(|at| at.saturating_duration_since(committed).as_secs_f64())
        };
        Seed::new(2).below(40).take(UPDATES).map(delay).collect::<Result<_, _>>()
    })?;
    delays.sort_by(f64::total_cmp);
    let [p50, p99] = [50, 99].map(|percent| 1e3 * delays[UPDATES * percent / 100]);
    figure(
        "… from a commit to its answers, after a quiet spell: p50, p99",
        &format!("{p50:.0} ms, {p99:.0} ms"),
        None,
    );
    Ok(lca_sync::uninstall(&source, "members").map(drop)?)
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}
