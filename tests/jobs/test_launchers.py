"""What Remo gets from a launcher, and that no rank outlives its job whatever the launcher does."""

import contextlib
import json
import os
import re
import shutil
import signal
import socket
import subprocess

import pytest
from live import eventually, live_job
from processes import family, is_running, ranks_under
from programs import BIN, call, command, environment, has_open_mpi_5, mpirun, remo_run, table

REMO = BIN / "remo"
# A launcher ends a job when a process of its own fails. This hides a rank's end from it, as if it were srun.
HIDDEN = "sh", "-c", '"$@"; exec sleep 600', "sh"


def messages(errors):
    return [line for line in errors.splitlines() if line.startswith("remo:")]


def with_mpirun(folder, script):
    """The variables under which that shell script is mpirun. It finds the real one in $REAL."""
    (folder / "mpirun").write_text(f"#!/bin/sh\n{script}\n")
    (folder / "mpirun").chmod(0o755)
    return {"PATH": f"{folder}:{os.environ['PATH']}", "REAL": shutil.which("mpirun")}


@pytest.fixture
def without_quiet(tmp_path):
    """The variables for an mpirun that takes the options of Open MPI 5's: no --quiet, but --output :raw."""
    sort = 'case $word in --quiet) exit 213 ;; --output | :raw) ;; *) set -- "$@" "$word" ;; esac'
    return {} if has_open_mpi_5() else with_mpirun(tmp_path, f'for word; do shift; {sort}; done; exec "$REAL" "$@"')


@contextlib.contextmanager
def started(words, folder, variables, stdin=subprocess.DEVNULL):
    """Its standard error goes to the file `errors`. What it has started is killed at the end, orphaned or not."""
    with open(folder / "errors", "w") as errors:
        job = subprocess.Popen(list(map(str, words)), env=variables, cwd=folder, stdin=stdin, stderr=errors)
    job.known = []
    with job:
        try:
            yield job
        finally:
            for member in filter(is_running, job.known + (family(job.pid) if job.poll() is None else [])):
                with contextlib.suppress(ProcessLookupError):
                    os.kill(member, signal.SIGKILL)


def running_ranks(job, count, folder):
    """By rank number, once the job has written to the file `changes`."""
    eventually(lambda: (folder / "changes").exists() and (folder / "changes").read_text())
    job.known = family(job.pid)
    ranks = {}
    for rank in ranks_under(job.pid):
        with open(f"/proc/{rank}/environ", "rb") as variables:
            ranks[int(re.search(rb"(?:^|\0)PMIX_RANK=(\d+)", variables.read())[1])] = rank
    return [ranks[number] for number in range(count)]


def endless_job(folder, live):
    (folder / "g.txt").write_text("1 2\n2 3\n")
    listening = ["--listen", "unix:socket", "--state", "state"] if live else []
    return [REMO, "run", "cc", "g.txt", "--follow", "--changes", "changes", "--no-output", *listening]


def test_half_a_million_events_on_standard_input_give_the_result_of_the_file(tmp_path, without_quiet):
    assert call("remo", "gen", "rmat", "--scale", 15, "-o", tmp_path / "g.txt").returncode == 0
    events = (tmp_path / "g.txt").read_text()
    assert events.count("\n") >= 500_000
    wanted = remo_run("degree", tmp_path / "g.txt")
    assert len(table(wanted.stdout)) > 10_000
    for variables in [{}] * int(os.environ.get("REMO_INPUT_RUNS", 1)) + [without_quiet]:
        done = remo_run("-n", 2, "degree", "-", stdin=events, env=variables)
        assert done.returncode == 0, done.stderr
        assert done.stdout.splitlines() == wanted.stdout.splitlines()
        assert done.stderr.split(" in ")[0] == wanted.stderr.split(" in ")[0]  # the count of events


def test_rows_and_alerts_that_are_written_at_once_stay_on_their_own_streams(tmp_path):
    (tmp_path / "g.txt").write_text("".join(f"{i // 2} {i}\n" for i in range(1, 50_000)))
    feeds = "--when", "bfs.level <= 99", "--changes", "-", "--settle-every", 2000, "--no-output", "-q"
    done = remo_run("-n", 2, "bfs", tmp_path / "g.txt", "-p", "source=0", *feeds)
    assert done.returncode == 0
    for stream, key in (done.stdout, "bfs.level"), (done.stderr, "trigger"):
        assert {line["vertex"] for line in map(json.loads, stream.splitlines()) if key in line} == set(range(50_000))


@pytest.mark.parametrize("name", ["-", "/dev/stdin"])
def test_rank_0_reads_the_very_descriptor_that_the_command_got(tmp_path, without_quiet, name):
    (tmp_path / "g.txt").write_text("1 2\n")
    run = command("remo", "run", "-q", "-n", 2, "cc", name)
    with open(tmp_path / "g.txt") as file:
        done = subprocess.run(run, env=environment(**without_quiet), stdin=file, capture_output=True, text=True)
    assert (done.returncode, done.stderr, list(table(done.stdout))) == (0, "", ["1", "2"])


def test_standard_input_may_be_a_socket(without_quiet):
    ours, theirs = socket.socketpair()
    with ours, theirs:
        ours.sendall(b"1 2\n")
        ours.shutdown(socket.SHUT_WR)
        run = command("remo", "run", "-q", "-n", 2, "cc", "-")
        done = subprocess.run(run, env=environment(**without_quiet), stdin=theirs, capture_output=True, text=True)
    assert (done.returncode, list(table(done.stdout))) == (0, ["1", "2"])


def test_a_rank_0_that_cannot_take_standard_input_does_not_read_an_empty_one():
    done = remo_run("cc", "-", stdin="1 2\n", env={"REMO_INPUT_SOCKET": "remo-on-another-host"})
    assert (done.returncode, done.stdout) == (1, "")
    assert "cannot take standard input" in done.stderr


@pytest.mark.parametrize("name", ["-", "/dev/stdin"])
def test_input_that_open_mpi_5_would_forward_is_refused(name):
    variables = environment(**({} if has_open_mpi_5() else {"PRTE_LAUNCHED": "1"}))
    run = mpirun("-n", 2, REMO, "run", "cc", name)
    done = subprocess.run(run, env=variables, input="1 2\n", capture_output=True, text=True, timeout=100)
    assert (done.returncode, done.stdout) == (2, "")
    (message,) = messages(done.stderr)
    assert "corrupt standard input" in message and "-n" in message


def test_a_failed_job_gives_its_own_message_and_none_of_mpirun(without_quiet):
    done = remo_run("-n", 2, "cc", "absent.txt", env=without_quiet)
    assert (done.returncode, done.stderr) == (1, "remo: cannot open absent.txt: No such file or directory\n")


def test_a_failure_of_mpirun_itself_is_shown_and_is_no_signal(tmp_path):
    box = f"{'-' * 74}\nAn unrecognized option was included\n{'-' * 74}\n"
    variables = with_mpirun(tmp_path, f"printf %s '{box}' >&2; exit 213")
    done = remo_run("-n", 2, "cc", "g.txt", env=variables)
    assert (done.returncode, done.stderr) == (1, box + "remo: mpirun failed with status 213\n")


@pytest.mark.parametrize("live", [False, True], ids=["fixed", "live"])
@pytest.mark.parametrize(("transport", "victim"), [("sm", 0), ("sm", 2), ("tcp", 1)])
def test_a_killed_rank_ends_the_job_though_the_launcher_overlooks_it(tmp_path, live, transport, victim):
    with started(mpirun("-n", 3, *HIDDEN, *endless_job(tmp_path, live)), tmp_path, environment(transport)) as job:
        ranks = running_ranks(job, 3, tmp_path)
        os.kill(ranks[victim], signal.SIGKILL)
        assert job.wait(60) != 0
        eventually(lambda: not any(map(is_running, ranks)))
    assert f"remo: rank {victim} has died" in (tmp_path / "errors").read_text()


def test_a_stopped_rank_that_was_given_up_is_ended_too(tmp_path):
    words = mpirun("-n", 2, *HIDDEN, *endless_job(tmp_path, live=True), "--peer-timeout", "2s")
    with started(words, tmp_path, environment()) as job:
        ranks = running_ranks(job, 2, tmp_path)
        os.kill(ranks[1], signal.SIGSTOP)
        assert job.wait(60) == 1
        eventually(lambda: not any(map(is_running, ranks)))
    assert "remo: rank 1 has died, or cannot be reached" in (tmp_path / "errors").read_text()


@pytest.mark.parametrize(("count", "live"), [(1, False), (1, True), (2, False), (2, True)])
def test_ranks_end_when_mpirun_is_killed(tmp_path, count, live):
    # Their standard error would go with mpirun.
    words = mpirun("-n", count, "sh", "-c", '"$@" 2>>told', "sh", *endless_job(tmp_path, live))
    with started(words, tmp_path, environment(TMPDIR=str(tmp_path))) as job:
        ranks = running_ranks(job, count, tmp_path)
        job.kill()
        eventually(lambda: not any(map(is_running, ranks)))
    assert "remo: the launcher has gone" in (tmp_path / "told").read_text()
    if live:
        with live_job("cc", "g.txt", "--follow", "--state", "state", cwd=tmp_path) as resumed:
            eventually(lambda: resumed.vertex(3))


@pytest.mark.parametrize("attempt", range(4))
def test_a_second_interruption_ends_ranks_that_the_first_could_not(tmp_path, attempt):
    words = REMO, "run", "-n", 2, "cc", "-", "--changes", "changes", "--settle-every", 1000
    with subprocess.Popen(["yes", "1 2"], stdout=subprocess.PIPE) as source:
        with started(words, tmp_path, environment(), stdin=source.stdout) as job:
            ranks = running_ranks(job, 2, tmp_path)
            os.kill(ranks[attempt % 2], signal.SIGSTOP)
            job.send_signal(signal.SIGINT)
            with pytest.raises(subprocess.TimeoutExpired):
                job.wait(0.3)
            job.send_signal(signal.SIGINT)
            assert job.wait(60) == 1
            eventually(lambda: not any(map(is_running, job.known)))
        source.kill()
    assert set((tmp_path / "errors").read_text().splitlines()) == {"remo: interrupted"}


def on_two_ranks(folder, live, second_runs, **variables):
    script = f'[ "$PMIX_RANK" = 0 ] || {second_runs}; exec "$@"'
    words = mpirun("-n", 2, "sh", "-c", script, "sh", *endless_job(folder, live))
    with started(words, folder, environment(**variables)) as job:
        return job.wait(60), messages((folder / "errors").read_text())


@pytest.mark.parametrize("live", [False, True], ids=["fixed", "live"])
def test_a_rank_that_never_arrives_is_given_up(tmp_path, live):
    status, (message,) = on_two_ranks(tmp_path, live, "exec sleep 600", REMO_START_SECONDS="0.5")
    assert status == 1 and "did not all reach each other within 0.5 s" in message


@pytest.mark.parametrize("live", [False, True], ids=["fixed", "live"])
def test_a_rank_that_cannot_start_ucx_ends_all_with_one_message(tmp_path, live):
    status, (message,) = on_two_ranks(tmp_path, live, "export UCX_TLS=absent")
    assert status == 1 and "UCX could not start" in message


def test_a_bad_deadline_is_named():
    done = remo_run("cc", "absent.txt", ranks=2, env={"REMO_START_SECONDS": "soon"})
    assert done.returncode == 2 and "REMO_START_SECONDS=soon: expected seconds" in done.stderr
