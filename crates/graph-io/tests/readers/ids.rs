//! Ids of several columns, and ids that name several things or have lost digits.

use std::fs;

use lca_graph_io::{Vertices, read_from, read_numbers_with};

use crate::{assert_fails, check, check_with, options, outline, read};

fn columns(ends: &str) -> lca_graph_io::ReadOptions {
    options(|o| o.columns = Some(ends.parse().unwrap()))
}

#[test]
fn an_end_of_several_columns_is_their_parts_joined() {
    let text = "site_a,n_a,site_b,n_b\nx,i,y,i\n\"x:y\",\\,x,y:\\\n";
    let expected = r"x:i~y:i x:y\:\\~x\:y:\\";
    check_with(&columns("site_a+n_a,site_b+n_b"), text, expected, "");
    check_with(&columns("1+2,3 + 4"), "x,1,y,1\n", "x:1~y:1", "");
    check_with(&columns("f+a,f+b"), "f a b\nx 1 2\ny 1 2\n", "x:1~x:2 y:1~y:2", "");
    check_with(&columns("a+b,c"), "a,b,a+b,c\n1,2,3,4\n", "3~4", "");
    check_with(&columns("a+b+c,a"), "a,a+b,c\n1,3,4\n", "1~3:4", "");
    check_with(&columns("f+a,g+b"), "f,a,g,b\nx,1,,2\n", "x:1", "has one label");
    assert_fails(read_from(text.as_bytes(), "input", &columns("site_a+,n_b")), "on each side");
    assert_fails(
        read_from(text.as_bytes(), "input", &columns("site_a+id,n_b")),
        "no column \"id\"",
    );

    let mut respelled = columns("f+a,g+b");
    respelled.integer_labels = true;
    respelled.missing = vec!["NA".into()];
    check_with(&respelled, "f,a,g,b\nx,1.0,y,02\nx,3,y,NA\n", "x:1~y:2 x:3", "");
}

#[test]
fn an_id_in_two_groups_is_found_in_any_row() {
    let mut text = String::from("dataset_a,rec_a,dataset_b,rec_b\n");
    text.extend((0..5000).map(|n| format!("crm,{n},shop,{}\n", n + 10_000)));
    assert!(read(&text).unwrap().1.notes.is_empty());
    text += "crm,10007,shop,1\n";
    assert_fails(read(&text), "--columns dataset_a+rec_a,dataset_b+rec_b");
    assert!(read_from(text.as_bytes(), "input", &columns("rec_a,rec_b")).is_ok());

    let renamed = read(text.replace("dataset", "system")).unwrap().1;
    assert!(renamed.notes.concat().contains("--columns system_a+rec_a,system_b+rec_b"));
    assert_fails(read("family,id1,id2\nx,1,2\ny,1,3\n"), "--columns family+id1,family+id2");
    check("family,id1,id2\nx,1,2\ny,3,4\n", "1~2 3~4", "");
}

#[test]
fn a_row_number_or_an_index_is_not_taken_for_an_end() {
    check("id,left_id,right_id\n0,a,b\n1,a,c\n", "a~b a~c", "");
    assert_fails(read(",,name,city\n5,0,1,0\n6,1,0,1\n"), "--columns, such as 1,2");
    check(",,from,to\n5,0,a,b\n", "a~b", "");
}

#[test]
fn an_id_that_has_lost_digits_is_noted() {
    for id in ["4.82910E+11", "1.29403e+18", "9007199254740992.0"] {
        for integer_labels in [false, true] {
            let text = format!("from,to\n{id},7\n");
            let options = options(|o| o.integer_labels = integer_labels);
            let report = read_from(text.as_bytes(), "input", &options).unwrap().1;
            assert!(report.notes.concat().contains("has rounded"), "{id}");
        }
    }
    assert!(!read("from,to\n1e+05,7\n").unwrap().1.notes.concat().contains("rounded"));
}

#[test]
fn a_comma_in_a_label_is_only_noted_once_the_table_is_described() {
    let text = "a,b\nParis,\"Paris, Texas\"\nTexas,Paris\n";
    assert_fails(read(text), "a list of labels");
    let expected = "Paris~Paris, Texas Paris~Texas";
    check_with(&options(|o| o.header = Some(true)), text, expected, "read as one label");
    check_with(&columns("a,b"), text, expected, "read as one label");
}

fn vertices(name: &str, text: &str, mut options: lca_graph_io::ReadOptions) -> String {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), text).unwrap();
    options.vertices = Some(Vertices::File(folder.path().join(name)));
    let edges = "FID1,IID1,FID2,IID2\n";
    outline(&read_from(edges.as_bytes(), "input", &options).unwrap().0)
}

#[test]
fn a_list_of_vertices_is_not_read_from_its_families_or_scores() {
    for (name, text) in [
        ("people.txt", "f s1 0 0 1 -9\nf s2 s1 0 2 -9\n"),
        ("variants.bim", "1\ts1\t0\t100\tA\tG\n1\ts2\t0\t200\tA\tG\n"),
        ("hits.csv", "pval,marker\n0.01,s1\n0.5,s2\n"),
        ("groups.csv", "population,sample\nEUR,s1\nEUR,s2\n"),
        ("titled.csv", "Our cohort,\nsample,age\ns1,30\ns2,40\n"),
    ] {
        assert_eq!(vertices(name, text, options(|_| ())), "s1 s2", "{name}");
    }
}

#[test]
fn files_beside_the_graph_have_its_ids_joined_or_apart() {
    let joined = columns("FID1+IID1,FID2+IID2");
    for text in ["f:1\ng:1\n", "f 1 0 0 1 2\ng 1 0 0 1 2\n", "sex,IID,FID\nm,1,f\nm,1,g\n"] {
        assert_eq!(vertices("list", text, joined.clone()), "f:1 g:1", "{text}");
    }
    for text in ["f:1,0.5\n", "f,1,0.5\n", "p,iid,fid\n0.5,1,f\n", "priority,a,b\n0.5,f,1\n"] {
        let rows = read_numbers_with(text.as_bytes(), "input", &joined).unwrap().rows;
        assert_eq!((rows[0].label.as_str(), rows[0].value), ("f:1", 0.5), "{text}");
    }
}
