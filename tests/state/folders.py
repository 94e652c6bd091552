"""Runs jobs on the folder `state` in a test's own folder."""

import json
import os
import signal
import struct

from oracle import SOURCE
from processes import ranks_under
from programs import remo_run, table

ALGORITHMS = "bfs,sssp,cc", "-p", f"source={SOURCE}"
STATE = "--state", "state"
SMALL_BLOCKS = {"REMO_BLOCK_BYTES": "2000"}
HEAD_BYTES = FRAME_BYTES = 16
LOG_EVENTS, LOG_MARK, LOG_SYNCED, LOG_CONTINUED = 1, 2, 3, 4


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


def records(path):
    """The offset, kind and payload of each."""
    data, offset = path.read_bytes(), HEAD_BYTES
    while offset < len(data):
        length, kind = struct.unpack_from("<II", data, offset)
        yield offset, kind, data[offset + FRAME_BYTES : offset + FRAME_BYTES + length]
        offset += FRAME_BYTES + length
