"""Awkward files through `remo run`, on one rank and on three."""

import csv
import gzip
import io
import json
import shlex
import subprocess

import pytest
from programs import BIN, answer, environment, remo_run, table

SMALL_BLOCKS = {"REMO_BLOCK_BYTES": "8"}
on_one_and_three_ranks = pytest.mark.parametrize("ranks", [1, 3])


@pytest.fixture
def file(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


def components(rows):
    groups = {}
    for vertex, row in rows.items():
        groups.setdefault(row["cc.component"], set()).add(vertex)
    return sorted(map(sorted, groups.values()))


def refusal(*arguments, **options):
    done = remo_run(*arguments, env=SMALL_BLOCKS, **options)
    assert (done.returncode, done.stdout) == (1, ""), done.stderr
    return done.stderr


@on_one_and_three_ranks
def test_small_cases_as_one_stream(file, ranks):
    inputs = [
        file("marks.txt", "C# F#\npage#1 page#2\n"),
        file("gap.txt", "900000000000 7\n"),
        file("signed.csv", "15,19,-1,1289241911.7\n"),
        file("out.two-sides", "% bip unweighted\n1 1\n"),
        file("blank.graph", "5 1\n2\n1\n\n\n\n"),
        file("zero.mtx", "%%MatrixMarket matrix coordinate real symmetric\n6 6 1\n4 3 0\n"),
        file("sheet.csv", "Routes\r\nTO;From;Weight\r\n20.0;José;1,5".encode("utf-16")),
    ]
    assert components(answer("cc", *inputs, ranks=ranks, env=SMALL_BLOCKS)) == [
        ["1", "2"],
        ["15", "19"],
        ["20", "José"],
        ["3", "4"],
        ["5"],
        ["6"],
        ["7", "900000000000"],
        ["C#", "F#"],
        ["L1", "R1"],
        ["page#1", "page#2"],
    ]


@on_one_and_three_ranks
def test_a_quoted_field_across_blocks(file, ranks):
    name = 'a "long"\n8,9\n# name\n,\nwith lines'
    before, after = [[str(i), str(i + 1)] for i in range(20, 40)], [[str(i), str(i + 1)] for i in range(50, 70)]
    text = io.StringIO()
    csv.writer(text).writerows([["source", "target"], *before, ["40", name], [name, "50"], *after])
    path = file("quoted.csv", text.getvalue())
    out = path.with_name("out.csv")
    done = remo_run("bfs", path, "-p", "source=20", "-o", out, ranks=ranks, env=SMALL_BLOCKS)
    assert done.returncode == 0, done.stderr
    with out.open(newline="") as rows:
        levels = {row["vertex"]: row["bfs.level"] for row in csv.DictReader(rows)}
    assert (len(levels), levels[name], levels["70"]) == (43, "21", "42")


@on_one_and_three_ranks
def test_an_empty_endpoint(file, ranks):
    path = file("holes.csv", 'source,target\n1,2\n"a\nb",2\n3,\n4,5\n')
    assert "holes.csv:5: an endpoint is empty" in refusal("cc", path, ranks=ranks)
    done = remo_run("cc", path, "--skip-bad", ranks=ranks, env=SMALL_BLOCKS)
    assert components(table(done.stdout)) == [["1", "2", "a\\nb"], ["4", "5"]]
    assert "1 bad line" in done.stderr


@on_one_and_three_ranks
def test_a_part_is_never_taken_for_the_whole(file, ranks):
    packed = gzip.compress("".join(f"{i} {i + 1}\n" for i in range(300)).encode())
    assert "cut off" in refusal("cc", file("cut.gz", packed[:-20]), "--skip-bad", ranks=ranks)
    assert "declares 3 entries" in refusal("cc", file("short.gr", "p sp 3 3\na 1 2 1\na 2 3 1\n"), ranks=ranks)


@on_one_and_three_ranks
def test_a_third_column_that_looks_like_a_time(file, ranks):
    assert "--columns" in refusal("sssp", file("times.txt", "1 2 1700000000\n"), "-p", "source=1", ranks=ranks)


@on_one_and_three_ranks
def test_a_negative_weight_is_no_removal(file, ranks):
    path = file("trust.csv", "6,2,4,1289241911.7\n5,9,-1,1289241911.7\n")
    message = refusal("sssp", path, "-p", "source=6", ranks=ranks)
    assert "trust.csv:2" in message and "require" in message


def test_a_gap_in_the_ids_costs_no_memory(file):
    def peak(text):
        stats = file("stats.json", "")
        answer("cc", file("pair.txt", text), "--stats", stats)
        return json.loads(stats.read_text())["peak_rss_bytes"]

    assert peak("900000000000 7\n") < peak("1 2\n") + (8 << 20)


def test_graphalytics_vertices_come_with_the_edges(file):
    file("g.v", "1\n2\n3\n")
    assert components(answer("cc", file("g.e", "1 2 0.5\n"))) == [["1", "2"], ["3"]]


def test_names_in_each_output(file):
    path = file("names.csv", '=1+1,"tab\there"\n007,né#1\n')
    assert list(answer("cc", path)) == ["007", "\\=1+1", "né#1", "tab\\there"]
    for ending in ("csv", "jsonl"):
        assert remo_run("cc", path, "-o", path.with_name(f"out.{ending}")).returncode == 0
    with path.with_name("out.csv").open(encoding="utf-8", newline="") as rows:
        assert [row["vertex"] for row in csv.DictReader(rows)] == ["007", "'=1+1", "né#1", "tab\there"]
    lines = path.with_name("out.jsonl").read_text(encoding="utf-8").splitlines()
    assert [json.loads(line)["vertex"] for line in lines] == ["007", "=1+1", "né#1", "tab\there"]


def test_head_ends_quietly_and_a_full_disk_does_not(file):
    path = file("path.txt", "".join(f"{i} {i + 1}\n" for i in range(50000)))
    command = shlex.join([str(BIN / "remo"), "run", "cc", str(path), "--quiet"])
    shell = ["bash", "-o", "pipefail", "-c", f"{command} | head -1"]
    done = subprocess.run(shell, env=environment(), capture_output=True, encoding="utf-8", timeout=60)
    assert (done.returncode, done.stdout, done.stderr) == (0, "vertex\tcc.component\n", "")
    full = remo_run("cc", path, "-o", "/dev/full")
    assert full.returncode == 1 and "No space left" in full.stderr
