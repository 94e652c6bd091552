"""`remo gen` as its users call it."""

import math
import struct
from collections import Counter
from datetime import datetime
from itertools import combinations

import pytest
from programs import call


def gen(*arguments):
    done = call("remo", "gen", *arguments)
    assert done.returncode == 0, done.stderr
    return done


def test_formats_hold_the_same_stream(tmp_path):
    options = ["rmat", "--scale", 6, "--seed", 5]
    done = gen(*options)
    pairs = [tuple(map(int, line.split())) for line in done.stdout.splitlines()]
    assert len(pairs) == 16 * 64
    hub, degree = Counter(end for pair in pairs for end in pair).most_common(1)[0]
    assert f"vertex {hub} has the highest degree ({degree}," in done.stderr

    gen(*options, "-o", tmp_path / "g.bin")
    assert list(struct.iter_unpack("<QQ", (tmp_path / "g.bin").read_bytes())) == pairs

    options += ["--weights", "--removals", "mixed"]
    gen(*options, "-o", tmp_path / "g.wbin")
    records = struct.iter_unpack("<QQd", (tmp_path / "g.wbin").read_bytes())
    lines = [f"- {u} {v}" if math.isnan(weight) else f"+ {u} {v} {weight:g}" for u, v, weight in records]
    assert lines == gen(*options).stdout.splitlines()


@pytest.mark.parametrize("vertices", [2, 9, 10])
def test_a_full_simple_graph_has_each_pair_once(vertices):
    pairs = list(combinations(range(vertices), 2))
    lines = gen("simple", "--vertices", vertices, "--edges", len(pairs)).stdout.splitlines()
    assert sorted(tuple(sorted(map(int, line.split()))) for line in lines) == pairs


def test_changes_are_an_even_mix_and_each_changes_the_graph():
    options = ["--vertices", 40, "--edges", 600, "--shuffle", "--random-weights", "--heaviest", 3, "--changes", 300]
    done = gen("simple", *options)
    graph, kinds = {}, []
    for sign, u, v, *weight in map(str.split, done.stdout.splitlines()):
        edge = frozenset((u, v))
        before = graph.pop(edge, [])
        assert before != weight
        kinds.append("removal" if sign == "-" else "weight" if before else "edge")
        graph[edge] = weight
    assert kinds == ["edge"] * 600 + ["removal", "edge", "weight"] * 100
    assert {weight for weights in graph.values() for weight in weights} == {"1", "2", "3"}
    assert "900 events, with 100 removals after the first 600" in done.stderr


@pytest.mark.parametrize("more", [[], ["--weights", "--removals", "mixed"]])
def test_times_number_the_events_of_the_same_stream(more):
    plain = gen("rmat", "--scale", 10, *more).stdout.splitlines()
    filler = {"+": "", "-": " _"}
    expected = [f"{line}{filler.get(line[0], ' 1')} {number}" for number, line in enumerate(plain, 1)]
    assert gen("rmat", "--scale", 10, "--times", *more).stdout.splitlines() == expected


def test_churn_has_its_four_kinds_of_events_in_proportion():
    rows = [line.split() for line in gen("churn", "--events", "50k").stdout.splitlines()]
    assert [int(row[4]) for row in rows] == list(range(1, 50001))
    kinds = Counter((sign, dst == "_") for sign, _, dst, _, _ in rows)
    shares = {("+", True): 0.3, ("+", False): 0.4, ("-", True): 0.1, ("-", False): 0.2}
    assert {kind: count / len(rows) for kind, count in kinds.items()} == pytest.approx(shares, abs=0.01)
    assert 999_000 < max(int(row[1]) for row in rows) < 1_000_000
    added = set()
    for sign, src, dst, _, _ in rows:
        if sign == "+":
            added.add((src, dst))
        assert dst == "_" or (src, dst) in added


def test_payments_have_their_stated_shape(tmp_path):
    options = ["payments", "--vertices", 5000]
    text = gen(*options, "--flagged", tmp_path / "flagged").stdout
    header, *rows = (line.split(",") for line in text.splitlines())
    assert header == ["time", "from", "to", "amount", "type"] and len(rows) == 40000
    times = [datetime.strptime(row[0], "%Y-%m-%dT%H:%M:%S%z").timestamp() for row in rows]
    assert {time - 1709251200 - number * 86400 // 10000 for number, time in enumerate(times)} == {0, 1, 2}

    amounts = sorted(float(row[3]) for row in rows)
    assert amounts[0] > 0 and 52 < amounts[20000] < 57
    assert 0.03 < sum(amount >= 1000 for amount in amounts) / len(rows) < 0.04
    assert {row[4] for row in rows} == {"card", "transfer", "wire"}

    accounts = {name for row in rows for name in row[1:3]}
    assert 4990 < len(accounts) <= 5000 and {len(name) for name in accounts} == {18}
    busiest = Counter(row[2] for row in rows).most_common(1)[0][1]
    assert busiest / len(rows) == pytest.approx(0.5 * math.log(2) / math.log(5000), rel=0.1)
    flagged = (tmp_path / "flagged").read_text().split()
    assert len(set(flagged) & accounts) == 10

    assert text.startswith(gen(*options, "--events", 100).stdout)
    assert not text.startswith(gen(*options, "--events", 100, "--seed", 2).stdout)


def test_sizes():
    assert gen("churn", "--vertices", 7).stdout.count("\n") == 70
    assert gen("grid", "--width", 2, "--height", 2).stdout == "0 1\n0 2\n1 3\n2 3\n"
    assert gen("star", "--vertices", 3).stdout == "0 1\n0 2\n"
    assert gen("uniform", "--vertices", 10, "--edges", "2k").stdout.count("\n") == 2000


@pytest.mark.parametrize(
    "arguments, complaint",
    [
        ([], "name a shape"),
        (["ring"], "rmat, uniform, simple, grid, path, star, churn or payments, not 'ring'"),
        (["rmat", "--scale", "-3"], "--scale takes a whole number"),
        (["rmat", "--scale"], "--scale needs a value"),
        (["rmat", "--sclae", "3"], "unknown option '--sclae'"),
        (["rmat", "--quadrants", "0.6,0.3,0.3"], "sum to at most 1"),
        (["path", "--edges", "5"], "only rmat, uniform and simple"),
        (["simple", "--vertices", "4", "--edges", "7"], "more edges than pairs"),
        (["simple", "--vertices", "4", "--edges", "6", "--weights", "--changes", "2"], "more edges than pairs"),
        (["simple", "--edges", "5", "--weights", "--changes", "6"], "more changes than edges"),
        (["simple", "--changes", "5"], "go with --weights"),
        (["rmat", "--weights", "--changes", "5"], "for simple only"),
        (["rmat", "--weights", "-o", "g.bin"], "use .wbin or text"),
        (["rmat", "--times", "-o", "g.wbin"], "holds no times"),
        (["churn", "-o", "g.bin"], "holds no times"),
        (["churn", "--edges", "5"], "takes --events"),
        (["churn", "--removals", "tenth"], "its own removals"),
        (["rmat", "--events", "5"], "for churn and payments only"),
        (["rmat", "--flagged", "f"], "for payments only"),
        (["payments", "--weights"], "its own amounts"),
        (["payments", "--edges", "5"], "only rmat, uniform and simple"),
        (["payments", "-o", "g.bin"], "holds no times"),
    ],
)
def test_wrong_calls(tmp_path, arguments, complaint):
    done = call("remo", "gen", *arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert complaint in done.stderr
    assert not list(tmp_path.iterdir())
