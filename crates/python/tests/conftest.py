import os
import subprocess
from urllib.parse import urlsplit

import networkx as nx
import pytest


@pytest.fixture(scope="session")
def lca():
    """Runs the command that $LCA names, and returns its output."""

    def run(*arguments):
        command = [os.environ.get("LCA", "lca"), *map(str, arguments)]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout

    return run


@pytest.fixture(scope="session")
def lca_solve(lca):
    """`lca solve`, as a dict of text. An edge is a tuple."""

    def solve(*arguments):
        rows = [line.split("\t") for line in lca("solve", *arguments).splitlines()]
        assert rows
        return {row[0] if len(row) == 2 else tuple(row[:2]): row[-1] for row in rows}

    return solve


@pytest.fixture(params=["ints", "strings", "mixed"])
def network(request):
    """A graph with isolated vertices, under each kind of label."""
    graph = nx.gnp_random_graph(300, 0.012, seed=1)
    assert nx.number_of_isolates(graph) > 0
    label = {
        "ints": lambda v: 3 * v,
        "strings": lambda v: str(v) if v % 2 else f"é {v}",
        "mixed": lambda v: [v, -v, str(v), 2**63 + v, 2**70 + v, f"0{v}"][v % 6],
    }
    return nx.relabel_nodes(graph, label[request.param])


@pytest.fixture(scope="session")
def servers():
    """The settings of `.ci/servers`, with libpq's and Amazon's variables pointing there."""
    prefix = "LCA_TEST_"
    given = {name.removeprefix(prefix): it for name, it in os.environ.items() if prefix in name}
    assert given, "these tests need servers: run them under `.ci/servers with`"
    variables = {
        "PGHOST": "127.0.0.1",
        "PGPORT": str(urlsplit(given["POSTGRES"]).port),
        **dict.fromkeys(["PGUSER", "PGDATABASE", "AWS_ACCESS_KEY_ID"], "lca"),
        **dict.fromkeys(["PGPASSWORD", "AWS_SECRET_ACCESS_KEY"], given["PASSWORD"]),
        **dict.fromkeys(["AWS_ENDPOINT_URL", "AWS_ENDPOINT_URL_S3"], given["S3"]),
    }
    with pytest.MonkeyPatch.context() as patch:
        for name, value in variables.items():
            patch.setenv(name, value)
        yield given
