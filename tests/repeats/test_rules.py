"""What each rule makes of a pair's records, in jobs that end."""

import json

import pytest
from programs import answer, remo_run, table
from repeats.streams import COLUMNS, JOB, RULES, expected, graph_of, numbers, stream, text

LARGE = """algorithm large {
    param source: vertex  state hops: u32 = inf  merge min  seed source = 0
    propagate hops + 1 if edge.weight >= 1000
}"""
TRAIL = """algorithm trail {
    repeats each
    param source: vertex  state time: f64 = inf  merge min  seed source = 0
    propagate edge.time if time <= edge.time and edge.amount >= 1000
}"""
FEES = "algorithm fees { state (weight: f64, fee: f64) = (0, 0)  merge sum  propagate (edge.weight, edge.fee) }"
on_ranks = pytest.mark.parametrize("ranks", [1, 3])


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    return {"XDG_CACHE_HOME": str(tmp_path_factory.mktemp("cache"))}


@pytest.fixture
def run(tmp_path, cache):
    """Runs a standard algorithm or a program's text with --verify, and gives each vertex's fields."""

    def fields(algorithm, events, *options, ranks=1):
        if "{" in algorithm:
            (tmp_path / "program.remo").write_text(algorithm)
            algorithm = "program.remo"
        (tmp_path / "events").write_text(events)
        rows = answer(algorithm, "events", "--verify", *options, ranks=ranks, cwd=tmp_path, env=cache)
        return {vertex: " ".join(row.values()) for vertex, row in rows.items()}

    return fields


@on_ranks
def test_a_small_payment_does_not_erase_a_large_one(run, ranks):
    payments, options = "F A 5000\nF A 5\n", ("--directed", "-p", "source=F")
    assert run(LARGE, payments, *options, "--repeats", "each", ranks=ranks)["A"] == "1"
    assert run("sssp", payments, *options, "--repeats", "sum", ranks=ranks)["A"] == "5005"
    assert run(LARGE, payments, *options, ranks=ranks)["A"] == "inf"


@on_ranks
def test_a_trail_pairs_no_time_with_the_amount_of_another_payment(run, ranks):
    payments = "src,dst,amount,time\nF,A,1,8\nF,A,5000,12\nA,B,4000,9\n"
    assert run(TRAIL, payments, "--directed", "-p", "source=F", ranks=ranks) == {"F": "0", "A": "12", "B": "inf"}


@pytest.mark.parametrize(("rule", "both", "later"), [("sum", 9, 2), ("max", 7, 2), ("min", 2, 2), ("count", 2, 1)])
def test_each_record_leaves_the_window_by_itself(run, rule, both, later):
    options = "--directed", "-p", "source=a", "--repeats", rule, "--window", 10, "--columns", "src,dst,weight,time"
    assert [run("sssp", "a b 7 0\na b 2 8\n", *options, "--at", at)["b"] for at in (9, 12)] == [str(both), str(later)]


@on_ranks
def test_a_pair_stays_joined_while_one_key_is_left(run, ranks):
    reasons, options = "op,src,dst,kind\nadd,a,b,phone\nadd,a,b,email\ndelete,a,b,phone\n", ("--columns", "key=kind")
    assert run("degree", reasons, *options, ranks=ranks) == {"a": "1 1", "b": "1 1"}
    assert run("degree", reasons + "delete,b,a,email\n", *options, ranks=ranks) == {"a": "0 0", "b": "0 0"}
    assert run("degree", reasons + "add,a,b,fax\ndelete,a,b,\n", *options, ranks=ranks) == {"a": "0 0", "b": "0 0"}


def test_parallel_roads(run):
    roads = "from,to,length\ndepot,mill,2\ndepot,mill,9\n"
    assert run("sssp", roads, "-p", "source=depot", "--repeats", "min")["mill"] == "2"
    assert run("sssp", roads, "-p", "source=depot")["mill"] == "9"


@on_ranks
@pytest.mark.parametrize("lengths", [(5, 9), (9, 5, 7)])
def test_parallel_dimacs_arcs_mean_the_least(run, ranks, lengths):
    arcs = f"p sp 2 {len(lengths)}\n" + "".join(f"a 1 2 {length}\n" for length in lengths)
    assert run("sssp", arcs, "-p", "source=1", ranks=ranks)["2"] == "5"
    assert run("sssp", arcs, "-p", "source=1", "--repeats", "max", ranks=ranks)["2"] == "9"


@pytest.mark.parametrize(
    ("rule", "figures"),
    [("last", "4 3"), ("each", "7 8"), ("sum", "7 8"), ("min", "1 3"), ("max", "4 5"), ("count", "3 3")],
)
def test_a_property_is_combined_over_the_records_that_give_it(run, rule, figures):
    assert run(FEES, "a b 1 fee=5\na b 2 fee=3\na b 4\n", "--directed", "--repeats", rule)["b"] == figures


@pytest.mark.parametrize(
    ("weights", "total"), [("0.1 0.2 0.3", 0.6), ("1e300 0.5 -1e300", 0.5), ("1e308 1e308", 1.7976931348623157e308)]
)
def test_a_sum_is_rounded_once(run, weights, total):
    events = "".join(f"a b {weight}\n" for weight in weights.split())
    assert float(run("widest", events, "-p", "source=a", "--repeats", "sum")["b"]) == total


def test_degree_counts_records_and_tasks_count_neighbours(run):
    rows = run("degree,triangles", "a b\nb a\nb c\nc a\nc c\nc c\n", "--repeats", "each")
    assert rows == {"a": "3 3 1 1", "b": "3 3 1 1", "c": "4 4 1 1"}


@pytest.mark.parametrize("rule", RULES)
def test_steps_of_a_window_and_the_count_of_edges(tmp_path, rule):
    events = stream(RULES.index(rule))
    (tmp_path / "events").write_text(text(events))
    options = "--window", 200, "--step", 100, "--snapshot-dir", "steps", "--stats", "stats.json", "--verify"
    done = remo_run(*JOB, "events", *COLUMNS, "--repeats", rule, *options, ranks=3, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert numbers(table(done.stdout)) == expected(events, rule, window=200)
    assert json.loads((tmp_path / "stats.json").read_text())["edges"] == len(graph_of(events, rule, window=200)[1])
    for at in range(100, 700, 100):
        rows = table((tmp_path / "steps" / f"{at}.tsv").read_text())
        assert numbers(rows) == expected(events, rule, window=200, at=at)
