"""Writes tables of MinHash bands, and times the peers on them. `keys.rs` runs each task."""

import os
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

BANDS = 14
#: The hashes in each of datatrove's bands.
ROWS = 8
#: The chance that a near-duplicate has a band of its group's original.
SAME_BAND = 0.4
LARGEST_GROUP = 10_000


def write(bands: Any, path: str) -> None:
    import numpy as np
    import pyarrow as pa
    import pyarrow.parquet as pq

    starts = np.arange(0, bands.size + 1, BANDS)
    lists = pa.LargeListArray.from_arrays(starts, bands.ravel())
    pq.write_table(pa.table({"id": np.arange(len(bands)), "bands": lists}), path, 2**17)


def corpus(path: str, records: str) -> None:
    """A third of the records are in groups, whose sizes have a heavy tail."""
    import numpy as np

    count = int(records)
    random = np.random.default_rng(1)
    bands = random.integers(0, 2**64, (count, BANDS), np.uint64)
    sizes = np.minimum(1 + random.zipf(2.0, count), LARGEST_GROUP)
    sizes = sizes[np.cumsum(sizes) <= count // 3]
    members = random.permutation(count)[: sizes.sum()]
    originals = np.repeat(bands[members[np.cumsum(sizes) - 1]], sizes, axis=0)
    is_same = random.random(originals.shape) < SAME_BAND
    bands[members] = np.where(is_same, originals, bands[members])
    write(bands, path)


def groups(path: str, records: str, size: str) -> None:
    """Every key has `size` records."""
    import numpy as np

    count = int(records)
    random = np.random.default_rng(1)
    keys = random.integers(0, 2**64, (count // int(size), BANDS), np.uint64)
    write(keys[random.permutation(count) // int(size)], path)


def duckdb(path: str) -> None:
    """Prints the seconds that counting the distinct bands takes."""
    import duckdb

    connection = duckdb.connect()
    connection.execute("SET enable_progress_bar = false")
    query = "SELECT count(DISTINCT band) FROM (SELECT unnest(bands) AS band FROM read_parquet(?))"
    start = time.perf_counter()
    connection.execute(query, [path]).fetchall()
    print(time.perf_counter() - start)


def datatrove(path: str) -> None:
    """Prints the seconds of the bucket and cluster stages on all cores, and the records kept."""
    import numpy as np
    import pyarrow.parquet as pq
    from datatrove.pipeline.dedup.minhash import MinhashDedupCluster

    bands = pq.read_table(path)["bands"].combine_chunks().values.to_numpy().reshape(-1, BANDS)
    with tempfile.TemporaryDirectory(dir=Path(path).parent) as folder:
        # What its first stage would leave: the sorted signatures of each band, of 61 bits a hash.
        for band in range(BANDS):
            order = np.argsort(bands[:, band] >> 4, kind="stable")
            signatures = np.zeros(len(bands), [("hashes", "<u8", ROWS), ("document", "<u4")])
            signatures["hashes"] = bands[order, band, None] >> 4
            signatures["document"] = order
            bucket = Path(folder, "signatures", f"bucket_{band:03d}")
            bucket.mkdir(parents=True)
            signatures.tofile(bucket / "00000.minhash.sig")

        start = time.perf_counter()
        with ProcessPoolExecutor() as pool:
            list(pool.map(bucket_stage, [folder] * BANDS, range(BANDS)))
        MinhashDedupCluster(f"{folder}/pairs", f"{folder}/removed").run()
        seconds = time.perf_counter() - start
        removed = sum(file.stat().st_size for file in Path(folder, "removed").glob("*.remove"))
    print(seconds, len(bands) - removed // np.dtype("<u4").itemsize)


def bucket_stage(folder: str, band: int) -> None:
    from datatrove.pipeline.dedup.minhash import MinhashDedupBuckets

    # Its default buffer of five lines is far slower.
    stage = MinhashDedupBuckets(f"{folder}/signatures", f"{folder}/pairs", lines_to_buffer=10_000)
    stage.run(rank=band, world_size=BANDS)


def peak(*command: str) -> None:
    """Prints the most bytes that the command held. They include this process's, so it is small."""
    _, status, usage = os.wait4(os.posix_spawn(command[0], command, os.environ), 0)
    if status != 0:
        sys.exit(f"{command} failed")
    print(usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))


if __name__ == "__main__":
    os.environ["LOGURU_LEVEL"] = "ERROR"
    globals()[sys.argv[1]](*sys.argv[2:])
