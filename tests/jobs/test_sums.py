"""Sums, the k best and aggregates on real ranks, against NetworkX and values worked out by hand."""

import json
import random

import networkx as nx
import pytest
from programs import ROOT, answer, remo_run, table


def ranks_of(stream, *options, **how):
    return {v: float(row["pagerank.rank"]) for v, row in answer("pagerank", "-", *options, stdin=stream, **how).items()}


def power_iteration(graph, rounds, damping=0.85, weighted=False):
    rank = dict.fromkeys(graph, 1 / len(graph))
    for _ in range(rounds):
        dangling = sum(rank[v] for v in graph if not graph[v])
        following = dict.fromkeys(graph, (1 - damping + damping * dangling) / len(graph))
        for u in graph:
            shares = {v: edge["weight"] if weighted else 1 for v, edge in graph[u].items()}
            for v, share in shares.items():
                following[v] += damping * rank[u] * share / sum(shares.values())
        rank = following
    return rank


def churn(seed, count, vertices, graph):
    """Lines of a stream that keeps about three edges per vertex, applied to the graph as well."""
    rng = random.Random(seed)
    present = []
    for _ in range(count):
        if len(present) > 3 * vertices:
            u, v = present.pop(rng.randrange(len(present)))
            graph.remove_edges_from([(u, v)])
            yield f"- {u} {v}\n"
        else:
            u, v, weight = str(rng.randrange(vertices)), str(int(vertices * rng.random() ** 2)), rng.randint(1, 40) / 4
            present.append((u, v))
            graph.add_edge(u, v, weight=weight)
            yield f"+ {u} {v} {weight}\n"


def test_pagerank_after_a_removal_and_with_a_repeated_edge():
    ring = ranks_of("+ a b\n+ b c\n+ c d\n+ d a\n- d a\n", "--directed", "--settle-every", 1, ranks=2)
    assert ring == pytest.approx({"a": 0.1162, "b": 0.2149, "c": 0.2988, "d": 0.3701}, abs=6e-5)
    twice = ranks_of("a b\na b\na c\nb a\nc a\n", "--directed")
    assert [twice["b"], twice["c"]] == pytest.approx([0.2568, 0.2568], abs=6e-5)


@pytest.mark.parametrize(("directed", "ranks"), [(True, 1), (False, 2)])
def test_pagerank_does_not_drift_over_a_long_stream(directed, ranks):
    graph = nx.DiGraph() if directed else nx.Graph()
    stream = "".join(churn(1, 60000, 60, graph))
    options = ["-p", "tolerance=1e-11", "--settle-every", 60, "--verify", *["--directed"] * directed]
    got, right = ranks_of(stream, *options, ranks=ranks), power_iteration(graph, 300)
    assert sum(abs(got[v] - right[v]) for v in graph) <= 1e-11
    assert sum(got.values()) == pytest.approx(1, abs=1e-13)


@pytest.mark.parametrize("rounds", [1, 7])
def test_pagerank_in_synchronous_rounds(rounds):
    graph = nx.DiGraph()
    stream = "".join(churn(2, 2000, 200, graph))
    got = ranks_of(stream, "--directed", "-p", f"rounds={rounds}", "--settle-every", 300, "--verify", ranks=3)
    assert got == pytest.approx(power_iteration(graph, rounds), abs=1e-14)


def walks(tmp_path, stream, rounds, factor="1", **how):
    program = tmp_path / "walks.remo"
    program.write_text(f"algorithm w {{ state x: f64 = 1; merge sum; propagate {factor} * x; normalize; iterate {rounds} }}")
    rows = answer(program, "-", "--verify", "--settle-every", 2, stdin=stream, env={"XDG_CACHE_HOME": str(tmp_path)}, **how)
    return {v: float(row["w.x"]) for v, row in rows.items()}


@pytest.mark.parametrize(("rounds", "ranks"), [(1, 1), (3, 2), (1000, 3)])
def test_normalized_rounds_whose_factors_add_up_to_more_than_one(tmp_path, rounds, ranks):
    graph = nx.Graph(["12", "23", "31", "34"])
    exact = dict.fromkeys(graph, 1)
    for _ in range(rounds):
        exact = {v: 1 + sum(exact[u] for u in graph[v]) for v in graph}
    assert rounds > 1 or list(exact.values()) == [3, 3, 4, 2]
    got = walks(tmp_path, "1 2\n2 3\n3 1\n3 4\n", rounds, ranks=ranks)
    assert got == pytest.approx({v: x / sum(exact.values()) for v, x in exact.items()}, abs=1e-12)


def test_normalized_rounds_forget_a_large_degree_that_has_gone(tmp_path):
    path = "+ a b\n+ b c\n"
    kept_total = pytest.approx({"a": 5 / 18, "b": 8 / 18, "c": 5 / 18}, abs=1e-12)
    assert walks(tmp_path, path, 1, "0.5") == kept_total
    assert walks(tmp_path, path + "+ b d\n+ b e\n- d\n- e\n", 1, "0.5", ranks=2) == kept_total


@pytest.mark.parametrize("weight", [1e-20, 1e-15, 1e30])
def test_weighted_pagerank_with_weights_of_any_size(tmp_path, weight):
    stream = f"a b 0\nb a 1\na b 1e-30\na c {3 * weight}\na b {weight}\n"
    program = ROOT / "examples" / "ranks" / "weighted.remo"
    rows = answer(program, "-", "--directed", "--verify", "--settle-every", 1, stdin=stream, env={"XDG_CACHE_HOME": str(tmp_path)})
    graph = nx.DiGraph([("a", "b", {"weight": 1}), ("a", "c", {"weight": 3}), ("b", "a", {"weight": 1})])
    assert {v: float(*row.values()) for v, row in rows.items()} == pytest.approx(power_iteration(graph, 200, weighted=True), abs=1e-6)


def test_degree_and_knn_beside_a_path():
    graph = nx.DiGraph()
    stream = "".join(churn(3, 3000, 150, graph))
    options = ["--directed", "-p", "k=7", "-p", "source=0", "--settle-every", 100, "--verify"]
    for v, row in answer("degree,sssp,knn", "-", *options, stdin=stream, ranks=3, transport="tcp").items():
        assert (int(row["degree.out"]), int(row["degree.in"])) == (graph.out_degree(v), graph.in_degree(v))
        distances = nx.single_source_dijkstra_path_length(graph, v)
        del distances[v]
        nearest = {u: float(d) for u, d in (item.split(":") for item in row["knn.nearest"].split(",") if item)}
        assert list(nearest.values()) == sorted(distances.values())[:7]
        assert all(distances[u] == d for u, d in nearest.items())


@pytest.mark.parametrize("factor", [3, 1])
def test_a_sum_that_diverges_is_stopped(tmp_path, factor):
    program = f"algorithm katz {{ state x: f64 = 1 merge sum propagate {factor} * x converge within 1e-6 }}"
    (tmp_path / "katz.remo").write_text(program)
    done = remo_run("katz.remo", "-", stdin="a b\n", ranks=2, cwd=tmp_path, env={"XDG_CACHE_HOME": str(tmp_path)})
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.count("the sum in katz diverges") == 1


def test_triggers_on_a_sum_and_on_the_k_best():
    conditions = ["degree.out == 2", "count(knn.nearest) >= 2 and knn.nearest < 2"]
    options = [word for condition in conditions for word in ("--when", condition)]
    stream = "+ a b 5\n+ a c 1\n+ a d 7\n- a c\n"
    done = remo_run("degree,knn", "-", "--directed", *options, "--settle-every", 1, "--alerts", "-", "--no-output", stdin=stream)
    alerts = [json.loads(line) for line in done.stdout.splitlines()]
    assert [(a["events"], conditions.index(a["trigger"]), a["vertex"], a["state"], a["value"]) for a in alerts] == [
        (2, 0, "a", "raised", 2),
        (2, 1, "a", "raised", [["c", 1], ["b", 5]]),
        (3, 0, "a", "cleared", 3),
        (4, 0, "a", "raised", 2),
        (4, 1, "a", "cleared", [["b", 5], ["d", 7]]),
    ]


def test_aggregates_in_the_summary_the_stats_and_beside_snapshots(tmp_path):
    (tmp_path / "far.remo").write_text("""algorithm far {
        param source: vertex
        require edge.weight >= 0
        state dist: f64 = inf
        merge min
        seed source = 0
        propagate dist + edge.weight
        aggregate total = sum(dist) if dist < inf
        aggregate all = sum(dist)
        aggregate most = max(dist) if dist < inf
        aggregate least = min(dist) if dist > 0
        aggregate nobody = min(dist) if dist < 0
        aggregate rings = groups(dist)
    }""")
    options = ["-p", "source=a", "--stats", "stats.json", "--snapshot-every", 4, "--snapshot-dir", "cuts"]
    stream = "+ a b 0.5\n+ b c 2\n+ x y 1\n+ c x 1\n- c x\n+ z\n"
    done = remo_run("far.remo,cc,bfs", "-", *options, stdin=stream, ranks=3, cwd=tmp_path, env={"XDG_CACHE_HOME": str(tmp_path)})
    assert "cc.components 3, cc.sizes (1 of 3, 1 of 2, 1 of 1), bfs.reached 3" in done.stderr
    assert json.loads((tmp_path / "stats.json").read_text())["aggregates"] == {
        **{"far.total": 3, "far.all": "inf", "far.most": 2.5, "far.least": 0.5, "far.nobody": None, "far.rings": 4},
        **{"cc.components": 3, "cc.sizes": {"3": 1, "2": 1, "1": 1}, "bfs.reached": 3},
    }
    beside = json.loads((tmp_path / "cuts" / "000000000004.json").read_text())
    assert [beside[name] for name in ("far.all", "cc.sizes", "bfs.reached")] == [11, {"5": 1}, 5]


def run_program(tmp_path, program, *options, **how):
    (tmp_path / "own.remo").write_text(program)
    return remo_run("own.remo", "-", *options, cwd=tmp_path, env={"XDG_CACHE_HOME": str(tmp_path)}, **how)


WALKS = """algorithm walks {
    param source: vertex
    param factor: f64 = 1
    param first: f64 = 1
    state x: f64 = 0
    merge sum
    seed source = first
    propagate factor * x
}"""


def test_a_sum_with_no_proven_bound_comes_to_rest_or_is_stopped(tmp_path):
    def walks(stream, *parameters):
        options = [word for parameter in ("source=0", *parameters) for word in ("-p", parameter)]
        return run_program(tmp_path, WALKS, "--directed", "--verify", *options, stdin=stream)

    assert table(walks("".join(f"{i} {i + 1}\n" for i in range(1500))).stdout)["1500"] == {"walks.x": "1"}
    slow = walks("0 1\n1 0\n1 2\n", "factor=0.999")
    assert slow.returncode == 0, slow.stderr
    assert float(table(slow.stdout)["0"]["walks.x"]) == pytest.approx(1 / (1 - 0.999**2), abs=1e-6)
    assert "diverges" in walks("0 1\n1 0\n", "factor=2", "first=1e-9").stderr


def test_an_edge_that_comes_and_goes_does_not_wind_pagerank_up():
    stream = "+ 0 0\n+ 1 1\n" + "+ 1 0\n- 1 0\n" * 300
    assert ranks_of(stream, "--directed", "--settle-every", 1) == pytest.approx({"0": 0.5, "1": 0.5}, abs=1e-6)


def test_personalised_ranks_are_zero_once_their_source_has_gone(tmp_path):
    program = WALKS.replace("factor * x", "0.85 * x / degree normalize converge within 1e-4").replace("= first", "= 1")
    stream = "+ 1 2\n+ 2 3\n+ 3 4\n+ 4 2\n- 1\n"
    done = run_program(tmp_path, program, "--directed", "-p", "source=1", "--settle-every", 4, stdin=stream)
    assert table(done.stdout) == dict.fromkeys("234", {"walks.x": "0"})


def test_an_aggregate_out_of_range_leaves_no_false_file(tmp_path):
    program = "algorithm big { state x: f64 = 1e30 merge min propagate x aggregate total = sum(x) }"
    done = run_program(tmp_path, program, "-o", "out.tsv", stdin="1 2\n")
    assert (done.returncode, "big.total" in done.stderr, (tmp_path / "out.tsv").exists()) == (1, True, False)
    assert run_program(tmp_path, program, "--snapshot-every", 1, "--snapshot-dir", "cuts", stdin="1 2\n").returncode == 1
    assert not list((tmp_path / "cuts").glob("*.json"))
