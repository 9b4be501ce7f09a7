"""A live table that this process also opens through `sqlite3`, and that another process writes."""

import contextlib
import gc
import multiprocessing
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from graph_lca import Graph, Status, _native, solution

SETUP = """PRAGMA journal_mode = WAL; CREATE TABLE e (a, b);
    CREATE INDEX i ON e (a, b); CREATE INDEX j ON e (b, a); INSERT INTO e VALUES (1, 2);"""
WRITER = (
    "import sqlite3, sys; db = sqlite3.connect(sys.argv[1]);"
    "db.executescript(sys.argv[2]); db.close()"
)


def write(path, script):
    subprocess.run([sys.executable, "-c", WRITER, path, script], check=True)


def live(path):
    return solution("matching", Graph(f"sqlite:{path}?table=e&source=a&target=b"))


def connect(path):
    return contextlib.closing(sqlite3.connect(path, isolation_level=None))


@pytest.fixture
def path(tmp_path):
    write(tmp_path / "a b?%.db", SETUP)
    return tmp_path / "a b?%.db"


def test_the_wheel_holds_no_sqlite():
    assert b"malformed database schema" not in Path(_native.__file__).read_bytes()


def test_commits_are_seen_after_the_programs_own_connection_closes(path):
    s = live(path)
    for partner in range(3, 9, 2):
        with connect(path) as own:
            own.execute("UPDATE e SET b = ?", [partner])
        assert s[1] == partner
        write(path, f"UPDATE e SET b = {partner + 1}")
        assert s[1] == partner + 1


def test_closing_a_graph_loses_no_commit(path):
    with connect(path) as own:
        own.execute("INSERT INTO e VALUES (3, 4)")
        assert live(path)[3] == 4
        gc.collect()
        write(path, "INSERT INTO e VALUES (5, 6)")
        own.execute("INSERT INTO e VALUES (7, 8)")
        write(path, "INSERT INTO e VALUES (9, 10)")
    with connect(path) as again:
        assert [a for (a,) in again.execute("SELECT a FROM e ORDER BY a")] == [1, 3, 5, 7, 9]


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("is_busy", [False, True])
def test_a_forked_child_sees_commits_after_its_parent_closes(path, is_busy):
    solutions, context = [live(path)], multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()

    def answer():
        while theirs.recv():
            theirs.send(solutions[0][1])

    def ask():
        while child.pid is None and is_busy:
            assert solutions[0][1] == 2

    child = context.Process(target=answer, daemon=True)
    assert solutions[0][1] == 2
    with ThreadPoolExecutor(1) as other:
        asking = other.submit(ask)
        child.start()
        asking.result()
    solutions.clear()
    gc.collect()
    for partner in range(3, 6):
        write(path, f"UPDATE e SET b = {partner}")
        ours.send(True)
        assert ours.poll(60)
        assert ours.recv() == partner
    ours.send(False)
    child.join()


def test_values_and_errors_are_the_commands(path, lca_solve):
    write(path, "INSERT INTO e VALUES ('2', 3.0), ('é', -4), ('007', NULL), ('', 'x y')")
    s, expected = live(path), lca_solve("matching", f"sqlite:{path}?table=e&source=a&target=b")
    assert {v: str(s[v] or "") for v in expected} == expected
    assert {str(v): str(u or "") for v, u in s.solve().items()} == expected
    write(path, "INSERT INTO e VALUES (8, x'00')")
    with pytest.raises(OSError, match="holds a blob"):
        s[8]
    write(path, "DROP TABLE e")
    with pytest.raises(OSError, match="no such table"):
        s[1]


@pytest.mark.parametrize("label", ["{}", "'user' || {}"])
@pytest.mark.parametrize("threads", [1, 3])
def test_a_batch_gives_the_answers_of_a_full_run(path, label, threads):
    a, b = label.format("i"), label.format("(i * i % 997)")
    rows = "WITH RECURSIVE n(i) AS (VALUES (0) UNION ALL SELECT i + 1 FROM n WHERE i < 1500)"
    write(path, f"{rows} INSERT INTO e SELECT {a}, {b} FROM n")
    s = solution("matching", live(path).graph, threads=threads)
    expected = s.solve()
    answers, status = s.try_batch([*expected, "nobody"])
    assert answers.tolist() == [*expected.values(), None]
    assert status.tolist() == [Status.OK] * len(expected) + [Status.UNKNOWN]
