//! Records that share keys, in PostgreSQL and in a store on a server.

use crate::support::*;

/// Identities are small, so that `sync` follows them. 1,200 users have a junk phone number, which is more
/// than a session reads of an ignored key.
const USERS: &str = "DROP TABLE IF EXISTS members, persons, lca_persons_log, lca_persons_state; \
    CREATE TABLE members AS SELECT id, 'm' || id / 2 AS mail, 'n' || id % 2 AS name,
        DATE '2000-01-01' + id % 1000 AS born, CASE WHEN id < 1200 THEN 0 ELSE id / 3 END AS phone
    FROM generate_series(0, 1999) AS id";
const INDEXES: &str = "ALTER TABLE members ADD PRIMARY KEY (id); CREATE INDEX ON members (mail); \
    CREATE INDEX ON members (name, born); CREATE INDEX ON members (phone)";

#[test]
#[ignore = "needs .ci/servers"]
fn users_in_postgresql_have_the_answers_of_their_pairs() {
    let (mut writer, _up) = writer();
    writer.run(USERS);
    let address = format!(
        "{}?table=members&id=id&keys=mail,name+born,phone&max_shared=3",
        setting("POSTGRES")
    );
    let warned = lca_with(&[], &["query", "mis", &address, "7"]);
    let warning = String::from_utf8_lossy(&warned.stderr);
    assert!(
        warning.contains(r#"CREATE INDEX CONCURRENTLY ON "public"."members" ("name", "born");"#),
        "{warning}"
    );
    writer.run(INDEXES);

    let folder = tempfile::tempdir().unwrap();
    let pairs = folder.path().join("pairs.tsv").display().to_string();
    let store = server_file("www/members.lcag");
    lca(&["convert", &address, &pairs]);
    lca(&["convert", &address, &store, "--packed"]);
    let served = format!("{}/members.lcag", setting("HTTP"));
    for algorithm in ["components", "clustering", "matching"] {
        let ask = |graph: &str| lca(&["query", algorithm, graph, "0", "7", "1199", "1200", "1999"]);
        assert_eq!(ask(&address), ask(&pairs), "{algorithm}");
        assert_eq!(ask(&served), ask(&pairs), "{algorithm}");
    }
    let by_age = lca(&["order", &address, "--priority-column", "born", "--descending"]);
    assert_eq!(by_age.lines().next().unwrap().parse::<u64>().unwrap() % 1000, 999);

    let sync = || {
        lca(&["sync", "components", &address, "--into", "persons", "--once", "--format", "json"])
    };
    sync();
    for change in [
        "UPDATE members SET phone = 400 WHERE id = 5",
        "DELETE FROM members WHERE id = 1200",
        "INSERT INTO members VALUES (-1, 'm1', 'n0', '2000-01-01', 0)",
        "UPDATE members SET id = 5000, mail = NULL WHERE id = 1",
    ] {
        writer.run(change);
        assert!(sync().contains(r#""solved":false"#), "{change}");
        let kept = writer.run("SELECT vertex || E'\\t' || answer FROM persons").concat();
        let solved = lca(&["solve", "components", &address]);
        let mut rows =
            [kept.iter().map(String::as_str).collect::<Vec<_>>(), solved.lines().collect()];
        rows.iter_mut().for_each(|rows| rows.sort_unstable());
        assert_eq!(rows[0], rows[1], "{change}");
    }
    lca(&["sync", "components", &address, "--into", "persons", "--uninstall"]);
}
