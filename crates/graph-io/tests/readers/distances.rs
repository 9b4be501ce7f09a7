//! Distances, triangular matrices, and weights that are on another scale than was meant.

use lca_graph_io::{Format, ReadOptions, open, read_from};
use lca_vicinity::Graph;

use crate::{assert_fails, check_with, data, options, outline, read};

fn as_matrix() -> ReadOptions {
    options(|o| (o.format, o.distances) = (Some(Format::AdjacencyMatrix), true))
}

#[test]
fn every_shape_of_matrix_gives_the_same_distances() {
    let with_header = [
        ",A,B,C,D\nA,0,0,2,4\nB,0,0,3,NA\nC,2,3,0,6\nD,4,NA,6,0\n",
        "tool\tA\tB\tC\tD\nA\t0\nB\t0\t0\nC\t2\t3\t0\nD\t4\tNA\t6\t0\n",
        ",A,B,C,D\nA\nB,0\nC,2,3\nD,4,NA,6\n",
        ",A,B,C,D\nA,,0,2,4\nB,,,3,\nC,,,,6\nD,,,,\n",
    ];
    let others = [
        "4\nA 0 0 2 4\nB 0 0 3 NA\nC 2 3 0 6\nD 4 NA 6 0\n",
        "\t4\nA\nB\t0\nC\t2\t3\nD\t4\tNA\t6\n",
        "A 0\nB 0 0\nC 2 3 0\nD 4 NA 6 0\n",
        "4\nA 0 2 4\nB 3 NA\nC 6\nD\n",
        "A 0 0 2 4\nB 0 3 inf\nC 0 6\nD 0\n",
        "  A B C\nB 0\nC 2 3\nD 4 NA 6\n",
        "A B C D\nB 0\nC 2 3\nD 4 NA 6\n",
    ];
    let expected = "A~B:0 A~C:2 A~D:4 B~C:3 C~D:6";
    for text in with_header {
        check_with(&options(|o| o.distances = true), text, expected, "");
    }
    for text in with_header.iter().chain(&others) {
        check_with(&as_matrix(), text, expected, "");
    }
    for text in others {
        assert_fails(read(text), "--input-format adjacency-matrix");
    }
    let market = "%%MatrixMarket matrix array real symmetric\n2 2\n0\n0\n0\n";
    check_with(&options(|o| o.distances = true), market, "1~2:0", "");
}

#[test]
fn a_matrix_that_is_cut_short_or_half_zeros_is_refused() {
    for (text, cause) in [
        ("4\nA\nB 1\nC 2 3\n", "truncated"),
        (",A,B,C,D\nA,0\nB,1,0\nC,2,3,0\n", "truncated"),
        (",A,B,C\nA,0,0,0\nB,1,0,0\nC,2,3,0\n", "one half of the matrix is all zeros"),
    ] {
        assert_fails(read_from(text.as_bytes(), "input", &as_matrix()), cause);
    }
}

#[test]
fn distances_keep_the_least_weight_and_say_what_they_are() {
    let text = "a,b,score,mash_dist\nx,y,9,0.5\ny,x,9,0.25\n";
    let graph = read_from(text.as_bytes(), "input", &options(|o| o.distances = true)).unwrap().0;
    assert_eq!(outline(&graph), "x~y:0.25");
    assert!(graph.weights().unwrap().are_distances());
    let store = open(data("version-2.lcag"), &options(|o| o.distances = true)).unwrap();
    assert!(store.graph().weights().unwrap().are_distances());

    let text = "from,to,mash_dist\nx,y,0.5\n";
    check_with(&options(|o| o.weighted = true), text, "x~y:0.5", "give --distances");
    let matrix = ",A,B,C\nA,0,0,9\nB,0,0,9\nC,9,9,0\n";
    check_with(&options(|o| o.max_weight = Some(5.0)), matrix, "A B C", "give --distances");
}

#[test]
fn a_limit_on_another_scale_is_noted() {
    let at_least = |limit| options(|o| o.min_weight = Some(limit));
    let cause = "--min-weight 90 leaves no edge: the weights run from 0.31 to 0.95";
    check_with(&at_least(90.0), "1 2 0.95\n2 3 0.31\n", "1 2 3", cause);
    check_with(&at_least(0.9), "1 2 95\n2 3 31\n", "1~2:95 2~3:31", "a percentage");
    check_with(&at_least(0.2), "1 2 0.95\n2 3 0.31\n", "1~2:0.95 2~3:0.31", "");
}

#[test]
fn a_weight_that_could_be_two_numbers_or_is_a_code_is_refused() {
    let weighted = options(|o| o.weighted = true);
    for (text, cause) in [
        ("from;to;n\na;b;12,500\nb;c;3\n", "line 2: \"12,500\" could be thousands"),
        ("from;to;n\na;b;0,5\nb;c;1.200\n", "line 3: \"1.200\" could be thousands"),
        ("id_l,id_r,gamma_name,rule_id\n1,2,2,0\n", "no column holds any"),
    ] {
        assert_fails(read_from(text.as_bytes(), "input", &weighted), cause);
    }
    check_with(&weighted, "from;to;n\na;b;1,250\nb;c;0,5\n", "a~b:1.25 b~c:0.5", "");
}

#[test]
fn a_weight_may_be_declared_missing_and_a_loop_needs_none() {
    let text = "from,to,weight\na,b,1\nb,c,-Inf\nd,d,nan\n";
    let mut weighted = options(|o| o.weighted = true);
    assert_fails(read_from(text.as_bytes(), "input", &weighted), "--missing=-Inf");
    weighted.missing = vec!["-inf".into()];
    check_with(&weighted, text, "a~b:1 c d", "");
}
