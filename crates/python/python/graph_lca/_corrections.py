"""Corrections, from a file, a data frame or rows."""

import os
import warnings
from collections.abc import Iterable
from typing import Any, TypeAlias

from . import _native
from ._graph import Graph
from ._labels import joined_text_of

#: The number of the row, two labels and a verdict.
Correction: TypeAlias = tuple[int, str, str, str]

_EXPECTED = 'two labels and "same" or "different"'


def corrections_of(given: Any, graph: Graph) -> list[Correction]:
    """The rows of a file have the numbers of their lines, and others count from 0."""
    if isinstance(given, str | os.PathLike):
        integer_labels = bool(graph._reading.get("integer_labels"))
        rows, notes = _native.read_corrections(os.fspath(given), graph._native, integer_labels)
        for note in notes:
            warnings.warn(note, stacklevel=3)
        return rows
    return [_correction(at, row) for at, row in enumerate(_rows_of(given))]


def _rows_of(table: Any) -> Iterable[Any]:
    """The rows of a pandas, Polars or Arrow table, a DuckDB relation, or any iterable."""
    rows: Iterable[Any] = table
    if hasattr(table, "itertuples"):
        rows = table.itertuples(index=False, name=None)
    elif hasattr(table, "iter_rows"):
        rows = table.iter_rows()
    elif hasattr(table, "to_pylist"):
        rows = (tuple(row.values()) for row in table.to_pylist())
    elif hasattr(table, "fetchall"):
        rows = table.fetchall()
    elif not isinstance(table, Iterable):
        raise TypeError(f"`corrections` must be a path, a table, or rows of {_EXPECTED}")
    return rows


def _correction(at: int, row: Any) -> Correction:
    cells = [] if isinstance(row, str) or not isinstance(row, Iterable) else list(row)
    if len(cells) < 3:
        raise ValueError(f"`corrections`, row {at}: expected {_EXPECTED}, not {row!r}")
    try:
        return at, joined_text_of(cells[0]), joined_text_of(cells[1]), str(cells[2])
    except (TypeError, ValueError) as error:
        raise type(error)(f"`corrections`, row {at}: {error}") from None
