"""Task algorithms attached to a graph that is large enough for them to take turns with the stream."""

import random
import struct
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor

import pytest
from live import eventually, live_job
from programs import call, table

VERTICES, EDGES = 30000, 600000


def join(neighbours, u, v):
    neighbours[u] |= {v} - {u}
    neighbours[v] |= {u} - {v}
    return f"+ {u} {v}\n"


def remove_a_vertex(chance, neighbours):
    """Returns the events. Half of the time they bring it straight back, in a triangle."""
    u, v, w = chance.sample(range(VERTICES), 3)
    for other in neighbours.pop(u, ()):
        neighbours[other].remove(u)
    edges = chance.choice([[(v, w)], [(v, w), (u, v), (w, u)]])
    return f"- {u}\n" + "".join(join(neighbours, *edge) for edge in edges)


@pytest.mark.parametrize(("ranks", "transport", "direction"), [(3, "sm", "--directed"), (2, "tcp", "--undirected")])
def test_vertices_go_and_come_back_meanwhile(tmp_path, ranks, transport, direction):
    graph, chance, neighbours = tmp_path / "graph.bin", random.Random(ranks), defaultdict(set)
    assert call("remo", "gen", "uniform", "--vertices", VERTICES, "--edges", EDGES, "-o", graph).returncode == 0
    for edge in struct.iter_unpack("<QQ", graph.read_bytes()):
        join(neighbours, *edge)
    with live_job("degree", graph, direction, ranks=ranks, transport=transport) as job, ThreadPoolExecutor() as pool:
        eventually(lambda: job.stats()["events"] == EDGES)
        for name in "triangles", "color":
            attaching = pool.submit(job.attach, name)
            while not attaching.done():
                job.post(remove_a_vertex(chance, neighbours))
            attaching.result().ok()
        rows = {int(vertex): row for vertex, row in table(job.stop()).items()}
    assert rows.keys() == neighbours.keys()
    for vertex, own in neighbours.items():
        assert 2 * int(rows[vertex]["triangles.count"]) == sum(len(own & neighbours[other]) for other in own)
        assert 1 <= int(rows[vertex]["color.color"]) <= len(own) + 1
        assert all(rows[vertex]["color.color"] != rows[other]["color.color"] for other in own)
