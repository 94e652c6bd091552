"""Task algorithms of a user's own: the guide's example, and the commit protocol over UCX."""

import itertools
import random
import re
import subprocess

import pytest
from programs import BIN, ROOT, answer, environment, remo_run, table

EXAMPLE = ROOT / "examples" / "tasks" / "leaders.c"
GUIDE = (ROOT / "docs" / "tasks.md").read_text()


def build(source, folder):
    module = folder / "module.so"
    flags = ["-std=c11", "-Wall", "-Wextra", "-Werror", "-O2", "-shared", "-fPIC", "-I", BIN.parent / "include"]
    subprocess.run(["cc", *flags, source, "-o", module], check=True)
    return module


def build_altered(folder, old, new):
    assert old in EXAMPLE.read_text()
    (folder / "altered.c").write_text(EXAMPLE.read_text().replace(old, new))
    return build(folder / "altered.c", folder)


@pytest.fixture(scope="module")
def tickets(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tickets")
    (folder / "edges").write_text("".join(f"{u} {v}\n" for u, v in itertools.combinations(range(8), 2)))
    return build(ROOT / "tests" / "tasks" / "tickets.c", folder), folder / "edges"


def test_the_guide_builds_and_runs_its_example(tmp_path):
    assert re.search(r"```c\n(.*?)```", GUIDE, re.S)[1] == EXAMPLE.read_text()
    rng = random.Random(1)
    edges = sorted({tuple(sorted(map(str, rng.sample(range(300), 2)))) for _ in range(900)})
    kept = edges[::2]
    lines = [f"+ {u} {v}\n" for u, v in edges] + [f"- {u} {v}\n" for u, v in edges[1::2]]
    (tmp_path / "events.txt").write_text("".join(lines))
    (tmp_path / "leaders.c").write_text(EXAMPLE.read_text())
    env = environment(PREFIX=str(BIN.parent))
    env["PATH"] = f"{BIN}:{env['PATH']}"
    script = re.search(r"```sh\n(.*?)```", GUIDE, re.S)[1]
    done = subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=env, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    rows = table(done.stdout)
    leaders = {vertex for vertex, row in rows.items() if row["leaders.leads"] == "true"}
    assert not any(u in leaders and v in leaders for u, v in kept)
    assert leaders | {end for edge in kept if leaders & set(edge) for end in edge} == set(rows)


@pytest.mark.parametrize("transport, turns", [("sm", 20000), ("tcp", 40)])
def test_tasks_are_serializable(tickets, transport, turns):
    rows = answer(*tickets, "-p", f"turns={turns}", ranks=2, transport=transport).values()
    assert max(int(row["tickets.ticket"]) for row in rows) == 8 * turns
    assert {int(row["tickets.heard"]) for row in rows} == {7 * turns}


def test_a_task_fails_the_job_while_others_are_reading(tickets):
    done = remo_run(*tickets, "-p", "fail_at=20", ranks=3, transport="tcp")
    assert done.returncode == 1 and not done.stdout
    assert re.search(r"remo: tickets, at vertex \d: the unlucky ticket was drawn", done.stderr)


def test_verify_says_what_it_could_not_check(tmp_path):
    done = remo_run(build(EXAMPLE, tmp_path), "-", "--verify", stdin="a b\n")
    assert done.returncode == 0 and re.search("warning.*leaders", done.stderr)


@pytest.mark.parametrize(
    "old, new, message",
    [
        (".size = sizeof(remo_task_rules), ", "", "a task algorithm needs"),
        ("remo_task_read_shared(", "(const void *)remo_task_read_edges(", "do not set reads_edges"),
    ],
)
def test_mistakes_in_the_rules_are_named(tmp_path, old, new, message):
    done = remo_run(build_altered(tmp_path, old, new), "-", stdin="a b\n")
    assert done.returncode == 1 and message in done.stderr
