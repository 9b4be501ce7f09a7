"""Average linkage on distances, and under corrections and `one_per_source`."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import pdist, squareform

import graph_lca

PAIRS = [("a", "b", 0.9), ("b", "c", 0.8), ("a", "c", 0.7), ("d", "e", 0.6)]


def clusters(pairs=PAIRS, threshold=0.5, **options):
    return graph_lca.solution(
        "average-linkage", pairs, weighted=True, threshold=threshold, **options
    )


def leaders(solution):
    return " ".join(solution[record] for record in solution)


@pytest.mark.parametrize("seed", range(4))
def test_a_full_matrix_of_distances_gives_the_clusters_of_scipy(seed, tmp_path):
    points = np.random.default_rng(seed).normal(size=(120, 3))
    # Equal points have the distance 0, which is an edge too.
    points[100:] = points[:20]
    distances = pdist(points)
    names = [f"p{at}" for at in range(len(points))]
    path = tmp_path / "matrix.csv"
    pd.DataFrame(squareform(distances), names, names).to_csv(path)
    ends = itertools.combinations(names, 2)
    pairs = [(u, v, distance) for (u, v), distance in zip(ends, distances, strict=True)]

    tree = linkage(distances, "average")
    for graph in [graph_lca.Graph(path, distances=True), graph_lca.Graph(pairs, distances=True)]:
        for threshold in [0.01, 0.5, 1.0, 2.0, 2.5, 100.0]:
            first = {}
            flat = fcluster(tree, threshold, criterion="distance")
            expected = {v: first.setdefault(at, v) for v, at in zip(names, flat, strict=True)}
            ours = graph_lca.solution("average-linkage", graph, threshold=threshold)
            assert dict(ours.items()) == expected
            assert [ours[v] for v in names[::10]] == [expected[v] for v in names[::10]]


def test_distances_need_a_threshold_and_take_a_value_for_absent_pairs():
    path = graph_lca.Graph([("a", "b", 0.0), ("b", "c", 1.0), ("c", "d", 9.0)], distances=True)
    with pytest.raises(ValueError, match="must be given for distances"):
        graph_lca.solution("average-linkage", path)
    assert leaders(graph_lca.solution("average-linkage", path, threshold=3)) == "a a c d"
    assert leaders(graph_lca.solution("average-linkage", path, threshold=3, absent=4)) == "a a a d"


def test_doubtful_options_warn():
    with pytest.warns(UserWarning, match="0.5, the default threshold; threshold=X sets it"):
        graph_lca.solution("average-linkage", [("a", "b", 0.9), ("b", "c", 0.1)], weighted=True)
    with pytest.warns(UserWarning, match="none passes it"):
        clusters(threshold=75)
    with pytest.warns(UserWarning, match="2 vertices have no priority"):
        graph_lca.solution("mis", [("a", "b"), ("b", "c")], priority={"a": 1e-8})


def test_corrections_come_as_rows_frames_and_files(tmp_path):
    rows = [("a", "c", "different"), ("e", "c", "same")]
    frame = pd.DataFrame(rows, columns=["left", "right", "verdict"])
    path = tmp_path / "review.csv"
    frame.to_csv(path, index=False)
    for corrections in [rows, iter(rows), frame, frame.to_numpy(), path, str(path)]:
        assert leaders(clusters(corrections=corrections)) == "a a c d c"
    store = graph_lca.Graph(PAIRS, weighted=True).save(tmp_path / "pairs.lcag")
    stored = graph_lca.solution("average-linkage", store, threshold=0.5, corrections=path)
    path.unlink()
    assert leaders(pickle.loads(pickle.dumps(stored))) == "a a c d c"


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("a", "b", "same"), ("b", "a", "different")], r"(?s)contradict.*row 1.*row 0"),
        ([("a", "b", "same"), ("a", "x", "same")], r'row 1: .* has no record "x"'),
        ([("a", "b", True)], "row 0: .* must say `same` or `different`"),
        ([("a", "b")], "row 0: expected two labels"),
    ],
)
def test_bad_corrections_give_their_rows(rows, message):
    with pytest.raises(ValueError, match=message):
        clusters(corrections=rows)


def test_one_per_source_gives_way_to_a_correction():
    pairs = [("x:1", "y:1", 0.9), ("x:2", "y:1", 0.8), ("x:1", "x:2", 0.7)]
    assert leaders(clusters(pairs, one_per_source=False)) == "x:1 x:1 x:1"
    assert leaders(clusters(pairs, one_per_source=True)) == "x:1 x:2 x:1"
    same = [(("x", 1), ("x", 2), "same")]
    assert leaders(clusters(pairs, one_per_source=True, corrections=same)) == "x:1 x:1 x:1"


def test_a_follower_takes_new_corrections_and_survives_the_loss_of_their_records():
    follower = graph_lca.Follower(clusters())
    assert follower.correct([("a", "c", "different")]) == [("c", "a", "c")]
    assert leaders(follower.solution()) == "a a c d d"
    follower.apply([("-", "a")])
    assert leaders(follower.solution()) == "b b d d"
