"""What the package tells its caller, besides answers."""

import enum
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from . import _native


class Status(enum.IntEnum):
    """What became of one row of `Solution.try_batch`."""

    OK = 0
    #: The graph has no such vertex or edge.
    UNKNOWN = 1
    #: The inquiry ran out of budget.
    BUDGET = 2


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """A keyword that an algorithm takes."""

    name: str
    help: str
    #: As text; None for a table, which is a mapping from vertices to numbers.
    default: str | None


@dataclass(frozen=True, kw_only=True)
class Algorithm:
    """A registered algorithm."""

    name: str
    #: What one would choose it for, in a few words.
    job: str | None
    guarantee: str
    #: Whether the keys of a solution are edges.
    lists_edges: bool
    parameters: tuple[Parameter, ...]
    #: An algorithm for the same problem that stays local on denser graphs.
    alternative: str | None
    _cell_type: str = field(repr=False)
    _takes_edges: bool = field(repr=False)
    _needs_sides: bool = field(repr=False)
    _allows_none: bool = field(repr=False)


def algorithms() -> list[Algorithm]:
    """Every registered algorithm, by name."""
    return [_algorithm(**entry) for entry in _native.algorithms(None)]


def algorithm_named(name: str) -> Algorithm:
    return _algorithm(**_native.algorithms(name)[0])


def _algorithm(
    cell_type: str,
    takes_edges: bool,
    needs_sides: bool,
    allows_none: bool,
    parameters: list[Any],
    **fields: Any,
) -> Algorithm:
    declared = tuple(
        Parameter(name=name, help=text, default=default) for name, text, default in parameters
    )
    return Algorithm(
        _cell_type=cell_type,
        _takes_edges=takes_edges,
        _needs_sides=needs_sides,
        _allows_none=allows_none,
        parameters=declared,
        **fields,
    )


class Interval(NamedTuple):
    """An estimate, and the ends of its confidence interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Estimate:
    """A solution in a few numbers. It prints as a short report."""

    #: The share that is true, has a partner, leads a cluster or holds a ball; None for colours.
    #: Its value is NaN if every inquiry ran out of budget.
    share: Interval | None
    #: The members, pairs, clusters or bins that this share amounts to.
    size: Interval | None
    #: The share with each colour or load. From 256 on, a key starts a run under 1% wide.
    histogram: Mapping[int, Interval]
    #: The mean of answers that are real numbers, and their sum. The intervals are approximate.
    mean: Interval | None = None
    sum: Interval | None = None
    samples: int
    #: The samples that ran out of budget. They widen each interval.
    unanswered: int
    confidence: float
    _text: str

    def __repr__(self) -> str:
        return self._text.rstrip("\n")


@dataclass(frozen=True, kw_only=True, repr=False)
class Explanation:
    """Why an answer is what it is. It prints as a tree, and a notebook shows its picture."""

    answer: Any
    text: str
    svg: str

    def __repr__(self) -> str:
        return self.text.rstrip("\n")

    def _repr_svg_(self) -> str:
        return self.svg
