"""Changes on their way in, and the answers that they move on their way out."""

import enum
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

from . import _columns
from ._columns import Tagged
from ._labels import Spelling, text_of
from ._weights import double

#: Whether it adds, one or two labels, and perhaps a weight; or an id, a column and a value.
RawChange: TypeAlias = tuple[bool, str, str | None, float | str | None]
#: One or two labels, and the answers before and after.
RawUpdate: TypeAlias = tuple[str, str | None, Tagged, Tagged]


class NoAnswer(enum.Enum):
    """What an `Update` holds in place of an answer."""

    #: The vertex or the edge is not in the graph.
    ABSENT = "absent"
    #: The inquiry ran out of its budget.
    UNKNOWN = "unknown"


class Update(NamedTuple):
    """The answer at a vertex, or at an edge `(u, v)`, before a batch and after it."""

    key: Any
    before: Any
    after: Any


def encode_changes(
    changes: Iterable[Sequence[Any]], spelling: Spelling, has_keys: bool
) -> list[RawChange]:
    encode = _encode_for_records if has_keys else _encode
    return [encode(at, change, spelling) for at, change in enumerate(changes)]


def _encode_for_records(at: int, change: Sequence[Any], spelling: Spelling) -> RawChange:
    sign, *rest = [None] if isinstance(change, str) or not len(change) else change
    if sign not in ("+", "-") or len(rest) not in (1, 3):
        raise ValueError(
            f'change {at}: expected ("+", id, column, value), ("-", id, column, value), '
            f'("+", id) or ("-", id), not {change!r}'
        )
    spelling.notice(rest[:1])
    if len(rest) == 1:
        return sign == "+", text_of(rest[0]), None, None
    record, column, value = rest
    # A priority need not be a whole number, as a label must.
    is_fraction = isinstance(value, float) and not value.is_integer()
    return sign == "+", text_of(record), str(column), str(value) if is_fraction else text_of(value)


def _encode(at: int, change: Sequence[Any], spelling: Spelling) -> RawChange:
    fields = [] if isinstance(change, str) else list(change)
    sign = fields[0] if fields else None
    rest = fields[1:]
    longest = 3 if sign == "+" else 2
    if sign not in ("+", "-") or not 1 <= len(rest) <= longest:
        raise ValueError(
            f'change {at}: expected ("+", u, v), ("+", u, v, weight), ("-", u, v), '
            f'("+", v) or ("-", v), not {change!r}'
        )
    spelling.notice(rest[:2])
    second = text_of(rest[1]) if len(rest) > 1 else None
    weight = double(rest[2], lambda: f"change {at}") if len(rest) > 2 else None
    return sign == "+", text_of(rest[0]), second, weight


def decode_updates(updates: list[RawUpdate], spelling: Spelling) -> list[Update]:
    decoded = []
    for first, second, before, after in updates:
        key: Any = spelling.restore(first)
        if second is not None:
            key = (key, spelling.restore(second))
        decoded.append(Update(key, _answer(before, spelling), _answer(after, spelling)))
    return decoded


def _answer(tagged: Tagged, spelling: Spelling) -> Any:
    if tagged[0] == _columns.UNKNOWN:
        return NoAnswer.ABSENT
    if tagged[0] == _columns.BUDGET:
        return NoAnswer.UNKNOWN
    return _columns.value_of(*tagged, spelling)
