"""Streams whose pairs repeat, and what they leave under each rule, worked out plainly."""

import math
import random
from collections import defaultdict, namedtuple

import networkx as nx

RULES = ["each", "sum", "min", "max", "count"]
Event = namedtuple("Event", "op src dst weight time key")
COLUMNS = "--columns", ",".join(Event._fields)
JOB = "sssp,degree", "-p", "source=v0", "--directed"
FIGURES = {"sum": math.fsum, "min": min, "max": max, "count": len}


def stream(seed, count=600):
    """A third of the events are on one pair, and their times are somewhat out of order."""
    chance, events = random.Random(seed), []
    for place in range(count):
        is_hot, roll = chance.random() < 0.35, chance.random()
        src, dst = ("v0", "v1") if is_hot else (f"v{chance.randrange(9)}", f"v{chance.randrange(9)}")
        key = chance.choice(["_", f"k{chance.randrange(40 if is_hot else 3)}"])
        time = place + chance.randrange(30)
        if roll < 0.01:
            events.append(Event("-", f"v{chance.randrange(2, 9)}", "_", "_", time, "_"))
        elif roll < 0.25 and (key != "_" or not is_hot):
            events.append(Event("-", src, dst, "_", time, key))
        else:
            events.append(Event("+", src, dst, chance.randrange(1, 90) / 10, time, key))
    return events


def text(events):
    return "".join(" ".join(map(str, event)) + "\n" for event in events)


def graph_of(events, rule, window=math.inf, at=None):
    """The vertices, and each edge as (src, dst, weight)."""
    at = max(event.time for event in events) if at is None else at
    vertices, pairs = set(), defaultdict(list)
    for event in sorted((e for e in events if at - window < e.time <= at), key=lambda e: e.time):
        pair = event.src, event.dst
        if event.dst == "_":
            vertices.discard(event.src)
            pairs = defaultdict(list, {ends: held for ends, held in pairs.items() if event.src not in ends})
        elif event.key != "_":
            pairs[pair] = [record for record in pairs[pair] if record.key != event.key]
        elif event.op == "-":
            pairs[pair] = []
        if event.op == "+":
            vertices.update(pair)
            pairs[pair].append(event)
    weights = {pair: [record.weight for record in held] for pair, held in pairs.items() if held}
    if rule == "each":
        return vertices, [(*pair, weight) for pair, all_weights in weights.items() for weight in all_weights]
    return vertices, [(*pair, FIGURES[rule](all_weights)) for pair, all_weights in weights.items()]


def expected(events, rule, **view):
    """The rows of JOB, as `numbers` gives them."""
    vertices, edges = graph_of(events, rule, **view)
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(vertices)
    graph.add_weighted_edges_from(edges)
    reached = nx.single_source_dijkstra_path_length(graph, "v0") if "v0" in graph else {}
    return {v: [reached.get(v, math.inf), graph.out_degree(v), graph.in_degree(v)] for v in graph}


def numbers(rows):
    return {vertex: [float(field) for field in row.values()] for vertex, row in rows.items()}
