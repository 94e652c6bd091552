"""Ranks that the job starts itself."""

import re
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from live import eventually, live_job
from oracle import SOURCE, as_text, check_rows, mixed_stream
from processes import is_running, ranks_under
from programs import table

ALGORITHMS = "bfs,cc", "-p", f"source={SOURCE}"
EVENTS = mixed_stream(9, 2000, vertices=400)


@pytest.mark.parametrize(
    ("template", "runs"),
    [("./'my launcher' mpirun -n {count} {command}", 1), ("./'my launcher' {command}", 2)],
    ids=["all at once", "one by one"],
)
def test_a_template(tmp_path, template, runs):
    (tmp_path / "my launcher").write_text('#!/bin/sh\necho "$@" >> launches\nexec "$@"\n')
    (tmp_path / "my launcher").chmod(0o700)
    with live_job(*ALGORITHMS, "--launcher", template, ranks=2, listen="127.0.0.1:0", cwd=tmp_path) as job:
        job.post(as_text(EVENTS))
        first = set(ranks_under(job.process.pid))
        job.scale(4).ok()
        launches = (tmp_path / "launches").read_text().splitlines()
        assert len(launches) == runs
        assert all(f"--join {job.address} --group 2 --token-file {job.token_file}" in line for line in launches)
        check_rows(job.snapshot()[1], EVENTS)

        launched = set(ranks_under(job.process.pid)) - first
        job.scale(2).ok()
        assert len(launched) == 2 and eventually(lambda: not any(map(is_running, launched)))
        check_rows(job.snapshot()[1], EVENTS)


@pytest.mark.parametrize(
    ("template", "cause"),
    [
        ("false {command}", "exited with status 1"),
        ("./absent {command}", "./absent"),
        ("sh -c 'exec sleep 60' {command}", "did not reach 2 ranks in time"),
    ],
)
def test_a_launcher_that_fails_costs_nothing(template, cause):
    with live_job(*ALGORITHMS, "--launcher", template, env={"REMO_SCALE_SECONDS": "0.3"}) as job:
        assert cause in job.scale(2).error(503)
        eventually(lambda: not any(map(is_running, job.process_ids()[1:])))
        job.post(as_text(EVENTS))
        check_rows(job.snapshot()[1], EVENTS)


def feed_until(pipe, edges, done):
    """Adds and removes the same edges, so there is always work and the graph stays small."""
    removals = b"".join(b"- " + line for line in edges.splitlines(keepends=True))
    additions = b"".join(b"+ " + line for line in edges.splitlines(keepends=True))
    while not done.is_set():
        pipe.write(additions + removals)
    pipe.write(as_text(EVENTS).encode())
    pipe.flush()


def test_autoscaling_follows_the_load():
    edges = "".join(f"a{at % 197} a{at * at % 211}\n" for at in range(2000)).encode()
    command = "bfs,cc,pagerank", "-", "-p", f"source={SOURCE}", "--settle-every", 200, "--autoscale", "1:2"
    done = threading.Event()
    with live_job(*command, stdin=subprocess.PIPE, env={"REMO_AUTOSCALE_SECONDS": "0.2"}) as job:
        with ThreadPoolExecutor() as pool:
            feeding = pool.submit(feed_until, job.process.stdin, edges, done)
            try:
                eventually(lambda: "autoscale: now on 2 ranks" in job.stderr)
            finally:
                done.set()
        feeding.result()
        eventually(lambda: job.vertex(SOURCE) and job.stats()["ranks"] == 1 and job.stderr.endswith("now on 1 rank\n"))
        assert re.search(r"autoscale: from 1 to 2 ranks at [\d.]+ s: .+ \(busy \d+%, lag [\d.]+ s\)", job.stderr)
        assert re.search(r"autoscale: from 2 to 1 ranks at [\d.]+ s: fewer ranks would do", job.stderr)
        assert "between 1 and 2 ranks" in job.scale(3).error(409)
        rows = table(job.stop())
    check_rows({vertex: row for vertex, row in rows.items() if not vertex.startswith("a")}, EVENTS)


def test_autoscaling_starts_at_its_minimum():
    with live_job(*ALGORITHMS, "--autoscale", "3:4") as job:
        eventually(lambda: "autoscale: now on 3 ranks" in job.stderr)
        assert "below the minimum" in job.stderr and job.stats()["ranks"] == 3
