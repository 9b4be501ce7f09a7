"""Weights from each source, and what goes by them."""

import contextlib
import functools
import pickle
import sqlite3
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.sparse
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from graph_lca import Graph, solution

N = 60


def scored(seed):
    """Edges with distinct weights of three decimals, which single precision does not hold."""
    edges = list(nx.gnp_random_graph(N, 0.12, seed=seed).edges)
    weights = np.random.default_rng(seed).choice(np.arange(1, 1000), len(edges), replace=False)
    return [(u, v, int(weight) / 1000) for (u, v), weight in zip(edges, weights, strict=True)]


ROWS = scored(1)
FRAME = pd.DataFrame(ROWS, columns=["a", "b", "p"])
SINGLES = FRAME.astype({"p": np.float32})
#: A weight that a plain cast from single precision would take below itself.
LIMIT = min(w for *_, w in ROWS if w > 0.5 and float(np.float32(w)) < w)
NETWORK = nx.Graph([(u, v, {"weight": w, "p": w}) for u, v, w in ROWS])


def greedy(rows, heaviest=True):
    partners = dict.fromkeys(v for row in ROWS for v in row[:2])
    for u, v, _ in sorted(rows, key=lambda row: row[2], reverse=heaviest):
        if partners[u] is None and partners[v] is None:
            partners[u], partners[v] = v, u
    return partners


def by_scipy(rows, threshold):
    """Each vertex's least fellow, by average linkage on the dense matrix."""
    distances = 1 - np.eye(N)
    for u, v, weight in rows:
        distances[u, v] = distances[v, u] = 1 - weight
    clusters = fcluster(linkage(squareform(distances), "average"), 1 - threshold, "distance")
    return {v: int(np.argmax(clusters == clusters[v])) for v in range(N)}


def ask(s):
    return dict(zip(NETWORK, s.batch(list(NETWORK)).tolist(), strict=True))


def neighbors(v):
    return [(u, data["weight"]) for u, data in NETWORK.adj[v].items()]


def matrix(dtype):
    return scipy.sparse.coo_array((FRAME.p.astype(dtype), (FRAME.a, FRAME.b)), shape=(N, N))


def csv(folder):
    SINGLES.to_csv(folder / "g.csv", index=False)
    return folder / "g.csv", {"weight": "p", "columns": ("a", "b")}


def parquet(folder, frame):
    frame.rename(columns={"a": "source", "b": "target"}).to_parquet(folder / "g.parquet")
    return folder / "g.parquet", {"weight": "p"}


def store(folder):
    Graph(SINGLES, weight="p").save(folder / "g.lcag")
    return folder / "g.lcag", {}


def table(folder):
    with contextlib.closing(sqlite3.connect(folder / "g.db")) as database, database:
        FRAME.to_sql("e", database, index=False)
        database.executescript("CREATE INDEX i ON e (a); CREATE INDEX j ON e (b)")
    return f"sqlite:{folder}/g.db?table=e&source=a&target=b&weight=p", {}


OWN = {"weighted": True}
SOURCES = {
    "csv": csv,
    "parquet": functools.partial(parquet, frame=FRAME),
    "parquet singles": functools.partial(parquet, frame=SINGLES),
    "store": store,
    "sqlite": table,
    "frame": lambda _: (FRAME[["p", "a", "b"]], {"weight": "p"}),
    "frame singles": lambda _: (SINGLES, OWN),
    "frame nullable": lambda _: (SINGLES.convert_dtypes(), OWN),
    "frame wide": lambda _: (FRAME.assign(q=0.5), {"weight": "p", "columns": ("a", "b")}),
    "arrow": lambda _: (pa.table(SINGLES), OWN),
    "array": lambda _: (np.array(ROWS, np.float32), OWN),
    "records": lambda _: (SINGLES.to_records(index=False), {"weight": "p"}),
    "tuples": lambda _: (iter(ROWS), OWN),
    "tuple singles": lambda _: ([(u, v, np.float32(w)) for u, v, w in ROWS], OWN),
    "decimals": lambda _: ([(u, v, Decimal(str(w))) for u, v, w in ROWS], OWN),
    "edge view": lambda _: (NETWORK.edges(data=True), {"weight": "p"}),
    "networkx": lambda _: (NETWORK, OWN),
    "multigraph": lambda _: (nx.MultiDiGraph(NETWORK), {"weight": "p"}),
    "scipy": lambda _: (matrix(np.float64), OWN),
    "scipy singles": lambda _: (matrix(np.float32), OWN),
    "function": lambda _: (neighbors, OWN),
    "function of dicts": lambda _: (NETWORK.adj.get, {"weight": "p"}),
}


@pytest.mark.parametrize("name", SOURCES)
def test_the_same_numbers_give_the_same_answers_from_every_source(name, tmp_path_factory):
    def opened(**limits):
        source, options = SOURCES[name](tmp_path_factory.mktemp("source"))
        return Graph(source, **options, **limits)

    graph = opened()
    assert graph.weighted
    assert ask(solution("matching", graph, order="heaviest")) == greedy(ROWS)
    assert ask(solution("matching", graph, order="lightest")) == greedy(ROWS, heaviest=False)
    # A row of the dense matrix with no edge is no vertex of these sources.
    clusters = {v: least for v, least in by_scipy(ROWS, 0.15).items() if v in NETWORK}
    assert ask(solution("average-linkage", graph, threshold=0.15)) == clusters
    # The edge at the limit is the lightest that is left, so it is matched if it is there.
    kept = [row for row in ROWS if LIMIT <= row[2] <= 0.9]
    cut = opened(min_weight=LIMIT, max_weight=0.9)
    assert ask(solution("matching", cut, order="lightest")) == greedy(kept, heaviest=False)


@pytest.mark.parametrize("seed", range(20))
def test_average_linkage_is_scipys(seed):
    random = np.random.default_rng(seed)
    edges = nx.gnp_random_graph(N, random.uniform(0.03, 0.4), seed=seed).edges
    rows = [(u, v, random.random()) for u, v in edges]
    graph = Graph(rows, weighted=True, vertices=range(N))
    for threshold in (0.02, 0.1, 0.3, 0.5, 0.8):
        s, expected = (
            solution("average-linkage", graph, threshold=threshold),
            by_scipy(rows, threshold),
        )
        assert s.solve() == expected
        assert s.batch(range(N)).tolist() == list(expected.values())


def test_components_go_by_the_threshold():
    kept = nx.Graph((u, v) for u, v, weight in ROWS if weight >= 0.8)
    expected = {v: min(nx.node_connected_component(kept, v)) if v in kept else v for v in NETWORK}
    assert solution("components", FRAME, weight="p", min_weight=0.8).solve() == expected


@pytest.mark.parametrize("source", [[(1, 2, 9), (2, 1, 1)], lambda v: [(3 - v, 9), (3 - v, 1)]])
def test_repeats_are_merged_before_the_threshold(source):
    def is_edge(**options):
        return (1, 2) in solution("matching", source, **options)

    assert is_edge(min_weight=6)
    assert not is_edge(min_weight=6, merge="min")
    assert not is_edge(max_weight=6)
    assert is_edge(max_weight=6, merge="min")


def test_a_pickle_keeps_weights_and_thresholds(tmp_path):
    path, _ = store(tmp_path)
    for limit in (None, 0.3, 0.6):
        expected = greedy([row for row in ROWS if row[2] >= (limit or 0)], heaviest=False)
        for source in (path, neighbors):
            s = solution("matching", source, order="lightest", weighted=True, min_weight=limit)
            assert ask(pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(s))))) == expected


def test_weights_are_ignored_unless_they_are_asked_for():
    assert not Graph(NETWORK).weighted
    with pytest.raises(ValueError, match="needs weights"):
        solution("matching", NETWORK, order="heaviest")
    with pytest.raises(ValueError, match="weighted=True"):
        Graph(ROWS)
    with pytest.raises(TypeError, match="option of the graph"):
        solution("matching", Graph(ROWS, weighted=True), min_weight=0.5)


@pytest.mark.parametrize("bad", [None, np.nan, np.inf, "0.5", pd.NA, 1j])
def test_a_bad_weight_is_placed(bad):
    rows = [(0, 1, 0.5), (1, 2, bad)]
    for source, place in [
        (rows, "row 1"),
        (pd.DataFrame(rows, columns=["a", "b", "weight"], dtype=object), "row 1"),
        (nx.Graph([(u, v, {"weight": w}) for u, v, w in rows]), r"edge \(1, 2\)"),
        (lambda v: {v + 1: bad}, "from '1' to 2"),
    ]:
        with pytest.raises(ValueError, match=place + ": a weight must be a finite number"):
            solution("matching", source, weighted=True)[1]


def test_an_unclear_column_is_refused():
    for source, options, cause in [
        (FRAME.assign(q=0.5), {"weighted": True, "columns": ("a", "b")}, "weight=NAME"),
        (FRAME[["a", "b"]], OWN, "weight=NAME"),
        (FRAME, {"weight": "q"}, "the columns are"),
        (FRAME, {"weight": "a", "columns": ("a", "b")}, "cannot take the weights"),
        ([(1, 2)], OWN, r"\(u, v, weight\)"),
        (matrix(float), {"weight": "p"}, "have no name"),
        (ROWS, {"merge": "sum"}, "max or min"),
        (ROWS, {"min_weight": 2, "max_weight": 1}, "is above"),
        (ROWS, {"min_weight": np.nan}, "must be a number"),
    ]:
        with pytest.raises(ValueError, match=cause):
            Graph(source, **options)
