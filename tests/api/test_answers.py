"""What the C API reads, walks, writes and announces, against NetworkX."""

import random
from collections import Counter

import networkx as nx
import pytest

from programs import BIN, call, table

REPLAY = BIN.parent / "tests" / "api" / "api_replay"
everywhere = pytest.mark.parametrize("ranks, transport", [(1, "sm"), (3, "sm"), (3, "tcp")])


class Session:
    """Lists the calls of each rank, and keeps the graph that they make."""

    def __init__(self, ranks, graph):
        self.calls = [[] for _ in range(ranks)]
        self.graph = graph

    def add(self, rank, src, dst, weight=1):
        self.calls[rank % len(self.calls)].append(("+", src, dst, weight))
        self.graph.add_edge(src, dst, weight=weight)

    def remove(self, rank, *ends):
        self.calls[rank % len(self.calls)].append(("-", *ends))
        (self.graph.remove_edge if len(ends) == 2 else self.graph.remove_node)(*ends)

    def all(self, *fields):
        for calls in self.calls:
            calls.append(fields)

    def replay(self, folder, transport, *arguments):
        """What the ranks saw: {kind: [fields]}."""
        for rank, calls in enumerate(self.calls):
            (folder / f"{rank}.calls").write_text("".join("\t".join(map(str, c)) + "\n" for c in calls), "utf-8")
        done = call(REPLAY, *arguments, ranks=len(self.calls), transport=transport, cwd=folder)
        assert done.returncode == 0, done.stderr
        self.stderr = done.stderr
        seen = {"row": [], "edge": [], "alert": []}
        for rank in range(len(self.calls)):
            for line in (folder / f"{rank}.seen").read_text("utf-8").splitlines():
                kind, *fields = line.split("\t")
                assert kind != "alert" or rank == 0
                seen[kind].append(fields)
        return seen


def vertex_of(field):
    return field[1:] if field.startswith("'") else int(field)


def edges_of(graph, triples):
    spelling = tuple if graph.is_directed() else frozenset
    return Counter((spelling((src, dst)), float(weight)) for src, dst, weight in triples)


def walked(graph, seen):
    return edges_of(graph, ((vertex_of(src), vertex_of(dst), weight) for src, dst, weight in seen["edge"]))


def distances(graph, source):
    reached = nx.single_source_dijkstra_path_length(graph, source)
    return {str(vertex): reached.get(vertex, float("inf")) for vertex in graph}


def snapshot(path):
    return {vertex: float(row["sssp.dist"]) for vertex, row in table(path.read_text("utf-8")).items()}


@pytest.mark.parametrize(
    "ranks, transport, kind", [(1, "sm", nx.Graph), (3, "sm", nx.Graph), (3, "sm", nx.DiGraph), (3, "tcp", nx.Graph)]
)
def test_every_rank_feeds_many_blocks_then_removes(tmp_path, ranks, transport, kind):
    chance, session = random.Random(ranks), Session(ranks, kind())
    graph = session.graph
    vertices = [n if n % 3 else f"né {n}" if n % 2 else 2**64 - 1 - n for n in range(8000)]
    # No pair comes twice between two collective calls, since the ranks' events are in no set order.
    while len(session.calls[-1]) < 60_000 // ranks:
        src, dst = chance.choices(vertices, k=2)
        if not graph.has_edge(src, dst):
            session.add(chance.randrange(ranks), src, dst, chance.randrange(1, 80) / 8)
    session.all("snapshot", "first.tsv")
    first = distances(graph, 1)

    for turn, edge in enumerate(chance.sample(list(graph.edges), 30_000)):
        if turn % 4:
            session.remove(turn, *edge)
        else:
            session.add(turn, *edge, chance.randrange(1, 80) / 8)
    session.all("settle")
    for turn, vertex in enumerate(vertices[2:200]):
        session.remove(turn, vertex)
    asked = vertices[185:215]
    for turn, vertex in enumerate(asked):
        session.calls[turn % ranks].append(("read", vertex))
    session.all("walk")

    direction = "--directed" if graph.is_directed() else "--undirected"
    seen = session.replay(tmp_path, transport, "sssp", direction, "-p", "source=1", "--verify", "-o", "last.tsv")
    last = distances(graph, 1)
    assert snapshot(tmp_path / "first.tsv") == first
    assert snapshot(tmp_path / "last.tsv") == last
    rows = {vertex: [float(field.removeprefix("sssp.dist=")) for field in fields] for vertex, *fields in seen["row"]}
    assert rows == {str(vertex): [last[str(vertex)]] if vertex in graph else [] for vertex in asked}
    assert walked(graph, seen) == edges_of(graph, graph.edges(data="weight"))


def test_a_walk_sees_each_edge_once_when_the_last_events_make_a_hub(tmp_path):
    session = Session(3, nx.Graph())
    # The hub passes its threshold only in the block that the walk itself hands over, and the walk takes several rounds.
    for leaf in range(160_000):
        session.add(1, "hub" if leaf >= 136_000 else leaf, f"leaf {leaf}")
    session.all("walk")
    seen = session.replay(tmp_path, "sm", "none")
    assert walked(session.graph, seen) == edges_of(session.graph, session.graph.edges(data="weight"))


@everywhere
def test_alerts_and_rows_follow_an_input_file_and_fed_events(tmp_path, ranks, transport):
    (tmp_path / "start.txt").write_text("b 7\n7 far\n")
    longest = "n" * 4096
    session = Session(ranks, nx.Graph([("b", 7), (7, "far")]))
    session.add(2, "a", "b")
    session.all("settle")
    session.add(1, "a", longest)
    session.calls[-1].append(("+", "alone"))
    session.all("settle")
    session.remove(0, "b", "a")
    for vertex in longest, "alone", "never":
        session.calls[0].append(("read", vertex))
        for calls in session.calls[1:]:
            calls.append(("read",))

    arguments = "-p", "source=a", "-p", "sources=a,alone,ghost", "--when", "paths.dist <= 2"
    seen = session.replay(tmp_path, transport, "paths,reach", "start.txt", *arguments)
    alerts = [(int(events), vertex, raised, value) for vertex, _, raised, value, events in seen["alert"]]
    assert sorted(alerts) == [
        (3, "'a", "1", "0"),
        (3, "'b", "1", "1"),
        (3, "7", "1", "2"),
        (5, f"'{longest}", "1", "1"),
        (6, "'b", "0", "inf"),
        (6, "7", "0", "inf"),
    ]
    assert seen["row"] == [
        [longest, "paths.dist=1", "paths.hops=1", "paths.via=a", "reach.sources=a"],
        ["alone", "paths.dist=inf", "paths.hops=inf", "paths.via=", "reach.sources=alone"],
        ["never"],
    ]
    assert session.stderr.count('"ghost", given as sources, never appears') == 1
