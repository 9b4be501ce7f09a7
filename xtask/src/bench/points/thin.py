"""Greedy thinning with SciPy's KD-tree. Prints the best time, and the number of points kept.

The arguments are a file of x and y as little-endian doubles, and the radius.
"""

import sys
import time

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

RUNS = 2


def thin(points: NDArray[np.float64], radius: float) -> int:
    tree = KDTree(points)
    is_free = np.ones(len(points), dtype=bool)
    kept = 0
    for point in np.random.default_rng(0).permutation(len(points)).tolist():
        if is_free[point]:
            is_free[tree.query_ball_point(points[point], radius, return_sorted=False)] = False
            kept += 1
    return kept


def main() -> None:
    points = np.fromfile(sys.argv[1], dtype="<f8").reshape(-1, 2)
    times = []
    for _ in range(RUNS):
        start = time.perf_counter()
        kept = thin(points, float(sys.argv[2]))
        times.append(time.perf_counter() - start)
    print(min(times), kept)


if __name__ == "__main__":
    main()
