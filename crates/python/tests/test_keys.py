"""Records that share keys."""

import pickle
import sqlite3
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from graph_lca import AnswerTable, Follower, Graph, solution

USERS = Path(__file__).parents[3] / "examples/users.csv"
KEYS = {"id": "id", "keys": ["email", "phone"], "max_shared": 3}
IDENTITIES = {1: 1, 2: 1, 3: 1, 4: 4, 5: 5, 6: 6, 7: 5}


def identities(graph):
    answers = solution("components", graph)
    return {user: answers[user] for user in IDENTITIES}


def test_a_file_a_frame_and_a_store_agree(tmp_path):
    of_frame = Graph(pd.read_csv(USERS), **KEYS)
    store = of_frame.save(tmp_path / "users.lcag")
    for graph in (Graph(USERS, **KEYS), of_frame, store, pickle.loads(pickle.dumps(store))):
        assert identities(graph) == IDENTITIES
    looser = pickle.loads(pickle.dumps(Graph(tmp_path / "users.lcag", max_shared=4, weighted=True)))
    assert identities(looser)[7] == 4


def test_each_element_of_a_list_is_a_key(tmp_path):
    bands = pa.array([[-1, 2], [3, -1], None, [], [None, 9]], pa.list_(pa.int64()))
    table = pa.table({"id": list("abcde"), "bands": bands, "length": [5.0, 9.0, 1.0, None, 1.0]})
    (tmp_path / "parts").mkdir()
    pq.write_table(table[:1], tmp_path / "parts/0.parquet")
    pq.write_table(table[1:], tmp_path / "parts/1.parquet")
    for source in (table, tmp_path / "parts"):
        for descending, kept in [(False, "a"), (True, "b")]:
            graph = Graph(
                source, id="id", keys="bands", priority_column="length", descending=descending
            )
            pivots = solution("clustering", graph)
            assert [pivots[record] for record in "abcde"] == [kept, kept, "c", "d", "e"]


def test_keys_are_followed():
    components = solution("components", Graph(USERS, **KEYS))
    change = ("+", 6, "email", "bob@example.org")
    assert Follower(components).apply([change]) == [(6, 6, 4)]
    with pytest.raises(ValueError, match="id, column, value"):
        Follower(components).apply([("+", 6, 4)])


def test_identities_stay_current_in_sqlite(tmp_path):
    db = sqlite3.connect(tmp_path / "app.db", isolation_level=None)
    pd.read_csv(USERS).to_sql("users", db, index=False)
    for column in ("id", "email", "phone"):
        db.execute(f"CREATE INDEX by_{column} ON users ({column})")
    graph = Graph(f"sqlite:{tmp_path / 'app.db'}?table=users", **KEYS)
    assert identities(graph) == IDENTITIES
    table = AnswerTable(solution("components", graph), "identities")
    table.catch_up()
    db.execute("DELETE FROM users WHERE id = 7")
    table.catch_up()
    assert db.execute("SELECT answer FROM identities WHERE vertex = '6'").fetchall() == [("4",)]


def test_messages_name_the_keywords():
    with pytest.raises(ValueError, match="`keys` needs `id`"):
        Graph(USERS, keys="email")
    with pytest.raises(ValueError, match="`max_shared`: expected a whole number"):
        Graph(USERS, **KEYS | {"max_shared": 0})
    with pytest.raises(ValueError, match="cannot go with"):
        solution("mis", Graph(USERS, **KEYS, priority_column="signed_up"), order="degree")
