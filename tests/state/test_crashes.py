"""Kills a random rank at a random moment under load, and starts the same command on another number of ranks.

REMO_KILLS sets how many kills there are, and REMO_KILL_SEED the first seed. Each seed is one stream and four kills.
"""

import contextlib
import http.client
import json
import os
import random
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from jobs.test_answers import random_events
from live import eventually, live_job
from oracle import NEAR, SOURCE, as_text, check_alerts, check_rows, mixed_stream, read_feed, rows_after, until
from processes import family, is_running, ranks_under
from programs import answer, table

KILLS_PER_SEED = 4
FIRST_SEED = int(os.environ.get("REMO_KILL_SEED", 0))
SEEDS = range(FIRST_SEED, FIRST_SEED + -(-int(os.environ.get("REMO_KILLS", 4)) // KILLS_PER_SEED))
COMMAND = (
    *("bfs,cc", "events.txt", "-p", f"source={SOURCE}", "--when", NEAR, "--state", "state"),
    *("--alerts", "alerts.jsonl", "--changes", "changes.jsonl", "--stats", "stats.json"),
)
COUNTERS = "events", "vertices", "edges", "absent_removals"
CUT_OFF = OSError, http.client.HTTPException


class Client:
    """Posts one body at a time, and remembers what it was promised.

    Its events share the vertex SOURCE with the file's, but no edge, so nothing depends on how the two interleave.
    """

    def __init__(self, seed):
        events = random_events(seed, 20_000, [SOURCE, *(f"posted{i}" for i in range(300))])
        events = [event for event in events if event[1:3] != (SOURCE, SOURCE)]
        self.bodies = [[("+", f"body{at}"), *events[at : at + 20]] for at in range(0, len(events), 20)]
        self.ends = []  # of the bodies that were taken, in the stream
        self.doubts = []  # stretches of the stream in which a body lies whose reply never came
        self.has_attached = False
        self.heard = {}  # alerts by number

    def marker(self, body):
        return self.bodies[body][0][1]

    def catch_up(self, job):
        if self.ends:
            row = job.vertex(self.marker(len(self.ends) - 1))
            assert row, "an acknowledged body is lost"
            assert "sssp.dist" in row or not self.has_attached, "an attached algorithm is lost"
        if job.vertex(self.marker(len(self.ends))):
            start = self.ends[-1] if self.ends else 0
            self.doubts.append(range(start, job.stats()["resumed_events"]))
            self.ends.append(start + len(self.bodies[len(self.ends)]))

    def post(self, job):
        reply = job.request("POST", "/v1/events", as_text(self.bodies[len(self.ends)]))
        if reply.status != 503:
            self.ends.append(reply.ok().json()["events"])
        return reply.status == 200

    def attach(self, job):
        status = job.attach("sssp", source=SOURCE).status
        assert status in (200, 409, 503)
        self.has_attached |= status != 503

    def work(self, job, attaches):
        with contextlib.suppress(*CUT_OFF):
            while len(self.ends) < len(self.bodies) - 2 and self.post(job):
                if attaches and not self.has_attached:
                    self.attach(job)

    def listen(self, subscription):
        with contextlib.suppress(*CUT_OFF):
            for event in subscription:
                if event.id:
                    assert self.heard.setdefault(event.id, event.data) == event.data

    def stream(self, file_events):
        events = list(file_events)
        for body, end in zip(self.bodies, self.ends):
            events[end - len(body) : end - len(body)] = body
        return events


def grow(job):
    with contextlib.suppress(*CUT_OFF):
        assert job.scale(5).status in (200, 503)


def kill(job, victim):
    """Returns once every process of the job has gone."""
    everyone = family(job.process.pid)
    os.kill(victim, signal.SIGKILL)
    assert job.wait() != 0
    eventually(lambda: not any(map(is_running, everyone)))


def kill_under_load(job, client, rng):
    job.wait_until_listening()
    client.catch_up(job)
    print(f"resumed at {job.stats()['resumed_events']} events, with {len(client.ends)} bodies")
    subscription = job.subscribe("/v1/alerts?after=0")
    victim, bodies = rng.choice(ranks_under(job.process.pid)), len(client.ends) + rng.randrange(5)
    with ThreadPoolExecutor() as pool:
        tasks = [pool.submit(client.work, job, rng.random() < 0.5), pool.submit(client.listen, subscription)]
        try:
            eventually(lambda: len(client.ends) >= bodies or tasks[0].done())
            if rng.random() < 0.25:
                tasks.append(pool.submit(grow, job))
            time.sleep(rng.uniform(0, 0.1))
            kill(job, victim)
        finally:
            job.kill()
    for task in tasks:
        task.result()


def kill_while_resuming(job, rng, lock):
    eventually(lambda: any(holds_open(rank, lock) for rank in ranks_under(job.process.pid)))
    time.sleep(rng.uniform(0, 0.03))
    kill(job, rng.choice(ranks_under(job.process.pid)))


def holds_open(process_id, path):
    with contextlib.suppress(OSError):
        folder = f"/proc/{process_id}/fd"
        return any(os.readlink(f"{folder}/{name}") == str(path.resolve()) for name in os.listdir(folder))


@pytest.mark.parametrize("seed", SEEDS)
def test_nothing_is_lost(tmp_path, seed):
    rng, client = random.Random(seed), Client(seed)
    file_events = mixed_stream(seed, 120_000, vertices=3000)
    (tmp_path / "events.txt").write_text(as_text(file_events))
    command = *COMMAND, "--checkpoint-every", rng.choice([2000, 10_000, 40_000])
    settings = {"cwd": tmp_path, "env": {"REMO_BLOCK_BYTES": "3000"}, "transport": rng.choice(["sm", "sm", "tcp"])}

    ranks = 0
    for kills in range(KILLS_PER_SEED + 1):
        ranks = rng.choice([count for count in (1, 2, 3, 4) if count != ranks])
        with live_job(*command, ranks=ranks, wait=False, **settings) as job:
            if kills == KILLS_PER_SEED:
                job.wait_until_listening()
                client.catch_up(job)
                client.attach(job)
                assert client.post(job)
                rows = table(job.stop())
            elif kills == 1 + seed % (KILLS_PER_SEED - 1):
                kill_while_resuming(job, rng, tmp_path / "state" / "lock")
            else:
                kill_under_load(job, client, rng)

    events = client.stream(file_events)
    check_rows(rows, events)
    (tmp_path / "whole.txt").write_text(as_text(events))
    unbroken = "bfs,cc,sssp", "whole.txt", "-p", f"source={SOURCE}", "--stats", "whole.json"
    assert rows == answer(*unbroken, cwd=tmp_path)
    stats, expected = (json.loads((tmp_path / name).read_text()) for name in ("stats.json", "whole.json"))
    assert [stats[key] for key in COUNTERS] == [expected[key] for key in COUNTERS]

    alerts, changes = read_feed(tmp_path / "alerts.jsonl"), read_feed(tmp_path / "changes.jsonl")
    assert all(alerts[number - 1] == alert for number, alert in client.heard.items())
    cuts = sorted({line["events"] for line in changes if not any(line["events"] in doubt for doubt in client.doubts)})
    for count in *rng.sample(cuts, 2), len(events):
        believed = rows_after(until(changes, count))
        check_rows(believed, events[:count])
        check_alerts(until(alerts, count), believed)
