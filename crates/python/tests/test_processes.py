"""Pickles, other processes, other threads and signals."""

import contextlib
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

from graph_lca import BudgetError, Graph, solution


def test_a_pickle_is_small_and_keeps_options_and_labels(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    store = Graph([(str(v), str(v * v % 9973)) for v in range(10_000)]).save("graph.lcag")
    for graph in (store, Graph("graph.lcag"), Graph("gen:regular:n=1e12,d=4")):
        s = solution("matching", graph, seed=7, order="degree", hash="mrrr")
        pickled = pickle.dumps(s)
        assert len(pickled) < 700
        with monkeypatch.context() as elsewhere:
            elsewhere.chdir("/")
            assert pickle.loads(pickled).batch(range(999)).tolist() == s.batch(range(999)).tolist()
    assert {type(v) for v in pickle.loads(pickle.dumps(solution("mis", store)))} == {str}


def test_a_pickle_refuses_a_changed_or_missing_store(tmp_path):
    path = tmp_path / "graph.lcag"
    pickled = pickle.dumps(solution("matching", Graph([(1, 2)]).save(path)))
    assert pickle.loads(pickled)[1] == 2
    Graph([(1, 3)]).save(path)
    with pytest.raises(ValueError, match="different graph"):
        pickle.loads(pickled)
    path.unlink()
    with pytest.raises(FileNotFoundError):
        pickle.loads(pickled)


def test_a_graph_in_memory_says_how_to_send_it(tmp_path):
    with pytest.raises(TypeError, match=r"Graph\.save"):
        pickle.dumps(solution("mis", [(1, 2)]))
    with pytest.raises(ValueError, match=r"\.lcag"):
        Graph([(1, 2)]).save(tmp_path / "edges.csv")


# Python warns of any fork once a library such as Arrow has started a thread.
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_other_processes_answer_from_the_same_solution(method):
    s, vertices = solution("coloring", "gen:torus:w=1e6,h=1e6", threads=2), np.arange(4000)
    expected = s.batch(vertices)
    with ProcessPoolExecutor(2, multiprocessing.get_context(method)) as pool:
        assert (np.concatenate(list(pool.map(s.batch, np.split(vertices, 4)))) == expected).all()
        with pytest.raises(BudgetError):
            pool.submit(solution("mis", s.graph, budget=1).get, 0).result()


@contextlib.contextmanager
def ctrl_c():
    # The timer's thread can run only if the work has released the GIL.
    timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    # A shell starts background jobs with SIGINT ignored.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        timer.start()
        with pytest.raises(KeyboardInterrupt):
            yield
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("call", ["try_batch", "estimate"])
def test_ctrl_c_stops_hours_of_work(call, threads):
    s = solution("greedy-coloring", "gen:regular:n=1e12,d=64", budget=10**6, threads=threads)
    work = np.arange(10**6) if call == "try_batch" else 10**6
    with ctrl_c():
        getattr(s, call)(work)


@pytest.mark.parametrize("call", ["__getitem__", "explain", "members"])
def test_ctrl_c_stops_one_endless_inquiry(call):
    s = solution("components", "gen:path:n=1e12", budget=10**18)
    with ctrl_c():
        getattr(s, call)(5)


def test_ctrl_c_stops_the_inquiries_of_other_threads():
    s = solution("components", "gen:path:n=1e12", budget=10**18, threads=3)
    with ctrl_c():
        s.batch([1, 2, 3])


FORKING = """
import os, sqlite3, sys, urllib.request, warnings
import graph_lca
warnings.simplefilter("ignore")
with sqlite3.connect("g.db") as db:
    db.executescript("CREATE TABLE e (a, b); INSERT INTO e VALUES (1, 2)")
db.close()
s = graph_lca.solution("mis", "sqlite:g.db?table=e&source=a&target=b")
table = graph_lca.AnswerTable(s, "kept")
table.catch_up()
server = graph_lca.Server(graph_lca.solution("mis", "gen:path:n=9"), "127.0.0.1:0")
if os.fork() == 0:
    try:
        table.catch_up()
    except ValueError as error:
        sys.exit(0 if "belongs to the process" in str(error) else 2)
    sys.exit(3)
assert os.wait()[1] == 0
table.catch_up()
urllib.request.build_opener(urllib.request.ProxyHandler({})).open(server.url + "/health")
"""


def test_a_forked_child_leaves_the_server_and_the_table_to_its_parent(tmp_path):
    subprocess.run([sys.executable, "-c", FORKING], check=True, timeout=60, cwd=tmp_path)


@pytest.mark.parametrize("algorithm", ["mis", "matching", "distance2-coloring"])
def test_ctrl_c_stops_a_full_run(algorithm):
    s, calls = solution(algorithm, "gen:regular:n=1e6,d=100"), []

    def on_the_third(*_):
        # Signals that wait for a call to end are handled as one.
        calls.append(None)
        if len(calls) == 3:
            raise KeyboardInterrupt

    previous = signal.signal(signal.SIGALRM, on_the_third)
    signal.setitimer(signal.ITIMER_REAL, 0.1, 0.1)
    try:
        with pytest.raises(KeyboardInterrupt) as raised:
            s.solve()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    assert "_native.solve()" in str(raised.traceback[-2].statement)


def test_ctrl_c_stops_reading_an_endless_file(tmp_path):
    os.mkfifo(path := tmp_path / "edges.txt")
    script = (
        "import sys, time; out = open(sys.argv[1], 'w')\n"
        "for _ in range(6000): out.write('1 2\\n' * 999); out.flush(); time.sleep(0.01)"
    )
    writer = subprocess.Popen([sys.executable, "-c", script, path], stderr=subprocess.DEVNULL)
    with ctrl_c():
        Graph(path)
    # It lost its reader before it was done.
    assert writer.wait() != 0


def test_only_numpy_is_imported():
    script = (
        "import sys, graph_lca; graph_lca.solution('mis', [(1, 2)]).batch([1]);"
        "assert not {'networkx', 'pandas', 'pyarrow', 'pyspark', 'scipy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
