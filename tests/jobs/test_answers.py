"""Real ranks over UCX, against NetworkX."""

import gzip
import json
import math
import random
import struct

import networkx as nx
import pytest
from programs import answer, remo_run, table

ALGORITHMS = "bfs,sssp,paths,widest,cc,reach"


def random_events(seed, count, ids):
    rng = random.Random(seed)
    events = []
    while len(events) < count:
        roll = rng.random()
        u, v = (ids[int(len(ids) * rng.random() ** 2)] for _ in range(2))
        if roll < 0.25 and events:
            events.append(("-", *rng.choice(events)[1:3]))
        elif roll < 0.26 and u != ids[0]:
            events.append((rng.choice("+-"), u))
        else:
            events.append(("+", u, v, rng.randrange(8) / 4))
    return events


def graph_after(events, directed):
    graph = nx.DiGraph() if directed else nx.Graph()
    for event in events:
        match event:
            case ("+", u, v, weight):
                graph.add_edge(u, v, weight=weight)
            case ("+", u):
                graph.add_node(u)
            case ("-", u, v):
                graph.remove_edges_from([(u, v)])
            case ("-", u):
                graph.remove_nodes_from([u])
    return graph


def widths(graph, source):
    best = dict.fromkeys(graph, 0)
    for least in sorted({weight for _, _, weight in graph.edges(data="weight")}):
        wide = nx.subgraph_view(graph, filter_edge=lambda u, v: graph[u][v]["weight"] >= least)
        best.update(dict.fromkeys(nx.descendants(wide, source), least))
    return best | {source: math.inf}


def check(rows, graph, sources):
    assert set(rows) == set(graph)
    source = sources[0]
    levels = nx.single_source_shortest_path_length(graph, source)
    distances = nx.single_source_dijkstra_path_length(graph, source)
    width = widths(graph, source)
    reached = {s: nx.descendants(graph, s) | {s} for s in sources if s in graph}
    for v, row in rows.items():
        assert float(row["bfs.level"]) == levels.get(v, math.inf)
        assert float(row["sssp.dist"]) == float(row["paths.dist"]) == distances.get(v, math.inf)
        assert float(row["widest.width"]) == width[v]
        assert set(row["reach.sources"].split(",")) - {""} == {s for s in reached if v in reached[s]}
        if via := row["paths.via"]:
            assert distances[via] + graph[via][v]["weight"] == distances[v]
            assert int(rows[via]["paths.hops"]) + 1 == int(row["paths.hops"])
        else:
            assert v == source or v not in distances
    for members in nx.connected_components(nx.Graph(graph)):
        (label,) = {rows[v]["cc.component"] for v in members}
        assert label in members


IDS = {
    "numbers": [str(i) for i in range(1500)],
    "mixed": [(str(i), str(2**64 - 1 - i), f"né#{i}", f"0{i}")[i % 4] for i in range(1500)],
}
OTHER_PATHS = {"UCX_PROTO_ENABLE": "y"}


@pytest.mark.parametrize(
    ("ranks", "transport", "directed", "ids", "env"),
    [
        (1, "sm", False, "mixed", {}),
        (2, "sm", True, "numbers", {}),
        (3, "tcp", False, "mixed", {}),
        (4, "sm", True, "mixed", OTHER_PATHS),
        (2, "tcp", True, "numbers", OTHER_PATHS),
        (8, "sm", False, "numbers", {}),
    ],
)
def test_every_snapshot_of_a_mixed_stream_is_exact(tmp_path, ranks, transport, directed, ids, env):
    events = [("+", IDS[ids][0])] + random_events(ranks, 8999, IDS[ids])
    sources = IDS[ids][:70]
    (tmp_path / "events.txt").write_text("".join(" ".join(map(str, e)) + "\n" for e in events))
    rows = answer(
        *(ALGORITHMS, tmp_path / "events.txt", "-p", f"source={sources[0]}", "-p", f"sources={','.join(sources)}"),
        *("--snapshot-every", 4000, "--snapshot-dir", tmp_path / "cuts", "--verify", *["--directed"] * directed),
        ranks=ranks,
        transport=transport,
        env=env | {"REMO_BLOCK_BYTES": "9000"},
    )
    check(rows, graph_after(events, directed), sources)
    assert sorted(path.name for path in (tmp_path / "cuts").iterdir()) == [
        f"00000000{count}.{ending}" for count in (4000, 8000) for ending in ("json", "tsv")
    ]
    for count in (4000, 8000):
        check(table((tmp_path / "cuts" / f"{count:012}.tsv").read_text()), graph_after(events[:count], directed), sources)


def test_the_bytes_of_the_result_do_not_depend_on_ranks_or_on_how_the_stream_is_stored(tmp_path):
    rng = random.Random(1)
    edges = [(rng.randrange(30000), rng.randrange(30000)) for _ in range(200000)]
    text = "".join(f"{u}\t{v}\r\n" for u, v in edges)
    (tmp_path / "g.txt").write_text(text, newline="")
    (tmp_path / "g.txt.gz").write_bytes(gzip.compress(text.encode(), 1))
    (tmp_path / "g.bin").write_bytes(b"".join(struct.pack("<QQ", *edge) for edge in edges))
    for part in range(3):
        (tmp_path / f"part{part}.csv").write_text("".join(f"{u},{v}\n" for u, v in edges[part::3]))
    (tmp_path / "part1.gz").write_bytes(gzip.compress((tmp_path / "part1.csv").read_bytes(), 1))

    def result(*inputs, **options):
        done = remo_run("paths,cc", *inputs, "-p", "source=0", cwd=tmp_path, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    alone = result("g.txt")
    assert len(table(alone)) == len({v for edge in edges for v in edge})
    assert result("g.bin", ranks=3, transport="tcp") == alone
    assert result("g.txt.gz", "--settle-every", 999, ranks=2) == alone
    assert result("-", ranks=2, stdin=text) == alone
    assert result("part0.csv", "part1.gz", "part2.csv", "--concurrent", ranks=4) == alone


def test_rows_come_as_numbers_in_order_and_then_names_by_their_bytes():
    ids = ["0", "9", "10", str(2**62 - 2), str(2**62 - 1), str(2**64 - 1), "007", "18446744073709551616", "B", "a", "é"]
    shuffled = random.Random(2).sample(ids, len(ids))
    assert list(answer("cc", "-", stdin="".join(f"+ {v}\n" for v in shuffled), ranks=3)) == ids


def test_reach_takes_more_than_a_thousand_sources():
    path = "".join(f"+ {i} {i + 1}\n" for i in range(1100)) + "- 1049 1050\n"
    sources = ",".join(map(str, range(1100)))
    rows = answer("reach", "-", "--directed", "-p", f"sources={sources}", stdin=path, ranks=2)
    assert rows["1049"]["reach.sources"] == ",".join(map(str, range(1050)))
    assert rows["1100"]["reach.sources"] == ",".join(map(str, range(1050, 1100)))


def test_a_hub_is_spread_out_and_stays_exact_under_removal(tmp_path):
    leaves = 200000
    lines = [f"+ hub {i}\n" for i in range(leaves)] + ["+ 5 far\n", "+ far 6\n"] + [f"- {i} hub\n" for i in range(6, leaves, 2)]
    (tmp_path / "star.txt").write_text("".join(lines))
    rows = answer("bfs,cc", "star.txt", "-p", "source=1", "--verify", "--stats", "stats.json", ranks=4, cwd=tmp_path, env={"REMO_BLOCK_BYTES": "30000"})
    assert [rows[v]["bfs.level"] for v in ("hub", "7", "far", "6", "8")] == ["1", "2", "3", "4", "inf"]
    stats = json.loads((tmp_path / "stats.json").read_text())
    assert stats["hubs"] == 1
    assert max(stats["edges_per_rank"]) <= 1.05 * sum(stats["edges_per_rank"]) / 4


def test_vertices_and_names_that_come_and_go_leave_no_memory_behind(tmp_path):
    def peak(rounds):
        (tmp_path / "churn.txt").write_text("".join(f"+ a{i} b{i}\n- a{i}\n- b{i}\n- c{i} d{i}\n" for i in range(rounds)))
        assert answer("cc", "churn.txt", "--stats", "stats.json", ranks=2, cwd=tmp_path, env={"REMO_BLOCK_BYTES": "30000"}) == {}
        return json.loads((tmp_path / "stats.json").read_text())["peak_rss_bytes"]

    # Keeping the names alone would take over 150 MB.
    assert peak(800000) - peak(200000) < 40e6
