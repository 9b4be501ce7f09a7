"""Which answers a change of the graph has moved."""

import dataclasses
from collections.abc import Iterable, Sequence
from typing import Any

from . import _native
from ._changes import NoAnswer as NoAnswer  # Pickles name it here.
from ._changes import Update as Update
from ._changes import decode_updates, encode_changes
from ._corrections import corrections_of
from ._solution import Solution


class Follower:
    """A solution on a graph that is being changed, with no first run and no stored answers.

    The changes lie over the graph in memory, and the graph itself is never written. It must not
    change by itself, as a database does; `AnswerTable` is for those.
    """

    def __init__(self, solution: Solution) -> None:
        self._start = solution
        self._settings = dataclasses.replace(solution._settings, allows_unknown_records=True)
        self._native = _native.Follower(solution._native, solution.graph._weighing.native())

    def apply(self, changes: Iterable[Sequence[Any]]) -> list[Update]:
        """Makes the changes in turn, and returns exactly the answers that then differ.

        `("+", u, v)` and `("+", u, v, weight)` add an edge or set its weight, and `("-", u, v)`
        removes it. `("+", v)` adds a vertex, and `("-", v)` removes it with its edges. Records
        take `("+", id, column, value)` and `("-", id, column, value)` in place of edges.
        After an error, none of the batch has been applied.
        """
        spelling = self._start.graph._spelling
        batch = encode_changes(changes, spelling, self._start.graph._native.has_keys)
        return decode_updates(self._native.apply(batch), spelling)

    def correct(self, corrections: Any) -> list[Update]:
        """Replaces all the corrections, and returns exactly the answers that then differ.

        They are given as to `solution`. After an error, the old ones stay in force.
        """
        rows = corrections_of(corrections, self._start.graph)
        updates = self._native.correct(rows)
        self._settings = dataclasses.replace(self._settings, corrections=tuple(rows))
        return decode_updates(updates, self._start.graph._spelling)

    def solution(self) -> Solution:
        """The solution on the graph as it now is, which later batches leave alone.

        Its `graph.save` writes the changed graph.
        """
        start = self._start
        graph = start.graph._over(self._native.graph(start.graph._function is not None))
        return Solution(graph, self._settings)
