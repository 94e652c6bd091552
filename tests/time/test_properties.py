"""Rules that read an edge's properties or contacts."""

import json
from pathlib import Path

import pytest
from timeline import COLUMNS, arrivals, check, check_steps, graph_at, stream, text, write

from live import live_job
from programs import answer, call, remo_run

HERE = Path(__file__).parent
SOURCE = ["-p", "source=0"]
PROPERTIES = ("fee", "closed")


def compiled(folders, name):
    path = folders.mktemp("programs") / f"{name}.so"
    done = call("remoc", "--shared", HERE / f"{name}.remo", "-o", path)
    assert done.returncode == 0, done.stderr
    return path


@pytest.fixture(scope="module")
def tolls(tmp_path_factory):
    return compiled(tmp_path_factory, "tolls")


@pytest.fixture(scope="module")
def paying(tmp_path_factory):
    return compiled(tmp_path_factory, "paying")


def column(rows, name):
    return {vertex: float(row[name]) for vertex, row in rows.items()}


@pytest.mark.parametrize("ranks", [1, 2])
def test_arrival_uses_every_contact(ranks):
    rows = answer("arrival", "-", "--directed", "-p", "source=a", "-p", "start=0", "--verify",
                  stdin="a b 5\nb c 3\nb c 9\nc d 7\n", ranks=ranks)
    assert column(rows, "arrival.time") == {"a": 0, "b": 5, "c": 9, "d": float("inf")}


@pytest.mark.parametrize("ranks, directed", [(1, False), (3, True)])
def test_arrival_from_a_start(ranks, directed):
    events = stream(seed=ranks, count=600)
    rows = answer("arrival", "-", *COLUMNS, *SOURCE, "-p", "start=40", "--verify", "--settle-every", 20,
                  *["--directed"] * directed, stdin=text(events), ranks=ranks)
    assert column(rows, "arrival.time") == arrivals(graph_at(events, directed=directed), start=40)


@pytest.mark.parametrize("time, warns", [(2**53, False), (2**53 + 1, True)])
def test_times_that_an_f64_rounds_draw_a_warning(time, warns):
    done = remo_run("arrival", "-", "-p", "source=a", stdin=f"a b {time}\n")
    assert done.returncode == 0 and ("rounds those beyond 2^53" in done.stderr) == warns


def test_arrival_refuses_a_stream_without_times():
    done = remo_run("arrival", "-", "-p", "source=a", stdin="a b\n")
    assert done.returncode == 1 and "has no times" in done.stderr


@pytest.mark.parametrize("ranks", [1, 2])
def test_offered_algorithms_see_the_contacts_and_properties_from_before(tolls, ranks):
    events = stream(seed=3, properties=PROPERTIES)
    with live_job("degree", "--offer", f"arrival,{tolls}", *COLUMNS, "--verify", ranks=ranks) as job:
        job.post(text(events[:300]))
        job.attach("arrival", source=0).ok()
        job.attach("tolls", source=0).ok()
        rows = job.snapshot()[1]
        assert {"arrival.time", "tolls.cost"} <= set(rows["0"])
        check(rows, graph_at(events[:300]))
        job.post(text(events[300:]))
        check(job.snapshot()[1], graph_at(events))
        check(job.snapshot("?at=60")[1], graph_at(events, 60))


def test_arrival_that_was_not_offered_is_refused():
    with live_job("degree") as job:
        job.post("a b 1 5\n")
        assert "--offer" in job.attach("arrival", source="a").error(400)


@pytest.mark.parametrize("ranks, window, directed", [(1, None, True), (1, 25, False), (3, 25, True)])
def test_steps_follow_properties(tmp_path, tolls, ranks, window, directed):
    events = stream(seed=4, count=800, properties=PROPERTIES)
    rows = answer(f"{tolls},sssp", write(tmp_path / "in", events), *COLUMNS, *SOURCE, "--step", 6, "--snapshot-dir",
                  tmp_path / "out", *(["--window", window] if window else []), *["--directed"] * directed, "--verify",
                  ranks=ranks)
    check_steps(tmp_path / "out", events, 6, window=window, directed=directed)
    check(rows, graph_at(events, window=window, directed=directed))


@pytest.mark.parametrize("events", [
    "src,dst,Fee,closed\n0,1,5,\n1,2,1,1\n1,2,,0\n",
    '{"src":0,"dst":1,"fee":5}\n{"src":1,"dst":2,"fee":1,"closed":1}\n{"src":1,"dst":2,"fee":null,"closed":0}\n',
    "0 1 fee=5\n1 2 fee=1 closed=1\n1 2 closed=0\n",
])
def test_a_property_persists_in_any_format_without_times(tolls, events):
    assert column(answer(tolls, "-", *SOURCE, "--verify", stdin=events), "tolls.cost") == {"0": 0, "1": 6, "2": 8}


def test_a_column_that_is_no_property_may_still_be_the_weight(tolls):
    done = remo_run(tolls, "-", *SOURCE, stdin="src,dst,fee,km\n0,1,5,7\n")
    assert done.returncode == 1 and "--columns weight=km" in done.stderr


def test_answers_and_alerts_follow_a_property(tmp_path, tolls):
    with live_job(tolls, *SOURCE, "--when", "tolls.cost <= 3", "--alerts", tmp_path / "alerts", "--verify") as job:
        for event, cost in [("+ 0 1 1 10 fee=5", 6), ("+ 0 1 1 20 fee=1", 2), ("+ 0 1 1 15 fee=9", 2),
                            ("+ 0 1 1 30 closed=1", "inf"), ("- 0 1 _ 40", "inf"), ("+ 0 1 4 50", 4)]:
            job.post(event)
            assert job.vertex(1)["tolls.cost"] == cost
    alerts = map(json.loads, (tmp_path / "alerts").read_text().splitlines())
    assert [(each["events"], each["state"]) for each in alerts if each["vertex"] == 1] == [(2, "raised"), (4, "cleared")]


@pytest.mark.parametrize("last, cause", [("0 1 fee=-1", "edge.fee > 0"), ("0 1", "edge.fee > 0"), ("0 1 fee=x", "fee")])
def test_a_property_that_will_not_do_is_named_with_its_line(paying, last, cause):
    done = remo_run(paying, "-", stdin=f"0 1 fee=2\n{last}\n")
    assert done.returncode == 1 and "standard input:2:" in done.stderr and cause in done.stderr, done.stderr


def test_a_post_that_breaks_a_requirement_changes_nothing(paying):
    with live_job(paying) as job:
        job.post("0 1 fee=2\n")
        reply = job.request("POST", "/v1/events", "0 1 fee=3\n1 2 fee=0\n")
        assert "edge.fee > 0" in reply.error(400) and reply.json()["line"] == 2
        assert job.vertex(1)["paying.total"] == 2


def test_a_property_that_no_event_gives_draws_a_warning(tolls):
    done = remo_run(tolls, "-", *SOURCE, stdin="0 1 fee=2\n")
    assert done.returncode == 0 and "`closed`" in done.stderr and "`fee`" not in done.stderr
