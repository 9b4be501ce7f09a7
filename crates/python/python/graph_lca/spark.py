"""Adds answers to a Spark DataFrame, with no shuffle. Install `graph-lca[spark]`."""

import dataclasses
import pickle
from collections.abc import Iterator
from typing import Any

import numpy as np

try:
    import pyarrow as pa
    from pyspark import cloudpickle
    from pyspark.sql import Column, DataFrame, functions, types
except ImportError as error:
    error.add_note("graph_lca.spark needs the extra `spark`: install graph-lca[spark]")
    raise

from ._labels import is_numeral
from ._reports import Status
from ._solution import Solution

__all__ = ["with_answers"]

_STATUS_WORDS = [*(status.name.lower() for status in Status), "null"]
_NULL = _STATUS_WORDS.index("null")


def with_answers(
    frame: DataFrame,
    solution: Solution,
    *key: str | Column,
    output: str = "answer",
    status: str | None = None,
) -> DataFrame:
    """`frame`, with the answer for each row in the new column `output`.

    `key` is one column of vertices or two of edges, holding integers or strings. An answer that
    names a vertex is a long if the key is an integer, and otherwise a string. A null key has a
    null answer.

    An unknown key or a spent budget fails the job, unless `status` names another new column.
    Then the answer is null, and that column says `ok`, `null`, `unknown` or `budget`.

    The solution's graph must be a generator, a function, a PostgreSQL table, or a store that every
    executor sees at the same path or address. One that finds another file there, or none, fails.
    """
    if len(key) not in (1, 2):
        raise TypeError(f"give one column of vertices or two of edges, not {len(key)}")
    solution._check_shape(edges=len(key) == 2)
    names = [name.lower() for name in frame.columns]
    for name in [output] if status is None else [output, status]:
        if name.lower() in names:
            raise ValueError(f"there is already a column {name!r}; choose another name")
        names.append(name.lower())
    ends = [functions.col(end) if isinstance(end, str) else end for end in key]
    answer_type, arrow_type = _answer_types(solution, frame.select(*ends).schema)

    # Spark runs one task on each core.
    settings = dataclasses.replace(solution._settings, threads=solution._settings.threads or 1)
    # As bytes, so that each task checks the fingerprint.
    payload = cloudpickle.dumps((solution.graph, settings))  # type: ignore[no-untyped-call]
    strict = status is None

    def answers(batches: Iterator[pa.Array]) -> Iterator[pa.Array]:
        local = Solution(*pickle.loads(payload))
        for batch in batches:
            yield _answer_batch(local, batch.flatten(), arrow_type, strict)

    row_type = types.StructType().add("answer", answer_type).add("status", types.ByteType())
    keys = functions.struct(*(end.alias(f"end{at}") for at, end in enumerate(ends)))
    function = functions.arrow_udf(answers, row_type)  # type: ignore[attr-defined]
    # Spark would move a deterministic function below a join, to rows that the join removes.
    row = function.asNondeterministic()(keys)
    # In a column of its own, as each use of such a function is another call.
    held = "_" * (1 + max(map(len, names)))
    added = {output: functions.col(held)["answer"]}
    if status is not None:
        added[status] = functions.lit(_STATUS_WORDS)[functions.col(held)["status"]]
    return frame.withColumn(held, row).withColumns(added).drop(held)


def _answer_types(solution: Solution, key: types.StructType) -> tuple[types.DataType, Any]:
    for end in key:
        if not isinstance(end.dataType, types.IntegralType | types.StringType):
            found = end.dataType.simpleString()
            raise TypeError(f"the column {end.name!r} is {found}; cast it to long or string")
    answer_type = solution._answer_type(edges=len(key) == 2)
    if answer_type is bool:
        return types.BooleanType(), pa.bool_()
    if answer_type is float:
        return types.DoubleType(), pa.float64()
    if answer_type is int or isinstance(key[0].dataType, types.IntegralType):
        return types.LongType(), pa.int64()
    return types.StringType(), pa.string()


def _answer_batch(solution: Solution, ends: list[Any], arrow_type: Any, strict: bool) -> Any:
    present = np.logical_and.reduce([np.asarray(end.is_valid()) for end in ends])
    keys = np.rec.fromarrays([np.asarray(end.filter(present)) for end in ends])
    status = np.full(len(present), _NULL, np.int8)
    if strict:
        answers = solution.batch(keys)
        status[present] = Status.OK
    else:
        answers, status[present] = solution.try_batch(keys)
    column = _to_arrow(answers, arrow_type)
    if not present.all():
        # Spreads the answers back over all rows, with null where the key was null.
        column = column.take(pa.array(np.cumsum(present) - 1, mask=~present))
    return pa.StructArray.from_arrays([column, pa.array(status)], ["answer", "status"])


def _to_arrow(answers: Any, arrow_type: Any) -> Any:
    if answers.dtype != object:
        return pa.array(np.asarray(answers), mask=np.ma.getmaskarray(answers)).cast(arrow_type)
    texts = [None if answer is None else str(answer) for answer in answers.tolist()]
    if arrow_type == pa.int64():
        for text in texts:
            if text is not None and not (is_numeral(text) and -(2**63) <= int(text) < 2**63):
                raise ValueError(f"the answer {text!r} is not a long; cast the key to string")
    return pa.array(texts, pa.string()).cast(arrow_type)
