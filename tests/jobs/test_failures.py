"""A run that cannot go on ends every rank with one message, and spoils nothing."""

import subprocess

import pytest
from programs import command, environment, remo_run, table

GOOD_LINES = "".join(f"{i} {i + 1} 1\n" for i in range(5000))


def messages(done):
    return [line for line in done.stderr.splitlines() if line.startswith("remo:")]


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize(
    ("line", "arguments", "status", "parts"),
    [
        ("7 8 heavy\n", ["-p", "source=0"], 1, ["g.txt:5001:", "heavy"]),
        ("7 8 -2.5\n", ["-p", "source=0"], 1, ["g.txt:5001:", "-2.5", "require edge.weight >= 0", "sssp"]),
        ("", [], 2, ["sssp needs the parameter source", "-p source="]),
        ("", ["-p", "source=0", "--directd"], 2, ["unknown option --directd", "--directed"]),
        ("", ["-p", "source=0", "missing.txt"], 1, ["missing.txt", "No such file"]),
    ],
)
def test_one_message_and_the_earlier_output_stays(tmp_path, ranks, line, arguments, status, parts):
    (tmp_path / "g.txt").write_text(GOOD_LINES + line + GOOD_LINES + line)
    (tmp_path / "out.tsv").write_text("earlier")
    done = remo_run("sssp", "g.txt", "-o", "out.tsv", *arguments, ranks=ranks, cwd=tmp_path, env={"REMO_BLOCK_BYTES": "4000"})
    assert done.returncode == status
    (message,) = messages(done)
    assert all(part in message for part in parts), message
    assert (tmp_path / "out.tsv").read_text() == "earlier"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["g.txt", "out.tsv"]


@pytest.mark.parametrize(
    ("arguments", "part"),
    [
        (["bsf", "-"], "did you mean bfs?"),
        (["cc,cc", "-"], "two algorithms are named cc"),
        (["cc"], "name an input"),
        (["cc", "-", "-"], "only once"),
        (["bfs", "-", "-p", "sourc=1"], "this job has bfs.source"),
        (["bfs", "-", "-p", "source"], "NAME=VALUE"),
        (["cc", "-", "--settle-every", "0"], "from 1"),
        (["cc", "-", "--snapshot-every", "5"], "--snapshot-dir"),
        (["cc", "-", "--snapshot-every", "5x", "--snapshot-dir", "d"], "500ms"),
        (["cc", "-", "--verify=yes"], "takes no value"),
        (["cc", "-", "-o"], "-o needs"),
        (["cc", "-", "-o", "x", "--alerts", "./x"], "two outputs"),
        (["cc", "-", "-o", "x.csv.gz"], "not compressed"),
        (["cc", "g.txt", "--changes", "./g.txt"], "would be overwritten"),
        (["bfs", "-", "-p", "source=1", "--when", "bfs.level > 3"], "could make this false again"),
        (["reach", "-", "-p", "sources=" + ",".join(map(str, range(5000)))], "limit of 4096"),
    ],
)
def test_a_wrong_call_is_named(tmp_path, arguments, part):
    (tmp_path / "g.txt").write_text("1 2\n")
    done = remo_run(*arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert part in done.stderr
    assert (tmp_path / "g.txt").read_text() == "1 2\n"


def test_what_came_before_a_bad_line_is_not_lost(tmp_path):
    done = remo_run(
        *("sssp", "-", "-p", "source=0", "--snapshot-every", 5000, "--snapshot-dir", tmp_path, "--when", "dist <= 1"),
        stdin=GOOD_LINES + "1 2 -1\n",
        ranks=2,
    )
    assert (done.returncode, done.stdout) == (1, "")
    assert table((tmp_path / "000000005000.tsv").read_text())["5000"] == {"sssp.dist": "5000"}
    assert done.stderr.count('"raised"') == 2
    assert "standard input:5001:" in done.stderr


def test_skip_bad_counts_weights_that_break_a_requirement():
    done = remo_run("sssp", "-", "-p", "source=a", "--skip-bad", stdin="a b 1\nb x -1\nb y -2\nb c 2\nc z -3\n")
    assert table(done.stdout) == {"a": {"sssp.dist": "0"}, "b": {"sssp.dist": "1"}, "c": {"sssp.dist": "3"}}
    assert "3 bad lines skipped" in done.stderr


def test_a_source_that_never_appears_draws_a_warning_but_a_removed_one_does_not():
    done = remo_run("reach", "-", "-p", "sources=a,gone,typo", stdin="+ a gone\n- gone\n- typo a\n", ranks=2)
    assert done.returncode == 0
    (warning,) = [line for line in messages(done) if "warning" in line]
    assert '"typo"' in warning


@pytest.mark.parametrize("arguments", [["-o", "/dev/full"], ["--stats", "/dev/full"], ["--changes", "/dev/full"]])
def test_a_full_disk_is_an_error(arguments):
    done = remo_run("cc", "-", "-q", *arguments, stdin="1 2\n")
    assert done.returncode == 1
    assert "No space left" in done.stderr


@pytest.mark.parametrize("ranks", [1, 2])
def test_standard_output_that_is_full_fails_and_one_that_is_closed_ends_quietly(tmp_path, ranks):
    (tmp_path / "g.txt").write_text("".join(f"{i} {i // 2}\n" for i in range(100000)))
    run = command("remo", "run", "-n", ranks, "-q", "cc", tmp_path / "g.txt")
    quietly = {"env": environment(), "stdin": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    with open("/dev/full", "w") as full:
        done = subprocess.run(run, stdout=full, timeout=100, **quietly)
    assert done.returncode == 1
    assert "No space left" in done.stderr

    with subprocess.Popen(run, stdout=subprocess.PIPE, **quietly) as job:
        assert job.stdout.readline() == "vertex\tcc.component\n"
        job.stdout.close()
        assert (job.stderr.read(), job.wait(100)) == ("", 0)


def test_tasks_started_without_pmix_refuse_to_run_alone():
    done = remo_run("cc", "-", env={"SLURM_STEP_NUM_TASKS": "4"})
    assert done.returncode == 2
    assert "--mpi=pmix" in done.stderr


def test_a_feed_is_not_emptied_by_a_run_that_cannot_start(tmp_path):
    (tmp_path / "changes").write_text("earlier")
    for option in ("--stats", "-o"):
        assert remo_run("cc", "-", "--changes", "changes", option, "absent/file", cwd=tmp_path).returncode == 1
        assert (tmp_path / "changes").read_text() == "earlier"


def test_inputs_side_by_side_must_agree_on_direction_whichever_comes_first(tmp_path):
    (tmp_path / "plain.txt").write_text("1 2\n")
    (tmp_path / "arcs.gr").write_text("p sp 3 1\na 3 1 1\n")
    for inputs in (["plain.txt", "arcs.gr"], ["arcs.gr", "plain.txt"]):
        done = remo_run("cc", *inputs, "--concurrent", cwd=tmp_path)
        assert (done.returncode, "--directed or --undirected" in done.stderr) == (1, True)


@pytest.mark.parametrize("name", ["short.gr", "-"])
def test_a_body_that_falls_short_names_its_input(tmp_path, name):
    text = "p sp 3 2\na 1 2 5\n"
    (tmp_path / "short.gr").write_text(text)
    done = remo_run("cc", name, stdin=text, cwd=tmp_path)
    assert done.returncode == 1
    assert done.stderr.startswith(f"remo: {'standard input' if name == '-' else name}: the header declares 2")
