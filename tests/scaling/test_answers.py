"""Answers do not depend on how the ranks come and go."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from live import eventually, live_job
from oracle import NEAR, SOURCE, as_text, check_alerts, check_rows, mixed_stream, read_feed, rows_after
from programs import answer, call, table

ALGORITHMS = "bfs,sssp,cc,degree,reach,triangles,pagerank", "-p", f"source={SOURCE}", "-p", "sources=0,1,né4"
TOLERANCE = 1e-6
BODY_EVENTS = 100


def assert_same(rows, expected):
    """Each PageRank is within the tolerance of the truth, so they are within twice that of each other."""
    ours, theirs = ({v: float(row.pop("pagerank.rank")) for v, row in each.items()} for each in (rows, expected))
    assert rows == expected
    assert sum(abs(ours[vertex] - theirs[vertex]) for vertex in rows) <= 2 * TOLERANCE


def query_until(job, done):
    counts = []
    while not done.is_set():
        reply = job.get(f"/v1/vertices/{SOURCE}").ok()
        assert reply.json()["bfs.level"] == 0
        counts.append(int(reply.headers["Remo-Events"]))
        done.wait(0.002)
    assert counts and counts == sorted(counts)


@pytest.mark.parametrize(("transport", "direction"), [("sm", "--undirected"), ("tcp", "--directed")])
def test_two_five_three_and_one_rank_give_the_snapshots_of_a_fixed_job(tmp_path, transport, direction):
    events = mixed_stream(6, 40_000, vertices=500)
    common = *ALGORITHMS, direction, "--when", NEAR, "--settle-every", BODY_EVENTS, "--snapshot-every", 500
    outputs = "--snapshot-dir", "scaled", "--alerts", "scaled.jsonl"
    done, taken = threading.Event(), 0

    def post(count=BODY_EVENTS):
        nonlocal taken
        taken = job.post(as_text(events[taken : taken + count]))["events"]

    with live_job(*common, *outputs, ranks=2, transport=transport, cwd=tmp_path) as job, ThreadPoolExecutor() as pool:
        post(1000)
        client = pool.submit(query_until, job, done)
        try:
            for ranks in 5, 3, 1:
                scaling = pool.submit(job.scale, ranks)
                while not scaling.done() and taken < len(events) - 3000:
                    post()
                assert scaling.result().ok().json() == {"ranks": ranks}
                post(500)
                assert len(job.stats()["edges_per_rank"]) == ranks and all(job.stats()["edges_per_rank"])
        finally:
            done.set()
        client.result()
        rows = table(job.stop())

    outputs = "--snapshot-dir", "fixed", "--alerts", "fixed.jsonl", "--state", "state"
    assert_same(rows, answer(*common, "-", *outputs, stdin=as_text(events[:taken]), cwd=tmp_path))
    for count in range(500, taken + 1, 500):
        assert_same(*(table((tmp_path / run / f"{count:012}.tsv").read_text()) for run in ("scaled", "fixed")))
    scaled, fixed = (read_feed(tmp_path / f"{run}.jsonl") for run in ("scaled", "fixed"))
    check_alerts(scaled, rows)
    assert sorted(str(alert | {"seq": 0}) for alert in scaled) == sorted(str(alert | {"seq": 0}) for alert in fixed)


def test_a_file_is_shared_out_anew_while_it_is_being_read(tmp_path):
    events = mixed_stream(7, 25_000, vertices=2000)
    (tmp_path / "events.txt").write_text(as_text(events))
    command = "bfs,cc", "events.txt", "-p", f"source={SOURCE}", "--changes", "changes.jsonl", "--settle-every", 50
    with live_job(*command, ranks=3, cwd=tmp_path, env={"REMO_BLOCK_BYTES": "1000"}) as job:
        for ranks in 2, 4:
            job.scale(ranks).ok()
        check_rows(table(job.stop()), events)
    check_rows(rows_after(read_feed(tmp_path / "changes.jsonl")), events)


def test_history_moves_with_its_vertices():
    lines = "".join(f"+ {at % 40} v{at * 7 % 90} 1 {at} fee={at}\n- {at % 40} v{at % 90} 1 {at}\n" for at in range(500))
    paths = [*(f"/v1/vertices/{v}/history" for v in range(20)), "/v1/edges/1/v7/history", "/v1/snapshot?at=99"]
    with live_job("cc,arrival", "-p", "source=0", "--history") as job:
        job.post(lines)
        before = [job.get(path).ok().body for path in paths]
        for ranks in 3, 2:
            job.scale(ranks).ok()
            assert [job.get(path).ok().body for path in paths] == before


def test_a_fifth_rank_takes_at_most_a_quarter(tmp_path):
    assert call("remo", "gen", "rmat", "--scale", 14, "-o", tmp_path / "graph.bin").returncode == 0
    with live_job("cc", tmp_path / "graph.bin", ranks=4) as job:
        eventually(lambda: job.snapshot()[0] == 16 << 14)
        before = job.snapshot()
        job.scale(5).ok()
        stats = job.stats()
        assert stats["moved_edge_ends"] == stats["edges_per_rank"][4]
        assert 0.15 <= stats["moved_edge_ends"] / sum(stats["edges_per_rank"]) <= 0.25
        assert job.snapshot() == before


def test_a_large_graph_moves_in_legs_while_events_are_posted(tmp_path):
    assert call("remo", "gen", "rmat", "--scale", 18, "-o", tmp_path / "graph.bin").returncode == 0
    with live_job("cc,degree", tmp_path / "graph.bin") as job, ThreadPoolExecutor() as pool:
        eventually(lambda: job.stats()["events"] == 16 << 18)
        job.post("anchor anchor\n")
        scaling, names = pool.submit(job.scale, 2), ["anchor"]
        while not scaling.done():
            names.append(f"new{len(names)}")
            job.post(f"{names[-1]} anchor\n")
            assert job.get(f"/v1/vertices/{names[-1]}").ok().json()["degree.out"] == 1
        scaling.result().ok()
        assert len({job.get(f"/v1/vertices/{name}").ok().json()["cc.component"] for name in names}) == 1
        stats = job.stats()
        assert 0 < stats["last_pause_seconds"] < stats["last_move_seconds"]  # they are equal for a move in one leg
