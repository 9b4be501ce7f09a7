"""One solution that nobody computes."""

import contextlib
import operator
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _columns, _native
from ._changes import Update, decode_updates, encode_changes
from ._columns import BUDGET, NONE, UNKNOWN, Column
from ._corrections import Correction, corrections_of
from ._graph import Graph, is_named
from ._labels import Keys, encode, joined_text_of, text_of
from ._reports import Algorithm, Estimate, Explanation, Interval, Status, algorithm_named
from ._tables import columns_of
from ._weights import Weighing

#: The Python type for each type of cell. That of a label depends on the label.
_ANSWER_TYPES: dict[str, type | None] = {"Flag": bool, "Integer": int, "Real": float, "Label": None}


@dataclass(frozen=True)
class Settings:
    """All that a solution is made from, besides its graph."""

    algorithm: str
    seed: int
    priority: list[tuple[str, float]] | None
    values: dict[str, str]
    tables: dict[str, list[tuple[str, float]]]
    explorer: str
    budget: int | None
    threads: int | None
    cache: int
    independent: bool = False
    corrections: tuple[Correction, ...] = ()
    #: Whether the graph may have lost records since the corrections were checked.
    allows_unknown_records: bool = False


@dataclass(frozen=True)
class Selection:
    """The rows of a table or a file; with no keys, those of the whole solution."""

    keys: Keys | None
    only: bool | None
    has_text_numerals: bool
    #: With no keys, the rows are those of the points in this rectangle.
    window: tuple[float, ...] | None = None


def solution(
    algorithm: str,
    graph: Any,
    *,
    seed: int = 0,
    priority: Mapping[Any, float] | None = None,
    corrections: Any = None,
    explorer: str = "lazy",
    budget: int | None = None,
    threads: int | None = None,
    cache: int = 0,
    independent: bool = False,
    **options: Any,
) -> "Solution":
    """The solution of `algorithm` on `graph`, which is a `Graph` or anything that one takes.

    `seed`, `priority` (lower arrives first) and `options` choose the solution. The options are
    those of the ranking (`order`, `hash`, `independence`, `levels`) and the algorithm's own.
    Those of `Graph` that are about weights may be given here too, unless `graph` is one.

    `average-linkage` takes `threshold`, `absent`, `one_per_source` and `corrections`. Those are a
    path, a data frame or an iterable, with rows of two labels and `"same"` or `"different"`.

    The rest change no answer: `explorer`; `budget`, the reads that one inquiry may make;
    `threads`, by default all cores, or one for a function; `cache`, in bytes; and `independent`,
    which keeps the inquiries of a batch from sharing their work or switching to a full run.
    """
    weighing = {}
    if not isinstance(graph, Graph):
        weighing = {name: options.pop(name) for name in vars(Weighing()).keys() & options.keys()}
    if misplaced := sorted(options.keys() & Graph.__init__.__annotations__.keys()):
        name = misplaced[0]
        raise TypeError(f"`{name}` is an option of the graph; pass Graph(source, {name}=...)")
    entry = algorithm_named(algorithm)
    needs_sides = entry._needs_sides
    if not isinstance(graph, Graph):
        graph = Graph(graph, bipartite=needs_sides and not is_named(graph), **weighing)
    if needs_sides and not graph._native.has_sides:
        raise ValueError(
            f"`{algorithm}` needs balls and bins; "
            "Graph(source, bipartite=True) takes each edge as (ball, bin)"
        )
    # A keyword cannot have a dash, as the name of a parameter can.
    names = {known.name.replace("-", "_"): known.name for known in entry.parameters}
    given = {names.get(name, name): value for name, value in options.items() if value is not None}
    if priority is not None and "order" in given:
        raise ValueError("`priority` is an order of its own, so `order` cannot be given too")
    if graph._reading.get("priority_column") and (priority is not None or "order" in given):
        raise ValueError("`priority_column` gives the order, so it cannot go with another")
    tables = {name: value for name, value in given.items() if hasattr(value, "items")}
    settings = Settings(
        algorithm=algorithm,
        seed=_count("seed", seed),
        priority=None if priority is None else _table("priority", priority, graph),
        values={name: _text_of_value(value) for name, value in given.items() if name not in tables},
        tables={name: _table(name, table, graph) for name, table in tables.items()},
        explorer=explorer,
        budget=None if budget is None else _count("budget", budget),
        threads=None if threads is None else _count("threads", threads, least=1),
        cache=_count("cache", cache),
        independent=bool(independent),
        corrections=() if corrections is None else tuple(corrections_of(corrections, graph)),
    )
    made = Solution(graph, settings)
    for note in made._native.notes():
        warnings.warn(note, stacklevel=2)
    return made


def _text_of_value(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool | np.bool_) else str(value)


def _count(name: str, value: Any, least: int = 0) -> int:
    problem = f"`{name}` must be an integer from {least} to 2**64 - 1, not {value!r}"
    if isinstance(value, float) and value.is_integer() and value < 2**53:
        value = int(value)
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(problem) from None
    if not least <= number < 2**64:
        raise ValueError(problem)
    return number


def _table(name: str, table: Any, graph: Graph) -> list[tuple[str, float]]:
    if not hasattr(table, "items"):
        raise TypeError(f"`{name}` must map vertices to numbers, as a dict or a Series does")
    rows: dict[str, float] = {}
    for label, number in table.items():
        text = joined_text_of(label)
        graph._spelling.notice([text if isinstance(label, tuple) else label])
        if text in rows:
            raise ValueError(f"`{name}` lists the vertex {label!r} twice")
        rows[text] = float(number)
    return list(rows.items())


def _files_of(graph: Graph) -> list[str]:
    """What may name a file that `graph` was read from."""
    names = [graph._spec, graph._reading.get("vertices")]
    return [name for name in names if isinstance(name, str)]


class Solution(Mapping[Any, Any]):
    """A mapping from vertices, or edges `(u, v)`, to answers. Make one with `solution`.

    Each look-up is an independent inquiry, which may raise `BudgetError`.
    """

    def __init__(self, graph: Graph, settings: Settings) -> None:
        self._graph = graph
        self._settings = settings
        self._algorithm = algorithm_named(settings.algorithm)
        self._native = _native.Solution(graph._native, settings)

    @property
    def graph(self) -> Graph:
        """The graph, for other solutions to share."""
        return self._graph

    @property
    def algorithm(self) -> Algorithm:
        """What is solved."""
        return self._algorithm

    def __getitem__(self, key: Any) -> Any:
        tag, value, text = self._native.ask(self._encode(key))
        if tag < NONE:
            raise self._failure(tag, key)
        return _columns.value_of(tag, value, text, self._graph._spelling)

    def __contains__(self, key: object) -> bool:
        try:
            encoded = self._encode(key)
        except (TypeError, ValueError):
            return False
        return self._graph._native.contains(encoded)

    def get(self, key: Any, default: Any = None) -> Any:
        """The answer, or `default` for an unknown key. A function's `KeyError` is not hidden."""
        return self[key] if key in self else default  # noqa: SIM401

    def __iter__(self) -> Iterator[Any]:
        return self._graph._keys(self._algorithm.lists_edges)

    def __len__(self) -> int:
        if not self._algorithm.lists_edges:
            return self._graph._count()
        known = self._graph._native.edge_count()
        return sum(1 for _ in self) if known is None else known

    def __bool__(self) -> bool:
        return self._graph._native.vertex_count() is None or any(True for _ in self)

    def batch(self, keys: Any) -> NDArray[Any]:
        """The answers for an array of vertices, or of edges with the shape (m, 2).

        Flags are `bool`, colours `int64` and real numbers `float64`. Answers that name vertices,
        and colours that may be none, come in a masked array, masked where the answer is none. The
        first unknown key or spent budget raises.

        The GIL is released, and Ctrl-C stops the batch.
        """
        ends, encoded = self._encode_all(keys)
        with self._naming_the_missed_key(ends):
            column = self._native.batch(encoded, True)
        return self._answers(column, edges=len(ends) == 2)

    def try_batch(self, keys: Any) -> tuple["np.ma.MaskedArray[Any, Any]", NDArray[np.uint8]]:
        """Like `batch`, with a `Status` for each row. A row that is not OK is masked."""
        ends, encoded = self._encode_all(keys)
        column = self._native.batch(encoded, False)
        tags = _columns.tags_of(column)
        status = np.full(len(tags), Status.OK, np.uint8)
        status[tags == UNKNOWN] = Status.UNKNOWN
        status[tags == BUDGET] = Status.BUDGET
        return np.ma.MaskedArray(self._answers(column, len(ends) == 2), tags <= NONE), status

    def solve(self) -> dict[Any, Any]:
        """Every answer, by one global run, which has no budget."""
        rows = self._native.solve()
        spelling = self._graph._spelling
        keys = _columns.keys_of(rows["keys"], spelling)
        return dict(zip(keys, _columns.list_of(rows["answers"], spelling), strict=True))

    def table(self, keys: Any = None, *, only: bool | None = None) -> _native.Table:
        """The answers for `keys`, or all by one global run, as an Arrow stream.

        Its columns are `vertex` and `answer`, or `source`, `target` and `answer`. Ids keep the type
        of the column that they were read from. `only=True` keeps the members of a set, and
        `only=False` the others. The first unknown key or spent budget raises, as in `batch`.
        """
        ends, selection = self._select(keys, only)
        with self._naming_the_missed_key(ends):
            return self._native.table(selection)

    def window(self, box: Iterable[float], *, only: bool | None = None) -> _native.Table:
        """The table of the points with x0 <= x < x1 and y0 <= y < y1, for `box` (x0, y0, x1, y1).

        The answers are those of the whole solution, so windows agree where they meet.
        """
        bounds = tuple(map(float, box))
        if len(bounds) != 4:
            raise ValueError(f"a window is (x0, y0, x1, y1), not {bounds}")
        return self._native.table(Selection(None, only, not self._graph._spelling.is_plain, bounds))

    def write(
        self, path: str | os.PathLike[str], keys: Any = None, *, only: bool | None = None
    ) -> None:
        """Writes that table as .csv, .tsv, .jsonl or .parquet, whole or not at all."""
        ends, selection = self._select(keys, only)
        with self._naming_the_missed_key(ends):
            notes = self._native.write(os.fsdecode(path), selection, _files_of(self._graph))
        for note in notes:
            warnings.warn(note, stacklevel=2)

    def members(self, vertex: Any) -> list[Any]:
        """The vertices in the cluster of `vertex`, itself among them, in natural order."""
        try:
            column = self._native.members(self._encode(vertex))
        except _native.MissedRow as missed:
            raise self._failure(missed.args[1], vertex) from None
        return _columns.list_of(column, self._graph._spelling)

    def preview(self, changes: Iterable[Sequence[Any]]) -> list[Update]:
        """The answers that these changes would move, as `Follower.apply` returns them.

        They are laid over the graph as it now is, and forgotten. It may be a live table.
        """
        spelling = self._graph._spelling
        batch = encode_changes(changes, spelling, self._graph._native.has_keys)
        return decode_updates(self._native.preview(batch, self._graph._weighing.native()), spelling)

    def order(self, *, edges: bool = False) -> list[Any]:
        """Every vertex, or every edge, in arrival order."""
        return _columns.keys_of(self._native.order(edges), self._graph._spelling)

    def estimate(
        self,
        samples: int = _native.DEFAULT_SAMPLES,
        *,
        confidence: float = _native.DEFAULT_CONFIDENCE,
    ) -> Estimate:
        """The size of the solution, its histogram or its mean, from a seeded sample."""
        fields = self._native.estimate(_count("samples", samples, least=1), confidence)
        return Estimate(
            share=fields["share"] and Interval(*fields["share"]),
            size=fields["size"] and Interval(*fields["size"]),
            histogram={first: Interval(*share) for first, share in fields["histogram"]},
            mean=fields["mean"] and Interval(*fields["mean"]),
            sum=fields["sum"] and Interval(*fields["sum"]),
            samples=fields["samples"],
            unanswered=fields["unanswered"],
            confidence=confidence,
            _text=fields["text"],
        )

    def explain(self, key: Any) -> Explanation:
        """Which earlier neighbours settled the answer at a vertex or an edge."""
        encoded = self._encode(key)
        parts = self._native.explain(encoded) if self._graph._native.contains(encoded) else None
        if parts is None:
            raise KeyError(key)
        tagged, text, svg = parts
        answer = _columns.value_of(*tagged, self._graph._spelling)
        return Explanation(answer=answer, text=text, svg=svg)

    def __reduce__(self) -> tuple[Any, ...]:
        return Solution, (self._graph, self._settings)

    def __repr__(self) -> str:
        return f"<Solution {self._algorithm.name!r} on {self._graph!r}, seed {self._settings.seed}>"

    def _check_shape(self, edges: bool) -> None:
        algorithm = self._algorithm
        if edges and not algorithm._takes_edges:
            raise TypeError(f"`{algorithm.name}` answers for vertices, not edges")
        if not edges and algorithm.lists_edges:
            raise TypeError(f"`{algorithm.name}` answers for edges (u, v), not vertices")

    def _answer_type(self, edges: bool) -> type | None:
        """The type of every answer, unless answers may name vertices."""
        if edges and not self._algorithm.lists_edges:
            return bool
        return _ANSWER_TYPES[self._algorithm._cell_type]

    def _encode(self, key: object) -> Keys:
        edge = isinstance(key, tuple) and len(key) == 2
        self._check_shape(edge)
        ends = key if edge and isinstance(key, tuple) else (key,)
        self._graph._spelling.notice(ends)
        return [text_of(ends[0])], [text_of(ends[1])] if edge else None

    def _encode_all(self, keys: Any) -> tuple[list[NDArray[Any]], Keys]:
        """The one or two columns of `keys`, as they are and as the native module takes them."""
        ends = columns_of(keys)
        if not ends:
            ends = [np.empty(0, np.int64)] * (2 if self._algorithm.lists_edges else 1)
        self._check_shape(edges=len(ends) == 2)
        encoded = encode(ends[0]), encode(ends[1]) if len(ends) == 2 else None
        self._graph._spelling.notice(label for end in ends for label in end)
        return ends, encoded

    def _select(self, keys: Any, only: bool | None) -> tuple[list[NDArray[Any]], Selection]:
        ends, encoded = ([], None) if keys is None else self._encode_all(keys)
        return ends, Selection(encoded, only, not self._graph._spelling.is_plain)

    @contextlib.contextmanager
    def _naming_the_missed_key(self, ends: list[NDArray[Any]]) -> Iterator[None]:
        """Turns the row that ended a batch into an error about the caller's own key."""
        try:
            yield
        except _native.MissedRow as missed:
            row, tag = missed.args
            key = tuple(end[row : row + 1].tolist()[0] for end in ends)
            error = self._failure(tag, key if len(key) == 2 else key[0])
            error.add_note(f"in row {row}; try_batch answers the other rows")
            raise error from None

    def _answers(self, column: Column, edges: bool) -> NDArray[Any]:
        answer_type = self._answer_type(edges)
        if answer_type is None:
            return _columns.array_of(column, self._graph._spelling)
        if answer_type is int and self._algorithm._allows_none:
            return _columns.numbers_of(column)
        values = _columns.values_of(column)
        if answer_type is float:
            return values.view(np.float64)
        return values.astype(bool) if answer_type is bool else values

    def _failure(self, tag: int, key: object) -> Exception:
        if tag == UNKNOWN:
            return KeyError(key)
        alternative = self._algorithm.alternative
        other = f"`{alternative}`, which stays local on denser graphs; " if alternative else ""
        if self._settings.priority is not None:
            other += "no `priority`, or fewer distinct ones, as they make long chains; "
        # Hubs that come last take more colours.
        elif self._algorithm._cell_type != "Integer" and "order" not in self._settings.values:
            other += "order='degree', if the graph has hubs; "
        return _native.BudgetError(
            f"the inquiry about {key!r} ran out of its budget; "
            f"try {other}a larger budget; or solve()"
        )
