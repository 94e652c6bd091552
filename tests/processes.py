"""The processes of a job that a test has started. Only its own descendants are ever looked at."""

import contextlib
from pathlib import Path


def is_running(process_id):
    try:
        return Path(f"/proc/{process_id}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


def family(process_id):
    """It and all that descend from it, parents first."""
    found = [process_id]
    for parent in found:
        with contextlib.suppress(OSError):
            for listing in Path(f"/proc/{parent}/task").glob("*/children"):
                found += map(int, listing.read_text().split())
    return found


def ranks_under(process_id):
    """In the order of their start, without mpirun and the `remo run -n` that watches over it."""
    found = []
    for member in family(process_id):
        with contextlib.suppress(OSError):
            words = Path(f"/proc/{member}/cmdline").read_bytes().split(b"\0")
            watches = member == process_id and b"-n" in words
            if Path(f"/proc/{member}/comm").read_text() == "remo\n" and not watches and is_running(member):
                found.append(member)
    return found
