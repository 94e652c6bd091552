"""Real ranks over UCX, which the simulated network leaves out, through as much of the engine as a few runs reach."""

import json

import pytest

from programs import call, remo_run, table

pytestmark = pytest.mark.parametrize("transport", ["sm", "tcp"])


def test_removals_snapshots_and_alerts(tmp_path, transport):
    shape = "rmat", "--scale", 12, "--ids", "rising", "--random-weights", "--removals", "mixed"
    assert call("remo", "gen", *shape, "-o", tmp_path / "stream.txt").returncode == 0
    options = """-p source=0 -p sources=0,1,2 --verify --settle-every 5000 --snapshot-every 20000 --snapshot-dir cuts
                 --when bfs.level<=1 --alerts alerts.jsonl --changes changes.jsonl --stats stats.json"""
    done = remo_run("bfs,paths,cc,reach", "stream.txt", *options.split(), ranks=3, transport=transport, cwd=tmp_path)
    assert done.returncode == 0, done.stderr

    alerts = map(json.loads, (tmp_path / "alerts.jsonl").read_text().splitlines())
    states = {str(alert["vertex"]): alert["state"] for alert in alerts}
    near = {vertex for vertex, row in table(done.stdout).items() if float(row["bfs.level"]) <= 1}
    assert near and near == {vertex for vertex, state in states.items() if state == "raised"}
    assert len(list((tmp_path / "cuts").iterdir())) >= 3


def test_a_bad_line_ends_every_rank_cleanly(transport):
    stream = "".join(f"v{n} v{n + 1} 1\n" for n in range(20_000)) + "v0 v2 -1\n"
    done = remo_run("sssp", "-", "-p", "source=v0", ranks=3, transport=transport, stdin=stream)
    # A sanitizer exits with 1 too.
    assert done.returncode == 1 and "standard input:20001" in done.stderr
    assert "Sanitizer" not in done.stderr and "runtime error" not in done.stderr
