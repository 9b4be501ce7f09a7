//! Ids that are made of several columns.

use std::sync::Arc;

use lca_algorithms::Graph;
use lca_graph_io::{GraphBuilder, join_label};
use lca_vicinity::conformance;

use crate::support::*;

/// Names that need escaping, and that would collide without it.
const DATA_SETS: [&str; 4] = ["crm", "a:b", "a\\", "CRM"];

fn address(name: &str, source: &str, target: &str) -> String {
    format!("{}?table={name}&source={source}&target={target}", setting("POSTGRES"))
}

fn warnings(spec: &str) -> String {
    lca_graph_io::open(spec, &Default::default()).unwrap().notes().join("\n")
}

#[test]
#[ignore = "needs .ci/servers"]
fn joined_ids_answer_as_their_labels_do() {
    let (mut writer, _up) = writer();
    writer.run(
        "DROP TABLE IF EXISTS linked CASCADE; \
         CREATE TABLE linked (set_l text, id_l int, set_r varchar(9), id_r numeric); \
         CREATE INDEX ON linked (set_l, id_l); CREATE INDEX ON linked (id_r); \
         INSERT INTO linked VALUES ('lone', 1, NULL, 2), ('', 3, 'lone', 2.0)",
    );
    let mut builder = GraphBuilder::new();
    for lone in ["lone:1", "lone:2"] {
        builder.add_vertex(lone).unwrap();
    }
    let id = |v: u64| [DATA_SETS[v as usize % 4].to_owned(), (v / 4).to_string()];
    for (a, b, _) in edges(0) {
        let [[set_l, id_l], [set_r, id_r]] = [a, b].map(id);
        writer.run(&format!("INSERT INTO linked VALUES ('{set_l}', {id_l}, '{set_r}', {id_r})"));
        builder.add_edge(&join_label(id(a)), &join_label(id(b))).unwrap();
    }
    let local: Arc<dyn Graph> = Arc::new(builder.build().unwrap());
    let spec = address("linked", "set_l+id_l", "SET_R+id_r");
    assert_eq!(warnings(&spec), "");
    let remote = open(&spec);
    conformance::check(&*remote).unwrap();
    assert_same_answers(&local, &remote);
    for stranger in ["crm", "crm:", "crm:01", "crm:x", "a:b:1", "crm:1:1", ":3", "Crm:1"] {
        assert_eq!(remote.find(stranger).unwrap(), None, "{stranger}");
    }
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_date_can_be_part_of_an_id() {
    let (mut writer, _up) = writer();
    writer.run(
        "DROP TABLE IF EXISTS born; CREATE TABLE born (name text, day date, \"x+y\" int); \
         INSERT INTO born VALUES ('ann', '2024-02-29', 1), ('gaius', '0005-02-29 BC', 1)",
    );
    let graph = open(&(address("born", "name+day", "x+y") + "&options=-c%20DateStyle%3DGerman"));
    conformance::check(&*graph).unwrap();
    let mut found = Vec::new();
    let labels = ["ann:2024-02-29", "gaius:0005-02-29 BC", "ann:2023-02-29", "ann:2024-2-29"];
    graph.find_all(&labels, &mut found).unwrap();
    assert_eq!(Vec::from_iter(found.iter().map(Option::is_some)), [true, true, false, false]);
}

#[test]
#[ignore = "needs .ci/servers"]
fn ids_that_repeat_and_missing_indexes_are_named_with_their_cures() {
    let (mut writer, _up) = writer();
    writer.run(
        "DROP TABLE IF EXISTS links CASCADE; \
         CREATE TABLE links AS SELECT 'crm' AS source_dataset_l, n AS unique_id_l, \
             'shop' AS source_dataset_r, n + 1 AS unique_id_r FROM generate_series(1, 20000) n; \
         CREATE INDEX ON links (source_dataset_l); ANALYZE links; \
         CREATE VIEW links_view AS SELECT * FROM links",
    );
    let [source, target] = ["source_dataset_l+unique_id_l", "source_dataset_r+unique_id_r"];
    let warning = warnings(&address("links", "unique_id_l", "unique_id_r"));
    assert!(warning.contains(&format!("write source={source}&target={target}")), "{warning}");

    let [table, view] = ["links", "links_view"].map(|name| address(name, source, target));
    assert!(warnings(&view).contains("an index is missing"));
    let warning = warnings(&table);
    assert_eq!(warning.matches("CREATE INDEX").count(), 2, "{warning}");
    for statement in warning.lines().skip(1) {
        writer.run(statement);
    }
    assert_eq!([warnings(&table), warnings(&view)], ["", ""]);
}
