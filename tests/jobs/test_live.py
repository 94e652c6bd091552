"""Alerts, changes and snapshots while the stream is open."""

import contextlib
import json
import os
import signal
import subprocess
import time

import pytest
from programs import command, environment, remo_run, table


def lines_of(path):
    text = path.read_text() if path.exists() else ""
    return [json.loads(line) for line in text[: text.rfind("\n") + 1].splitlines()]


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@contextlib.contextmanager
def started(*arguments, ranks):
    run = command("remo", "run", "-n", ranks, *arguments)
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(run, env=environment(), text=True, **pipes) as job:
        try:
            yield job
        finally:
            job.kill()


def alert(vertex, state, value, events):
    return {"trigger": "bfs.level <= 2", "vertex": vertex, "state": state, "value": value, "events": events}


@pytest.mark.parametrize(("source", "ranks"), [("stdin", 1), ("stdin", 2), ("fifo", 3), ("follow", 1), ("follow", 2)])
def test_a_lone_event_alerts_without_waiting_for_more(tmp_path, source, ranks):
    alerts, path = tmp_path / "alerts.jsonl", tmp_path / "events"
    if source == "fifo":
        os.mkfifo(path)
    else:
        path.touch()
    inputs = {"stdin": ["-"], "fifo": [path], "follow": [path, "--follow"]}[source]
    with started("bfs", *inputs, "-p", "source=a", "--when", "bfs.level <= 2", "--alerts", alerts, ranks=ranks) as job:
        wanted = []
        with job.stdin if source == "stdin" else open(path, "a") as stream:
            for line, caused in [
                ("+ a", alert("a", "raised", 0, 1)),
                ("+ a b", alert("b", "raised", 1, 2)),
                ("+ b 7", alert(7, "raised", 2, 3)),
                ("+ 7 d", None),
                ("- b 7", alert(7, "cleared", "inf", 5)),
                ("- b", alert("b", "cleared", None, 6)),
            ]:
                print(line, file=stream, flush=True)
                wanted += [caused] if caused else []
                eventually(lambda: len(lines_of(alerts)) >= len(wanted))
                assert lines_of(alerts) == wanted
        if source == "follow":
            job.send_signal(signal.SIGINT)
        assert table(job.stdout.read()) == {"7": {"bfs.level": "inf"}, "a": {"bfs.level": "0"}, "d": {"bfs.level": "inf"}}
        assert job.wait(60) == 0


@pytest.mark.parametrize("ranks", [1, 2])
def test_snapshots_by_the_clock_and_an_interruption_that_writes_no_result(tmp_path, ranks):
    cuts = tmp_path / "cuts"
    with started("cc", "-", "--snapshot-every", "20ms", "--snapshot-dir", cuts, "-o", tmp_path / "out.tsv", ranks=ranks) as job:
        for count in (1, 2):
            print(f"+ {count} {count + 1}", file=job.stdin, flush=True)
            eventually((cuts / f"{count:012}.tsv").exists)
            assert len(table((cuts / f"{count:012}.tsv").read_text())) == count + 1
        job.send_signal(signal.SIGTERM)
        assert job.wait(60) == 1
        assert job.stderr.read().count("interrupted") == 1
    assert sorted(path.name for path in tmp_path.rglob("*") if path.suffix != ".json") == ["000000000001.tsv", "000000000002.tsv", "cuts"]


def test_changes_are_the_rows_that_changed_or_went():
    stream = "+ a b 5\n+ b c 1\n+ a c 9\n+ a b 2\n- c\n"
    done = remo_run("paths", "-", "-p", "source=a", "--settle-every", 1, "--changes", "-", "--no-output", stdin=stream, ranks=2)

    def row(vertex, dist, hops, via, events):
        return {"vertex": vertex, "paths.dist": dist, "paths.hops": hops, "paths.via": via, "events": events}

    changes = [json.loads(line) for line in done.stdout.splitlines()]
    assert sorted(changes, key=lambda change: (change["events"], change["vertex"])) == [
        row("a", 0, 0, None, 1),
        row("b", 5, 1, "a", 1),
        row("c", 6, 2, "b", 2),
        row("b", 2, 1, "a", 4),
        row("c", 3, 2, "b", 4),
        {"vertex": "c", "removed": True, "events": 5},
    ]
