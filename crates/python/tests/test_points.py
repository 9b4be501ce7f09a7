"""Arrays, frames and stores of points."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.spatial import KDTree

import graph_lca

POINTS = np.random.default_rng(0).random((2000, 2))
RADIUS = 0.04


@pytest.mark.parametrize("algorithm", ["mis", "clustering", "components", "matching"])
def test_an_array_gives_the_answers_of_scipys_pairs(algorithm):
    pairs = KDTree(POINTS).query_pairs(RADIUS, output_type="ndarray")
    listed = graph_lca.Graph(pairs, vertices=range(len(POINTS)))
    points = graph_lca.Graph(POINTS, radius=RADIUS)
    expected = graph_lca.solution(algorithm, listed).solve()
    assert graph_lca.solution(algorithm, points).solve() == expected


def test_windows_add_up_to_the_solution():
    solution = graph_lca.solution("mis", graph_lca.Graph(POINTS, radius=RADIUS))
    halves = [solution.window(box, only=True) for box in [(0, 0, 0.5, 1), (0.5, 0, 1, 1)]]
    left, right = (pl.DataFrame(half)["vertex"].to_list() for half in halves)
    assert (POINTS[left, 0] < 0.5).all()
    assert sorted(left + right) == [point for point, kept in solution.solve().items() if kept]
    with pytest.raises(ValueError, match="Y0"):
        solution.window((0, 1, 1, 0))


@pytest.mark.parametrize("frame_type", [pd.DataFrame, pl.DataFrame])
def test_a_frame_of_towns_is_saved_with_its_priorities(frame_type, tmp_path):
    towns = {"name": ["Suva", "Apia"], "lon": [178.44, -171.76], "lat": [-18.14, -13.83]}
    graph = graph_lca.Graph(
        frame_type({**towns, "pop": [93970, 37708]}),
        id="name",
        lonlat=("lon", "lat"),
        radius="1200km",
        priority_column="pop",
        descending=True,
    )
    stored = pickle.loads(pickle.dumps(graph.save(tmp_path / "towns.lcag")))
    for seed in range(8):
        for form in (graph, stored):
            answers = graph_lca.solution("mis", form, seed=seed).solve()
            assert answers == {"Apia": False, "Suva": True}
    closer = graph_lca.Graph(tmp_path / "towns.lcag", radius="1000km")
    assert graph_lca.solution("mis", closer)["Apia"]


def test_bad_points_name_their_cause():
    for points, options, cause in [
        ([[0, 0], [np.inf, 1]], {"radius": 1}, "row 1: a coordinate must be a finite"),
        ([[0, 0], [np.nan, 1]], {"radius": 1}, "row 1: a point has only some"),
        ([[0, 0]], {"radius": -1}, "0 or more"),
        ([[0, 0]], {"lonlat": (0, 1), "radius": 1}, "needs a unit"),
        ([[0, 0]], {"points": (0, 2), "radius": 1}, "0 to 1"),
        ([0, 0], {"radius": 1}, "one row for each"),
    ]:
        with pytest.raises(ValueError, match=cause):
            graph_lca.Graph(np.array(points), **options)
