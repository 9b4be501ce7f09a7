use lca_algorithms::estimate::Sampler;
use lca_algorithms::explain::{Limits, svg, tree};
use lca_algorithms::{Answer, Explorer, Order, Priorities, Query, Ranking, Registration};
use quick_xml::events::Event;

use super::*;

/// The text of a document, which must be well-formed and hold only drawing elements.
fn svg_text(document: &str) -> String {
    assert!(!document.contains(|c: char| (c.is_control() && c != '\n') || c == '\u{ffff}'));
    let (mut reader, mut text, mut open) =
        (quick_xml::Reader::from_str(document), String::new(), 0);
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event().unwrap();
        let source = &document[start..reader.buffer_position() as usize];
        match event {
            Event::Start(_) | Event::Empty(_) => {
                let name = source[1..].split([' ', '>']).next().unwrap();
                assert!(["svg", "title", "rect", "text", "path", "circle", "g"].contains(&name));
                open += i32::from(matches!(event, Event::Start(_)));
            }
            Event::End(_) => open -= 1,
            Event::Eof => break,
            _ => text += &quick_xml::escape::unescape(source).unwrap(),
        }
    }
    assert_eq!(open, 0);
    text
}

fn render(solution: &Solution, query: Query) -> (String, String) {
    let (why, limits) = (solution.explain(query).unwrap(), Limits::default());
    (tree(solution, &why, limits).unwrap(), svg_text(&svg(solution, &why, limits).unwrap()))
}

#[test]
fn every_algorithm_explains_its_own_answer() {
    let mut trees = String::new();
    for entry in Registration::all().unwrap() {
        let graph = open(match entry.kind.needs_sides() {
            true => "gen:bins:balls=12,bins=12,choices=2",
            false if entry.name == "mis-large" => "gen:regular:n=400,d=3",
            false => "gen:regular:n=40,d=3",
        });
        let solution = solution(entry.name, &graph, 2);
        let queries: Vec<_> =
            Sampler::new(&solution).unwrap().take(30).map(Result::unwrap).collect();
        let mut rendered = Vec::new();
        for query in queries {
            let why = solution.explain(query).unwrap();
            assert_eq!(why.answer, solution.ask(query).answer.unwrap(), "{}", entry.name);
            for (at, step) in why.steps.iter().enumerate() {
                assert!(step.consulted.iter().all(|&earlier| earlier < at), "{}", entry.name);
            }
            let (tree, picture) = render(&solution, query);
            assert!(picture.contains(tree.lines().next().unwrap()));
            rendered.push(tree);
        }
        let sample = rendered.iter().min_by_key(|tree| tree.lines().count().abs_diff(13)).unwrap();
        // The cost at the end changes with tuning.
        trees += sample.rsplit_once(", from ").unwrap().0;
        trees += "\n\n\n";
    }
    insta::assert_snapshot!(trees);
}

#[test]
fn steps_agree_with_the_solution() {
    let graph = open("gen:gnp:n=60,d=5");
    let luby = |rounds| ("luby-mis", Options::seeded(1).parameter("rounds", rounds));
    for (name, options) in [luby(0), luby(1), luby(6), ("greedy-coloring", Options::seeded(1))] {
        let solution = Solution::new(name, graph.clone(), &options).unwrap();
        let all = solution.reference().unwrap();
        for (query, _) in all.iter() {
            let steps = solution.explain(query).unwrap().steps;
            for step in &steps {
                let truth = all.get(step.subject).unwrap();
                let seen = |answer| step.consulted.iter().any(|&at| steps[at].answer == answer);
                match step.answer {
                    Answer::Bool(joined) => assert_eq!(joined, !seen(Answer::Bool(true))),
                    Answer::Number(color) => assert!((0..color).map(Answer::Number).all(seen)),
                    _ => {
                        let bound = step.note.split(' ').nth(1).unwrap().parse().ok();
                        assert!(bound.is_some() && truth.number() >= bound);
                        continue;
                    }
                }
                assert_eq!(step.answer, truth);
            }
        }
    }
}

#[test]
fn a_color_that_was_only_bounded_is_shown_as_open() {
    let coloring = solution("greedy-coloring", &open("gen:gnp:n=60,d=5"), 1);
    let mut trees = (0..60).map(|v| render(&coloring, Query::Vertex(v)).0);
    assert!(trees.any(|tree| tree.contains("left open  [color 1 or more; ")));
}

#[test]
fn first_fit_is_explained_within_the_budget_of_its_inquiry() {
    let (graph, query) = (open("gen:regular:n=1e12,d=12"), Query::Vertex(5));
    let reads = solution("greedy-coloring", &graph, 0).ask(query).work.reads();
    let tight = Solution::new("greedy-coloring", graph.clone(), &Options::default().budget(reads));
    assert_eq!(tight.unwrap().explain(query).unwrap().work.reads(), reads);
    let error = solution("edge-coloring", &graph, 0).explain(Query::Edge(1, 2)).unwrap_err();
    assert!(error.to_string().contains("no edge"), "{error}");
}

#[test]
fn a_hub_stays_short_and_says_what_is_left_out() {
    let (tree, picture) = render(&solution("greedy-coloring", &hubs(3000), 0), Query::Vertex(3));
    assert!(tree.lines().count() < 60, "{tree}");
    for text in [tree, picture] {
        assert!(text.contains("more asked, not shown") && text.contains("left out"), "{text}");
    }
}

#[test]
fn a_chain_of_a_million_needs_no_stack() {
    let by_label = Options::new(Ranking::builder(0).levels(1).build().unwrap());
    let solution = Solution::new("mis", open("gen:path:n=1e6"), &by_label).unwrap();
    let why = solution.explain(Query::Vertex(999_999)).unwrap();
    let short = tree(&solution, &why, Limits::default()).unwrap();
    assert!(short.contains("9 of 1,000,000 steps shown and 999,991 left out"), "{short}");
    let deep = Limits::default().depth(usize::MAX).steps(20_000);
    assert!(svg(&solution, &why, deep).unwrap().contains("20,000 of 1,000,000"));
    let none = Limits::default().steps(0).branches(0).depth(0);
    assert!(tree(&solution, &why, none).unwrap().contains("asked 1, not shown"));
}

#[test]
fn labels_stay_text() {
    let long = "長".repeat(5000);
    let labels = ["<b>&\"'", "\u{1b}[2J\0\n\u{202e}\u{ffff}x", "]]></svg>", &long];
    let shown = ["<b>&\"'", r"\u{1b}[2J\0\n\u{202e}\u{ffff}x", "]]></svg>", "長…長"];
    let solution = solution("matching", &build(labels.map(|label| (label, "hub"))), 0);
    for (label, shown) in labels.into_iter().zip(shown) {
        let (tree, picture) = render(&solution, Query::Vertex(solution.vertex(label).unwrap()));
        assert!(tree.contains(shown) && picture.contains(shown), "{tree}");
        assert!(tree.lines().all(|line| line.chars().count() < 200), "{tree}");
    }
}

#[test]
fn a_dangling_step_is_an_error() {
    let solution = solution("mis", &open("gen:path:n=9"), 0);
    let mut why = solution.explain(Query::Vertex(4)).unwrap();
    why.roots.push(99);
    assert!(tree(&solution, &why, Limits::default()).is_err());
}

#[test]
fn the_work_and_the_budget_are_the_chosen_explorers() {
    let (graph, query) = (open("gen:regular:n=1e6,d=4"), Query::Vertex(3));
    let under = |explorer, budget| {
        let options = Options::seeded(1).explorer(explorer).budget(budget);
        Solution::new("mis", graph.clone(), &options).unwrap()
    };
    for &explorer in Explorer::ALL {
        let solution = under(explorer, u64::MAX);
        assert_eq!(solution.explain(query).unwrap().work, solution.ask(query).work);
    }
    let least = under(Explorer::Lazy, u64::MAX).ask(query).work.reads();
    assert!(under(Explorer::Lazy, least).explain(query).is_ok());
    assert!(under(Explorer::Labeled, least).explain(query).is_err());
}

#[test]
fn priorities_are_shown() {
    let order = Order::Priority(Priorities::new([(0, -2.5), (1, 4.0)]).unwrap());
    let options = Options::new(Ranking::builder(0).order(order).build().unwrap());
    for (algorithm, shown) in [("mis", "[priority -2.5, rank"), ("matching", "[priority 1.5, rank")]
    {
        let solution = Solution::new(algorithm, open("gen:path:n=2"), &options).unwrap();
        let (tree, _) = render(&solution, Query::Vertex(1));
        assert!(tree.contains(shown), "{tree}");
    }
}

#[test]
fn a_placement_is_explained_wherever_it_is_answered() {
    let source =
        lca_graph_io::open("gen:bins:balls=4000,bins=20,choices=2", &Default::default()).unwrap();
    let solution =
        Solution::new("balance", source.graph().clone(), &Options::default().budget(100_000))
            .unwrap();
    let answers = solution.solve().unwrap();
    for label in ["r2", "r3", "r4", "c1"] {
        let query = Query::Vertex(solution.vertex(label).unwrap());
        let explanation = solution.explain(query).unwrap();
        assert_eq!(explanation.answer, solution.ask(query).answer.unwrap());
        assert!(!explanation.roots.is_empty());
        assert!(
            explanation.steps.iter().all(|step| answers.get(step.subject) == Some(step.answer))
        );
    }
}

#[test]
fn no_step_names_a_neighbor_twice() {
    for entry in Registration::all().unwrap() {
        let graph = open(match entry.kind.needs_sides() {
            true => "gen:bins:balls=60,bins=60,choices=2",
            false => "gen:gnp:n=300,d=4",
        });
        let solution = solution(entry.name, &graph, 2);
        for query in Sampler::new(&solution).unwrap().take(60) {
            let why = solution.explain(query.unwrap()).unwrap();
            // Elsewhere a subject may decide several things, such as in rounds, which notes tell apart.
            let decides_once = entry.name == "hypergraph-coloring";
            let named = |&at: &usize| {
                let step = &why.steps[at];
                (step.subject, if decides_once { "" } else { step.note.as_str() })
            };
            let steps = why.steps.iter().map(|step| (&step.consulted, &step.skipped[..]));
            for (consulted, skipped) in steps.chain([(&why.roots, &[][..])]) {
                let mut seen = std::collections::HashSet::new();
                let is_once = consulted.iter().all(|at| seen.insert(named(at)))
                    && (!decides_once || skipped.iter().all(|&it| !seen.contains(&(it, ""))));
                assert!(is_once, "{}", tree(&solution, &why, Limits::default()).unwrap());
            }
        }
    }
}
