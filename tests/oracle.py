"""What NetworkX says of a stream, and what a consumer of a job's alerts and changes comes to believe."""

import json
import math

import networkx as nx
from jobs.test_answers import graph_after, random_events

SOURCE = "0"
NEAR = "bfs.level <= 2"


def mixed_stream(seed, count, vertices=1000):
    """Adds and removes edges and vertices, with numbers and names for ids. It never removes SOURCE."""
    ids = [f"né{i}" if i % 5 == 4 else str(i) for i in range(vertices)]
    return [("+", SOURCE)] + random_events(seed, count - 1, ids)


def as_text(events):
    return "".join(" ".join(map(str, event)) + "\n" for event in events)


def check_rows(rows, events):
    """Checks whichever of bfs, sssp, degree and cc the rows have, and returns the graph."""
    graph = graph_after(events, False)
    assert set(rows) == set(graph)
    truths = {
        "bfs.level": lambda: nx.single_source_shortest_path_length(graph, SOURCE),
        "sssp.dist": lambda: nx.single_source_dijkstra_path_length(graph, SOURCE),
        "degree.out": lambda: {vertex: len(graph[vertex]) for vertex in graph},
    }
    columns = rows[SOURCE].keys()
    assert columns & {*truths, "cc.component"}
    for column in columns & truths.keys():
        truth = truths[column]()
        assert {v: float(row[column]) for v, row in rows.items()} == {v: truth.get(v, math.inf) for v in graph}, column
    for members in nx.connected_components(graph) if "cc.component" in columns else ():
        (label,) = {str(rows[v]["cc.component"]) for v in members}
        assert label in members
    return graph


def read_feed(path):
    """The lines of a file of alerts or changes, which must be numbered from 1 with no gap and no repeat."""
    lines = [json.loads(line) for line in path.read_text().splitlines()]
    assert [line["seq"] for line in lines] == list(range(1, len(lines) + 1))
    assert all(earlier["events"] <= later["events"] for earlier, later in zip(lines, lines[1:]))
    return lines


def check_alerts(alerts, rows):
    """Each vertex is raised and cleared in turn under NEAR, and those that stay raised are the ones that meet it."""
    raised = set()
    for alert in alerts:
        vertex = str(alert["vertex"])
        assert (vertex in raised) == (alert["state"] == "cleared"), alert
        raised ^= {vertex}
    assert raised == {vertex for vertex, row in rows.items() if float(row["bfs.level"]) <= 2}


def rows_after(changes):
    """Every line must be news."""
    rows = {}
    for change in changes:
        vertex = str(change["vertex"])
        row = {column: value for column, value in change.items() if "." in column}
        if change.get("removed"):
            del rows[vertex]
        else:
            assert rows.get(vertex) != row, change
            rows[vertex] = {column: math.inf if value is None else value for column, value in row.items()}
    return rows


def until(lines, events):
    return [line for line in lines if line["events"] <= events]
