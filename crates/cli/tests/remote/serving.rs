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
