//! A server that fails or changes gives a right answer from one version, or a clear error.

use std::time::Duration;

use crate::proxy::{Fate, Proxy};
use crate::support::*;

const GRAPH: &str = "gen:gnp:n=5000,d=6";
const BUSY: Fate = Fate::Answer("HTTP/1.1 503 Service Unavailable\r\nContent-Length: 0\r\n\r\n");

/// Packs a graph for nginx, and returns its address through a proxy.
fn served(graph: &str, name: &str) -> (Proxy, String) {
    let file = name.rsplit('/').next().unwrap();
    lca(&["convert", graph, &server_file(&format!("www/{file}")), "--packed"]);
    let proxy = Proxy::before(&setting("HTTP"), Duration::ZERO);
    let spec = proxy.divert(&format!("{}/{name}", setting("HTTP")));
    (proxy, spec)
}

fn expected(graph: &str) -> Vec<String> {
    ask(&solution("matching", &open(graph)), &numbers(20)).unwrap()
}

#[test]
#[ignore = "needs .ci/servers"]
fn passing_faults_are_outlived() {
    let (proxy, spec) = served(GRAPH, "flaky.lcag");
    // In the headers, and in the body.
    for fault in [BUSY, Fate::Cut(0), Fate::Cut(40), Fate::Cut(290)] {
        let mut count = 0;
        proxy.judge(move |_| {
            count += 1;
            if count % 4 == 1 { fault } else { Fate::Pass }
        });
        assert_eq!(
            ask(&solution("matching", &open(&spec)), &numbers(20)).unwrap(),
            expected(GRAPH)
        );
    }
    proxy.judge(|_| Fate::Cut(50_000));
    assert_eq!(lca(&["solve", "mis", &spec]), lca(&["solve", "mis", GRAPH]));
    let matching = solution("matching", &open(&spec));
    let mut fates = [Fate::Flip].into_iter();
    proxy.judge(move |_| fates.next().unwrap_or_default());
    assert_eq!(ask(&matching, &numbers(20)).unwrap(), expected(GRAPH));
}

#[test]
#[ignore = "needs .ci/servers"]
fn lasting_faults_end_in_a_clear_error() {
    let (proxy, spec) = served(GRAPH, "broken.lcag");
    let misplaced =
        "HTTP/1.1 206 Partial Content\r\nContent-Range: bytes 1-1/x\r\nContent-Length: 1\r\n\r\nx";
    for (fault, cause) in [
        (BUSY, "503 Service Unavailable"),
        (Fate::Stall, "no reply within 1 seconds"),
        (Fate::Cut(40), "the connection failed"),
        (Fate::Flip, "damaged"),
        (Fate::Answer(misplaced), "another range"),
        (Fate::Answer("SSH-2.0\r\n\r\n"), "not HTTP"),
    ] {
        proxy.judge(|_| Fate::Pass);
        let mis = solution("mis", &open_impatiently(&spec));
        proxy.judge(move |_| fault);
        assert_gives_up(&mis, cause);
    }
    for (folder, cause) in [("no-ranges", "the server ignores ranges"), ("busy", "503")] {
        let spec = format!("{}/{folder}/broken.lcag?key=secret", setting("HTTP"));
        assert_refused(lca_with(&[], &["query", "mis", &spec, "1", "--timeout", "1"]), cause);
    }
    proxy.judge(|it| if it.contains("bytes=0-4095") { Fate::Pass } else { Fate::Stall });
    assert_refused(lca_with(&[], &["solve", "mis", &spec, "--timeout", "1"]), "no reply within");
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_file_that_is_swapped_in_mid_inquiry_is_opened_again() {
    // The first has another size. The second has the same size and date, and so the same ETag.
    for (name, old, new) in [
        ("swapped.lcag", GRAPH, "gen:gnp:n=4000,d=5"),
        ("twin.lcag", "gen:torus:w=50,h=100", "gen:torus:w=100,h=50"),
        ("no-tags/dated.lcag", "gen:torus:w=50,h=100", "gen:torus:w=100,h=50"),
    ] {
        let (proxy, spec) = served(old, name);
        let path = server_file(&format!("www/{}", name.rsplit('/').next().unwrap()));
        let next = path.replace(".lcag", "-next.lcag");
        lca(&["convert", new, &next, "--packed"]);
        let date = std::fs::metadata(&path).unwrap().modified().unwrap();
        std::fs::File::open(&next).unwrap().set_modified(date).unwrap();
        let source = lca_graph_io::open(&spec, &Default::default()).unwrap();
        let pinned = solution("matching", source.clone().pinned().unwrap().graph());
        let mut requests = 0;
        proxy.judge(move |_| {
            requests += 1;
            if requests == 25 {
                std::fs::rename(&next, &path).unwrap();
            }
            Fate::Pass
        });
        assert_ne!(expected(old), expected(new));
        assert_eq!(
            ask(&solution("matching", source.graph()), &numbers(20)).unwrap(),
            expected(new)
        );
        assert_gives_up(&pinned, if old == GRAPH { "was replaced" } else { "damaged" });
    }
}

#[test]
#[ignore = "needs .ci/servers"]
fn the_reported_round_trips_are_those_on_the_wire() {
    served(GRAPH, "counted.lcag");
    let proxy = Proxy::before(&setting("HTTP"), Duration::from_millis(100));
    let spec = proxy.divert(&format!("{}/counted.lcag", setting("HTTP")));
    let mut line = String::new();
    let (seen, _) = proxy.cost(|| line = lca(&["query", "mis", &spec, "4321", "--format", "json"]));
    let reported =
        serde_json::from_str::<serde_json::Value>(&line).unwrap()["round_trips"].as_u64();
    // Opening takes one, and finding the label two, which bring its list.
    assert_eq!(reported.filter(|&it| it > 0), Some(seen - 3));
}
