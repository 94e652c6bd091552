"""Records and their keys through posts, changes of ranks, crashes and the C API."""

import shutil
from collections import Counter
from pathlib import Path

import pytest
from live import live_job
from programs import BIN, call, table
from repeats.streams import COLUMNS, JOB, RULES, Event, expected, graph_of, numbers, stream, text
from state.folders import STATE, crash

STORED = Path(__file__).parent / "stored"
REPLAY = BIN.parent / "tests" / "api" / "api_replay"


def rows_of(job, query=""):
    return numbers(job.snapshot(query)[1])


@pytest.mark.parametrize("rule", ["each", "sum"])
def test_posts_between_changes_of_ranks(rule):
    events = stream(10)
    with live_job(*JOB, *COLUMNS, "--repeats", rule, "--verify", ranks=2) as job:
        for end, ranks in (200, 3), (400, 2), (600, None):
            job.post(text(events[end - 200:end]))
            if ranks:
                job.scale(ranks).ok()
            assert rows_of(job) == expected(events[:end], rule)
        assert rows_of(job, "?at=333") == expected(events, rule, at=333)
        assert job.stats()["edges"] == len(graph_of(events, rule)[1])


def test_an_attached_algorithm_sees_records_that_the_others_refuse(tmp_path):
    (tmp_path / "large.remo").write_text(
        "algorithm large { repeats each  state x: vertex = self  merge min  propagate x if edge.weight >= 8 }"
    )
    events = stream(11)
    with live_job("large.remo", "--directed", *COLUMNS, cwd=tmp_path, env={"XDG_CACHE_HOME": str(tmp_path)}) as job:
        job.post(text(events))
        job.attach("sssp", source="v0").ok()
        job.attach("degree").ok()
        job.request("DELETE", "/v1/algorithms/large").ok()
        assert rows_of(job) == expected(events, "each")


@pytest.mark.parametrize("rule", RULES)
def test_a_crash_and_a_resume_on_other_ranks(tmp_path, rule):
    events = stream(20 + RULES.index(rule))
    command = *JOB, *COLUMNS, *STATE, "--repeats", rule, "--window", 400, "--checkpoint-every", 150
    with live_job(*command, cwd=tmp_path, ranks=2) as job:
        for first in range(0, 400, 100):
            job.post(text(events[first:first + 100]))
        crash(job)
    with live_job(*command, cwd=tmp_path, ranks=3) as job:
        assert rows_of(job) == expected(events[:400], rule, window=400)
        job.post(text(events[400:]))
        assert numbers(table(job.stop())) == expected(events, rule, window=400)


def test_a_stored_folder_with_keys_opens(tmp_path):
    """A crash left it with a checkpoint and a log. Every later version must open it, so it is never made anew."""
    folder = shutil.copytree(STORED, tmp_path / "stored")
    lines = [line.split() for line in (folder / "events.txt").read_text().splitlines()]
    events = [Event(op, u, v, weight == "_" or float(weight), int(time), key) for op, u, v, weight, time, key in lines]
    with live_job(*JOB, *COLUMNS, *STATE, "--repeats", "each", cwd=folder, ranks=3) as job:
        assert job.stats()["resumed_events"] == len(events)
        assert rows_of(job) == expected(events, "each")
        assert rows_of(job, "?at=40") == expected(events, "each", at=40)
        removals = [event._replace(op="-", weight="_", time=999) for event in events if event.key != "_"]
        job.post(text(removals))
        assert rows_of(job) == expected(events + removals, "each") != expected(events, "each")


def replay(folder, events, ranks, *options):
    """The last rank feeds the events, whose times are left out. Then all take a snapshot and walk the edges."""
    calls = [(event.op, event.src, event.dst, event.weight, event.key) for event in events]
    lines = ["\t".join(map(str, fields[:2] if fields[2] == "_" else fields)) + "\n" for fields in calls]
    for rank in range(ranks):
        (folder / f"{rank}.calls").write_text("".join(lines) * (rank == ranks - 1) + "snapshot\trows.tsv\nwalk\n")
    return call(REPLAY, *JOB, *options, ranks=ranks, cwd=folder)


@pytest.mark.parametrize(("rule", "ranks"), [("each", 1), ("each", 3), ("sum", 2)])
def test_the_c_api_feeds_keys_and_walks_the_edges(tmp_path, rule, ranks):
    events = [event._replace(time=0) for event in stream(30)]
    done = replay(tmp_path, events, ranks, "--repeats", rule, "--verify")
    assert done.returncode == 0, done.stderr
    assert numbers(table((tmp_path / "rows.tsv").read_text())) == expected(events, rule)
    seen = [line.replace("'", "").split("\t") for path in tmp_path.glob("*.seen") for line in path.open()]
    assert Counter((src, dst, float(weight)) for _, src, dst, weight in seen) == Counter(graph_of(events, rule)[1])


def test_the_c_api_refuses_keys_under_the_default_and_never_warns(tmp_path):
    done = replay(tmp_path, [Event("+", "v0", "v1", 1, 0, "phone")], 1)
    assert done.returncode == 2 and "--repeats" in done.stderr
    done = replay(tmp_path, [Event("+", "v0", "v1", weight, 0, "_") for weight in (1, 2)], 1)
    assert done.returncode == 0 and "--repeats" not in done.stderr
