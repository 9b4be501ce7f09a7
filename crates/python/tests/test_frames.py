"""Data frames go through the reader of files, with its checks."""

import datetime
import subprocess
import sys
import uuid

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse

from graph_lca import Graph, solution

LINKS = {
    "match_probability": [0.99, 0.98, 0.2],
    "source_dataset_l": ["a", "b", "a"],
    "source_dataset_r": ["b", "c", "c"],
    "unique_id_l": [1, 1, 2],
    "unique_id_r": [1, 2, 2],
}
JOINED = ("source_dataset_l+unique_id_l", "source_dataset_r+unique_id_r")
KINDS = {
    "pandas": pd.DataFrame,
    "pandas objects": lambda columns: pd.DataFrame(columns, dtype=object),
    "pandas nullable": lambda columns: pd.DataFrame(columns).convert_dtypes(),
    "pandas arrow": lambda columns: pa.table(columns).to_pandas(types_mapper=pd.ArrowDtype),
    "polars": pl.DataFrame,
    "arrow": pa.table,
    "reader": lambda columns: pa.table(columns).to_reader(max_chunksize=1),
    "duckdb": lambda columns: duckdb.connect().from_arrow(pa.table(columns)),
}


def components(source, **options):
    return solution("components", Graph(source, **options)).solve()


@pytest.fixture(params=KINDS)
def frame_of(request):
    return KINDS[request.param]


def test_ids_that_repeat_between_data_sets_are_refused_until_they_are_joined(frame_of):
    with pytest.raises(ValueError, match=r"source_dataset_l\+unique_id_l"):
        Graph(frame_of(LINKS), weight="match_probability")
    expected = {"a:1": "a:1", "b:1": "a:1", "c:2": "a:1", "a:2": "a:2"}
    assert components(frame_of(LINKS), columns=JOINED, min_weight=0.5) == expected
    as_lists = tuple(end.split("+") for end in JOINED)
    assert components(frame_of(LINKS), columns=as_lists, min_weight=0.5) == expected


def test_scores_that_are_ignored_are_named(frame_of):
    with pytest.warns(UserWarning, match="scores.*weight=.*similarity"):
        assert components(frame_of({"id1": [1], "id2": [2], "similarity": [0.5]})) == {1: 1, 2: 1}


def test_a_null_end_is_placed_or_kept_and_costs_no_digits(frame_of):
    large = 2**53 + 1
    columns = {"source": [large, 5, None], "target": [large - 1, 6, 7]}
    if frame_of in (KINDS["pandas"], KINDS["pandas nullable"]):
        columns = {name: pd.array(values, "Int64") for name, values in columns.items()}
    with pytest.raises(ValueError, match="row 2: an end is missing"):
        Graph(frame_of(columns))
    expected = {large: large - 1, large - 1: large - 1, 5: 5, 6: 5, 7: 7}
    assert components(frame_of(columns), missing="NA") == expected


@pytest.mark.filterwarnings("ignore:.*not a whole number")
def test_text_stays_exactly_as_it_is(frame_of):
    found = components(frame_of({"source": ["7", " a", ""], "target": ["007", "a", "a, b"]}))
    assert found == {"7": "007", "007": "007", " a": " a", "a": " a", "": "", "a, b": ""}


def test_records_may_have_lists_of_keys(frame_of):
    records = {"n": [1, 2, 3, 4], "bands": [[7, 8], [8], [], None], "mail": [None, "a", "a", "b"]}
    assert components(frame_of(records), id="n", keys="bands") == {1: 1, 2: 1, 3: 3, 4: 4}
    assert components(frame_of(records), id="n", keys=["bands", "mail"])[3] == 1


def test_each_column_keeps_its_own_numerals():
    for make in (pd.DataFrame, pl.DataFrame, pa.table):
        assert components(make({"source": [1], "target": ["2"]})) == {1: 1, "2": 1}
        with pytest.raises(ValueError, match="both 1 and '1'"):
            Graph(make({"source": [1], "target": ["1"]}))
    assert components(pd.DataFrame({"source": [1, "2"], "target": ["x", "x"]}))["x"] == 1
    assert set(components(pl.DataFrame({"a": [1], "b": [2]}), vertices=["3"])) == {1, 2, "3"}


def test_pairs_in_an_index_are_the_ends():
    index = pd.MultiIndex.from_tuples([(5, 0), (6, 1), (6, 2)])
    features = pd.DataFrame({"name": [1, 0, 1], "city": [1, 1, 0]}, index=index)
    assert components(features) == {0: 0, 5: 0, 1: 1, 2: 1, 6: 1}
    assert components(features.rename_axis(["x", "y"]), weight="city", min_weight=1)[2] == 2
    assert components(features.set_axis(["source", "target"], axis=1)) == {0: 0, 1: 0}


def test_other_types_of_id():
    a, b = uuid.UUID(int=1), uuid.UUID(int=2)
    typed = pa.table([pa.array([it.bytes], pa.uuid()) for it in (a, b)], ["x", "y"])
    relation = duckdb.sql(f"SELECT '{a}'::UUID AS x, '{b}'::UUID AS y")
    objects = {"x": [a], "y": [b]}
    for frame in (typed, relation, pd.DataFrame(objects), pl.DataFrame(objects)):
        assert solution("components", frame)[b] == str(a)
    days = {"x": [datetime.date(2024, 1, 31)], "y": [datetime.date(2024, 2, 1)]}
    for make in (pd.DataFrame, pl.DataFrame):
        assert components(make(days))["2024-02-01"] == "2024-01-31"
    odd = pl.DataFrame({"from": ["a"], "to": ["b"], "nothing": [None], "list": [[1]]})
    odd = odd.cast({"from": pl.Categorical}).with_columns(wide=pl.lit(1, pl.Int128))
    assert components(odd) == {"a": "a", "b": "a"}


def test_ids_come_back_in_the_type_of_their_column():
    for kind in (pl.Int32, pl.UInt64, pl.String):
        pairs = pl.DataFrame({"source": [1], "target": [2]}).cast(kind)
        assert pl.DataFrame(solution("components", pairs).table()).schema["vertex"] == kind


def test_vertices_and_priorities_may_have_the_parts_of_ids():
    records = pd.DataFrame({"unique_id": [1, 9], "age": 0, "source_dataset": ["a", "z:"]})
    for vertices in (records, [("a", 1), ("z:", 9)], ["a:1", r"z\::9"]):
        graph = Graph(pd.DataFrame(LINKS), columns=JOINED, weighted=True, vertices=vertices)
        assert solution("components", graph)[r"z\::9"] == r"z\::9"
    for first in (("a", 1), ("b", 1)):
        assert solution("mis", graph, priority={first: -1})[f"{first[0]}:1"]


def test_a_priority_that_puts_the_unlisted_first_is_noted():
    with pytest.warns(UserWarning, match="2 vertices have no priority"):
        solution("mis", [(1, 2), (2, 3)], priority={1: 1e-8})


def test_distances_reach_every_kind_of_source():
    rows = [(0, 1, 0.0), (1, 0, 9.0), (1, 2, 9.0)]
    sources, targets, weights = zip(*rows, strict=True)
    matrix = scipy.sparse.coo_array((np.array(weights), (sources, targets)), shape=(3, 3))
    for source in (rows, pd.DataFrame(rows), matrix):
        graph = Graph(source, distances=True)
        assert solution("average-linkage", graph, threshold=1).solve() == {0: 0, 1: 0, 2: 2}


def test_a_failing_stream_is_an_error_and_not_a_smaller_graph():
    batch = pa.record_batch({"source": [1] * 3000, "target": [2] * 3000})

    def batches():
        yield batch
        raise OSError("the disk is gone")

    with pytest.raises(ValueError, match="the disk is gone"):
        Graph(pa.RecordBatchReader.from_batches(batch.schema, batches()))


def test_pandas_needs_no_pyarrow():
    script = """
import sys
sys.modules["pyarrow"] = None
import pandas as pd
from graph_lca import Graph, solution
pairs = pd.DataFrame({"id_l": ["a", "b"], "id_r": ["b", "c"], "score": [0.9, 0.1]})
print(solution("components", Graph(pairs, min_weight=0.5)).solve())
"""
    output = subprocess.run([sys.executable, "-c", script], check=True, stdout=subprocess.PIPE)
    assert output.stdout.strip() == b"{'a': 'a', 'b': 'a', 'c': 'c'}"
