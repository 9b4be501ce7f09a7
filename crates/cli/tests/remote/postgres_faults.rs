//! A server that fails or changes gives a right answer from one state, or a clear error.

use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use crate::proxy::{Fate, Proxy};
use crate::support::*;

/// Makes a table of 200 vertices, and returns its address through a proxy that can read requests.
fn proxied(writer: &mut Writer, name: &str) -> (Proxy, String) {
    writer.create(name, ["int", "int", "real"], &[]);
    writer.run(&fill(name, 7));
    let proxy = Proxy::before(&setting("POSTGRES"), Duration::ZERO);
    let spec = proxy.divert(&table("POSTGRES", name)) + "&sslmode=disable";
    (proxy, spec)
}

fn fill(name: &str, step: u32) -> String {
    format!(
        "INSERT INTO {name} SELECT v, (v * {step} + k) % 200 FROM generate_series(0, 199) v, generate_series(1, 3) k"
    )
}

/// Spoils the first request that goes on with a transaction, and tells whether one came.
fn in_mid_inquiry(
    proxy: &Proxy,
    mut spoil: impl FnMut() -> Fate + Send + 'static,
) -> Arc<AtomicBool> {
    let came = Arc::new(AtomicBool::new(false));
    let flag = came.clone();
    proxy.judge(move |request| {
        let goes_on = request.contains("UNION ALL") && !request.contains("BEGIN");
        if goes_on && !flag.swap(true, SeqCst) { spoil() } else { Fate::Pass }
    });
    came
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_restart_is_outlived() {
    let _alone = POSTGRES_IS_UP.write().unwrap();
    let restart = || {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../../.ci/servers");
        let status = Command::new(script).args(["restart-postgres", &setting("SERVERS")]).status();
        assert!(status.unwrap().success());
        Fate::Pass
    };
    let (proxy, spec) = proxied(&mut Writer::new(), "restarted");
    let mis = solution("mis", &open(&spec));
    let expected = ask(&mis, &numbers(20)).unwrap();
    restart();
    assert_eq!(ask(&mis, &numbers(20)).unwrap(), expected);
    let came = in_mid_inquiry(&proxy, restart);
    assert_eq!(ask(&mis, &numbers(20)).unwrap(), expected);
    assert!(came.load(SeqCst));
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_cut_reply_starts_the_batch_again_on_the_new_state() {
    let (mut writer, _up) = writer();
    let (proxy, spec) = proxied(&mut writer, "cut");
    let mis = solution("mis", &open(&spec));
    let before = ask(&mis, &numbers(20)).unwrap();
    in_mid_inquiry(&proxy, move || {
        writer.run(&format!("DELETE FROM cut; {}", fill("cut", 11)));
        Fate::Cut(100)
    });
    let during = ask(&mis, &numbers(20)).unwrap();
    assert_ne!(during, before);
    assert_eq!(during, ask(&mis, &numbers(20)).unwrap());

    proxy.judge(|request| if request.contains("AS edge") { Fate::Cut(300) } else { Fate::Pass });
    assert_gives_up(&solution("mis", &open_impatiently(&spec)), "the server closed it");
    assert_refused(lca_with(&[], &["solve", "mis", &spec]), "the server closed it");
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_stall_or_a_lock_ends_at_the_timeout() {
    let (mut writer, _up) = writer();
    let (proxy, spec) = proxied(&mut writer, "stalled");
    let mis = solution("mis", &open_impatiently(&spec));
    proxy.judge(|request| if request.contains("AS counted") { Fate::Stall } else { Fate::Pass });
    assert_gives_up(&mis, "no reply within 1 seconds");
    proxy.judge(|_| Fate::Stall);
    assert_refused(
        lca_with(&[], &["query", "mis", &spec, "1", "--timeout", "0.3"]),
        "no reply within 0.3 seconds",
    );
    proxy.judge(|_| Fate::Pass);
    writer.run("BEGIN; LOCK stalled");
    assert_gives_up(&mis, "no reply within 1 seconds");
    writer.run("COMMIT");
    ask(&mis, &numbers(5)).unwrap();
    let web = setting("HTTP").replace("http://", "postgres://lca@");
    assert_refused(lca_with(&[], &["query", "mis", &web, "1"]), "not PostgreSQL's");
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_batch_sees_one_state_of_a_table_that_is_rewritten_throughout() {
    let (mut writer, _up) = writer();
    proxied(&mut writer, "busy");
    let matching =
        solution("matching", &open(&(table("POSTGRES", "busy") + "&application_name=batches")));
    let states = [11, 7].map(|step| {
        writer.run(&format!("TRUNCATE busy; {}", fill("busy", step)));
        ask(&matching, &numbers(10)).unwrap()
    });
    assert_ne!(states[0], states[1]);
    std::thread::scope(|scope| {
        let reader = scope.spawn(|| {
            let mut seen = [0; 2];
            while seen.iter().any(|&count| count < 25) {
                let answers = ask(&matching, &numbers(10)).unwrap();
                seen[states.iter().position(|state| *state == answers).expect("one state")] += 1;
            }
        });
        let changes = [("DELETE FROM", 11), ("DELETE FROM", 7), ("TRUNCATE", 11), ("TRUNCATE", 7)];
        for (empty, step) in changes.iter().cycle().take_while(|_| !reader.is_finished()) {
            writer.run(&format!("{empty} busy; {}", fill("busy", *step)));
        }
    });
    // The last COMMIT was not waited for, but it frees this lock.
    writer.run("BEGIN; LOCK busy; COMMIT");
    let open = "SELECT state FROM pg_stat_activity WHERE application_name = 'batches'";
    assert!(writer.run(open).concat().iter().all(|state| state != "idle in transaction"));
}
