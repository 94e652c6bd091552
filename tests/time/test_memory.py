"""--memory-limit, and what a window keeps."""

import json
import re
from pathlib import Path

import pytest

from live import eventually, live_job
from programs import remo_run

COLUMNS = ["--columns", "src,dst,time"]
LIMIT_MIB = 64
HUBS, SPOKES = 1000, 800_000


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    """Event i joins two vertices at time i, and no pair comes twice."""
    path = tmp_path_factory.mktemp("large") / "in"
    path.write_text("".join(f"{i % HUBS} {HUBS + i // HUBS} {i}\n" for i in range(SPOKES)))
    return path


def private_mib(process_id):
    return int(re.search(r"RssAnon:\s*(\d+)", Path(f"/proc/{process_id}/status").read_text())[1]) / 1024


def test_history_and_edges_spill_and_stay_exact(tmp_path, large):
    with live_job("degree,bfs", large, "-p", "source=0", *COLUMNS, "--history", "--state", tmp_path / "state",
                  "--memory-limit", f"{LIMIT_MIB}M", "--stats", tmp_path / "stats") as job:
        samples = []
        eventually(lambda: samples.append(private_mib(job.process.pid)) or job.stats()["events"] == SPOKES)
        assert max(samples) < LIMIT_MIB * 1.25
        job.post(f"- 0 {HUBS} _ {SPOKES}\n")
        rows = job.snapshot()[1]
        assert len(rows) == HUBS + SPOKES // HUBS
        assert [rows[str(i)]["degree.out"] for i in range(HUBS)] == ["799"] + ["800"] * (HUBS - 1)
        assert rows[str(HUBS)]["bfs.level"] == "3"
        entries = job.get("/v1/vertices/7/history").ok().json()["history"]
        assert [entry["time"] for entry in entries] == list(range(7, SPOKES, HUBS))
        assert job.snapshot("?at=2499")[1][str(HUBS + 2)]["degree.out"] == "500"
        assert len(job.snapshot(f"?at={SPOKES}")[1]) == len(rows)
    assert json.loads((tmp_path / "stats").read_text())["spilled_bytes"] > LIMIT_MIB << 20


def test_a_past_that_does_not_fit_is_refused_and_the_job_goes_on(large):
    with live_job("degree", large, *COLUMNS, "--history", "--window", SPOKES, "--at", 5, "--memory-limit", "96M") as job:
        eventually(lambda: job.stats()["events"] == SPOKES)
        assert "--memory-limit" in job.get(f"/v1/snapshot?at={SPOKES - 1}").error(409)
        job.post("".join(f"a b {i % 5}\n" for i in range(40_000)))
        assert job.vertex("a")["degree.out"] == 1
        assert len(job.snapshot("?at=0")[1]) == 4


@pytest.mark.parametrize("ranks", [1, 2])
def test_with_nowhere_to_spill_the_job_stops(tmp_path, large, ranks):
    done = remo_run("degree", large, *COLUMNS, "--history", "--memory-limit", "40M", "-o", tmp_path / "out",
                    ranks=ranks)
    assert done.returncode == 1 and not (tmp_path / "out").exists()
    assert done.stderr.count("more than its --memory-limit of 40 MiB") == 1 and "--state" in done.stderr


@pytest.mark.parametrize("options", [["cc"], ["arrival", "-p", "source=u0"], ["cc", "--step", 20_000, "--series", "-"]])
def test_a_window_over_ever_new_names_runs_in_flat_memory(tmp_path, options):
    def peak(count):
        (tmp_path / "in").write_text("".join(f"user-{i // 2} item-{i // 3} {i}\n" for i in range(count)))
        done = remo_run(options[0], tmp_path / "in", *options[1:], *COLUMNS, "--window", 5000, "--no-output", "--stats",
                        tmp_path / "stats")
        assert done.returncode == 0, done.stderr
        stats = json.loads((tmp_path / "stats").read_text())
        assert stats["edges"] == len({(i // 2, i // 3) for i in range(count - 5000, count)})
        return stats["peak_rss_bytes"]

    assert peak(600_000) < peak(150_000) * 1.15


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("rule", ["last", "each"])
def test_vertices_that_come_and_go_under_max_lateness_run_in_flat_memory(tmp_path, rule, ranks):
    def peak(count):
        rows = (f"add,user-{i},user-{i + 1},{i}\nremove,user-{i - 100},,{i}\n" for i in range(count))
        (tmp_path / "in.csv").write_text("op,src,dst,time\n" + "".join(rows))
        done = remo_run("cc", tmp_path / "in.csv", "--max-lateness", 1000, "--repeats", rule, "--settle-every", 50_000,
                        "--no-output", "--stats", tmp_path / "stats", ranks=ranks)
        assert done.returncode == 0, done.stderr
        stats = json.loads((tmp_path / "stats").read_text())
        assert (stats["vertices"], stats["edges"]) == (101, 100)
        return stats["peak_rss_bytes"]

    assert peak(800_000) < peak(200_000) * 1.15
