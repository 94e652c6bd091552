"""examples/payments raises and clears its alerts while the stream is still open."""

import json
import subprocess

import pytest

from programs import ROOT, call, environment

WATCH = ROOT / "examples" / "payments" / "watch"
PAYMENTS = WATCH.with_name("payments.csv").read_text()
LINES = PAYMENTS.splitlines(keepends=True)

# After the fourth payment, the fifth, and the reversal of the fourth.
ALERTS = [
    [(4, "AC-101", "raised"), (4, "AC-102", "raised"), (4, "AC-103", "raised")],
    [(5, "AC-104", "raised")],
    [(6, "AC-101", "cleared")],
]


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    return {"XDG_CACHE_HOME": str(tmp_path_factory.mktemp("cache"))}


def alerts(lines):
    return sorted((alert["events"], alert["vertex"], alert["state"]) for alert in map(json.loads, lines))


def watch(cache, *arguments):
    command = ["timeout", "--foreground", "60", WATCH, "AC-900", *arguments]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment(**cache), text=True)


def expect_alerts_as_payments_arrive(watcher, stream):
    for lines, expected in zip([LINES[:5], LINES[5:6], LINES[6:]], ALERTS, strict=True):
        stream.write("".join(lines))
        stream.flush()
        assert alerts(watcher.stdout.readline() for _ in expected) == expected


def test_replay(cache):
    done = call(WATCH, "AC-900", "-", "--settle-every", 1, stdin=PAYMENTS, env=cache)
    assert done.returncode == 0, done.stderr
    assert alerts(done.stdout.splitlines()) == sum(ALERTS, [])


def test_pipe_on_two_ranks(cache):
    with watch(cache, "-", "-n", "2") as watcher:
        expect_alerts_as_payments_arrive(watcher, watcher.stdin)
        watcher.stdin.close()
        assert watcher.stdout.read() == "" and watcher.wait() == 0


def test_growing_file(cache, tmp_path):
    with open(tmp_path / "today.csv", "w") as file, watch(cache, file.name, "--follow") as watcher:
        expect_alerts_as_payments_arrive(watcher, file)
        watcher.terminate()
        assert watcher.stdout.read() == "" and watcher.wait() == 0
