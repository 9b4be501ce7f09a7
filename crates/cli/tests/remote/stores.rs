//! A store behind HTTP or S3 gives the answers of the same store on disk.

use std::time::Duration;

use lca_graph_io::{ConvertOptions, ReadOptions};
use lca_vicinity::conformance;

use crate::proxy::{Fate, Proxy};
use crate::support::*;

fn keys(password: &str) -> [(&str, &str); 2] {
    [("AWS_ACCESS_KEY_ID", "lca"), ("AWS_SECRET_ACCESS_KEY", password)]
}

#[test]
#[ignore = "needs .ci/servers"]
fn every_layout_answers_as_it_does_on_disk() {
    let folder = tempfile::tempdir().unwrap();
    type Spelling = fn(u64) -> String;
    let spellings: [Spelling; 3] =
        [|v| v.to_string(), |v| (v << 50).to_string(), |v| format!("{v}{}", "é".repeat(30))];
    for (case, spell) in spellings.into_iter().enumerate() {
        let (mut read, mut options) = (weighted(), ConvertOptions::default());
        read.bipartite = case == 1;
        read.weight = read.weight.filter(|_| case > 0);
        let file = csv(folder.path(), &rows(100 * u64::from(read.bipartite), spell));
        for packed in [false, true] {
            let name = format!("layout-{case}-{packed}.lcag");
            options.packed = packed;
            lca_graph_io::convert(&file, server_file(&format!("www/{name}")), &read, &options)
                .unwrap();
            let source =
                lca_graph_io::open(format!("{}/{name}", setting("HTTP")), &ReadOptions::default())
                    .unwrap();
            assert_eq!(source.notes().concat().contains("is not packed"), !packed);
            assert_same_answers(&open_with(file.to_str().unwrap(), &read), source.graph());
            conformance::check(&**source.graph()).unwrap();
            assert_eq!(source.graph().find("007").unwrap(), None);
        }
    }
}

#[test]
#[ignore = "needs .ci/servers"]
fn the_command_reads_any_file_behind_https_a_password_or_a_redirect() {
    let (graph, authority) = ("gen:gnp:n=3000,d=4", server_file("tls/authority.crt"));
    let trusting = [("SSL_CERT_FILE", &*authority)];
    for (name, flags) in [("a b.lcag", &["--packed"][..]), ("plain.lcag", &[]), ("edges.tsv", &[])]
    {
        lca(&[&["convert", graph, &server_file(&format!("www/{name}"))], flags].concat());
        let secure = format!("{}/{name}?signature=secret", setting("HTTPS"));
        let login = format!("//lca:{}@", setting("PASSWORD"));
        let private = format!("{}/private/{name}", setting("HTTP").replace("//", &login));
        for spec in [&secure, &private, &format!("{}/moved/{name}", setting("HTTP"))] {
            for command in [
                &["solve", "matching"][..],
                &["query", "mis", "--sample", "30"],
                &["query", "coloring", "--all"],
            ] {
                let expected = lca(&[command, &[&server_file(&format!("www/{name}"))]].concat());
                assert_eq!(printed(lca_with(&trusting, &[command, &[spec]].concat())), expected);
            }
        }
        assert_refused(lca_with(&[], &["query", "mis", &secure, "1"]), "UnknownIssuer");
        assert_refused(
            lca_with(&[], &["info", &private.replace(&setting("PASSWORD"), "secret")]),
            "401",
        );
        assert_refused(lca_with(&trusting, &["info", &secure.replace(name, "absent")]), "404");
        let verified = lca_with(&trusting, &["info", &secure, "--verify", "--samples", "2"]);
        assert_eq!(verified.status.success(), name.ends_with("lcag"));
    }
}

#[test]
#[ignore = "needs .ci/servers"]
fn s3_is_written_and_read_with_keys_from_where_aws_looks() {
    let (password, home) = (setting("PASSWORD"), tempfile::tempdir().unwrap());
    let (graph, object, signed) =
        ("gen:gnp:n=3000,d=4", "s3://graphs/a b+c=é/g.lcag", keys(&password));
    let query =
        |variables: &[_], spec| lca_with(variables, &["query", "matching", spec, "1", "2", "3"]);
    let expected = printed(query(&[], graph));
    for out in [object, "s3://public/g.lcag"] {
        printed(lca_with(&signed, &["convert", graph, out, "--packed"]));
    }
    assert_eq!(printed(query(&signed, object)), expected);
    assert_eq!(printed(query(&[], "s3://public/g.lcag")), expected);
    std::fs::create_dir(home.path().join(".aws")).unwrap();
    let profile = format!("[work]\naws_access_key_id = lca\naws_secret_access_key = {password}\n");
    std::fs::write(home.path().join(".aws/credentials"), profile).unwrap();
    let at_home = ("HOME", home.path().to_str().unwrap());
    assert_eq!(printed(query(&[at_home, ("AWS_PROFILE", "work")], object)), expected);
    assert_refused(query(&[at_home, ("AWS_PROFILE", "play")], object), "holds no keys");
    assert_refused(query(&[], object), "no keys were found");
    assert_refused(query(&keys("secret"), object), "SignatureDoesNotMatch");
    assert_refused(query(&signed, "s3://graphs/absent.lcag"), "NoSuchKey");
    assert_refused(query(&signed, "s3://lca:secret@graphs/g.lcag"), "s3://BUCKET/KEY");
    printed(lca_with(&signed, &["convert", object, "s3://graphs/edges.tsv"]));
    assert_eq!(printed(query(&signed, "s3://graphs/edges.tsv")), expected);
    assert_refused(
        lca_with(&signed, &["convert", "s3://graphs/edges.tsv", "s3://graphs/edges.tsv"]),
        "is the input",
    );
}

#[test]
#[ignore = "needs .ci/servers"]
fn an_upload_in_parts_appears_whole_or_not_at_all() {
    let (password, object) = (setting("PASSWORD"), "s3://graphs/parts.lcag");
    let proxy = Proxy::before(&setting("S3"), Duration::ZERO);
    let endpoint = proxy.divert(&setting("S3"));
    let variables = [&keys(&password)[..], &[("AWS_ENDPOINT_URL", &endpoint)]].concat();
    let convert = |graph| lca_with(&variables, &["convert", graph, object, "--packed"]);
    let describe = || {
        printed(lca_with(
            &variables,
            &["info", object, "--verify", "--samples", "1", "--format", "json"],
        ))
    };
    printed(convert("gen:torus:w=5,h=5"));
    let (aborted, aborts) = std::sync::mpsc::channel();
    proxy.judge(move |request| {
        request.starts_with("DELETE ").then(|| aborted.send(()));
        match request.contains("partNumber=2") {
            true => Fate::Answer(
                "HTTP/1.1 400 Bad Request\r\nContent-Length: 0\r\nConnection: close\r\n\r\n",
            ),
            false => Fate::Pass,
        }
    });
    assert_refused(convert("gen:torus:w=400,h=400"), "400 Bad Request");
    assert!(aborts.try_recv().is_ok() && describe().starts_with(r#"{"vertices":25,"#));
    let mut cuts = 0..1;
    proxy.judge(move |it| {
        if it.contains("partNumber=2") && cuts.next().is_some() { Fate::Cut(0) } else { Fate::Pass }
    });
    printed(convert("gen:torus:w=400,h=400"));
    assert!(describe().starts_with(r#"{"vertices":160000,"#));
}
