"""File input goes on from where it was."""

import gzip
import os
import signal
import time

import pytest
from live import eventually, live_job
from oracle import NEAR, as_text, check_alerts, check_rows, mixed_stream, read_feed
from programs import table
from state.folders import ALGORITHMS, SMALL_BLOCKS, STATE, attempt, contents, crash, names, resume

EVENTS = mixed_stream(1, 3000, vertices=400)
FORMS = {"events.txt": str.encode, "events.txt.gz": lambda text: gzip.compress(text.encode())}


@pytest.mark.parametrize(("name", "ranks"), [("events.txt", 2), ("events.txt.gz", 1)])
def test_a_file_goes_on_once_its_bad_line_is_mended(tmp_path, name, ranks):
    (tmp_path / name).write_bytes(FORMS[name](as_text(EVENTS[:2000]) + "+ 1 2 heavy\n" + as_text(EVENTS[2000:])))
    for count in ranks, 1:
        done = attempt(tmp_path, name, ranks=count)
        assert (done.returncode, done.stdout) == (1, "") and f"{name}:2001: " in done.stderr

    (tmp_path / name).write_bytes(FORMS[name](as_text(EVENTS)))
    rows, stats = resume(tmp_path, name)
    check_rows(rows, EVENTS)
    assert (stats["resumed_events"], stats["events"]) == (2000, 3000)


@pytest.mark.parametrize("name", FORMS)
def test_a_file_may_be_touched_and_may_grow(tmp_path, name):
    path = tmp_path / name
    path.write_bytes(FORMS[name](as_text(EVENTS[:1000]) + "+ 1 2 heavy\n"))
    first, _ = resume(tmp_path, name, "--skip-bad")
    os.utime(path, (1, 1))
    rows, stats = resume(tmp_path, name, "--skip-bad")
    assert rows == first and (stats["events"], stats["skipped_lines"]) == (1000, 1)

    with path.open("ab") as file:
        file.write(FORMS[name]("+ 3 4 light\n" + as_text(EVENTS[1000:])))
    rows, stats = resume(tmp_path, name, "--skip-bad")
    check_rows(rows, EVENTS)
    assert (stats["resumed_events"], stats["events"], stats["skipped_lines"]) == (1000, 3000, 2)


def test_files_are_known_by_path_and_standard_input_is_always_new(tmp_path):
    for name, start in ("a.txt", 0), ("b.txt", 1000), ("c.txt", 2000):
        (tmp_path / name).write_text(as_text(EVENTS[start : start + 1000]))
    resume(tmp_path, "a.txt", "b.txt")
    (tmp_path / "a.txt").unlink()
    check_rows(resume(tmp_path, tmp_path / "b.txt", "c.txt")[0], EVENTS)
    for total in 3001, 3002:
        assert resume(tmp_path, "c.txt", "-", stdin="+ 1 2 1\n")[1]["events"] == total
    check_rows(resume(tmp_path)[0], [*EVENTS, ("+", "1", "2", 1)])


def test_a_folder_can_be_moved_with_its_input(tmp_path):
    (tmp_path / "here").mkdir()
    (tmp_path / "here" / "events.txt").write_text(as_text(EVENTS))
    first, _ = resume(tmp_path / "here", "events.txt")
    rows, stats = resume((tmp_path / "here").rename(tmp_path / "there"), "events.txt")
    assert rows == first and stats["events"] == len(EVENTS)


TABLE = "src,dst,weight,time,fee\n0,1,1,10,3\n1,2,1,20,4\n"


@pytest.mark.parametrize(
    "changed",
    [
        TABLE.replace("1,2,1", "1,3,1"),
        TABLE.replace("1,2,1", "1,2,2"),
        TABLE.replace("20", "21"),
        TABLE.replace("20,4", "20,5"),
        TABLE.removesuffix("1,2,1,20,4\n"),
        "",
    ],
    ids=["end", "weight", "time", "property", "shorter", "empty"],
)
def test_a_changed_file_is_refused(tmp_path, changed):
    (tmp_path / "edges.csv").write_text(TABLE)
    resume(tmp_path, "edges.csv", "--history")
    (tmp_path / "edges.csv").write_text(changed)
    before = contents(tmp_path)
    done = attempt(tmp_path, "edges.csv", "--history")
    assert done.returncode == 1 and "edges.csv has changed since state took its first 2 events" in done.stderr
    assert contents(tmp_path) == before


def test_a_followed_file_goes_on_after_a_crash_in_the_middle_of_a_line(tmp_path):
    text, path = as_text(EVENTS), tmp_path / "events.txt"
    written = len(as_text(EVENTS[:1500])) + 3
    path.write_text(text[:written])
    command = *ALGORITHMS, *STATE, path.name, "--follow"
    with live_job(*command, cwd=tmp_path) as job:
        eventually(lambda: job.snapshot()[0] == 1500)
        crash(job)
    with live_job(*command, cwd=tmp_path, ranks=2) as job, path.open("a") as file:
        assert job.snapshot()[0] == 1500
        file.write(text[written:])
        file.flush()
        eventually(lambda: job.snapshot()[0] >= len(EVENTS))
        assert job.stats()["events"] == len(EVENTS)
        check_rows(table(job.stop()), EVENTS)


def test_old_log_is_dropped_after_a_checkpoint(tmp_path):
    with live_job(*ALGORITHMS, *STATE, "--checkpoint-every", 1000, cwd=tmp_path, ranks=2) as job:
        for serial, start in enumerate(range(0, 3000, 1000), 2):
            job.post(as_text(EVENTS[start : start + 1000]))
            eventually(lambda: job.stats()["checkpoints"] == serial - 1)
            parts = [f"checkpoint-{serial:08}-{rank:05}" for rank in (0, 1)]
            assert names(tmp_path, "*-*") == [*parts, f"log-{serial:08}"]
        assert job.metrics()["remo_log_bytes"] < 1000
    check_rows(resume(tmp_path)[0], EVENTS)


def test_ctrl_c_ends_a_live_job_in_good_order(tmp_path):
    with live_job(*ALGORITHMS, *STATE, cwd=tmp_path, ranks=2) as job:
        job.post(as_text(EVENTS))
        job.process.send_signal(signal.SIGINT)
        assert job.wait() == 0
        check_rows(table(job.stdout), EVENTS)
    assert len(names(tmp_path, "checkpoint-*")) == 2


def test_ctrl_c_in_the_middle_of_a_file_keeps_the_place(tmp_path):
    """Nobody reads the changes until the signal has been sent, which keeps the job from finishing first."""
    events = mixed_stream(2, 60_000)
    (tmp_path / "events.txt").write_text(as_text(events))
    os.mkfifo(tmp_path / "changes")
    command = "events.txt", "--when", NEAR, "--alerts", "alerts.jsonl"
    with live_job(*ALGORITHMS, *STATE, *command, "--changes", "changes", cwd=tmp_path, ranks=2, env=SMALL_BLOCKS,
                  wait=False) as job, open(tmp_path / "changes") as changes:
        changes.readline()
        job.process.send_signal(signal.SIGINT)
        while changes.read(4096):
            time.sleep(0.005)
        assert (job.wait(), job.stdout) == (0, "")
        assert "interrupted before the end of events.txt; the same command goes on from there" in job.stderr
    rows, stats = resume(tmp_path, *command)
    assert 0 < stats["resumed_events"] < stats["events"] == len(events)
    check_rows(rows, events)
    check_alerts(read_feed(tmp_path / "alerts.jsonl"), rows)
