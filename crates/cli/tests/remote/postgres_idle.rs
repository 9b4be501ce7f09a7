//! What happens to a connection while nobody is looking at it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use lca_vicinity::interrupt;

use crate::proxy::{Fate, Proxy};
use crate::support::*;

/// PgBouncer's `ErrorResponse` when it cannot reach the database.
const POOLERS_OUTAGE: &str = "E\0\0\0\x27SFATAL\0C08P01\0Mquery_wait_timeout\0\0";

/// Asks for a vertex. `spoil` decides the fate of the first request that follows the opening, and so
/// of the first on a connection that has been in the pool.
fn query_after(name: &str, settings: &str, mut spoil: impl FnMut() -> Fate + Send + 'static) {
    let (mut writer, _up) = writer();
    writer.create(name, ["int", "int", "real"], &rows(0, |v| v.to_string()));
    let proxy = Proxy::before(&setting("POSTGRES"), Duration::ZERO);
    let has_come = Arc::new(AtomicBool::new(false));
    let flag = has_come.clone();
    proxy.judge(move |request| {
        if request.contains("BEGIN") && !flag.swap(true, SeqCst) { spoil() } else { Fate::Pass }
    });
    let direct = table("POSTGRES", name);
    let spec = format!("{}&sslmode=disable{settings}", proxy.divert(&direct));
    let answer = lca(&["query", "matching", &spec, "1", "--timeout", "6"]);
    assert_eq!(answer, lca(&["query", "matching", &direct, "1"]));
    assert!(has_come.load(SeqCst));
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_session_that_the_server_ended_for_idleness_is_replaced() {
    query_after("idled", "&options=-c%20idle_session_timeout%3D1000", || {
        std::thread::sleep(Duration::from_millis(1500));
        Fate::Pass
    });
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_connection_that_a_nat_has_forgotten_is_replaced() {
    query_after("forgotten", "", || Fate::Stall);
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_poolers_outage_is_outlived_and_its_refusal_is_not_repeated() {
    query_after("outage", "", || Fate::Answer(POOLERS_OUTAGE));
    let _up = writer();
    let wrong = table("PGBOUNCER", "outage").replace(&setting("PASSWORD"), "secret");
    // With this timeout, retrying would not end.
    let output = lca_with(&[], &["query", "mis", &wrong, "1", "--timeout", "100000"]);
    assert_refused(output, "authentication failed");
}

/// Makes a view that takes ten minutes to read, and returns its address on that server.
fn slow_view(writer: &mut Writer, server: &str, name: &str) -> String {
    writer
        .run(&format!("CREATE OR REPLACE VIEW {name} AS SELECT 1 AS a, 2 AS b FROM pg_sleep(600)"));
    table(server, name)
}

#[track_caller]
fn assert_nobody_reads(writer: &mut Writer, view: &str) {
    let readers = format!("FROM pg_locks WHERE relation = '{view}'::regclass");
    for _ in 0..100 {
        if writer.run(&format!("SELECT pid {readers}")).is_empty() {
            return;
        }
        std::thread::sleep(Duration::from_millis(100));
    }
    writer.run(&format!("SELECT pg_terminate_backend(pid) {readers}"));
    panic!("the server still reads {view}");
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_statement_that_times_out_is_cancelled_on_the_server() {
    let (mut writer, _up) = writer();
    for server in ["POSTGRES", "PGBOUNCER"] {
        let spec = slow_view(&mut writer, server, "timed_out");
        assert_refused(
            lca_with(&[], &["solve", "mis", &spec, "--timeout", "2"]),
            "no reply within",
        );
        assert_nobody_reads(&mut writer, "timed_out");
    }
}

#[test]
#[ignore = "needs .ci/servers"]
fn an_interruption_ends_the_wait_and_the_statement() {
    static POLLS: std::sync::atomic::AtomicU32 = std::sync::atomic::AtomicU32::new(0);
    let (mut writer, _up) = writer();
    let graph = open(&slow_view(&mut writer, "POSTGRES", "interrupted"));
    // The first polls come before the request is sent.
    let error = interrupt::when(|| POLLS.fetch_add(1, SeqCst) > 3, || graph.find("1")).unwrap_err();
    assert!(error.to_string().contains("interrupted"), "{error}");
    assert_nobody_reads(&mut writer, "interrupted");
}
