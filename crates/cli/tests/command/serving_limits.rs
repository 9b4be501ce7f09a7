//! `lca serve` keeps to HTTP, to its memory, and to the clients that still wait.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpStream};

use crate::Folder;
use crate::client::Client;
use crate::served::Served;
use crate::serving::{parsed, serve};

fn get(target: &str) -> String {
    format!("GET {target} HTTP/1.1\r\nHost: localhost\r\n\r\n")
}

fn post(route: &str, body: &str) -> String {
    Client::post_head(body.len()).replacen("/answers", route, 1) + body
}

fn sent(served: &Served, request: &str) -> Client {
    let mut client = served.client();
    client.send(request).unwrap();
    client
}

#[test]
fn a_request_needs_one_valid_host() {
    let served = serve(&Folder::with(&[]), "mis gen:path:n=9");
    let status = |version: &str, headers: &str| {
        let request = format!("GET /health HTTP/{version}\r\n{headers}\r\n");
        sent(&served, &request).receive().unwrap().0
    };
    let doubled = "Host: localhost\r\nHost: localhost\r\n";
    for headers in
        ["", doubled, "Host: ann@localhost\r\n", "Host: localhost:x\r\n", "Host: a b\r\n"]
    {
        assert_eq!(status("1.1", headers), 400, "{headers:?}");
    }
    assert_eq!([status("1.0", ""), status("1.0", doubled)], [200, 400]);
}

/// The writer's lock holds the request until the server has begun to test whether its client is there.
#[test]
fn a_client_that_half_closes_gets_its_whole_reply() {
    let folder = Folder::with(&[]);
    let db = rusqlite::Connection::open(folder.path("g.db")).unwrap();
    db.execute_batch("CREATE TABLE e (a, b); INSERT INTO e VALUES (1, 2)").unwrap();
    let served = serve(&folder, "matching sqlite:g.db?table=e&source=a&target=b");
    for is_held in [false, true] {
        db.execute_batch(if is_held { "BEGIN EXCLUSIVE" } else { "BEGIN" }).unwrap();
        let mut stream = TcpStream::connect(&served.address).unwrap();
        stream.write_all(post("/answers", "[1]").as_bytes()).unwrap();
        stream.shutdown(Shutdown::Write).unwrap();
        let mut start = [0; 2];
        stream.read_exact(&mut start).unwrap();
        db.execute_batch("COMMIT").unwrap();
        let mut reply = String::from_utf8(start.into()).unwrap();
        stream.read_to_string(&mut reply).unwrap();
        assert!(reply.starts_with("HTTP/1.1 200 OK\r\n"), "{reply}");
        assert!(reply.contains(r#""answer":"2""#) && reply.ends_with("}]\n"), "{reply}");
    }
}

/// None of these inquiries would end by itself.
#[test]
fn work_stops_when_its_client_has_gone() {
    let folder = Folder::with(&[]);
    let endless = "gen:regular:n=1e12,d=64 --budget 1e18 --memory 64G";
    let colors = serve(&folder, &format!("greedy-coloring {endless} --explorer compact"));
    let clusters = serve(&folder, "components gen:path:n=1e12 --budget 1e18 --memory 64G");
    for (served, request) in [
        (&colors, get("/answer?vertex=1")),
        (&colors, post("/answers", "[1, 2, 3]")),
        (&colors, get("/?vertex=1")),
        (&clusters, get("/members?vertex=1")),
        (&clusters, post("/preview", r#"[["+", "new", 1]]"#)),
    ] {
        let client = sent(served, &request);
        served.await_waiting(1);
        drop(client);
        served.await_waiting(0);
    }
    let metrics = colors.client().get("/metrics").unwrap().1;
    assert!(metrics.contains("lca_inquiries_total{outcome=\"backend\"} 0\n"), "{metrics}");
}

#[test]
fn costly_requests_share_the_memory() {
    let served = serve(&Folder::with(&[]), "components gen:regular:n=1e12,d=4 --memory 8M");
    let clients: Vec<_> =
        (0..32).map(|v| sent(&served, &get(&format!("/answer?vertex={v}")))).collect();
    for mut client in clients {
        let (status, miss) = parsed(client.receive().unwrap());
        assert_eq!((status, miss["error"].as_str()), (422, Some("budget")));
        assert!(miss["message"].as_str().unwrap().contains("MiB of memory"), "{miss}");
    }
    assert_eq!(served.client().post_to("/preview", r#"[["+", "new", 1]]"#).unwrap().0, 422);
    if cfg!(target_os = "linux") {
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", served.child.id())).unwrap();
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
        let kilobytes: u64 = peak.trim_end_matches("kB").trim().parse().unwrap();
        // This leaves room for what the allocator keeps. Unbounded, each request takes a gigabyte.
        assert!(kilobytes < 250_000, "{peak}");
    }
}

/// There is memory for only two of these inquiries at a time.
#[test]
fn requests_that_must_wait_for_memory_are_all_answered() {
    let served = serve(&Folder::with(&[]), "components gen:path:n=2e4 --memory 8M");
    let requests = [get("/answer?vertex=7"), post("/answers", r#"["x", 7, "y", 8]"#)];
    let clients: Vec<_> = (0..12).map(|at| sent(&served, &requests[at % 2])).collect();
    for (at, mut client) in clients.into_iter().enumerate() {
        let (status, reply) = parsed(client.receive().unwrap());
        assert_eq!(status, 200, "{reply}");
        if at % 2 == 0 {
            assert_eq!(reply["answer"], "0");
        } else {
            let answers: Vec<_> =
                reply.as_array().unwrap().iter().map(|it| it["answer"].as_str()).collect();
            assert_eq!(answers, [None, Some("0"), None, Some("0")]);
        }
    }
}
