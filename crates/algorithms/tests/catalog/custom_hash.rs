//! A hash function of the user's own chooses the solution, and the settings say so.

use std::sync::Arc;

use lca_algorithms::{Kind, Options, Ranking, Registration, Solution};
use lca_hashing::{Polynomial, Seed};

fn solution(entry: &Registration, hash_seed: Option<u64>) -> Solution {
    let ranking = match hash_seed {
        Some(seed) => {
            let hash = Polynomial::new(&Seed::new(seed), 8, Polynomial::MAX_BITS).unwrap();
            Ranking::builder(0).build_with(Arc::new(hash))
        }
        None => Ranking::new(0),
    };
    let graph = crate::generated(match entry.kind.needs_sides() {
        true => "choices:balls=400,bins=300,choices=2",
        false => "gnp:n=400,d=6",
    });
    Solution::of(entry, graph, &Options::new(ranking)).unwrap()
}

#[test]
fn settings_tell_hash_functions_apart() {
    let mis = Registration::find("mis").unwrap();
    let settings = |hash_seed| solution(mis, hash_seed).settings().unwrap();
    assert_eq!(settings(Some(1)), settings(Some(1)));
    assert_ne!(settings(Some(1)), settings(Some(2)));
    assert_ne!(settings(Some(1)), settings(None));
    assert!(settings(None).contains(&("hash".into(), "polynomial".into())));
}

#[test]
fn every_algorithm_with_an_arrival_order_takes_it_from_the_hash() {
    for entry in crate::algorithms().into_iter().filter(|entry| entry.kind != Kind::Cluster) {
        let first = solution(entry, Some(1));
        let answers = first.solve().unwrap();
        assert!(answers != solution(entry, Some(2)).solve().unwrap(), "{}", entry.name);
        assert!(answers == first.reference().unwrap(), "{}", entry.name);
        for (query, answer) in answers.iter().take(20) {
            assert_eq!(first.ask(query).answer.unwrap(), answer, "{}", entry.name);
        }
    }
}

/// With so many rounds no vertex survives them, so only their own orders count.
#[test]
fn the_rounds_of_luby_take_their_orders_from_the_hash() {
    let luby = Registration::find("luby-mis").unwrap();
    let [first, second] = [1, 2].map(|seed| {
        let base = solution(luby, Some(seed));
        let options = base.options().clone().parameter("rounds", 40);
        Solution::of(luby, base.graph().clone(), &options).unwrap().solve().unwrap()
    });
    assert!(first != second);
}
