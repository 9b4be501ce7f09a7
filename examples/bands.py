"""Writes the MinHash bands of some texts, so that near-duplicates share a key.

    python bands.py texts.jsonl bands.parquet

Each line of the input is an object with an `id` and a `text`.
"""

import hashlib
import json
import sys

import pyarrow as pa
import pyarrow.parquet as pq
from rensa import RMinHash

#: Two texts with 80% of their shingles in common then share a band nine times in ten.
BANDS = 14
ROWS = 8
#: A shingle is a run of so many words.
WORDS = 5


def bands_of(text: str) -> list[int]:
    words = text.lower().split()
    starts = range(max(1, len(words) - WORDS + 1))
    sketch = RMinHash(num_perm=BANDS * ROWS, seed=1)
    sketch.update([" ".join(words[start : start + WORDS]) for start in starts])
    hashes = sketch.digest()
    # The number of a band is part of its key, as only like bands may be compared.
    return [key_of((band, hashes[band * ROWS : (band + 1) * ROWS])) for band in range(BANDS)]


def key_of(band: object) -> int:
    return int.from_bytes(hashlib.blake2b(repr(band).encode(), digest_size=8).digest())


def main(texts_path: str, bands_path: str) -> None:
    with open(texts_path, encoding="utf-8") as lines:
        documents = [json.loads(line) for line in lines]
    columns = {
        "id": [document["id"] for document in documents],
        "length": [len(document["text"]) for document in documents],
        "bands": pa.array([bands_of(it["text"]) for it in documents], pa.list_(pa.uint64())),
    }
    pq.write_table(pa.table(columns), bands_path)


if __name__ == "__main__":
    main(*sys.argv[1:])
