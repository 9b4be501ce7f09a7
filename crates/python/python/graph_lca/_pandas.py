"""The columns of a pandas frame in the forms that `frame.rs` takes. pyarrow is not needed."""

import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._labels import text_of
from ._weights import doubles

_INTEGER_TYPES = (np.int64, np.uint64)


class PandasColumns:
    """A frame's columns, and after them the levels of a MultiIndex."""

    def __init__(self, frame: Any) -> None:
        self._frame = frame
        self.names: list[Any] = list(frame.columns)
        if frame.index.nlevels > 1:
            own = set(self.names)
            self.names += [
                "" if name is None or name in own else name for name in frame.index.names
            ]
        #: Whether some integers had to be passed as text.
        self.has_mixed_objects = False

    def series(self, position: int, rows: int | None = None) -> Any:
        frame = self._frame if rows is None else self._frame.iloc[:rows]
        level = position - len(frame.columns)
        return frame.iloc[:, position] if level < 0 else frame.index.get_level_values(level)

    def first_rows(self, rows: int) -> list[tuple[str, Any]]:
        """Every column, to choose from. One that could not be read is shown as text."""
        columns = []
        for position, name in enumerate(self.names):
            series = self.series(position, rows)
            try:
                column = self._convert(series)
            except (TypeError, ValueError):
                column = [str(value) for value in series]
            columns.append((str(name), column))
        self.has_mixed_objects = False
        return columns

    def whole(self, positions: list[int], weight: int | None) -> list[tuple[str, Any]]:
        columns = []
        for position in positions:
            series = self.series(position)
            if position == weight and not _is_numeric(series.dtype):
                weights = doubles(np.asarray(series), "row {}".format)
                column = numeric_column(weights, np.zeros(len(weights), bool))
            else:
                column = self._convert(series)
            columns.append((str(self.names[position]), column))
        return columns

    def _convert(self, series: Any) -> Any:
        if getattr(series.dtype, "storage", None) == "pyarrow":
            return series.array.__arrow_array__().combine_chunks()
        nulls = np.asarray(series.isna())
        if _is_numeric(series.dtype):
            kind = np.dtype(getattr(series.dtype, "numpy_dtype", series.dtype))
            is_nullable = not isinstance(series.dtype, np.dtype)
            values = series.to_numpy(kind, na_value=kind.type(0)) if is_nullable else series
            return numeric_column(np.asarray(values), nulls)
        return self._convert_objects(np.asarray(series.astype(object)), nulls)

    def _convert_items(self, lists: NDArray[Any]) -> Any:
        kinds = {getattr(row, "dtype", None) for row in lists}
        if len(kinds) == 1 and _is_numeric(kinds.pop()):
            numbers = np.concatenate(list(lists))
            return numeric_column(numbers, np.zeros(len(numbers), bool))
        items = np.fromiter((item for row in lists for item in row), dtype=object)
        return self._convert_objects(items, np.fromiter((it is None for it in items), bool))

    def _convert_objects(self, values: NDArray[Any], nulls: NDArray[np.bool_]) -> Any:
        present = values[~nulls] if nulls.any() else values
        types = set(map(type, present))
        if all(issubclass(kind, str) for kind in types):
            return np.where(nulls, None, values).tolist()  # type: ignore[call-overload]
        if types <= {list, tuple, np.ndarray}:
            lengths = np.zeros(len(values), np.uint64)
            lengths[~nulls] = list(map(len, present))
            return {"lengths": lengths, "items": self._convert_items(present)}
        if types == {float}:
            return numeric_column(np.where(nulls, 0, values).astype(np.float64), nulls)
        if all(kind is int or issubclass(kind, np.integer) for kind in types):
            for kind in _INTEGER_TYPES:
                if np.iinfo(kind).min <= present.min() and present.max() <= np.iinfo(kind).max:
                    return numeric_column(np.where(nulls, 0, values).astype(kind), nulls)
        self.has_mixed_objects |= any(issubclass(kind, int | float | np.number) for kind in types)
        texts: list[str | None] = []
        try:
            pairs = zip(values, nulls, strict=True)
            texts.extend(None if is_null else _text(value) for value, is_null in pairs)
        except (TypeError, ValueError) as error:
            raise type(error)(f"row {len(texts)}: {error}") from None
        return texts


def _is_numeric(dtype: Any) -> bool:
    """Whether a column is of a NumPy type that Arrow has too, with or without a mask."""
    kind = getattr(dtype, "numpy_dtype", dtype)
    if not isinstance(kind, np.dtype):
        return False
    return kind.kind in "biu" or (kind.kind == "f" and kind.itemsize in (4, 8))


def numeric_column(values: NDArray[Any], nulls: NDArray[np.bool_]) -> tuple[str, Any, Any]:
    native = np.require(values, values.dtype.newbyteorder("="), ["C", "A"])
    buffer = native.view(np.uint8) if native.dtype.kind == "b" else native
    return native.dtype.name, buffer, np.ascontiguousarray(nulls).view(np.uint8)


def _text(value: object) -> str:
    return str(value) if isinstance(value, datetime.date) else text_of(value)
