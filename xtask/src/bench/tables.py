"""The Python side of `cargo xtask bench tables`. Each task but `write` prints its seconds first.

`write RECORDS PARQUET CSV` writes scored pairs of so many records.
`count PARQUET` counts their distinct ids with DuckDB.
`frame PARQUET CUT` finds their components, from a Polars frame to a Polars frame.
`run COMMAND...` runs a command, and prints its peak memory in bytes and its lines of output too.
"""

import os
import subprocess
import sys
import tempfile
import time

import duckdb

GROUP = 6
#: The pairs between groups, for each record. They score low, as false matches do.
STRAY_PAIRS = 0.283


def write(records: str, parquet: str, csv: str) -> None:
    # Multiplying by a number that is prime to the modulus scatters the ids and keeps them distinct.
    duckdb.execute(
        "CREATE MACRO id(n) AS 'rec-' || (100000000000 + n::HUGEINT * 556230589873 % 900000000000)"
    )
    duckdb.execute("CREATE MACRO share(a, b) AS hash(a, b) % 1000000 / 1e6")
    duckdb.execute(
        """CREATE TABLE pairs AS
           SELECT id(l) AS unique_id_l, id(r) AS unique_id_r, round(p, 6) AS match_probability
           FROM (SELECT g * $group + a AS l, g * $group + b AS r, 1 - 0.7 * share(l, r) ** 2 AS p
                 FROM range($records // $group) groups(g), range($group) x(a), range($group) y(b)
                 WHERE a < b
                 UNION ALL
                 SELECT (hash(n, 1) % $records)::BIGINT, (hash(n, 2) % $records)::BIGINT,
                        0.6 * share(n, 3) ** 2
                 FROM range($strays) strays(n))
           ORDER BY hash(l, r)""",
        {"records": int(records), "group": GROUP, "strays": int(int(records) * STRAY_PAIRS)},
    )
    duckdb.table("pairs").write_parquet(parquet)
    duckdb.table("pairs").write_csv(csv)


def count(parquet: str) -> None:
    query = """SELECT count(DISTINCT id) FROM (SELECT unique_id_l AS id FROM read_parquet($1)
               UNION ALL SELECT unique_id_r FROM read_parquet($1))"""
    start = time.perf_counter()
    [(ids,)] = duckdb.execute(query, [parquet]).fetchall()
    print(time.perf_counter() - start, ids)


def frame(parquet: str, cut: str) -> None:
    import polars

    import graph_lca

    pairs = polars.read_parquet(parquet)
    start = time.perf_counter()
    graph = graph_lca.Graph(pairs, weight="match_probability", min_weight=float(cut))
    clusters = polars.DataFrame(graph_lca.solution("components", graph).table())
    print(time.perf_counter() - start, len(clusters))


def run(*command: str) -> None:
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        if status != 0:
            sys.exit(f"{command} failed")
        output.seek(0)
        lines = sum(1 for _ in output)
    # macOS counts bytes, and Linux kibibytes.
    print(seconds, lines, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))


if __name__ == "__main__":
    task, *arguments = sys.argv[1:]
    globals()[task](*arguments)
