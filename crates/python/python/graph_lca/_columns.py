"""Reads the columns of answers and labels that `column.rs` writes."""

import contextlib
import struct
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._labels import Spelling

#: A tag for each row, a 64-bit value for each row, and the text of each TEXT row.
Column: TypeAlias = tuple[bytearray, bytearray, list[str]]
#: The same for one row.
Tagged: TypeAlias = tuple[int, int, str | None]

#: The tags, in the order of `Tag` in `column.rs`. Those below NONE are misses.
UNKNOWN, BUDGET, NONE, FLAG, NUMBER, NUMERAL, TEXT, REAL = range(8)


def tags_of(column: Column) -> NDArray[np.uint8]:
    return np.frombuffer(column[0], np.uint8)


def values_of(column: Column) -> NDArray[np.int64]:
    return np.frombuffer(column[1], np.int64)


def value_of(tag: int, value: int, text: str | None, spelling: Spelling) -> Any:
    """The Python value of one row."""
    if text is not None:
        return spelling.restore(text)
    if tag == NUMERAL and not spelling.is_plain:
        return spelling.restore(str(value))
    if tag == FLAG:
        return bool(value)
    if tag == REAL:
        return struct.unpack("d", struct.pack("Q", value))[0]
    return None if tag == NONE else value


def list_of(column: Column, spelling: Spelling) -> list[Any]:
    """The Python value of each row."""
    tags = tags_of(column)
    numbers = values_of(column).view(np.uint64)
    values = numbers.astype(object)
    values[tags <= NONE] = None
    values[tags == FLAG] = numbers[tags == FLAG].astype(bool)
    values[tags == REAL] = numbers[tags == REAL].view(np.float64)
    values[tags == TEXT] = _restored(column[2], spelling)
    if not spelling.is_plain:
        values[tags == NUMERAL] = _restored(map(str, values[tags == NUMERAL]), spelling)
    return list(values)


def _restored(texts: Any, spelling: Spelling) -> NDArray[Any]:
    return np.fromiter(map(spelling.restore, texts), dtype=object)


def numbers_of(column: Column) -> "np.ma.MaskedArray[Any, Any]":
    """Rows of numbers, masked where they hold nothing. Whoever drops the mask sees -1 there."""
    mask = tags_of(column) <= NONE
    return np.ma.MaskedArray(np.where(mask, -1, values_of(column)), mask, fill_value=-1)


def array_of(column: Column, spelling: Spelling) -> "np.ma.MaskedArray[Any, Any]":
    """Rows that may name vertices, masked where they hold nothing."""
    mask = tags_of(column) <= NONE
    values: NDArray[Any] = values_of(column)
    # Whoever drops the mask must not see vertex 0.
    if spelling.is_plain and not column[2] and values.min(initial=0) >= 0:
        np.putmask(values, mask, -1)
        return np.ma.MaskedArray(values, mask, fill_value=-1)
    values = np.fromiter(list_of(column, spelling), dtype=object)
    if not spelling.all_text and set(map(type, values[~mask])) == {int}:
        with contextlib.suppress(OverflowError):
            values = np.where(mask, -1, values).astype(np.int64)
    return np.ma.MaskedArray(values, mask)


def keys_of(columns: list[Column], spelling: Spelling) -> list[Any]:
    """Vertices from one column, or edges from two."""
    lists = [list_of(column, spelling) for column in columns]
    return lists[0] if len(lists) == 1 else list(zip(*lists, strict=True))
