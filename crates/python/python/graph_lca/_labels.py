"""To the library a label is text. This module goes between that and the caller's own types."""

import re
import uuid
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native

Label: TypeAlias = int | str
#: What the native module takes.
Labels: TypeAlias = NDArray[np.uint64] | list[str]
Keys: TypeAlias = tuple[Labels, Labels | None]

_NUMERAL = re.compile(r"0|-?[1-9][0-9]*")


def is_numeral(text: str) -> bool:
    """Whether `text` is what `str` makes of some integer."""
    return _NUMERAL.fullmatch(text) is not None


def text_of(label: object) -> str:
    """The text of an int, a string, a UUID, or of a float that can only have been one int."""
    if isinstance(label, str):
        return label
    if isinstance(label, int | np.integer) and not isinstance(label, bool | np.timedelta64):
        return str(int(label))
    if isinstance(label, uuid.UUID):
        return str(label)
    if isinstance(label, float | np.floating):
        if _is_whole(np.asarray(label)):
            return str(int(label))
        cause = "is a missing value" if np.isnan(label) else "is not an exact integer"
        raise ValueError(f"a label must be an int or a str, and {label} {cause}")
    raise TypeError(f"a label must be an int or a str, not the {type(label).__name__} {label!r}")


def joined_text_of(label: object) -> str:
    """Like `text_of`, where a tuple can only be the parts of one id."""
    if isinstance(label, tuple):
        return _native.join_label([text_of(part) for part in label])
    return text_of(label)


def _is_whole(floats: NDArray[Any]) -> bool:
    # From here on, a float may be another integer, rounded.
    limit = 2 ** min(np.finfo(floats.dtype).nmant + 1, 63)
    return bool(((np.abs(floats) < limit) & (floats == np.floor(floats))).all())


def encode(column: NDArray[Any]) -> Labels:
    """A one-dimensional array, in the fastest form that holds it."""
    if column.dtype.kind == "f" and _is_whole(column):
        column = column.astype(np.int64)
    if column.dtype.kind == "O":
        types = set(map(type, column))
        if types == {str}:
            return list(column)
        if types == {int} and column.min() >= 0 and column.max() < 2**64:
            column = column.astype(np.uint64)
    if column.dtype.kind in "iu" and column.min(initial=0) >= 0:
        if column.dtype == np.int64:
            column = column.view(np.uint64)
        return np.require(column, np.uint64, ["C", "A"])
    texts: list[str] = []
    try:
        texts.extend(map(text_of, column))
    except (TypeError, ValueError) as error:
        raise type(error)(f"row {len(texts)}: {error}") from None
    return texts


@dataclass
class Spelling:
    """Which numerals the caller writes as strings. The others come back as ints."""

    all_text: bool = False
    strings: frozenset[str] = frozenset()

    @classmethod
    def of(cls, columns: Iterable[NDArray[Any]]) -> "Spelling":
        """The spelling of these labels, which must not hold both 7 and "7"."""
        texts: set[str] = set()
        numbers: list[Iterable[Any]] = []
        for column in columns:
            if column.dtype.kind in "iuf":
                numbers.append(column)
                continue
            distinct = set(column.tolist())
            own = {label for label in distinct if isinstance(label, str | uuid.UUID)}
            texts |= set(map(str, own))
            numbers.append(distinct - own)
        if not any(True for column in numbers for _ in column):
            return cls(all_text=bool(texts))
        strings = frozenset(filter(is_numeral, texts))
        written = (text_of(number) for column in numbers for number in column)
        if strings and (both := strings.intersection(written)):
            text = min(both)
            raise ValueError(
                f"the graph has both {text} and {text!r}, which would be one vertex, "
                "because an integer label is its decimal text"
            )
        return cls(strings=strings)

    @property
    def is_plain(self) -> bool:
        """Whether every numeral is an int."""
        return not self.all_text and not self.strings

    def restore(self, text: str) -> Label:
        """The caller's own label."""
        if self.all_text or text in self.strings or not is_numeral(text):
            return text
        return int(text)

    def notice(self, labels: Iterable[object]) -> None:
        """Sees the labels that are about to be asked for."""


@dataclass
class LearnedSpelling(Spelling):
    """The spelling of a function: that of the questions, until it has listed a numeral itself."""

    settled: bool = False

    def notice(self, labels: Iterable[object]) -> None:
        if not self.settled:
            for label in labels:
                if is_numeral(text_of(label)):
                    self.all_text = isinstance(label, str)
                    return

    def learn(self, label: object) -> str:
        """The text of a label that the function has listed."""
        text, is_text = text_of(label), isinstance(label, str)
        if (not self.settled or is_text != self.all_text) and is_numeral(text):
            if self.settled:
                raise ValueError(
                    f"the function lists {label!r}, but other numbers are "
                    f"{'strings' if self.all_text else 'ints'}; use one type, "
                    "because 7 and '7' are one vertex"
                )
            self.all_text, self.settled = is_text, True
        return text
