"""Takes arrays, data frames and sequences apart into columns of labels."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._labels import joined_text_of

USUAL_COLUMNS = [
    ("source", "target"),
    ("src", "dst"),
    ("from", "to"),
    ("unique_id_l", "unique_id_r"),
]


def column_of(labels: Iterable[object]) -> NDArray[Any]:
    """Keeps each label as it is, where `np.array` would make ints among strings into strings."""
    return np.fromiter(labels, dtype=object)


def named_columns(
    table: Any, asked: list[Any]
) -> tuple[list[Any], Callable[[Any], NDArray[Any]]] | None:
    """The names of a table's columns, and a way to get one. A plain array's are numbers."""
    if hasattr(table, "iloc") and table.ndim == 2:
        return list(table.columns), lambda name: _array_of(table[name])
    # Arrow and Polars. Asked by number, they are arrays.
    names = getattr(getattr(table, "schema", None), "names", None)
    if names and hasattr(table, "__array__") and not any(isinstance(it, int) for it in asked):
        return list(names() if callable(names) else names), lambda name: np.asarray(table[name])
    if np.ma.is_masked(table):
        raise ValueError("the array has masked entries; leave them out with .compressed()")
    if hasattr(table, "__array__") and not hasattr(table, "iloc"):
        array = np.asarray(table)
        if array.dtype.names:
            return list(array.dtype.names), lambda name: array[name].ravel()
        if array.ndim == 2:
            return list(range(array.shape[1])), lambda at: array[:, at]
    return None


def _array_of(series: Any) -> NDArray[Any]:
    # Some versions of pandas make objects of a nullable column, and doubles of its floats.
    if getattr(series.dtype, "numpy_dtype", None) == np.float32:
        return np.asarray(series.to_numpy(np.float32, na_value=np.nan))
    return np.asarray(series)


def columns_of(table: Any, names: tuple[Any, Any] | None = None) -> list[NDArray[Any]]:
    """One column for vertices, two for edges, or none for an empty sequence."""
    if isinstance(table, str | bytes) or not is_table(table):
        raise TypeError(f"expected an array or a sequence of labels, not {type(table).__name__}")
    named = named_columns(table, list(names or ()))
    if named and (names or len(named[0]) == 2 or not _is_plain(table, named[0])):
        return [named[1](name) for name in choose_ends(named[0], names)]
    if hasattr(table, "__array__"):
        array = np.asarray(table)
        if array.ndim != 1:
            raise ValueError(
                f"edges need the shape (m, 2), not {array.shape}; transpose the array, choose "
                "two columns, or pass an adjacency matrix through scipy.sparse.coo_array"
            )
    else:
        array = column_of(table)
    if names:
        raise ValueError("`columns` needs a data frame or a two-dimensional array")
    if len(array) == 0:
        return []
    if not is_row(array[0]):
        return [array]
    for at, row in enumerate(array):
        if not is_row(row) or len(row) != 2:
            hint = "; weighted=True reads a third value as its weight" * (
                is_row(row) and len(row) == 3
            )
            raise ValueError(f"row {at}: an edge is a pair of labels, not {row!r}{hint}")
    return [column_of(row[end] for row in array) for end in (0, 1)]


def joined_vertices(vertices: Any, parts: list[str]) -> NDArray[Any]:
    """Labels for ids that have these parts: from tuples, from a column for each, or as they are."""
    named = named_columns(vertices, [])
    if named is None:
        return column_of(map(joined_text_of, vertices))
    present, column = named
    chosen = [_named_like(part, present) for part in parts]
    if None in chosen:
        if len(present) not in (1, len(parts)):
            raise ValueError(
                f"`vertices` needs a column for each of {parts}, and its columns are {present}"
            )
        chosen = present
    rows = zip(*map(column, chosen), strict=True)
    return column_of(joined_text_of(row if len(row) > 1 else row[0]) for row in rows)


def _named_like(part: str, present: list[Any]) -> Any:
    """The longest name within `part`, as `unique_id` is within `unique_id_l`."""
    within = [name for name in present if isinstance(name, str) and name in part]
    return max((name for name in within if 2 * len(name) >= len(part)), key=len, default=None)


def is_table(table: object) -> bool:
    return isinstance(table, Iterable) or (hasattr(table, "schema") and hasattr(table, "__array__"))


def _is_plain(table: Any, names: list[Any]) -> bool:
    return not hasattr(table, "iloc") and names == list(range(len(names)))


def is_row(value: object) -> bool:
    return isinstance(value, tuple | list | np.ndarray)


def choose_ends(present: list[Any], names: tuple[Any, Any] | None) -> list[Any]:
    if names is None:
        usual = (pair for pair in USUAL_COLUMNS if set(pair) <= set(present))
        chosen = list(next(usual, present))
    else:
        chosen = list(names)
    if len(chosen) > 2 or any(present.count(name) != 1 for name in chosen):
        raise ValueError(
            f"cannot tell the two ends of an edge from {chosen}; "
            f"the columns are {present}, and Graph(table, columns=(A, B)) chooses two"
        )
    return chosen
