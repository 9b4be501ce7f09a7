"""Runs the named peers on an edge list of so many vertices: peer, seconds and size on each line."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import igraph
import networkit
import numpy
import rustworkx

RUNS = 5
PATIENCE_SECONDS = 2.0


def report(peer: str, run: Callable[[], Any], size: Callable[[Any], int]) -> None:
    times: list[float] = []
    while len(times) < RUNS and sum(times) < PATIENCE_SECONDS:
        start = time.perf_counter()
        result = run()
        times.append(time.perf_counter() - start)
    print(peer, min(times), size(result), sep="\t")


def plink2(count: int, edges: Any) -> None:
    """`--king-cutoff` reads a whole triangle of kinships, which is written here beforehand."""
    with tempfile.TemporaryDirectory() as name:
        folder, kinship = Path(name), numpy.zeros((count, count))
        kinship[edges.max(axis=1), edges.min(axis=1)] = 0.25
        kinship[numpy.tril_indices(count, -1)].tofile(folder / "in.king.bin")
        samples = "#IID\n" + "".join(f"s{v}\n" for v in range(count))
        for file in ("in.king.id", "in.psam"):
            (folder / file).write_text(samples)
        command = ["plink2", "--psam", "in.psam", "--king-cutoff", "in", "0.1", "--out", "out"]
        report(
            "plink2 `--king-cutoff`, as a process",
            lambda: subprocess.run(command, cwd=folder, check=True, capture_output=True),
            lambda _: len((folder / "out.king.cutoff.in.id").read_text().splitlines()) - 1,
        )


def time_igraph(peer: str, count: int, edges: Any) -> None:
    graph = igraph.Graph(n=count, edges=edges.tolist())
    if peer == "igraph-set":
        parts = graph.decompose()
        report("igraph, exact", lambda: [part.independence_number() for part in parts], sum)
    else:
        _, sides = graph.is_bipartite(return_types=True)
        report("igraph, exact if bipartite", lambda: graph.maximum_bipartite_matching(sides), len)


def time_networkit(peer: str, count: int, edges: Any) -> None:
    ends = edges.T.astype(numpy.uint64, order="C")
    graph = networkit.GraphFromCoo((ends[0], ends[1]), n=count)
    if peer == "luby":
        report("NetworKit Luby", lambda: networkit.independentset.Luby().run(graph), sum)
        return
    matchers: dict[str, tuple[str, Callable[[], Any]]] = {
        "suitor": ("Suitor", lambda: networkit.matching.SuitorMatcher(graph, False)),
        "path-growing": ("path growing", lambda: networkit.matching.PathGrowingMatcher(graph)),
    }
    name, matcher = matchers[peer]
    report(f"NetworKit {name}", lambda: matcher().run().getMatching(), lambda m: m.size(graph))


def time_rustworkx(peer: str, count: int, edges: Any) -> None:
    graph: Any = rustworkx.PyGraph()
    graph.add_nodes_from(range(count))
    graph.add_edges_from_no_data([(u, v) for u, v in edges.tolist()])
    strategies = rustworkx.ColoringStrategy
    strategy = strategies.Saturation if peer == "saturation" else strategies.Degree
    report(
        f"rustworkx {peer.replace('-', ' ')}",
        lambda: rustworkx.graph_greedy_color(graph, strategy=strategy),
        lambda colors: max(colors.values()) + 1,
    )


def main(path: str, count: int, peers: list[str]) -> None:
    edges = numpy.loadtxt(path, dtype=numpy.int64)
    for peer in peers:
        if peer == "plink2":
            plink2(count, edges)
        elif peer.startswith("igraph"):
            time_igraph(peer, count, edges)
        elif peer in ("largest-first", "saturation"):
            time_rustworkx(peer, count, edges)
        else:
            time_networkit(peer, count, edges)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), sys.argv[3:])
