"""What generated code computes for sums, the k best and aggregates."""

from math import inf

import pytest
from generated import AGGREGATES, F64, I64, INF, ONES, U32, VERTEX, build, encode
from programs import ROOT

ABSENT = (ONES, ONES)


@pytest.fixture(scope="module")
def shipped(tmp_path_factory):
    files = [*(ROOT / "lib").glob("*.remo"), *(ROOT / "examples" / "ranks").glob("*.remo")]
    return build(tmp_path_factory.mktemp("shipped"), *files)


def ranks(algorithm, edges):
    """Iterates a linear sum far past any tolerance, and divides by the total."""
    vertices = sorted({v for edge in edges for v in edge[:2]})
    senders, receivers, weights = zip(*edges)
    degrees = [senders.count(u) for u in senders]
    strengths = [sum(w for sender, _, w in edges if sender == u) for u in senders]
    values = starts = {v: algorithm.decoded(row)[0] for v, row in zip(vertices, algorithm.start(vertices))}
    for _ in range(150):
        offers = algorithm.propagate([(encode(F64, values[u]),) for u in senders], senders, weights, degrees, strengths)
        values = dict(starts)
        for v, offer in zip(receivers, offers):
            values[v] += algorithm.decoded(offer)[0]
    return [value / sum(values.values()) for value in values.values()]


def pairs(*items):
    return tuple(word for item in items for word in (item if item == ABSENT else (encode(F64, item[0]), item[1])))


def test_degree(shipped):
    degree = shipped["degree"].bind()
    assert [field.name for field in degree.fields] == [b"out", b"in"]
    assert (degree.description.along, degree.description.second_along) == (2, 1)
    rows = degree.start([1])
    assert rows == [(0, 0)]
    assert degree.propagate(rows, None, None) == [(1, 0)]
    assert degree.propagate(rows, None, None, second=True) == [(0, 1)]


def test_seeds_add_to_the_start_and_a_failed_guard_offers_zero(tmp_path):
    algorithm = build(
        tmp_path,
        text="""algorithm a {
            param one: vertex  param many: set
            state (n: i64, total: f64) = (-1, 0.5)  merge sum
            seed one = (10, 1)  seed many = (100, 2)
            propagate (-3, edge.weight) if edge.weight > 1
            when total == 2.5 emit exactly
        }""",
    )["a"].bind(one=1, many=[1, 2])
    rows = algorithm.start([1, 2, 3])
    assert list(map(algorithm.decoded, rows)) == [(109, 3.5), (99, 2.5), (-1, 0.5)]
    assert list(map(algorithm.decoded, algorithm.propagate(rows[:2], None, [2, 1]))) == [(-3, 2), (0, 0)]
    (trigger,) = algorithm.triggers
    assert (trigger.field, algorithm.holds(trigger, rows, [1, 2, 3])) == (1, [False, True, False])
    assert not algorithm.description.second_propagate and not algorithm.description.tolerance


def test_pagerank(shipped):
    pagerank = shipped["pagerank"].bind(damping=0.85, tolerance=1e-3, rounds=7)
    path = [(1, 2, 1), (2, 3, 5), (3, 4, 1)]
    assert ranks(pagerank, path) == pytest.approx([0.1162, 0.2149, 0.2988, 0.3701], abs=1e-4)
    assert pagerank.description.tolerance(pagerank.batch(1)) == 1e-3
    assert pagerank.description.rounds(pagerank.batch(1)) == 7
    assert not pagerank.bind(damping=1, tolerance=1e-3, rounds=0).allows_params()
    assert not pagerank.bind(damping=0.5, tolerance=0, rounds=0).allows_params()


def test_personalized_pagerank(shipped):
    personalized = shipped["personalized"].bind(seeds=[2], damping=0.5, tolerance=1e-6)
    assert ranks(personalized, [(1, 2, 1), (2, 3, 1), (3, 4, 1)]) == pytest.approx([0, 4 / 7, 2 / 7, 1 / 7])


def test_weighted_pagerank(shipped):
    weighted = shipped["weighted"].bind(damping=0.5, tolerance=1e-6)
    assert ranks(weighted, [(1, 2, 3), (1, 3, 1), (2, 1, 0)]) == pytest.approx([8 / 28, 11 / 28, 9 / 28])


def test_the_settings_of_a_linear_sum_can_be_left_out(tmp_path):
    text = "algorithm a { state x: f64 = 1  merge sum  propagate x / 2 / degree }"
    algorithm = build(tmp_path, text=text)["a"].bind()
    assert algorithm.description.tolerance(algorithm.batch(1)) == 1e-6
    assert not algorithm.description.rounds


def test_knn(shipped):
    knn = shipped["knn"].bind(k=2)
    assert knn.start([7, 8]) == [pairs((0, 7), ABSENT, ABSENT), pairs((0, 8), ABSENT, ABSENT)]
    rows = [pairs((0, 7), (1.5, 3), ABSENT), pairs((0, 8), (1, 2), (1e308, 9))]
    offers = knn.propagate(rows, None, [2, 1e308])
    assert offers == [pairs((2, 7), (3.5, 3), ABSENT), pairs((1e308, 8), (1e308, 2), ABSENT)]


def test_the_k_best_under_max_with_seeds_and_a_guard(tmp_path):
    algorithm = build(
        tmp_path,
        text="""algorithm a {
            param masts: set  param k: u32
            state signal: u32 = 0  merge max top k  seed masts = 9
            propagate signal - 1 if signal > edge.weight
        }""",
    )["a"].bind(masts=[4], k=1)
    assert algorithm.start([4, 5]) == [(ONES - 9, 4, *ABSENT), ABSENT * 2]
    rows = [(ONES - 9, 4, ONES - 2, 6), (ONES - 2, 4, ONES - 1, 6)]
    assert algorithm.propagate(rows, None, [5, 0]) == [(ONES - 8, 4, *ABSENT), (ONES - 1, 4, *ABSENT)]


def test_conditions_on_the_k_best_leave_out_the_vertex_itself(tmp_path):
    algorithm = build(
        tmp_path,
        text="""algorithm a {
            param k: u32  state x: f64 = 0  merge min top k  propagate x + 1
            aggregate n = sum(count(x))  aggregate first = min(best(x))  aggregate last = max(kth(x))
            when count(x) >= k and kth(x) <= 2 emit crowded
        }""",
    )["a"].bind(k=2)
    rows = [
        pairs((0, 1), ABSENT, ABSENT),
        pairs((0, 1), (4, 5), ABSENT),
        pairs((0, 0), (0, 1), (3, 5)),
        pairs((1, 4), (2, 5), (3, 6)),
    ]
    measured = [algorithm.measure(aggregate, rows, [1] * 4) for aggregate in algorithm.aggregates]
    assert measured == [[0, 1, 2, 2], [inf, 4, 0, 1], [inf, inf, 3, 2]]
    assert algorithm.holds(algorithm.triggers[0], rows, [1] * 4) == [False, False, False, True]


def test_the_aggregates_of_the_library(shipped):
    cc, bfs = shipped["cc"].bind(), shipped["bfs"].bind(source=1)
    (components, sizes), (reached,) = cc.aggregates, bfs.aggregates
    described = [(a.name, AGGREGATES[a.kind]) for a in (components, sizes, reached)]
    assert described == [(b"components", "count"), (b"sizes", "sizes"), (b"reached", "count")]
    assert len(cc.measure(components, [(1,), (1,), (3,)], [1, 2, 3])) == 2
    assert (sizes.type, cc.measure(sizes, [(1,), (1,), (3,)], [1, 2, 3])) == (VERTEX, [1, 1, 3])
    assert len(bfs.measure(reached, [(0,), (INF[U32],), (4,)], [1, 2, 3])) == 2


def test_aggregates_are_coded_as_under_min(tmp_path):
    algorithm = build(
        tmp_path,
        text="""algorithm a {
            param s: vertex  state x: i64 = -5  merge max  seed s = 3  propagate x
            aggregate kinds = groups(x)  aggregate half = sum(x / 2.0) if self != s
        }""",
    )["a"].bind(s=1)
    rows = algorithm.start([1, 2])
    measured = [(AGGREGATES[a.kind], a.type, algorithm.measure(a, rows, [1, 2])) for a in algorithm.aggregates]
    assert measured == [("groups", I64, [3, -5]), ("sum", F64, [-2.5])]
