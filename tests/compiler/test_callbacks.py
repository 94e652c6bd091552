"""What generated code computes, for the standard algorithms and for the corners of the language."""

from math import inf

import pytest
from generated import BOOL, F64, I64, INF, NO_VERTEX, ONES, SET, U32, UNION, VERTEX, build
from programs import ROOT

# 1 -> 2 -> 3 <-> 4, a shortcut 1 -> 3, and 5 -> 6 apart from the rest.
EDGES = [(1, 2, 0.5), (2, 3, 1.5), (1, 3, 2.0), (3, 4, 0.0), (4, 3, 0.0), (5, 6, 1.0)]
VERTICES = [1, 2, 3, 4, 5, 6]
FAR = INF[U32]


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    return build(tmp_path_factory.mktemp("library"), *sorted((ROOT / "lib").glob("*.remo")))


def settle(algorithm):
    along = algorithm.description.along
    edges = (EDGES if along & 1 else []) + ([(v, u, w) for u, v, w in EDGES] if along & 2 else [])
    senders, receivers, weights = zip(*edges)
    rows = dict(zip(VERTICES, algorithm.start(VERTICES)))
    for _ in VERTICES:
        for v, offer in zip(receivers, algorithm.propagate([rows[u] for u in senders], senders, weights)):
            merges_bits = algorithm.description.merge == UNION
            rows[v] = tuple(a | b for a, b in zip(rows[v], offer)) if merges_bits else min(rows[v], offer)
    return list(rows.values())


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("bfs", {"level": [0, 1, 1, 2, FAR, FAR]}),
        ("sssp", {"dist": [0, 0.5, 2, 2, inf, inf]}),
        ("widest", {"width": [inf, 0.5, 2, 0, 0, 0]}),
        ("cc", {"component": [1, 1, 1, 1, 5, 5]}),
        (
            "paths",
            {
                "dist": [0, 0.5, 2, 2, inf, inf],
                "hops": [0, 1, 1, 2, FAR, FAR],
                "via": [NO_VERTEX, 1, 1, 3, NO_VERTEX, NO_VERTEX],
            },
        ),
    ],
)
def test_library(library, name, columns):
    algorithm = library[name].bind(source=1)
    values = zip(*map(algorithm.decoded, settle(algorithm)))
    assert {field.name.decode(): list(column) for field, column in zip(algorithm.fields, values)} == columns


def test_reach_spans_several_words(library):
    reach = library["reach"].bind(sources=[2, 5, *range(100, 1200)])
    assert [row[0] for row in settle(reach)] == [0, 1, 1, 1, 2, 2]
    assert reach.start([1199]) == [(0,) * 17 + (1 << 1101 % 64,)]


def test_the_first_breach_is_found(library):
    sssp = library["sssp"].bind(source=1)
    (requirement,) = sssp.requirements
    assert (requirement.text, requirement.reads_weight) == (b"edge.weight >= 0", True)
    assert requirement.first_breach(sssp.batch(4, weights=[1, -0.0, -1, -2])) == 2
    assert requirement.first_breach(sssp.batch(2, weights=[1, 0])) == 2


def test_summaries_and_defaults(tmp_path):
    rule = "state x: u32 = 0  merge min  propagate x"
    built = build(
        tmp_path,
        text=f"""#
            ##  First line. \t
            # Second line.
            algorithm a {{ {rule}  # inside
                param n: u32 = 2 * 3  param far: u32 = inf  param low: i64 = -7  param tiny: f64 = 0.1
                param on: bool = not false  param v: vertex = 007  param s: set = {{1, "b c"}}  param needed: f64
            }} # behind
            algorithm b {{ {rule} }}
            # Third.
            algorithm c {{ {rule} }}""",
    )
    assert [a.description.summary for a in built.values()] == [b"First line.", b"", b"Third."]
    assert [(p.type, p.default_text) for p in built["a"].params] == [
        (U32, b"6"),
        (U32, b"inf"),
        (I64, b"-7"),
        (F64, b"0.1"),
        (BOOL, b"true"),
        (VERTEX, b"007"),
        (SET, b"1,b c"),
        (F64, None),
    ]


def test_the_best_seed_wins_and_a_failed_guard_offers_the_worst_row(tmp_path):
    algorithm = build(
        tmp_path,
        text="""algorithm a {
            param few: set  param many: set
            state (x: i64, y: u32) = (-10, 0)  merge max
            seed few = (5, 2)  seed many = (5, 1)
            propagate (x - 1, y) if edge.weight > 0
            when x >= 5 and self != none emit top
        }""",
    )["a"].bind(few=[1], many=[1, 2])
    rows = algorithm.start([1, 2, 3])
    assert list(map(algorithm.decoded, rows)) == [(5, 2), (5, 1), (-10, 0)]
    sent, withheld = algorithm.propagate(rows[:2], None, [1, 0])
    assert (algorithm.decoded(sent), withheld) == ((4, 2), (ONES, ONES))
    assert algorithm.holds(algorithm.triggers[0], rows, [1, 2, 3]) == [True, True, False]


def test_sets(tmp_path):
    algorithm = build(
        tmp_path,
        text="""algorithm a {
            param boss: vertex  param outsider: vertex  param all: set
            state seen: set of all = {self, outsider}  merge union  seed outsider = {boss}
            propagate seen if edge.weight > 0
            when count(seen) >= 2 emit crowd
            when boss in seen or outsider in seen emit watched
        }""",
    )["a"].bind(boss=70, outsider=500, all=range(100))
    assert algorithm.start([3, 500, 501]) == [(8, 0), (0, 64), (0, 0)]
    rows = [(3, 0), (0, 64), (1, 1), (0, 0)]
    assert algorithm.propagate(rows, None, [1, 1, 0, 1]) == [(3, 0), (0, 64), (0, 0), (0, 0)]
    crowd, watched = algorithm.triggers
    assert algorithm.holds(crowd, rows, [0] * 4) == [True, False, True, False]
    assert algorithm.holds(watched, rows, [0] * 4) == [False, True, False, False]


def test_expressions(tmp_path):
    expected = {
        ("u32", "2 + 3 * seven - 1"): 22,
        ("u32", "seven - 2 - 1"): 4,
        ("u32", "seven / 2"): 3,
        ("f64", "seven / 2"): 3.5,
        ("f64", "u32(seven / 2)"): 3,
        ("u32", "2 - seven"): 0,
        ("i64", "2 - seven"): -5,
        ("i64", "-seven * -2"): 14,
        ("u32", "seven * 1000000000"): FAR,
        ("u64", "seven * 1000000000"): 7000000000,
        ("u64", "u32(seven * 1000000000)"): ONES,
        ("f64", "(seven - 7) * inf"): 0,
        ("f64", "seven * inf - inf"): inf,
        ("f64", "min(seven, 2.5) + max(.5, 1e-1)"): 3,
        ("bool", "seven > 6 or seven > 7 and false"): True,
        ("bool", "not seven > 7 and seven != 8"): True,
        ("bool", "seven > -1"): True,
    }
    text = "".join(
        f"algorithm a{i} {{ param seven: u32  state x: {kind} = {value}  merge min  propagate x }}\n"
        for i, (kind, value) in enumerate(expected)
    )
    algorithms = [algorithm.bind(seven=7) for algorithm in build(tmp_path, text=text).values()]
    assert dict(zip(expected, (a.decoded(a.start([1])[0])[0] for a in algorithms))) == expected
