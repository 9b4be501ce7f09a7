"""Splink's own predictions go in as they are, and our table joins back to the records."""

import random

import duckdb
import pyarrow as pa
import pytest
import splink.comparison_library as cl
from splink import DuckDBAPI, Linker, SettingsCreator, block_on

from graph_lca import Graph, solution

ENDS = ("source_dataset_l+unique_id_l", "source_dataset_r+unique_id_r")


def table_of(people):
    """Each table numbers its own records from 1."""
    return pa.table(
        {
            "unique_id": range(1, len(people) + 1),
            "person": people,
            "email": [f"p{person}@example.org" for person in people],
            "city": [f"city {person % 5}" for person in people],
        }
    )


def test_a_link_job_on_three_tables():
    draw = random.Random(1)
    tables = {name: table_of(draw.sample(range(60), 40)) for name in ("crm", "shop", "web")}
    database = duckdb.connect()
    api = DuckDBAPI(database)
    email = cl.ExactMatch("email").configure(
        m_probabilities=[0.99, 0.01], u_probabilities=[0.001, 0.999]
    )
    settings = SettingsCreator(
        link_type="link_only",
        probability_two_random_records_match=0.02,
        blocking_rules_to_generate_predictions=[block_on("city")],
        comparisons=[email],
    )
    inputs = [api.register(table, dataset_display_name=name) for name, table in tables.items()]
    predictions = Linker(inputs, settings).inference.predict()

    with pytest.raises(ValueError, match=r"source_dataset_l\+unique_id_l"):
        Graph(predictions.as_duckdbpyrelation(), weight="match_probability")
    for frame in (predictions.as_duckdbpyrelation(), predictions.as_pandas_dataframe()):
        graph = Graph(frame, columns=ENDS, weight="match_probability", min_weight=0.9)
        database.register("clusters", solution("components", graph).table())
        named = [
            table.append_column("source_dataset", [[name] * len(table)])
            for name, table in tables.items()
        ]
        database.register("records", pa.concat_tables(named))
        [counts] = database.sql(
            """SELECT count(*), count(DISTINCT person), count(DISTINCT answer),
                      count(DISTINCT (person, answer))
               FROM records JOIN clusters ON vertex = source_dataset || ':' || unique_id"""
        ).fetchall()
        people = len(
            {person for table in tables.values() for person in table["person"].to_pylist()}
        )
        assert counts == (120, people, people, people)
