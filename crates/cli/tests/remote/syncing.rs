//! `lca sync`, on PostgreSQL.

use std::process::{Command, Stdio};

use crate::kept::{Kept, Sql};
use crate::proxy::{Fate, Proxy};
use crate::support::*;

fn connect() -> Sql {
    let mut writer = Writer::new();
    Box::new(move |sql| writer.run(sql))
}

fn kept<'a>(server: &str, [edges, answers]: [&'a str; 2]) -> Kept<'a> {
    let kept = Kept::new(table(server, edges), [edges, answers], &connect, "BEGIN");
    kept.sql(
        "DROP TABLE IF EXISTS EDGES, ANSWERS, ANSWERS_events, lca_ANSWERS_log, lca_ANSWERS_state, \
         lca_ANSWERS_counters, lca_ANSWERS_wiring; \
         DROP FUNCTION IF EXISTS lca_ANSWERS_note CASCADE; CREATE TABLE EDGES (id int PRIMARY KEY, a int, b int); \
         CREATE INDEX ON EDGES (a, b); CREATE INDEX ON EDGES (b, a)",
    );
    kept
}

#[test]
#[ignore = "needs .ci/servers"]
fn writers_that_commit_out_of_order_and_200_kills_lose_nothing() {
    let _up = writer();
    kept("POSTGRES", ["killed", "killed_partners"]).outlives_writers_and_kills();
}

#[test]
#[ignore = "needs .ci/servers"]
fn nothing_leaves_the_table_stale_even_through_pgbouncer() {
    let _up = writer();
    let schema = "SELECT * FROM (SELECT relname FROM pg_class UNION ALL SELECT proname FROM pg_proc \
                  UNION ALL SELECT tgname FROM pg_trigger) AS names (name) WHERE name ~ 'spoiled' ORDER BY 1";
    let spoilers = [
        "DROP TRIGGER lca_ANSWERS_note ON EDGES; DELETE FROM EDGES WHERE id < 50",
        "ALTER TABLE EDGES DISABLE TRIGGER USER; DELETE FROM EDGES WHERE id < 90; \
         ALTER TABLE EDGES ENABLE ALWAYS TRIGGER lca_ANSWERS_note",
        "ALTER TABLE EDGES ALTER a TYPE int8 USING a + 1",
        "TRUNCATE EDGES; INSERT INTO EDGES VALUES (1, 1, 2)",
        "TRUNCATE ANSWERS",
        "DROP TABLE lca_ANSWERS_log; DELETE FROM EDGES WHERE id = 2",
    ];
    kept("PGBOUNCER", ["spoiled", "spoiled_partners"]).guards_its_table(schema, &spoilers);
}

#[test]
#[ignore = "needs .ci/servers"]
fn an_entry_that_commits_after_a_later_one_is_not_skipped() {
    let (mut slow, _up) = writer();
    let kept = kept("POSTGRES", ["late", "late_partners"]);
    kept.fill();
    kept.catch_up();
    slow.run("BEGIN; INSERT INTO late VALUES (700, 1000, 1001)");
    kept.sql("INSERT INTO late VALUES (701, 1002, 1003)");
    assert!(!kept.catch_up());
    slow.run("COMMIT");
    assert!(!kept.is_current() && !kept.catch_up());
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_writer_needs_no_right_on_the_log() {
    let _up = writer();
    let kept = kept("POSTGRES", ["granted", "granted_partners"]);
    kept.catch_up();
    kept.sql("GRANT INSERT ON EDGES TO reader");
    let stranger = setting("POSTGRES").replace("//lca:", "//reader:");
    let insert = Command::new("psql")
        .args(["-qX", &stranger, "-c", "INSERT INTO granted VALUES (1, 1, 2)"])
        .status();
    assert!(insert.unwrap().success() && !kept.catch_up());
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_full_disk_is_an_error_and_loses_nothing() {
    let (mut writer, _up) = writer();
    let kept = kept("POSTGRES", ["filled", "filled_partners"]);
    kept.catch_up();
    writer.run(
        "CREATE OR REPLACE FUNCTION no_space() RETURNS trigger LANGUAGE plpgsql AS \
         $$BEGIN RAISE disk_full USING MESSAGE = 'No space left on device';END$$; \
         CREATE TRIGGER no_space AFTER INSERT ON filled_partners EXECUTE FUNCTION no_space(); \
         INSERT INTO filled VALUES (1, 1, 2)",
    );
    assert!(kept.refusal(&[]).contains("No space left"));
    writer.run("DROP TRIGGER no_space ON filled_partners");
    assert!(!kept.catch_up());
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_restart_is_outlived_and_told() {
    let _alone = POSTGRES_IS_UP.write().unwrap();
    let kept = kept("POSTGRES", ["outlived", "outlived_partners"]);
    kept.catch_up();
    let mut sync = kept.command(&[]).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    kept.fill();
    kept.await_current();
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../../.ci/servers");
    assert!(
        Command::new(script)
            .args(["restart-postgres", &setting("SERVERS")])
            .status()
            .unwrap()
            .success()
    );
    kept.sql("DELETE FROM EDGES WHERE id < 20");
    kept.await_current();
    sync.kill().unwrap();
    let said = String::from_utf8(sync.wait_with_output().unwrap().stderr).unwrap();
    assert!(said.contains("the table is behind") && !said.contains(&setting("PASSWORD")), "{said}");
}

#[test]
#[ignore = "needs .ci/servers"]
fn ids_outlive_writers_and_200_kills() {
    let _up = writer();
    let kept = kept("POSTGRES", ["numbered", "numbered_clusters"]);
    kept.with_ids("components").outlives_writers_and_kills();
}

#[test]
#[ignore = "needs .ci/servers"]
fn ids_last_and_events_tell_what_became_of_them() {
    let _up = writer();
    kept("PGBOUNCER", ["told", "told_clusters"]).keeps_ids();
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_record_with_no_pair_has_a_row() {
    let _up = writer();
    kept("POSTGRES", ["recorded", "recorded_clusters"]).follows_a_table_of_records();
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_table_of_corrections_is_watched() {
    let _up = writer();
    kept("POSTGRES", ["corrected", "corrected_clusters"]).follows_a_table_of_corrections();
}

#[test]
#[ignore = "needs .ci/servers"]
fn the_message_about_a_null_score_finds_its_row() {
    let _up = writer();
    kept("POSTGRES", ["unscored", "unscored_clusters"]).says_how_to_find_a_null_score();
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_poolers_outage_is_outlived_at_each_step_of_a_batch() {
    /// PgBouncer's `ErrorResponse` when it cannot reach the database.
    const OUTAGE: &str = "E\0\0\0\x27SFATAL\0C08P01\0Mquery_wait_timeout\0\0";
    let _up = writer();
    let direct = kept("POSTGRES", ["pooled_edges", "pooled_partners"]);
    direct.catch_up();
    for (id, step) in (0..).step_by(2).zip(["READ ONLY", "old_values", "READ WRITE", "COMMIT"]) {
        let proxy = Proxy::before(&setting("POSTGRES"), std::time::Duration::ZERO);
        let (failures, failed) = std::sync::mpsc::channel();
        let mut has_failed = false;
        proxy.judge(move |request| {
            if has_failed || !request.contains(step) {
                return Fate::Pass;
            }
            has_failed = true;
            failures.send(()).unwrap();
            Fate::Answer(OUTAGE)
        });
        direct.sql(&format!("INSERT INTO EDGES VALUES ({id}, {id}, {id} + 1)"));
        let address = format!("{}&sslmode=disable", proxy.divert(&direct.address));
        assert!(!Kept { address, ..direct }.catch_up());
        assert!(failed.try_recv().is_ok(), "no request had {step}");
    }
}

#[test]
#[ignore = "needs .ci/servers"]
fn ids_last_on_a_table_of_keys() {
    let _up = writer();
    kept("POSTGRES", ["keyed_users", "keyed_people"]).keeps_ids_on_a_table_of_keys();
}
