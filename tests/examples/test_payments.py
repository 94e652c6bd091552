"""examples/payments raises and clears its alerts while the stream is still open."""

import json
import subprocess

import pytest

from programs import ROOT, call, environment

WATCH = ROOT / "examples" / "payments" / "watch"
PAYMENTS = WATCH.with_name("payments.csv").read_text()
LINES = PAYMENTS.splitlines(keepends=True)

# After the first payment, the fourth, and the one that takes the first out of the window.
ALERTS = [[(1, "AC-101", "raised")], [(4, "AC-102", "raised")], [(6, "AC-101", "cleared")]]


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    return {"XDG_CACHE_HOME": str(tmp_path_factory.mktemp("cache"))}


def alerts(lines):
    return sorted((alert["events"], alert["vertex"], alert["state"]) for alert in map(json.loads, lines))


def watch(cache, *arguments):
    command = ["timeout", "--foreground", "60", WATCH, "AC-900", *arguments]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment(**cache), text=True)


def expect_alerts_as_payments_arrive(watcher, stream):
    for lines, expected in zip([LINES[:2], LINES[2:5], LINES[5:]], ALERTS, strict=True):
        stream.write("".join(lines))
        stream.flush()
        assert alerts(watcher.stdout.readline() for _ in expected) == expected


def test_replay(cache):
    done = call(WATCH, "AC-900", "-", "--settle-every", 1, stdin=PAYMENTS, env=cache)
    assert done.returncode == 0, done.stderr
    assert alerts(done.stdout.splitlines()) == sum(ALERTS, [])


@pytest.mark.parametrize("page", [ROOT / "README.md", WATCH.with_name("README.md")])
def test_page_runs_as_printed(cache, page):
    session = page.read_text().split("```console\n$ ")[1].split("```")[0].replace("\\\n", "")
    command, printed = session.split("\n", 1)
    command = command.replace("build/bin/", "${REMO_BIN:-build/bin}/")
    done = subprocess.run(command, shell=True, cwd=ROOT, env=environment(**cache), capture_output=True, text=True)
    assert (done.stdout, done.stderr) == (printed, "")


def test_readme_shows_the_program():
    assert WATCH.with_name("exposure.remo").read_text().split("\n", 1)[1] in (ROOT / "README.md").read_text()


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
