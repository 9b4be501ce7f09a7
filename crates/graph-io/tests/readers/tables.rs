//! Edge lists as people and their tools write them.

use lca_graph_io::{Delimiter, read_from};

use crate::{assert_fails, check, check_with, options, read};

#[test]
fn delimiters_are_told_from_marks_within_fields() {
    for text in [
        "1,2\n2,3",
        "1 , 2\n2,\t3\n",
        "1|2\n2|3\n",
        "1;2;0,5\n2;3;1,5\n",
        "1 2 0,5\n2 3 1,5\n",
        "1\t2\n2 3\n",
        "1 2\t5\n2 3\t6\n",
        "  1   2 # why\n\n// why\n2 3 {'a': 1, 'b': 2}\n",
        "1 -> 2\n2 -> 3\n",
        "'1','2'\n'2','3'\n",
        "sep=;\n1;2\n2;3\n",
        "1,2,\n,,\n2,3,\n",
    ] {
        check(text, "1~2 2~3", "");
    }
    check("gi|1 gi|2\ngi|2 gi|3\n", "gi|1~gi|2 gi|2~gi|3", "");
    check("A B C,D E\nD E,F G\n", "A B C~D E D E~F G", "");
    check("Lee, A\tKim, B\nKim, B\tNg, C\n", "Kim, B~Lee, A Kim, B~Ng, C", "");
    check("Lee, A;Kim, B\nKim, B;Ng, C\n", "Kim, B~Lee, A Kim, B~Ng, C", "a comma would do too");
}

#[test]
fn known_headers_find_the_ends() {
    for text in [
        "SOURCE , Target\na,b\n",
        "weight,dst,src\n1,a,b\n",
        ",source,target\n0,a,b\n",
        ",0,1\n0,a,b\n",
        ",,\n,From Node,To Node\n,a,b\n",
        "start_time,end_time,from_id,to_id\n1,2,a,b\n",
        "\"from\" \"to\"\n\"1\" \"a\" \"b\"\n",
    ] {
        check(text, "a~b", "");
    }
    check("# id,source,target\n\n1,a,b\n", "a~b", "the comment on line 1");
    check("#,node1,node2\n1,a,b\n", "a~b", "the comment on line 1");
    check(":START_ID(P),role,:END_ID(M)\na,x,b\n", "a~b", "see --columns");
    check("Links,,\nExported,2024-01-01,\n,,\nFrom,To,W\na,b,1\n", "a~b", "lines 1 to 2 were");
    check("Links, spring\nFrom,To\na,b\n", "a~b", "line 1 was skipped");
    check("from,to\na,b\nfrom,to\nb,c\n", "a~b b~c", "line 3, \"from, to\", repeats the header");
}

#[test]
fn a_guess_at_the_first_row_is_never_silent() {
    check("x y\n1 2\n", "1~2", "--no-header");
    check("person,friend\nann,bo\n", "ann~bo", "--no-header");
    check("node1,node2\nann,bo\n", "ann~bo", "--no-header");
    check("edge_id,wer,wen\n1,ann,bo\n", "ann~bo", "see --columns");
    check("wer,wen\nann,bo\n", "ann~bo wen~wer", "give --header");
    check("EdgeArray\n0 1\n", "0~1", "skipped as a title");
    check("4 3\n1 2\n2 3\n1 4\n", "1~2 1~4 2~3 3~4", "may be its size");
}

#[test]
fn edges_that_resemble_a_header_are_kept() {
    check("node1,node2\nnode3,node4\n", "node1~node2 node3~node4", "");
    check("u v\nx y\n", "u~v x~y", "");
    check("a b\nc d\nfrom to\n", "a~b c~d from~to", "line 3 was read as an edge");
    check("user,item\nitem,cart\n", "cart~item item~user", "");
}

#[test]
fn prose_is_no_header() {
    check("# edges from to\n1 2 0.5\n", "1~2", "");
    check("# format: source target\n1 2 0.5\n", "1~2", "");
    check("Flights from Oslo to Bergen\n1 2\n", "1~2", "skipped as a title");
    check("Flights from Oslo to Bergen\nsource target\na b\n", "a~b", "skipped as a title");
}

#[test]
fn labels_are_text() {
    check("007 7\n7 007\n7 +7\n", "+7~7 007~7", "line 3");
    check("18446744073709551616 1\n1 00\n", "00~1 1~18446744073709551616", "");
    check("\"#a\",\"b \"\"c\"\"\"\n5\" nail,#a\n", "#a~5\" nail #a~b \"c\"", "");
}

#[test]
fn doubtful_rows_are_noted_with_their_line() {
    check("1,2\n2,3\n3,n/a\n", "1~2 2~3 3~n/a", "line 3, \"3, n/a\", has a label that is not");
    check("from,to\n1.0,2\n2.0,1.0\n", "1.0~2 1.0~2.0", "7.0 is not 7 (2 such rows)");
    check("id_1,id_2\n\"1,000\",2\n2,3\n", "1,000~2 2~3", "not a whole number");
    check("from,to\na,NA\n", "NA~a", "missing value");
    check("from,to\na,b\nc,\n", "a~b c", "line 3, \"c\", has one label");
    check("from,to\nLee, A,y\n", "A~Lee", "line 2, \"Lee, A, y\", has more fields");
    check("from,to\n\"a\nb\",c\n", "a\nb~c", "line break");
    check("from,to\n\"Al\" Y,c\n", "\"Al\" Y~c", "quote that does not enclose");
    check("c,d\n#a,b\nb,c\n", "b~c c~d", "line 2, \"#a,b\", was skipped as a comment");
    check("1 2\n3", "1~2 3", "line 2, \"3\", has one label");
    check("1 2 3\n2 4\n", "1~2 2~4", "adjacency-list");
    check("a,x,red\nb,y,blue\na,y,red\n", "a~x a~y b~y", "see --columns");
    check("", "", "no edges");
}

#[test]
fn other_tables_are_refused() {
    for (text, cause) in [
        ("0 1 1\n1 0 1\n1 1 0\n", "adjacency matrix"),
        (",a,b,c\nx,0,2,1\ny,2,0,0\nz,1,0,0\n", "adjacency matrix"),
        ("1: 2 3\n2: 3\n", "adjacency list"),
        ("1 2 3 4 5\n2 3 4 5\n3 4 5\n", "adjacency list"),
        ("(1, 2)\n(2, 3)\n", "tuples"),
        ("1-2\n2-3\n", "unknown delimiter"),
        ("| a | b |\n|---|---|\n| x | y |\n", "a drawn table"),
        ("a,b\nb,c\nc;d\n", "line 3: \"c;d\" is not two labels"),
        ("a,b\nb,\"c\nc,d\n", "line 2: a quote opens here"),
        ("a,b\nb,\"c\nc,\"d\"\n", "line 2: a quote opens here"),
        ("a b\nb # why\n", "line 2: a comment must start its line"),
    ] {
        assert_fails(read(text), cause);
    }
}

#[test]
fn options_override_each_guess() {
    let columns = |text: &str| options(|o| o.columns = Some(text.parse().unwrap()));
    check_with(&options(|o| o.header = Some(true)), "0,1\n0,1\n5,6\n", "0~1 5~6", "");
    check_with(&options(|o| o.header = Some(false)), "from,to\na,b\n", "a~b from~to", "");
    check_with(&options(|o| o.delimiter = Some(Delimiter::Space)), "0,0 0,1\n", "0,0~0,1", "");
    check_with(&columns("3,1"), "a,knows,b\n", "a~b", "");
    check_with(&columns("Wer,wen"), "wen,wie,wer\na,x,b\n", "a~b", "");
    for (wrong, cause) in [("from,x", "no column \"x\""), ("1,3", "no column 3"), ("0,1", "from 1")]
    {
        assert_fails(read_from(&b"from,to\na,b\n"[..], "input", &columns(wrong)), cause);
    }
}
