"""remoc's command line, the files that it reads and writes, and its limits."""

import os
import re
import shutil
import subprocess

import pytest
from generated import build, remoc
from programs import BIN, ROOT, environment, table

BFS = ROOT / "lib" / "bfs.remo"
RULE = "state x: u32 = inf  merge min  propagate"


def test_help_and_version():
    assert "--emit-c" in remoc("--help").stdout
    assert re.fullmatch(r"remoc \d+\.\d+\.\d+\n", remoc("--version").stdout)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "name a .remo file"),
        (["--chek", BFS], "did you mean --check?"),
        (["--check", "--shared", BFS], "exclude each other"),
        ([BFS, "-o"], "-o needs a file name"),
        ([BFS, "-o", "a", "-o", "b"], "-o is given twice"),
        (["--check", BFS, "-o", "a"], "takes no -o"),
        ([BFS, "-o", "other.remo"], "take the place of a program"),
        ([BFS, "-o", "-"], "only --emit-c"),
        (["-"], "name the output with -o"),
    ],
)
def test_wrong_calls(tmp_path, arguments, message):
    done = remoc(*arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert not os.listdir(tmp_path)


def test_a_job_runs_from_anywhere(tmp_path):
    assert remoc(BFS, ROOT / "lib" / "cc.remo", cwd=tmp_path).stderr == ""
    assert os.listdir(tmp_path) == ["bfs"]
    job = [tmp_path / "bfs", "-", "-p", "source=1"]
    done = subprocess.run(job, input="1 2\n2 3\n", env=environment(), capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stderr
    rows = table(done.stdout).values()
    assert [row["bfs.level"] for row in rows] == ["0", "1", "2"]
    assert len({row["cc.component"] for row in rows}) == 1


def test_a_moved_installation_builds_shared_objects_without_the_runtime(tmp_path):
    prefix = tmp_path / "moved, with $blanks"
    shutil.copytree(BIN.parent / "include", prefix / "include")
    (prefix / "bin").mkdir()
    moved = shutil.copy(BIN / "remoc", prefix / "bin")
    subprocess.run([moved, "--shared", BFS], cwd=tmp_path, check=True)
    symbols = subprocess.run(["nm", "-D", tmp_path / "bfs.so"], capture_output=True, text=True, check=True).stdout
    assert re.findall(r" [A-Z] (\w*remo\w*|\w+_bfs)", symbols) == ["remo_module_entry"]
    done = subprocess.run([moved, BFS], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 1 and "libremo.so is missing" in done.stderr


@pytest.mark.parametrize(
    ("text", "compiler", "message"),
    [
        ("algorithm", "cc", "error: expected a name"),
        (BFS.read_text(), "false", "the C compiler `false` failed"),
        (BFS.read_text(), "/nonexistent/cc", "cannot run the C compiler"),
    ],
)
def test_a_failure_leaves_the_earlier_output(tmp_path, text, compiler, message):
    (tmp_path / "out").write_text("earlier")
    done = remoc("--shared", "-", "-o", tmp_path / "out", stdin=text, env={"CC": compiler})
    assert done.returncode == 1 and message in done.stderr
    assert os.listdir(tmp_path) == ["out"] and (tmp_path / "out").read_text() == "earlier"


def test_unreadable_inputs_and_unwritable_outputs(tmp_path):
    (tmp_path / "bad.remo").write_text("algorithm a {}")
    done = remoc("--check", "missing.remo", ".", "bad.remo", cwd=tmp_path)
    assert done.returncode == 1
    assert all(part in done.stderr for part in ("missing.remo: No such", ".: Is a directory", "bad.remo:1:11: error"))
    for output in (tmp_path / "missing" / "x.c", tmp_path):
        done = remoc("--emit-c", BFS, "-o", output)
        assert done.returncode == 1 and f"cannot write {output}" in done.stderr


def test_a_full_disk_is_an_error():
    with open("/dev/full", "w") as full:
        done = subprocess.run([BIN / "remoc", "--emit-c", BFS], stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1 and "No space left" in done.stderr


def test_an_output_through_a_link_keeps_the_link(tmp_path):
    (tmp_path / "real.c").write_text("earlier")
    (tmp_path / "link.c").symlink_to("real.c")
    assert remoc("--emit-c", BFS, "-o", tmp_path / "link.c").returncode == 0
    assert (tmp_path / "link.c").is_symlink() and "remo_module_entry" in (tmp_path / "real.c").read_text()


def test_users_text_stays_text(tmp_path):
    summary = 'says "hi" */ %s%n ??/ é \\'
    path = tmp_path / '-a "b" \\ ??' / "new\nline $(x).remo"
    path.parent.mkdir()
    path.write_text(f'# {summary}\nalgorithm a {{ param v: vertex = "\\??/%s"  require 1 <  # "x" \\\n 2  {RULE} x }}')
    algorithm = build(tmp_path, path)["a"]
    assert algorithm.description.summary.decode() == summary
    assert algorithm.params[0].default_text == b"\\??/%s"
    assert algorithm.requirements[0].text == b"1 < 2"


def test_messages_carry_no_control_characters():
    assert "\x1b" not in remoc("--check", "-", stdin='algorithm a { merge "\x1b[2J" \x1b }').stderr


def test_line_directives_point_at_the_program_and_back():
    lines = remoc("--emit-c", BFS).stdout.split("\n")
    offer = next(i for i, line in enumerate(lines) if "remo_u32_add" in line)
    assert lines[offer - 1] == f'#line {BFS.read_text().splitlines().index("    propagate level + 1") + 1} "{BFS}"'
    assert lines[offer + 1] == f'#line {offer + 3} "<generated>"'


@pytest.mark.parametrize(
    ("encoding", "line_end"), [("utf-8-sig", "\r\n"), ("utf-8", "\r"), ("utf-16", "\r\n"), ("cp1252", "\n")]
)
def test_files_as_editors_save_them(tmp_path, encoding, line_end):
    text = BFS.read_text() + "# café"
    outputs = []
    for content in (text.encode(), text.replace("\n", line_end).encode(encoding)):
        (tmp_path / "a.remo").write_bytes(content)
        outputs.append(remoc("--emit-c", "a.remo", cwd=tmp_path).stdout)
    assert outputs[0] == outputs[1] != ""


def test_another_encoding_spoils_a_summary_but_never_an_id(tmp_path):
    path = tmp_path / "a.remo"
    path.write_bytes(f"# Café €5\nalgorithm a {{ {RULE} x }}".encode("cp1252"))
    assert '.summary = "Caf\\? \\?5"' in remoc("--emit-c", path).stdout
    path.write_bytes(f'algorithm a {{ param v: vertex = "Zoë"  {RULE} x }}'.encode("cp1252"))
    assert "error: this string is not UTF-8" in remoc("--check", path).stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#" * 300_000, "the limit is 256 KiB"),
        ("algorithm\0", "zero byte"),
        (f"algorithm a {{ {RULE} {'(' * 100_000}", "nests at most 64 deep"),
        (f"algorithm a {{ {RULE} {'-' * 100}x }}", "nests at most 64 deep"),
        (f"algorithm a {{ {RULE} x{'+x' * 100_000} }}", "nests at most 64 deep"),
        (f"algorithm a {{ {RULE} x{('+(x' + '+1' * 25 + ')') * 25} }}", "at most 1000 values and operations"),
        (f"algorithm a {{ {RULE} x {'require true ' * 33} }}", "at most 32 `require` lines"),
        ("".join(f"algorithm a{i} {{ {RULE} x }}" for i in range(257)), "at most 256 algorithms"),
        ("@" * 200_000, "unexpected character"),
        ("algorithm a {" + " merge 1 merge min" * 10_000, "only the first 20 errors are shown"),
    ],
    ids=lambda value: value[:30].replace("\0", ""),
)
def test_limits(text, message):
    done = remoc("--check", "-", stdin=text, timeout=10)
    assert done.returncode == 1 and message in done.stderr
    assert len(done.stderr) < 20_000
