"""color, triangles and clique, as users run them."""

import itertools
import json
import random

import pytest
from programs import answer, remo_run, table

ALL = "color,triangles,clique"


def text(edges, op="+"):
    return "".join(f"{op} {u} {v}\n" for u, v in edges)


def complete(vertices):
    return list(itertools.combinations(vertices, 2))


def churn(seed, vertices, events):
    rng, lines = random.Random(seed), []
    for _ in range(events):
        u, v, roll = rng.randrange(vertices), rng.randrange(vertices), rng.random()
        lines.append(f"- {u}\n" if roll < 0.002 else f"{'-' if roll < 0.5 else '+'} {u} {v}\n")
    return "".join(lines)


def test_a_self_loop_makes_no_triangle(tmp_path):
    rows = answer(ALL, "-", "--directed", "--stats", tmp_path / "stats", stdin="x y\ny z\nz x\nx x\n")
    for row in rows.values():
        assert (row["triangles.count"], float(row["triangles.clustering"])) == ("1", 1)
        assert (row["clique.size"], row["clique.members"]) == ("3", "x,y,z")
    assert sorted(row["color.color"] for row in rows.values()) == ["1", "2", "3"]
    aggregates = json.loads((tmp_path / "stats").read_text())["aggregates"]
    assert aggregates == {"color.colors": 3, "triangles.corners": 3, "clique.largest": 3}


@pytest.mark.parametrize("fewest", ["false", "true"])
def test_answers_depend_on_neither_ranks_nor_cuts(tmp_path, fewest):
    (stream := tmp_path / "events").write_text(churn(1, 60, 3000))
    arguments = (ALL, stream, "--directed", "-p", f"fewest={fewest}")
    alone = answer(*arguments, "--verify")
    assert answer(*arguments, "--settle-every", 1) == alone
    assert answer(*arguments, "--settle-every", 20, ranks=2) == alone
    assert answer(*arguments, "--settle-every", 700, ranks=3, transport="tcp") == alone


def test_fewest_takes_fewer_colors():
    stream = churn(2, 200, 20000)
    spread, few = (answer("color", "-", "-p", f"fewest={fewest}", stdin=stream) for fewest in ("false", "true"))
    assert 2 * len({row["color.color"] for row in few.values()}) < len({row["color.color"] for row in spread.values()})


@pytest.mark.parametrize("direction", ["--directed", "--undirected"])
def test_long_churn_between_two_cuts(direction):
    stream = churn(3, 30, 200000)
    stream = "".join(line for line in stream.splitlines(True) if line.count(" ") == 2)
    assert len(answer(ALL, "-", direction, "--settle-every", 90000, "--verify", stdin=stream)) == 30


def test_only_watched_vertices_have_cliques():
    rows = answer("clique", "-", "-p", "watch=3,7", "--settle-every", 1, "--verify", stdin=churn(4, 25, 1500))
    assert {vertex for vertex, row in rows.items() if row["clique.size"] or row["clique.members"]} == {"3", "7"}


def test_cliques_in_a_dense_graph_agree_with_plain_enumeration():
    rng = random.Random(6)
    stream = text(edge for edge in complete(range(300)) if rng.random() < 0.55)
    rows = answer("clique", "-", "-p", "watch=0,1,2,3,4", "--settle-every", 5000, "--verify", stdin=stream)
    assert all(int(rows[vertex]["clique.size"]) >= 10 for vertex in "01234")


def test_a_clique_past_the_length_is_left_empty_until_it_shrinks():
    stream = text(complete("abcde") + [("e", "f")])
    done = remo_run("clique", "-", "-p", "length=4", "--verify", stdin=stream)
    assert done.returncode == 0 and done.stderr.count("raise -p length") == 1
    assert [row["clique.size"] for row in table(done.stdout).values()] == [""] * 5 + ["2"]
    rows = answer("clique", "-", "-p", "length=4", "--settle-every", 1, stdin=stream + "- a b\n")
    assert [row["clique.size"] for row in rows.values()] == ["4"] * 5 + ["2"]


def test_a_search_past_the_budget_says_so(tmp_path):
    rng = random.Random(5)
    dense = [edge for edge in complete(range(300)) if rng.random() < 0.9]
    (stream := tmp_path / "edges").write_text(text(dense + [("a", "b")]))
    done = remo_run("clique", stream, "-p", "watch=1,2,3,4,a", "-p", "budget=1000000", ranks=2)
    assert done.returncode == 0 and done.stderr.count("raise -p budget") == 1 and "clique, at vertex " in done.stderr
    assert {v: row["clique.members"] for v, row in table(done.stdout).items() if row["clique.size"]} == {"a": "a,b"}


def test_joined_hubs_with_sparse_neighbourhoods(tmp_path):
    leaves = range(3, 20003)
    edges = complete(range(3)) + [(hub, leaf) for leaf in leaves for hub in range(3)]
    (stream := tmp_path / "edges").write_text(text(edges + [(500, 501)]))
    rows = answer(ALL, stream, "--settle-every", len(edges), "--verify", ranks=2)
    assert rows["0"]["clique.members"] == "0,1,2,500,501" and rows["9"]["clique.size"] == "4"
    assert rows["0"]["triangles.count"] == str(2 * len(leaves) + 2)


def test_a_trigger_on_a_task_column():
    done = remo_run("triangles", "-", "--when", "triangles.count > 0", "--alerts", "-", "--no-output",
                    "--settle-every", 1, stdin=text(complete("abc")) + "- a b\n")  # fmt: skip
    alerts = sorted((a["events"], a["state"], a["vertex"]) for a in map(json.loads, done.stdout.splitlines()))
    assert alerts == [(3, "raised", v) for v in "abc"] + [(4, "cleared", v) for v in "abc"]
