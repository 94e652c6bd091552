"""The cases in cases/*.txt and the examples in the manual.

A case is a title after `===`, a program, `---`, and what is expected of it."""

import re
import subprocess
from pathlib import Path

import pytest
from generated import remoc
from programs import BIN, ROOT

MANUAL = (ROOT / "docs" / "language.md").read_text(encoding="utf-8")


def cases(*names):
    texts = [(Path(__file__).parent / "cases" / f"{name}.txt").read_text(encoding="utf-8") for name in names]
    found = [case for text in texts for case in text.split("\n=== ")[1:]]
    parts = [re.fullmatch(r"(.*?)\n(.*?)^---\n(.*)", case, re.S | re.M).groups() for case in found]
    return [pytest.param(program, expected, id=title) for title, program, expected in parts]


REJECTED = cases("syntax", "types", "proofs", "sums", "best", "aggregates", "edges")


@pytest.mark.parametrize(("program", "flags"), cases("accepted"))
def test_accepted(program, flags):
    done = remoc("--emit-c", "-", stdin=program)
    assert (done.returncode, done.stderr) == (0, "")
    assert re.findall(r"REMO_RULE_(\w+)", done.stdout) == flags.split()


@pytest.mark.parametrize(("program", "errors"), REJECTED)
def test_rejected(program, errors):
    done = remoc("--emit-c", "-", stdin=program)
    assert (done.returncode, done.stdout, done.stderr) == (1, "", errors)


@pytest.mark.parametrize(("program", "findings"), cases("convergence"))
def test_what_is_proved_and_assumed_of_a_sum(program, findings):
    checked, compiled = remoc("--check", "-", stdin=program), remoc("--emit-c", "-", stdin=program)
    assert (checked.returncode, checked.stderr + checked.stdout) == (0, findings)
    assert (compiled.returncode, compiled.stderr) == (0, checked.stderr)


@pytest.mark.parametrize(("program", "errors"), [case for case in REJECTED if "add `require" in case.values[1]])
def test_the_suggested_require_is_enough(program, errors):
    line = re.search(r"add `(require .*)`", errors)[1]
    assert remoc("--check", "-", stdin=program.replace("{", "{ " + line, 1)).stderr == ""


def test_generated_c_is_free_of_warnings():
    accepted = cases("accepted", "convergence")
    programs = [re.sub(r"algorithm \w+", f"algorithm a{i}", case.values[0]) for i, case in enumerate(accepted)]
    code = remoc("--emit-c", "-", stdin="".join(programs)).stdout
    assert code.count("static const remo_algorithm algorithm_") == len(programs)
    flags = ["-std=c11", "-pedantic", "-Wall", "-Wextra", "-Wshadow", "-Wconversion", "-fsyntax-only"]
    command = ["cc", *flags, f"-I{BIN.parent}/include", "-xc", "-"]
    done = subprocess.run(command, input=code, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def manual_examples():
    """An example that draws errors or notes is followed at once by a block with them."""
    found = re.findall(r"^```remo\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", MANUAL, re.S | re.M)
    assert len(found) == MANUAL.count("```remo") > 0
    return [pytest.param(program, errors, id=re.search(r"algorithm (\w+)", program)[1]) for program, errors in found]


@pytest.mark.parametrize(("program", "errors"), manual_examples())
def test_manual(tmp_path, program, errors):
    name = errors.partition(":")[0] or "example.remo"
    (tmp_path / name).write_text(program, encoding="utf-8")
    done = remoc("--check", name, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (1 if ": error: " in errors else 0, errors)


@pytest.mark.parametrize("grammar", ["vim/syntax/remo.vim", "remo.tmLanguage.json"])
def test_editors_know_every_keyword(grammar):
    keywords = set(re.findall(r'^"([a-z]+)" +return', (ROOT / "dsl" / "scanner.l").read_text(encoding="utf-8"), re.M))
    known = set(re.findall(r"[a-z]+", (ROOT / "dsl" / "editors" / grammar).read_text(encoding="utf-8")))
    assert "propagate" in keywords and keywords <= known
