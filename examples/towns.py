"""Prints 5,000 made-up towns as CSV, crowded around a few centres as real ones are."""

import random

TOWNS = 5000
CENTRES = 12

draw = random.Random(1).random


def scatter() -> float:
    """Up to three degrees either way, and mostly far less."""
    return 2 * (draw() + draw() + draw()) - 3


def main() -> None:
    centres = [(3 + 14 * draw(), 43 + 4 * draw()) for _ in range(CENTRES)]
    print("name,lon,lat,population")
    for number in range(1, TOWNS + 1):
        lon, lat = centres[number % CENTRES]
        population = int(500 / (1 - draw()))
        print(f"town{number},{lon + scatter():.4f},{lat + scatter():.4f},{population}")


if __name__ == "__main__":
    main()
