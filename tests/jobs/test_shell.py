"""`remo run` among other commands, with and without -n."""

import gzip
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from processes import ranks_under
from programs import BIN, call, command, environment, mpirun, table

ROWS = "vertex\tdegree.out\tdegree.in\n1\t1\t1\n2\t1\t1\n"


def shell(script, ranks, folder):
    env = environment(RUN=f"{BIN / 'remo'} run -q -n {ranks}")
    bounded = ["timeout", "-k", "3", "60", "bash", "-c", script]
    return subprocess.run(bounded, env=env, cwd=folder, input="", capture_output=True, text=True)


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize(
    ("script", "printed"),
    [
        ("$RUN degree <(echo 1 2) -o /dev/stdout", ROWS),
        ("echo 1 2 >g; seq 2 | while read -r _; do $RUN degree g; done", 2 * ROWS),
        (
            "yes | awk '{print NR, NR + 1}' | $RUN none - --changes - --no-output | head -1 | cut -c1-9; exit ${PIPESTATUS[2]}",
            '{"vertex"\n',
        ),
        ("for i in {1..300}; do echo 1 2 >$i.txt; done; ulimit -n 250; $RUN degree *.txt --concurrent", ROWS),
    ],
)
def test_in_a_script(tmp_path, ranks, script, printed):
    done = shell(script, ranks, tmp_path)
    assert (done.returncode, done.stdout, done.stderr) == (0, printed, "")


def test_a_followed_job_ends_when_its_output_is_full(tmp_path):
    done = shell("echo 1 2 >g; $RUN cc g --follow --changes - >/dev/full", 2, tmp_path)
    assert (done.returncode, "No space left" in done.stderr) == (1, True)


def test_a_request_to_stop_that_reaches_mpirun_as_it_exits_fails_nothing(tmp_path):
    (tmp_path / "mpirun").write_text(f'#!/bin/sh\n{shutil.which("mpirun")} "$@" || exit\n[ "$2" = --version ] || kill -USR1 $$\n')
    (tmp_path / "mpirun").chmod(0o755)
    done = call("remo", "run", "-q", "-n", 2, "degree", "-", stdin="1 2\n", env={"PATH": f"{tmp_path}:{os.environ['PATH']}"})
    assert (done.returncode, done.stderr, done.stdout) == (0, "", ROWS)


@pytest.mark.parametrize(("ranks", "delay"), [(1, 0.2), (2, 0.03), (2, 0.1), (2, 0.6)])
def test_a_signal_at_any_moment_gives_the_whole_graph_or_none(tmp_path, ranks, delay):
    (tmp_path / "first.gz").write_bytes(gzip.compress("".join(f"{i} {i // 2}\n" for i in range(1000)).encode() * 4000, 1))
    (tmp_path / "live.txt").write_text("last 0\n")
    run = command("remo", "run", "-n", ranks, "cc", "first.gz", "live.txt", "--follow", "-o", "out.tsv")
    with subprocess.Popen(run, env=environment(), cwd=tmp_path, stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as job:
        time.sleep(delay)
        job.send_signal(signal.SIGINT)
        try:
            status = job.wait(60)
        finally:
            job.kill()
    assert (tmp_path / "out.tsv").exists() == (status == 0)
    assert status != 0 or len(table((tmp_path / "out.tsv").read_text())) == 1001


@pytest.mark.parametrize("bind", ["1", "0"])
def test_ranks_that_the_launcher_left_unbound_take_a_share_of_the_cores_each(tmp_path, bind):
    cores = {(Path(f"/sys/devices/system/cpu/cpu{cpu}/topology") / "thread_siblings").read_text() for cpu in os.sched_getaffinity(0)}
    if len(cores) < 2 or os.sched_getaffinity(0) != os.sched_getaffinity(1):
        pytest.skip("needs two whole cores, and a test run that is not bound itself")
    os.mkfifo(tmp_path / "events")
    run = mpirun("--bind-to", "none", "-n", 2, BIN / "remo", "run", "-q", "none", tmp_path / "events", "--changes", "-")
    with subprocess.Popen(run, env=environment(REMO_BIND=bind), stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True) as job:
        with open(tmp_path / "events", "w") as events:
            print("+ a", file=events, flush=True)
            assert "vertex" in job.stdout.readline()
            first, second = map(os.sched_getaffinity, ranks_under(job.pid))
        job.communicate(timeout=60)
    assert first.isdisjoint(second) if bind == "1" else first == second
