"""--step: every step is exact, however the events come."""

import csv
import gzip
import json
import subprocess
from dataclasses import replace

import networkx as nx
import pytest
from timeline import COLUMNS, STANDARD, admitted, check, check_steps, graph_at, steps_of, stream, text, write

from live import eventually, live_job
from programs import answer, command, environment, remo_run, table


def stepped(folder, step):
    return ["--step", step, "--snapshot-dir", folder]


@pytest.mark.parametrize("form, ranks", [("file", 1), ("file", 3), ("pipe", 1), ("gzip", 1), ("parts", 1)])
@pytest.mark.parametrize("disorder, window", [(0, 15), (25, None), (1000, 15)])
def test_each_step_is_exact(tmp_path, form, ranks, disorder, window):
    events = stream(seed=disorder, disorder=disorder)
    (packed := tmp_path / "in.gz").write_bytes(gzip.compress(text(events).encode()))
    inputs = {"file": [write(tmp_path / "in", events)], "pipe": ["-"], "gzip": [packed],
              "parts": [write(tmp_path / "a", events[:150]), write(tmp_path / "b", events[150:])]}[form]
    rows = answer(*STANDARD, *inputs, *COLUMNS, *stepped(tmp_path / "out", 7), *(["--window", window] if window else []),
                  "--verify", stdin=text(events) if form == "pipe" else "", ranks=ranks)
    check_steps(tmp_path / "out", events, 7, window=window)
    check(rows, graph_at(events, window=window))


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_file_of_many_blocks_whose_times_jump_back(tmp_path, ranks):
    events = stream(seed=1, count=60_000, vertices=200, span=6000, disorder=3)
    events = events[:10_000] + events[25_000:50_000] + events[10_000:25_000] + events[50_000:]
    answer(*STANDARD, write(tmp_path / "in", events), *COLUMNS, *stepped(tmp_path / "out", 900), "--window", 50,
           "--verify", ranks=ranks)
    check_steps(tmp_path / "out", events, 900, window=50)


@pytest.mark.parametrize("ranks", [1, 2])
def test_sums_tasks_and_contacts(tmp_path, ranks):
    events = stream(seed=2)
    answer("pagerank,triangles,clique,arrival", write(tmp_path / "in", events), *COLUMNS, "-p", "source=0",
           *stepped(tmp_path / "out", 10), "--window", 35, "--directed", "--verify", ranks=ranks)
    check_steps(tmp_path / "out", events, 10, window=35, directed=True)


def test_negative_times_and_an_end_at(tmp_path):
    events = [replace(event, time=event.time - 50) for event in stream(seed=3)]
    rows = answer(*STANDARD, write(tmp_path / "in", events), *COLUMNS, *stepped(tmp_path / "out", 8), "--at", 20,
                  "--verify")
    check_steps(tmp_path / "out", [event for event in events if event.time <= 20], 8)
    check(rows, graph_at(events, 20))


def test_steps_wait_for_events_within_the_lateness(tmp_path):
    events = stream(seed=4, disorder=25)
    answer(*STANDARD, "-", *COLUMNS, *stepped(tmp_path / "out", 5), "--max-lateness", 15, "--window", 20, "--verify",
           "--settle-every", 9, stdin=text(events))
    check_steps(tmp_path / "out", admitted(events, 15), 5, window=20)


def test_an_event_that_is_left_out_brings_no_steps(tmp_path):
    (first := tmp_path / "first").write_text("a b 1700000000\nx y 0\n")
    (second := tmp_path / "second").write_text("x y 0\nb c 1700000002\n")
    answer("cc", first, second, *stepped(tmp_path, 1), "--max-lateness", 0)
    assert {int(path.stem) for path in tmp_path.glob("*.tsv")} == {1700000000, 1700000001, 1700000002}


def test_the_series_has_a_row_for_each_step(tmp_path):
    events = stream(seed=5)
    options = ["bfs,cc", write(tmp_path / "in", events), *COLUMNS, "-p", "source=0", "--window", 8]
    answer(*options, *stepped(tmp_path / "out", 10))
    answer(*options, "--step", 10, "--series", tmp_path / "alone.jsonl")
    expected = [(time, nx.number_connected_components(graph_at(events, time, 8))) for time in steps_of(events, 10)]
    with open(tmp_path / "out" / "aggregates.csv") as file:
        assert [(int(row["time"]), int(row["cc.components"])) for row in csv.DictReader(file)] == expected
    rows = map(json.loads, (tmp_path / "alone.jsonl").read_text().splitlines())
    assert [(row["time"], row["cc.components"]) for row in rows] == expected


def test_a_series_without_aggregates_draws_a_warning(tmp_path):
    done = remo_run("degree", "-", "--step", 5, "--series", tmp_path / "series.csv", stdin="a b 5\n")
    assert done.returncode == 0 and "no algorithm has an aggregate" in done.stderr


@pytest.mark.parametrize("zone", ["UTC", "XXX-13:45"])
def test_dates_name_their_steps(tmp_path, zone):
    events = "src,dst,time\na,b,2024-02-28 09:00\nb,c,2024-02-29T23:30-02:00\nc,d,2024-03-02\n"
    answer("cc", "-", *stepped(tmp_path, "1d"), "--window", "2d", stdin=events, env={"TZ": zone})
    found = {path.stem: "".join(table(path.read_text())) for path in tmp_path.glob("*.tsv")}
    assert found == {"2024-02-29T00:00:00Z": "ab", "2024-03-01T00:00:00Z": "ab", "2024-03-02T00:00:00Z": "bcd"}
    assert [line.split(",")[0] for line in (tmp_path / "aggregates.csv").read_text().splitlines()[1:]] == sorted(found)


def test_fractions_name_their_steps(tmp_path):
    answer("cc", "-", *stepped(tmp_path, "0.1"), stdin="a b 0.05\nb c 0.3\n")
    found = {path.stem: "".join(table(path.read_text())) for path in tmp_path.glob("*.tsv")}
    assert found == {"0.1": "ab", "0.2": "ab", "0.3": "abc"}


def test_a_stream_that_spans_no_step_says_so(tmp_path):
    done = remo_run("cc", "-", *stepped(tmp_path, 100), stdin="a b 5\nb c 8\n")
    assert done.returncode == 0 and set(table(done.stdout)) == set("abc")
    assert not list(tmp_path.glob("*.tsv")) and "no multiple of --step" in done.stderr


def test_too_many_steps_are_refused_before_any_is_written(tmp_path):
    done = remo_run("cc", "-", *stepped(tmp_path, 1), stdin="a b 0\nb c 1700000000\n")
    assert done.returncode == 1 and "longer --step" in done.stderr and not list(tmp_path.glob("*.tsv"))


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_followed_file_gives_each_step_once_time_has_passed_it(tmp_path, ranks):
    events, out = stream(seed=6, disorder=0), tmp_path / "out"
    arguments = [*STANDARD, write(tmp_path / "in", events[:200]), *COLUMNS, *stepped(out, 10), "--window", 15]
    with subprocess.Popen(command("remo", "run", *arguments, "--follow", "--verify", "-n", ranks), env=environment(),
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True) as job:
        try:
            eventually((out / "30.tsv").exists)
            with open(tmp_path / "in", "a") as file:
                file.write(text(events[200:]))
            eventually((out / "90.tsv").exists)
        finally:
            job.terminate()
        check(table(job.stdout.read()), graph_at(events, window=15))
    assert job.returncode == 0
    check_steps(out, events, 10, window=15)


def test_a_post_behind_a_written_step_is_reported(tmp_path):
    with live_job("degree", "--columns", "src,dst,time", *stepped(tmp_path, 10), "--verify") as job:
        job.post("a b 5\nb c 12\n")
        assert job.vertex("c")["degree.out"] == 1
        eventually((tmp_path / "10.tsv").exists)
        assert set(table((tmp_path / "10.tsv").read_text())) == set("ab")
        assert "late" in job.post("x y 7\n")["warning"]
        job.post("c d 25\n")
        eventually((tmp_path / "20.tsv").exists)
        assert set(table((tmp_path / "20.tsv").read_text())) == set("abcxy")
        eventually(lambda: "event 3 has the time 7, too late for a step that is written" in job.stderr)


def test_live_answers_stay_at_the_step_that_waits_for_late_events(tmp_path):
    events = stream(seed=7, disorder=12)
    with live_job(*STANDARD, *COLUMNS, *stepped(tmp_path, 10), "--max-lateness", 12, "--verify") as job:
        for end in range(100, len(events) + 1, 100):
            job.post(text(events[end - 100:end]))
            count, rows = job.snapshot()
            clock = max(event.time for event in events[:end])
            waiting = -(-(clock - 12) // 10) * 10
            assert count == end
            check(rows, graph_at(events[:end], waiting))
    check_steps(tmp_path, events, 10)
