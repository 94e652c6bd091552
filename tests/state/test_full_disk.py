"""A limit on the size of files stands for a full disk, and a small file system where one can be mounted."""

import os
import resource
import shutil
import subprocess
from pathlib import Path

from live import eventually, live_job
from oracle import as_text, check_rows, mixed_stream
from programs import BIN, environment, table
from state.folders import ALGORITHMS, SMALL_BLOCKS, STATE, contents, crash, resume, with_a_small_disk_at

EVENTS = mixed_stream(4, 4000, vertices=400)


def limit_files(process_id, size):
    resource.prlimit(process_id, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))


def test_a_body_that_does_not_fit_is_refused_whole(tmp_path):
    with live_job(*ALGORITHMS, *STATE, cwd=tmp_path) as job:
        job.post(as_text(EVENTS[:2000]))
        before = contents(tmp_path)
        limit_files(job.process.pid, (tmp_path / "state" / "log-00000001").stat().st_size + 100)
        assert "cannot write state/log-00000001" in job.request("POST", "/v1/events", as_text(EVENTS[2000:])).error(507)
        assert contents(tmp_path) == before and job.stats()["events"] == 2000

        limit_files(job.process.pid, resource.RLIM_INFINITY)
        assert job.post(as_text(EVENTS[2000:]))["events"] == len(EVENTS)
        crash(job)
    check_rows(resume(tmp_path)[0], EVENTS)


def test_changes_that_cannot_be_logged_wait_for_room(tmp_path):
    star = [("+", "hub", f"spoke{i}", 1) for i in range(500)]
    with live_job(*ALGORITHMS, *STATE, cwd=tmp_path) as job:
        changes = job.subscribe("/v1/changes")
        job.post(as_text(star))
        changes.take(501)
        limit_files(job.process.pid, (tmp_path / "state" / "log-00000001").stat().st_size + 200)
        job.post("+ 0 hub 1\n")
        eventually(lambda: "the stream waits until it can" in job.stderr)
        assert "cannot write" in job.request("POST", "/v1/events", "+ 0 1 1\n").error(507)
        assert job.vertex("spoke7")["bfs.level"] == 2

        limit_files(job.process.pid, resource.RLIM_INFINITY)
        assert [event.id for event in changes.take(502)] == list(range(502, 1004))
        assert job.post("+ 0 1 1\n")["events"] == 502


def test_a_file_that_fills_the_disk_goes_on_in_the_next_run(tmp_path):
    (tmp_path / "events.txt").write_text("".join(as_text([event]) + "+ 1 2 heavy\n" for event in EVENTS))
    done = subprocess.run(
        [BIN / "remo", "run", *ALGORITHMS, *STATE, "events.txt", "--skip-bad"],
        preexec_fn=lambda: limit_files(0, 30_000),
        env=environment("tcp", **SMALL_BLOCKS),  # shared memory would count as a file
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout) == (1, "") and "cannot write state/log-00000001" in done.stderr
    rows, stats = resume(tmp_path, "events.txt", "--skip-bad")
    check_rows(rows, EVENTS)
    assert 0 < stats["resumed_events"] < stats["events"] == stats["skipped_lines"] == len(EVENTS)


def test_a_full_file_system(tmp_path):
    program = *with_a_small_disk_at(tmp_path / "state"), BIN / "remo", "run"
    with live_job(*ALGORITHMS, *STATE, "--checkpoint-every", 500, cwd=tmp_path, program=program, ranks=2) as job:
        inside = Path(f"/proc/{job.process.pid}/cwd/state")
        free = os.statvfs(inside)
        (inside / "filler").write_bytes(bytes(free.f_bavail * free.f_bsize - 20_000))
        taken = 0
        while (reply := job.request("POST", "/v1/events", as_text(EVENTS[taken : taken + 100]))).status == 200:
            taken = reply.json()["events"]
            assert taken < len(EVENTS)
        assert "No space left on device" in reply.error(507)
        count, rows = job.snapshot()
        assert count == taken
        check_rows(rows, EVENTS[:taken])

        (inside / "filler").unlink()
        eventually(lambda: job.request("POST", "/v1/events", as_text(EVENTS[taken:])).status == 200)
        held = os.open(inside, os.O_RDONLY)  # keeps the file system after its namespace has gone
        check_rows(table(job.stop()), EVENTS)
    shutil.copytree(f"/proc/self/fd/{held}", tmp_path / "state", dirs_exist_ok=True)
    os.close(held)
    check_rows(resume(tmp_path)[0], EVENTS)
