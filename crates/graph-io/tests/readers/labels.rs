//! Spellings of labels, names of nodes, and vertices from a list.

use lca_graph_io::{Labels, ReadOptions, Vertices, read_from};

use crate::{assert_fails, check, check_with, options};

#[test]
fn spellings_that_split_or_join_get_a_note() {
    check("from,to\na,None\nb,None\n", "None~a None~b", "--missing None reads it as no label");
    check("1,2\n2,3\n3,NA\n", "1~2 2~3 3~NA", "--missing NA");
    check("1,2\n2,3\n3,1e+05\n", "1~2 1e+05~3 2~3", "--integer-labels");
    check("from,to\nSan\u{a0}José,a\n", "San\u{a0}José~a", "no-break space");
    check("a b\nb San\u{a0}José\n", "San~b a~b", "split at a no-break space");
    check("from,to\nZoe\u{308},Zoë\n", "Zoe\u{308}~Zoë", "decomposed accent");
}

#[test]
fn options_read_them_as_missing_and_as_integers() {
    let missing = options(|o| o.missing = vec!["NA".into(), "0".into()]);
    check_with(&missing, "from,to\n1,2\n3,NA\n0,4\nNA,0\n5,6\n7,8\n", "1~2 3 4 5~6 7~8", "");
    let integers = options(|o| o.integer_labels = true);
    check_with(&integers, "1.0,2\n2.0,1e+05\n100000,01\n", "1~2 1~100000 2~100000", "");
}

#[test]
fn nodes_can_be_labelled_by_name() {
    let by_name = options(|o| o.labels = Some(Labels::Name));
    for (text, by_id) in [
        (
            "graph [ edge [ source 0 target 1 ] node [ id 0 label \"10\" ] node [ id 1 label \"0\" ] node [ id 2 ] ]",
            "0~1 2",
        ),
        ("*vertices 3\n1 10 0.0 0.0 ellipse\n2 \"0\"\n3 2\n*edges\n1 2 1.0\n", "1~2 3"),
        #[cfg(feature = "graphml")]
        (
            "<graphml><key id='k' for='node' attr.name='name'/><graph><node id='n0'><data key='k'>1&#48;</data></node>\
             <node id='n1'><data key='k'>0</data></node><node id='2'/><edge source='n0' target='n1'/></graph></graphml>",
            "",
        ),
    ] {
        check_with(&by_name, text, "0~10 2", "");
        if !by_id.is_empty() {
            check(text, by_id, "--labels name");
            check_with(&options(|o| o.labels = Some(Labels::Id)), text, by_id, "");
        }
    }
    for (text, cause) in [
        (
            "graph [ node [ id 0 label \"a\" ] node [ id 1 label \"a\" ] ]",
            "two nodes have the name \"a\"",
        ),
        ("graph [ node [ id 0 ] ]", "no node has a name"),
        ("a b\n", "--labels is for"),
    ] {
        assert_fails(read_from(text.as_bytes(), "input", &by_name), cause);
    }
}

#[test]
fn vertices_come_from_the_first_column_of_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let listing = |bytes: &[u8]| -> ReadOptions {
        let path = folder.path().join("samples");
        std::fs::write(&path, bytes).unwrap();
        options(|o| (o.vertices, o.encoding) = (Some(Vertices::File(path)), "cp1251".parse().ok()))
    };
    for text in [
        "s1\ns3\n",
        "sample_id\ns3\n",
        "#FID\tIID\tSEX\nf\ts3\t1\n",
        "s1 0.5\ns3 1\n",
        ",id\n0,s3\n",
        "vertex;priority\r\ns3;2,5\r\n",
    ] {
        check_with(&listing(text.as_bytes()), "from to\ns1 s2\n", "s1~s2 s3", "");
    }
    check_with(&listing(b"Carol Ann\nBo Li\n"), "1 2\n", "1~2 Bo Li Carol Ann", "");
    check_with(&listing(b"wer,rang\ns3,1\n"), "from to\ns1 s2\n", "s1~s2 s3", "taken as a heading");
    check_with(&listing(b"\xe0\xe1\n"), "1 2\n", "1~2 аб", "");
    check_with(&listing("аб\n".as_bytes()), "1 2\n", "1~2 аб", "");
}
