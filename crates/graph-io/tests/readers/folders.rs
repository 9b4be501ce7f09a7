//! Folders of text parts.

use lca_graph_io::{Error, read_path};

use crate::{assert_fails, options, outline};

fn read_parts(parts: &[(&str, &str)]) -> Result<(String, String), Error> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in parts {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    let (graph, report) = read_path(folder.path(), &options(|_| ()))?;
    Ok((outline(&graph), report.notes.concat()))
}

#[test]
fn parts_are_one_table() {
    let header = "p,id_l,id_r\n";
    let (first, second) = (format!("{header}0.5,1,2"), format!("{header}0.25,2,3\n"));
    for parts in [
        &[("part-0.csv", header), ("part-1.csv", &first), ("day=2/part-0.csv", &second)][..],
        &[
            ("xaa", &first),
            ("xab", "0.25,2,3\n"),
            ("xac", ""),
            ("_SUCCESS", "x y"),
            (".xaa.crc", "\0"),
        ],
        &[("a.tsv", "1\t2\n"), ("b.tsv", "2\t3\n")],
    ] {
        assert_eq!(read_parts(parts).unwrap(), ("1~2 2~3".into(), String::new()));
    }
}

#[test]
fn parts_that_differ_are_refused() {
    let first = ("a.csv", "from,to,kind\n1,2,x\n");
    for (other, cause) in [
        (("b.csv", "kind,from,to\nx,2,3\n"), "b.csv, line 1: the header"),
        (("README.md", "Some edges\n"), "different kinds of file"),
        (("b.csv", "from,to,kind\n2,\"3\n"), "b.csv, line 2: a quote"),
        (("b.csv", "p edge 2 1\ne 1 2\n"), "this is dimacs"),
    ] {
        assert_fails(read_parts(&[first, other]), cause);
    }
    assert_fails(read_parts(&[("_SUCCESS", "")]), "no part with any data");
}

#[test]
fn the_names_of_folders_are_columns() {
    let parts = [("from=a%2Fb/0.csv", "to\nc d\ne\n"), ("from=e/0.csv", "to\nf\n")];
    assert_eq!(read_parts(&parts).unwrap(), ("a/b~c d a/b~e e~f".into(), String::new()));
    let parts = [("fid=x/0.csv", "id1,id2\n1,2\n"), ("fid=y/0.csv", "id1,id2\n1,3\n")];
    assert_fails(read_parts(&parts), "--columns fid+id1,fid+id2");
    let (graph, notes) = read_parts(&[("src=1/0.csv", "2,3\n")]).unwrap();
    assert!(graph == "2~3" && notes.contains("\"src\" in the names of their folders"), "{notes}");
}

#[test]
fn a_table_that_keeps_deleted_rows_is_not_read_as_plain_parts() {
    let part = ("data/0.csv", "1,2\n");
    assert_fails(read_parts(&[part, ("metadata/v1.metadata.json", "{}")]), "an Iceberg table");
    assert_fails(read_parts(&[part, (".hoodie/hoodie.properties", "")]), "a Hudi table");
    assert_fails(read_parts(&[part, ("_delta_log/00000000000000000010.json", "{}")]), "Delta");
}

#[cfg(feature = "parquet")]
#[test]
fn a_delta_table_is_its_current_files() {
    let first = r#"{"add":{"path":"a%20b.csv"}}
                   {"add":{"path":"old.csv"}}"#;
    let with = |second| {
        read_parts(&[
            ("t/a b.csv", "1,2\n"),
            ("t/old.csv", "2,3\n"),
            ("t/uncommitted.csv", "3,4\n"),
            ("t/_delta_log/00000000000000000000.json", first),
            ("t/_delta_log/00000000000000000001.json", second),
        ])
    };
    assert_eq!(with(r#"{"remove":{"path":"old.csv"}}"#).unwrap().0, "1~2");
    assert_fails(with(r#"{"add":{"path":"old.csv","deletionVector":{}}}"#), "deletion vectors");
    assert_fails(with(r#"{"add":{"path":"../other.csv"}}"#), "outside its folder");
    assert_fails(with(r#"{"add":{"path":"old"#), "a damaged log");
}
