"""Which answers a change of the graph has moved."""

import enum
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from . import _columns, _native
from ._labels import text_of
from ._solution import Solution
from ._weights import double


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


class Follower:
    """A solution on a graph that is being changed, with no first run and no stored answers.

    The changes lie over the graph in memory, and the graph itself is never written. It must not
    change by itself, as a database does; `AnswerTable` is for those.
    """

    def __init__(self, solution: Solution) -> None:
        self._start = solution
        self._native = _native.Follower(solution._native, solution.graph._weighing.native())

    def apply(self, changes: Iterable[Sequence[Any]]) -> list[Update]:
        """Makes the changes in turn, and returns exactly the answers that then differ.

        `("+", u, v)` and `("+", u, v, weight)` add an edge or set its weight, and `("-", u, v)`
        removes it. `("+", v)` adds a vertex, and `("-", v)` removes it with its edges. After an
        error, none of the batch has been applied.
        """
        batch = [self._encode(at, change) for at, change in enumerate(changes)]
        restore = self._start.graph._spelling.restore
        return [
            Update(
                restore(first) if second is None else (restore(first), restore(second)),
                self._decode(*before),
                self._decode(*after),
            )
            for first, second, before, after in self._native.apply(batch)
        ]

    def solution(self) -> Solution:
        """The solution on the graph as it now is, which later batches leave alone.

        Its `graph.save` writes the changed graph.
        """
        start = self._start
        graph = start.graph._over(self._native.graph(start.graph._function is not None))
        return Solution(graph, start._settings)

    def _encode(self, at: int, change: Sequence[Any]) -> tuple[bool, str, str | None, float | None]:
        sign, *rest = [None] if isinstance(change, str) or not len(change) else change
        if sign not in ("+", "-") or not 1 <= len(rest) <= (3 if sign == "+" else 2):
            raise ValueError(
                f'change {at}: expected ("+", u, v), ("+", u, v, weight), ("-", u, v), '
                f'("+", v) or ("-", v), not {change!r}'
            )
        self._start.graph._spelling.notice(rest[:2])
        second = text_of(rest[1]) if len(rest) > 1 else None
        weight = double(rest[2], lambda: f"change {at}") if len(rest) > 2 else None
        return sign == "+", text_of(rest[0]), second, weight

    def _decode(self, tag: int, value: int, text: str | None) -> Any:
        if tag == _columns.UNKNOWN:
            return NoAnswer.ABSENT
        if tag == _columns.BUDGET:
            return NoAnswer.UNKNOWN
        return _columns.value_of(tag, value, text, self._start.graph._spelling)
