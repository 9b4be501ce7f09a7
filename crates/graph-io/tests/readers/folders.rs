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
