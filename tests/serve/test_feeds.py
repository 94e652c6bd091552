"""Alerts and changes as server-sent events."""

import json

import pytest
from live import eventually, live_job

WATCHED = ("bfs", "-p", "source=0", "--when", "bfs.level <= 1")
LAYOUTS = [(1, "sm"), (3, "sm"), (2, "tcp")]


def brief(events):
    return [(event.data["vertex"], event.data["state"], event.data["events"]) for event in events]


@pytest.mark.parametrize(("ranks", "transport"), LAYOUTS)
def test_alerts_reach_every_subscriber_and_can_be_replayed(tmp_path, ranks, transport):
    with live_job(*WATCHED, "--alerts", tmp_path / "alerts", ranks=ranks, transport=transport) as job:
        first, second = job.subscribe("/v1/alerts"), job.subscribe("/v1/alerts")
        for line in "+ 0", "+ 0 1", "+ 1 2", "- 0 1":
            job.post(line)
        events = first.take(3)
        assert brief(events) == [(0, "raised", 1), (1, "raised", 2), (1, "cleared", 4)]
        assert [event.id for event in events] == [1, 2, 3]
        assert second.take(3) == events

        late = job.subscribe("/v1/alerts")
        resumed = job.subscribe("/v1/alerts?after=0", headers={"Last-Event-ID": "2"})
        replayed = job.subscribe("/v1/alerts?after=0")
        job.post("+ 0 2")
        job.stop()
        last = list(first)
        assert brief(last) == [(2, "raised", 5)]
        assert (list(late), list(resumed), list(replayed)) == (last, events[2:] + last, events + last)
        written = [json.loads(line) for line in (tmp_path / "alerts").read_text().splitlines()]
        assert written == [event.data for event in events + last]


@pytest.mark.parametrize(("ranks", "transport"), LAYOUTS)
def test_changes_keep_a_copy_exact(ranks, transport):
    with live_job("bfs", "-p", "source=0", ranks=ranks, transport=transport) as job:
        job.post("".join(f"{v} {v + 1}\n" for v in range(30)))
        changes = job.subscribe("/v1/changes")
        copy = job.snapshot()[1]
        for line in "+ 0 20", "- 25", "+ 7 new", "- 0 1":
            job.post(line)
        final = job.snapshot()[1]
        job.stop()
        events = list(changes)
    assert [event.id for event in events] == list(range(events[0].id, events[0].id + len(events)))
    for change in (event.data for event in events):
        if change.get("removed"):
            del copy[str(change["vertex"])]
        else:
            copy[str(change["vertex"])] = {"bfs.level": str(change["bfs.level"])}
    assert copy == final


def test_a_slow_subscriber_holds_nothing_up_and_is_told_what_it_missed():
    count, name = 8000, "x" * 2000  # twice what the ring holds
    with live_job("cc", "--no-output") as job:
        slow, vanishing = job.subscribe("/v1/changes"), job.connection()
        job.begin("GET", "/v1/changes", connection=vanishing).close()
        for start in range(0, count, 1000):
            job.post("".join(f"+ {v}{name}\n" for v in range(start, start + 1000)))
        eventually(lambda: job.metrics()["remo_subscribers"] == 1)
        expected_id, missed = 1, 0
        while expected_id <= count:
            event = next(slow)
            if event.kind == "missed":
                missed += event.data["missed"]
                expected_id += event.data["missed"]
            else:
                assert event.id == expected_id and event.data["vertex"].endswith(name)
                expected_id += 1
        assert 0 < missed == job.metrics()["remo_missed_lines_total"]
        assert next(job.subscribe("/v1/changes?after=0")).kind == "missed"


def test_a_subscriber_that_never_reads_does_not_keep_the_job_from_ending():
    with live_job("cc") as job:
        job.subscribe("/v1/changes")
        job.post("".join(f"+ {v}\n" for v in range(50000)))
        assert len(job.stop().splitlines()) == 50001
