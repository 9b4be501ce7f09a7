"""Takes the weights out of a table of edges."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._tables import choose_ends, column_of, is_row, named_columns
from ._weights import USUAL_NAME, Weighing, doubles


def weighted_columns(
    table: Any, ends: tuple[Any, Any] | None, weighing: Weighing
) -> tuple[NDArray[Any], NDArray[Any], NDArray[np.float64]]:
    """The sources, the targets and the weights."""
    if named := named_columns(table, [*(ends or ()), weighing.weight]):
        present, column = named
        name = _choose_weight(present, column, ends, weighing.weight)
        chosen = choose_ends([other for other in present if other != name], ends)
        if len(chosen) != 2:
            raise ValueError(f"a table needs two ends and a weight, and its columns are {present}")
        sources, targets, weights = map(column, [*chosen, name])
    else:
        if ends:
            raise ValueError("`columns` needs a data frame or a two-dimensional array")
        rows = list(table)
        for at, row in enumerate(rows):
            if not is_row(row) or len(row) != 3:
                raise ValueError(f"row {at}: a weighted edge is (u, v, weight), not {row!r}")
        sources, targets = (column_of(row[end] for row in rows) for end in (0, 1))
        weights = column_of(weighing.of_edge(row[2]) for row in rows)
    return sources, targets, doubles(weights, "row {}".format)


def _choose_weight(present: list[Any], column: Any, ends: tuple[Any, Any] | None, name: Any) -> Any:
    if name is not None:
        if present.count(name) != 1 or name in (ends or ()):
            raise ValueError(f"cannot take the weights from {name!r}; the columns are {present}")
        return name
    if present == [0, 1, 2] and ends is None:
        return 2
    try:
        taken = choose_ends(present, ends)
    except ValueError:
        taken = []
    others = [other for other in present if other not in taken and present.count(other) == 1]
    if USUAL_NAME in others:
        return USUAL_NAME
    scores = [other for other in others if column(other).dtype.kind == "f"]
    if taken and not scores:
        scores = [other for other in others if column(other).dtype.kind in "iu"]
    if len(scores) != 1:
        raise ValueError(
            f"cannot tell which column has the weights; the columns are {present}, "
            "and Graph(table, weight=NAME) chooses one"
        )
    return scores[0]
