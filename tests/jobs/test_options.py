"""The ways to name a job, and what it says about itself."""

import json

import pytest
from live import live_job
from programs import ROOT, answer, call, remo_run, table

ROUTE = """
algorithm route {
    param source: vertex
    param limit: f64 = 100
    require edge.weight >= 0
    require limit > 0
    state cost: f64 = inf
    merge min
    seed source = 0
    propagate cost + edge.weight if edge.weight <= limit
    when cost <= 10 emit nearby
}
"""
ROADS = "a b 8\nb c 8\na c 12\n"


def test_a_program_runs_as_a_job_a_shared_object_or_a_file(tmp_path):
    (tmp_path / "route.remo").write_text(ROUTE)
    assert call("remoc", "route.remo", ROOT / "lib" / "cc.remo", "-o", "job", cwd=tmp_path).returncode == 0
    assert call("remoc", "--shared", "route.remo", "-o", "route.so", cwd=tmp_path).returncode == 0
    options = {"stdin": ROADS, "cwd": tmp_path, "env": {"XDG_CACHE_HOME": str(tmp_path / "cache")}}
    runs = [
        call(tmp_path / "job", "-", "-p", "source=a", "-p", "limit=10", ranks=2, **options),
        call(tmp_path / "job", "-n", 2, "-", "-p", "source=a", "-p", "route.limit=10", **options),
        remo_run("route.so,cc", "-", "-p", "source=a", "-p", "limit=10", **options),
        remo_run("route.remo,cc", "-", "-p", "source=a", "-p", "limit=10", ranks=2, **options),
    ]
    for done in runs:
        assert [row["route.cost"] for row in table(done.stdout).values()] == ["0", "8", "16"]
        alerts = [json.loads(line) for line in done.stderr.splitlines() if line.startswith("{")]
        assert sorted((a["trigger"], a["vertex"], a["value"]) for a in alerts) == [("nearby", "a", 0), ("nearby", "b", 8)]
    assert "limit (f64, default 100" in call(tmp_path / "job", "--help").stdout
    assert "require limit > 0" in call(tmp_path / "job", "-", "-p", "source=a", "-p", "limit=0").stderr


def test_a_program_is_compiled_once_and_again_when_it_changes(tmp_path):
    env = {"XDG_CACHE_HOME": str(tmp_path / "cache")}

    def cost_of_c(program, **more):
        (tmp_path / "route.remo").write_text(program)
        return answer("route.remo", "-", "-p", "source=a", stdin=ROADS, cwd=tmp_path, env=env | more)["c"]["route.cost"]

    assert cost_of_c(ROUTE) == "12"
    assert cost_of_c(ROUTE, CC="false") == "12"
    assert cost_of_c(ROUTE.replace("= 100", "= 9")) == "16"

    (tmp_path / "route.remo").write_text(ROUTE.replace("cost + edge.weight", "10 - cost"))
    done = remo_run("route.remo", "-", "-p", "source=a", cwd=tmp_path, env=env, ranks=3)
    assert done.returncode == 1
    assert done.stderr.count("route.remo did not compile") == 1
    assert "route.remo:10:" in done.stderr


def test_stats_timeline_and_summary(tmp_path):
    (tmp_path / "g.txt").write_text("+ 1 2\n+ 2 1\n+ 2 2\n+ 2 3\n- 1 3\n- 9\n+ 4\n")
    done = remo_run("none", "g.txt", "--stats", "s.json", "--timeline", "t.tsv", "--settle-every", 2, "--settle-from", 3, ranks=2, cwd=tmp_path)
    assert done.stdout == "vertex\n1\n2\n3\n4\n"
    stats = json.loads((tmp_path / "s.json").read_text())
    assert [stats[key] for key in ("events", "vertices", "edges", "ranks", "absent_removals")] == [7, 4, 3, 2, 2]
    assert len(stats["edges_per_rank"]) == 2
    assert sum(stats["edges_per_rank"]) == 5
    assert min(stats["seconds"], stats["events_per_second"], stats["peak_rss_bytes"]) > 0
    assert [line.split()[0] for line in (tmp_path / "t.tsv").read_text().splitlines()] == ["events", "0", "4", "6", "7"]
    (summary,) = done.stderr.splitlines()
    assert all(part in summary for part in ("7 events", "2 ranks", "4 vertices", "3 undirected edges", "2 removals of", "read as"))


def test_a_part_per_rank_replaces_the_parts_of_an_earlier_run(tmp_path):
    stream = "".join(f"v{i} v{i // 2}\n" for i in range(200))
    for ranks in (3, 2):
        assert remo_run("cc", "-", "-o", f"{tmp_path}/parts/", stdin=stream, ranks=ranks).returncode == 0
    parts = [table(path.read_text()) for path in sorted((tmp_path / "parts").iterdir())]
    assert len(parts) == 2
    assert len(parts[0]) + len(parts[1]) == 200
    assert parts[0] | parts[1] == answer("cc", "-", stdin=stream)


def test_an_empty_stream_has_an_empty_answer():
    assert answer("cc", "-", "--verify", ranks=2) == {}


def test_list_and_help():
    listed = call("remo", "list").stdout
    assert all(f"\n{path.stem} " in "\n" + listed for path in (ROOT / "lib").glob("*.remo"))
    assert "--snapshot-every" in call("remo", "run", "--help").stdout
    assert "did you mean run?" in call("remo", "rnu").stderr


def test_a_set_parameter_takes_names_as_lists_show_them():
    rows = answer("reach", "-", "-p", "sources=a\\,b, d\\\\", stdin='src,dst\n"a,b",c\nd\\,c\n')
    assert rows["c"] == {"reach.sources": "a\\,b,d\\\\"}


@pytest.mark.parametrize(
    ("ranks", "transport", "named", "one_sided"), [(1, "sm", "self", True), (3, "sysv", "sysv", True), (2, "tcp", "tcp", False)]
)
def test_stats_name_the_transport_and_say_whether_reads_are_one_sided(tmp_path, ranks, transport, named, one_sided):
    (tmp_path / "g.txt").write_text("1 2\n")
    done = remo_run("cc", "g.txt", "--no-output", "--stats", "-", ranks=ranks, transport=transport, cwd=tmp_path)
    with live_job("cc", ranks=ranks, transport=transport) as job:
        for stats in json.loads(done.stdout), job.stats():
            assert (stats["transport"], stats["one_sided_reads"]) == (named, one_sided)
