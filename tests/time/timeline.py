"""What a timed stream means, worked out the slow way: sort its events, replay them, and ask NetworkX."""

import math
import random
from dataclasses import dataclass, field, replace

import networkx as nx
import pytest

from programs import table

COLUMNS = ["--columns", "op,src,dst,weight,time"]
STANDARD = ["bfs,sssp,cc,degree", "-p", "source=0"]


@dataclass(frozen=True)
class Event:
    op: str
    src: str
    dst: str | None
    time: int | None
    weight: int = 1
    properties: dict = field(default_factory=dict)

    def line(self):
        weight = self.weight if self.op == "+" and self.dst else "_"
        fields = [self.op, self.src, self.dst or "_", weight, "_" if self.time is None else self.time]
        return " ".join(map(str, fields + [f"{key}={value}" for key, value in self.properties.items()])) + "\n"


def text(events):
    return "".join(event.line() for event in events)


def write(path, events):
    path.write_text(text(events))
    return path


def stream(seed, count=400, vertices=30, span=100, disorder=math.inf, properties=()):
    """Every kind of event, on numbers and names. None comes more than `disorder` behind an earlier one."""
    rng = random.Random(seed)
    ids = [str(i) if i % 3 != 1 else f"n{i}" for i in range(vertices)]
    events, pairs = [], [("0", "2")]
    for _ in range(count):
        time, kind = rng.randrange(span), rng.random()
        if kind < 0.7:
            pairs.append(rng.choice(pairs) if kind < 0.25 else (rng.choice(ids + ["0"] * 3), rng.choice(ids)))
            given = {name: rng.randrange(4) for name in properties if rng.random() < 0.5}
            events.append(Event("+", *pairs[-1], time, rng.randint(1, 9), given))
        elif kind < 0.9:
            events.append(Event("-", *rng.choice(pairs), time))
        else:
            events.append(Event("+" if kind < 0.95 else "-", rng.choice(ids), None, time))
    return events if disorder == math.inf else sorted(events, key=lambda event: event.time + rng.random() * disorder)


def admitted(events, lateness=math.inf):
    """Each with a time, and without those that come too late."""
    clock, kept = -math.inf, []
    for event in events:
        event = replace(event, time=clock) if event.time is None else event
        clock = max(clock, event.time)
        if event.time >= clock - lateness:
            kept.append(event)
    return kept


def graph_at(events, at=None, window=None, directed=False):
    events = sorted(admitted(events), key=lambda event: event.time)
    at = events[-1].time if at is None else at
    graph = nx.DiGraph() if directed else nx.Graph()
    for event in events:
        if event.time > at or (window and event.time <= at - window):
            continue
        if event.op == "-" and event.dst:
            graph.remove_edges_from([(event.src, event.dst)])
        elif event.op == "-":
            graph.remove_nodes_from([event.src])
        elif event.dst:
            graph.add_edge(event.src, event.dst, weight=event.weight, **event.properties)
            graph.edges[event.src, event.dst].setdefault("contacts", []).append(event.time)
        else:
            graph.add_node(event.src)
    return graph


def distances(graph, weight):
    found = nx.single_source_dijkstra_path_length(graph, "0", weight=weight) if "0" in graph else {}
    return {vertex: found.get(vertex, math.inf) for vertex in graph}


def arrivals(graph, start=-math.inf):
    times = {vertex: start if vertex == "0" else math.inf for vertex in graph}
    contacts = [(u, v, time) for u in graph for v in graph[u] for time in graph[u][v]["contacts"]]
    while better := [(v, time) for u, v, time in contacts if times[u] <= time < times[v]]:
        for vertex, time in better:
            times[vertex] = min(times[vertex], time)
    return times


def simple(graph):
    result = nx.Graph(graph)
    result.remove_edges_from(list(nx.selfloop_edges(result)))
    return result


def fees(graph):
    return {v: sum(graph[u][v].get("fee", 0) for u in graph if v in graph[u]) for v in graph}


def cliques(graph):
    found = list(nx.find_cliques(simple(graph)))
    return {vertex: max(len(clique) for clique in found if vertex in clique) for vertex in graph}


EXPECTED = {
    "bfs.level": lambda graph: distances(graph, lambda *_: 1),
    "sssp.dist": lambda graph: distances(graph, "weight"),
    "degree.out": lambda graph: {vertex: len(graph[vertex]) for vertex in graph},
    "degree.in": lambda graph: {v: sum(v in graph[u] for u in graph) for v in graph},
    "triangles.count": lambda graph: nx.triangles(simple(graph)),
    "triangles.clustering": lambda graph: nx.clustering(simple(graph)),
    "clique.size": cliques,
    "pagerank.rank": lambda graph: nx.pagerank(graph, weight=None, tol=1e-11, max_iter=1000),
    "arrival.time": arrivals,
    "tolls.cost": lambda graph: distances(
        graph, lambda _u, _v, edge: None if edge.get("closed") == 1 else edge["weight"] + edge.get("fee", 0)
    ),
    "income.total": fees,
}


def check(rows, graph):
    """Every column of a result."""
    assert set(rows) == set(graph)
    for column in next(iter(rows.values()), ()):
        values = {vertex: row[column] for vertex, row in rows.items()}
        if column == "cc.component":
            members = {label: {vertex for vertex in values if values[vertex] == label} for label in values.values()}
            assert all(label in group for label, group in members.items())
            assert set(map(frozenset, members.values())) == set(map(frozenset, nx.connected_components(simple(graph))))
        elif column != "clique.members":
            numbers = {vertex: float(value) for vertex, value in values.items()}
            assert numbers == pytest.approx(EXPECTED[column](graph), abs=2e-6), column


def steps_of(events, step):
    times = [event.time for event in events if event.time is not None]
    return range(-(-min(times) // step) * step, max(times) + 1, step)


def check_steps(folder, events, step, **view):
    assert {int(path.stem) for path in folder.glob("*.tsv")} == set(steps_of(events, step))
    for time in steps_of(events, step):
        check(table((folder / f"{time}.tsv").read_text()), graph_at(events, time, **view))
