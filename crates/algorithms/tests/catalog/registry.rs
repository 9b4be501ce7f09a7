//! Bad names, parameters and queries get errors that name the cause.

use lca_algorithms::*;

use crate::generated;

fn refusal(algorithm: &str, graph: &str, options: Options) -> String {
    Solution::new(algorithm, generated(graph), &options).unwrap_err().to_string()
}

#[test]
fn an_unknown_name_suggests_the_nearest() {
    let nearest = |name| match Registration::find(name) {
        Err(Error::UnknownAlgorithm { nearest, .. }) => nearest,
        other => panic!("{other:?}"),
    };
    assert_eq!(nearest("colouring"), Some("coloring"));
    assert_eq!(nearest("MIS"), Some("mis"));
    assert_eq!(nearest("vertex_cover"), Some("vertex-cover"));
    assert_eq!((nearest("pagerank"), nearest("")), (None, None));
    let message = Registration::find("mathcing").unwrap_err().to_string();
    assert!(!message.contains("plugin"), "{message}");
    for part in ["did you mean `matching`?", "balance, balance-left"] {
        assert!(message.contains(part), "{message}");
    }
}

#[test]
fn alternatives_are_registered() {
    for name in crate::algorithms().iter().filter_map(|entry| entry.alternative) {
        assert_eq!(Registration::find(name).unwrap().name, name);
    }
}

#[test]
fn bad_parameters_are_refused() {
    let value = |name, text| Options::default().parameter(name, text);
    let table = |name| Options::default().table(name, []);
    for (algorithm, options, expected) in [
        ("mis", value("rounds", "2"), r#"parameter "rounds": `mis` takes no parameters"#),
        ("luby-mis", value("round", "2"), r#"parameter "round": `luby-mis` takes only: rounds"#),
        ("luby-mis", value("rounds", "-1"), r#"parameter "rounds": "-1": invalid digit"#),
        ("luby-mis", value("rounds", "65"), r#"parameter "rounds": at most 64, not 65"#),
        ("luby-mis", table("rounds"), r#"parameter "rounds": it takes one value, not a table"#),
        ("balance", Options::default(), "`balance` needs a bipartite graph"),
    ] {
        let message = refusal(algorithm, "path:n=4", options);
        assert!(message.starts_with(expected), "{message}");
    }
}

#[test]
fn bad_capacities_are_refused() {
    let spec = "bins:balls=4,bins=4,choices=2";
    let refusal = |label, capacity| {
        let row = (generated(spec).find(label).unwrap().unwrap(), capacity);
        refusal("balance-weighted", spec, Options::default().table("capacities", [row]))
    };
    assert!(refusal("r1", 2.0).ends_with(r#""r1" is a ball, not a bin"#));
    for capacity in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(refusal("c1", capacity).ends_with("which is not a positive number"));
    }
}

#[test]
fn a_bad_query_fails_alone_in_its_batch() {
    for (entry, explorer) in crate::algorithms_and_explorers() {
        let graph = crate::small_graph(entry);
        let good = crate::queries(entry, &*graph)[0];
        let batch = [good, Query::Vertex(u64::MAX), good, Query::Edge(0, 0), good];
        let solution = Solution::of(entry, graph, &Options::default().explorer(explorer)).unwrap();
        let mut replies = Vec::new();
        solution.inquirer().ask_batch(&batch, &mut replies);
        let answers: Vec<_> = replies.iter().map(|reply| reply.answer.as_ref().ok()).collect();
        let answer = solution.ask(good).answer.unwrap();
        let expected = Some(&answer);
        assert_eq!(answers, [expected, None, expected, None, expected], "{}", entry.name);
        assert!(matches!(replies[3].answer, Err(InquiryError::NoSuchEdge(_))));
    }
}

#[test]
fn a_full_run_refuses_a_graph_that_it_cannot_hold() {
    for entry in crate::algorithms() {
        let graph = generated("bins:balls=1e12,bins=1e12,choices=2");
        let solution = Solution::of(entry, graph, &Options::default()).unwrap();
        for run in [solution.solve(), solution.reference()] {
            assert!(matches!(run, Err(Error::Inquiry(InquiryError::TooLarge { .. }))));
        }
    }
}
