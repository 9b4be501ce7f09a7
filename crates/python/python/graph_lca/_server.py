"""Answers over HTTP."""

import logging
import warnings
import weakref
from typing import Self

from . import _native
from ._solution import Solution, _count


class Server:
    """Serves `solution` as `lca serve` does, on threads of its own, until it is stopped or freed.

    Port 0 takes any that is free. `memory` is the bytes that all inquiries may hold together.
    Why a graph could not be read goes to the log `graph_lca`.
    """

    def __init__(
        self,
        solution: Solution,
        listen: str = "127.0.0.1:8080",
        *,
        memory: int = _native.DEFAULT_MEMORY,
    ) -> None:
        log = logging.getLogger("graph_lca")
        native = _native.Server(
            solution._native,
            listen,
            _count("memory", memory, least=2**20),
            solution.graph._spec,
            solution.graph._weighing.native(),
            lambda cause: log.error("%r", cause),
        )
        self._url = f"http://{native.address}"
        self._stop = weakref.finalize(self, native.stop)
        if not native.is_loopback:
            warnings.warn(f"there is no authentication at {self._url}", stacklevel=2)

    @property
    def url(self) -> str:
        """Where it listens, such as `http://127.0.0.1:8080`."""
        return self._url

    def stop(self) -> None:
        """Takes no more requests, and returns when those in flight have been answered."""
        self._stop()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
