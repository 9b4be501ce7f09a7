"""`Server`."""

import json
import urllib.request

import pytest

from graph_lca import Server, solution

DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def fetch(url, body=None, method=None):
    data = None if body is None else json.dumps(body).encode()
    with DIRECT.open(urllib.request.Request(url, data, method=method), timeout=60) as reply:
        return json.load(reply)


def test_a_function_is_served_until_the_server_stops():
    line = solution("mis", lambda v: (v - 1, v + 1))
    with Server(line, "127.0.0.1:0") as server:
        served = fetch(f"{server.url}/answers", list(range(50)))
        assert [row["answer"] for row in served] == line.batch(range(50)).tolist()
        with pytest.raises(OSError, match="cannot listen"):
            Server(line, server.url.removeprefix("http://"))
    with pytest.raises(OSError, match="refused"):
        fetch(f"{server.url}/info")


def test_a_served_preview_keeps_to_the_threshold_of_a_table_in_memory():
    clusters = solution("components", [("ann", "bob", 0.9)], min_weight=0.5)
    with Server(clusters, "127.0.0.1:0", memory=2**26) as server:
        assert fetch(f"{server.url}/info")["limits"]["memory"] == 2**26
        assert fetch(f"{server.url}/members?vertex=bob") == ["ann", "bob"]
        weak = fetch(f"{server.url}/preview", [["+", "cy", "bob", 0.1]])
        assert weak == [{"vertex": "cy", "answer": "cy"}]
