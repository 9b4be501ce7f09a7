"""The Python side of the rows about one record for each source in `cargo xtask bench linkage`.

`one_per_source.py PAIRS TRUTH OUT` deals the records into three sources, and writes their pairs
to OUT as Parquet. It prints the seconds and the F1 of Splink's single best links, and the threshold
at which that F1 is highest.
"""

import lzma
import sys
import tempfile
import time

import duckdb
from splink import DuckDBAPI, Linker, SettingsCreator

RUNS = 3
SOURCES = ["source0", "source1", "source2"]
THRESHOLDS = [0.05, 0.5, 0.9]


def load(database: duckdb.DuckDBPyConnection, table: str, path: str) -> None:
    with tempfile.NamedTemporaryFile(suffix=".csv") as plain, lzma.open(path) as packed:
        plain.write(packed.read())
        plain.flush()
        database.execute(f"CREATE TABLE {table} AS FROM read_csv(?)", [plain.name])


def dealt(pairs: str, truth: str) -> duckdb.DuckDBPyConnection:
    """A database with the tables `records` and `pairs`, as a link job of Splink has them."""
    database = duckdb.connect()
    load(database, "scored", pairs)
    load(database, "truth", truth)
    database.execute(
        f"""CREATE MACRO source_of(id) AS 'source' || (md5_number_lower(id) % {len(SOURCES)});
        CREATE TABLE records AS
            SELECT source_of(id) AS source_dataset, id AS unique_id, cluster AS entity FROM truth;
        CREATE TABLE pairs AS
            SELECT source_of(unique_id_l) AS source_dataset_l, unique_id_l,
                   source_of(unique_id_r) AS source_dataset_r, unique_id_r, match_probability
            FROM scored"""
    )
    return database


def best_links(database: duckdb.DuckDBPyConnection, threshold: float) -> tuple[float, float]:
    """The seconds that Splink's clustering alone takes, and its pairwise F1."""
    api = DuckDBAPI(database)
    settings = SettingsCreator(link_type="link_and_dedupe")
    linker = Linker(api.register("records"), settings, log_level=None)
    predictions = linker.table_management.register_table_predict(api.register("pairs"))
    start = time.perf_counter()
    clusters = linker.clustering.cluster_using_single_best_links(
        predictions, duplicate_free_datasets=SOURCES, threshold_match_probability=threshold
    )
    seconds = time.perf_counter() - start

    def pairs_alike_in(columns: str) -> float:
        counts = clusters.as_duckdbpyrelation().aggregate("count(*) AS n", columns)
        [(pairs,)] = counts.aggregate("sum(n * (n - 1) / 2)").fetchall()
        return float(pairs)

    correct = pairs_alike_in("cluster_id, entity")
    return seconds, 2 * correct / (pairs_alike_in("cluster_id") + pairs_alike_in("entity"))


def main(pairs: str, truth: str, out: str) -> None:
    dealt(pairs, truth).table("pairs").write_parquet(out)
    scores = {at: best_links(dealt(pairs, truth), at)[1] for at in THRESHOLDS}
    best = max(THRESHOLDS, key=scores.__getitem__)
    seconds = min(best_links(dealt(pairs, truth), best)[0] for _ in range(RUNS))
    print(seconds, scores[best], best)


if __name__ == "__main__":
    main(*sys.argv[1:])
