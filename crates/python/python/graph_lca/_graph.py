"""A graph, opened once for any number of solutions."""

import functools
import os
import warnings
from collections.abc import Iterator
from typing import Any

from . import _native
from ._columns import keys_of
from ._labels import Spelling
from ._sources import of_function, parts_of

_PAGE = 4096
_NOT_TEXT = dict.fromkeys(["input_format", "header", "columns", "delimiter", "encoding"])

if hasattr(os, "register_at_fork"):
    # A child would inherit connections to SQLite without their locks.
    os.register_at_fork(
        before=_native.before_fork,
        after_in_parent=_native.after_fork,
        after_in_child=_native.after_fork,
    )


class Graph:
    """An undirected simple graph. Directions, weights, repeats and self loops are ignored.

    `source` is a path, a `gen:` or `sqlite:` string, a NetworkX graph, a SciPy sparse matrix, a
    table of edges (NumPy, pandas, or pairs), or a function from a vertex to its neighbours that
    returns None for no such vertex. Graphs, matrices and tables are copied.

    `bipartite` takes each edge as (ball, bin), and `prefix_sides` also calls them r<label> and
    c<label>. `columns` chooses the two ends in a table or a file. `text_labels` returns every
    label as a string. The other options describe a text file, as the flags of `lca` do.
    """

    def __init__(
        self,
        source: Any,
        *,
        bipartite: bool = False,
        prefix_sides: bool = False,
        columns: tuple[Any, Any] | None = None,
        text_labels: bool = False,
        input_format: str | None = None,
        header: bool | None = None,
        delimiter: str | None = None,
        encoding: str | None = None,
    ) -> None:
        if columns is not None and (isinstance(columns, str) or len(set(columns)) != 2):
            raise ValueError(f"`columns` must be a pair of different columns, not {columns!r}")
        reading: dict[str, Any] = {
            "input_format": input_format,
            "header": header,
            "delimiter": delimiter,
            "encoding": encoding,
        }
        self._spec: str | None = None
        self._function: Any = None
        if is_named(source):
            self._spec = _spec_of(source)
            reading["columns"] = columns and tuple(map(str, columns))
            self._native = _open(self._spec, reading, bipartite, prefix_sides)
            self._spelling = Spelling()
            for note in self._native.notes:
                warnings.warn(note, stacklevel=2)
        elif given := [name for name, value in reading.items() if value is not None]:
            raise ValueError(f"`{given[0]}` is for text files")
        # NetworkX's edge views are callable too.
        elif callable(source) and not hasattr(source, "__iter__"):
            if bipartite or prefix_sides or columns:
                raise ValueError("a graph that is a function has neither sides nor columns")
            self._function = source
            self._native, self._spelling = of_function(source, text_labels)
        else:
            parts = parts_of(source, columns, bipartite, prefix_sides)
            self._native, self._spelling = parts.build()
        self._spelling.all_text |= text_labels

    @property
    def fingerprint(self) -> str | None:
        """The 32 hexadecimal digits that identify a store or a generator."""
        return self._native.fingerprint

    def save(self, path: str | os.PathLike[str]) -> "Graph":
        """Writes a `.lcag` store, whole or not at all, and returns it with the same labels."""
        spec = os.path.abspath(path)
        if not spec.endswith(".lcag"):
            raise ValueError(f"the name of a store must end in .lcag, and {spec!r} does not")
        self._native.save(spec)
        store = Graph(spec)
        store._spelling = self._spelling
        return store

    def _count(self) -> int:
        count = self._native.vertex_count()
        if count is None:
            raise TypeError("this graph cannot count or list its vertices")
        return count

    def _keys(self, edges: bool) -> Iterator[Any]:
        count = 0 if edges and self._native.edge_count() == 0 else self._count()
        for start in range(0, count, _PAGE):
            page = self._native.page(start, min(start + _PAGE, count), edges)
            yield from keys_of(page, self._spelling)

    def __reduce__(self) -> tuple[Any, ...]:
        if self._function is not None:
            return functools.partial(Graph, text_labels=self._spelling.all_text), (self._function,)
        if self.fingerprint is None:
            raise TypeError(
                "only a store, a generator or a function can be sent to another process; "
                "Graph.save('graph.lcag') returns this graph as a store"
            )
        return _reopen, (self._spec, self.fingerprint, self._spelling)

    def __repr__(self) -> str:
        source = self._spec or self._function
        return f"Graph({source!r})" if source else f"<Graph of {self._count():,} vertices>"


def is_named(source: object) -> bool:
    return isinstance(source, str | bytes | os.PathLike)


def _spec_of(source: Any) -> str:
    """Names the same graph from any working directory."""
    if isinstance(source, str) and (source == "-" or source.startswith(("gen:", "sqlite:"))):
        return source
    return os.path.join(os.getcwd(), os.fsdecode(source))


def _open(spec: str, reading: dict[str, Any], bipartite: bool, prefix: bool) -> _native.Graph:
    return _native.Graph.open(spec, {**reading, "bipartite": bipartite, "prefix_sides": prefix})


def _reopen(spec: str, fingerprint: str, spelling: Spelling) -> Graph:
    stamp = None
    if not spec.startswith("gen:"):
        try:
            status = os.stat(spec)
        except OSError as error:
            error.add_note("every process must see the store at this same path")
            raise
        stamp = status.st_dev, status.st_ino, status.st_size, status.st_ctime_ns
    native = _open_once(spec, stamp)
    if native.fingerprint != fingerprint:
        found = (
            f"its fingerprint is {native.fingerprint}" if native.fingerprint else "it is no store"
        )
        raise ValueError(f"{spec} is a different graph here: expected {fingerprint}, but {found}")
    graph = Graph.__new__(Graph)
    graph._spec, graph._function, graph._native, graph._spelling = spec, None, native, spelling
    return graph


@functools.lru_cache(maxsize=4)
def _open_once(spec: str, _stamp: object) -> _native.Graph:
    """Tasks share a mapping or a built graph, until the file changes."""
    return _open(spec, _NOT_TEXT, False, False)
