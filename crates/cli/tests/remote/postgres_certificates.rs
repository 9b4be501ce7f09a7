//! Certificates as people really make them, and lists of those that have been revoked.

use std::process::Output;

use crate::own_server::OwnServer;
use crate::support::*;

/// Shell functions around `openssl`. With no file of extensions, `issue` makes version 1.
const TOOLS: &str = r#"
    request() { openssl req -new -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes \
        -keyout "$1.key" -out "$1.csr" -subj "/CN=$2"; }
    authority() { openssl req -x509 -newkey rsa:2048 -nodes -keyout "$1.key" -out "$1.crt" -subj "/CN=$2"; }
    issue() { name=$1 issuer=$3; request "$1" "$2"; shift 3
        openssl x509 -req -in "$name.csr" -CA "$issuer.crt" -CAkey "$issuer.key" -CAcreateserial \
            -out "$name.crt" "$@"; }
    as() { issuer=$1; shift; touch "$issuer.index"
        printf '[ca]\ndefault_ca=it\n[it]\ndatabase=%s.index\ndefault_md=sha256\ndefault_crl_days=9\n' \
            "$issuer" >ca.conf
        openssl ca -config ca.conf -cert "$issuer.crt" -keyfile "$issuer.key" "$@"; }
    echo 'basicConstraints=critical,CA:TRUE' >is-authority
    echo 'subjectAltName=IP:127.0.0.1' >is-server
"#;

fn openssl(server: &OwnServer, commands: &str) {
    server.shell(&format!("{TOOLS}{commands}"));
}

/// Succeeds only if the session is encrypted.
fn query(server: &OwnServer, variables: &[(&str, &str)], settings: &str) -> Output {
    let spec = format!("{}&{settings}", server.address("lca", "lca", "edges"));
    lca_with(variables, &["query", "mis", &spec, "1"])
}

fn checked(server: &OwnServer, mode: &str, root: &str) -> Output {
    query(server, &[], &format!("sslmode={mode}&sslrootcert={}", server.file(root)))
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_certificate_of_version_1_is_checked_like_any_other() {
    let server = OwnServer::start();
    openssl(
        &server,
        "authority root root; authority impostor root
         issue middle middle root -extfile is-authority
         issue direct 127.0.0.1 root
         issue chained elsewhere middle
         issue forged 127.0.0.1 direct
         issue expired 127.0.0.1 root -days -1",
    );
    server.present("direct", &[]);
    for settings in
        ["", "sslmode=require&channel_binding=require", "ssl_max_protocol_version=TLSv1.2"]
    {
        printed(query(&server, &[], settings));
    }
    printed(checked(&server, "verify-full", "root.crt"));
    assert_refused(checked(&server, "verify-ca", "impostor.crt"), "UnknownIssuer");

    server.present("chained", &["middle"]);
    printed(checked(&server, "verify-ca", "root.crt"));
    assert_refused(checked(&server, "verify-full", "root.crt"), "NotValidForName");
    // A server's certificate is no authority.
    server.present("forged", &["direct"]);
    assert_refused(checked(&server, "verify-ca", "root.crt"), "UnknownIssuer");
    server.present("expired", &[]);
    assert_refused(checked(&server, "verify-ca", "root.crt"), "Expired");

    openssl(&server, "cp servers/tls/authority.* .; issue client certified authority");
    let own = format!("sslcert={}&sslkey={}", server.file("client.crt"), server.file("client.key"));
    let spec = format!("{}&{own}&sslcertmode=require", server.address("certified", "lca", "edges"));
    lca(&["query", "mis", &spec, "1"]);
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_failed_handshake_never_leads_to_plain_text() {
    let (mut writer, _up) = writer();
    writer.run("CREATE OR REPLACE VIEW unencrypted AS SELECT 1 AS a, 2 AS b");
    let spec = table("POSTGRES", "unencrypted");
    let stranger = server_file("tls/stranger.crt");
    let output = lca_with(&[("PGSSLROOTCERT", &stranger)], &["query", "mis", &spec, "1"]);
    assert_refused(output, "sslmode=disable connects without encryption");
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_revoked_certificate_is_refused_wherever_the_list_is() {
    let server = OwnServer::start();
    openssl(
        &server,
        "authority root root; authority impostor root
         issue middle middle root -extfile is-authority
         issue leaf db middle -extfile is-server
         as root -gencrl >root-clean; as middle -gencrl >middle-clean; as impostor -gencrl >false
         as middle -gencrl -crl_lastupdate 20200101000000Z -crl_nextupdate 20200102000000Z >stale
         as middle -revoke leaf.crt; as middle -gencrl >middle-revoking
         as root -revoke middle.crt; as root -gencrl >root-revoking
         cat root-clean middle-clean >clean.crl
         cat root-clean middle-revoking >leaf.crl
         cat root-revoking middle-clean >middle.crl
         cat false middle-clean >false.crl
         cat root-clean stale >stale.crl
         cat root.crt middle.crt >both.crt
         mkdir lists .postgresql; cp root-clean lists/a.r0; cp middle-revoking lists/b.r0
         cp root.crt .postgresql/root.crt; cp leaf.crl .postgresql/root.crl",
    );
    server.present("leaf", &["middle"]);
    let with_list = |root: &str, list: &str| {
        let variables = [("PGSSLROOTCERT", &*server.file(root)), ("PGSSLCRL", &server.file(list))];
        query(&server, &variables, "sslmode=verify-full")
    };
    assert_refused(with_list("root.crt", "leaf.crl"), "Revoked");
    printed(with_list("root.crt", "clean.crl"));
    assert_refused(with_list("root.crt", "middle.crl"), "Revoked");
    assert_refused(with_list("both.crt", "middle.crl"), "Revoked");
    assert_refused(with_list("root.crt", "false.crl"), "UnknownRevocationStatus");
    assert_refused(with_list("root.crt", "stale.crl"), "ExpiredRevocationList");
    assert_refused(with_list("root.crt", "absent.crl"), "cannot be used");

    assert_refused(query(&server, &[("HOME", &server.file(""))], ""), "Revoked");
    let in_folder =
        format!("sslrootcert={}&sslcrldir={}", server.file("root.crt"), server.file("lists"));
    assert_refused(query(&server, &[], &in_folder), "Revoked");
    assert_refused(
        query(&server, &[("PGSSLCRL", &server.file("leaf.crl"))], ""),
        "without sslrootcert",
    );
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_login_is_bound_by_the_hash_of_the_certificates_own_signature() {
    let server = OwnServer::start();
    // The decoy is signed with SHA-256, and holds the identifier of RSA with SHA-384 in an extension.
    openssl(
        &server,
        "authority root root
         echo '1.2.3.4=ASN1:OID:1.2.840.113549.1.1.12' >is-decoy
         issue decoy db root -extfile is-decoy
         issue long db root -extfile is-server -sha512
         issue pss db root -extfile is-server -sha384 -sigopt rsa_padding_mode:pss",
    );
    for name in ["decoy", "long", "pss"] {
        server.present(name, &[]);
        printed(query(&server, &[], "sslmode=require&channel_binding=require"));
    }
}
