"""`graph_lca.spark`, on a cluster of two executor processes."""

import os
import subprocess
import sys

import pyarrow as pa
import pytest
from pyspark import TaskContext
from pyspark.errors import PythonException
from pyspark.sql import SparkSession
from pyspark.sql import functions as F

from graph_lca import Graph, solution
from graph_lca.spark import with_answers

N = 3000


@pytest.fixture(scope="module")
def spark(servers):
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", SPARK_LOCAL_HOSTNAME="localhost")
    os.environ["PYSPARK_PYTHON"] = sys.executable
    settings = {
        "spark.master": "local-cluster[2,1,1024]",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        **{
            f"spark.executorEnv.{name}": it
            for name, it in os.environ.items()
            if name.startswith(("AWS_", "PG"))
        },
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.task.maxFailures": "2",
        "spark.sql.execution.arrow.maxRecordsPerBatch": "500",
    }
    session = SparkSession.builder.config(map=settings).getOrCreate()
    yield session
    session.stop()


@pytest.fixture(scope="module")
def store(lca, tmp_path_factory):
    path = tmp_path_factory.mktemp("shared") / "graph.lcag"
    lca("convert", f"gen:gnp:n={N},d=4", path)
    return path


def as_text(frame):
    rows = [["" if x is None else str(x).lower() for x in row] for row in frame.collect()]
    answers = {row[0] if len(row) == 2 else tuple(row[:2]): row[-1] for row in rows}
    assert len(answers) == len(rows)
    return answers


def test_answers_equal_the_commands_for_any_partitioning(spark, store, lca_solve):
    s, expected = solution("matching", store, seed=7), lca_solve("matching", store, "--seed=7")
    frames = [
        spark.range(N, numPartitions=1),
        spark.range(N).repartition(7),
        spark.range(N).repartition(5, F.col("id") % 2).select(F.col("id").cast("string")),
    ]
    for frame, answer_type in zip(frames, ["bigint", "bigint", "string"], strict=True):
        answered = with_answers(frame, s, "id")
        assert answered.dtypes[1] == ("answer", answer_type)
        assert as_text(answered) == expected


def test_a_retried_task_gives_the_same_answers(spark, store, lca_solve):
    def fail_midway_once(batches):
        for batch in batches:
            yield batch
            if TaskContext.get().attemptNumber() == 0:
                raise RuntimeError("this attempt fails on purpose")

    answered = with_answers(spark.range(N, numPartitions=2), solution("mis", store), "id")
    retried = answered.mapInArrow(fail_midway_once, answered.schema)
    assert as_text(retried) == lca_solve("mis", store)


def test_the_plan_has_no_exchange_and_asks_once(spark, store):
    def plan(frame):
        answered = with_answers(frame, solution("mis", store), "id", status="status")
        return answered._jdf.queryExecution().executedPlan().toString()

    assert "Exchange" not in plan(spark.range(N))
    assert "Exchange" in plan(spark.range(N).repartition(3))
    assert plan(spark.range(N)).count("answers(") == 1


def test_rows_that_a_join_or_a_filter_removes_are_not_asked(spark, store, lca_solve):
    members = {int(v) for v, answer in lca_solve("mis", store).items() if answer == "true"}
    users = spark.range(N - 50, N + 50)
    joined = users.join(spark.createDataFrame([(v,) for v in range(N - 50, N)], "id long"), "id")
    for frame in (joined, users.where(F.col("id") < N)):
        kept = with_answers(frame, solution("mis", store), "id").where("answer")
        assert {row.id for row in kept.collect()} == {v for v in members if v >= N - 50}


def test_weights_and_thresholds_reach_the_executors(spark, tmp_path):
    pairs = [("a", "b", 0.6), ("b", "c", 0.9), ("c", "d", 0.2), ("e", "f", 0.8)]
    frame = spark.createDataFrame(pairs, "source string, target string, p float")
    frame.repartition(2).write.parquet(str(tmp_path / "pairs"))
    Graph(tmp_path / "pairs", weight="p").save(tmp_path / "pairs.lcag")
    records = spark.createDataFrame([(v,) for v in "abcdef"], "v string")
    for options, partners in [
        ({"order": "heaviest", "min_weight": 0.9}, ["", "c", "b", "", "", ""]),
        ({"order": "lightest", "max_weight": 0.6}, ["b", "a", "d", "c", "", ""]),
    ]:
        s = solution("matching", tmp_path / "pairs.lcag", **options)
        assert as_text(with_answers(records, s, "v")) == dict(zip("abcdef", partners, strict=True))


def test_edges_and_bins_on_generated_graphs(spark, lca_solve):
    torus, bins = "gen:torus:w=20,h=20", "gen:choices:balls=200,bins=50,choices=2"
    expected = lca_solve("edge-coloring", torus)
    edges = spark.createDataFrame([(int(u), v) for u, v in expected], "u int, v string")
    assert as_text(with_answers(edges, solution("edge-coloring", torus), "u", "v")) == expected
    expected = lca_solve("balance", bins)
    vertices = spark.createDataFrame([(v,) for v in expected], "v string")
    assert as_text(with_answers(vertices, solution("balance", bins), F.col("v"))) == expected


def test_nulls_unknown_vertices_and_spent_budgets(spark, tmp_path):
    # A float would round these labels.
    u, v, hub = 2**62 + 1, -(2**62) - 1, 0
    graph = Graph([(u, v), *((hub, leaf) for leaf in range(1, 999))]).save(tmp_path / "g.lcag")
    s = solution("matching", graph, budget=100)
    frame = spark.createDataFrame([(None,), (u,), (5000,), (hub,), (None,), (v,)], "v long")
    rows = with_answers(frame.coalesce(1), s, "v", output="partner", status="why").collect()
    assert [(row.partner, row.why) for row in rows] == [
        (None, "null"),
        (v, "ok"),
        (None, "unknown"),
        (None, "budget"),
        (None, "null"),
        (u, "ok"),
    ]
    assert with_answers(frame.where("v is null"), s, "v").collect() == [(None, None)] * 2
    for vertex, cause in [(5000, "KeyError: 5000"), (hub, "BudgetError: the inquiry about 0")]:
        with pytest.raises(PythonException, match=cause):
            with_answers(frame.where(F.col("v") == vertex), s, "v").collect()


def test_a_different_or_missing_store_fails_the_job(spark, tmp_path):
    path = tmp_path / "graph.lcag"
    s = solution("matching", Graph([(0, 1)]).save(path))
    frame = spark.range(2, numPartitions=2)
    assert with_answers(frame, s, "id").collect() == [(0, 1), (1, 0)]
    Graph([(0, 2), (1, 3)]).save(path)
    with pytest.raises(PythonException, match="is a different graph here"):
        with_answers(frame, s, "id", status="status").collect()
    path.unlink()
    with pytest.raises(PythonException, match=r"FileNotFoundError.*graph\.lcag"):
        with_answers(frame, s, "id", status="status").collect()


def test_a_function_travels_and_a_name_is_no_long(spark):
    s = solution("matching", lambda v: [1] if v == "ann" else ["ann"])
    frame = spark.range(1, 2, numPartitions=1)
    assert with_answers(frame, s, F.col("id").cast("string")).collect() == [(1, "ann")]
    with pytest.raises(PythonException, match="'ann' is not a long"):
        with_answers(frame, s, "id").collect()


def test_mistakes_are_refused_before_the_job(spark, store):
    frame, s = spark.range(3), solution("mis", store)
    with pytest.raises(TypeError, match="double; cast"):
        with_answers(frame, s, F.col("id") / 2)
    with pytest.raises(TypeError, match="answers for vertices"):
        with_answers(frame, s, "id", "id")
    with pytest.raises(ValueError, match="already a column"):
        with_answers(frame, s, "id", output="ID")
    with pytest.raises(TypeError, match=r"Graph\.save"):
        with_answers(frame, solution("mis", [(0, 1)]), "id")


def test_executors_read_a_store_in_s3_and_a_table_in_postgres(spark, store, lca_solve):
    sql = f"""DROP TABLE IF EXISTS path;
        CREATE TABLE path AS SELECT v AS a, v + 1 AS b FROM generate_series(0, {N - 2}) v;
        CREATE INDEX ON path (a, b); CREATE INDEX ON path (b, a)"""
    subprocess.run(["psql", "-qXc", sql], check=True)
    for remote, local in [
        (Graph(store).save("s3://graphs/spark.lcag", packed=True), store),
        ("postgres://?table=path&source=a&target=b", f"gen:path:n={N}"),
    ]:
        answered = with_answers(spark.range(N, numPartitions=4), solution("matching", remote), "id")
        assert as_text(answered) == lca_solve("matching", local)


def test_each_worker_finds_the_near_duplicates_of_its_shard(spark, tmp_path, lca_solve):
    # Every band is shared by records that are far apart, and so in different shards.
    bands = [[band * N + (at * (band + 2)) % (N - 7 * band) for band in (1, 4)] for at in range(N)]
    records = Graph(pa.table({"id": range(N), "bands": bands}), id="id", keys="bands")
    pivots = solution("clustering", records.save(tmp_path / "bands.lcag"), seed=7)
    shards = with_answers(spark.range(N, numPartitions=4), pivots, "id")
    dropped = shards.where("id != answer").withColumn("shard", F.spark_partition_id())
    rows = dropped.collect()
    assert len({row.shard for row in rows}) == 4
    solved = lca_solve("clustering", tmp_path / "bands.lcag", "--seed=7")
    expected = {record: pivot for record, pivot in solved.items() if record != pivot}
    assert {str(row.id): str(row.answer) for row in rows} == expected
