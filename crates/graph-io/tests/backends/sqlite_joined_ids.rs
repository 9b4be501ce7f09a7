//! Ids that are made of several columns.

use lca_graph_io::{IdType, ReadOptions, open};

use crate::sqlite::Fixture;
use crate::{around, describe, graph, refusal};

fn warnings(spec: &str) -> String {
    open(spec, &ReadOptions::default()).unwrap().notes().join("\n")
}

#[test]
fn the_parts_are_joined_and_escaped_in_scans_and_look_ups() {
    let fixture = Fixture::new(
        r"CREATE TABLE e (s COLLATE NOCASE, a, t COLLATE NOCASE, b);
          INSERT INTO e VALUES ('crm', 1, 'shop', 1), ('crm', '1', 'CRM', 1.0), ('shop', 1, 'crm', 1),
              ('a:b', 'c', 'a', 'b:c'), ('a\', '007', NULL, 2), ('', 3, 'crm', 7), ('x', 1, 'x', 1)",
    );
    let live = graph(fixture.with("?table=e&source=s+a&target=T+b"));
    let lines = describe(&*live);
    let mut expected = [
        "CRM:1: crm:1",
        "crm:1: CRM:1 shop:1",
        "crm:7: ",
        "shop:1: crm:1",
        "x:1: ",
        r"a\:b:c: a:b\:c",
        r"a:b\:c: a\:b:c",
        r"a\\:007: ",
    ];
    expected.sort_by_key(|line| lines.iter().position(|found| found == line));
    assert_eq!(lines, expected);
    for line in &lines {
        let (label, neighbors) = line.split_once(": ").unwrap();
        assert_eq!(around(&*live, label).join(" "), neighbors);
    }
    for stranger in ["crm", "7", "crm:", "crm:01", "Crm:1", "a:b:c", r"a\\:7", ":3", r"\crm:1"] {
        assert_eq!(live.find(stranger).unwrap(), None, "{stranger}");
    }
}

#[test]
fn ends_may_share_a_column_or_be_wide_and_a_name_with_a_plus_wins() {
    let fixture = Fixture::new(
        r#"CREATE TABLE e (tenant, a, b, "a+b", w); INSERT INTO e VALUES ('t', 1, 2, 'whole', 0.5)"#,
    );
    let lines = |ends: &str| describe(&*graph(fixture.with(&format!("?table=e&{ends}"))));
    assert_eq!(lines("source=tenant+a&target=tenant+b"), ["t:1: t:2", "t:2: t:1"]);
    assert_eq!(lines("source=a+b&target=b+a"), ["2:1: whole", "whole: 2:1"]);
    assert_eq!(lines("source=a+a+a+a+a&target=b+b+b+b&weight=w")[0], "1:1:1:1:1: 2:2:2:2");
    assert!(refusal(fixture.with("?table=e&source=a+z&target=b")).contains(r#"no column "z""#));
    assert!(refusal(fixture.with("?table=e&source=b+a&target=B+A")).contains("the same column"));
}

#[test]
fn ids_that_repeat_and_missing_indexes_are_named_with_their_cures() {
    let fixture = Fixture::new(
        "CREATE TABLE e (source_dataset_l, unique_id_l, source_dataset_r, unique_id_r);
         CREATE INDEX too_coarse ON e (source_dataset_l);
         INSERT INTO e VALUES ('crm', 1, 'shop', 2)",
    );
    let plain = fixture.with("?table=e&source=unique_id_l&target=unique_id_r");
    assert!(!warnings(&plain).contains("source_dataset"));
    fixture.writer.execute_batch("INSERT INTO e VALUES ('crm', 2, 'web', 3)").unwrap();
    let ends = "source=source_dataset_l+unique_id_l&target=source_dataset_r+unique_id_r";
    let warning = warnings(&plain);
    assert!(warning.contains(r#"the id "2""#) && warning.contains(ends), "{warning}");
    let reversed = warnings(&fixture.with("?table=e&source=unique_id_r&target=unique_id_l"));
    assert!(reversed.contains("source=source_dataset_r+unique_id_r&"), "{reversed}");

    let joined = fixture.with(&format!("?table=e&{ends}"));
    let warning = warnings(&joined);
    assert_eq!(warning.matches("CREATE INDEX").count(), 2, "{warning}");
    fixture.writer.execute_batch(warning.split_once("run:").unwrap().1).unwrap();
    assert_eq!(warnings(&joined), "");
}

#[test]
fn joined_ids_and_columns_of_text_are_known_to_be_text() {
    let fixture = Fixture::new("CREATE TABLE e (a VARCHAR(9), b TEXT, x INT, y)");
    let id_type = |ends: &str| {
        let source = open(fixture.with(&format!("?table=e&{ends}")), &ReadOptions::default());
        source.unwrap().frozen().unwrap().id_type()
    };
    assert_eq!(id_type("source=a&target=b"), Some(IdType::Text));
    assert_eq!(id_type("source=x+y&target=y+x"), Some(IdType::Text));
    assert_eq!(id_type("source=x&target=y"), None);
}
