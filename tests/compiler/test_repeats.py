"""The `repeats` line, and the part of a guard that reads only the record."""

import itertools

import pytest
from generated import build

RULES = ["last", "each", "sum", "min", "max", "count"]
HOPS = "param least: f64  param s: vertex  state x: u32 = inf  merge min  seed s = 0  propagate x + 1"
EDGES = [{"weight": weight, "fee": fee} for weight, fee in itertools.product([1, 5], [0, 2])]

# For each guard, whether it admits each of EDGES with least = 3; None where it has no part that reads only the edge.
GUARDS = {
    "edge.weight >= least": [False, False, True, True],
    "x < 3 and edge.fee > 1": [False, True, False, True],
    "edge.fee > 1 and x < 3 and (self != s and edge.weight >= least)": [False, False, False, True],
    "(edge.fee > 1 or edge.weight >= least) and edge.time > 0": [False, True, True, True],
    "x < 3 and least > 4": [False] * 4,
    "x < 3 or edge.fee > 1": None,
    "not (x >= 3 and edge.fee > 1)": None,
    "x < edge.weight and edge.time > edge.fee": None,
}


def test_the_rule_reaches_the_description(tmp_path):
    text = "".join(f"algorithm {rule} {{ repeats {rule}  {HOPS} }}" for rule in RULES) + f"algorithm no {{ {HOPS} }}"
    built = build(tmp_path, text=text)
    assert [built[name].description.repeats for name in ["no", *RULES]] == list(range(7))


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    text = "".join(f"algorithm a{i} {{ {HOPS} if {guard} }}" for i, guard in enumerate(GUARDS))
    return dict(zip(GUARDS, build(tmp_path_factory.mktemp("guards"), text=text).values()))


@pytest.mark.parametrize("guard", GUARDS)
def test_admits_is_the_conjuncts_that_read_only_the_edge(guarded, guard):
    algorithm = guarded[guard].bind(least=3, s=1)
    assert (algorithm.admits(EDGES) if algorithm.description.admits else None) == GUARDS[guard]


def test_sets_and_the_k_best_admit_but_sums_do_not(tmp_path):
    built = build(
        tmp_path,
        text="""
        algorithm taint { param u: set  state x: set of u = {self}  merge union  propagate x if edge.fee > 1 }
        algorithm near { param k: u32  state x: u32 = 0  merge min top k  propagate x + 1 if x < 3 and edge.fee > 1 }
        algorithm total { state x: f64 = 0  merge sum  propagate edge.fee if edge.fee > 1 }
        algorithm rank { state x: f64 = 1  merge sum  propagate x / 2 / degree if edge.fee > 1 }
        algorithm open { state x: u32 = 0  merge min  propagate x }""",
    )
    assert built["taint"].bind(u=[1]).admits(EDGES) == built["near"].bind(k=1).admits(EDGES) == [False, True] * 2
    assert not any(built[name].description.admits for name in ["total", "rank", "open"])
