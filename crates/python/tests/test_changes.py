"""`Follower` and `AnswerTable`."""

import random
import sqlite3
import threading
import time

import networkx as nx
import pytest

from graph_lca import AnswerTable, Follower, Graph, NoAnswer, Update, solution


@pytest.mark.parametrize("algorithm", ["matching", "mis-large", "coloring", "components"])
def test_updates_are_the_difference_of_two_full_runs(algorithm, network):
    follower, dice = Follower(solution(algorithm, network, seed=7)), random.Random(1)
    before, moved = solution(algorithm, network, seed=7).solve(), 0
    for _ in range(20):
        (u, v, gone), edge = dice.sample(list(network), 3), dice.choice(list(network.edges))
        updates = follower.apply([("-", *edge), ("+", u, v), ("-", gone)])
        network.remove_edge(*edge)
        network.add_edge(u, v)
        network.remove_node(gone)
        after = solution(algorithm, network, seed=7).solve()
        expected = {Update(v, was, after.get(v, NoAnswer.ABSENT)) for v, was in before.items()}
        assert set(updates) == {update for update in expected if update.before != update.after}
        before, moved = after, moved + len(updates)
    assert moved > 20
    assert follower.solution().solve() == before


def test_weights_edges_and_saving(tmp_path):
    follower = Follower(solution("edge-coloring", [("a", "b", 0.9)], min_weight=0.5))
    assert follower.apply([("+", "c", "d", 0.1)]) == []
    assert follower.apply([("+", "a", "b", 0.1), ("+", "d", "c", 0.7)]) == [
        (("a", "b"), 0, NoAnswer.ABSENT),
        (("c", "d"), NoAnswer.ABSENT, 0),
    ]
    saved = follower.solution().graph.save(tmp_path / "changed.lcag")
    assert solution("matching", saved).solve() == {"a": None, "b": None, "c": "d", "d": "c"}


@pytest.mark.parametrize("bad", [("*", 1), "+1", (), ("-", 1, 2, 3), ("+", 1, 2, 0.5)])
def test_a_bad_change_applies_none_of_its_batch(bad):
    follower = Follower(solution("mis", nx.path_graph(3)))
    with pytest.raises(ValueError, match="change 1"):
        follower.apply([("+", 9), bad])
    assert 9 not in follower.solution()


def test_a_table_of_answers_stays_current(tmp_path):
    db = sqlite3.connect(tmp_path / "g.db", isolation_level=None)
    db.executescript("""PRAGMA journal_mode = WAL; CREATE TABLE e (a, b);
        CREATE INDEX i ON e (a, b); CREATE INDEX j ON e (b, a); INSERT INTO e VALUES ('x', 'y')""")
    graph = Graph(f"sqlite:{tmp_path}/g.db?table=e&source=a&target=b")
    matching = solution("matching", graph)
    table = AnswerTable(matching, "partners")
    assert table.catch_up().solved
    db.execute("INSERT INTO e VALUES ('u', 'v')")
    report = table.catch_up()
    assert (report.written, report.solved) == (2, False)
    with pytest.raises(ValueError, match="rebuild=True"):
        AnswerTable(solution("mis", graph), "partners").catch_up()
    with pytest.raises(ValueError, match="by itself"):
        Follower(matching)

    stop, deadline = threading.Event(), time.monotonic() + 60
    keeper = threading.Thread(target=table.keep_current, args=(stop,), daemon=True)
    keeper.start()
    db.execute("UPDATE e SET b = 'z' WHERE a = 'x'")
    while dict(db.execute("SELECT * FROM partners")) != matching.solve():
        assert time.monotonic() < deadline
    stop.set()
    keeper.join()
    assert [table.uninstall(), table.uninstall()] == [True, False]


def test_clusters_keep_their_ids(tmp_path):
    db = sqlite3.connect(tmp_path / "g.db", isolation_level=None)
    db.executescript("""PRAGMA journal_mode = WAL; CREATE TABLE e (a, b, UNIQUE (a, b));
        CREATE INDEX j ON e (b, a); INSERT INTO e VALUES ('b', 'c'), ('x', 'y'), ('y', 'z')""")
    graph = Graph(f"sqlite:{tmp_path}/g.db?table=e&source=a&target=b")
    table = AnswerTable(solution("components", graph), "people", ids=True)
    table.catch_up()
    db.execute("REPLACE INTO e VALUES ('c', 'x'), ('x', 'y')")
    assert not table.catch_up().solved
    assert db.execute("SELECT DISTINCT answer, id FROM people").fetchall() == [("b", 2)]
    assert db.execute("SELECT * FROM people_events ORDER BY batch, id").fetchall() == [
        (1, "created", 1, None),
        (1, "created", 2, None),
        (2, "merged", 1, 2),
    ]
    with pytest.raises(ValueError, match="gives none"):
        AnswerTable(solution("mis", graph), "kept", ids=True).catch_up()


def test_the_address_names_records_and_corrections(tmp_path):
    db = sqlite3.connect(tmp_path / "g.db", isolation_level=None)
    db.executescript("""PRAGMA journal_mode = WAL; CREATE TABLE e (a, b, w, UNIQUE (a, b));
        CREATE INDEX j ON e (b, a); INSERT INTO e VALUES ('a', 'b', 0.9);
        CREATE TABLE records (id PRIMARY KEY); INSERT INTO records VALUES ('c');
        CREATE TABLE reviewed (one, other, verdict);
        INSERT INTO reviewed VALUES ('a', 'b', 'different')""")
    address = f"sqlite:{tmp_path}/g.db?table=e&source=a&target=b&weight=w"
    graph = Graph(f"{address}&vertices=records.id&corrections=reviewed")
    clusters = solution("average-linkage", graph, threshold=0.5)
    assert clusters.solve() == {"a": "a", "b": "b", "c": "c"}
    table = AnswerTable(clusters, "people")
    table.catch_up()
    db.execute("UPDATE reviewed SET one = 'c', verdict = 'same'")
    assert not table.catch_up().solved
    assert dict(db.execute("SELECT * FROM people")) == {"a": "a", "b": "b", "c": "b"}
    with pytest.raises(ValueError, match="only one"):
        solution("average-linkage", graph, corrections=[("a", "b", "same")])
