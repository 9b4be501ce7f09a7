//! Weights from each format, through memory, the store and a written edge list.

use std::fs;

use lca_graph_io::{
    ConvertOptions, GraphBuilder, Merge, ReadOptions, Store, Vertices, convert, open, read_from,
    write_store,
};
use lca_vicinity::conformance;

use crate::{Dice, assert_fails, data, options, outline, read};

fn weighed(text: &str, set: impl FnOnce(&mut ReadOptions)) -> String {
    let read = read_from(text.as_bytes(), "input", &options(set));
    outline(&read.unwrap_or_else(|error| panic!("{text:?}: {error}")).0)
}

#[test]
fn every_format_gives_its_own_weights() {
    for text in [
        "1 2 0.5\n3 2 -2\n",
        "id;from;to;score\n7;1;2;0,5\n8;2;3;-2\n",
        "1 2 {'weight': 0.5}\n2 3 {'colour': 'red', 'weight': np.float64(-2.0)}\n",
        "% sym signed\n1 2 5e-1 1000.5\n2 3 -2 1001\n",
        ",1,2,3\n1,0,0.5,0\n2,0.5,0,-2\n3,0,-2,0\n",
        "3 2 1\n2 0.5\n1 0.5 3 -2\n2 -2\n",
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 5.0D-01\n3 2 -2\n",
        "%%MatrixMarket matrix array real symmetric\n3 3\n0\n0.5\n0\n0\n-2.0D+00\n0\n",
        "p sp 3 2\na 1 2 0.5\na 2 3 -2\n",
        "*Vertices 3\n*Edges\n1 2 0.5 c Red\n2 3 -2\n",
        "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ] edge [ source 1 target 2 weight 0.5 value 9 ] edge [ value -2 source 2 target 3 ] ]",
        #[cfg(feature = "graphml")]
        "<graphml><key id='d' for='edge' attr.name='weight'><default>-2</default></key><graph>\
         <edge source='1' target='2'><data key='d'> 0.5 </data></edge><edge source='2' target='3'/></graph></graphml>",
    ] {
        assert_eq!(weighed(text, |o| o.weighted = true), "1~2:0.5 2~3:-2", "{text}");
        assert_eq!(weighed(text, |_| ()), "1~2 2~3", "{text}");
    }
    assert_eq!(
        weighed("WeightedAdjacencyGraph\n2\n2\n0\n1\n1\n0\n4\n4\n", |o| o.weighted = true),
        "0~1:4"
    );
    let gml = "graph [ edge [ source 1 target 2 weight 1 cost 3 ] ]";
    assert_eq!(weighed(gml, |o| o.weight = Some("cost".into())), "1~2:3");
}

#[test]
fn repeats_are_merged_before_thresholds_apply() {
    let text = "from,to,p,q\na,b,0.25,1\nb,a,0.75,2\nb,c,0.5,3\nd,d,9,4\n";
    let with =
        |set: fn(&mut ReadOptions)| weighed(text, |o| (o.weight = Some("p".into()), set(o)).1);
    assert_eq!(with(|_| ()), "a~b:0.75 b~c:0.5 d");
    assert_eq!(with(|o| o.merge = Some(Merge::Min)), "a~b:0.25 b~c:0.5 d");
    assert_eq!(with(|o| o.min_weight = Some(0.75)), "a~b:0.75 c d");
    assert_eq!(with(|o| o.max_weight = Some(0.5)), "a b~c:0.5 d");
    assert_eq!(with(|o| o.weight = Some("4".into())), "a~b:2 b~c:3 d");
}

#[test]
fn a_bad_weight_is_refused_at_its_line() {
    for (text, cause) in [
        ("from,to,weight\na,b,1\nb,c,\n", "line 3: the edge has no weight"),
        ("from,to,weight\na,b,1\nb,c,NaN\n", "line 3: expected a finite number as the weight"),
        ("1 2 0.5\n2 3 1e999\n", "line 2: expected a finite number"),
        ("1 2 0.5\n2 3 NA\n", "line 2: expected a finite number"),
        ("1 2\n2 3\n", "no column holds any"),
        (
            "id_l,id_r,match_weight,match_probability\n1,2,3.5,0.9\n",
            "--weight match_weight or --weight match_probability",
        ),
        ("p edge 2 1\ne 1 2\n", "line 2: the edge has no weight"),
        ("Bw\n", "has none"),
    ] {
        assert_fails(read_from(text.as_bytes(), "input", &options(|o| o.weighted = true)), cause);
    }
    let mut builder = GraphBuilder::new();
    assert_fails(builder.add_weighted_edge(1, 2, f64::INFINITY), "needs a finite weight");
    builder.add_edge("a", "b").unwrap();
    builder.add_weighted_edge(1, 2, 1.0).unwrap();
    assert_fails(builder.build(), "\"a\" and \"b\" needs a finite weight");
}

#[test]
fn an_ignored_score_is_named() {
    let source = open(data("tables/kinship.kin0"), &options(|_| ())).unwrap();
    assert!(matches!(source.notes(), [note] if note.ends_with("give --weight KINSHIP")));
    assert!(
        open(data("tables/kinship.kin0"), &options(|o| o.weighted = true))
            .unwrap()
            .notes()
            .is_empty()
    );
}

#[test]
fn memory_stores_views_and_edge_lists_agree() {
    let (folder, mut dice) = (tempfile::tempdir().unwrap(), Dice(4));
    let [text, whole, cut, list] =
        ["in.txt", "whole.lcag", "cut.lcag", "out.tsv"].map(|name| folder.path().join(name));
    let mut small = ConvertOptions::default();
    small.memory = 0;
    for (prefix, merge, sides) in
        [("", Merge::Max, false), ("v", Merge::Min, false), ("", Merge::Min, true)]
    {
        let weights = ["-1e300", "-0.5", "-0", "0", "1e-7", "0.1", "0.30000000000000004", "7"];
        let mut row = || {
            format!(
                "{prefix}{} {prefix}{} {}\n",
                dice.below(90),
                dice.below(90),
                dice.pick(&weights)
            )
        };
        fs::write(&text, (0..6000).map(|_| row()).collect::<String>()).unwrap();
        let all = options(|o| (o.merge, o.prefix_sides) = (Some(merge), sides));
        let between = |o: &mut ReadOptions| {
            (o.min_weight, o.max_weight) = (Some(-0.5), Some(0.1));
            o.vertices = (!sides).then(|| Vertices::Labels(vec!["1".into(), "lone".into()]));
        };
        let mut some = all.clone();
        between(&mut some);
        let expected = open(&text, &some).unwrap();
        conformance::check(&**expected.graph()).unwrap();
        let same = |path, options: &ReadOptions| {
            assert!(
                outline(&**open(path, options).unwrap().graph()) == outline(&**expected.graph())
            );
        };

        convert(&text, &whole, &all, &small).unwrap();
        same(&whole, &options(between));
        assert_eq!(convert(&text, &cut, &some, &small).unwrap().read.as_ref(), expected.report());
        same(&cut, &options(|_| ()));
        conformance::check(&Store::open(&cut).unwrap()).unwrap();
        let direct = fs::read(&cut).unwrap();
        convert(&whole, &cut, &options(between), &small).unwrap();
        assert!(fs::read(&cut).unwrap() == direct);
        convert(&cut, &list, &options(|_| ()), &small).unwrap();
        same(&list, &options(|o| o.weighted = true));

        let fingerprint =
            |min| open(&whole, &options(|o| o.min_weight = min)).unwrap().fingerprint();
        assert_ne!(fingerprint(None), fingerprint(Some(0.0)));
        assert_fails(convert(&whole, &whole, &options(between), &small), "is the input");
    }
}

#[test]
fn version_2_of_the_store_is_pinned() {
    let pinned = Store::open(data("version-2.lcag")).unwrap();
    pinned.verify().unwrap();
    assert_eq!(outline(&pinned), "7~ann:0.5 ann~bo:-2 cy");
    let (folder, weighted) = (tempfile::tempdir().unwrap(), options(|o| o.weighted = true));
    let (path, text) = (folder.path().join("g.lcag"), "ann 7 0.5\nbo ann -2\ncy\n");
    let graph = read_from(text.as_bytes(), "input", &weighted).unwrap().0;
    write_store(&graph, &path, &ConvertOptions::default()).unwrap();
    assert_eq!(fs::read(&path).unwrap(), fs::read(data("version-2.lcag")).unwrap());

    write_store(&read(text).unwrap().0, &path, &ConvertOptions::default()).unwrap();
    assert_eq!(fs::read(&path).unwrap()[8], 1);
    assert_fails(open(&path, &options(|o| o.min_weight = Some(0.0))), "the graph has none");
}
