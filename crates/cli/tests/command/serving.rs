//! `lca serve`.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::thread::{scope, sleep};
use std::time::Duration;

use serde_json::{Value, json};

use crate::client::Client;
use crate::served::Served;
use crate::{FRIENDS, Folder};

pub(crate) fn serve(folder: &Folder, line: &str) -> Served {
    Served::start(folder.command(&format!("serve --listen 127.0.0.1:0 {line}")))
}

pub(crate) fn parsed((status, body): (u16, String)) -> (u16, Value) {
    (status, serde_json::from_str(&body).unwrap())
}

#[test]
fn answers_are_those_of_query() {
    let odd = "<b>\"&+ é\\";
    let folder =
        Folder::with(&[("g.csv", &format!("{FRIENDS}\"{}\",ed\n7,8\n", odd.replace('"', "\"\"")))]);
    let served = serve(&folder, "matching g.csv --seed 7");
    let (mut client, query) = (served.client(), |what: &str| {
        folder.stdout(&format!("query matching g.csv --seed 7 --format json {what}"))
    });
    assert_eq!(client.get("/answer?vertex=ann").unwrap(), (200, query("ann")));
    assert_eq!(client.get("/answer?source=cy&target=di").unwrap(), (200, query("--edge cy di")));
    let encoded: String = odd.bytes().map(|byte| format!("%{byte:02X}")).collect();
    let (status, one) = parsed(client.get(&format!("/answer?vertex={encoded}")).unwrap());
    assert_eq!((status, &one["vertex"]), (200, &json!(odd)));

    let body = json!([odd, "nobody", ["ann", "ed"], 7, null, ["ann", "bob", "cy"]]).to_string();
    let (status, all) = parsed(client.post(&body).unwrap());
    assert_eq!((status, &all[0], &all[3]["answer"]), (200, &one, &json!("8")));
    assert_eq!(all[1], json!({ "vertex": "nobody", "error": "unknown" }));
    assert_eq!(all[2], json!({ "edge": ["ann", "ed"], "error": "unknown" }));
    assert_eq!([&all[4]["error"], &all[5]["error"]], ["malformed"; 2]);
    assert_eq!(client.post("[]").unwrap(), (200, "[]\n".into()));
    assert!(
        client.get("/metrics").unwrap().1.contains("lca_inquiries_total{outcome=\"unknown\"} 2\n")
    );
}

#[test]
fn each_failure_has_its_status() {
    let served =
        serve(&Folder::with(&[]), "greedy-coloring gen:regular:n=1e12,d=64 --budget 5000 --seed 3");
    let status = |target: &str| served.client().get(target).unwrap().0;
    let costly = (0..20).find(|v| status(&format!("/answer?vertex={v}")) == 422).unwrap();
    assert_eq!(status(&format!("/?vertex={costly}")), 422);
    assert_eq!(["/answer?vertex=x", "/?vertex=x", "/other"].map(status), [404; 3]);
    let malformed = [
        "/answer",
        "/answer?vertex=1&budget=9",
        "/answer?vertex=1&vertex=2",
        "/answer?source=1&target=2",
    ];
    assert_eq!(malformed.map(status), [400; 4]);
    assert_eq!(["/answers", "/health", "/"].map(status), [405, 200, 200]);
    assert_eq!(
        ["{}", "[1,", "[] []", ""].map(|body| served.client().post(body).unwrap().0),
        [400; 4]
    );
    let info = parsed(served.client().get("/info").unwrap()).1;
    assert_eq!(
        (&info["options"]["seed"], info["fingerprint"].as_str().unwrap().len()),
        (&json!("3"), 32)
    );
}

#[test]
fn on_loopback_a_foreign_host_is_refused() {
    let served = serve(&Folder::with(&[]), "mis gen:path:n=9");
    let status = |host: &str| {
        let mut client = served.client();
        client.send(&format!("GET /info HTTP/1.1\r\nHost: {host}\r\n\r\n")).unwrap();
        client.receive().unwrap().0
    };
    assert_eq!(
        ["example.org", "localhost.example.org:80", "127.0.0.1.example.org", ""].map(status),
        [403; 4]
    );
    assert_eq!(["LOCALHOST:80", "[::1]:8080", &served.address].map(status), [200; 3]);
}

#[test]
fn a_taken_address_is_an_error() {
    let folder = Folder::with(&[]);
    let served = serve(&folder, "mis gen:path:n=9");
    for (address, cause) in [(&*served.address, "in use"), ("8080", "expected HOST:PORT")] {
        let output = folder.run(&format!("serve mis gen:path:n=9 --listen {address}"));
        assert!(
            output.status.code() == Some(2) && crate::text(&output.stderr).contains(cause),
            "{output:?}"
        );
    }
}

#[test]
fn large_requests_are_refused_and_slow_ones_hold_up_nobody() {
    let served = serve(&Folder::with(&[]), "mis gen:path:n=9 --threads 1");
    let mut slow = [served.client(), served.client()];
    slow[0].send("GET /hea").unwrap();
    slow[1].send(&(Client::post_head(3) + "[1")).unwrap();
    let mut huge = served.client();
    huge.send(&Client::post_head(9 << 20)).unwrap();
    assert_eq!(huge.receive().unwrap().0, 413);
    let batch = |count| served.client().post(&json!(vec![1; count]).to_string()).unwrap().0;
    assert_eq!([100_000, 100_001].map(batch), [200, 413]);
    slow[1].send("]").unwrap();
    assert_eq!(slow[1].receive().unwrap().0, 200);
}

#[test]
fn a_costly_inquiry_holds_up_nobody() {
    let served = serve(&Folder::with(&[]), "components gen:path:n=1e12 --budget 1e8 --threads 1");
    let mut costly = served.client();
    costly.send("GET /answer?vertex=5 HTTP/1.1\r\nHost: localhost\r\n\r\n").unwrap();
    served.await_waiting(1);
    assert_eq!(served.client().get("/answer?vertex=x").unwrap().0, 404);
    served.await_waiting(1);
}

/// A writer's lock keeps each request with its worker for as long as the test wants.
#[cfg(unix)]
#[test]
fn a_full_queue_refuses_and_sigterm_finishes_what_is_in_flight() {
    use std::io::BufRead;

    let folder = Folder::with(&[]);
    let db = rusqlite::Connection::open(folder.path("g.db")).unwrap();
    db.execute_batch("CREATE TABLE e (a, b); INSERT INTO e VALUES (1, 2), (3, x'00')").unwrap();
    let mut served = serve(&folder, "matching sqlite:g.db?table=e&source=a&target=b");
    assert_eq!(
        served.client().get("/answer?vertex=3").unwrap(),
        (503, "{\"vertex\":\"3\",\"error\":\"backend\"}\n".into())
    );
    assert!((&mut served.messages).lines().any(|line| line.unwrap().contains("a blob")));

    db.execute_batch("BEGIN EXCLUSIVE").unwrap();
    let mut waiting: Vec<_> = (0..256).map(|_| served.client()).collect();
    waiting.iter_mut().for_each(|client| {
        client.send("GET /answer?vertex=1 HTTP/1.1\r\nHost: localhost\r\n\r\n").unwrap()
    });
    served.await_waiting(256);
    let (status, refusal) = parsed(served.client().get("/answer?vertex=1").unwrap());
    assert_eq!((status, &refusal["error"]), (503, &json!("busy")));
    let kill = format!("kill -TERM {}", served.child.id());
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    while Client::connect(&served.address).is_ok() {
        sleep(Duration::from_millis(5));
    }
    db.execute_batch("COMMIT").unwrap();
    waiting
        .iter_mut()
        .for_each(|client| assert_eq!(parsed(client.receive().unwrap()).1["answer"], "2"));
    assert!(served.child.wait().unwrap().success());
}

#[test]
fn three_servers_give_one_solution_while_one_is_killed_and_restarted() {
    const N: usize = 6000;
    let folder = Folder::with(&[]);
    folder.stdout(&format!("convert gen:gnp:n={N},d=6 g.lcag"));
    let line = "matching g.lcag --seed 7";
    let [first, second, third] = [(); 3].map(|()| serve(&folder, line));
    let addresses = [&first, &second, &third].map(|served| served.address.clone());
    let (next, failures, is_back) =
        (AtomicUsize::new(0), AtomicUsize::new(0), AtomicBool::new(false));
    // Each vertex is asked of one server only, so its partner's answer mostly comes from another.
    let ask_of = |address: &str| {
        let (mut client, mut lines) = (Client::connect(address), String::new());
        while let v @ ..N = next.fetch_add(1, SeqCst) {
            while v > N / 2 && address != addresses[2] && !is_back.load(SeqCst) {
                sleep(Duration::from_millis(1));
            }
            lines += &loop {
                match client.as_mut().map(|client| client.get(&format!("/answer?vertex={v}"))) {
                    Ok(Ok((status, line))) => break Some(line).filter(|_| status == 200).unwrap(),
                    _ => assert!(failures.fetch_add(1, SeqCst) < 10_000),
                }
                sleep(Duration::from_millis(2));
                client = Client::connect(address);
            };
        }
        lines
    };
    let shares = scope(|scope| {
        let askers = addresses.each_ref().map(|address| scope.spawn(|| ask_of(address)));
        while next.load(SeqCst) < N / 10 {
            std::thread::yield_now();
        }
        drop(third);
        let _again =
            Served::start(folder.command(&format!("serve {line} --listen {}", addresses[2])));
        is_back.store(true, SeqCst);
        askers.map(|asker| asker.join().unwrap())
    });
    assert!(failures.into_inner() > 0 && shares.iter().all(|share| !share.is_empty()));
    folder.write("answers.json", shares.concat());
    assert_eq!(folder.stdout("check matching g.lcag answers.json"), "feasible\n");
}
