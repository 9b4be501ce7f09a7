//! Records that share keys, in files, stores and SQLite.

use std::fs;

use lca_graph_io::{ConvertOptions, ReadOptions, convert, open};
use lca_vicinity::conformance;

use crate::describe;

const PEOPLE: &str = "id,mail,town,day,rank\nann,a@x,york,1,2\n7,a@x,york,,1\nann,-5,,,\ncy,-5,york,1,\ndi,york,NA,1,3\ned,,NA,1,3\n";
const GRAPH: [&str; 5] = ["7: ann", "ann: 7 cy", "cy: ann", "di: ", "ed: "];

fn options(pairs: &[(&str, &str)]) -> ReadOptions {
    let mut options = ReadOptions::default();
    for &(name, value) in
        [("id", "id"), ("keys", "mail,town+day"), ("missing", "NA")].iter().chain(pairs)
    {
        options.set(name, value).unwrap();
    }
    options
}

#[test]
fn stores_of_records_are_pinned() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("people.csv");
    fs::write(&file, PEOPLE).unwrap();
    let reading =
        options(&[("max-shared", "3"), ("priority-column", "rank"), ("weighted", "true")]);
    let source = open(&file, &reading).unwrap();
    assert_eq!(describe(&**source.graph()), GRAPH);
    conformance::check(source.graph().records().unwrap().table()).unwrap();

    for (name, is_packed) in [("records.lcag", false), ("records-packed.lcag", true)] {
        let pinned = format!("{}/tests/data/{name}", env!("CARGO_MANIFEST_DIR"));
        let mut writing = ConvertOptions::default();
        writing.packed = is_packed;
        let report = convert(&file, folder.path().join(name), &reading, &writing).unwrap();
        assert_eq!((report.vertices, report.holds_records), (5, true));
        assert_eq!(fs::read(folder.path().join(name)).unwrap(), fs::read(&pinned).unwrap());

        let store = open(&pinned, &ReadOptions::default()).unwrap();
        assert_eq!(describe(&**store.graph()), GRAPH);
        assert_eq!(store.settings(), source.settings());
        let priorities = store.graph().priorities().unwrap().unwrap();
        assert_eq!(priorities.get(store.graph().find("ann").unwrap().unwrap()), 2.0);
        let mut stricter = ReadOptions::default();
        stricter.min_weight = Some(2.0);
        let cut = open(&pinned, &stricter).unwrap();
        assert_eq!(describe(&**cut.graph())[..3], ["7: ", "ann: cy", "cy: ann"]);
        assert_ne!(cut.fingerprint(), store.fingerprint());
    }
}

#[test]
fn a_store_remembers_distances() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    fs::write(at("pairs.csv"), "source,target,weight\na,b,0.5\n").unwrap();
    let mut reading = ReadOptions::default();
    reading.distances = true;
    let mut writing = ConvertOptions::default();
    convert(at("pairs.csv"), at("plain.lcag"), &reading, &writing).unwrap();
    writing.packed = true;
    convert(at("plain.lcag"), at("packed.lcag"), &ReadOptions::default(), &writing).unwrap();
    for name in ["plain.lcag", "packed.lcag"] {
        let store = open(at(name), &ReadOptions::default()).unwrap().frozen().unwrap();
        assert!(store.graph().weights().unwrap().are_distances(), "{name}");
    }
}

#[cfg(feature = "sqlite")]
#[test]
fn a_table_in_sqlite_is_read_as_it_is() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("people.db");
    let db = rusqlite::Connection::open(&path).unwrap();
    db.execute_batch(
        "CREATE TABLE people (id, mail COLLATE NOCASE, town, day); CREATE INDEX by_id ON people (id);
         INSERT INTO people VALUES ('ann', 'a@x', 'york', 1), (7, 'a@x', 'york', NULL),
             ('ann', -5, '', NULL), ('cy', '-5', 'york', '1'), ('di', 'A@X', 'NA', 1), ('ed', NULL, 'NA', 1)",
    )
    .unwrap();
    let address = format!("sqlite:{}?table=people", path.display());
    let source = open(&address, &options(&[])).unwrap();
    assert_eq!(crate::around(&**source.graph(), "ann"), ["7", "cy"]);
    assert_eq!(describe(&**source.graph()), GRAPH);
    let [warning] = source.notes() else { panic!("{:?}", source.notes()) };
    assert!(
        warning.contains(r#"ON "people" ("town", "day");"#) && !warning.contains("by_id"),
        "{warning}"
    );

    let refusal = crate::refusal(format!("{address}&id=id&keys=phone"));
    assert!(refusal.contains(r#"no column "phone"; the columns are "id", "mail""#), "{refusal}");
    db.execute_batch("INSERT INTO people VALUES (NULL, 'a@x', NULL, NULL)").unwrap();
    assert!(source.frozen().unwrap_err().to_string().contains("a record has no id"));
}
