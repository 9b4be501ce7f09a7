//! What `lca sync` must do with the tables of a linkage job, in either database.

use std::process::{Command, Output};

use super::Kept;

impl Kept<'_> {
    /// Makes the tables `EDGES (s, a, t, b, w)`, `EDGES_records` and `EDGES_reviewed`, and reads the
    /// first with ids of two columns.
    fn for_linkage(mut self) -> Self {
        self.sql(
            "DROP TABLE IF EXISTS EDGES; DROP TABLE IF EXISTS EDGES_records; \
             DROP TABLE IF EXISTS EDGES_reviewed; \
             CREATE TABLE EDGES (s text, a int, t text, b int, w real, UNIQUE (s, a, t, b)); \
             CREATE INDEX EDGES_by_b ON EDGES (t, b); \
             CREATE TABLE EDGES_records (s text, id int, PRIMARY KEY (s, id)); \
             CREATE TABLE EDGES_reviewed (who text, s text, a int, t text, b int, verdict text); \
             INSERT INTO EDGES VALUES ('x', 1, 'y', 1, 0.9), ('x', 2, 'z', 2, 0.9)",
        );
        self.address = self.address.replace("source=a&target=b", "source=s+a&target=t+b&weight=w");
        self.algorithm = "average-linkage";
        self
    }

    /// Makes a change, which must be followed with no full run. Gives the clusters.
    #[track_caller]
    fn clusters_after(&self, change: &str) -> Vec<String> {
        self.sql(change);
        assert!(!self.catch_up());
        let mut rows = self.sql("SELECT answer, vertex FROM ANSWERS");
        rows.sort();
        let members =
            |rows: &[Vec<String>]| Vec::from_iter(rows.iter().map(|row| &*row[1])).join(" ");
        rows.chunk_by(|a, b| a[0] == b[0]).map(members).collect()
    }

    fn query(&self, label: &str) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lca"));
        command.args(["query", self.algorithm, &self.address, label]).output().unwrap()
    }

    pub(crate) fn follows_a_table_of_records(self) {
        let mut kept = self.for_linkage();
        kept.catch_up();
        let moved = "UPDATE EDGES SET t = 'y' WHERE a = 2";
        assert_eq!(kept.clusters_after(moved), ["x:1 y:1", "x:2 y:2"]);

        kept.address += &format!("&vertices={}_records.s+id", kept.edges);
        kept.sql("INSERT INTO EDGES_records VALUES ('x', 1), ('x', 3)");
        assert!(kept.refusal(&["--once"]).contains("not vertices="));
        assert!(kept.run(&["--once", "--rebuild"]).status.success());
        assert_eq!(kept.query("x:3").stdout, b"x:3\tx:3\n");
        assert!(!kept.query("x:03").status.success());
        for (change, clusters) in [
            (
                "INSERT INTO EDGES_records VALUES ('x', 4)",
                &["x:1 y:1", "x:2 y:2", "x:3", "x:4"][..],
            ),
            ("DELETE FROM EDGES WHERE a = 1", &["x:1", "x:2 y:2", "x:3", "x:4"]),
            ("UPDATE EDGES_records SET id = 2 WHERE id = 3", &["x:1", "x:2 y:2", "x:4"]),
            ("DELETE FROM EDGES_records WHERE id < 3", &["x:2 y:2", "x:4"]),
        ] {
            assert_eq!(kept.clusters_after(change), clusters);
        }
        kept.sql("DROP TABLE EDGES_records; CREATE TABLE EDGES_records (s text, id int)");
        assert!(kept.catch_up());

        let address = kept.address.clone();
        kept.address = address.replace("_records.s+id", "_records.s+name");
        assert!(kept.refusal(&["--once"]).contains("there is no column \"name\""));
        kept.address = address.replace("_records.s+id", "_records");
        assert!(kept.refusal(&["--once"]).contains("TABLE.COLUMN"));
    }

    pub(crate) fn follows_a_table_of_corrections(self) {
        let mut kept = self.for_linkage();
        kept.address += &format!("&corrections={}_reviewed", kept.edges);
        kept.sql("UPDATE EDGES SET t = 'y'");
        kept.catch_up();
        let review = |row: &str| format!("INSERT INTO EDGES_reviewed VALUES ('ann', {row})");
        for (change, clusters) in [
            (review("'x', 1, 'y', 1, 'different'"), &["x:1", "x:2 y:2", "y:1"][..]),
            (review("'y', 1, 'y', 2, 'same'"), &["x:1", "x:2", "y:1 y:2"]),
            ("UPDATE EDGES SET w = 2".into(), &["x:1", "x:2 y:1 y:2"]),
            (
                "UPDATE EDGES SET w = 0.9; DELETE FROM EDGES_reviewed WHERE s = 'x'".into(),
                &["x:1", "x:2", "y:1 y:2"],
            ),
        ] {
            assert_eq!(kept.clusters_after(&change), clusters);
        }
        assert_eq!(kept.query("y:2").stdout, b"y:2\ty:1\n");

        // Each fault ends a `sync` that is running, and its mending loses nothing.
        for (row, cause) in [
            ("'y', 2, 'y', 1, 'different'", "\"y:2\" and \"y:1\" are different"),
            ("'x', 1, 'x', 9, 'same'", "no record \"x:9\""),
            ("'x', 1, 'x', 2, 'maybe'", "\"maybe\""),
        ] {
            let mut sync = kept.command(&[]);
            let piped = std::process::Stdio::piped;
            let sync = sync.stdout(piped()).stderr(piped()).spawn().unwrap();
            kept.sql("INSERT INTO EDGES SELECT 'z', count(*), NULL, NULL, 0 FROM EDGES");
            kept.await_current();
            kept.sql(&review(row).replace("ann", "bob"));
            let output = sync.wait_with_output().unwrap();
            let said = String::from_utf8_lossy(&output.stderr);
            assert!(output.status.code() == Some(2) && said.contains(cause), "{said}");
            assert!(kept.refusal(&["--once"]).contains(cause));
            kept.sql("DELETE FROM EDGES_reviewed WHERE who = 'bob'");
            kept.catch_up();
        }
        kept.algorithm = "components";
        assert!(kept.refusal(&["--once", "--rebuild"]).contains("corrections"));
    }

    pub(crate) fn says_how_to_find_a_null_score(self) {
        let kept = self.for_linkage();
        kept.sql("UPDATE EDGES SET t = 'y'");
        kept.catch_up();
        kept.sql("INSERT INTO EDGES VALUES ('x', 7, 'y', 8, NULL)");
        let said = kept.refusal(&["--once"]);
        let (_, query) = said.split_once("find such rows with: ").expect(&said);
        assert_eq!(kept.sql(query.trim()), [["x", "7", "y", "8", ""]]);
        kept.sql("UPDATE EDGES SET w = 1 WHERE w IS NULL");
        kept.catch_up();
    }

    pub(crate) fn keeps_ids_on_a_table_of_keys(self) {
        let mut kept = self.with_ids("components");
        kept.sql(
            "DROP TABLE IF EXISTS EDGES; \
             CREATE TABLE EDGES (id int PRIMARY KEY, email text UNIQUE, phone text, name text); \
             CREATE INDEX EDGES_by_phone ON EDGES (phone); \
             INSERT INTO EDGES VALUES (2, 'b', '20', 'bo'), (3, 'c', '20', 'cy'), (4, 'd', NULL, 'di')",
        );
        kept.address =
            kept.address.replace("source=a&target=b", "id=id&keys=email,phone&max_shared=3");
        kept.catch_up();
        for (change, ids) in [
            ("INSERT INTO EDGES VALUES (1, 'a', '20', 'al')", ["1", "1", "1", "2"]),
            ("UPDATE EDGES SET name = 'x'", ["1", "1", "1", "2"]),
            // A fourth record takes the key above the limit, and its cluster falls apart.
            ("UPDATE EDGES SET phone = '20' WHERE id = 4", ["1", "3", "4", "2"]),
            ("UPDATE EDGES SET phone = '21' WHERE id = 1", ["1", "2", "2", "2"]),
        ] {
            kept.sql(change);
            assert!(!kept.catch_up());
            assert_eq!(kept.sql("SELECT id FROM ANSWERS ORDER BY vertex").concat(), ids);
            kept.check_events();
        }
    }
}
