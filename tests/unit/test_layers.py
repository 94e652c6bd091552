"""Folders include one another in one direction only, in the orders that docs/architecture.md gives."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
ORDERS = {
    "runtime": "base net graph io gen engine serve cli api",
    "runtime/engine": "time verify sums tasks state live reshape",
    "perf": "baseline measure report",
}


def includes_under(folder):
    for path in folder.rglob("*.[chly]"):
        for name in re.findall(r'^#include "(.+)"', path.read_text(), re.M):
            yield path, ROOT / "runtime" / name if (ROOT / "runtime" / name).exists() else ROOT / name


@pytest.mark.parametrize("parent", ORDERS)
def test_a_folder_uses_only_those_before_it(parent):
    folders = [ROOT / parent / name for name in ORDERS[parent].split()]
    assert set(folders) == {path.parent for path in (ROOT / parent).glob("*/*.c")}
    assert not [
        (path, included)
        for place, folder in enumerate(folders)
        for path, included in includes_under(folder)
        if set(included.parents) & set(folders[place + 1 :])
    ]


@pytest.mark.parametrize(
    "folder, allowed",
    [
        ("runtime", ["runtime"]),
        ("dsl", ["dsl", "runtime/base"]),
        ("compiler", ["compiler", "dsl", "runtime/base"]),
        ("perf", ["perf", "runtime/base", "runtime/io", "runtime/gen"]),
    ],
)
def test_a_program_keeps_to_its_folders(folder, allowed):
    found = [(path, included) for path, included in includes_under(ROOT / folder) if included.exists()]
    assert found
    assert not [pair for pair in found if not any(ROOT / each in pair[1].parents for each in allowed)]
