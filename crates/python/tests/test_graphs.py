"""Each source of graphs, and the labels that go in and come out."""

import contextlib
import sqlite3

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

from graph_lca import Graph, solution

CLUB = nx.karate_club_graph()
EDGES = np.array(CLUB.edges)


def matching(graph):
    return solution("matching", graph, seed=7).solve()


def edges_of(graph):
    return set(solution("edge-coloring", graph))


SOURCES = {
    "weighted": lambda: CLUB,
    "directed": lambda: nx.DiGraph(list(CLUB.edges)),
    "multi, with a loop": lambda: nx.MultiGraph([*CLUB.edges, *CLUB.edges, (3, 3)]),
    "edge view": lambda: CLUB.edges,
    "iterator": lambda: iter(CLUB.edges),
    "lists": EDGES.tolist,
    "array": lambda: EDGES[::-1, ::-1],
    "int8": lambda: EDGES.astype(np.int8),
    "big-endian": lambda: EDGES.astype(">i8"),
    "floats": lambda: EDGES.astype(float),
    "records": lambda: np.rec.fromarrays(EDGES.T),
    "chosen": lambda: Graph(np.c_[EDGES[:, 0] / 7, EDGES], columns=(1, 2)),
    "frame": lambda: pd.DataFrame(EDGES),
    "frame with weights": lambda: nx.to_pandas_edgelist(CLUB)[["weight", "target", "source"]],
    "nullable": lambda: pd.DataFrame(EDGES, dtype="Int64"),
    "categories": lambda: pd.DataFrame(EDGES).astype("category"),
    "sparse array": lambda: nx.to_scipy_sparse_array(CLUB),
    "triangle": lambda: scipy.sparse.lil_matrix(np.triu(nx.to_numpy_array(CLUB))),
}


@pytest.fixture(scope="module")
def club_by_command(lca_solve, tmp_path_factory):
    path = tmp_path_factory.mktemp("club") / "club.txt"
    nx.write_edgelist(CLUB, path, data=False)
    rows = lca_solve("matching", path, "--seed=7").items()
    expected = {int(v): int(partner) if partner else None for v, partner in rows}
    assert matching(path) == matching(str(path)) == expected
    return expected


@pytest.mark.parametrize("source", SOURCES.values(), ids=SOURCES)
def test_every_source_gives_the_commands_answers(club_by_command, source):
    assert matching(source()) == club_by_command


def test_strings_stay_strings_and_change_no_answer(club_by_command):
    expected = {str(v): None if u is None else str(u) for v, u in club_by_command.items()}
    assert matching(EDGES.astype(str)) == expected
    assert matching(pd.DataFrame(EDGES).astype("string")) == expected
    assert matching(Graph(EDGES, text_labels=True)) == expected


def test_a_database_gives_the_same_answers(club_by_command, tmp_path):
    with contextlib.closing(sqlite3.connect(tmp_path / "club.db")) as database, database:
        pd.DataFrame(EDGES, columns=["a", "b"]).to_sql("edges", database, index=False)
    with pytest.warns(UserWarning, match="(?i)index"):
        graph = Graph(f"sqlite:{tmp_path}/club.db?table=edges&source=a&target=b")
    assert matching(graph) == club_by_command


def test_a_file_takes_the_commands_options(tmp_path):
    path = tmp_path / "edges.csv"
    path.write_bytes("w;von;nach\n1;Zoë;007\n2;Zoë;-7\n".encode("latin1"))
    options = {"columns": ("von", "nach"), "header": True, "delimiter": ";", "encoding": "latin1"}
    assert set(matching(Graph(path, **options))) == {"Zoë", "007", -7}
    assert set(matching(Graph(path, text_labels=True, **options))) == {"Zoë", "007", "-7"}
    with pytest.raises(FileNotFoundError, match=r"absent\.csv"):
        Graph(tmp_path / "absent.csv")
    with pytest.raises(ValueError, match="delimiter"):
        Graph(path, delimiter="?")


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ([(7, "a"), ("7", "b")], "both 7 and '7'"),
        (pd.DataFrame({"a": [-7], "b": ["-7"]}), "both -7 and '-7'"),
        (nx.empty_graph([7, "7"]), "both 7 and '7'"),
        (pd.DataFrame({"a": [1, None], "b": [2, 3]}), "row 1.*missing"),
        (pd.DataFrame({"a": ["x", None], "b": ["y", "z"]}, dtype="string"), "row 1.*NA"),
        ([("x", None)], "row 0.*None"),
        (np.array([[1, 2.5]]), "2.5 is not an exact integer"),
        (np.array([[1, 2**53]], float), "not an exact integer"),
        (np.array([[1, 2**24]], np.float32), "not an exact integer"),
        (np.array([[True, False]]), "bool"),
        (np.array([[1, 2]], "timedelta64[ns]"), "timedelta"),
        ([(1, True)], "bool"),
        ([(b"a", b"b")], "bytes"),
        (EDGES.T, r"shape \(m, 2\)"),
        (np.arange(4), "two columns"),
        ([(1, 2), (2, 3, 0.5)], "row 1: an edge is a pair"),
        (pd.DataFrame({"a": [1], "b": [2], "c": [3]}), "columns="),
        (nx.grid_2d_graph(2, 2), "relabel_nodes"),
        ({1: [2], 2: [1]}, "not dict"),
        (None, "not NoneType"),
    ],
)
def test_a_doubtful_graph_is_refused_with_the_cause(source, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        Graph(source)


def test_any_form_of_an_integer_names_its_vertex():
    s = solution("matching", [(7, -1), (2**64 - 1, 2**64)])
    assert {s[key] for key in (7, "7", np.int8(7), np.uint64(7), np.str_("7"), 7.0)} == {-1}
    assert s[np.uint64(2**64 - 1)] == 2**64
    assert s.batch(np.array([-1, 7])).dtype == np.int64
    assert s.batch([2**64]).tolist() == [2**64 - 1]
    with pytest.raises(TypeError, match="bool"):
        s[True]
    assert None not in s


def test_batches_have_plain_types():
    graph, vertices = Graph("gen:path:n=100"), np.arange(100)
    assert solution("mis", graph).batch(vertices).dtype == bool
    assert solution("coloring", graph).batch(vertices[::-3]).dtype == np.int64
    s = solution("matching", graph)
    partners = s.batch(pd.Series(vertices))
    assert partners.dtype == np.int64
    assert set(partners.data[partners.mask]) == {-1}
    with pytest.raises(ValueError, match="masked"):
        s.batch(partners)
    assert s.batch(partners.compressed()).tolist() == vertices[~partners.mask].tolist()
    assert s.batch([]).tolist() == solution("edge-coloring", graph).batch([]).tolist() == []
    assert s.batch(np.empty((0, 2), int)).dtype == bool


def test_an_empty_graph_has_an_empty_solution():
    for source in ([], nx.Graph(), np.empty((0, 2))):
        s = solution("mis", source)
        assert not s
        assert s.solve() == dict(s) == {}


def test_a_stored_zero_is_no_edge_and_the_matrix_is_left_alone():
    matrix = scipy.sparse.coo_array(([1, 0, 2, -2], ([0, 1, 2, 2], [1, 2, 3, 3])), shape=(5, 5))
    assert edges_of(matrix) == {(0, 1)}
    assert list(matching(matrix)) == [0, 1, 2, 3, 4]
    assert matrix.nnz == 4


def test_a_rectangular_matrix_has_balls_and_bins():
    matrix = scipy.sparse.csr_array([[0, 1, 0], [0, 0, 0]])
    assert solution("balance", matrix).solve() == {
        "r0": "c1",
        "r1": None,
        "c0": 0,
        "c1": 1,
        "c2": 0,
    }
    assert solution("balance", scipy.sparse.eye_array(1)).solve() == {"r0": "c0", "c0": 1}


def test_balls_and_bins_from_networkx_and_from_tables():
    pairs = [(ball, f"bin{(ball * step) % 7}") for ball in range(40) for step in (1, 3)]
    expected = solution("balance", pairs).solve()
    assert sum(expected[f"bin{at}"] for at in range(7)) == 40
    graph = nx.Graph((bin_, ball) for ball, bin_ in pairs)
    with pytest.raises(ValueError, match="attribute `bipartite`"):
        solution("balance", graph)
    nx.set_node_attributes(graph, {v: int(isinstance(v, str)) for v in graph}, "bipartite")
    assert solution("balance", graph).solve() == expected
    assert solution("balance", nx.DiGraph(pairs)).solve() == expected
    graph.add_edge(0, 1)
    with pytest.raises(ValueError, match="does not join a ball to a bin"):
        solution("balance", graph)


def test_sides_that_share_numbers_need_prefixes():
    with pytest.raises(ValueError, match="prefix_sides=True"):
        solution("balance", [(0, 0)])
    assert solution("balance", Graph([(0, 0)], prefix_sides=True))["r0"] == "c0"
    with pytest.raises(ValueError, match="bipartite=True"):
        solution("balance", "gen:path:n=3")


def test_vertices_need_no_edge(tmp_path):
    (tmp_path / "edges.txt").write_text("1 2\n")
    (tmp_path / "all.txt").write_text("1\n3\n")
    with pytest.raises(ValueError, match="vertices="):
        solution("mis", [(1, 2)], priority={3: 1})
    for source, vertices in [
        ([(1, 2)], [1, 3]),
        (tmp_path / "edges.txt", pd.Series([1, 3])),
        (tmp_path / "edges.txt", tmp_path / "all.txt"),
    ]:
        s = solution("mis", Graph(source, vertices=vertices), priority={1: 1, 3: 1})
        assert s.solve() == {1: False, 2: True, 3: True}
    sided = Graph([(1, 2)], bipartite=True, vertices=[2, 3])
    assert solution("balance", sided).solve() == {1: 2, 2: 1, 3: None}


def test_spellings_and_names_in_files(tmp_path):
    (tmp_path / "edges.csv").write_text("source,target\n1.0,2\n3,NA\n")
    graph = Graph(tmp_path / "edges.csv", missing=["NA"], integer_labels=True)
    assert solution("matching", graph).solve() == {1: 2, 2: 1, 3: None}
    nx.write_gml(nx.Graph([(7, 9)]), tmp_path / "g.gml")
    assert solution("matching", Graph(tmp_path / "g.gml", labels="name"))[7] == 9


def test_a_path_need_not_be_utf8(tmp_path):
    path = tmp_path / "caf\udce9.txt"
    path.write_text("1 2\n")
    assert solution("matching", path)[1] == 2
