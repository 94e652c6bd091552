"""Processes that join a test's job."""

import contextlib
import os
import signal
import subprocess

from live import WAIT_SECONDS, eventually
from processes import family
from programs import command, environment


@contextlib.contextmanager
def started(words, variables):
    """Whatever is left of it at the end is killed."""
    with subprocess.Popen(words, env=variables, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            for member in reversed(family(process.pid) if process.poll() is None else []):
                with contextlib.suppress(ProcessLookupError):
                    os.kill(member, signal.SIGKILL)


def joining(job, *options, ranks=1, transport="sm", program=("remo", "join")):
    return started(command(*program, job.address, *options, ranks=ranks), environment(transport))


def ending_of(process):
    """Its status and its standard error."""
    _, errors = process.communicate(timeout=WAIT_SECONDS)
    return process.returncode, errors


def wait_for_ranks(job, count):
    eventually(lambda: job.stats()["ranks"] == count)
