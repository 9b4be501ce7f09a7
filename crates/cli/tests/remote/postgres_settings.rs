//! Each of libpq's settings is honoured or refused, and a server need not be set up as usual.

use std::process::Output;

use crate::own_server::OwnServer;
use crate::support::*;

fn query(variables: &[(&str, &str)], spec: &str) -> Output {
    lca_with(variables, &["query", "mis", spec, "1"])
}

/// Makes a view of one edge, and returns its address.
fn one_edge(writer: &mut Writer, name: &str) -> String {
    writer.run(&format!("CREATE OR REPLACE VIEW {name} AS SELECT 1 AS a, 2 AS b"));
    table("POSTGRES", name)
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_setting_that_protects_holds_from_every_place() {
    let (mut writer, _up) = writer();
    let spec = one_edge(&mut writer, "protected");
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("services");
    for (name, variable, value, cause) in [
        ("gssencmode", "PGGSSENCMODE", "require", "Kerberos is not supported"),
        ("target_session_attrs", "PGTARGETSESSIONATTRS", "standby", "the server is not standby"),
        ("target_session_attrs", "PGTARGETSESSIONATTRS", "read-only", "is not read-only"),
        ("require_auth", "PGREQUIREAUTH", "md5,none", "`scram-sha-256`, which require_auth"),
        ("require_auth", "PGREQUIREAUTH", "!scram-sha-256", "rules out"),
        ("sslcertmode", "PGSSLCERTMODE", "require", "no certificate"),
        ("ssl_max_protocol_version", "PGSSLMAXPROTOCOLVERSION", "TLSv1.1", "allow neither"),
    ] {
        assert_refused(query(&[(variable, value)], &spec), cause);
        assert_refused(query(&[], &format!("{spec}&{name}={value}")), cause);
        std::fs::write(&file, format!("[shop]\n{name}={value}\n")).unwrap();
        let service = [("PGSERVICEFILE", file.to_str().unwrap()), ("PGSERVICE", "shop")];
        assert_refused(query(&service, &spec), cause);
    }
    let in_plain_text = spec.replace("//lca:", "//plain:");
    assert_refused(query(&[("PGREQUIREAUTH", "scram-sha-256")], &in_plain_text), "`password`");
}

#[test]
#[ignore = "needs .ci/servers"]
fn what_psql_takes_in_an_address_is_taken() {
    let (mut writer, _up) = writer();
    let spec = one_edge(&mut writer, "taken");
    for settings in [
        "target_session_attrs=read-write",
        "target_session_attrs=primary&require_auth=scram-sha-256",
        "gssencmode=disable&sslcompression=0&sslsni=0&fallback_application_name=x",
        "keepalives=1&keepalives_idle=5&keepalives_interval=5&keepalives_count=2&tcp_user_timeout=9000",
        "ssl=true&ssl_min_protocol_version=TLSv1.3",
        "client_encoding=LATIN1",
    ] {
        printed(query(&[], &format!("{spec}&{settings}")));
    }
}

#[test]
#[ignore = "needs .ci/servers"]
fn hostaddr_says_where_to_connect_and_host_what_to_expect() {
    let (mut writer, _up) = writer();
    let spec = one_edge(&mut writer, "addressed");
    // There is no socket in this folder.
    let at_ip = [("PGHOSTADDR", "127.0.0.1")];
    printed(query(&at_ip, &format!("{spec}&host=/absent")));
    let root = server_file("tls/authority.crt");
    let by_name = format!("{spec}&host=localhost&sslmode=verify-full&sslrootcert={root}");
    assert_refused(query(&at_ip, &by_name), "not valid for name");
}

#[test]
#[ignore = "needs .ci/servers"]
fn the_users_own_limit_on_statements_is_not_raised() {
    let (mut writer, _up) = writer();
    writer.run(
        "CREATE OR REPLACE VIEW limited AS SELECT 1 AS a, 2 AS b \
         WHERE current_setting('statement_timeout') = '7s'",
    );
    printed(query(&[("PGOPTIONS", "-c statement_timeout=7s")], &table("POSTGRES", "limited")));
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_password_may_be_hashed_very_many_times() {
    let server = OwnServer::start();
    // The servers' usual password, hashed 150,000 times.
    let verifier = "SCRAM-SHA-256$150000:bGNhLXRlc3Qtc2FsdC0xNg==$UB+rHdErG+QN/PJ/rpSoxP2uhPLC5AiYPC4C4Iw1g0g=:9AuJ+4TpYsy/jM7LEF6R5ca0T+P6bZ8PPQ6xqQcSTpk=";
    server.as_superuser("lca", &format!("CREATE ROLE careful LOGIN PASSWORD '{verifier}'"));
    printed(query(&[], &server.address("careful", "lca", "edges")));
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_label_outside_the_databases_encoding_is_no_vertex() {
    let server = OwnServer::start();
    for (encoding, known) in [("LATIN1", "é"), ("WIN1251", "ж"), ("EUC_JP", "日")] {
        server.as_superuser(
            "lca",
            &format!("CREATE DATABASE \"{encoding}\" ENCODING '{encoding}' TEMPLATE template0"),
        );
        server.as_superuser(
            encoding,
            &format!("CREATE TABLE e AS SELECT '{known}' AS a, 'x' AS b; GRANT SELECT ON e TO lca"),
        );
        let spec = server.address("lca", encoding, "e");
        assert_refused(lca_with(&[], &["query", "mis", &spec, "x🙂"]), "no vertex");
        let mut found = Vec::new();
        open(&spec).find_all(&[known, "한", "x", "x🙂"], &mut found).unwrap();
        assert_eq!(Vec::from_iter(found.iter().map(Option::is_some)), [true, false, true, false]);
    }
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_type_from_outside_the_search_path_keeps_its_index() {
    let server = OwnServer::start();
    server.as_superuser(
        "lca",
        "CREATE SCHEMA aside; CREATE EXTENSION citext SCHEMA aside; GRANT USAGE ON SCHEMA aside TO lca; \
         CREATE TABLE e (a aside.citext, b aside.citext); \
         INSERT INTO e SELECT 'v' || n, 'w' || n FROM generate_series(1, 20000) n; \
         CREATE INDEX ON e (a); CREATE INDEX ON e (b); ANALYZE e; \
         CREATE VIEW behind AS SELECT * FROM e; \
         CREATE TABLE odd (a aside.citext, b text); \
         CREATE INDEX ON odd (a text_pattern_ops); CREATE INDEX ON odd (b COLLATE \"POSIX\"); \
         GRANT SELECT ON e, behind, odd TO lca",
    );
    let run = |table, label| {
        lca_with(&[], &["query", "mis", &server.address("lca", "lca", table), label])
    };
    // For a view, the warning comes from the planner.
    for table in ["behind", "e"] {
        let output = run(table, "v7");
        assert_eq!(String::from_utf8_lossy(&output.stderr), "");
        assert!(printed(output).starts_with("v7\t"));
    }
    assert_refused(run("e", "V7"), "no vertex");
    // These indexes compare in other ways than their columns do.
    assert_eq!(
        String::from_utf8_lossy(&run("odd", "v7").stderr).matches("CREATE INDEX").count(),
        2
    );
}
