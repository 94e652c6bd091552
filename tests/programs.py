"""Runs the built programs, on shared memory or loopback only."""

import functools
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BIN = Path(os.environ.get("REMO_BIN", ROOT / "build" / "bin")).resolve()


def environment(transport="sm", **extra):
    return os.environ | {
        "UCX_TLS": f"self,{transport}",
        "UCX_NET_DEVICES": "lo" if transport == "tcp" else "all",
        "OMPI_MCA_oob_tcp_if_include": "lo",
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
        "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    } | extra


@functools.cache
def has_open_mpi_5():
    """Its mpirun has no -q, and Remo refuses the standard input that it forwards."""
    return subprocess.run(["mpirun", "-q", "--version"], capture_output=True).returncode != 0


def mpirun(*options):
    return ["mpirun", *([] if has_open_mpi_5() else ["-q"]), *map(str, options)]


def command(program, *arguments, ranks=1):
    words = [str(BIN / program), *map(str, arguments)]
    if ranks == 1:
        return words
    if has_open_mpi_5() and "-" in words:
        return [*words, "-n", str(ranks)]
    return mpirun("-n", ranks, *words)


def call(program, *arguments, ranks=1, transport="sm", stdin="", cwd=None, env=None, timeout=120):
    bounded = ["timeout", "-k", "3", str(timeout), *command(program, *arguments, ranks=ranks)]
    return subprocess.run(
        bounded, env=environment(transport, **(env or {})), input=stdin, cwd=cwd, capture_output=True, encoding="utf-8"
    )


def remo_run(*arguments, **options):
    return call("remo", "run", *arguments, **options)


def table(text):
    """A TSV result as {vertex: {column: field}}, in the order of its rows."""
    header, *rows = (line.split("\t") for line in text.removesuffix("\n").split("\n"))
    assert header[0] == "vertex"
    result = {row[0]: dict(zip(header[1:], row[1:], strict=True)) for row in rows}
    assert len(result) == len(rows)
    return result


def answer(*arguments, **options):
    done = remo_run(*arguments, **options)
    assert done.returncode == 0, done.stderr
    return table(done.stdout)
