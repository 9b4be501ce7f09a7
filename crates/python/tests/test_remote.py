"""PostgreSQL, HTTP and S3, under `.ci/servers with`."""

import pickle
import subprocess

import pytest

from graph_lca import AnswerTable, Follower, Graph, solution

GRAPH = "gen:gnp:n=500,d=4"


def test_a_store_in_s3_answers_follows_and_pickles(servers):
    local = solution("matching", GRAPH, seed=7)
    store = local.graph.save("s3://graphs/python.lcag", packed=True)
    remote = solution("matching", store, seed=7)
    assert remote.batch(range(500)).tolist() == local.batch(range(500)).tolist()
    assert remote.solve() == local.solve()
    assert remote.order() == local.order()
    changes = [("+", v, v + 1) for v in range(20)]
    assert Follower(remote).apply(changes) == Follower(local).apply(changes) != []
    pickled = pickle.dumps(remote)
    Graph("gen:path:n=9").save("s3://graphs/python.lcag", packed=True)
    with pytest.raises(ValueError, match="a different graph"):
        pickle.loads(pickled)


def test_no_secret_is_shown_or_pickled(servers):
    Graph(GRAPH).save(f"{servers['SERVERS']}/www/python.lcag", packed=True)
    secret = servers["PASSWORD"]
    graph = Graph(servers["HTTP"].replace("//", f"//lca:{secret}@") + "/private/python.lcag")
    assert solution("mis", graph)[7] == solution("mis", GRAPH)[7]
    assert secret not in repr(graph)
    assert secret.encode() not in pickle.dumps(graph)
    with pytest.raises(OSError, match="401"):
        pickle.loads(pickle.dumps(graph))


def test_a_live_table_in_postgres(servers):
    def psql(sql):
        return subprocess.run(["psql", "-qXAtc", sql], check=True, capture_output=True).stdout

    psql("""DROP TABLE IF EXISTS scored; CREATE TABLE scored (a text, b text, w real);
        CREATE INDEX ON scored (a, b); CREATE INDEX ON scored (b, a);
        INSERT INTO scored VALUES ('ann', 'bob', 0.9), ('bob', 'cy', 0.1)""")
    address = f"{servers['POSTGRES']}?table=scored&source=a&target=b"
    clusters = solution("components", Graph(address, weight="w", min_weight=0.5, timeout=20))
    assert servers["PASSWORD"].encode() not in pickle.dumps(clusters)
    elsewhere = pickle.loads(pickle.dumps(clusters))
    assert elsewhere.solve() == {"ann": "ann", "bob": "ann", "cy": "cy"}
    psql("UPDATE scored SET w = 0.6")
    assert clusters["cy"] == elsewhere["cy"] == "ann"
    table = AnswerTable(clusters, "scored_clusters")
    table.catch_up()
    assert psql("SELECT DISTINCT answer FROM scored_clusters") == b"ann\n"
    assert table.uninstall()
    with pytest.raises(OSError, match="password authentication failed"):
        Graph(address.replace(servers["PASSWORD"], "wrong"))
    with pytest.raises(ValueError, match="timeout"):
        Graph(address, timeout=0)
