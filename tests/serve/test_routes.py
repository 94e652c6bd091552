"""What each route answers, on real ranks."""

import json
import random
import re
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest
from live import eventually, in_path, live_job
from programs import table

LAYOUTS = [(1, "sm"), (3, "sm"), (2, "tcp")]


@pytest.fixture(scope="module", params=LAYOUTS, ids=lambda layout: f"{layout[0]}-{layout[1]}")
def job(request):
    """Shared, so each test names vertices of its own."""
    ranks, transport = request.param
    listen = "127.0.0.1:0" if transport == "tcp" else None
    with live_job("sssp", "-p", "source=hub", ranks=ranks, transport=transport, listen=listen) as started:
        started.ranks = ranks
        started.post("+ hub\n")
        yield started


def distance(job, name):
    row = job.vertex(name)
    return row and row["sssp.dist"]


def test_a_posted_event_shows_in_the_next_query(job):
    connection, events = job.connection(), job.stats()["events"]
    for weight in random.Random(1).sample(range(1, 1000), 60):
        events += 1
        assert job.post(f"+ hub next {weight}\n", connection=connection) == {"accepted": 1, "events": events}
        reply = job.get("/v1/vertices/next", connection=connection).ok()
        assert reply.json() == {"vertex": "next", "sssp.dist": weight}
        assert int(reply.headers["Remo-Events"]) == events
    job.post("- next\n")
    assert "no such vertex" in job.get("/v1/vertices/next").error(404)
    assert job.post("") == {"accepted": 0, "events": events + 1}


@pytest.mark.parametrize(("query", "body"), [
    ("", "hub form 3"),
    ("", "# a comment\r\n+ hub form 3\r\n"),
    ("", "weight,src,dst\n3,hub,form\n"),
    ("", '{"src": "hub", "dst": "form", "weight": 3}\n'),
    ("?columns=weight,src,dst", "3 hub form\n"),
    ("?columns=src%3DFrom,dst%3DTo,weight%3DCost", "Cost;To;From\n3;form;hub\n"),
    ("?format=csv&header=true", "one end,other end,far\nhub,form,3\n"),
])
def test_text_forms(job, query, body):
    assert job.post(body, query)["accepted"] == 1
    assert distance(job, "form") == 3
    job.post("- form\n")


def test_a_header_can_be_denied(job):
    assert job.post("src dst\n", "?header=false")["accepted"] == 1
    assert job.vertex("src")


def test_any_name_can_be_asked_for(job):
    names = ["a/b", "a+b", "a b", "100%", "%41", "x/history", "é?#&", '<b>"', "007", 2**64 - 1, "é" * 2048]
    edges = [{"src": "hub", "dst": str(name), "weight": i + 1} for i, name in enumerate(names)]
    job.post("\n".join(map(json.dumps, edges)))
    for i, name in enumerate(names):
        row = job.vertex(name)
        assert (str(row["vertex"]), row["sssp.dist"]) == (str(name), i + 1)
    assert job.get("/v1/vertices/a+b").ok().json()["vertex"] == "a+b"
    assert job.vertex(7) is None
    assert job.get("/v1/vertices/hub%00").error(404)
    assert job.get("/v1/vertices/%ff").error(404)


@pytest.mark.parametrize(("body", "line", "cause"), [
    ("+ hub refused 1\n\n+ a b heavy\n", 3, "heavy"),
    ("+ hub refused 1\n+ a b -1\n", 2, "weight"),
    ('{"src": "hub", "dst": "refused"}\n{"src": \n', 2, "JSON"),
    ("hub refused 1\n" * 5000 + "a b nan\n", 5001, "nan"),
], ids=["word", "requirement", "json", "large"])
def test_a_bad_body_changes_nothing(job, body, line, cause):
    events = job.stats()["events"]
    reply = job.request("POST", "/v1/events", body)
    assert cause in reply.error(400)
    assert reply.json()["line"] == line
    assert (job.vertex("refused"), job.stats()["events"]) == (None, events)


def test_concurrent_posts_each_get_their_own_place(job):
    before = job.stats()["events"]

    def post_and_look(i):
        reply = job.post(f"hub side{i} {i}\n" * (1000 if i % 10 == 0 else 1))
        assert distance(job, f"side{i}") == i
        return reply

    with ThreadPoolExecutor(8) as pool:
        replies = list(pool.map(post_and_look, range(1, 61)))
    assert job.stats()["events"] == before + sum(reply["accepted"] for reply in replies) == before + 6054


def test_stats_and_metrics_agree_with_the_snapshot(job):
    job.post("".join(f"hub leaf{i}\n" for i in range(20000)))
    (events, rows), stats = job.snapshot(), job.stats()
    assert (stats["events"], stats["vertices"], stats["ranks"]) == (events, len(rows), job.ranks)
    assert {"edges", "seconds", "events_per_second", "peak_rss_bytes", "edges_per_rank"} <= stats.keys()
    metrics = eventually(lambda: (found := job.metrics())["remo_vertices"] == len(rows) and found)
    assert metrics["remo_events_total"] == metrics["remo_settled_events_total"] == events
    assert (metrics["remo_ranks"], metrics["remo_edges"]) == (job.ranks, stats["edges"])
    assert metrics["remo_lag_events"] == metrics["remo_lag_seconds"] == 0
    assert 1 <= metrics["remo_imbalance_ratio"] <= job.ranks
    assert all(metrics[f'remo_rank_resident_bytes{{rank="{rank}"}}'] > 2**20 for rank in range(job.ranks))


def test_metrics_are_prometheus_text(job):
    reply = job.get("/metrics").ok()
    assert reply.headers["Content-Type"].startswith("text/plain; version=0.0.4")
    family = r'# HELP (remo_\w+) [^\n\\]+\n# TYPE \1 (?:counter|gauge)\n(?:\1(?:\{rank="\d+"\})? \d+(?:\.\d+)?\n)+'
    assert re.fullmatch(f"(?:{family})+", reply.text)
    names = re.findall(family, reply.text)
    assert len(set(names)) == len(names)


def test_curl_is_all_a_client_needs(job, tmp_path):
    is_unix = job.address.startswith("unix:")
    reach = ["--unix-socket", job.address[5:]] if is_unix else ["-H", f"Authorization: Bearer {job.token}"]

    def curl(path, *options, stdin=""):
        url = f"http://{'localhost' if is_unix else job.address}{path}"
        return subprocess.run(["curl", "-q", "-sS", "--noproxy", "*", "--fail", "-m", "60", *reach, *options, url],
                              input=stdin, capture_output=True, text=True, check=True).stdout

    assert json.loads(curl("/v1/events", "-d", "+ hub curled 2"))["accepted"] == 1
    assert json.loads(curl("/v1/vertices/curled"))["sssp.dist"] == 2
    (tmp_path / "large").write_text("hub curled 3\n" * 100000)  # so that curl waits for 100 Continue
    assert json.loads(curl("/v1/events", "--data-binary", f"@{tmp_path}/large"))["accepted"] == 100000
    assert json.loads(curl("/v1/events", "-X", "POST", "-T", "-", stdin="hub curled 4\n"))["accepted"] == 1
    assert table(curl("/v1/snapshot"))["curled"] == {"sssp.dist": "4"}
    assert table(curl("/v1/snapshot", "--http1.0")) == job.snapshot()[1]


def random_events(chance, graph, count):
    lines = []
    for _ in range(count):
        u, v, kind = chance.randrange(150), chance.randrange(150), chance.random()
        if kind < 0.02 and u:
            lines.append(f"- {u}\n")
            graph.remove_nodes_from([u])
        elif kind < 0.35 and graph.number_of_edges():
            u, v = chance.choice(list(graph.edges))
            lines.append(f"- {u} {v}\n")
            graph.remove_edge(u, v)
        else:
            graph.add_edge(u, v, weight=chance.randrange(1, 20))
            lines.append(f"+ {u} {v} {graph[u][v]['weight']}\n")
    return "".join(lines)


def expected_rows(graph, algorithms):
    answers = {
        "sssp": {"sssp.dist": nx.single_source_dijkstra_path_length(graph, 0)},
        "bfs": {"bfs.level": nx.single_source_shortest_path_length(graph, 0)},
        "triangles": {"triangles.count": nx.triangles(graph)},
    }
    columns = {column: values for name in algorithms for column, values in answers[name].items()}
    return {str(v): {column: str(values.get(v, "inf")) for column, values in columns.items()} for v in sorted(graph)}


def without_clustering(rows):
    return {v: {name: field for name, field in row.items() if "clustering" not in name} for v, row in rows.items()}


@pytest.mark.parametrize(("ranks", "transport"), LAYOUTS)
def test_answers_match_networkx_as_algorithms_come_and_go(tmp_path, ranks, transport):
    chance, graph = random.Random(ranks), nx.empty_graph(1)
    (tmp_path / "start").write_text("+ 0\n" + random_events(chance, graph, 299))
    with live_job("sssp", tmp_path / "start", "-p", "source=0", ranks=ranks, transport=transport) as job:
        eventually(lambda: job.stats()["events"] == 300)

        def check(*algorithms):
            assert without_clustering(job.snapshot()[1]) == expected_rows(graph, algorithms)
            events = job.post(random_events(chance, graph, 200))["events"]
            wanted, (exact_for, rows) = expected_rows(graph, algorithms), job.snapshot()
            assert (exact_for, without_clustering(rows)) == (events, wanted)
            for vertex in map(str, range(0, 150, 3)):
                row = job.vertex(vertex)
                assert (row and {column: str(row[column]) for column in wanted[vertex]}) == wanted.get(vertex)

        check("sssp")
        job.attach("bfs", source=0).ok()
        check("sssp", "bfs")
        job.attach("triangles").ok()
        check("sssp", "bfs", "triangles")
        job.request("DELETE", "/v1/algorithms/sssp").ok()
        check("bfs", "triangles")
        assert without_clustering(table(job.stop())) == expected_rows(graph, ["bfs", "triangles"])


def test_parameters_of_each_type(job):
    job.post('{"src": "p,q", "dst": "reached"}\n{"src": 99, "dst": "reached"}\n')
    job.attach("reach", sources=["p,q", 99]).ok()
    job.attach("color", fewest=True).ok()
    job.attach("pagerank", damping=0.0, tolerance="1e-3").ok()
    row = job.vertex("reached")
    assert sorted(map(str, row["reach.sources"])) == ["99", "p,q"]
    assert row["pagerank.rank"] == pytest.approx(1 / job.stats()["vertices"], rel=1e-2)
    for name in "reach", "color", "pagerank":
        job.request("DELETE", f"/v1/algorithms/{name}").ok()
    assert job.vertex("reached").keys() == {"vertex", "sssp.dist"}


def test_what_cannot_be_attached_or_detached(job, tmp_path):
    program = tmp_path / "late.remo"
    program.write_text("algorithm late { state label: vertex = self\n merge min\n propagate label }\n")
    for name in "nothing", str(program):
        assert job.attach(name).status in (400, 404)
    assert "sssp" in job.attach("sssp", source=1).error(409)
    assert "source" in job.attach("bfs").error(400)
    assert "depth" in job.attach("bfs", source=1, depth=2).error(400)
    assert "cc" in job.request("DELETE", f"/v1/algorithms/{in_path('cc')}").error(404)
    assert job.vertex("hub") == {"vertex": "hub", "sssp.dist": 0}


@pytest.mark.parametrize(("ranks", "transport"), LAYOUTS)
def test_queries_under_a_flood_show_only_settled_values(ranks, transport):
    """Each event reweighs the first edge of a path, so a vertex's distance tells which prefix it belongs to."""
    length, cycle = 12, 997
    path = "".join(f"+ {v} {v + 1} 1\n" for v in range(length)).encode()
    flood = "".join(f"+ 0 1 {1 + i * 400 % cycle}\n" for i in range(1, cycle + 1)).encode() * 4
    with live_job("sssp", "-", "-p", "source=0", ranks=ranks, transport=transport, stdin=subprocess.PIPE) as job:
        enough = threading.Event()

        def pour():
            with job.process.stdin as pipe:
                pipe.write(path)
                while not enough.is_set():
                    pipe.write(flood)

        pourer = threading.Thread(target=pour, daemon=True)
        pourer.start()
        try:
            eventually(lambda: job.vertex(length))
            connection, chance, seen = job.connection(), random.Random(0), []
            while len(seen) < 300 or len(set(seen)) < 5:
                vertex = chance.randint(1, length)
                reply = job.get(f"/v1/vertices/{vertex}", connection=connection).ok()
                seen.append(int(reply.headers["Remo-Events"]))
                assert reply.json()["sssp.dist"] == (seen[-1] - length) * 400 % cycle + vertex
            events, rows = job.snapshot()
            assert [int(rows[str(v)]["sssp.dist"]) - v for v in range(1, length + 1)] == [
                (events - length) * 400 % cycle] * length
        finally:
            enough.set()
        pourer.join()
