"""Graphs that are Python objects. NetworkX and SciPy are recognised without being imported."""

import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._edge_tables import weighted_columns
from ._labels import LearnedSpelling, Spelling, encode, text_of
from ._tables import column_of, columns_of, is_row, is_table
from ._weights import USUAL_NAME, Weighing, double, doubles


@dataclass
class Parts:
    """Edges, and vertices that may have none. With `bins`, sources and vertices are balls."""

    sources: NDArray[Any]
    targets: NDArray[Any]
    vertices: NDArray[Any] = field(default_factory=lambda: column_of([]))
    bins: NDArray[Any] | None = None
    weights: NDArray[np.float64] | None = None

    def prefixed(self) -> "Parts":
        def side(letter: str, labels: NDArray[Any] | None) -> NDArray[Any]:
            return column_of(letter + text_of(v) for v in (() if labels is None else labels))

        sources, targets = side("r", self.sources), side("c", self.targets)
        return Parts(sources, targets, side("r", self.vertices), side("c", self.bins), self.weights)

    def with_vertices(self, labels: NDArray[Any]) -> "Parts":
        """With sides, those that are not already bins are balls."""
        if self.bins is not None:
            bins = {*map(text_of, self.targets), *map(text_of, self.bins)}
            labels = column_of(v for v in labels if text_of(v) not in bins)
        return replace(self, vertices=column_of([*self.vertices.tolist(), *labels.tolist()]))

    def build(self, weighing: Weighing) -> tuple[_native.Graph, Spelling]:
        columns = [self.sources, self.targets, self.vertices]
        sources, targets, vertices = map(encode, columns)
        bins = None if self.bins is None else encode(self.bins)
        spelling = Spelling.of(columns if self.bins is None else [*columns, self.bins])
        weights = None if self.weights is None else (self.weights, weighing.native())
        return _native.Graph.build(sources, targets, vertices, bins, weights), spelling


def parts_of(
    source: Any,
    columns: tuple[Any, Any] | None,
    bipartite: bool,
    prefix_sides: bool,
    weighing: Weighing,
) -> Parts:
    networkx, sparse = sys.modules.get("networkx"), sys.modules.get("scipy.sparse")
    is_networkx = networkx is not None and isinstance(source, networkx.Graph)
    is_matrix = sparse is not None and sparse.issparse(source)
    if columns is not None and (is_networkx or is_matrix):
        raise ValueError("`columns` is for edge tables and files")
    sided = bipartite or prefix_sides
    if is_matrix:
        return _of_matrix(source, sided, weighing)
    parts = (
        _of_networkx(source, sided, weighing)
        if is_networkx
        else _of_table(source, columns, sided, weighing)
    )
    return parts.prefixed() if prefix_sides else parts


def _of_table(table: Any, names: tuple[Any, Any] | None, sided: bool, weighing: Weighing) -> Parts:
    if not is_table(table) or isinstance(table, dict):
        raise TypeError(
            "a graph is a path, a generator string, a NetworkX graph, a SciPy sparse matrix, "
            f"a table of edges or a function such as a dict's .get, not {type(table).__name__}"
        )
    bins = column_of([]) if sided else None
    if weighing.is_wanted:
        sources, targets, weights = weighted_columns(table, names, weighing)
        return Parts(sources, targets, bins=bins, weights=weights)
    columns = columns_of(table, names) or [column_of([])] * 2
    if len(columns) != 2:
        raise ValueError("a table of edges needs two columns, and this has one")
    return Parts(columns[0], columns[1], bins=bins)


def _of_matrix(matrix: Any, sided: bool, weighing: Weighing) -> Parts:
    if matrix.ndim != 2:
        raise ValueError(f"a matrix needs two dimensions, not the shape {matrix.shape}")
    # Repeated entries may cancel. Summing them in place would change the caller's matrix.
    entries = matrix.tocsr(copy=True)
    entries.sum_duplicates()
    if not weighing.distances:
        entries.eliminate_zeros()
    entries = entries.tocoo()
    rows, columns, weights = entries.row, entries.col, None
    if weighing.attribute != USUAL_NAME:
        raise ValueError(
            "the weights of a matrix are its entries, and have no name; give weighted=True"
        )
    if weighing.is_wanted:
        weights = doubles(entries.data, lambda at: f"the entry ({rows[at]}, {columns[at]})")
    height, width = matrix.shape
    if height == width and not sided:
        return Parts(rows, columns, np.arange(height), weights=weights)
    return Parts(rows, columns, np.arange(height), np.arange(width), weights).prefixed()


def _of_networkx(graph: Any, sided: bool, weighing: Weighing) -> Parts:
    for node in graph:
        try:
            text_of(node)
        except (TypeError, ValueError) as error:
            raise type(error)(f"{error}; networkx.relabel_nodes(G, str) gives strings") from None
    edges, nodes = list(graph.edges()), list(graph)
    weights = None
    if weighing.is_wanted:
        name = weighing.attribute
        given = column_of(data.get(name) for _, _, data in graph.edges(data=True))
        weights = doubles(given, lambda at: f"the attribute {name!r} of the edge {edges[at]!r}")
    bins = _bins_of(graph) if sided else None
    if bins is not None:
        for u, v in edges:
            if (u in bins) == (v in bins):
                raise ValueError(f"the edge {(u, v)!r} does not join a ball to a bin")
        edges = [(v, u) if u in bins else (u, v) for u, v in edges]
        nodes = [node for node in nodes if node not in bins]
    sources, targets = (column_of(edge[end] for edge in edges) for end in (0, 1))
    all_bins = None if bins is None else column_of(bins)
    return Parts(sources, targets, column_of(nodes), all_bins, weights)


def _bins_of(graph: Any) -> set[Any]:
    sides = dict(graph.nodes(data="bipartite"))
    if graph.is_directed() and all(side is None for side in sides.values()):
        return {target for _, target in graph.edges()}
    for node, side in sides.items():
        if side not in (0, 1):
            raise ValueError(
                "each node needs the attribute `bipartite`, 0 for a ball and 1 for a bin, "
                f"but node {node!r} has {side!r}"
            )
    return {node for node, side in sides.items() if side == 1}


def of_function(
    neighbors: Callable[[Any], Iterable[Any] | None], all_text: bool, weighing: Weighing
) -> tuple[_native.Graph, Spelling]:
    spelling = LearnedSpelling(all_text, settled=all_text)

    def listed(text: str) -> Iterable[Any] | None:
        found = neighbors(spelling.restore(text))
        if isinstance(found, str | bytes):
            raise TypeError(f"the function must list labels, but for {text!r} it gave {found!r}")
        return found

    def texts(text: str) -> list[str] | None:
        found = listed(text)
        return None if found is None else [spelling.learn(label) for label in found]

    def edge(text: str, pair: Any) -> tuple[str, float]:
        if not is_row(pair) or len(pair) != 2:
            raise TypeError(
                f"the function must give a dict, or pairs (neighbor, weight), "
                f"but for {text!r} it listed {pair!r}"
            )
        weight = double(weighing.of_edge(pair[1]), lambda: f"the edge from {text!r} to {pair[0]!r}")
        return spelling.learn(pair[0]), weight

    def edges(text: str) -> list[tuple[str, float]] | None:
        found = listed(text)
        pairs = found.items() if isinstance(found, Mapping) else found
        return None if pairs is None else [edge(text, pair) for pair in pairs]

    if weighing.is_wanted:
        return _native.Graph.from_weighted_function(edges, weighing.native()), spelling
    return _native.Graph.from_function(texts), spelling
