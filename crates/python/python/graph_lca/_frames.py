"""Data frames, which the library reads as it reads a Parquet file.

pandas and Polars are recognised without being imported, and only the columns that are chosen are
converted. Anything else with `__arrow_c_stream__` is passed on as it is.
"""

import contextlib
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._labels import Spelling
from ._pandas import PandasColumns
from ._tables import USUAL_COLUMNS
from ._weights import USUAL_NAME, Weighing

#: The library chooses the columns from this many rows.
_FIRST_ROWS = 2000
_ASKS_FOR_WEIGHT = re.compile("no column holds any|could be the weight")


def is_frame(source: Any) -> bool:
    kind = type(source)
    if hasattr(kind, "iloc"):
        return bool(source.ndim == 2)
    # A single column has a stream too.
    is_column = hasattr(kind, "__array__") and not hasattr(kind, "schema")
    return hasattr(kind, "__arrow_c_stream__") and not is_column


def read_frame(
    source: Any,
    ends: tuple[Any, Any] | None,
    vertices: NDArray[Any] | None,
    reading: dict[str, Any],
    weighing: Weighing,
) -> tuple[_native.Graph, Spelling]:
    """`vertices` are the labels that `reading` has as text, if it has any."""
    frame = _frame_of(source)
    has_records = any(reading.get(name) is not None for name in ("id", "keys", "points", "lonlat"))
    weight = weighing.weight if has_records else _weight_of(frame, ends, weighing)
    if ends is None and not has_records:
        ends = _only_two_columns(frame, weight)
    columns = ends and tuple(_argument(frame, end) for end in ends)
    reading = {**reading, "columns": columns}
    if weight is not None:
        weighing = replace(weighing, weight=_argument(frame, weight))
    try:
        graph, kind, positions = frame.read(reading, weighing, weight)
    except ValueError as error:
        if weighing.is_wanted and weight is None and _ASKS_FOR_WEIGHT.search(str(error)):
            raise ValueError(f"{error}; Graph(table, weight=NAME) chooses the column") from None
        raise

    is_one_column_each = not columns or all(str(it) in map(str, frame.names) for it in columns)
    if not is_one_column_each or reading.get("prefix_sides"):
        return graph, Spelling(all_text=kind == "text")
    more = [] if vertices is None else [vertices]
    types_of_more = {isinstance(label, str) for labels in more for label in labels}
    if kind == "mixed" or frame.has_mixed_objects or not types_of_more <= {kind == "text"}:
        # Only the labels themselves can tell which numerals are strings.
        with contextlib.suppress(NotImplementedError):
            return graph, Spelling.of([*map(frame.labels, positions), *more])
    return graph, Spelling(all_text=kind == "text")


class _Stream:
    """A frame that is read once, from its first batch to its last."""

    has_mixed_objects = False
    has_paired_index = False
    #: Whether an integer is the position of a column from 0, and not its name.
    counts_columns = True

    def __init__(self, source: Any) -> None:
        self.source = source
        names = getattr(source.schema, "names", None) if hasattr(type(source), "schema") else None
        if names is None and hasattr(type(source), "columns"):
            names = source.columns
        self.names: list[Any] = list((names() if callable(names) else names) or ())
        #: The columns that are not an index.
        self.own_names = self.names

    def float_names(self) -> list[Any]:
        types = getattr(getattr(self.source, "schema", None), "types", None) or ()
        kinds = zip(self.names, map(str, types), strict=False)
        return [name for name, kind in kinds if kind in ("float", "double")]

    def labels(self, position: int) -> NDArray[Any]:
        if not hasattr(type(self.source), "__array__"):
            raise NotImplementedError
        column = self.source[self.names[position]]
        labels = column.to_list() if hasattr(column, "to_list") else column.to_pylist()
        return np.fromiter((label for label in labels if label is not None), dtype=object)

    def read(
        self, reading: dict[str, Any], weighing: Weighing, weight: Any
    ) -> tuple[_native.Graph, str, list[int]]:
        return _native.read_frame(self.source, None, None, reading, weighing.native())


class _Polars(_Stream):
    def float_names(self) -> list[Any]:
        return [name for name, kind in self.source.schema.items() if kind.is_float()]

    def read(
        self, reading: dict[str, Any], weighing: Weighing, weight: Any
    ) -> tuple[_native.Graph, str, list[int]]:
        def fetch(positions: list[int]) -> Any:
            chosen = enumerate(map(self.source.to_series, positions))
            frame = self._portable([column.alias(str(at)) for at, column in chosen])
            # A frame is copied into one piece to be exported, and a column of structs is not.
            return frame.to_struct()

        first_rows = self._portable(self.source.head(_FIRST_ROWS).get_columns())
        return _native.read_frame(first_rows, fetch, None, reading, weighing.native())

    def _portable(self, columns: Sequence[Any]) -> Any:
        """A frame of these columns, with text for the types that Polars exports in its own way."""

        def portable(column: Any) -> Any:
            if str(column.dtype) == "Object":
                texts = [None if value is None else str(value) for value in column]
                return type(column)(column.name, texts, dtype=str)
            is_private = any(name in str(column.dtype) for name in ("Int128", "Null"))
            if is_private and column.dtype.is_nested():
                return type(column)(column.name, [None] * len(column), dtype=str)
            return column.cast(str) if is_private else column

        return type(self.source)([portable(column) for column in columns])


class _Pandas(_Stream):
    counts_columns = False

    def __init__(self, source: Any) -> None:
        self.columns = PandasColumns(source)
        self.names = self.columns.names
        self.own_names = list(source.columns)
        self.has_paired_index = source.index.nlevels == 2

    def float_names(self) -> list[Any]:
        kinds = (self.columns.series(at).dtype.kind for at in range(len(self.own_names)))
        return [name for name, kind in zip(self.own_names, kinds, strict=True) if kind == "f"]

    def labels(self, position: int) -> NDArray[Any]:
        return np.asarray(self.columns.series(position).dropna())

    def read(
        self, reading: dict[str, Any], weighing: Weighing, weight: Any
    ) -> tuple[_native.Graph, str, list[int]]:
        weight_position = self.names.index(weight) if weight is not None else None
        # With `missing`, the library says which weights stand for no edge.
        if reading.get("missing"):
            weight_position = None

        def fetch(positions: list[int]) -> Any:
            columns = self.columns.whole(positions, weight_position)
            self.has_mixed_objects = self.columns.has_mixed_objects
            return columns

        width = len(self.own_names)
        index = (width, width + 1) if self.has_paired_index else None
        first_rows = self.columns.first_rows(_FIRST_ROWS)
        return _native.read_frame(first_rows, fetch, index, reading, weighing.native())


def _frame_of(source: Any) -> _Stream:
    if hasattr(type(source), "iloc"):
        return _Pandas(source)
    if type(source).__module__.startswith("polars."):
        return _Polars(source.collect() if hasattr(source, "collect") else source)
    return _Stream(source)


def _argument(frame: _Stream, column: Any) -> str:
    """What the library calls a column, or several that make one id."""
    if isinstance(column, list) or (isinstance(column, tuple) and column not in frame.names):
        return "+".join(_argument(frame, part) for part in column)
    if isinstance(column, int | np.integer) and frame.counts_columns:
        if not frame.names:
            return str(column + 1)
        if 0 <= column < len(frame.names):
            column = frame.names[column]
    count = frame.names.count(column)
    if count > 1 or (count == 0 and not isinstance(column, str)):
        raise ValueError(
            f"cannot tell which column {column!r} is; the columns are {frame.names}, "
            "and Graph(table, columns=(A, B)) chooses two"
        )
    return str(column)


def _weight_of(frame: _Stream, ends: tuple[Any, Any] | None, weighing: Weighing) -> Any:
    """The column of weights, unless they are not wanted or the library is to choose it."""
    name = weighing.weight
    if name is not None:
        is_by_name = frame.names and not (frame.counts_columns and isinstance(name, int))
        if is_by_name and (frame.names.count(name) != 1 or name in (ends or ())):
            raise ValueError(
                f"cannot take the weights from {name!r}; the columns are {frame.names}"
            )
        return name if is_by_name or not frame.names else _argument(frame, name)
    if not weighing.is_wanted:
        return None
    if frame.names == [0, 1, 2] and ends is None:
        return 2
    taken = ends or _usual_ends(frame) or ()
    if frame.names.count(USUAL_NAME) == 1 and USUAL_NAME not in taken:
        return USUAL_NAME
    floats = [name for name in frame.float_names() if name not in taken]
    return floats[0] if len(floats) == 1 else None


def _usual_ends(frame: _Stream) -> tuple[str, str] | None:
    return next((pair for pair in USUAL_COLUMNS if set(pair) <= set(frame.names)), None)


def _only_two_columns(frame: _Stream, weight: Any) -> tuple[Any, Any] | None:
    """Two columns beside the weight are the ends in their order, whatever they are called."""
    others = [name for name in frame.own_names if name != weight]
    if len(others) != 2 or frame.has_paired_index or _usual_ends(frame):
        return None
    return others[0], others[1]
