"""Runs the built programs, on shared memory or loopback only."""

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
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    } | extra


def command(program, *arguments, ranks=1):
    launcher = ["mpirun", "-q", "-n", str(ranks)] if ranks > 1 else []
    return [*launcher, str(BIN / program), *map(str, arguments)]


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
