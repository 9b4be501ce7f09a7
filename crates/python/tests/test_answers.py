"""Answers, against NetworkX's own predicates and against the command."""

import json
import re
import xml.etree.ElementTree as ElementTree

import networkx as nx
import numpy as np
import pytest

from graph_lca import BudgetError, Status, algorithms, solution

GNP = "gen:gnp:n=400,d=3"
BINS = "gen:choices:balls=300,bins=100,choices=2"


def as_text(answers):
    def text(value):
        if isinstance(value, tuple):
            return tuple(map(text, value))
        return "" if value is None else json.dumps(value).strip('"')

    return {text(key): text(value) for key, value in answers}


def test_matching_is_maximal(network):
    s = solution("matching", network, seed=7)
    pairs = {frozenset((v, s[v])) for v in network if s[v] is not None}
    assert nx.is_maximal_matching(network, set(map(tuple, pairs)))
    edges = list(network.edges)
    assert s.batch(edges).tolist() == [frozenset(edge) in pairs for edge in edges]
    assert [s[edge] for edge in edges] == s.batch(edges).tolist()


def test_mis_is_independent_and_dominating(network):
    members = {v for v, member in solution("mis", network, seed=7).items() if member}
    assert nx.is_dominating_set(network, members)
    assert network.subgraph(members).number_of_edges() == 0


@pytest.mark.parametrize("order", ["random", "degree"])
def test_greedy_coloring_equals_networkx_in_our_order(network, order):
    s = solution("greedy-coloring", network, seed=7, order=order)
    assert dict(s) == nx.greedy_color(network, lambda *_: s.order())


def test_matching_is_greedy_in_our_order_of_edges(network):
    s, partner = solution("matching", network, seed=7), dict.fromkeys(network)
    for u, v in s.order(edges=True):
        if partner[u] is None and partner[v] is None:
            partner[u], partner[v] = v, u
    assert s.solve() == partner


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("name", ["matching", "clustering"])
def test_every_way_of_asking_gives_the_callers_own_labels(network, name, threads):
    s, nodes = solution(name, network, threads=threads), list(network)
    answers = s.solve()
    assert set(answers) == set(s) == set(nodes)
    assert len(s) == len(nodes)
    assert {type(answer) for answer in answers.values()} <= {int, str, type(None)}
    assert set(answers.values()) - {None} <= set(nodes)
    assert s.batch(nodes).tolist() == [s[v] for v in nodes] == [answers[v] for v in nodes]


def test_a_vertex_with_no_color_is_masked():
    s = solution("coloring-capped", nx.path_graph("abc"), colors=2, preset={"a": 0, "c": 1})
    assert s.solve() == {"a": 0, "b": None, "c": 1}
    assert s.batch(["a", "b", "c"]).tolist() == [0, None, 1]
    assert s.batch(["a", "b", "c"]).filled().tolist() == [0, -1, 1]


def test_every_algorithm_is_there(lca):
    listed = [json.loads(line) for line in lca("algorithms", "--format", "json").splitlines()]
    assert [entry["name"] for entry in listed] == [entry.name for entry in algorithms()]


@pytest.mark.parametrize("name", [entry.name for entry in algorithms()])
def test_answers_equal_the_commands(lca_solve, name):
    graph = BINS if name.startswith(("balance", "hypergraph")) else GNP
    s, expected = solution(name, graph, seed=2**64 - 1), lca_solve(name, graph, "--seed", 2**64 - 1)
    keys = list(s)
    assert len(s) == len(keys)
    assert as_text(s.solve().items()) == expected
    assert as_text(s.items()) == expected
    assert as_text(zip(keys, s.batch(keys).tolist(), strict=True)) == expected


@pytest.mark.parametrize(
    "options",
    [
        {"order": "degree"},
        {"hash": "mrrr"},
        {"independence": 3},
        {"levels": 16},
        {"hash": "mrrr", "levels": 64, "independence": 4, "explorer": "compact"},
    ],
)
def test_ranking_options_equal_the_commands(lca_solve, options):
    flags = [f"--{name}={value}" for name, value in options.items()]
    answers = dict(solution("mis", GNP, **options))
    assert as_text(answers.items()) == lca_solve("mis", GNP, *flags)
    assert answers != solution("mis", GNP).solve()


def test_parameters_and_tables_equal_the_commands(lca_solve, tmp_path):
    def check(name, graph, flags, **options):
        answers = solution(name, graph, **options).solve()
        assert as_text(answers.items()) == lca_solve(name, graph, *flags)
        assert answers != solution(name, graph).solve()

    def file_of(table):
        path = tmp_path / "table.tsv"
        path.write_text("".join(f"{label}\t{number}\n" for label, number in table.items()))
        return path

    priority = {v: v % 5 - 1.5 for v in range(0, 400, 2)}
    capacities = {f"c{at}": 1 + at % 7 for at in range(100)}
    check("mis", GNP, ["--priority", file_of(priority)], priority=priority)
    check("balance-weighted", BINS, ["--capacities", file_of(capacities)], capacities=capacities)
    check("luby-mis", GNP, ["--param", "rounds=1"], rounds=1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"sead": 7}, "sead"),
        ({"header": True}, "option of the graph"),
        ({"seed": -1}, "`seed` must be"),
        ({"seed": 1.5}, "`seed` must be"),
        ({"threads": 0}, "`threads` must be"),
        ({"order": "best"}, "random or degree"),
        ({"levels": 3}, "power of two"),
        ({"explorer": "eager"}, "lazy"),
        ({"priority": {1: float("nan")}}, "finite"),
        ({"priority": {"nobody": 1}}, "no vertex"),
        ({"priority": {1: 1, "1": 2}}, "twice"),
        ({"priority": [1, 2]}, "must map"),
        ({"priority": {1: 1}, "order": "degree"}, "order of its own"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        solution("mis", GNP, **options)


def test_a_misspelt_algorithm_is_named():
    with pytest.raises(ValueError, match="did you mean `matching`"):
        solution("maching", GNP)


@pytest.mark.parametrize("key", [10, -1, 2**80, "007", "+7", " 7", "", (0, 5), (0, 10)])
def test_an_unknown_key_is_a_key_error(key):
    s = solution("matching", "gen:path:n=10")
    known = (0, 1) if isinstance(key, tuple) else 0
    for ask in (s.__getitem__, s.explain, lambda key: s.batch([known, key])):
        with pytest.raises(KeyError) as raised:
            ask(key)
        assert raised.value.args == (key,)
    assert known in s
    assert key not in s
    assert s.get(key, "absent") == "absent"
    answers, status = s.try_batch([known, key])
    assert answers.tolist() == [s[known], None]
    assert status.tolist() == [Status.OK, Status.UNKNOWN]


def test_a_key_of_the_wrong_shape_is_refused():
    with pytest.raises(TypeError, match="answers for vertices"):
        solution("mis", GNP)[0, 1]
    with pytest.raises(TypeError, match="answers for edges"):
        solution("edge-coloring", GNP).batch([0, 1])


def test_a_spent_budget_is_its_own_result():
    s, vertices = solution("greedy-coloring", GNP, budget=12), np.arange(400)
    answers, status = s.try_batch(vertices)
    spent = status == Status.BUDGET
    assert 0 < spent.sum() < 400
    assert answers.tolist() == [None if spent[v] else color for v, color in s.solve().items()]
    first = int(np.argmax(spent))
    for ask in (lambda: s[first], lambda: s.get(first), lambda: s.batch(vertices)):
        with pytest.raises(BudgetError, match=f"about {first} ran out.*`coloring`"):
            ask()
    with pytest.raises(BudgetError):
        s.explain(first)
    assert s.estimate(1000).unanswered > 0


def test_estimate_equals_the_commands(lca):
    graph = "gen:path:n=1e12"
    estimate = solution("mis", graph, seed=3).estimate(5000, confidence=0.99)
    flags = ["--seed=3", "--samples=5000", "--confidence=0.99", "--format=json"]
    expected = json.loads(lca("estimate", "mis", graph, *flags))
    assert estimate.share == tuple(expected[name] for name in ("fraction", "low", "high"))
    assert estimate.size.low < (1 - np.exp(-2)) / 2 * 1e12 < estimate.size.high
    assert "5,000 samples" in str(estimate)
    colors = solution("greedy-coloring", graph).estimate(2e3)
    assert colors.share is None
    assert list(colors.histogram) == [0, 1, 2]
    with pytest.raises(ValueError, match="confidence"):
        solution("mis", graph).estimate(10**15, confidence=95)


def test_an_explanation_has_a_picture_in_which_labels_stay_text():
    s = solution("matching", [("<b>&", "bob")])
    explanation = s.explain("bob")
    assert explanation.answer == "<b>&"
    assert re.match("matching: .*bob", str(explanation))
    assert "<b>&" in "".join(ElementTree.fromstring(explanation._repr_svg_()).itertext())
