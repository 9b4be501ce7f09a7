"""`Solution.table`, `Solution.write`, the command's Parquet files, members and previews."""

import datetime
import sqlite3
import uuid

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from graph_lca import BudgetError, Follower, Graph, NoAnswer, Update, algorithms, solution

IDS = [
    pa.array([5, -3, 100], pa.int8()),
    pa.array([5, 7, 2**32 - 1], pa.uint32()),
    pa.array([5, -3, 2**62], pa.int64()),
    pa.array([5, 7, 2**64 - 1], pa.uint64()),
    pa.array([5.0, 7.0, -3.0], pa.float64()),
    pa.array(["5", "7", "9"]),
    pa.array(["=1+1", "007", "é\té"]),
    pa.array([datetime.date(1969, 12, 31), datetime.date(2024, 2, 29), datetime.date(2000, 1, 1)]),
    pa.array([uuid.UUID(int=number).bytes for number in (1, 2**127, 2**128 - 1)], pa.uuid()),
]


def as_dict(table):
    columns = [column.to_pylist() for column in pa.table(table).columns]
    keys = columns[0] if len(columns) == 2 else zip(*columns[:2], strict=True)
    return dict(zip(keys, columns[-1], strict=True))


@pytest.mark.parametrize("algorithm", algorithms(), ids=lambda it: it.name)
def test_a_table_and_a_file_hold_the_solution(algorithm, tmp_path):
    is_sided = algorithm._needs_sides
    graph = Graph([(f"j{v}", f"s{v % 5}") for v in range(20)], bipartite=True) if is_sided else None
    s = solution(algorithm.name, graph or "gen:gnp:n=300,d=2")
    expected = s.solve()
    if algorithm.name.startswith("balance"):
        # The loads of the bins share their column with labels.
        expected = {key: str(answer) for key, answer in expected.items()}
    assert as_dict(s.table()) == expected
    assert as_dict(s.table(list(expected))) == expected
    s.write(tmp_path / "answers.parquet")
    assert pq.read_table(tmp_path / "answers.parquet").equals(pa.table(s.table()))


@pytest.mark.parametrize("ids", IDS, ids=lambda it: str(it.type))
def test_ids_keep_their_type(ids, tmp_path, lca):
    pairs = tmp_path / "pairs.parquet"
    pq.write_table(pa.table({"source": ids.take([0, 2]), "target": ids.take([1, 2])}), pairs)
    lca("solve", "matching", pairs, "--output", tmp_path / "answers.parquet")
    first, second, lone = ids.to_pylist()
    for table in pq.read_table(tmp_path / "answers.parquet"), solution("matching", pairs).table():
        assert pa.table(table).schema.types == [ids.type] * 2
        assert as_dict(table) == {first: second, second: first, lone: None}


def test_ids_that_do_not_fit_get_a_wider_type(tmp_path):
    pairs = tmp_path / "pairs.parquet"
    pq.write_table(pa.table({"source": pa.array([1], "i1"), "target": pa.array([2], "i1")}), pairs)
    for extra, expected in [(300, pa.int64()), (2**63, pa.uint64()), ("07", pa.string())]:
        table = pa.table(solution("components", Graph(pairs, vertices=[extra])).table())
        assert table.schema.types == [expected] * 2
        assert extra in table["vertex"].to_pylist()


def test_a_long_table_is_in_order_and_can_be_read_again(tmp_path):
    s = solution("mis", "gen:path:n=1200000")
    table = s.table()
    assert len(table) == 1_200_000
    assert (pa.table(table)["vertex"].to_numpy() == np.arange(1_200_000)).all()
    s.write(tmp_path / "long.parquet")
    assert pq.read_table(tmp_path / "long.parquet").equals(pa.table(table))


def test_keys_choose_the_rows_and_the_columns():
    s = solution("matching", [("ann", "bob")])
    assert pa.table(s.table([("bob", "ann")])).to_pylist() == [
        {"source": "bob", "target": "ann", "answer": True}
    ]
    assert pa.table(s.table([])).schema.names == ["vertex", "answer"]
    with pytest.raises(KeyError, match="nobody"):
        s.table(["ann", "nobody"])
    with pytest.raises(ValueError, match="gives no set"):
        s.table(only=True)
    mis = solution("mis", "gen:path:n=50")
    assert as_dict(mis.table(only=False)) == {v: False for v in range(50) if not mis[v]}


def test_a_file_is_whole_and_never_the_input(tmp_path):
    pairs = tmp_path / "pairs.csv"
    pairs.write_text("source,target\n=ann,bob\n")
    s = solution("components", pairs)
    with pytest.raises(ValueError, match="is an input"):
        s.write(pairs)
    with pytest.warns(UserWarning, match="apostrophe"):
        s.write(tmp_path / "out.csv", ["bob"])
    with pytest.raises(KeyError):
        s.write(tmp_path / "out.csv", ["=ann", "nobody"])
    assert (tmp_path / "out.csv").read_text() == "vertex,answer\nbob,'=ann\n"


@pytest.mark.parametrize("algorithm", ["components", "clustering", "average-linkage"])
def test_members_are_those_with_the_same_answer(algorithm, network):
    s = solution(algorithm, network)
    answers = s.solve()
    for v in list(answers)[::7]:
        assert s.members(v) == [u for u in answers if answers[u] == answers[v]]


def test_members_fail_as_an_inquiry_does():
    with pytest.raises(KeyError):
        solution("components", [(1, 2)]).members(3)
    with pytest.raises(BudgetError):
        solution("components", "gen:path:n=1e12", budget=99).members(3)
    with pytest.raises(ValueError, match="gives no clusters"):
        solution("mis", [(1, 2)]).members(1)


def test_a_preview_sees_a_live_table_and_leaves_it_alone(tmp_path):
    db = sqlite3.connect(tmp_path / "g.db", isolation_level=None)
    db.executescript("""CREATE TABLE e (a, b, w); INSERT INTO e VALUES ('ann', 'bob', 0.9);
        CREATE INDEX by_a ON e (a, b); CREATE INDEX by_b ON e (b, a)""")
    address = f"sqlite:{tmp_path}/g.db?table=e&source=a&target=b"
    s = solution("components", address, weight="w", min_weight=0.5)
    joining = [("+", "new", "bob", 0.8)]
    assert s.preview(joining) == s.preview(joining) == [Update("new", NoAnswer.ABSENT, "ann")]
    assert s.preview([("+", "new", "bob", 0.1)]) == [Update("new", NoAnswer.ABSENT, "new")]
    db.execute("UPDATE e SET a = 'al'")
    assert s.preview(joining)[0].after == "al"
    assert "new" not in s
    with pytest.raises(ValueError, match="change 0"):
        s.preview([("+", "new", "bob")])
    db.close()


def test_a_followed_solution_can_be_previewed():
    follower = Follower(solution("components", [(0, 1)]))
    follower.apply([("+", 1, v) for v in range(2, 100)])
    assert follower.solution().preview([("+", 99, 100)]) == [Update(100, NoAnswer.ABSENT, 0)]
