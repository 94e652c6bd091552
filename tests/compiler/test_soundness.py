"""Random rules that remoc accepts must behave as it claims, when their generated C is run on awkward values.

REMO_SOUNDNESS_SEEDS=1,2,3 chooses other rules."""

import math
import os
import random
import re
import sys

import pytest
from generated import BOOL, F64, I64, INF, MAY_IMPROVE, ONES, U32, U64, VERTEX, build, remoc

TYPES = {"u32": U32, "u64": U64, "i64": I64, "f64": F64}
HUGE = sys.float_info.max
WEIGHTS = [0.0, -0.0, 1, 0.5, 0.1, 0.7, 2, 3, 7, -1, -0.5, -3, 1e-20, 5e-324, 1e20, HUGE, -HUGE]
VALUES = {
    U32: [0, 1, 2, 3, 7, 2**31, INF[U32] - 1, INF[U32]],
    U64: [0, 1, 2, 3, 7, 2**53 + 1, ONES - 1, ONES],
    I64: [0, 1, 2, 7, -1, -2, -7, 2**53 + 1, -(2**63), 1 - 2**63, INF[I64] - 1, INF[I64]],
    F64: [*WEIGHTS, math.inf, -math.inf],
    BOOL: [False, True],
    VERTEX: [1],
}
ARITHMETIC = ["({} + {})", "({} + {})", "({} - {})", "({} * {})", "({} / {})", "min({}, {})", "max({}, {})"]
CANDIDATES, PER_CALL = 600, 4
TRAPS = "-fsanitize=undefined,float-cast-overflow -fsanitize-undefined-trap-on-error"


class Writer:
    def __init__(self, seed):
        self.random = random.Random(seed)

    def pick(self, *choices):
        return self.random.choice(choices)

    def constant(self, kind):
        extra = {"f64": ["0.5", "-1", "-inf", "0.1"], "i64": ["-1", "-3", "-inf"]}.get(kind, [])
        return self.pick("0", "1", "1", "2", "3", "10", "inf", *extra)

    def number(self, kind, inputs, depth):
        if depth and self.random.random() < 0.1:
            return f"{kind}({self.number(self.pick(*TYPES), inputs, depth - 1)})"
        if depth and self.random.random() < 0.03:
            return f"{kind}({self.condition(kind, inputs, 0)})"
        if depth and self.random.random() < 0.7:
            return self.pick(*ARITHMETIC).format(*(self.number(kind, inputs, depth - 1) for _ in range(2)))
        return f"{kind}({self.pick(*inputs)})" if self.random.random() < 0.65 else self.constant(kind)

    def around(self, kind, core, inputs):
        """Wraps `core` in operations with other values, which is how real rules look."""
        for _ in range(self.pick(1, 1, 2, 3)):
            other = self.number(kind, inputs, self.pick(0, 0, 1, 2))
            core = self.pick(*ARITHMETIC).format(*self.pick((core, other), (core, other), (other, core)))
        return core

    def condition(self, kind, inputs, depth):
        if depth and self.random.random() < 0.4:
            sides = (self.condition(kind, inputs, depth - 1) for _ in range(2))
            return self.pick("({} and {})", "({} or {})", "not ({} or {})").format(*sides)
        left = f"{kind}({self.pick(*inputs)})"
        if depth and self.random.random() < 0.5:
            left = self.around(kind, left, inputs)
        return f"{left} {self.pick('<', '<=', '>', '>=', '<=', '>=', '==', '!=')} {self.number(kind, inputs, 0)}"

    def algorithm(self, name):
        kind, second, merge = self.pick("f64", "f64", *TYPES), self.pick(*TYPES), self.pick("min", "max")
        inputs = ["edge.weight", "edge.weight", "a", "b"]
        worst = "inf" if merge == "min" else "0" if kind[0] == "u" else self.pick("0", "-inf")
        start, seed = self.pick(worst, worst, worst, "a", self.constant(kind)), self.pick("a", "a", self.constant(kind))
        offer, fields = self.around(kind, "x", inputs + self.pick([], [], ["x"])), f"x: {kind}"
        if self.random.random() < 0.3:  # this can never improve, so all hangs on whether it is monotone
            offer = f"{'max' if merge == 'min' else 'min'}(x, {offer})"
        if self.random.random() < 0.3:
            fields = f"(x: {kind}, y: {second}, z: vertex)"
            start = f"({start}, {self.pick('inf', '0')}, {self.pick('none', 'self')})"
            seed = f"({seed}, {self.constant(second)}, none)"
            later = self.pick("y + 1", "y - 1", "y", self.around(second, "y", [*inputs, "x"]))
            offer = f"({offer}, {later}, {self.pick('self', 'z')})"
        usual = ["edge.weight >= 0", "edge.weight >= 0 and edge.weight <= 1", "edge.weight >= 1", "a >= 0", "b >= 0"]
        required = [self.pick(*usual, self.condition(kind, inputs, 1)) for _ in range(self.pick(0, 1, 2, 3))]
        guard = self.pick("", "", f"if x != {worst}", "if " + self.condition(kind, [*inputs, "x", "x"], 1))
        trigger = self.pick("", "", f"when {self.condition(kind, ['x', 'x', 'a'], 1)} emit t")
        return (
            f"algorithm {name} {{ param s: vertex  param a: {kind}  param b: {self.pick(*TYPES)}  "
            f"{''.join(f'require {line}  ' for line in required)}state {fields} = {start}  merge {merge}  "
            f"seed s = {seed}  propagate {offer} {guard}  {trigger} }}\n"
        )


def accepted_programs(seed):
    writer = Writer(seed)
    accepted = {}
    for first in range(0, CANDIDATES, PER_CALL):
        programs = {f"a{i}": writer.algorithm(f"a{i}") for i in range(first, first + PER_CALL)}
        done = remoc("--check", "-", stdin="".join(programs.values()))
        refused = {int(line) for line in re.findall(r"^<stdin>:(\d+):", done.stderr, re.M)}
        assert done.returncode == (1 if refused else 0) and "errors are shown" not in done.stderr, done.stderr
        assert not re.search("Sanitizer|runtime error", done.stderr), done.stderr
        accepted |= {name: text for line, (name, text) in enumerate(programs.items(), 1) if line not in refused}
    return accepted


def reachable_rows(algorithm, weights, chance):
    """Rows that vertex 2 can hold, if other vertices are named 1 and 3 and the seeded one may be any of them."""
    seeded, own, other = algorithm.start([1, 2, 3])
    rows = {seeded, own, other}
    for _ in range(4 if weights else 0):
        senders = chance.choices(sorted(rows), k=10)
        rows |= set(algorithm.propagate(senders, chance.choices([1, 2, 3], k=10), chance.choices(weights, k=10)))
        rows = {row for row in rows if row <= max(own, other)}
    return sorted(row for row in rows if row <= own), own


def check_edge(algorithm, rows, start, weight):
    offers = algorithm.propagate(rows, [2] * len(rows), [weight] * len(rows))
    for row, offer in zip(rows, offers):
        withheld = offer == (ONES,) * len(offer)
        assert withheld or not any(map(math.isnan, algorithm.decoded(offer))), f"NaN from {row}"
        assert algorithm.flags & MAY_IMPROVE or offer >= row, f"{algorithm.decoded(row)} improves"
    firsts = [offer[0] for offer in offers]
    assert firsts == sorted(firsts), "not monotone"
    if any(offer == row != start for row, offer in zip(rows, offers)):
        alike = [(offer[0], offer[1:2]) for row, offer in zip(rows, offers) if row[0] == rows[0][0]]
        assert alike == sorted(alike), "neither strictly worse nor monotone"


def check_cycle_settles(algorithm, row, weights):
    """Each lap can bring in one more of the values that the edges fix, but there are only so many."""
    for _ in range(4 * len(weights) + 4):
        best = min(algorithm.propagate([row] * len(weights), [2] * len(weights), weights))
        if best >= row:
            return
        row = best
    raise AssertionError("still improving")


def check(algorithm, chance):
    """Returns how many edges it tried."""
    values = {param.name.decode(): chance.choice(VALUES[param.type]) for param in algorithm.params}
    if not algorithm.bind(**values).allows_params():
        return 0
    weights = [weight for weight in WEIGHTS if algorithm.allows_weight(weight)]
    weights = chance.sample(weights, min(5, len(weights)))
    rows, start = reachable_rows(algorithm, weights, chance)
    try:
        for trigger in algorithm.triggers:
            holds = algorithm.holds(trigger, rows, [2] * len(rows))
            assert holds == sorted(holds, reverse=True), "the trigger ends"
        for weight in weights:
            check_edge(algorithm, rows, start, weight)
        for row in rows[:3] if weights and algorithm.flags & MAY_IMPROVE else []:
            check_cycle_settles(algorithm, row, weights)
    except AssertionError as error:
        raise AssertionError(f"{error} with {values} and weights {weights}") from None
    return len(weights)


@pytest.mark.parametrize("seed", map(int, os.environ.get("REMO_SOUNDNESS_SEEDS", "1").split(",")))
def test_accepted_rules_keep_their_promises(tmp_path, seed):
    programs = accepted_programs(seed)
    algorithms = build(tmp_path, text="".join(programs.values()), env={"CC": f"{os.environ.get('CC', 'cc')} {TRAPS}"})
    chance, edges = random.Random(seed), 0
    for name, algorithm in algorithms.items():
        try:
            edges += sum(check(algorithm, chance) for _ in range(20))
        except AssertionError as error:
            pytest.fail(f"{error}\n{programs[name]}", pytrace=False)
    assert edges > 3000
    assert sum(len(a.fields) > 1 for a in algorithms.values()) >= 5
    assert sum(bool(a.flags & MAY_IMPROVE) for a in algorithms.values()) >= 5
