//! Which columns are the ends, and which tables are no edge lists at all.

use lca_graph_io::{Format, read_from, read_path};

use crate::{assert_fails, check, check_with, data, options, outline, read, samples};

#[test]
fn the_tables_give_their_expected_graphs() {
    let table = std::fs::read_to_string(data("tables/EXPECTED.tsv")).unwrap();
    assert_eq!(table.lines().count(), samples("tables").len());
    for line in table.lines().skip(1) {
        let row: Vec<&str> = line.split('\t').collect();
        let path = data("tables").join(row[0]);
        let graph = match read_path(&path, &options(|_| ())) {
            Ok((graph, _)) => graph,
            Err(error) => {
                assert_eq!(row[3], "yes", "{error}");
                let error = error.to_string();
                let Some((_, advice)) = error.split_once(": give --input-format ") else {
                    assert!(error.contains("transpose"), "{error}");
                    continue;
                };
                let format = advice.split(';').next().unwrap().parse().ok();
                read_path(&path, &options(|o| o.format = format)).unwrap().0
            }
        };
        let sorted = |text: &str, mark| {
            let items = text.split_whitespace().map(|item| item.split(mark).collect::<Vec<_>>());
            let mut items: Vec<_> = items.map(|mut ends| (ends.sort(), ends.join("~")).1).collect();
            items.sort();
            items
        };
        let expected = format!("{} {}", row[1], row[2]);
        assert_eq!(sorted(&outline(&graph), '~'), sorted(&expected, '-'), "{line}");
    }
}

/// Checks `rows`, whose fields are separated by blanks, with every delimiter.
#[track_caller]
fn check_all(rows: &str, expected: &str, note: &str) {
    for delimiter in [" ", "\t", ",", ";", "|"] {
        check(&rows.replace(' ', delimiter), expected, note);
    }
}

#[test]
fn paired_identifiers_are_the_ends() {
    for ends in [
        "rec_l rec_r",
        "x_id y_id",
        "id.x id.y",
        "Person1Id Person2Id",
        "SNP_A SNP_B",
        "ltable_id rtable_id",
        "id id_right",
        "left_key right_key",
    ] {
        let rows = "0.9 0.1 york york a b\n0.8 0.2 york hull b c\n0.7 0.3 bath ely d e\n";
        check_all(&format!("p1 p2 town_l town_r {ends}\n{rows}"), "a~b b~c d~e", "");
    }
    check_all("#FID1 ID1 FID2 ID2 K\nf s1 f s2 0.5\nf s1 g s3 0.1\n", "s1~s2 s1~s3", "");
    check_all("source id_l id_r target\n0.5 1 2 0.25\n0.5 2 3 0.75\n", "1~2 2~3", "");
    check_all(
        "CHR_A BP_A CHR_B BP_B R2\n1 10 1 15 0.9\n1 15 1 21 0.3\n",
        "10~15 15~21",
        "see --columns",
    );
}

#[test]
fn values_decide_between_names_that_say_nothing() {
    let agreeing =
        "ort_l ort_r kunde_l kunde_r w\nulm ulm a b 0.5\nulm ulm b c 0.5\nulm kiel c d 0.5\n";
    check_all(agreeing, "a~b b~c c~d", "\"kunde_l\" and \"kunde_r\" were taken");
    let coarser = "art1 art2 gen1 gen2 w\nx y a b 0.5\ny x b c 0.5\nx y c d 0.5\n";
    check_all(coarser, "a~b b~c c~d", "\"gen1\" and \"gen2\" were taken");
    check_all("0.9 11 12\n0.7 12 13\n", "11~12 12~13", "the columns 2 and 3 were taken");
    check_all("a knows b\nb knows c\n", "a~b b~c", "the columns 1 and 3 were taken");
    check_all("2024-01-31 a b\n2024-02-01 b c\n", "a~b b~c", "the columns 2 and 3 were taken");
    check("250.01,401.9\n401.9,272.4\n", "250.01~401.9 272.4~401.9", "");
}

#[test]
fn two_plausible_readings_are_refused_with_both_options() {
    let trades = "buyer_1,buyer_2,seller_1,seller_2,w\na,b,x,y,1\nb,c,z,x,2\n";
    for (text, cause) in [
        (trades, "--columns buyer_1,buyer_2 or --columns seller_1,seller_2"),
        (
            "employee,dept,manager\na,x,b\nb,y,c\nd,z,c\n",
            "--columns employee,dept or --columns employee,manager",
        ),
        ("f1 s1 f1 s2 0.5\nf1 s2 f2 s3 0.2\n", "--columns 2,4"),
        ("ann follows bo\ncy follows di\n", "--columns 1,3 or --columns 1,2"),
        ("source_dataset_l,id_l,source_dataset_r,id_r\na,1,b,1\na,2,b,1\n", "--prefix-sides"),
        ("x,y,z\n0.5,1.5,2\n2.5,3.5,3\n", "holds fractions"),
        (
            "FID1,IID1,FID2,IID2\nf,1,f,2\nf,1,g,1\ng,1,g,2\n",
            "the id \"1\" occurs with different values of \"FID1\"",
        ),
        ("from to\n1 5 7\n2 7 9\n", "--columns 2,3 if the first is a row number"),
    ] {
        assert_fails(read(text), cause);
    }
    check_with(&options(|o| o.columns = "seller_1,seller_2".parse().ok()), trades, "x~y x~z", "");
}

#[test]
fn a_guess_that_leaves_self_loops_is_refused() {
    let text: String = (0..50).map(|i| format!("{i} {i} {} {}\n", i + 100, i + 101)).collect();
    assert_fails(read(&text), "--columns 1,2, 50 of 50 edges are self loops");
    // A sorted matrix may start with its diagonal, for longer than the guesses look.
    let edges = (0..3000).map(|i| (i, i)).chain((1..3000).map(|i| (i, i - 1)));
    assert!(read(edges.map(|(u, v)| format!("{u} {v} 0.5\n")).collect::<String>()).is_ok());
}

#[test]
fn row_names_and_further_headings_are_passed_over() {
    check_all("from to weight\n7 a b 0.5\n3 b c 0.7\n", "a~b b~c", "");
    check_all("from to weight\n1 5 6 0.5\n2 6 7 0.7\n", "5~6 6~7", "");
    check("from,to,w\n1,a,b,\n2,b,c,0.7\n", "a~b b~c", "");
    check_all("from to\ne1 a b\ne2 b c\n", "a~b b~c", "");
    check_all("from to\n1 2 0.5\n2 3 0.7\n", "1~2 2~3", "more fields");
    check_all("0 1 2\nann bo 0.5\nbo cy 0.7\n", "ann~bo bo~cy", "--no-header");
    check_all("from to w\nstring string double\na b 1\n", "a~b", "second row of headings");
    check_with(&options(|o| o.header = Some(true)), "from,to\nid,name\na,b\n", "a~b id~name", "");
}

#[test]
fn a_header_may_start_like_a_comment() {
    check_all("#node1 node2 score\nann bo 0.5\n", "ann~bo", "");
    assert_eq!(read("#gene1\tgene2\nx\ty\n").unwrap().1.header.unwrap(), ["gene1", "gene2"]);
    check("from,to\n# a remark, in passing\n%a,b\n", "%a~b", "not taken as a comment");
    check("tag1,tag2\n#a,#b\n#b,#c\n", "#a~#b #b~#c", "not taken as a comment");
    check("from,to\n1,2\n#2,3\n", "1~2", "");
}

#[test]
fn ids_of_two_kinds_get_a_note() {
    for header in ["user item", "userId movieId", "kunde artikel"] {
        check_all(&format!("{header}\n1 1\n1 2\n2 1\n"), "1~2", "--prefix-sides");
    }
    for text in ["user,friend\n1,2\n2,3\n", "user,item\n1,8\n2,9\n", "id1,id2\n1,2\n2,1\n"] {
        assert!(!read(text).unwrap().1.notes.concat().contains("--prefix-sides"), "{text}");
    }
}

#[test]
fn a_list_in_a_cell_is_refused_until_it_is_asked_for() {
    let as_lists = options(|o| o.format = Some(Format::AdjacencyList));
    for text in [
        "from,to\na,b|c\nb,c\n",
        "from;to\na;b,c\nb;c\n",
        "from\tto\na\tb, c\nb\tc\n",
        "from,to\na,b c\nb,c\nc,a\n",
        "from,to\na,\"['b', 'c']\"\nb,['c']\nc,[]\n",
        "weight,from,to\n1,a,\"{b,c}\"\n2,b,{c}\n",
    ] {
        assert_fails(read(text), "--input-format adjacency-list");
        check_with(&as_lists, text, "a~b a~c b~c", "");
    }
    assert_fails(read("source,target\nann,bo;cy\ndi,eve;fay\n"), "a list of labels");
    check("from\tto\np1\tLee, A\np2\tLee, B\n", "Lee, A~p1 Lee, B~p2", "");
}

#[test]
fn a_matrix_with_labels_is_read() {
    check_all("name a b c\na 0 2 0\nb 2 0 0.5\nc 0 0.5 0\n", "a~b b~c", "");
    check_all("a b c\nc 0 1 0\na 0 1 NA\nb 1 0 1\n", "a~b b~c", "");
    check(",a,b,\na,0,1,\nb,1,0,\n", "a~b", "");
    check(",0,1,2\n0,0,1,0\n1,1,0,1\n2,0,1,0\n", "0~1 1~2", "");
    check(",0,1,2\n0,5,6,0.5\n1,6,7,0.5\n2,7,8,0.5\n3,8,9,1\n", "5~6 6~7 7~8 8~9", "see --columns");
    let large: String = (0..500).map(|i| format!("v{i}{}\n", ",0".repeat(500))).collect();
    let header: String = (0..500).map(|i| format!(",v{i}")).collect();
    assert_fails(
        read(format!("{header}\n{}", &large[..large.rfind("v499").unwrap()])),
        "truncated",
    );
}

#[test]
fn a_bare_matrix_is_refused_until_it_is_asked_for() {
    let square = |n: usize| -> String {
        let row = |i| (0..n).map(|j| format!("{} ", (7 * i + j * j + 2) % 97)).collect::<String>();
        (0..n).map(|i| row(i) + "\n").collect()
    };
    for text in [
        "0 2 3\n1 0 4\n5 6 0\n".into(),
        "0.1,0.2,0.3\n0.4,0.5,0.6\n0.7,0.8,0.9\n".into(),
        "3 3\n0 1 0\n1 0 1\n0 1 0\n".into(),
        "who;a;b;c\nann;0;2;0\nbo;1;0;3\n".into(),
        "5 2 7\n3 9 4\n8 1 2\n".into(),
        "node1,node2,node3,node4\n0,2,0,1\n2,0,3,0\n0,3,0,0\n1,0,0,0\n".into(),
        "a,b,c\n0,1,0\n1,0,1\n0,1,0\n".into(),
        square(4),
        square(9),
        square(400),
    ] {
        assert_fails(read(text), "--input-format adjacency-matrix");
    }
    let as_matrix = options(|o| o.format = Some(Format::AdjacencyMatrix));
    check_with(&as_matrix, "0 2 0\n0 0 4\n0 0 0\n", "0~1 1~2", "");
    check_with(&as_matrix, "0 1 0\n1 0 0\n", "c0~r1 c1~r0 c2", "");
    check_with(&as_matrix, "a,b\n0,1\n1,0\n", "a~b", "");
    assert_fails(read_from(&b"0 1 0\n1 0\n0 0 0\n"[..], "input", &as_matrix), "line 2");
    check("1 2 5\n2 3 6\n3 4 7\n", "1~2 2~3 3~4", "");
    check("1 2 1 1000\n2 3 1 1001\n3 4 1 1002\n4 1 1 1003\n", "1~2 1~4 2~3 3~4", "");
    assert_fails(read("source,0,1\ntarget,1,2\n"), "transpose");
    assert_fails(read("a,b,c,d,e\nb,c,d,e,a\n"), "transpose");
}

#[test]
fn triples_have_their_ends_at_the_outside() {
    check(
        "<a> <p> <b> .\n_:x <q> <a>.\n<b> <r> \"two words\"@en .\n",
        "\"two words\"@en~<b> <a>~<b> <a>~_:x",
        "",
    );
    check("a b\tpp\tc\td\ne\n", "a b~c a b~d e", "");
    check("a binds b c\nb binds d\n", "a~b a~c b~d", "");
}

#[test]
fn a_blank_in_a_lone_name_separates_nothing() {
    let (graph, _) = read("Carol Ann\t\nDave\tAlice\n").unwrap();
    assert!(lca_vicinity::Graph::find(&graph, "Carol Ann").unwrap().is_some());
}

#[test]
fn adjacency_lists_keep_their_other_separators() {
    let as_lists = options(|o| o.format = Some(Format::AdjacencyList));
    for text in ["a,b,C#\nb,C#\n", "a: b, C#\nb: C#\n", "a\tb,C#\nb\tC#\n", "a b C# #why\nb C#\n"] {
        check_with(&as_lists, text, "C#~a C#~b a~b", "");
    }
}
