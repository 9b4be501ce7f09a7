//! Proxies, odd replies and slow uploads, against small servers that are written here.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::Output;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use lca_vicinity::interrupt;

use crate::proxy::{Fate, Proxy};
use crate::support::*;

const GRAPH: &str = "gen:gnp:n=3000,d=4";

/// Gives `handle` each connection on a thread of its own, and returns `127.0.0.1:PORT`.
fn listen(handle: impl Fn(TcpStream) -> std::io::Result<()> + Clone + Send + 'static) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let place = listener.local_addr().unwrap().to_string();
    thread::spawn(move || {
        for client in listener.incoming().flatten() {
            let handle = handle.clone();
            thread::spawn(move || handle(client));
        }
    });
    place
}

/// A request's lines before its body, in lower case.
fn read_head(client: &mut impl BufRead) -> String {
    let lines = client.lines().map_while(Result::ok).take_while(|line| !line.is_empty());
    lines.map(|line| line.to_lowercase() + "\n").collect()
}

fn header<'a>(head: &'a str, start: &str) -> Option<&'a str> {
    head.lines().find_map(|line| line.strip_prefix(start))
}

fn reply(mut client: &TcpStream, status: &str, headers: &str, body: &[u8]) -> std::io::Result<()> {
    let length = body.len();
    write!(
        client,
        "HTTP/1.1 {status}\r\n{headers}Connection: close\r\nContent-Length: {length}\r\n\r\n"
    )?;
    client.write_all(body)
}

/// Packs the graph for nginx, and returns the file.
fn packed(name: &str) -> String {
    let file = server_file(&format!("www/{name}"));
    lca(&["convert", GRAPH, &file, "--packed"]);
    file
}

fn query(variables: &[(&str, &str)], spec: &str) -> Output {
    lca_with(variables, &["query", "matching", spec, "1", "2", "3", "--timeout", "5"])
}

/// A proxy that leads every client to nginx, after `greet`. It also tells of each client.
fn tunnel(greet: fn(&TcpStream) -> std::io::Result<()>) -> (String, Receiver<()>) {
    let (sender, clients) = mpsc::channel();
    let place = listen(move |client| {
        let _ = sender.send(());
        greet(&client)?;
        let server = TcpStream::connect(setting("HTTP").trim_start_matches("http://"))?;
        thread::scope(|scope| {
            scope.spawn(|| std::io::copy(&mut &server, &mut &client));
            let _ = std::io::copy(&mut &client, &mut &server);
            server.shutdown(std::net::Shutdown::Both)
        })
    });
    (place, clients)
}

fn greet_as_http_proxy(mut client: &TcpStream) -> std::io::Result<()> {
    read_head(&mut BufReader::new(client));
    client.write_all(b"HTTP/1.1 200 OK\r\n\r\n")
}

/// SOCKS 5 with no login: the client's methods and our choice, then its target and our consent.
fn greet_as_socks_proxy(mut client: &TcpStream) -> std::io::Result<()> {
    for answer in [&[5, 0][..], &[5, 0, 0, 1, 0, 0, 0, 0, 0, 0]] {
        assert!(client.read(&mut [0; 512])? > 0);
        client.write_all(answer)?;
    }
    Ok(())
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_request_goes_through_the_proxy_that_curl_would_take() {
    let expected = printed(query(&[], &packed("proxied.lcag")));
    // The system reads this as 127.0.0.1, but it is not exempt from proxies as that is.
    let spec = setting("HTTP").replace("127.0.0.1", "127.1") + "/proxied.lcag";
    let (http, http_clients) = tunnel(greet_as_http_proxy);
    let (socks, socks_clients) = tunnel(greet_as_socks_proxy);
    let socks = format!("socks5h://{socks}");
    let route = |variables: &[(&str, &str)]| {
        let unset = ["ALL_PROXY", "HTTP_PROXY", "HTTPS_PROXY"].map(|name| (name, ""));
        assert_eq!(printed(query(&[&unset, variables].concat(), &spec)), expected);
        match (http_clients.try_iter().count(), socks_clients.try_iter().count()) {
            (0, 0) => "direct",
            (_, 0) => "http",
            _ => "socks",
        }
    };
    let routes = [
        route(&[("ALL_PROXY", &socks)]),
        route(&[("ALL_PROXY", &socks), ("http_proxy", &http)]),
        route(&[("HTTPS_PROXY", &http)]),
        route(&[("http_proxy", &http), ("NO_PROXY", "a, 127.1")]),
    ];
    assert_eq!(routes, ["socks", "http", "direct", "direct"]);
    assert_refused(query(&[("http_proxy", &format!("ftp://{http}"))], &spec), "http_proxy is not");
}

/// Serves a file at `/folder/g.lcag?dl=1`, and redirects there from the same path with no query.
fn odd_server(file: &str, tells_size: bool) -> String {
    let bytes = std::fs::read(file).unwrap();
    let place = listen(move |client| {
        let head = read_head(&mut BufReader::new(&client));
        if head.starts_with("get /folder/g.lcag ") {
            return reply(&client, "302 Found", "Location: ?dl=1\r\n", b"");
        } else if !head.starts_with("get /folder/g.lcag?dl=1 ") {
            return reply(&client, "404 Not Found", "", b"");
        }
        let Some((first, last)) = header(&head, "range: bytes=").and_then(|it| it.split_once('-'))
        else {
            return reply(&client, "200 OK", "ETag: \"1\"\r\n", &bytes);
        };
        let first: usize = first.parse().unwrap();
        let last = last.parse::<usize>().unwrap().min(bytes.len() - 1);
        let size = if tells_size { bytes.len().to_string() } else { "*".into() };
        let headers = format!("ETag: \"1\"\r\nContent-Range: bytes {first}-{last}/{size}\r\n");
        reply(&client, "206 Partial Content", &headers, &bytes[first..=last])
    });
    format!("http://{place}/folder/g.lcag")
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_redirect_may_change_only_the_query() {
    let file = packed("queried.lcag");
    assert_eq!(printed(query(&[], &odd_server(&file, true))), printed(query(&[], &file)));
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_range_may_come_without_the_size_of_the_file() {
    let file = packed("sizeless.lcag");
    let spec = odd_server(&file, false) + "?dl=1";
    assert_eq!(printed(query(&[], &spec)), printed(query(&[], &file)));
    assert_eq!(lca(&["solve", "mis", &spec]), lca(&["solve", "mis", &file]));
}

#[test]
#[ignore = "needs .ci/servers"]
fn an_interruption_ends_the_wait_for_ranges() {
    static POLLS: AtomicUsize = AtomicUsize::new(0);
    packed("stalled.lcag");
    let proxy = Proxy::before(&setting("HTTP"), Duration::ZERO);
    let graph = open(&proxy.divert(&format!("{}/stalled.lcag", setting("HTTP"))));
    proxy.judge(|_| Fate::Stall);
    // One range is waited for in another way than several.
    for labels in [&["2999"][..], &["1000", "2000", "2999"]] {
        POLLS.store(0, SeqCst);
        let should_stop = || POLLS.fetch_add(1, SeqCst) > 3;
        let error =
            interrupt::when(should_stop, || graph.find_all(labels, &mut Vec::new())).unwrap_err();
        assert!(error.to_string().contains("interrupted"), "{error}");
    }
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_folder_in_s3_is_no_empty_graph() {
    let password = setting("PASSWORD");
    let keys = [("AWS_ACCESS_KEY_ID", "lca"), ("AWS_SECRET_ACCESS_KEY", &password)];
    printed(lca_with(&keys, &["convert", GRAPH, "s3://graphs/folder/g.tsv"]));
    assert_refused(lca_with(&keys, &["solve", "mis", "s3://graphs/folder/"]), "names a folder");
    assert_refused(lca_with(&keys, &["solve", "mis", "s3://graphs/folder"]), "s3://graphs/folder");
}

#[test]
#[ignore = "needs .ci/servers"]
fn an_upload_goes_to_the_endpoint_of_the_profiles_services() {
    let (sender, uploads) = mpsc::channel();
    let [meant, other] = ["meant", "other"].map(|name| {
        let sender = sender.clone();
        fake_s3(Duration::ZERO, move || {
            sender.send(name).unwrap();
            ("200 OK", "")
        })
    });
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("config");
    // The profile's own endpoint is there so that no reading of this file leads to Amazon.
    let config = format!(
        "[default]\nendpoint_url = {other}\nservices = m\n[services m]\ns3 =\n  endpoint_url = {meant}\n"
    );
    std::fs::write(&file, config).unwrap();
    let variables = [("AWS_ENDPOINT_URL", ""), ("AWS_CONFIG_FILE", file.to_str().unwrap())];
    printed(lca_with(&variables, &["convert", "gen:torus:w=5,h=5", "s3://graphs/g.tsv"]));
    assert_eq!(Vec::from_iter(uploads.try_iter()), ["meant"]);
}

/// Reads each upload with a pause after every 32 KB, and then sends the status and text of `answer`.
fn fake_s3(
    pause: Duration,
    answer: impl Fn() -> (&'static str, &'static str) + Clone + Send + 'static,
) -> String {
    let place = listen(move |client| {
        let mut reader = BufReader::new(&client);
        let head = read_head(&mut reader);
        let mut body = reader.take(header(&head, "content-length: ").unwrap().parse().unwrap());
        while std::io::copy(&mut (&mut body).take(32 << 10), &mut std::io::sink())? > 0 {
            thread::sleep(pause);
        }
        let (status, text) = answer();
        reply(&client, status, "", text.as_bytes())
    });
    format!("http://{place}")
}

/// Uploads about 3 MB, with a timeout of one second.
fn upload(endpoint: &str) -> Output {
    let arguments = ["convert", "gen:torus:w=350,h=350", "s3://graphs/g.tsv", "--timeout", "1"];
    lca_with(&[("AWS_ENDPOINT_URL", endpoint)], &arguments)
}

#[test]
#[ignore = "needs .ci/servers"]
fn an_upload_outlives_a_request_timeout() {
    static ATTEMPTS: AtomicUsize = AtomicUsize::new(0);
    let endpoint = fake_s3(Duration::ZERO, || match ATTEMPTS.fetch_add(1, SeqCst) {
        0 => ("400 Bad Request", "<Error><Code>RequestTimeout</Code></Error>"),
        _ => ("200 OK", ""),
    });
    printed(upload(&endpoint));
    assert_eq!(ATTEMPTS.load(SeqCst), 2);
}

#[test]
#[ignore = "needs .ci/servers"]
fn an_upload_may_be_slow_but_not_stall() {
    printed(upload(&fake_s3(Duration::from_millis(50), || ("200 OK", ""))));
    assert_refused(
        upload(&fake_s3(Duration::from_secs(600), || ("200 OK", ""))),
        "no reply within",
    );
}
