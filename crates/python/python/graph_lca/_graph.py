"""A graph, opened once for any number of solutions."""

import functools
import os
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

from . import _native
from ._columns import keys_of
from ._frames import is_frame, read_frame
from ._labels import Spelling, text_of
from ._points import read_array
from ._sources import of_function, parts_of
from ._tables import column_of, columns_of, is_table, joined_vertices
from ._weights import Weighing

_PAGE = 4096
_RECORD_OPTIONS = (
    "id",
    "keys",
    "max_shared",
    "priority_column",
    "descending",
    "points",
    "lonlat",
    "radius",
)
_DATABASES = ("postgres://", "postgresql://")
_ADDRESSES = (*_DATABASES, "http://", "https://", "s3://")

if hasattr(os, "register_at_fork"):
    # A child would inherit connections to SQLite without their locks.
    os.register_at_fork(
        before=_native.before_fork,
        after_in_parent=_native.after_fork,
        after_in_child=_native.after_fork,
    )


class Graph:
    """An undirected simple graph. Directions, repeats and self loops are ignored.

    `source` is a path, a `gen:` or `sqlite:` string, a `postgres://`, `http(s)://` or `s3://`
    address, a NetworkX graph, a SciPy sparse matrix, a data frame (pandas, Polars, or anything
    with `__arrow_c_stream__`), edges as an array or as pairs, or a function from a vertex to its
    neighbours that returns None for no such vertex. Graphs, matrices and tables are copied.
    `timeout` is the seconds that a request to a server may take.

    `bipartite` takes each edge as (ball, bin), and `prefix_sides` also calls them r<label> and
    c<label>. `columns` chooses the two ends in a table or a file; an end of several columns is
    "a+b" or a list of them. `text_labels` returns every label as a string. `vertices` adds labels
    that need have no edge.

    Weights are ignored unless `weight` names their column or attribute, or `weighted` takes the
    source's own; a store or an address that has them needs neither. `min_weight` and `max_weight`
    keep the edges between them, and every vertex. A repeated edge keeps its "max" or its "min"
    weight, as `merge` says. `distances` says that less is closer.

    With `keys`, the source is a table of records, and two are neighbours if they share a value in
    one of those columns. `id` names the records, `max_shared` ignores the keys that more records
    have, and `priority_column` orders them, lowest first unless `descending`.

    With `radius`, the source is a table of points, and two are neighbours if they are at most that
    far apart. `points` names two or three columns of plain coordinates. `lonlat` names those of
    longitude and latitude, and then the radius has a unit, as in "10km". An array has one row for
    each point, and its rows and columns are numbered from 0.

    The other options describe a file, as the flags of `lca` do.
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
        labels: str | None = None,
        missing: Iterable[str] | None = None,
        integer_labels: bool = False,
        vertices: Any = None,
        weight: Any = None,
        weighted: bool = False,
        min_weight: float | None = None,
        max_weight: float | None = None,
        merge: str | None = None,
        distances: bool = False,
        id: Any = None,
        keys: Any = None,
        max_shared: int | None = None,
        priority_column: Any = None,
        descending: bool = False,
        points: Iterable[Any] | None = None,
        lonlat: Iterable[Any] | None = None,
        radius: float | str | None = None,
        timeout: float | None = None,
    ) -> None:
        if columns is not None and (isinstance(columns, str) or not _are_two(columns)):
            raise ValueError(f"`columns` must be a pair of different columns, not {columns!r}")
        reading: dict[str, Any] = {
            "input_format": input_format,
            "header": header,
            "delimiter": delimiter,
            "encoding": encoding,
            "labels": labels,
            "missing": [missing] if isinstance(missing, str) else missing and list(missing),
            "integer_labels": integer_labels or None,
            "timeout": timeout,
            "id": None if id is None else _joined_columns(id),
            "keys": keys
            if keys is None or isinstance(keys, str)
            else [*map(_joined_columns, keys)],
            "max_shared": None if max_shared is None else str(max_shared),
            "priority_column": None if priority_column is None else str(priority_column),
            "descending": descending or None,
            "points": _column_names(points),
            "lonlat": _column_names(lonlat),
            "radius": None if radius is None else str(radius),
        }
        weighing = Weighing(weight, weighted, min_weight, max_weight, merge, distances)
        self._weighing = weighing
        self._spec: str | None = None
        self._function: Any = None
        self._reading = reading
        has_sides = bipartite or prefix_sides
        if is_named(source):
            spec = _spec_of(source)
            self._spec = _shown(spec)
            reading["columns"] = columns and tuple(map(_joined_columns, columns))
            reading |= {"bipartite": bipartite, "prefix_sides": prefix_sides}
            reading["vertices"] = _vertex_option(vertices, columns)[0]
            self._native = _native.Graph.open(spec, reading, weighing.native())
            self._spelling = Spelling()
        # With sides, `Parts` tells which of `vertices` are bins already.
        elif is_frame(source) and not (has_sides and vertices is not None and is_table(source)):
            _refuse_options(reading, allowed=("missing", "integer_labels", *_RECORD_OPTIONS))
            option, more = _vertex_option(vertices, columns)
            sides = {"bipartite": bipartite, "prefix_sides": prefix_sides}
            reading = {**reading, **sides, "vertices": option}
            self._native, self._spelling = read_frame(source, columns, more, reading, weighing)
        elif any(option is not None for option in (points, lonlat, radius)):
            _refuse_options(reading, allowed=_RECORD_OPTIONS)
            if has_sides or columns or vertices is not None:
                raise ValueError("an array of points takes no sides, `columns` or `vertices`")
            self._native = read_array(source, reading, weighing)
            self._spelling = Spelling()
        # NetworkX's edge views are callable too.
        elif callable(source) and not hasattr(source, "__iter__"):
            _refuse_options(reading)
            if has_sides or columns:
                raise ValueError("a graph that is a function has neither sides nor columns")
            if vertices is not None:
                raise ValueError("a function gives a vertex with no edge by an empty list")
            self._function = source
            self._native, self._spelling = of_function(source, text_labels, weighing)
        else:
            _refuse_options(reading)
            parts = parts_of(source, columns, bipartite, prefix_sides, weighing)
            if vertices is not None:
                parts = parts.with_vertices(_vertices_of(vertices))
            self._native, self._spelling = parts.build(weighing)
        self._spelling.all_text |= text_labels
        for note in self._native.notes:
            warnings.warn(note, stacklevel=2)

    @property
    def fingerprint(self) -> str | None:
        """The 32 hexadecimal digits that identify a store or a generator."""
        return self._native.fingerprint

    @property
    def weighted(self) -> bool:
        """Whether the edges have weights."""
        return self._native.has_weights

    def save(self, path: str | os.PathLike[str], *, packed: bool = False) -> "Graph":
        """Writes a `.lcag` store, whole or not at all, and returns it with the same labels.

        `path` may be an `s3://` address. A `packed` store takes fewer requests to read from there.
        """
        spec = path if isinstance(path, str) and _is_address(path) else os.path.abspath(path)
        if not spec.endswith(".lcag"):
            raise ValueError(
                f"the name of a store must end in .lcag, and {_shown(spec)!r} does not"
            )
        for note in self._native.save(spec, packed):
            warnings.warn(note, stacklevel=2)
        radius = self._reading.get("radius")
        # A store of points keeps neither the radius nor the weights that were asked for.
        store = (
            Graph(spec) if radius is None else Graph(spec, radius=radius, **vars(self._weighing))
        )
        store._spelling = self._spelling
        return store

    def _over(self, native: _native.Graph) -> "Graph":
        """A changed graph, whose labels are spelled alike."""
        return _assemble(None, native, self._reading, self._weighing, self._spelling)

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
            options = {"text_labels": self._spelling.all_text, **vars(self._weighing)}
            return functools.partial(Graph, **options), (self._function,)
        if self._spec is not None and self._spec.startswith(_DATABASES):
            return _reconnect, (self._spec, self._reading, self._weighing, self._spelling)
        if self.fingerprint is None:
            raise TypeError(
                "only a store, a generator, a PostgreSQL table or a function can be sent to "
                "another process; Graph.save('graph.lcag') returns this graph as a store"
            )
        if (radius := self._reading.get("radius")) is not None:
            reading = {"radius": radius}
            return _reopen_points, (
                self._spec,
                self.fingerprint,
                reading,
                self._weighing,
                self._spelling,
            )
        limits = self._weighing.min_weight, self._weighing.max_weight
        return _reopen, (
            self._spec,
            self.fingerprint,
            self._spelling,
            *limits,
            self._reading.get("timeout"),
            self._weighing.distances,
            self._reading.get("max_shared"),
            self._weighing.weighted and self._native.has_keys,
        )

    def __repr__(self) -> str:
        if source := self._spec or self._function:
            return f"Graph({source!r})"
        count = self._native.vertex_count()
        return "<Graph>" if count is None else f"<Graph of {count:,} vertices>"


def is_named(source: object) -> bool:
    return isinstance(source, str | bytes | os.PathLike)


def _is_address(spec: str) -> bool:
    return spec.startswith(_ADDRESSES)


def _shown(spec: str) -> str:
    return _native.without_secrets(spec) if _is_address(spec) else spec


def _spec_of(source: Any) -> str:
    """Names the same graph from any working directory."""
    if isinstance(source, str) and (
        source == "-" or source.startswith(("gen:", "sqlite:", *_ADDRESSES))
    ):
        return source
    return os.path.join(os.getcwd(), os.fsdecode(source))


def _are_two(columns: Any) -> bool:
    ends = list(columns)
    return len(ends) == 2 and ends[0] != ends[1]


def _joined_columns(end: Any) -> str:
    return "+".join(map(str, end)) if isinstance(end, list | tuple) else str(end)


def _column_names(columns: Iterable[Any] | None) -> list[str] | None:
    if columns is None:
        return None
    return columns.split(",") if isinstance(columns, str) else [str(name) for name in columns]


def _refuse_options(reading: dict[str, Any], allowed: tuple[str, ...] = ()) -> None:
    for name, value in reading.items():
        if value is not None and name not in allowed:
            sources = "files and data frames" if name in _RECORD_OPTIONS else "text files"
            raise ValueError(f"`{name}` is for {sources}")


def _vertex_option(vertices: Any, ends: tuple[Any, Any] | None) -> tuple[Any, Any]:
    """`vertices` as the library takes it; and the caller's own labels, unless it is a file."""
    if vertices is None:
        return None, None
    if is_named(vertices):
        return os.fsdecode(vertices), None
    parts = _joined_columns(next(iter(ends))).split("+") if ends else []
    labels = joined_vertices(vertices, parts) if len(parts) > 1 else _vertices_of(vertices)
    return list(map(text_of, labels)), labels


def _vertices_of(vertices: Any) -> Any:
    if is_named(vertices):
        raise ValueError("`vertices` can be a file only if the graph is one; give the labels")
    columns = columns_of(vertices) or [column_of([])]
    if len(columns) != 1:
        raise ValueError("`vertices` must be one column of labels")
    return columns[0]


def _reopen(
    spec: str,
    fingerprint: str,
    spelling: Spelling,
    min_weight: float | None = None,
    max_weight: float | None = None,
    timeout: float | None = None,
    distances: bool = False,
    max_shared: str | None = None,
    weighted: bool = False,
) -> Graph:
    weighing = Weighing(None, weighted, min_weight, max_weight, distances=distances)
    reading = {"timeout": timeout, "max_shared": max_shared}
    stamp: object = fingerprint
    if not spec.startswith(("gen:", *_ADDRESSES)):
        try:
            status = os.stat(spec)
        except OSError as error:
            error.add_note("every process must see the store at this same path")
            raise
        stamp = status.st_dev, status.st_ino, status.st_size, status.st_ctime_ns
    native = _open_once(spec, weighing, tuple(reading.items()), stamp)
    if native.fingerprint != fingerprint:
        found = (
            f"its fingerprint is {native.fingerprint}" if native.fingerprint else "it is no store"
        )
        raise ValueError(f"{spec} is a different graph here: expected {fingerprint}, but {found}")
    return _assemble(spec, native, reading, weighing, spelling)


def _reopen_points(
    spec: str, fingerprint: str, reading: dict[str, Any], weighing: Weighing, spelling: Spelling
) -> Graph:
    native = _native.Graph.open(spec, reading, weighing.native())
    if native.fingerprint != fingerprint:
        raise ValueError(f"{spec} holds other points here than in the process that sent it")
    return _assemble(spec, native, reading, weighing, spelling)


def _reconnect(spec: str, reading: dict[str, Any], weighing: Weighing, spelling: Spelling) -> Graph:
    options = tuple(
        (name, tuple(it) if isinstance(it, list) else it) for name, it in reading.items()
    )
    return _assemble(spec, _open_once(spec, weighing, options, None), reading, weighing, spelling)


def _assemble(
    spec: str | None,
    native: _native.Graph,
    reading: dict[str, Any],
    weighing: Weighing,
    spelling: Spelling,
) -> Graph:
    graph = Graph.__new__(Graph)
    graph._spec, graph._function, graph._native, graph._spelling = spec, None, native, spelling
    graph._reading, graph._weighing = reading, weighing
    return graph


@functools.lru_cache(maxsize=4)
def _open_once(
    spec: str, weighing: Weighing, reading: tuple[tuple[str, Any], ...], _stamp: object
) -> _native.Graph:
    """Tasks share a mapping, a connection or a built graph, until the file changes."""
    try:
        native = _native.Graph.open(spec, dict(reading), weighing.native())
    except OSError as error:
        if _is_address(spec):
            error.add_note(
                "no secret is sent to another process; each takes its own from its settings"
            )
        raise
    return native.pinned() if _is_address(spec) and native.fingerprint else native
