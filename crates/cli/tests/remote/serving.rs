//! `lca serve`, on remote graphs.

use std::io::BufRead;
use std::process::Command;
use std::time::Duration;

use crate::proxy::{Fate, Proxy};
use crate::served::Served;
use crate::support::*;

#[test]
#[ignore = "needs .ci/servers"]
fn connections_stay_warm_and_a_failed_back_end_is_503() {
    let (mut writer, _up) = writer();
    writer.create("served", ["int", "int", "real"], &[["1", "2", "0"].map(String::from)]);
    let proxy = Proxy::before(&setting("POSTGRES"), Duration::ZERO);
    let address = proxy.divert(&table("POSTGRES", "served")) + "&sslmode=disable";
    let mut command = Command::new(env!("CARGO_BIN_EXE_lca"));
    command.args(["serve", "matching", &address, "--listen", "127.0.0.1:0", "--timeout", "2"]);
    let mut served = Served::start(command);
    let mut client = served.client();
    // A new connection would start with a login.
    proxy.judge(
        |request| if request.contains("application_name") { Fate::Stall } else { Fate::Pass },
    );
    assert!(client.get("/answer?vertex=1").unwrap().1.contains(r#""answer":"2""#));
    writer.run("UPDATE served SET b = 3");
    assert!(client.post("[1]").unwrap().1.contains(r#""answer":"3""#));

    proxy.judge(|_| Fate::Stall);
    assert_eq!(
        ["/answer?vertex=1", "/health"].map(|target| client.get(target).unwrap().0),
        [503; 2]
    );
    let said = (&mut served.messages).lines().next().unwrap().unwrap();
    assert!(said.contains("no reply") && !said.contains(&setting("PASSWORD")), "{said}");
    proxy.judge(|_| Fate::Pass);
    assert_eq!(client.get("/health").unwrap().0, 200);
}

/// It needs no server, but is here because it takes a minute.
#[test]
#[ignore = "takes a minute"]
fn work_stops_at_the_deadline_and_an_idle_connection_outlasts_a_load_balancer() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lca"));
    command.args([
        "serve",
        "greedy-coloring",
        "gen:regular:n=1e12,d=64",
        "--listen",
        "127.0.0.1:0",
    ]);
    command.args(["--explorer", "compact", "--budget", "1e18"]);
    let served = Served::start(command);
    let mut idle = served.client();
    assert_eq!(idle.get("/health").unwrap().0, 200);
    let idle_since = std::time::Instant::now();

    let (status, refusal) = served.client().post("[1]").unwrap();
    assert!(status == 503 && refusal.contains("timeout"), "{refusal}");
    served.await_waiting(0);

    std::thread::sleep(Duration::from_secs(62).saturating_sub(idle_since.elapsed()));
    assert_eq!(idle.get("/health").unwrap().0, 200);
}
