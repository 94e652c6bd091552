"""The history routes and past snapshots of a live job."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from timeline import COLUMNS, STANDARD, check, graph_at, stream, text

from live import in_path, live_job


def history(job, *ends):
    kind = "vertices" if len(ends) == 1 else "edges"
    return job.get(f"/v1/{kind}/{'/'.join(map(in_path, ends))}/history").ok().json()["history"]


def outline(entries):
    return [(entry["time"], entry["op"], entry["event"]) for entry in entries]


def in_order(events):
    return sorted(enumerate(events, 1), key=lambda pair: pair[1].time)


def vertex_history(events, vertex):
    return [(event.time, "add" if event.op == "+" else "remove", number) for number, event in in_order(events)
            if vertex in (event.src, event.dst) and (event.op == "+" or not event.dst)]


def edge_history(events, ends, directed):
    entries = []
    for number, event in in_order(events):
        names_it = (event.src, event.dst) == ends or (not directed and (event.dst, event.src) == ends)
        takes_it = event.op == "-" and not event.dst and event.src in ends and entries and entries[-1][1] == "add"
        if names_it or takes_it:
            entries.append((event.time, "add" if event.op == "+" else "remove", number))
    return entries


def check_histories(job, events, directed=False):
    for vertex in {event.src for event in events if event.op == "+"}:
        assert outline(history(job, vertex)) == vertex_history(events, vertex)
    for ends in sorted({(event.src, event.dst) for event in events if event.dst})[::3]:
        assert outline(history(job, *ends)) == edge_history(events, ends, directed)


@pytest.mark.parametrize("ranks, directed, options", [
    (1, False, []), (3, True, ["--history"]), (2, False, ["--history", "--window", 10]),
])
def test_histories_and_past_snapshots(ranks, directed, options):
    events, window = stream(seed=ranks), 10 if "--window" in options else None
    with live_job(*STANDARD, *COLUMNS, *options, *["--directed"] * directed, "--verify", ranks=ranks) as job:
        for start in range(0, len(events), 50):
            job.post(text(events[start:start + 50]))
        check_histories(job, events, directed)
        for at in (-1, 0, 33, 70, 104, 500):
            count, rows = job.snapshot(f"?at={at}")
            assert count == len(events)
            check(rows, graph_at(events, at, window, directed))
        check(job.snapshot()[1], graph_at(events, None, window, directed))


@pytest.mark.parametrize("options", [["--at", 40], ["--step", 30, "--series", "-", "--max-lateness", 500]])
def test_history_holds_events_beyond_the_view(options):
    events = stream(seed=4)
    with live_job(*STANDARD, *COLUMNS, "--history", *options) as job:
        job.post(text(events))
        check_histories(job, events)
        check(job.snapshot("?at=80")[1], graph_at(events, 80))


def test_properties_come_from_every_format():
    with live_job("cc", "--history", ranks=2) as job:
        job.post('src,dst,time,fee,note\na/b,<c>,2024-03-02,3,"say ""hi"", twice"\n')
        job.post('{"src":"<c>","dst":"a/b","time":"2024-03-01","weight":2.5,"zip":"007","fee":null}\n')
        job.post("+ a/b _ _ 2024-03-03 kind=bank\n- a/b _ _ 2024-03-04 why=closed\n")
        assert job.get("/v1/edges/a%2Fb/%3Cc%3E/history").json() == {"src": "a/b", "dst": "<c>", "history": [
            {"time": "2024-03-01T00:00:00Z", "op": "add", "event": 2, "weight": 2.5,
             "properties": {"weight": 2.5, "zip": "007"}},
            {"time": "2024-03-02T00:00:00Z", "op": "add", "event": 1, "weight": 1,
             "properties": {"fee": 3, "note": 'say "hi", twice'}},
            {"time": "2024-03-04T00:00:00Z", "op": "remove", "event": 4, "with": "vertex"},
        ]}
        assert [(entry.get("with"), entry.get("properties")) for entry in history(job, "a/b")] == [
            ("edge", None), ("edge", None), (None, {"kind": "bank"}), (None, {"why": "closed"})]
        assert set(job.snapshot("?at=2024-03-02T01:00%2B01:00")[1]) == {"a/b", "<c>"}


def test_a_stream_without_times_has_a_history_on_request():
    with live_job("degree", "--history", "--verify") as job:
        job.post("+ a b\n- a b\n+ a b 3\n")
        assert outline(history(job, "a", "b")) == [(None, "add", 1), (None, "remove", 2), (None, "add", 3)]
        assert history(job, "a", "b")[-1]["weight"] == 3


def test_a_long_history_is_cut_short_and_says_so():
    with live_job("cc", "--history", "--columns", "src,dst,time", ranks=2) as job:
        job.post("".join(f"a b {time}\n" for time in range(250_000)))
        reply = job.get("/v1/vertices/b/history").ok().json()
        times = [entry["time"] for entry in reply["history"]]
        assert reply["truncated"] and len(times) > 200_000 and times == list(range(times[0], 250_000))


def test_what_no_event_named_has_no_history():
    with live_job("cc", "--history") as job:
        assert job.snapshot("?at=5") == (0, {})
        job.get("/v1/vertices/a/history").error(404)
        job.post("a b 1 5\nb c 1 6\n")
        for path in ("vertices/z", "vertices/9", "edges/a/c", "edges/a/z", "edges/z/a", "edges/a/a"):
            job.get(f"/v1/{path}/history").error(404)
        for at in ("soon", "", "2024-13-01", "9" * 300):
            assert "at" in job.get(f"/v1/snapshot?at={at}").error(400)


@pytest.mark.parametrize("options, events", [
    (["--no-history"], "a b 1 5"), (["--window", 9], "a b 1 5"), (["--max-lateness", 9], "a b 1 5"), ([], "a b"),
])
def test_a_job_that_keeps_no_past_says_how_to(options, events):
    with live_job("cc", *options) as job:
        job.post(events)
        for path in ("snapshot?at=5", "vertices/a/history", "edges/a/b/history"):
            assert "--history" in job.get(f"/v1/{path}").error(409)


def test_the_past_is_exact_while_posts_go_on():
    events = stream(seed=5, count=600)
    with live_job("cc,pagerank,triangles,clique", *COLUMNS, "--verify", ranks=2) as job, ThreadPoolExecutor() as pool:
        job.post(text(events[:100]))
        posting = pool.submit(lambda: [job.post(text(events[i:i + 20])) for i in range(100, len(events), 20)])
        times = range(20, 100, 10)
        for at, (count, rows) in zip(times, pool.map(lambda at: job.snapshot(f"?at={at}"), times), strict=True):
            check(rows, graph_at(events[:count], at))
        posting.result()
        check(job.snapshot()[1], graph_at(events))


def test_the_past_moves_with_its_vertices():
    events = stream(seed=6, count=600, properties=["fee"])
    with live_job("bfs,cc,pagerank,arrival", "-p", "source=0", *COLUMNS, "--history", "--verify", ranks=2) as job:
        for end, ranks in [(200, 3), (400, 1), (600, 2)]:
            job.post(text(events[end - 200:end]))
            job.scale(ranks).ok()
            check_histories(job, events[:end])
            check(job.snapshot("?at=55")[1], graph_at(events[:end], 55))
            check(job.snapshot()[1], graph_at(events[:end]))


def test_the_past_outlives_a_restart(tmp_path):
    events = stream(seed=7)
    options = [*STANDARD, *COLUMNS, "--history", "--state", tmp_path / "state"]
    with live_job(*options) as job:
        job.post(text(events[:250]))
    with live_job(*options, ranks=2) as job:
        job.post(text(events[250:]))
        check_histories(job, events)
        check(job.snapshot("?at=55")[1], graph_at(events, 55))
