"""Runs remoc, and calls what it builds the way the runtime does: a mirror of remo/algorithm.h and remo/word.h."""

import ctypes as c
import math
import struct

from programs import call

READS_WEIGHT, READS_SELF, MAY_IMPROVE, KEEPS_BEST = 1, 2, 4, 8
LINEAR, READS_DEGREE, READS_STRENGTH, NORMALIZED = 16, 32, 64, 128
READS_TIME, IGNORES_WEIGHT = 256, 512
U32, U64, I64, F64, BOOL, VERTEX, SET = range(7)
MIN, MAX, UNION, SUM = range(4)
AGGREGATES = ["count", "sum", "min", "max", "groups", "sizes"]
ONES = NO_VERTEX = 2**64 - 1
SIGN = 2**63
INF = {U32: 2**32 - 1, U64: ONES, I64: SIGN - 1, F64: math.inf}

Words = c.POINTER(c.c_uint64)


def struct_of(kind=c.Structure, /, **members):
    return type("Struct", (kind,), {"_fields_": list(members.items())})


VertexSet = struct_of(members=Words, count=c.c_size_t)
Value = struct_of(
    c.Union,
    u32=c.c_uint32,
    u64=c.c_uint64,
    i64=c.c_int64,
    f64=c.c_double,
    boolean=c.c_bool,
    vertex=c.c_uint64,
    set=VertexSet,
)
Batch = struct_of(
    count=c.c_size_t,
    words=c.c_size_t,
    params=c.POINTER(Value),
    states=c.POINTER(Words),
    selves=Words,
    weights=c.POINTER(c.c_double),
    degrees=c.POINTER(c.c_double),
    strengths=c.POINTER(c.c_double),
    times=c.POINTER(c.c_double),
    properties=c.POINTER(c.POINTER(c.c_double)),
)
RowCallback = c.CFUNCTYPE(None, c.POINTER(Batch), Words)
Param = struct_of(name=c.c_char_p, type=c.c_int, default_text=c.c_char_p)
Field = struct_of(name=c.c_char_p, type=c.c_int)
Requirement = struct_of(text=c.c_char_p, reads_weight=c.c_bool, first_breach=c.CFUNCTYPE(c.c_size_t, c.POINTER(Batch)))
Trigger = struct_of(name=c.c_char_p, field=c.c_uint32, test=c.CFUNCTYPE(None, c.POINTER(Batch), c.POINTER(c.c_bool)))
Aggregate = struct_of(
    name=c.c_char_p,
    kind=c.c_int,
    type=c.c_int,
    measure=c.CFUNCTYPE(None, c.POINTER(Batch), Words, c.POINTER(c.c_bool)),
)
Description = struct_of(
    size=c.c_uint32,
    flags=c.c_uint32,
    name=c.c_char_p,
    summary=c.c_char_p,
    merge=c.c_int,
    along=c.c_int,
    universe=c.c_uint32,
    field_count=c.c_uint32,
    param_count=c.c_uint32,
    requirement_count=c.c_uint32,
    trigger_count=c.c_uint32,
    fields=c.POINTER(Field),
    params=c.POINTER(Param),
    requirements=c.POINTER(Requirement),
    triggers=c.POINTER(Trigger),
    start=RowCallback,
    propagate=RowCallback,
    length=c.c_uint32,
    aggregate_count=c.c_uint32,
    aggregates=c.POINTER(Aggregate),
    second_along=c.c_int,
    second_propagate=RowCallback,
    tolerance=c.CFUNCTYPE(c.c_double, c.POINTER(Batch)),
    rounds=c.CFUNCTYPE(c.c_uint32, c.POINTER(Batch)),
    tasks=c.c_void_p,
    property_count=c.c_uint32,
    properties=c.POINTER(c.c_char_p),
    repeats=c.c_int,
    admits=c.CFUNCTYPE(None, c.POINTER(Batch), c.POINTER(c.c_bool)),
)
Module = struct_of(abi=c.c_uint32, count=c.c_uint32, algorithms=c.POINTER(c.POINTER(Description)))


def remoc(*arguments, **options):
    return call("remoc", *arguments, **options)


def build(folder, *files, text="", env=None):
    """The algorithms of some files, or of a text, by name."""
    library = folder / "module.so"
    done = remoc("--shared", "-o", library, "--", *(files or ["-"]), stdin=text, env=env)
    assert (done.returncode, done.stderr) == (0, "")
    module = Module.in_dll(c.CDLL(str(library)), "remo_module_entry")
    assert module.abi == 1
    algorithms = [Algorithm(pointer.contents) for pointer in module.algorithms[: module.count]]
    return {algorithm.name: algorithm for algorithm in algorithms}


def array(kind, items):
    return (kind * len(items))(*items)


def decode(kind, word):
    if kind == F64:
        return struct.unpack("d", struct.pack("Q", word ^ (SIGN if word >= SIGN else ONES)))[0]
    return word - SIGN if kind == I64 else word


def encode(kind, value):
    if kind == F64:
        bits = struct.unpack("Q", struct.pack("d", value + 0.0))[0]
        return bits ^ (ONES if bits >= SIGN else SIGN)
    return value + SIGN if kind == I64 else value


class Algorithm:
    """A row is a tuple of words, so under min and max the lower row is the better one."""

    def __init__(self, description):
        assert description.size == c.sizeof(Description)
        self.description = description
        self.name = description.name.decode()
        self.flags = description.flags
        self.fields = description.fields[: description.field_count]
        self.params = description.params[: description.param_count]
        self.requirements = description.requirements[: description.requirement_count]
        self.triggers = description.triggers[: description.trigger_count]
        self.aggregates = description.aggregates[: description.aggregate_count]
        self.properties = [name.decode() for name in description.properties[: description.property_count]]
        self.words = len(self.fields)
        self.values = None

    def bind(self, **given):
        self.values = (Value * len(self.params))()
        for index, (param, slot) in enumerate(zip(self.params, self.values)):
            value = given[param.name.decode()]
            if param.type == SET:
                value = VertexSet(array(c.c_uint64, sorted(value)), len(value))
                if self.description.merge == UNION and index == self.description.universe:
                    self.words = (value.count + 63) // 64
            if self.flags & KEEPS_BEST and index == self.description.length:
                self.words = 2 * (value + 1)
            setattr(slot, Value._fields_[param.type][0], value)
        return self

    def batch(
        self, count, rows=None, selves=None, weights=None, degrees=None, strengths=None, times=None, properties=None
    ):
        """`properties` maps each name to a value for each entry."""
        columns = properties and [array(c.c_double, properties[name]) for name in self.properties]
        return Batch(
            count,
            self.words,
            self.values,
            rows and array(Words, [array(c.c_uint64, row) for row in rows]),
            selves and array(c.c_uint64, selves),
            weights and array(c.c_double, weights),
            degrees and array(c.c_double, degrees),
            strengths and array(c.c_double, strengths),
            times and array(c.c_double, times),
            array(c.POINTER(c.c_double), columns) if columns else None,
        )

    def rows(self, callback, batch):
        words = array(c.c_uint64, [0xDEAD] * (batch.count * self.words))
        callback(batch, words)
        return [tuple(words[i * self.words : (i + 1) * self.words]) for i in range(batch.count)]

    def start(self, selves):
        return self.rows(self.description.start, self.batch(len(selves), selves=selves))

    def propagate(self, rows, selves, weights, degrees=None, strengths=None, second=False, times=None, properties=None):
        """Leaves out the arrays that the flags do not ask for."""
        selves = selves if self.flags & READS_SELF else None
        weights = weights if self.flags & (READS_WEIGHT | IGNORES_WEIGHT) == READS_WEIGHT else None
        degrees = degrees if self.flags & READS_DEGREE else None
        strengths = strengths if self.flags & READS_STRENGTH else None
        times = times if self.flags & READS_TIME else None
        properties = properties if self.flags & READS_WEIGHT else None
        callback = self.description.second_propagate if second else self.description.propagate
        return self.rows(callback, self.batch(len(rows), rows, selves, weights, degrees, strengths, times, properties))

    def across(self, rows, selves, edges, degrees=None, strengths=None):
        """`propagate` over edges that are each a dict of the weight, the time and the properties."""
        columns = {name: [edge[name] for edge in edges] for name in edges[0]}
        weights, times = columns.get("weight"), columns.get("time")
        return self.propagate(rows, selves, weights, degrees, strengths, times=times, properties=columns)

    def measure(self, aggregate, rows, selves):
        """The values of the vertices that are counted."""
        values, counted = (c.c_uint64 * len(rows))(), (c.c_bool * len(rows))()
        aggregate.measure(self.batch(len(rows), rows, selves), values, counted)
        return [decode(aggregate.type, value) for value, counts in zip(values, counted) if counts]

    def holds(self, trigger, rows, selves):
        results = (c.c_bool * len(rows))()
        trigger.test(self.batch(len(rows), rows, selves), results)
        return list(results)

    def allows_params(self):
        return all(r.first_breach(self.batch(1)) == 1 for r in self.requirements if not r.reads_weight)

    def allows_edge(self, edge):
        batch = self.batch(1, weights=[edge["weight"]], properties={name: [edge[name]] for name in self.properties})
        return all(r.first_breach(batch) == 1 for r in self.requirements if r.reads_weight)

    def admits(self, edges):
        columns = {name: [edge[name] for edge in edges] for name in edges[0]}
        results = (c.c_bool * len(edges))()
        self.description.admits(self.batch(len(edges), weights=columns.get("weight"), properties=columns), results)
        return list(results)

    def decoded(self, row):
        flip = ONES if self.description.merge == MAX else 0
        return tuple(decode(field.type, word ^ flip) for field, word in zip(self.fields, row))
