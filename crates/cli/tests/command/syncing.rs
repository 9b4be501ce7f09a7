//! `lca sync`, on SQLite.

use std::process::Command;

use rusqlite::Connection;
use rusqlite::types::ValueRef;

use crate::kept::{Kept, Sql};
use crate::{Folder, text};

fn session(folder: &Folder) -> Sql {
    let db = Connection::open(folder.path("g.db")).unwrap();
    db.busy_timeout(std::time::Duration::from_secs(60)).unwrap();
    let cell = |value: ValueRef| value.as_str().unwrap_or_default().to_owned();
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

fn with_table(test: impl FnOnce(&Kept, &Folder)) {
    let folder = Folder::with(&[]);
    let address = format!("sqlite:{}?table=e&source=a&target=b", folder.path("g.db").display());
    let connect = || session(&folder);
    let kept = Kept {
        address,
        edges: "e",
        answers: "partners",
        connect: &connect,
        begin: "BEGIN IMMEDIATE",
    };
    kept.sql(
        "PRAGMA journal_mode = WAL; CREATE TABLE e (id INTEGER PRIMARY KEY, a, b); \
         CREATE INDEX i ON e (a, b); CREATE INDEX j ON e (b, a)",
    );
    test(&kept, &folder);
}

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
    with_table(|kept, _| kept.guards_its_table("SELECT name, sql FROM sqlite_schema", &spoilers));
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

/// What version 1 of the log, the state and the triggers left in a database, with a change waiting.
#[test]
fn an_installation_of_version_1_goes_on() {
    let folder = Folder::with(&[]);
    Connection::open(folder.path("g.db"))
        .unwrap()
        .execute_batch(include_str!("sync-v1.sql"))
        .unwrap();
    let address = format!("sqlite:{}?table=e&source=a&target=b", folder.path("g.db").display());
    let connect = || session(&folder);
    Kept { address, edges: "e", answers: "partners", connect: &connect, begin: "" }.catch_up();
}
