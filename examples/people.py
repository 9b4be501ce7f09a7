"""Makes up the customers of three systems, and has Splink score pairs of them.

It writes three files:

- people.csv, the records;
- predictions.parquet, Splink's scored pairs;
- reviewed.csv, the true verdicts on some pairs, which stand for a review.
"""

import csv
import random

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import splink.comparison_library as cl
from splink import DuckDBAPI, Linker, SettingsCreator, block_on

PEOPLE = 300
SOURCES = ("crm", "shop", "web")
#: The chance that a source has a given person, and that it has one of their fields wrong.
PRESENT = 0.8
WRONG = 0.1
VALUES = {
    "first_name": ["Ada", "Ben", "Cai", "Dev", "Eva", "Fay", "Gus", "Hal", "Ida", "Jo", "Kim"],
    "surname": ["Abe", "Berg", "Cruz", "Diaz", "Egan", "Fox", "Gill", "Holt", "Ito", "Jung"],
    "born": [str(year) for year in range(1930, 2010)],
    "city": ["Bath", "Cork", "Derby", "Ely", "Hull", "Leeds", "Perth", "Ripon", "Truro", "York"],
}
#: One scored pair in so many is reviewed.
REVIEWED = 3

draw = random.Random(1).random


def any_value(field: str) -> str:
    return VALUES[field][int(draw() * len(VALUES[field]))]


def make_records() -> tuple[list[dict[str, object]], dict[str, int]]:
    """The records, and the person behind each label. Each source numbers its records from 1."""
    people = [{field: any_value(field) for field in VALUES} for _ in range(PEOPLE)]
    records: list[dict[str, object]] = []
    person_of = {}
    for source in SOURCES:
        present = [person for person in range(PEOPLE) if draw() < PRESENT]
        for number, person in enumerate(present, start=1):
            record: dict[str, object] = {"source_dataset": source, "unique_id": number}
            for field, value in people[person].items():
                record[field] = any_value(field) if draw() < WRONG else value
            records.append(record)
            person_of[f"{source}:{number}"] = person
    return records, person_of


def predict(records: pa.Table) -> pa.Table:
    """The model is given its true probabilities, so it needs no training."""
    comparisons = []
    for field, values in VALUES.items():
        agree = (1 - WRONG) ** 2
        by_chance = 1 / len(values)
        comparison = cl.ExactMatch(field).configure(
            m_probabilities=[agree, 1 - agree], u_probabilities=[by_chance, 1 - by_chance]
        )
        comparisons.append(comparison)
    settings = SettingsCreator(
        link_type="link_only",
        probability_two_random_records_match=1 / PEOPLE,
        blocking_rules_to_generate_predictions=[block_on("surname"), block_on("born")],
        comparisons=comparisons,
    )
    linker = Linker(DuckDBAPI().register(records), settings)
    predictions = linker.inference.predict(threshold_match_probability=0.01)
    return pa.table(predictions.as_duckdbpyrelation())


def label(pair: dict[str, object], side: str) -> str:
    return f"{pair['source_dataset_' + side]}:{pair['unique_id_' + side]}"


def main() -> None:
    records, person_of = make_records()
    table = pa.Table.from_pylist(records)
    pyarrow.csv.write_csv(table, "people.csv")
    predictions = predict(table)
    pq.write_table(predictions, "predictions.parquet")

    pairs = sorted((label(pair, "l"), label(pair, "r")) for pair in predictions.to_pylist())
    with open("reviewed.csv", "w", newline="") as file:
        rows = csv.writer(file, lineterminator="\n")
        rows.writerow(["left", "right", "verdict"])
        for left, right in pairs[::REVIEWED]:
            verdict = "same" if person_of[left] == person_of[right] else "different"
            rows.writerow([left, right, verdict])


if __name__ == "__main__":
    main()
