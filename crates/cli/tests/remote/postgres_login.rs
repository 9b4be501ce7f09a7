//! Where a password comes from, and what each `sslmode` checks.

use std::os::unix::fs::PermissionsExt;

use crate::support::*;

fn query(variables: &[(&str, &str)], spec: &str) -> std::process::Output {
    lca_with(variables, &["query", "mis", spec, "1"])
}

/// A view of one vertex, which is there only if `condition` holds of the session.
fn view(writer: &mut Writer, name: &str, condition: &str) {
    writer.run(&format!(
        "CREATE OR REPLACE VIEW {name} AS SELECT 1 AS a, 1 AS b FROM pg_stat_ssl \
         WHERE pid = pg_backend_pid() AND {condition}"
    ));
}

#[test]
#[ignore = "needs .ci/servers"]
fn passwords_come_from_where_libpq_looks() {
    let ((mut writer, _up), home) = (writer(), tempfile::tempdir().unwrap());
    view(&mut writer, "always", "true");
    let (password, full) = (&setting("PASSWORD"), table("POSTGRES", "always"));
    let port = &full.rsplit_once(':').unwrap().1.split('/').next().unwrap().to_owned();
    let (bare, short) =
        (&lca_graph_io::without_secrets(&full), "postgres://?table=always&source=a&target=b");
    for user in ["lca", "old", "plain"] {
        printed(query(&[], &full.replace("//lca:", &format!("//{user}:"))));
    }
    let variables =
        [("PGHOST", "127.0.0.1"), ("PGPORT", port), ("PGUSER", "lca"), ("PGPASSWORD", password)];
    printed(query(&variables, short));
    printed(query(&[("PGHOST", &server_file("postgres")), variables[1], variables[2]], short));
    assert_refused(query(&[], bare), "the server wants a password");
    assert_refused(
        query(&[], &full.replace(password, "se/cr?et@secret")),
        "password authentication failed",
    );
    assert_refused(query(&[("PGPASSWORD", "secret")], bare), "password authentication failed");

    let (file, at_home) = (home.path().join(".pgpass"), [("HOME", home.path().to_str().unwrap())]);
    std::fs::write(&file, format!("127.0.0.1:1:*:*:secret\n127.0.0.1:{port}:*:lca:\\{password}\n"))
        .unwrap();
    std::fs::set_permissions(&file, PermissionsExt::from_mode(0o644)).unwrap();
    assert_refused(query(&at_home, bare), "chmod 600");
    std::fs::set_permissions(&file, PermissionsExt::from_mode(0o600)).unwrap();
    printed(query(&at_home, bare));
    let service = format!("[other]\nport=1\n[shop]\nhost=127.0.0.1\nport = {port}\nuser=lca\n");
    std::fs::write(home.path().join(".pg_service.conf"), service).unwrap();
    printed(query(&at_home, &format!("{short}&service=shop")));
}

#[test]
#[ignore = "needs .ci/servers"]
fn each_sslmode_checks_what_it_should() {
    let (mut writer, _up) = writer();
    view(&mut writer, "encrypted", "ssl");
    let [authority, stranger] =
        ["authority", "stranger"].map(|it| server_file(&format!("tls/{it}.crt")));
    let spec = |rest: &str| format!("{}&{rest}", table("POSTGRES", "encrypted"));
    let checked = |mode: &str, root: &str| spec(&format!("sslmode={mode}&sslrootcert={root}"));
    let by_name = |spec: String| spec.replacen("127.0.0.1", "localhost", 1);
    for good in [
        spec(""),
        spec("sslmode=require&channel_binding=require"),
        checked("verify-full", &authority),
        by_name(checked("verify-ca", &authority)),
    ] {
        printed(query(&[], &good));
    }
    printed(query(&[("SSL_CERT_FILE", &authority)], &spec("sslrootcert=system")));
    for (bad, cause) in [
        (spec("sslmode=disable"), "no vertex"),
        (spec("sslmode=disable&channel_binding=require"), "does not offer"),
        (spec("sslmode=verify-full"), "UnknownIssuer"),
        (spec("sslmode=verify-ca"), "needs sslrootcert"),
        (checked("verify-full", &stranger), "UnknownIssuer"),
        (checked("require", &stranger), "UnknownIssuer"),
        (by_name(checked("verify-full", &authority)), "not valid for name"),
    ] {
        assert_refused(query(&[], &bad), cause);
    }
    let own = server_file("tls/certified");
    let certified = lca_graph_io::without_secrets(&spec("")).replace("//lca@", "//certified@");
    printed(query(
        &[("PGSSLCERT", &format!("{own}.crt")), ("PGSSLKEY", &format!("{own}.key"))],
        &certified,
    ));

    // PgBouncer's certificate is self-signed.
    view(&mut writer, "pooled", "true");
    let pooled =
        |root| format!("{}&sslmode=verify-full&sslrootcert={root}", table("PGBOUNCER", "pooled"));
    printed(query(&[], &pooled(&stranger)));
    assert_refused(query(&[], &pooled(&authority)), "TLS failed");
}
