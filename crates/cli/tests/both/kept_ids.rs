//! What `lca sync --ids` must do in either database.

use std::collections::{BTreeMap, BTreeSet};

use super::Kept;

impl Kept<'_> {
    /// Replays the events, which must use no id twice and leave exactly the ids of the clusters.
    /// Returns the kinds of event that it met.
    pub(crate) fn check_events(&self) -> BTreeSet<String> {
        // One statement, so that both tables are seen at one moment.
        let rows = self.sql(
            "SELECT event, id, CAST(other AS text), batch FROM ANSWERS_events \
             UNION ALL SELECT DISTINCT 'cluster', id, answer, 0 FROM ANSWERS ORDER BY 4, 1 DESC",
        );
        let mut clusters = BTreeMap::new();
        let mut kinds = BTreeSet::new();
        let mut used = BTreeSet::new();
        let mut alive = BTreeSet::new();
        for row in &rows {
            let [event, id, other, _] = &row[..] else { panic!("{row:?}") };
            match event.as_str() {
                "cluster" => {
                    assert!(clusters.insert(id, other).is_none(), "two clusters have the id {id}");
                    continue;
                }
                "created" | "split" => assert!(used.insert(id) && alive.insert(id), "{row:?}"),
                _ => assert!(alive.remove(id), "{row:?}"),
            }
            let names_another = event == "merged" || event == "split";
            assert_eq!(alive.contains(other), names_another, "{row:?}");
            kinds.insert(event.clone());
        }
        assert!(clusters.keys().eq(&alive), "the events do not lead to the clusters");
        assert_eq!(BTreeSet::from_iter(clusters.values()).len(), clusters.len());
        kinds
    }

    /// Makes a change, and gives the id of each vertex and the events, which it then deletes.
    #[track_caller]
    fn ids_after(&self, change: &str, flags: &[&str]) -> [String; 2] {
        self.sql(change);
        let output = self.run(&[&["--once"], flags].concat());
        assert!(output.status.success() && self.is_current(), "{output:?}");
        let text = |query: &str, between: &str| {
            let rows = self.sql(query);
            Vec::from_iter(rows.iter().map(|row| row.join(between).trim().to_owned())).join(", ")
        };
        let ids = text("SELECT vertex, id FROM ANSWERS ORDER BY vertex", ":");
        let events = text("SELECT batch, event, id, other FROM ANSWERS_events ORDER BY 1, 3", " ");
        self.sql("DELETE FROM ANSWERS_events");
        [ids, events]
    }

    pub(crate) fn keeps_ids(mut self) {
        assert!(self.refusal(&["--once", "--ids"]).contains("`matching` gives none"));
        self.algorithm = "components";
        self.sql("INSERT INTO EDGES VALUES (1, 2, 3), (2, 5, 6), (3, 6, 7)");
        self.sql("CREATE TABLE ANSWERS_events (mine text)");
        self.catch_up();
        assert!(self.refusal(&["--once", "--ids"]).contains("did not make it"));
        assert_eq!(
            self.ids_after("DROP TABLE ANSWERS_events", &["--ids"]),
            ["2:1, 3:1, 5:2, 6:2, 7:2", "1 created 1, 1 created 2"]
        );
        // From here on the ids are kept with no flag. A new least label renames a cluster.
        assert_eq!(
            self.ids_after("INSERT INTO EDGES VALUES (4, 4, 5)", &[]),
            ["2:1, 3:1, 4:2, 5:2, 6:2, 7:2", ""]
        );
        // The merged cluster has the name of its smaller part, and the id of the larger.
        assert_eq!(
            self.ids_after("INSERT INTO EDGES VALUES (5, 3, 4)", &[]),
            ["2:2, 3:2, 4:2, 5:2, 6:2, 7:2", "2 merged 1 2"]
        );
        assert_eq!(
            self.ids_after("DELETE FROM EDGES WHERE id = 5", &[]),
            ["2:3, 3:3, 4:2, 5:2, 6:2, 7:2", "3 split 3 2"]
        );
        assert_eq!(
            self.ids_after("DELETE FROM EDGES WHERE id = 1", &["--rebuild"]),
            ["4:2, 5:2, 6:2, 7:2", "4 removed 3"]
        );
        // A full run that mends a wrong answer. The id 3 is nowhere any more, and is not used again.
        let change = "UPDATE ANSWERS SET answer = 'x'; INSERT INTO EDGES VALUES (6, 8, 9)";
        assert_eq!(self.ids_after(change, &[]), ["4:2, 5:2, 6:2, 7:2, 8:4, 9:4", "5 created 4"]);

        assert!(self.run(&["--uninstall"]).status.success());
        let [ids, _] = self.ids_after("INSERT INTO EDGES VALUES (7, 1, NULL)", &[]);
        assert_eq!(ids, "1:5, 4:2, 5:2, 6:2, 7:2, 8:4, 9:4");
        self.algorithm = "mis";
        assert!(self.refusal(&["--once", "--rebuild"]).contains("has ids of clusters"));
    }

    /// The pinned dumps have the clusters `ann bob` and `cy di`, an id that has been used and is
    /// gone, and a waiting change that joins the two.
    pub(crate) fn goes_on_from_version_2(&self) {
        assert_eq!(
            self.ids_after("INSERT INTO EDGES VALUES (9, 'gus', 'hal')", &[]),
            [
                "ann:1, bob:1, cy:1, di:1, gus:4, hal:4",
                "1 created 1, 1 created 2, 1 created 3, 2 removed 3, 3 merged 2 1, 3 created 4"
            ]
        );
    }
}
