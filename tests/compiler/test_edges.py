"""What generated code makes of an edge's properties and of the times of its contacts."""

import random
from math import inf

import pytest
from generated import F64, IGNORES_WEIGHT, ONES, READS_TIME, READS_WEIGHT, build, encode
from programs import ROOT


@pytest.fixture(scope="module")
def arrival(tmp_path_factory):
    return build(tmp_path_factory.mktemp("arrival"), ROOT / "lib" / "arrival.remo")["arrival"]


def settle(algorithm, vertices, contacts):
    """Applies the rule to each (sender, receiver, time) and merges the offers, until nothing changes."""
    senders, receivers, times = zip(*contacts)
    rows, before = dict(zip(vertices, algorithm.start(vertices))), None
    while rows != before:
        before = dict(rows)
        offers = algorithm.propagate([rows[u] for u in senders], senders, [1] * len(times), times=times)
        for v, offer in zip(receivers, offers):
            rows[v] = min(rows[v], offer)
    return list(rows.values())


def test_arrival_takes_a_later_contact_and_never_an_earlier_one(arrival):
    rows = settle(arrival.bind(source=1, start=-inf), [1, 2, 3, 4], [(1, 2, 5), (2, 3, 3), (2, 3, 9), (3, 4, 7)])
    assert [arrival.decoded(row) for row in rows] == [(-inf,), (5,), (9,), (inf,)]
    (reached,) = arrival.aggregates
    assert (reached.name, len(arrival.measure(reached, rows, [1, 2, 3, 4]))) == (b"reached", 3)
    assert (arrival.flags, arrival.properties) == (READS_WEIGHT | READS_TIME | IGNORES_WEIGHT, [])
    assert [param.default_text for param in arrival.params] == [None, b"-inf"]


@pytest.mark.parametrize("start", [-inf, -2, 3])
def test_arrival_agrees_with_a_sweep_through_time(arrival, start):
    chance, vertices = random.Random(1), list(range(1, 13))
    for _ in range(30):
        contacts = [(*chance.choices(vertices, k=2), chance.randrange(-5, 8)) for _ in range(40)]
        first_seen = {1: start}
        for now in sorted({time for _, _, time in contacts if time >= start}):
            while fresh := {v for u, v, time in contacts if time == now and u in first_seen and v not in first_seen}:
                first_seen |= dict.fromkeys(fresh, now)
        rows = settle(arrival.bind(source=1, start=start), vertices, contacts)
        assert [arrival.decoded(row)[0] for row in rows] == [first_seen.get(v, inf) for v in vertices]


def test_latest_departure(tmp_path):
    algorithm = build(
        tmp_path,
        text="""algorithm a {
            param target: vertex  state leave: f64 = -inf  merge max  seed target = 10
            propagate edge.time if edge.time + 1 <= leave and edge.time < leave
        }""",
    )["a"].bind(target=1)
    rows = settle(algorithm, [1, 2, 3, 4], [(1, 2, 4), (1, 2, 9), (1, 2, 10), (2, 3, 8), (3, 4, 7.5)])
    assert [algorithm.decoded(row)[0] for row in rows] == [10, 9, 8, -inf]


def test_each_property_has_its_own_column(tmp_path):
    algorithm = build(
        tmp_path,
        text="""algorithm a {
            require edge.toll >= 0 and edge."Fee  #1" >= 0  # "
            state cost: f64 = 1  merge min
            propagate cost + edge."Fee  #1" + 10 * edge."toll" if edge.open != 0
        }""",
    )["a"].bind()
    assert (algorithm.flags, algorithm.properties) == (READS_WEIGHT | IGNORES_WEIGHT, ["toll", "Fee  #1", "open"])
    columns = {"toll": [2, 3, -1], "Fee  #1": [0.5, 4, 0], "open": [1, 0, 1]}
    offers = algorithm.propagate(algorithm.start([1, 2, 3]), None, [7] * 3, properties=columns)
    assert offers == [(encode(F64, 21.5),), (ONES,), (encode(F64, -9),)]
    (requirement,) = algorithm.requirements
    assert (requirement.text, requirement.reads_weight) == (b'edge.toll >= 0 and edge."Fee  #1" >= 0', True)
    assert requirement.first_breach(algorithm.batch(3, weights=[7] * 3, properties=columns)) == 2


def test_properties_in_sums_sets_and_the_k_best(tmp_path):
    built = build(
        tmp_path,
        text="""
        algorithm flow {
            state (paid: f64, taxed: f64) = (0, 0)  merge sum
            propagate (edge.fee, 0)  propagate (0, edge.tax) along in
        }
        algorithm taint { param u: set  state x: set of u = {self}  merge union  propagate x if edge.tax > 1 }
        algorithm near {
            param k: u32  require edge.fee >= 0  state x: f64 = 0  merge min top k  propagate x + edge.fee
        }""",
    )
    flow, taint, near = built["flow"].bind(), built["taint"].bind(u=[1, 2]), built["near"].bind(k=1)
    assert [a.properties for a in (flow, taint, near)] == [["fee", "tax"], ["tax"], ["fee"]]

    def offers(algorithm, **options):
        columns = {"fee": [3, 4], "tax": [1, 2]}
        return algorithm.propagate(algorithm.start([1, 2]), None, [1, 1], properties=columns, **options)

    assert list(map(flow.decoded, offers(flow))) == [(3, 0), (4, 0)]
    assert list(map(flow.decoded, offers(flow, second=True))) == [(0, 1), (0, 2)]
    assert offers(taint) == [(0,), (2,)]
    assert offers(near) == [(encode(F64, 3), 1, ONES, ONES), (encode(F64, 4), 2, ONES, ONES)]


def test_any_name_of_a_property_comes_through_as_text(tmp_path):
    names = ["*/ x /*", "back\\", "%s%n", "??/", "Gebühr €", "a\tb", "); #"]
    guard = " and ".join(f'edge."{name}" > 0' for name in names)
    text = f"algorithm a {{ require {guard}  state x: u32 = 0  merge min  propagate x if {guard} }}"
    assert build(tmp_path, text=text)["a"].properties == names
