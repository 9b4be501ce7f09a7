//! `lca sync`, on SQLite.

use std::process::Stdio;

use rusqlite::Connection;
use rusqlite::types::ValueRef;

use crate::Folder;
use crate::kept::{Kept, Sql};

fn session(folder: &Folder) -> Sql {
    let db = Connection::open(folder.path("g.db")).unwrap();
    db.busy_timeout(std::time::Duration::from_secs(60)).unwrap();
    let cell = |value: ValueRef| match value {
        ValueRef::Integer(number) => number.to_string(),
        other => other.as_str().unwrap_or_default().to_owned(),
    };
    Box::new(move |sql| {
        let rows = |sql| {
            let mut statement = db.prepare(sql).unwrap();
            let width = statement.column_count();
            let rows = statement
                .query_map([], |row| (0..width).map(|at| row.get_ref(at).map(cell)).collect());
            rows.unwrap().map(Result::unwrap).collect::<Vec<_>>()
        };
        sql.split("; ").flat_map(rows).collect()
    })
}

/// Runs `test` on a database with nothing in it. The edges are to be in `e`.
fn with_database(test: impl FnOnce(Kept, &Folder)) {
    let folder = Folder::with(&[]);
    let address = format!("sqlite:{}?table=e&source=a&target=b", folder.path("g.db").display());
    let connect = || session(&folder);
    let kept = Kept::new(address, ["e", "partners"], &connect, "BEGIN IMMEDIATE");
    kept.sql("PRAGMA journal_mode = WAL");
    test(kept, &folder);
}

fn with_table(test: impl FnOnce(Kept, &Folder)) {
    with_database(|kept, folder| {
        kept.sql(
            "CREATE TABLE e (id INTEGER PRIMARY KEY, a, b); \
             CREATE INDEX i ON e (a, b); CREATE INDEX j ON e (b, a)",
        );
        test(kept, folder);
    });
}

fn restore(folder: &Folder, dump: &str) {
    Connection::open(folder.path("g.db")).unwrap().execute_batch(dump).unwrap();
}

/// A statement that adds this many edges with no end in common, from the id 1000 on.
fn lone_edges(count: u32) -> String {
    format!(
        "WITH RECURSIVE n (i) AS (SELECT 1000 UNION ALL SELECT i + 1 FROM n LIMIT {count}) \
         INSERT INTO e (id, a, b) SELECT i, 2 * i, 2 * i + 1 FROM n"
    )
}

const SCHEMA: &str = "SELECT name, sql FROM sqlite_schema ORDER BY name";

#[test]
fn writers_and_200_kills_lose_nothing() {
    with_table(|kept, _| kept.outlives_writers_and_kills());
}

#[test]
fn nothing_leaves_the_table_stale() {
    let spoilers = [
        "BEGIN IMMEDIATE; DROP TRIGGER lca_partners_delete; DELETE FROM e WHERE id < 50; COMMIT",
        "REPLACE INTO e VALUES (60, 'new', 'pair')",
        "DELETE FROM e WHERE id > 100",
    ];
    with_table(|kept, _| kept.guards_its_table(SCHEMA, &spoilers));
}

#[test]
fn a_row_that_replace_pushes_out_is_followed() {
    with_table(|kept, _| {
        kept.sql(
            "CREATE UNIQUE INDEX one_each ON e (lower(a)); INSERT INTO e VALUES (1, 'ann', 'bob')",
        );
        assert!(kept.catch_up());
        kept.sql("REPLACE INTO e VALUES (2, 'ANN', 'cy'); INSERT OR IGNORE INTO e VALUES (3, 'Ann', 'di')");
        assert!(!kept.catch_up());
        assert_eq!(kept.sql("SELECT * FROM partners"), [["ANN", "cy"], ["cy", "ANN"]]);
    });
}

#[cfg(unix)]
#[test]
fn a_full_disk_is_an_error_and_loses_nothing() {
    use std::process::Command;

    use crate::text;

    with_table(|kept, _| {
        kept.fill();
        kept.catch_up();
        let before = kept.sql("SELECT * FROM partners");
        kept.sql(
            "WITH RECURSIVE n (i) AS (SELECT 1000 UNION ALL SELECT i + 1 FROM n WHERE i < 30000) \
             INSERT INTO e SELECT i, i, i + 1 FROM n",
        );
        let (sync, mut limited) = (kept.command(&["--once"]), Command::new("sh"));
        limited.args(["-c", "trap '' XFSZ; ulimit -f 200; exec \"$@\"", "sh"]);
        let output = limited.arg(sync.get_program()).args(sync.get_args()).output().unwrap();
        assert!(
            output.status.code() == Some(2) && text(&output.stderr).contains("disk"),
            "{output:?}"
        );
        assert_eq!(kept.sql("SELECT * FROM partners"), before);
        kept.catch_up();
    });
}

#[test]
fn what_cannot_be_followed_is_refused() {
    with_table(|kept, folder| {
        kept.sql("CREATE VIEW v AS SELECT * FROM e; INSERT INTO e VALUES (1, 1, 2)");
        insta::assert_snapshot!(folder.transcript(&[
            "sync mis gen:path:n=4 --into t --once",
            "sync mis sqlite:g.db?table=v&source=a&target=b --into t --once",
            "sync mis sqlite:g.db?table=e&source=a&target=b --into e --once",
            "sync mis sqlite:g.db?table=e&source=a&target=b --into t --uninstall",
            "sync edge-coloring sqlite:g.db?table=e&source=a&target=b --into a\"b --once --format json",
        ]));
        assert_eq!(kept.sql("SELECT * FROM \"a\"\"b\""), [["1", "2", "0"]]);
    });
}

/// Each of these has the columns `a`, `b` and `k`, and its own way for one row to push out another.
const TABLES_WITH_KEYS: [&str; 9] = [
    "CREATE TABLE e (a, b, k int NOT NULL DEFAULT 1 UNIQUE)",
    "CREATE TABLE e (a, b, k, u AS ('batch:' || k) UNIQUE)",
    "CREATE TABLE e (a int, b int, k, PRIMARY KEY (a, b) ON CONFLICT REPLACE, UNIQUE (k))",
    "CREATE TABLE e (a, b, k INTEGER PRIMARY KEY, UNIQUE (b COLLATE NOCASE))",
    "CREATE TABLE e (a, b, k); CREATE UNIQUE INDEX u ON e (k) WHERE a > 5",
    "CREATE TABLE e (a, b, k, rowid); CREATE UNIQUE INDEX u ON e (k % 7 DESC)",
    "CREATE TABLE e (a text NOT NULL DEFAULT 'v0', b int, k real UNIQUE, \
     PRIMARY KEY (a COLLATE NOCASE DESC)) WITHOUT ROWID",
    "CREATE TABLE e (a NOT NULL DEFAULT 0, b NOT NULL DEFAULT 0, k, PRIMARY KEY (b, a)) WITHOUT ROWID",
    "CREATE TABLE e (a, b, k UNIQUE); \
     CREATE TRIGGER tidy AFTER INSERT ON e BEGIN DELETE FROM e WHERE a = NEW.b;SELECT RAISE(IGNORE);END",
];

#[test]
fn every_kind_of_replace_is_followed_with_no_full_run() {
    for (seed, table) in (0..).zip(TABLES_WITH_KEYS) {
        let mut draw = crate::kept::draws(seed);
        let mut statement = || {
            let mut label = || match draw(14) {
                0 => "NULL".into(),
                v @ 1..4 => format!("'{}{v}'", ["v", "V"][draw(2) as usize]),
                v => v.to_string(),
            };
            let (a, b) = (label(), label());
            let k = if draw(6) == 0 { "NULL".into() } else { draw(12).to_string() };
            match draw(6) {
                0 => format!("DELETE FROM e WHERE a = {a}"),
                1 => format!("UPDATE OR REPLACE e SET k = {} WHERE b = {b}", draw(12)),
                2 => format!("UPDATE OR REPLACE e SET a = {a} WHERE k = {k}"),
                3 => format!("INSERT OR IGNORE INTO e (a, b, k) VALUES ({a}, {b}, {k})"),
                _ => format!("REPLACE INTO e (a, b, k) VALUES ({a}, {b}, {k})"),
            }
        };
        with_database(|kept, _| {
            kept.sql(table);
            assert!(kept.catch_up());
            for size in (1..=4).cycle().take(24) {
                let batch = Vec::from_iter((0..size).map(|_| statement())).join("; ");
                println!("{table}: {batch}");
                kept.sql(&batch);
                assert!(!kept.catch_up());
            }
        });
    }
}

#[test]
fn a_default_that_replaces_null_pushes_out_a_row() {
    with_database(|kept, _| {
        kept.sql(TABLES_WITH_KEYS[0]);
        kept.sql("INSERT INTO e VALUES (1, 2, 1)");
        kept.catch_up();
        kept.sql("REPLACE INTO e VALUES (7, 8, NULL)");
        assert!(!kept.catch_up());
        assert_eq!(kept.sql("SELECT * FROM partners"), [["7", "8"], ["8", "7"]]);
    });
}

#[test]
fn a_writer_reads_no_table_for_the_triggers_after_a_unique_index_is_dropped() {
    with_table(|kept, folder| {
        kept.sql("ALTER TABLE e ADD k; CREATE UNIQUE INDEX u ON e (k)");
        kept.fill();
        kept.catch_up();
        kept.sql("DROP INDEX u");
        let db = Connection::open(folder.path("g.db")).unwrap();
        let mut insert = db.prepare("INSERT INTO e VALUES (700, 1, 2, 3)").unwrap();
        insert.execute([]).unwrap();
        assert!(
            insert.get_status(rusqlite::StatementStatus::VmStep) < 600,
            "it went through the rows"
        );
        kept.catch_up();
    });
}

#[test]
fn the_triggers_stand_in_the_way_of_no_change_of_the_schema() {
    with_table(|kept, _| {
        kept.sql("ALTER TABLE e ADD k; CREATE UNIQUE INDEX u ON e (k)");
        kept.fill();
        kept.catch_up();
        for change in [
            "DROP INDEX u; ALTER TABLE e DROP COLUMN k",
            "DROP INDEX i; DROP INDEX j; ALTER TABLE e DROP COLUMN b; ALTER TABLE e ADD b DEFAULT 7",
            "ALTER TABLE e RENAME TO old; CREATE TABLE e AS SELECT * FROM old; DROP TABLE old",
            "DELETE FROM e WHERE id < 300; VACUUM",
        ] {
            kept.sql(change);
            kept.catch_up();
            kept.sql("UPDATE e SET b = b + 1000 WHERE id = 400");
            assert!(!kept.catch_up());
        }
    });
}

#[test]
fn many_answers_are_written_in_steps_that_let_writers_in_and_readers_see_none_of() {
    with_table(|kept, _| {
        kept.fill();
        kept.catch_up();
        let rows_before = kept.sql("SELECT count(*) FROM partners");
        kept.sql(
            "CREATE INDEX mine ON partners (answer); \
             CREATE VIEW matched AS SELECT * FROM partners WHERE answer IS NOT NULL",
        );
        kept.sql(&lone_edges(90_000));
        let mut sync = kept.command(&["--once"]).stdout(Stdio::null()).spawn().unwrap();
        let mut writer = (kept.connect)();
        let mut writes_between_steps = 0;
        while sync.try_wait().unwrap().is_none() {
            writer("BEGIN IMMEDIATE; UPDATE e SET b = b + 1 WHERE id = 5");
            if !writer("SELECT 1 FROM sqlite_schema WHERE name = 'lca_partners_staged'").is_empty()
            {
                assert_eq!(writer("SELECT count(*) FROM partners"), rows_before);
                writes_between_steps += 1;
            }
            writer("COMMIT");
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        assert!(sync.wait().unwrap().success() && writes_between_steps > 0);
        kept.catch_up();
        assert_eq!(
            kept.sql("SELECT tbl_name FROM sqlite_schema WHERE name = 'mine'"),
            [["partners"]]
        );
        assert_eq!(kept.sql("SELECT answer FROM matched WHERE vertex = '2000'"), [["2001"]]);
        kept.sql("DELETE FROM e WHERE id = 1000");
        assert!(!kept.catch_up());
    });
}

#[test]
fn a_trigger_of_the_users_sees_every_row_of_a_large_batch() {
    with_table(|kept, _| {
        kept.catch_up();
        kept.sql(
            "CREATE TABLE seen (vertex); \
             CREATE TRIGGER mine AFTER INSERT ON partners BEGIN INSERT INTO seen VALUES (NEW.vertex);END",
        );
        kept.sql(&lone_edges(51_000));
        kept.catch_up();
        assert_eq!(kept.sql("SELECT count(*) FROM seen"), [["102000"]]);
    });
}

/// The dump is what version 1 of the log, the state and the triggers left, with a change waiting.
#[test]
fn an_installation_of_version_1_is_upgraded_and_loses_nothing() {
    let mut fresh = Vec::new();
    with_table(|kept, _| {
        kept.catch_up();
        fresh = kept.sql(SCHEMA);
    });
    with_database(|kept, folder| {
        restore(folder, include_str!("sync-v1.sql"));
        kept.sql("INSERT INTO e VALUES (3, 'ed', 'flo')");
        // The row of `ann` changes, `di`, `ed` and `flo` are new, and `bob` and `cy` change partners.
        assert_eq!(kept.run(&["--once"]).stdout, b"6 written, 0 removed, by a full run\n");
        assert!(kept.is_current());
        assert_eq!(kept.sql("SELECT version FROM lca_partners_state"), [["2"]]);
        assert_eq!(kept.sql(SCHEMA), fresh);
        kept.sql("DELETE FROM e WHERE id = 1");
        assert!(!kept.catch_up());
    });
}

#[test]
fn the_layout_of_version_2_is_pinned_and_goes_on() {
    let mut pinned = Vec::new();
    with_database(|kept, folder| {
        restore(folder, include_str!("sync-v2.sql"));
        pinned = kept.sql(SCHEMA);
        kept.with_ids("components").goes_on_from_version_2();
    });
    with_database(|kept, _| {
        kept.sql("CREATE TABLE e (id INTEGER PRIMARY KEY, a, b, UNIQUE (a, b))");
        let kept = kept.with_ids("components");
        kept.catch_up();
        assert_eq!(kept.sql(SCHEMA), pinned);
    });
}

#[test]
fn ids_outlive_writers_and_200_kills() {
    with_table(|kept, _| kept.with_ids("components").outlives_writers_and_kills());
}

#[test]
fn ids_last_and_events_tell_what_became_of_them() {
    with_table(|kept, _| kept.keeps_ids());
}

#[test]
fn a_large_table_can_be_given_ids_and_keeps_them_through_a_swap() {
    with_table(|mut kept, _| {
        kept.algorithm = "components";
        kept.sql(&lone_edges(51_000));
        kept.catch_up();
        let kept = kept.with_ids("components");
        kept.catch_up();
        kept.sql("UPDATE e SET a = a - 1000 WHERE id >= 1500; UPDATE e SET b = b + 900000");
        kept.catch_up();
        assert_eq!(kept.sql("SELECT id FROM partners WHERE vertex = '2002'"), [["2"]]);
        kept.check_events();
    });
}

#[test]
fn a_record_with_no_pair_has_a_row() {
    with_database(|kept, _| kept.follows_a_table_of_records());
}

#[test]
fn a_table_of_corrections_is_watched() {
    with_database(|kept, _| kept.follows_a_table_of_corrections());
}

#[test]
fn the_message_about_a_null_score_finds_its_row() {
    with_database(|kept, _| kept.says_how_to_find_a_null_score());
}

#[test]
fn ids_last_on_a_table_of_keys() {
    with_database(|kept, _| kept.keeps_ids_on_a_table_of_keys());
}
