"""The Python side of `cargo xtask bench linkage`.

`write PAIRS COPIES OUT` writes so many disjoint copies of Splink's predictions as Parquet.
`cluster PARQUET THRESHOLD` prints the seconds that Splink's clustering takes, and its clusters.
"""

import lzma
import sys
import tempfile
import time

import duckdb
from splink import DuckDBAPI
from splink.clustering import cluster_pairwise_predictions_at_threshold

RUNS = 5


def write(pairs: str, copies: str, out: str) -> None:
    with tempfile.NamedTemporaryFile(suffix=".csv") as plain, lzma.open(pairs) as packed:
        plain.write(packed.read())
        plain.flush()
        query = """SELECT pair.* REPLACE (copy || unique_id_l AS unique_id_l,
                                          copy || unique_id_r AS unique_id_r)
                   FROM read_csv($1) AS pair, range($2) AS copies(copy) ORDER BY copy"""
        duckdb.sql(query, params=[plain.name, int(copies)]).write_parquet(out)


def cluster(parquet: str, threshold: str) -> None:
    times = []
    for _ in range(RUNS):
        database = duckdb.connect()
        database.read_parquet(parquet).create_view("edges")
        # Splink's users have a table of records already, so making it is not timed.
        database.execute(
            "CREATE TABLE nodes AS "
            "SELECT unique_id_l AS unique_id FROM edges UNION SELECT unique_id_r FROM edges"
        )
        api = DuckDBAPI(database)
        nodes, edges = api.register("nodes"), api.register("edges")
        start = time.perf_counter()
        clusters = cluster_pairwise_predictions_at_threshold(
            nodes, edges, api, "unique_id", threshold_match_probability=float(threshold)
        )
        times.append(time.perf_counter() - start)
    [(count,)] = clusters.as_duckdbpyrelation().aggregate("count(DISTINCT cluster_id)").fetchall()
    print(min(times), count)


if __name__ == "__main__":
    if sys.argv[1] == "write":
        write(*sys.argv[2:])
    else:
        cluster(*sys.argv[2:])
