"""Folders that were left by a crash in format 1. Every later version must open them, so they are never made anew.

Beside each are the events that it was sent, and what a job that did not crash gave for them.
"""

import json
import shlex
import shutil
from pathlib import Path

import pytest
from live import live_job
from programs import table
from state import reading
from state.folders import STATE, resume

STORED = Path(__file__).parent / "stored"


@pytest.mark.parametrize(("name", "ranks"), [("plain", 3), ("timed", 1), ("stepped", 1)])
def test_a_stored_folder_opens(tmp_path, name, ranks):
    folder = shutil.copytree(STORED, tmp_path / "stored") / name
    expected = json.loads((folder / "expected.json").read_text())
    marks = [record for kind, record in reading.read_log(folder / "state") if kind == reading.LOG_MARK]
    cache = {"XDG_CACHE_HOME": str(tmp_path)}
    with live_job(*shlex.split(expected["command"]), *STATE, cwd=folder, ranks=ranks, env=cache) as job:
        stats = job.stats()
        assert {key: stats[key] for key in expected["stats"]} == expected["stats"]
        assert {path: job.get(path).ok().json() for path in expected["replies"]} == expected["replies"]
        first_number, lines = next(mark["feeds"][1] for mark in reversed(marks) if mark["feeds"][1][1])
        (change,) = job.subscribe(f"/v1/changes?after={first_number - 1}").take(1)
        assert change.data == json.loads(lines.splitlines()[0])
        assert table(job.stop()) == table((folder / "results.tsv").read_text())


def test_together_they_hold_every_kind_of_record_and_item():
    folders = list(STORED.glob("*/state"))
    assert {kind for folder in folders for kind, _ in reading.read_log(folder)} == {1, 2, 3, 4}
    items = [item for folder in folders for item in reading.read_items(folder, reading.read_manifest(folder))]
    assert {kind for kind, _, _ in items} == {1, 2, 3, 4}
    assert any(kind == reading.HISTORY and b"first" in body["properties"] for kind, _, body in items)
    assert any(kind == reading.EVENT and body["values"] == [1, 2] for kind, _, body in items)


def test_a_new_folder_is_as_the_manual_says(tmp_path):
    (tmp_path / "edges.txt").write_text("0 ana 0.1\nana 5000000000 2\n0 1 1\n")
    resume(tmp_path, "edges.txt", "--directed")
    manifest = reading.read_manifest(tmp_path / "state")
    assert (manifest["options"], manifest["events"], manifest["direction"]) == (["--directed", ""], 3, 2)
    assert [(each["given"], each["events"], each["ended"]) for each in manifest["inputs"]] == [(b"edges.txt", 3, 1)]
    assert manifest["mark"]["lineup"] == ["bfs", "bfs.source=0", "sssp", "sssp.source=0", "cc"]

    items = list(reading.read_items(tmp_path / "state", manifest))
    names = {key: name for kind, key, name in items if kind == reading.NAME}

    def vertex(key):
        return names[key] if key & reading.NAMED else key - 1

    vertices = {vertex(key): edges for kind, key, edges in items if kind == reading.VERTEX}
    graph = {start: {vertex(key): weight for key, weight in edges.items()} for start, edges in vertices.items()}
    assert graph == {0: {"ana": 0.1, 1: 1}, "ana": {5000000000: 2}, 1: {}, 5000000000: {}}
