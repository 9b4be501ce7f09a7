//! `lca sync` beside a real application on PostgreSQL: migrations, rights, replication and upgrades.
//! Each test has databases of its own.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use lca_net::Deadline;
use lca_net::postgres::{Address, Connection, Statement};

use crate::kept::{Kept, Sql};
use crate::support::*;

const EDGES: &str = "CREATE TABLE e (id int PRIMARY KEY, a int, b int); \
                     CREATE INDEX i ON e (a, b); CREATE INDEX j ON e (b, a)";
const TEXT_EDGES: &str = "CREATE TABLE e (id int PRIMARY KEY, a text, b text); \
                          CREATE INDEX i ON e (a, b); CREATE INDEX j ON e (b, a)";
/// As on Supabase, where `anon` stands for everyone on the internet.
const OPEN_BY_DEFAULT: &str = "ALTER DEFAULT PRIVILEGES GRANT ALL ON TABLES TO reader; \
                               ALTER DEFAULT PRIVILEGES GRANT ALL ON FUNCTIONS TO reader";

/// A new database that the role `lca` owns.
struct Database {
    name: &'static str,
    connect: Box<dyn Fn() -> Sql + Sync>,
}

impl Database {
    fn new(name: &'static str) -> Self {
        as_superuser("postgres", &format!("DROP DATABASE IF EXISTS {name} WITH (FORCE)"));
        as_superuser("postgres", &format!("CREATE DATABASE {name} OWNER lca"));
        Self { name, connect: Box::new(move || session(&address(name))) }
    }

    fn kept(&self) -> Kept<'_> {
        let address = format!("{}?table=e&source=a&target=b", address(self.name));
        Kept::new(address, ["e", "partners"], &*self.connect, "BEGIN")
    }

    fn restore(&self, dump: &str) {
        psql(&address(self.name), dump).unwrap();
    }

    fn schema(&self) -> String {
        printed(Command::new("pg_dump").args(["-s", &address(self.name)]).output().unwrap())
    }

    /// The schema, without what differs between two installations.
    fn layout(&self) -> String {
        let schema = self.schema();
        let lines = Vec::from_iter(schema.lines().filter(|line| !line.starts_with('\\')));
        let text = lines.join("\n");
        Vec::from_iter(text.split("::oid").map(|part| part.trim_end_matches(char::is_numeric)))
            .concat()
    }

    /// What the role `reader` gets.
    fn as_reader(&self, sql: &str) -> Result<String, String> {
        psql(&address(self.name).replace("//lca:", "//reader:"), sql)
    }
}

fn address(database: &str) -> String {
    format!("{}/{database}", setting("POSTGRES").rsplit_once('/').unwrap().0)
}

fn patience() -> Deadline {
    Deadline::after(Duration::from_secs(60))
}

fn session(address: &str) -> Sql {
    let mut connection =
        Connection::open(&Address::parse(address, &[]).unwrap(), patience()).unwrap();
    Box::new(move |sql| {
        let statements: Vec<_> = sql.split("; ").map(Statement::from).collect();
        connection.collect(&statements, patience()).unwrap().concat()
    })
}

/// Runs a script, and gives what it printed or its error.
fn psql(address: &str, script: &str) -> Result<String, String> {
    let mut psql = Command::new("psql");
    psql.args(["-qXAt", "-v", "ON_ERROR_STOP=1", address]);
    let mut psql =
        psql.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    psql.stdin.take().unwrap().write_all(script.as_bytes()).unwrap();
    let output = psql.wait_with_output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().to_owned();
    if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) }
}

/// The test server's own socket, where its superuser needs no password.
fn socket(database: &str) -> String {
    let server = setting("POSTGRES");
    let port = server.rsplit_once(':').unwrap().1.split('/').next().unwrap();
    format!("host={} port={port} user=postgres dbname={database}", server_file("postgres"))
}

#[track_caller]
fn as_superuser(database: &str, script: &str) -> String {
    psql(&socket(database), script).unwrap()
}

#[track_caller]
fn await_that(what: &str, mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(60), "it never happened that {what}");
        sleep(Duration::from_millis(50));
    }
}

/// A `sync` that runs until this is dropped.
struct Running(Child);

impl Running {
    fn start(kept: &Kept) -> Self {
        Self(kept.command(&[]).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap())
    }

    fn first_message(&mut self) -> String {
        BufReader::new(self.0.stderr.as_mut().unwrap()).lines().next().unwrap().unwrap()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_writer_from_before_a_change_of_type_is_still_followed() {
    let _up = writer();
    let changes = [
        ("a int, b int, w real", "a TYPE bigint"),
        ("a int, b int, w real", "w TYPE double precision"),
        ("a varchar(9), b char(9), w numeric", "a TYPE text"),
    ];
    for (columns, change) in changes {
        let database = Database::new("retyped");
        let mut kept = database.kept();
        kept.address += "&weight=w";
        kept.sql(&format!("CREATE TABLE e ({columns})"));
        kept.catch_up();
        let mut application = (kept.connect)();
        application("INSERT INTO e VALUES (1, 2, 0.1)");
        kept.sql(&format!("ALTER TABLE e ALTER {change}"));
        application("INSERT INTO e VALUES (3, 4, 0.1)");
        assert!(kept.catch_up());
        application("INSERT INTO e VALUES (5, 6, 0.1); DELETE FROM e WHERE a = '1'");
        assert!(!kept.catch_up());
    }
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_running_sync_learns_of_a_new_type() {
    let _up = writer();
    let database = Database::new("widened");
    let kept = database.kept();
    kept.sql(EDGES);
    kept.catch_up();
    let _sync = Running::start(&kept);
    for change in [
        "INSERT INTO e VALUES (1, 1, 2)",
        "ALTER TABLE e ALTER a TYPE text; INSERT INTO e VALUES (2, 'ann', 3)",
        "INSERT INTO e VALUES (3, 'bob', NULL)",
    ] {
        kept.sql(change);
        kept.await_current();
    }
}

#[test]
#[ignore = "needs .ci/servers"]
fn no_renaming_or_dropping_makes_a_writer_fail_or_hides_a_change() {
    let _up = writer();
    let database = Database::new("renamed");
    let kept = database.kept();
    kept.sql(EDGES);
    kept.catch_up();
    let mut application = (kept.connect)();
    let pairs = [
        ("ALTER SCHEMA public RENAME TO live", "ALTER SCHEMA live RENAME TO public"),
        ("ALTER TABLE lca_partners_log RENAME TO x", "ALTER TABLE x RENAME TO lca_partners_log"),
        ("ALTER TABLE e RENAME b TO c", "ALTER TABLE e RENAME c TO b"),
        ("REVOKE ALL ON lca_partners_log FROM lca", "GRANT ALL ON lca_partners_log TO lca"),
        ("DROP TABLE lca_partners_log, lca_partners_state", "SELECT"),
    ];
    application("SET search_path = live, public");
    for (id, (change, undo)) in (0..).step_by(10).zip(pairs) {
        application(&format!("INSERT INTO e VALUES ({id}, {id}, {id} + 1)"));
        assert!(!kept.catch_up());
        kept.sql(change);
        application(&format!("INSERT INTO e VALUES ({id} + 2, {id} + 2, {id} + 3)"));
        kept.sql(undo);
        assert!(kept.catch_up(), "{change}");
    }
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_schema_that_goes_live_does_not_write_to_the_next_one() {
    let _up = writer();
    let database = Database::new("promoted");
    let in_schema = |schema: &str, answers| {
        let mut kept = database.kept();
        kept.address = kept.address.replace("table=", &format!("table={schema}."));
        kept.answers = answers;
        kept
    };
    let staging = in_schema("staging", "staging.partners");
    let live = in_schema("live", "live.partners");
    let create = format!("CREATE SCHEMA staging; SET search_path = staging; {EDGES}");
    staging.sql(&create);
    staging.catch_up();
    staging.sql("ALTER SCHEMA staging RENAME TO live; INSERT INTO live.e VALUES (1, 1, 2)");
    staging.sql(&create);
    staging.catch_up();
    live.sql("INSERT INTO live.e VALUES (2, 3, 4)");
    assert_eq!(staging.sql("SELECT count(*) FROM staging.lca_partners_log"), [["0"]]);
    live.catch_up();
    live.sql("INSERT INTO live.e VALUES (3, 5, 6)");
    assert!(!live.catch_up());
}

/// The tables and functions of `sync` on which `reader` has any right.
fn open_to_reader(kept: &Kept) -> Vec<String> {
    let query = "SELECT relname FROM pg_class WHERE relname ~ 'partners' AND relkind = 'r' \
                 AND has_table_privilege('reader', oid, 'SELECT, INSERT, UPDATE, DELETE, TRUNCATE, TRIGGER') \
                 UNION SELECT proname FROM pg_proc WHERE proname ~ 'partners' \
                 AND has_function_privilege('reader', oid, 'EXECUTE') ORDER BY 1";
    kept.sql(query).concat()
}

#[test]
#[ignore = "needs .ci/servers"]
fn rows_that_row_security_hides_stay_hidden() {
    let _up = writer();
    let database = Database::new("secured");
    let kept = database.kept();
    kept.sql(&format!("{OPEN_BY_DEFAULT}; {EDGES}; ALTER TABLE e ENABLE ROW LEVEL SECURITY"));
    kept.sql("INSERT INTO e VALUES (1, 1, 2)");
    kept.catch_up();
    assert_eq!(open_to_reader(&kept), [""; 0]);
    let kept = kept.with_ids("components");
    assert!(kept.run(&["--once", "--rebuild"]).status.success());
    assert_eq!(open_to_reader(&kept), [""; 0]);

    kept.sql("GRANT ALL ON ALL TABLES IN SCHEMA public TO reader; INSERT INTO e VALUES (2, 3, 4)");
    for table in ["partners", "partners_events", "lca_partners_log", "lca_partners_state"] {
        assert_eq!(database.as_reader(&format!("SELECT * FROM {table}")).unwrap(), "");
    }
    kept.catch_up();
    assert_eq!(open_to_reader(&kept), ["partners", "partners_events"]);
}

#[test]
#[ignore = "needs .ci/servers"]
fn the_answers_start_readable_only_for_readers_of_the_edges() {
    let _up = writer();
    for (grant, may_read) in [("SELECT", true), ("SELECT (id), INSERT", false)] {
        let database = Database::new("shared");
        let kept = database.kept();
        kept.sql(&format!("{EDGES}; GRANT {grant} ON e TO reader; {OPEN_BY_DEFAULT}"));
        kept.catch_up();
        assert_eq!(database.as_reader("SELECT * FROM partners").is_ok(), may_read);
        assert!(database.as_reader("DELETE FROM partners").is_err());
        assert_eq!(open_to_reader(&kept).len(), usize::from(may_read));
    }
}

/// Replicates all tables from one database to another, until it is dropped.
struct Replication<'a> {
    publisher: &'a Database,
    subscriber: &'a Database,
}

impl<'a> Replication<'a> {
    fn start(publisher: &'a Database, subscriber: &'a Database) -> Self {
        let slot = subscriber.name;
        subscriber.restore(&publisher.schema());
        // Within one server, a subscription would wait for itself if it made its own slot.
        as_superuser(
            publisher.name,
            &format!(
                "CREATE PUBLICATION everything FOR ALL TABLES;
                 SELECT pg_create_logical_replication_slot('{slot}', 'pgoutput');"
            ),
        );
        as_superuser(
            subscriber.name,
            &format!(
                "CREATE SUBSCRIPTION {slot} CONNECTION '{}' PUBLICATION everything \
                 WITH (create_slot = false)",
                socket(publisher.name)
            ),
        );
        let copying = "SELECT count(*) FROM pg_subscription_rel WHERE srsubstate <> 'r'";
        await_that("the tables were copied", || as_superuser(subscriber.name, copying) == "0");
        Self { publisher, subscriber }
    }

    #[track_caller]
    fn await_same(&self, table: &str) {
        let query = format!("SELECT * FROM {table} ORDER BY 1");
        let expected = self.publisher.kept().sql(&query);
        await_that("the subscriber caught up", || self.subscriber.kept().sql(&query) == expected);
    }
}

impl Drop for Replication<'_> {
    fn drop(&mut self) {
        let name = self.subscriber.name;
        let _ = psql(&socket(name), &format!("DROP SUBSCRIPTION {name}"));
    }
}

#[test]
#[ignore = "needs .ci/servers"]
fn replication_of_all_tables_goes_on() {
    let _up = writer();
    let [publisher, subscriber] = ["published", "subscribed"].map(Database::new);
    let kept = publisher.kept();
    kept.sql(EDGES);
    kept.catch_up();
    let replication = Replication::start(&publisher, &subscriber);
    kept.sql("INSERT INTO e VALUES (1, 1, 2), (2, 2, 3)");
    replication.await_same("e");
    kept.catch_up();
    replication.await_same("partners");
    assert_eq!(subscriber.kept().sql("SELECT count(*) FROM lca_partners_log"), [["0"]]);

    // The subscriber can keep answers of its own, but not those that it is sent.
    let mut own = subscriber.kept();
    assert!(own.refusal(&["--once"]).contains("filled by logical replication"));
    assert!(own.run(&["--uninstall"]).status.success());
    own.answers = "local";
    own.catch_up();
    kept.sql("DELETE FROM e WHERE id = 1");
    kept.catch_up();
    replication.await_same("partners");
    assert!(!own.catch_up());
}

#[test]
#[ignore = "needs .ci/servers"]
fn tables_that_would_stop_a_subscriber_are_refused_with_the_remedy() {
    let _up = writer();
    let [publisher, subscriber] = ["published_first", "subscribed_first"].map(Database::new);
    let mut kept = publisher.kept();
    kept.algorithm = "components";
    kept.sql(EDGES);
    let replication = Replication::start(&publisher, &subscriber);
    for (id, flags) in [(1, &["--once"][..]), (2, &["--once", "--ids"])] {
        let refusal = kept.refusal(flags);
        let (_, statements) = refusal.split_once("start again:").expect(&refusal);
        subscriber.restore(statements);
        publisher.restore(statements);
        assert!(kept.run(flags).status.success());
        kept.sql(&format!("INSERT INTO e VALUES ({id}, {id}, 7)"));
        kept.catch_up();
        kept.sql(&format!("INSERT INTO e VALUES ({id} + 10, 8, 9)"));
        replication.await_same("e");
    }
}

#[test]
#[ignore = "needs .ci/servers"]
fn installing_beside_an_open_transaction_holds_up_no_writer() {
    let _up = writer();
    let database = Database::new("busy");
    let kept = database.kept();
    kept.sql(EDGES);
    let mut slow = (kept.connect)();
    slow("BEGIN; INSERT INTO e VALUES (1, 1, 2)");
    let mut sync = Running::start(&kept);
    let message = sync.first_message();
    // With NOWAIT this fails if anyone else is so much as queueing for a lock that is in its way.
    for _ in 0..100 {
        kept.sql("BEGIN; LOCK TABLE e IN ROW EXCLUSIVE MODE NOWAIT; COMMIT");
        sleep(Duration::from_millis(5));
    }
    assert!(message.contains("has a transaction open on e"), "{message}");
    slow("COMMIT");
    await_that("it was installed", || kept.sql("SELECT to_regclass('partners')") != [[""]]);
    kept.await_current();
}

/// The dump is what version 1 of the log, the state and the triggers left, with a change waiting.
#[test]
#[ignore = "needs .ci/servers"]
fn an_installation_of_version_1_is_upgraded_and_loses_nothing() {
    let _up = writer();
    let [upgraded, fresh] = ["upgraded", "not_upgraded"].map(Database::new);
    fresh.kept().sql(TEXT_EDGES);
    fresh.kept().catch_up();
    upgraded.restore(include_str!("sync-v1.sql"));
    let kept = upgraded.kept();
    let mut application = (kept.connect)();
    application("INSERT INTO e VALUES (3, 'ed', 'flo')");
    assert_eq!(kept.run(&["--once"]).stdout, b"6 written, 0 removed, by a full run\n");
    assert!(kept.is_current());
    assert_eq!(kept.sql("SELECT version FROM lca_partners_state"), [["2"]]);
    assert_eq!(upgraded.layout(), fresh.layout());
    application("DELETE FROM e WHERE id = 1");
    assert!(!kept.catch_up());
}

#[test]
#[ignore = "needs .ci/servers"]
fn the_upgrade_closes_what_version_1_left_open_but_not_what_was_granted_by_hand() {
    let _up = writer();
    let database = Database::new("closed_late");
    let kept = database.kept();
    kept.sql(OPEN_BY_DEFAULT);
    database.restore(include_str!("sync-v1.sql"));
    kept.sql("ALTER TABLE e ENABLE ROW LEVEL SECURITY; GRANT SELECT ON partners TO plain");
    assert_eq!(open_to_reader(&kept).len(), 4);
    kept.catch_up();
    assert_eq!(open_to_reader(&kept), [""; 0]);
    let rights =
        kept.sql("SELECT relacl FROM pg_class WHERE relname = 'partners'").concat().concat();
    assert!(rights.contains("plain=r/"), "{rights}");
}

#[test]
#[ignore = "needs .ci/servers"]
fn the_layout_of_version_2_is_pinned_and_goes_on() {
    let _up = writer();
    let [pinned, fresh] = ["pinned", "not_pinned"].map(Database::new);
    pinned.restore(include_str!("sync-v2.sql"));
    fresh.kept().sql(TEXT_EDGES);
    fresh.kept().with_ids("components").catch_up();
    assert_eq!(fresh.layout(), pinned.layout());
    pinned.kept().with_ids("components").goes_on_from_version_2();
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_crash_that_empties_the_log_leads_to_a_full_run() {
    let _alone = POSTGRES_IS_UP.write().unwrap();
    let database = Database::new("crashed");
    let kept = database.kept();
    kept.sql(EDGES);
    kept.catch_up();
    kept.sql("INSERT INTO e VALUES (1, 1, 2)");
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../../.ci/servers");
    let crash = Command::new(script).args(["crash-postgres", &setting("SERVERS")]).status();
    assert!(crash.unwrap().success());
    assert_eq!(kept.sql("SELECT count(*) FROM lca_partners_log"), [["0"]]);
    assert!(kept.catch_up());
}
