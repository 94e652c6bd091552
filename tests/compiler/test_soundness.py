"""Random rules that remoc accepts must behave as it claims, when their generated C is run on awkward values.

REMO_SOUNDNESS_SEEDS=1,2,3 chooses other rules."""

import math
import os
import random
import re
import sys

import pytest
from generated import BOOL, F64, I64, INF, MAX, ONES, U32, U64, VERTEX, build, encode, remoc
from generated import LINEAR, MAY_IMPROVE, NORMALIZED, READS_TIME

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
EDGE_VALUES = ["edge.weight", "edge.fee", 'edge."Fee Paid"']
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
        main, other = self.random.sample(EDGE_VALUES, 2)
        lasting = [main, main, self.pick(main, other), "a", "a", "b"]
        inputs = lasting + self.pick([], [], ["edge.time"])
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
        usual = [f"{main} >= 0", f"{main} >= 0 and {main} <= 1", f"{main} >= 1", f"{other} >= 0", "a >= 0", "b >= 0"]
        required = [self.pick(*usual, self.condition(kind, lasting, 1)) for _ in range(self.pick(0, 1, 2, 3))]
        guard = self.pick("", "", f"if x != {worst}", "if " + self.condition(kind, [*inputs, "x", "x"], 1))
        trigger = self.pick("", "", f"when {self.condition(kind, ['x', 'x', 'a'], 1)} emit t")
        return (
            f"algorithm {name} {{ param s: vertex  param a: {kind}  param b: {self.pick(*TYPES)}  "
            f"{''.join(f'require {line}  ' for line in required)}state {fields} = {start}  merge {merge}  "
            f"seed s = {seed}  propagate {offer} {guard}  {trigger} }}\n"
        )

    def journey(self, name):
        """A rule whose guard sets the state against the contact's time, so that the proof must draw on the guard."""
        kind, merge = self.pick("f64", "f64", "f64", "i64", "u32"), self.pick("min", "max")
        later, earlier = ("+", "-") if merge == "min" else ("-", "+")
        forwards, backwards = (["<=", "<"], [">=", ">"]) if merge == "min" else ([">=", ">"], ["<=", "<"])

        def shifted(core):
            step = f"{kind}({self.pick('a', 'b', 'edge.fee', '1')})"
            near = [core] * 4 + [f"{core} {later} {step}"] * 3 + [f"{core} {earlier} {step}"]
            return self.pick(*near, self.around(kind, core, ["a", "edge.fee", "edge.time", "x"]))

        def in_time():
            state, contact = shifted("x"), self.pick(time, shifted(time))
            flipped = f"{contact} {self.pick(*backwards * 4, *forwards)} {state}"
            return self.pick(f"{state} {self.pick(*forwards * 4, '==', '!=')} {contact}", flipped)

        time = f"{kind}(edge.time)"
        worst = "inf" if merge == "min" else "0" if kind == "u32" else "-inf"
        fields, start, seed, offer = f"x: {kind}", worst, "b", shifted(time)
        if self.random.random() < 0.4:
            fields, start, seed = f"({fields}, y: i64)", f"({start}, 0)", f"({seed}, 1)"
            offer = f"({offer}, {self.pick(f'y {later} 1', f'y {earlier} 1', 'y', '0', '-y', 'i64(edge.fee)')})"
        guard = self.pick(*["{}"] * 4, "{} and {}", "{} or {}", "{} and edge.fee < a").format(in_time(), in_time())
        usual = [self.pick("a >= 0", "a >= 1"), "b >= 0", "edge.fee >= 0"]
        required = "".join(f"require {line}  " for line in usual if self.random.random() < 0.6)
        return (
            f"algorithm {name} {{ param s: vertex  param a: {kind}  param b: {kind}  {required}"
            f"state {fields} = {start}  merge {merge}  seed s = {seed}  propagate {offer} if {guard} }}\n"
        )

    def guarded(self, name):
        """A guard in which tests of the edge alone are joined in any way with tests of more than the edge."""
        kind, merge = self.pick("f64", *TYPES), self.pick("min", "max")
        better = "<" if merge == "min" else ">"
        rest = [f"x {better} {kind}({self.pick(*EDGE_VALUES, 'a')})", "edge.time > 0", "self != s"]

        def guard(depth):
            if depth and self.random.random() < 0.8:
                others = ["min({}, {})", "({} or {})", "(not ({} and {}))", "({} == {})"]
                return self.pick(*["({} and {})"] * 4, *others).format(guard(depth - 1), guard(depth - 1))
            return f"({self.pick(self.pick(*rest), self.condition(kind, [*EDGE_VALUES, 'a'], 1))})"

        return (
            f"algorithm {name} {{ param s: vertex  param a: {kind}  state x: {kind} = a  merge {merge}  "
            f"propagate x if {guard(3)} }}\n"
        )

    def ranking(self, name):
        main, other = self.random.sample(EDGE_VALUES, 2)
        kind, merge = self.pick("f64", *TYPES), self.pick("min", "max")
        inputs = [main, self.pick(main, main, other), "a"]
        required = self.pick(f"{main} >= 0", f"{main} >= 0 and {main} <= 1 and a >= 0", "true")
        guard = self.pick("", "", "if " + self.condition(kind, [*inputs, "x", "x"], 1))
        trigger = self.pick("", f"when {self.condition(kind, ['count(x)', 'best(x)', 'kth(x)'], 1)} emit t")
        return (
            f"algorithm {name} {{ param k: u32  param a: {kind}  require {required}  "
            f"state x: {kind} = {self.pick('a', self.constant(kind))}  merge {merge} top k  "
            f"propagate {self.around(kind, 'x', inputs + self.pick([], [], ['x']))} {guard}  {trigger} }}\n"
        )

    def share(self, depth):
        if depth and self.random.random() < 0.3:
            offer = f"({self.share(depth - 1)} {self.pick('+', '-')} {self.share(depth - 1)})"
        else:
            offer = self.pick("x", "x / degree", "x / degree", "x * edge.weight / strength", "x / (degree + a)")
            offer = self.pick(offer, offer, offer.replace("weight", "fee"))
        for _ in range(self.pick(1, 1, 2)):
            other = self.pick("a", "a", "0.5", "0.5", "2", "-0.5", "(1 - a)", "edge.weight", "degree", "strength", "x")
            other = other if self.random.random() < 0.85 else "edge.fee"
            offer = self.pick(*["{} * {}"] * 6, "{} / {}", "{} / {}", "({} + {})", "min({}, {})").format(offer, other)
        return offer

    def linear_sum(self, name):
        usual = ["edge.weight >= 0", "a >= 0 and a < 1", self.pick("a >= 0", "a < 1", "edge.weight <= 1", "a >= 2")]
        usual.append(self.pick("edge.fee >= 0", "edge.fee >= 0 and edge.fee <= 1"))
        required = "".join(f"require {line}  " for line in usual if self.random.random() < 0.7)
        guard = self.pick("", "", "if edge.weight >= 0", "if degree > 2", "if edge.weight < a")
        return (
            f"algorithm {name} {{ param a: f64  {required}state x: f64 = {self.pick('1', 'a', '1 - a')}  merge sum  "
            f"propagate {self.share(1)} {guard}  {self.pick('', '', 'normalize')} }}\n"
        )


def accepted_programs(seed, write, candidates=CANDIDATES):
    """Leaves out those of which something is only assumed."""
    writer = Writer(seed)
    accepted = {}
    for first in range(0, candidates, PER_CALL):
        programs = {f"a{i}": write(writer, f"a{i}") for i in range(first, first + PER_CALL)}
        done = remoc("--check", "-", stdin="".join(programs.values()))
        refused = {int(line) for line in re.findall(r"^<stdin>:(\d+):", done.stderr, re.M)}
        assert done.returncode == (": error: " in done.stderr) and "errors are shown" not in done.stderr, done.stderr
        assert not re.search("Sanitizer|runtime error", done.stderr), done.stderr
        accepted |= {name: text for line, (name, text) in enumerate(programs.items(), 1) if line not in refused}
    return accepted


def allowed_edges(algorithm, chance, most, values=WEIGHTS):
    """Each number of an edge is drawn by itself."""
    drawn = [{name: chance.choice(values) for name in ["weight", "time", *algorithm.properties]} for _ in range(30)]
    return [edge for edge in drawn if algorithm.allows_edge(edge)][:most]


def reachable_rows(algorithm, edges, chance):
    """Rows that vertex 2 can hold, if other vertices are named 1 and 3 and the seeded one may be any of them."""
    seeded, own, other = algorithm.start([1, 2, 3])
    rows = {seeded, own, other}
    for _ in range(4 if edges else 0):
        senders = chance.choices(sorted(rows), k=10)
        rows |= set(algorithm.across(senders, chance.choices([1, 2, 3], k=10), chance.choices(edges, k=10)))
        rows = {row for row in rows if row <= max(own, other)}
    return sorted(row for row in rows if row <= own), own


def check_edge(algorithm, rows, start, edge):
    offers = algorithm.across(rows, [2] * len(rows), [edge] * len(rows))
    for row, offer in zip(rows, offers):
        withheld = offer == (ONES,) * len(offer)
        assert withheld or not any(map(math.isnan, algorithm.decoded(offer))), f"NaN from {row}"
        assert algorithm.flags & MAY_IMPROVE or offer >= row, f"{algorithm.decoded(row)} improves"
    firsts = [offer[0] for offer in offers]
    assert firsts == sorted(firsts), "not monotone"
    if any(offer == row != start for row, offer in zip(rows, offers)):
        alike = [(offer[0], offer[1:2]) for row, offer in zip(rows, offers) if row[0] == rows[0][0]]
        assert alike == sorted(alike), "neither strictly worse nor monotone"


def check_cycle_settles(algorithm, row, edges):
    """Each lap can bring in one more of the values that the edges fix, but there are only so many."""
    for _ in range(4 * len(edges) + 4):
        best = min(algorithm.across([row] * len(edges), [2] * len(edges), edges))
        if best >= row:
            return
        row = best
    raise AssertionError("still improving")


def check(algorithm, chance):
    """Returns how many edges it tried."""
    values = {param.name.decode(): chance.choice(VALUES[param.type]) for param in algorithm.params}
    if not algorithm.bind(**values).allows_params():
        return 0
    edges = allowed_edges(algorithm, chance, 5)
    rows, start = reachable_rows(algorithm, edges, chance)
    try:
        for trigger in algorithm.triggers:
            holds = algorithm.holds(trigger, rows, [2] * len(rows))
            assert holds == sorted(holds, reverse=True), "the trigger ends"
        for edge in edges:
            check_edge(algorithm, rows, start, edge)
        for row in rows[:3] if edges and algorithm.flags & MAY_IMPROVE else []:
            check_cycle_settles(algorithm, row, edges)
    except AssertionError as error:
        raise AssertionError(f"{error} with {values} and edges {edges}") from None
    return len(edges)


def check_ranking(algorithm, chance):
    """Values worse than the start travel too, so they are walked without being merged."""
    a = chance.choice(VALUES[algorithm.params[1].type])
    if not algorithm.bind(k=2, a=a).allows_params():
        return 0
    edges = allowed_edges(algorithm, chance, 4)

    def row(values):
        return (*(word for origin, value in enumerate(values, 10) for word in (value, origin)), *[ONES] * 6)[:6]

    def offers(values, edge):
        return [offer[0] for offer in algorithm.across([row([v]) for v in values], None, [edge] * len(values))]

    values = sorted({algorithm.start([1])[0][0]} - {ONES})
    if not values:
        return 0
    for edge in edges:
        values = sorted({*values, *offers(values, edge)} - {ONES})
    for edge in edges:
        made = offers(values, edge)
        assert made == sorted(made), f"not monotone with a = {a} and edge {edge}"
        assert all(offer >= value for offer, value in zip(made, values)), f"improves with a = {a} and edge {edge}"
    arrivals = chance.choices(values, k=6)
    rows = [row(sorted(arrivals[:count])) for count in range(7)]
    for trigger in algorithm.triggers:
        holds = algorithm.holds(trigger, rows, [1] * len(rows))
        assert holds == sorted(holds), f"the trigger ends with a = {a}"
    return len(edges)


def check_linear_sum(algorithm, chance):
    """Doubling is exact in floating point, so it must double a linear offer exactly."""
    a = chance.choice([0, 0.1, 0.5, 0.99, 1, 2, 7, -0.5, -3])
    if not algorithm.flags & LINEAR or not algorithm.bind(a=a).allows_params():
        return 0
    edges = allowed_edges(algorithm, chance, chance.choice([1, 2, 9]), [0, 0.25, 0.5, 1, 3, 100, -1, -0.5])
    if not edges:
        return 0
    count, strength = len(edges), sum(edge["weight"] for edge in edges)

    def offers(state):
        rows, degrees, strengths = [(encode(F64, state),)] * count, [count] * count, [strength] * count
        return [algorithm.decoded(row)[0] for row in algorithm.across(rows, None, edges, degrees, strengths)]

    factors, inputs = offers(1), f"with a = {a} and edges {edges}"
    assert offers(0) == [0] * count and offers(-2) == [-2 * factor for factor in factors], f"not linear {inputs}"
    assert sum(map(abs, factors)) < 1, f"may diverge {inputs}"
    if algorithm.flags & NORMALIZED:
        assert min(*factors, *algorithm.decoded(algorithm.start([1])[0])) >= 0, f"negative {inputs}"
    return count


def check_admission(algorithm, chance):
    """Any row at all, reachable or not, must offer nothing across an edge that is not admitted."""
    values = {param.name.decode(): chance.choice(VALUES[param.type]) for param in algorithm.params}
    if not algorithm.description.admits:
        return 0
    algorithm.bind(**values)
    edges = [{name: chance.choice(WEIGHTS) for name in ["weight", "time", *algorithm.properties]} for _ in range(8)]
    refused = [edge for edge, admitted in zip(edges, algorithm.admits(edges)) if not admitted]
    (field,) = algorithm.fields
    flip = ONES if algorithm.description.merge == MAX else 0
    rows = [(encode(field.type, value) ^ flip,) for value in VALUES[field.type]]
    for edge in refused:
        offers = algorithm.across(rows, chance.choices([1, 2], k=len(rows)), [edge] * len(rows))
        assert set(offers) == {(ONES,)}, f"an offer crosses {edge}, which is not admitted, with {values}"
    return len(refused)


def check_all(folder, seed, programs, check_one):
    """Returns the algorithms, and how many edges it tried."""
    algorithms = build(folder, text="".join(programs.values()), env={"CC": f"{os.environ.get('CC', 'cc')} {TRAPS}"})
    chance, edges = random.Random(seed), 0
    for name, algorithm in algorithms.items():
        try:
            edges += sum(check_one(algorithm, chance) for _ in range(20))
        except AssertionError as error:
            pytest.fail(f"{error}\n{programs[name]}", pytrace=False)
    return algorithms, edges


each_seed = pytest.mark.parametrize("seed", [int(s) for s in os.environ.get("REMO_SOUNDNESS_SEEDS", "1").split(",")])


@each_seed
def test_accepted_rankings_keep_their_promises(tmp_path, seed):
    algorithms, edges = check_all(tmp_path, seed, accepted_programs(seed, Writer.ranking, 200), check_ranking)
    assert edges > 1000
    assert sum(bool(a.triggers) for a in algorithms.values()) >= 5


@each_seed
def test_sums_proved_to_converge_keep_their_promises(tmp_path, seed):
    algorithms, edges = check_all(tmp_path, seed, accepted_programs(seed, Writer.linear_sum), check_linear_sum)
    assert edges > 500
    assert sum(bool(a.flags & NORMALIZED) for a in algorithms.values()) >= 3


@each_seed
def test_accepted_rules_keep_their_promises(tmp_path, seed):
    algorithms, edges = check_all(tmp_path, seed, accepted_programs(seed, Writer.algorithm), check)
    assert edges > 3000
    assert sum(len(a.fields) > 1 for a in algorithms.values()) >= 5
    assert sum(bool(a.flags & MAY_IMPROVE) for a in algorithms.values()) >= 5
    assert sum(bool(a.properties) for a in algorithms.values()) >= 20


@each_seed
def test_accepted_rules_over_contacts_keep_their_promises(tmp_path, seed):
    algorithms, edges = check_all(tmp_path, seed, accepted_programs(seed, Writer.journey, 300), check)
    never_improving = [a for a in algorithms.values() if a.flags & (READS_TIME | MAY_IMPROVE) == READS_TIME]
    assert edges > 3000
    assert len(never_improving) >= 40
    assert sum(len(a.fields) > 1 for a in never_improving) >= 10


@each_seed
def test_no_offer_crosses_an_edge_that_is_not_admitted(tmp_path, seed):
    algorithms, edges = check_all(tmp_path, seed, accepted_programs(seed, Writer.guarded, 200), check_admission)
    assert edges > 3000
    assert sum(not a.description.admits for a in algorithms.values()) >= 10
