//! Orders are API: the pinned ones may never change.

use lca_hashing::Seed;
use lca_ordering::{Error, Family, Order, Priorities, Ranking, RankingBuilder};

fn order_of(ranking: &Ranking) -> Vec<u64> {
    let mut keys: Vec<u64> = (0..10).collect();
    keys.sort_by_key(|&key| ranking.vertex_rank(ranking.level(key), key, 0));
    keys
}

#[test]
fn orders_are_pinned() {
    let ranking = Ranking::new(0);
    let rankings = [
        ranking.clone(),
        Ranking::builder(0).family(Family::Mrrr).build().unwrap(),
        Ranking::builder(0).levels(2).build().unwrap(),
        Ranking::builder(0).levels(1).build().unwrap(),
        Ranking::logarithmic_seed(0, 1000, 3.0).unwrap(),
        ranking.derived("round").unwrap(),
        ranking.auxiliary("round"),
    ];
    let orders =
        rankings.map(|ranking| format!("{:?} {}", order_of(&ranking), ranking.edge_level(2, 1)));
    insta::assert_snapshot!(orders.join("\n"));
}

#[test]
fn slices_agree_with_single_keys() {
    let keys: Vec<u64> = Seed::new(3).words().take(90).collect();
    for (len, mixer) in (0..45).zip([true, false].into_iter().cycle()) {
        let ranking = Ranking::builder(5).key_mixer(mixer).build().unwrap();
        let a = &keys[..len];
        let b = &keys[45..45 + len];
        let mut vertices = a.to_vec();
        let mut edges = a.to_vec();
        let mut pairs = a.to_vec();
        ranking.levels(&mut vertices);
        ranking.edge_levels(&mut edges, &mut b.to_vec());
        ranking.pair_levels(&mut pairs, &mut b.to_vec());
        for i in 0..len {
            assert_eq!(vertices[i], ranking.level(a[i]));
            assert_eq!(edges[i], ranking.edge_level(b[i], a[i]));
            assert_eq!(pairs[i], ranking.pair_level(a[i], b[i]));
        }
    }
}

#[test]
fn marks_never_contradict_ranks() {
    let weights = [0, 1, 2, (1 << 24) - 1, 1 << 24, 1 << 40, u64::MAX / 2];
    for family in [Family::Polynomial, Family::Mrrr] {
        for levels in [4, 1 << 63] {
            let options = Ranking::builder(1).family(family).levels(levels).order(Order::Degree);
            let ranking = options.build().unwrap();
            let cases = || (0..200).zip(weights.into_iter().cycle());
            let mut vertices: Vec<_> =
                cases().map(|(key, w)| ranking.vertex_rank(ranking.level(key), key, w)).collect();
            let mut edges: Vec<_> = cases()
                .map(|(key, w)| ranking.edge_rank(ranking.edge_level(key, 7), [key, 7], [w, 1]))
                .collect();
            vertices.sort();
            edges.sort();
            assert!(vertices.is_sorted_by_key(|&rank| ranking.vertex_mark(rank)));
            assert!(edges.is_sorted_by_key(|&rank| ranking.edge_mark(rank)));
        }
    }
}

#[test]
fn priorities_order_as_numbers_and_add_on_edges() {
    let table = Priorities::new([(0, -2.5), (1, -0.0), (3, 1.0), (4, 2.5)]).unwrap();
    let w = [0, 1, 2, 3, 4].map(|v| table.weight(v));
    assert!(w[0] < w[1] && w[1] == w[2] && w[2] < w[3] && w[3] < w[4]);
    let ranking = Ranking::builder(0).order(Order::Priority(table)).build().unwrap();
    let edge = |a: usize, b: usize| ranking.edge_rank(0, [0, 0], [w[a], w[b]]);
    assert!(edge(0, 4) == edge(1, 2) && edge(0, 3) < edge(1, 2));
    assert!(matches!(Priorities::new([(0, f64::NAN)]), Err(Error::Priority(_))));
}

#[test]
fn constructors_meet_their_parameters_or_refuse() {
    assert_eq!(Ranking::almost_k_wise(0, 16, 1e-9).unwrap().level_bits(), 50);
    assert_eq!(Ranking::almost_k_wise(0, 16, 1e-15).unwrap().level_bits(), 64);
    assert!(matches!(Ranking::almost_k_wise(0, 16, 1e-30), Err(Error::Unreachable { .. })));
    let coarse = Ranking::logarithmic_seed(0, 1 << 20, 16.0 / 3.0).unwrap();
    assert_eq!((coarse.level_bits(), coarse.guarantee().k), (8, 80));
    assert!(coarse.guarantee().epsilon <= 0.5f64.powi(101));
    assert!(Ranking::logarithmic_seed(0, u64::MAX, 1e6).is_ok());
    assert!(Ranking::logarithmic_seed(0, 5, f64::NAN).is_err());
    assert_eq!(Ranking::builder(0).levels(3).build().unwrap_err(), Error::Levels(3));
}

#[test]
fn options_by_name_equal_the_setters() {
    let mut named = Ranking::builder(3);
    for (name, value) in RankingBuilder::OPTIONS.iter().zip(["degree", "mrrr", "5", "64"]) {
        assert!(matches!(named.clone().option(name, "-1"), Err(Error::Option { .. })));
        named = named.option(name, value).unwrap();
    }
    assert!(named.clone().option("sead", "1").is_err());
    let named = named.build().unwrap();
    let typed = Ranking::builder(3).family(Family::Mrrr).independence(5).levels(64);
    assert_eq!(order_of(&named), order_of(&typed.build().unwrap()));
    assert!(matches!(named.order(), Order::Degree));
}
