"""Jobs across network namespaces, over UCX's TCP transport."""

import contextlib
import functools
import re
import shutil
import signal

import pytest
from hosts import several_hosts
from jobs.test_answers import ALGORITHMS, IDS, check, graph_after, random_events
from live import eventually, live_job
from net.scripted_peers import PeerGroup
from oracle import SOURCE, as_text, check_rows, mixed_stream
from programs import BIN, environment, table
from scaling.newcomers import ending_of, started, wait_for_ranks


@pytest.mark.parametrize("rails", [1, 2])
def test_every_snapshot_of_a_mixed_stream_is_exact_on_four_hosts(tmp_path, rails):
    ids = IDS["mixed"]
    events, sources = [("+", ids[0])] + random_events(rails, 8999, ids), ids[:70]
    (tmp_path / "events.txt").write_text("".join(" ".join(map(str, event)) + "\n" for event in events))
    with several_hosts(4, rails) as hosts:
        done = hosts.call(
            *("remo", "run", ALGORITHMS, tmp_path / "events.txt", "--verify"),
            *("-p", f"source={sources[0]}", "-p", f"sources={','.join(sources)}"),
            *("--snapshot-every", 4000, "--snapshot-dir", tmp_path / "cuts"),
            env={"REMO_BLOCK_BYTES": "9000"},
        )
        assert done.returncode == 0, done.stderr
        assert all(sum(hosts.bytes_sent(host, rail) for rail in range(rails)) > 50000 for host in range(4))
    check(table(done.stdout), graph_after(events, False), sources)
    for count in (4000, 8000):
        check(table((tmp_path / "cuts" / f"{count:012}.tsv").read_text()), graph_after(events[:count], False), sources)


def test_both_sides_of_a_cut_link_notice_and_end_cleanly():
    with several_hosts(4, rails=2) as hosts, PeerGroup("tcp", **hosts.variables()) as group:
        first, second, cut_off = group.start(count=3, launcher=hosts.mpirun(hosts=[0, 1, 2]))
        joined = group.join(3, first, second, cut_off, launcher=hosts.on(3))
        for sender, receiver in (first, cut_off), (cut_off, joined):
            sender.tell("flood", receiver.seat)
            receiver.wait_for(sender, heard=1000)
        joined.read(cut_off)
        hosts.cut(2)

        everyone = first, second, cut_off, joined
        for member in everyone:
            member.tell("timeout", 0, 1500)
        for member in first, second, joined:
            member.wait_for(cut_off, losses=1)
            cut_off.wait_for(member, losses=1)
        assert first.state(joined)["losses"] == joined.state(second)["losses"] == 0
        group.end(*everyone)


LIVE = "bfs,sssp,cc", "-p", f"source={SOURCE}"
EVENTS = mixed_stream(11, 4000, vertices=600)


@contextlib.contextmanager
def job_on(hosts, places, *options):
    """It listens on its first host's own address. The test, which is on no host, asks from inside that one."""
    program = [shutil.which("ip"), *hosts.mpirun(BIN / "remo", "run", hosts=places)[1:]]
    listen = f"{hosts.address(places[0])}:0"
    with live_job(*LIVE, *options, program=program, listen=listen, transport="tcp", env=hosts.variables()) as job:
        job.socket = functools.partial(hosts.connect, places[0], job.address)
        yield job


def joining_from(hosts, host, job):
    words = hosts.on(host, BIN / "remo", "join", job.address, "--token-file", job.token_file)
    return started(words, environment("tcp", **hosts.variables()))


def test_a_live_job_is_joined_and_left_from_another_host(tmp_path):
    snapshots = "--snapshot-every", 900, "--snapshot-dir", tmp_path
    with several_hosts(4) as hosts, job_on(hosts, [0, 1, 2], *snapshots) as job:
        job.post(as_text(EVENTS[:1000]))
        with joining_from(hosts, 3, job) as newcomer:
            wait_for_ranks(job, 4)
            job.post(as_text(EVENTS[1000:3000]))
            assert all(job.stats()["edges_per_rank"]) and hosts.bytes_sent(3, 0) > 10_000
            check_rows(job.snapshot()[1], EVENTS[:3000])
            newcomer.send_signal(signal.SIGINT)
            assert ending_of(newcomer) == (0, "")
        job.post(as_text(EVENTS[3000:]))
        assert job.stats()["ranks"] == 3
        check_rows(table(job.stop()), EVENTS)
    for count in range(900, 4000, 900):
        check_rows(table((tmp_path / f"{count:012}.tsv").read_text()), EVENTS[:count])


@pytest.mark.parametrize("cut_off", [0, 3], ids=["rank 0", "a rank that joined"])
def test_a_cut_link_ends_a_live_job_on_every_side_and_the_state_resumes(tmp_path, cut_off):
    options = "--state", tmp_path, "--checkpoint-every", 2000, "--peer-timeout", "3s"
    with several_hosts(4) as hosts:
        with job_on(hosts, [0, 1, 2], *options) as job, joining_from(hosts, 3, job) as newcomer:
            wait_for_ranks(job, 4)
            job.post(as_text(EVENTS[:2000]))
            job.post(as_text(EVENTS[2000:3000]))
            hosts.cut(cut_off)
            assert job.request("POST", "/v1/events", as_text(EVENTS[3000:])).status == 503
            status, errors = ending_of(newcomer)
            assert (job.wait(), status) == (1, 1)
            for message in job.stderr, errors:
                assert re.search(r"rank \d .* rank \d.*; the same command resumes the job", message)
            eventually(lambda: not any(map(hosts.processes, range(4))))

        with job_on(hosts, [host for host in range(4) if host != cut_off], *options) as job:
            count, rows = job.snapshot()
            assert count in (3000, 4000)
            check_rows(rows, EVENTS[:count])


def test_a_newcomer_that_only_http_can_reach_costs_nothing():
    with several_hosts(3) as hosts, job_on(hosts, [0, 1], "--peer-timeout", "3s") as job:
        hosts.cut(2)
        with joining_from(hosts, 2, job) as newcomer:
            job.post(as_text(EVENTS[:2000]))
            status, errors = ending_of(newcomer)
        assert status == 1 and "reach" in errors
        job.post(as_text(EVENTS[2000:]))
        check_rows(table(job.stop()), EVENTS)
