"""Runs jobs on the folder `state` in a test's own folder."""

import json
import os
import shutil
import signal
import subprocess

import pytest
from oracle import SOURCE
from processes import ranks_under
from programs import remo_run, table

ALGORITHMS = "bfs,sssp,cc", "-p", f"source={SOURCE}"
STATE = "--state", "state"
SMALL_BLOCKS = {"REMO_BLOCK_BYTES": "2000"}


def attempt(folder, *arguments, **options):
    return remo_run(*ALGORITHMS, *STATE, *arguments, cwd=folder, env=SMALL_BLOCKS, **options)


def resume(folder, *arguments, **options):
    """The rows and the stats of a run that must succeed."""
    done = attempt(folder, *arguments, "--stats", "stats.json", **options)
    assert done.returncode == 0, done.stderr
    return table(done.stdout), json.loads((folder / "stats.json").read_text())


def crash(job):
    os.kill(ranks_under(job.process.pid)[0], signal.SIGKILL)
    assert job.wait() != 0


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def names(folder, pattern):
    return sorted(path.name for path in (folder / "state").glob(pattern))


def with_a_small_disk_at(folder):
    """The start of a command that sees a file system of its own there. Skips the test without the privilege."""
    folder.mkdir(exist_ok=True)
    script = 'mount -t tmpfs -o size=512k remo "$0" && exec "$@"'
    words = shutil.which("unshare"), "--mount", "sh", "-c", script, folder
    if not words[0] or subprocess.run([*words, "true"]).returncode:
        pytest.skip("no privilege to mount a file system in a namespace")
    return words
