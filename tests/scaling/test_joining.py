"""Ranks that a user adds, takes away and kills."""

import os
import shutil
import signal
import time
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import pytest
from live import eventually, live_job
from oracle import SOURCE, as_text, check_rows, mixed_stream
from processes import family, is_running, ranks_under
from programs import BIN, ROOT, answer, call, table
from scaling.newcomers import ending_of, joining, wait_for_ranks

ALGORITHMS = "bfs,sssp,cc", "-p", f"source={SOURCE}"
EVENTS = mixed_stream(8, 3000, vertices=400)
OWN_PROGRAM = ROOT / "tests" / "install" / "consumer" / "twice.remo"


def post(job, start, end):
    assert job.post(as_text(EVENTS[start:end]))["events"] == end
    check_rows(job.snapshot()[1], EVENTS[:end])


@pytest.mark.parametrize(("transport", "ending"), [("sm", signal.SIGINT), ("tcp", signal.SIGTERM)])
def test_a_process_joins_and_leaves(transport, ending):
    with live_job(*ALGORITHMS, transport=transport) as job:
        post(job, 0, 1000)
        with joining(job, transport=transport) as newcomer:
            wait_for_ranks(job, 2)
            post(job, 1000, 2000)
            assert all(job.stats()["edges_per_rank"])
            newcomer.send_signal(ending)
            assert ending_of(newcomer) == (0, "")
        assert job.stats()["ranks"] == 1
        post(job, 2000, 3000)


def test_a_process_that_a_script_put_in_the_background_still_leaves_on_sigint():
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        with live_job(*ALGORITHMS) as job, joining(job) as newcomer:
            wait_for_ranks(job, 2)
            newcomer.send_signal(signal.SIGINT)
            assert ending_of(newcomer) == (0, "")
    finally:
        signal.signal(signal.SIGINT, before)


def test_ranks_of_another_mpirun_join_with_the_token_and_end_with_the_job():
    with live_job(*ALGORITHMS, ranks=2, transport="tcp", listen="127.0.0.1:0") as job:
        post(job, 0, 1000)
        with joining(job, "--token-file", job.token_file, ranks=3, transport="tcp") as group:
            wait_for_ranks(job, 5)
            assert job.stats()["moved_edge_ends"] == sum(job.stats()["edges_per_rank"][2:])
            post(job, 1000, 2000)
            os.kill(ranks_under(group.pid)[0], signal.SIGTERM)
            wait_for_ranks(job, 4)
            post(job, 2000, 3000)
            check_rows(table(job.stop()), EVENTS)
            assert ending_of(group) == (0, "")


def test_who_is_turned_away(tmp_path):
    (tmp_path / "wrong").write_text("another-token\n")
    other_build = shutil.copy(BIN / "remo", tmp_path / "remo")
    with open(other_build, "ab") as file:
        file.write(b"\0")
    with live_job(*ALGORITHMS, listen="127.0.0.1:0") as job:
        token = "--token-file", job.token_file
        for program, options, status, cause in [
            ("remo", [], 2, "--token-file"),
            ("remo", ["--token-file", tmp_path / "wrong"], 1, "token"),
            ("remo", [*token, "--directed"], 2, "--directed: a process that joins takes the job's options"),
            (other_build, token, 1, "programs"),
        ]:
            done = call(program, "join", job.address, *options)
            assert done.returncode == status and cause in done.stderr, done.stderr
        assert job.stats()["ranks"] == 1
        post(job, 0, 1000)
    done = call("remo", "join", f"unix:{tmp_path}/nobody")
    assert done.returncode == 1 and f"{tmp_path}/nobody" in done.stderr


def test_a_job_that_remoc_built_is_joined_by_itself_alone(tmp_path):
    assert call("remoc", OWN_PROGRAM, "-o", tmp_path / "job").returncode == 0
    with live_job("-p", f"source={SOURCE}", program=[tmp_path / "job"]) as job:
        job.post(as_text(EVENTS))
        before = job.snapshot()
        done = call("remo", "join", job.address)
        assert done.returncode == 1 and "join with the one that started it" in done.stderr
        with joining(job, program=(tmp_path / "job", "--join")) as newcomer:
            wait_for_ranks(job, 2)
            job.scale(3).ok()
            assert job.snapshot() == before
            job.scale(1).ok()
            assert ending_of(newcomer) == (0, "") and job.snapshot() == before


def wait_until_idle(process):
    """Until it has reported in and waits for the job: it then sleeps, and wakes only to look for signals."""

    def naps():
        time.sleep(0.02)
        state = Path(f"/proc/{process.pid}/stat").read_text().rpartition(") ")[2][0]
        return state == "S" and len(os.listdir(f"/proc/{process.pid}/task")) > 1

    eventually(lambda: all(naps() for _ in range(10)))


def post_until_held(job, pool):
    """Returns a request that the job keeps waiting. Each adds the vertex that is there from the start."""
    while wait([request := pool.submit(job.post, f"+ {SOURCE}\n")], timeout=0.5).done:
        request.result()
    return request


@pytest.mark.parametrize("transport", ["sm", "tcp"])
def test_a_newcomer_that_dies_before_it_takes_over_costs_nothing(transport):
    """One of a group of two is stopped while it waits for the other, so the move begins and cannot be finished."""
    with live_job(*ALGORITHMS, ranks=2, transport=transport) as job, ThreadPoolExecutor() as pool:
        post(job, 0, 1000)
        with joining(job, "--group", 2, transport=transport) as doomed:
            wait_until_idle(doomed)
            doomed.send_signal(signal.SIGSTOP)
            with joining(job, "--group", 2, transport=transport) as companion:
                held = post_until_held(job, pool)
                assert job.vertex(SOURCE)["bfs.level"] == 0
                doomed.kill()
                assert held.result()["accepted"] == 1
                eventually(lambda: companion.poll() or job.stats()["ranks"] == 3)
                if companion.returncode:  # on a slow machine, the move had not begun
                    assert "the job goes on without this process" in ending_of(companion)[1]
                    eventually(lambda: "a join was called off" in job.stderr)
                check_rows(job.snapshot()[1], EVENTS[:1000])
                job.scale(4).ok()
                job.post(as_text(EVENTS[1000:]))
                check_rows(table(job.stop()), EVENTS)


@pytest.mark.parametrize(("transport", "victim"), [("sm", "first"), ("tcp", "second"), ("sm", "joined")])
def test_the_loss_of_a_member_ends_every_process_and_the_state_resumes(tmp_path, transport, victim):
    with live_job(*ALGORITHMS, "--state", tmp_path, "--checkpoint-every", 1500, ranks=2, transport=transport) as job:
        post(job, 0, 1000)
        with joining(job, transport=transport) as newcomer:
            wait_for_ranks(job, 3)
            first, second = ranks_under(job.process.pid)
            job.scale(4).ok()
            post(job, 1000, 2000)
            post(job, 2000, 3000)
            everyone = family(job.process.pid)
            os.kill({"first": first, "second": second, "joined": newcomer.pid}[victim], signal.SIGKILL)
            assert job.wait() == 1
            status, errors = ending_of(newcomer)
        eventually(lambda: not any(map(is_running, everyone)))
        lost = f"rank {['first', 'second', 'joined'].index(victim)}"
        assert lost in job.stderr and (victim == "joined" or status == 1 and lost in errors)
    check_rows(answer(*ALGORITHMS, "--state", tmp_path), EVENTS)
