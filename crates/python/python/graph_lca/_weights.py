"""What the caller says of weights, and weights as the doubles that the library takes."""

import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native

#: What NetworkX calls it.
USUAL_NAME = "weight"


@dataclass(frozen=True)
class Weighing:
    """The keywords of `Graph` that are about weights."""

    weight: Any = None
    weighted: bool = False
    min_weight: float | None = None
    max_weight: float | None = None
    merge: str | None = None
    distances: bool = False

    def __post_init__(self) -> None:
        if isinstance(self.weight, bool) or not isinstance(self.weighted, bool | np.bool_):
            raise TypeError("`weight` names a column or an attribute, and `weighted` is a bool")
        object.__setattr__(self, "weighted", bool(self.weighted))
        object.__setattr__(self, "distances", bool(self.distances))
        for name in ("min_weight", "max_weight"):
            if (limit := getattr(self, name)) is not None:
                if not _is_number(limit) or math.isnan(limit):
                    raise ValueError(f"`{name}` must be a number, not {limit!r}")
                object.__setattr__(self, name, _double(limit))
        low, high = self.min_weight, self.max_weight
        if low is not None and high is not None and low > high:
            raise ValueError(f"`min_weight`, {low}, is above `max_weight`, {high}")

    @property
    def is_wanted(self) -> bool:
        """Whether any keyword speaks of weights. If none does, they are ignored."""
        return self != Weighing()

    @property
    def attribute(self) -> Any:
        """The key of the weight, where each edge has a dict."""
        return USUAL_NAME if self.weight is None else self.weight

    def native(self) -> dict[str, Any]:
        return {**vars(self), "weight": None if self.weight is None else str(self.weight)}

    def of_edge(self, data: Any) -> Any:
        """A weight, from itself or from an edge's attributes."""
        return data.get(self.attribute) if isinstance(data, Mapping) else data


def doubles(column: NDArray[Any], place: Callable[[int], str]) -> NDArray[np.float64]:
    """A column of finite weights. `place` says where a row came from."""
    values: NDArray[np.float64]
    if column.dtype == np.float32:
        values = np.frombuffer(_native.widen(np.require(column, None, ["C", "A"])), np.float64)
    elif column.dtype.kind in "biuf" and column.dtype != np.float16:
        values = np.require(column, np.float64, ["C", "A"])
    else:
        each = (_double(value) if _is_number(value) else math.nan for value in column)
        values = np.fromiter(each, np.float64, len(column))
    if not (is_finite := np.isfinite(values)).all():
        row = int(np.argmin(is_finite))
        raise _refusal(column[row : row + 1].tolist()[0], place(row))
    return values


def double(value: Any, place: Callable[[], str]) -> float:
    """One finite weight."""
    if not _is_number(value) or not math.isfinite(value):
        raise _refusal(value, place())
    return _double(value)


def _is_number(value: object) -> bool:
    is_real = isinstance(value, float | int | numbers.Real | Decimal | np.bool_)
    return is_real and not isinstance(value, np.timedelta64)


def _double(value: Any) -> float:
    # Through the shortest text, so that a float32 0.9 reaches a threshold of 0.9.
    is_narrow = isinstance(value, np.float32 | np.float16)
    return float(np.format_float_scientific(value) if is_narrow else value)


def _refusal(value: object, place: str) -> ValueError:
    found = "it is missing" if value is None else f"it is {value!r}"
    return ValueError(f"{place}: a weight must be a finite number, and {found}")
