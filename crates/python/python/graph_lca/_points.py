"""An array of points, with one row for each."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._pandas import numeric_column
from ._weights import Weighing


def read_array(source: ArrayLike, reading: dict[str, Any], weighing: Weighing) -> _native.Graph:
    """Reads it as a frame whose columns are named by their positions, and whose ids count from 0.

    Unless `points` or `lonlat` chooses some columns, all of them are plain coordinates.
    """
    array = np.asarray(source, dtype=np.float64)
    if array.ndim != 2:
        raise ValueError(f"an array of points needs one row for each, not the shape {array.shape}")
    if reading["id"] is not None:
        raise ValueError("the points of an array are numbered from 0; a data frame can have `id`")
    rows, width = array.shape
    reading = {**reading, "id": "row"}
    if reading["points"] is None and reading["lonlat"] is None:
        reading["points"] = [str(position) for position in range(width)]
    for option in ("points", "lonlat"):
        if reading[option] is not None:
            reading[option] = [_name(position, width) for position in reading[option]]
    if reading["priority_column"] is not None:
        reading["priority_column"] = _name(reading["priority_column"], width)

    no_nulls = np.zeros(rows, bool)
    columns = [("row", numeric_column(np.arange(rows), no_nulls))]
    for position in range(width):
        values = np.ascontiguousarray(array[:, position])
        columns.append((_name(str(position), width), numeric_column(values, no_nulls)))
    return _native.read_frame(columns, None, None, reading, weighing.native())[0]


def _name(position: str, width: int) -> str:
    if not position.isdecimal() or int(position) >= width:
        raise ValueError(f"the columns of this array are 0 to {width - 1}, not {position!r}")
    return f"column {position}"
