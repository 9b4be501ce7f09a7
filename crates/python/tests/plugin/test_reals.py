"""Answers that are real numbers.

No built-in algorithm has any, so this needs the feature `example-plugin`; see `.ci/python`.
"""

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from graph_lca import Follower, solution

SHARES = {0: 0.6, 1: 0.24, 2: 0.6}


def test_reals_are_floats_everywhere(tmp_path):
    # The middle of the path arrives last.
    s = solution("airtime", "gen:path:n=3", order="degree")
    assert dict(s) == s.solve() == SHARES
    assert type(s[1]) is float
    assert s.batch([1, 2]).dtype == np.float64
    assert s.try_batch([1, 9])[0].tolist() == [0.24, None]
    assert s.explain(1).answer == 0.24
    assert Follower(s).apply([("-", 0), ("-", 2)])[1] == (1, 0.24, 0.6)

    s.write(tmp_path / "shares.parquet")
    for table in pa.table(s.table()), pq.read_table(tmp_path / "shares.parquet"):
        assert table["answer"].to_pylist() == list(SHARES.values())
    estimate = s.estimate(4000, confidence=0.9999)
    assert estimate.mean.low < 0.48 < estimate.mean.high
    assert estimate.sum.low < 1.44 < estimate.sum.high
