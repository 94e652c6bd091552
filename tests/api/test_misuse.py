"""Runs each case of misuse.c in a job of its own. A case's name says if it is only for one rank, or for several."""

import re
from pathlib import Path

import pytest

from programs import BIN, call

CASES = re.findall(r"cmocka_unit_test_teardown\((\w+)", Path(__file__).with_name("misuse.c").read_text())
OVER_TCP_TOO = "refused_calls_change_nothing", "ranks_hear_of_one_that_leaves_while_they_feed"
RUNS = (
    [(case, 1, "sm") for case in CASES if not case.startswith("ranks_")]
    + [(case, 3, "sm") for case in CASES if not case.startswith("alone_")]
    + [(case, 3, "tcp") for case in OVER_TCP_TOO]
)


@pytest.mark.parametrize("case, ranks, transport", RUNS)
def test_case(tmp_path, case, ranks, transport):
    (tmp_path / "bad.txt").write_text("1 2 1\n2 3 -1\n")
    program = BIN.parent / "tests" / "api" / "api_misuse"
    done = call(program, case, ranks=ranks, transport=transport, cwd=tmp_path, timeout=60)
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.count(f"OK ] {case}") == ranks
