"""Folders include and call one another in one direction only, in the orders that docs/architecture.md gives."""

import functools
import json
import os
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("REMO_BIN", ROOT / "build" / "bin")).parent
ORDERS = {
    "runtime": "base net graph io gen engine serve cli api",
    "runtime/engine": "core propagate solvers/sums solvers/tasks solvers time input output/verify output durable "
    "queries scale .",
    "runtime/io": "values output formats sources",
    "perf": "baseline measure report",
}


def includes_under(folder):
    for path in folder.rglob("*.[chly]"):
        for name in re.findall(r'^#include "(.+)"', path.read_text(), re.M):
            yield path, ROOT / "runtime" / name if (ROOT / "runtime" / name).exists() else ROOT / name


@functools.cache
def place_of(path, parent):
    """Of the innermost folder that holds it; None outside the parent."""
    folders = [ROOT / parent / name for name in ORDERS[parent].split()]
    return next((folders.index(above) for above in path.parents if above in folders), None)


def compilations_under(folder):
    entries = json.loads((BUILD / "compile_commands.json").read_text())
    return [entry for entry in entries if folder in Path(entry["file"]).parents]


def calls_under(folder):
    """(source, source that defines a symbol which the first one's object needs, symbol)"""
    defined, needed = {}, []
    for entry in compilations_under(folder):
        built = Path(entry["directory"], re.search(r" -o (\S+)", entry["command"])[1])
        for line in subprocess.check_output(["nm", "--extern-only", built], text=True).splitlines():
            *_, kind, symbol = line.split()
            if kind == "U":
                needed.append((Path(entry["file"]), symbol))
            else:
                defined[symbol] = Path(entry["file"])
    return [(path, defined[symbol], symbol) for path, symbol in needed if symbol in defined]


@pytest.mark.parametrize("parent", ORDERS)
def test_the_order_names_every_folder(parent):
    named = {ROOT / parent / name for name in ORDERS[parent].split()}
    ordered_further = [ROOT / other for other in ORDERS if other.startswith(parent + "/")]
    found = {path.parent for path in (ROOT / parent).rglob("*/*.[ch]") if "include" not in path.parts}
    found = {next((inner for inner in ordered_further if inner in folder.parents), folder) for folder in found}
    assert found == named - {ROOT / parent}


@pytest.mark.parametrize("parent", ORDERS)
@pytest.mark.parametrize("uses_under", [includes_under, calls_under])
def test_a_folder_uses_only_those_before_it(parent, uses_under):
    places = [(place_of(use[0], parent), place_of(use[1], parent), use) for use in uses_under(ROOT / parent)]
    places = [(user, used, use) for user, used, use in places if user is not None and used is not None]
    assert any(user > used for user, used, _ in places)
    assert not [use for user, used, use in places if user < used]


def test_the_engine_keeps_few_files_outside_its_folders():
    assert len([path for path in (ROOT / "runtime" / "engine").iterdir() if path.is_file()]) <= 16


def test_the_part_in_the_architecture_page_compiles(tmp_path):
    source = tmp_path / "busiest.c"
    source.write_text(re.search(r"```c\n(.*?)```", (ROOT / "docs" / "architecture.md").read_text(), re.S)[1])
    entry = compilations_under(ROOT / "runtime" / "engine")[0]
    command = re.sub(r" -o \S+ -c \S+", f" -fsyntax-only {source}", entry["command"])
    assert command != entry["command"]
    subprocess.run(command, shell=True, check=True, cwd=entry["directory"])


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
