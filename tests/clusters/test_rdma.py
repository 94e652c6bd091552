"""Jobs under srun, over verbs alone. `tests/run rdma` runs this on node2, the second of two guests.

Ranks are dealt out in turn, so the even ones are on node1 and the odd ones are here, where a test can signal them.
"""

import contextlib
import json
import os
import re
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import networkx as nx
import pytest
from jobs.test_answers import ALGORITHMS, IDS, check, graph_after, random_events
from live import eventually, live_job
from oracle import SOURCE, as_text, check_rows, mixed_stream
from perf.test_perf import cases
from processes import is_running
from programs import BIN, ROOT, call, environment, table

VERBS = {
    "UCX_TLS": "rc_verbs,ud_verbs,self",
    "UCX_NET_DEVICES": "rxe0:1",
    "UCX_UD_VERBS_ETH_DGID_CHECK": "n",  # or UCX drops Soft-RoCE's datagrams
    "UCX_IB_ASYNC_EVENTS": "n",  # Soft-RoCE reports a closed connection twice, which UCX asserts against
}
EVENTS = mixed_stream(11, 3000, vertices=400)
LIVE = "bfs,cc", "-p", f"source={SOURCE}"
WITHOUT_PRIVILEGE = "setpriv", "--bounding-set=-ipc_lock", "--inh-caps=-ipc_lock"


@pytest.fixture(autouse=True)
def folder(monkeypatch):
    """The working folder. Both guests see it, and every temporary folder."""
    monkeypatch.setattr(tempfile, "tempdir", "/shared")
    monkeypatch.chdir(tempfile.mkdtemp())
    yield Path.cwd()
    subprocess.run(["scancel", "--user=root"], check=True)


def srun(ranks, *words):
    """Without --kill-on-bad-exit. Each rank writes its process id to pid.RANK."""
    note = "sh", "-c", 'echo $$ >pid.$SLURM_PROCID; exec "$@"', "sh"
    options = "--mpi=pmix", "--nodes=2", f"--ntasks={ranks}", "--distribution=cyclic", "--input=0"
    return ["/usr/bin/srun", *options, *note, *map(str, words)]


def process_of(rank):
    assert rank % 2 == 1
    return int(Path(f"pid.{rank}").read_text())


def run(ranks, *arguments, wrapper=(), env=None):
    return call(*srun(ranks, *wrapper, BIN / "remo", "run", *arguments), env=VERBS | (env or {}), timeout=600)


def verified(ranks, *arguments, **options):
    done = run(ranks, *arguments, "--verify", "--stats", "stats.json", **options)
    assert done.returncode == 0 and ", verified" in done.stderr, done.stderr
    assert "UCX" not in done.stderr, done.stderr
    stats = json.loads(Path("stats.json").read_text())
    assert (stats["ranks"], stats["transport"], stats["one_sided_reads"]) == (ranks, "rc_verbs", True)
    return table(done.stdout), stats


def live(*options, env=None):
    program = srun(2, BIN / "remo", "run")
    return live_job(*LIVE, *options, program=program, listen="192.0.2.1:0", env=VERBS | (env or {}))


def allocation_is_free():
    return not subprocess.run(["squeue", "--noheader"], check=True, capture_output=True).stdout


def test_deletions_with_snapshots():
    ids = IDS["mixed"]
    events, sources = [("+", ids[0])] + random_events(1, 8999, ids), ids[:70]
    Path("events.txt").write_text(as_text(events))
    parameters = "-p", f"source={sources[0]}", "-p", f"sources={','.join(sources)}"
    snapshots = "--snapshot-every", 4000, "--snapshot-dir", "cuts"
    rows, _ = verified(4, ALGORITHMS, "events.txt", *parameters, *snapshots, env={"REMO_BLOCK_BYTES": "9000"})
    check(rows, graph_after(events, False), sources)
    for count in 4000, 8000:
        check(table(Path(f"cuts/{count:012}.tsv").read_text()), graph_after(events[:count], False), sources)


def test_pagerank_and_triangles():
    Path("events.txt").write_text(as_text(EVENTS))
    rows, _ = verified(2, "pagerank,triangles", "events.txt", "--settle-every", 1000)
    triangles = nx.triangles(graph_after(EVENTS, False))
    assert {vertex: int(row["triangles.count"]) for vertex, row in rows.items()} == triangles
    assert any(triangles.values())


def test_a_stream_far_longer_than_the_credit_windows():
    assert call("remo", "gen", "rmat", "--scale", 17, "-o", "g.bin").returncode == 0
    _, stats = verified(2, "cc", "g.bin")
    assert stats["message_bytes"] > 32 << 20


def test_scaling_through_srun():
    launcher = "srun --overlap --nodes=2 --ntasks={count} {command}"
    with live("--launcher", launcher, "--verify") as job:
        for step, ranks in enumerate([4, 3, 2]):
            job.post(as_text(EVENTS[1000 * step:1000 * (step + 1)]))
            job.scale(ranks).ok()
            stats = job.stats()
            assert (stats["ranks"], stats["transport"], stats["one_sided_reads"]) == (ranks, "rc_verbs", True)
            assert all(stats["edges_per_rank"])
            check_rows(job.snapshot()[1], EVENTS[:1000 * (step + 1)])
        check_rows(table(job.stop()), EVENTS)
        assert ", verified" in job.stderr and "UCX" not in job.stderr


def test_mpirun_inside_an_allocation():
    Path("events.txt").write_text(as_text(EVENTS))
    words = "--nodes=2", "--ntasks=2", "mpirun", BIN / "remo", "run", *LIVE, "events.txt", "--stats", "stats.json"
    done = call("/usr/bin/salloc", *words, env=VERBS | {"PRTE_MCA_prte_if_include": "eth0",
                                                        "OMPI_MCA_oob_tcp_if_include": "eth0"})
    assert done.returncode == 0, done.stderr
    check_rows(table(done.stdout), EVENTS)
    assert json.loads(Path("stats.json").read_text())["transport"] == "rc_verbs"


def test_the_example_batch_script():
    script = ROOT / "examples" / "slurm" / "scaling.sbatch"
    variables = VERBS | {"REMO_PERF": str(BIN / "remo-perf"), "SCALE": "8"}
    done = call("/usr/bin/sbatch", "--wait", "--nodes=2", "--ntasks-per-node=1", "--output=log", script,
                "--algorithms", "cc", "--repeats", 1, env=variables, timeout=600)
    assert done.returncode == 0, Path("log").read_text()
    (results,) = Path().glob("remo-scaling-*/results.json")
    checked = cases(json.loads(results.read_text()), algorithm="cc", check="every vertex")
    assert [(case["ranks"], case["multiple"]) for case in checked] == [(1, 1), (2, 1), (2, 2)]


@contextlib.contextmanager
def stopped(process):
    os.kill(process, signal.SIGSTOP)
    eventually(lambda: Path(f"/proc/{process}/stat").read_text().rpartition(") ")[2][0] == "T")
    yield
    os.kill(process, signal.SIGCONT)


def test_queries_are_answered_while_their_owner_is_stopped_for_longer_than_ucx_would_wait():
    with live("--peer-timeout", "5m") as job:
        job.post(as_text(EVENTS[:2000]))
        _, rows = job.snapshot()
        assert all(job.stats()["edges_per_rank"]) and job.stats()["one_sided_reads"]
        with stopped(process_of(1)):
            until = time.monotonic() + 45
            while time.monotonic() < until:
                for vertex, row in list(rows.items())[:60]:
                    assert float(job.vertex(vertex)["bfs.level"]) == float(row["bfs.level"])
                time.sleep(10)
        job.post(as_text(EVENTS[2000:]))
        check_rows(table(job.stop()), EVENTS)


def test_stats_admit_it_when_the_owner_has_to_serve_reads():
    with live(env={"UCX_TLS": "ud_verbs,self"}) as job:
        job.post(as_text(EVENTS[:300]))
        stats, (_, rows) = job.stats(), job.snapshot()
        assert (stats["transport"], stats["one_sided_reads"]) == ("ud_verbs", False)
        assert all(map(job.vertex, list(rows)[:20]))


def test_stats_admit_it_when_ucx_emulates_reads_over_a_reliable_connection():
    Path("g.txt").write_text("1 2\n")
    emulating = {"UCX_PROTO_ENABLE": "y"}  # with Debian 13's UCX, which is before 1.19
    stats = json.loads(run(2, "cc", "g.txt", "--no-output", "--stats", "-", env=emulating).stdout)
    assert (stats["transport"], stats["one_sided_reads"]) == ("rc_verbs", False)


def test_a_rank_that_stays_stopped_is_given_up_and_ended():
    with live("--peer-timeout", "8s") as job:
        job.post(as_text(EVENTS))
        os.kill(process_of(1), signal.SIGSTOP)
        assert job.wait() != 0
        assert "remo: rank 1 has died, or cannot be reached" in job.stderr
        eventually(lambda: not is_running(process_of(1)) and allocation_is_free())


@pytest.mark.parametrize("listens", [False, True], ids=["fixed", "live"])
@pytest.mark.parametrize("busy", [False, True], ids=["idle", "busy"])
def test_a_killed_rank_ends_the_job_within_ten_seconds(listens, busy):
    Path("events.txt").write_text(as_text(EVENTS))
    arguments = ["cc", "-", "--changes", "changes", "--settle-every", 1000, *["--listen", "unix:/tmp/job"] * listens]
    feed = "while cat events.txt; do :; done" if busy else "cat events.txt; exec sleep 600"
    with subprocess.Popen(["sh", "-c", feed], stdout=subprocess.PIPE) as source:
        job = subprocess.Popen(srun(2, BIN / "remo", "run", *arguments), env=environment(**VERBS),
                               stdin=source.stdout, stderr=subprocess.PIPE, text=True)
        try:
            eventually(lambda: Path("changes").exists() and Path("changes").read_text())
            time.sleep(3)
            os.kill(process_of(1), signal.SIGKILL)
            killed_at = time.monotonic()
            _, errors = job.communicate(timeout=60)
            seconds = time.monotonic() - killed_at
        finally:
            job.kill()
            source.kill()
    print(f"srun ended {seconds:.1f} s after the kill, and said:\n{errors}")
    assert job.returncode != 0 and "remo: rank 1 has died" in errors
    assert seconds < 10
    eventually(allocation_is_free)


def with_pinning_limit(kibibytes):
    return *WITHOUT_PRIVILEGE, "prlimit", f"--memlock={kibibytes << 10}"


@pytest.mark.parametrize("listening", [[], ["--listen", "unix:/tmp/job"]], ids=["fixed", "live"])
def test_a_low_limit_on_pinned_memory_gets_one_message(listening):
    Path("g.txt").write_text("1 2\n")
    done = run(4, "cc", "g.txt", *listening, wrapper=with_pinning_limit(8192))
    (message,) = [line for line in done.stderr.splitlines() if not line.startswith("srun:")]
    assert done.returncode == 1 and "`ulimit -l` is 8192 on node1" in message


def test_the_limit_that_the_message_asks_for_is_enough():
    Path("events.txt").write_text(as_text(EVENTS))
    refusal = run(2, "cc", "events.txt", wrapper=with_pinning_limit(64)).stderr
    asked = int(re.search(r"at least (\d+) KiB", refusal)[1])
    verified(2, "cc,triangles", "events.txt", wrapper=with_pinning_limit(asked))
