"""A table of answers that stays current."""

import logging
import threading
import warnings
from dataclasses import dataclass

from . import _native
from ._solution import Solution

_LOG = logging.getLogger("graph_lca")


@dataclass(frozen=True)
class SyncReport:
    """The entries taken from the log, the rows written and removed, and if it took a full run."""

    entries: int
    written: int
    removed: int
    solved: bool


class AnswerTable:
    """The table `name`, beside the `sqlite:` or `postgres://` table that `solution` is on.

    It is kept as `lca sync` keeps it. `rebuild` starts with a full run, which may replace the
    answers for other options. `ids` gives each cluster an id that lasts, and records merges and
    splits in the table `name_events`. Nothing is written until `catch_up` or `keep_current`.
    """

    def __init__(
        self, solution: Solution, name: str, *, rebuild: bool = False, ids: bool = False
    ) -> None:
        self._native = _native.AnswerTable(solution._native, name, rebuild, ids)
        for note in self._native.notes:
            warnings.warn(note, stacklevel=2)

    def catch_up(self) -> SyncReport:
        """Applies every change committed so far. The first call installs and fills the table."""
        return SyncReport(*self._native.catch_up())

    def keep_current(self, stop: threading.Event | None = None) -> None:
        """Follows the changes until `stop` is set, or Ctrl-C. It reports to the log `graph_lca`."""
        last: str | None = None

        def observe(counts: tuple[int, int, int, bool] | None, complaint: str | None) -> bool:
            nonlocal last
            if counts is not None:
                _LOG.info("%s", SyncReport(*counts))
            if complaint not in (None, last):
                _LOG.warning("the table is behind, and this will be tried again: %r", complaint)
            last = complaint
            return stop is None or not stop.is_set()

        self._native.keep_current(observe)

    def uninstall(self) -> bool:
        """Removes the triggers and the log, but not the table. Returns whether there were any."""
        return self._native.uninstall()
