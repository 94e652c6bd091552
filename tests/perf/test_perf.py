"""remo-perf from end to end, on streams too small for any figure to matter."""

import json
import shlex
import subprocess
from xml.etree import ElementTree

import pytest
from programs import BIN, ROOT, call, environment

TINY = ["--scales", 7, "--settle", 500]


def perf(folder, *arguments, status=0):
    done = call("remo-perf", "--quiet", "--work", folder, "-o", folder / "out", *arguments, cwd=folder)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Sanitizer" not in done.stderr  # which exits with 1, as a wrong answer does
    assert not list(folder.glob("remo-perf-*"))
    return done, json.loads((folder / "out" / "results.json").read_text())


def cases(results, **fields):
    return [case for case in results["cases"] if fields.items() <= case.items()]


def script(path, body):
    path.write_text("#!/usr/bin/python3\nimport json, os, subprocess, sys, time\n" + body)
    path.chmod(0o755)
    return path


def outside(folder, name, body, placeholders="{file} {algorithm} {source} {settle} {first}"):
    return ["--outside", f"{name}={shlex.quote(str(script(folder / name, body)))} {placeholders}"]


def test_sweep(tmp_path):
    done, results = perf(tmp_path, *TINY, "-a", "none,sssp", "-w", "rmat", "-n", "1,2", "--weak", "-r", 2)
    measured = {(case["algorithm"], case["ranks"], case["events"], case["check"]) for case in results["cases"]}
    assert measured == {
        (algorithm, ranks, events, check if ranks else "unchecked")
        for algorithm, check in [("none", "totals"), ("sssp", "every vertex")]
        for ranks, events in [(None, 2048), (1, 2048), (2, 2048), (2, 4096)]
    }
    for case in cases(results, ranks=2):
        for name in "events_per_second", "bytes_per_edge", "messages_per_event", "imbalance":
            metric = case["metrics"][name]
            assert len(metric["samples"]) == 2 and 0 < metric["least"] <= metric["median"] <= metric["most"]
    assert "remo, 2 ranks" in done.stdout
    page = (tmp_path / "out" / "report.html").read_text()
    for plot in "throughput", "strong", "weak", "memory":
        picture = (tmp_path / "out" / f"{plot}-rmat-7.svg").read_text()
        assert ElementTree.fromstring(picture).tag.endswith("svg") and picture in page


def test_every_workload_and_baseline_agrees_with_the_engine(tmp_path):
    workloads = "text,mixed,stinger,grid,star,changes,few-changes"
    options = ["-a", "bfs,widest,cc,reach,pagerank", "-w", workloads, "-n", 1, "-r", 1, "--no-recompute"]
    _, results = perf(tmp_path, *TINY, *options)
    assert len(cases(results, check="every vertex")) == 35
    assert {case["timed_events"] for case in cases(results, workload="mixed")} == {2 * 204}


def test_latency_and_snapshots(tmp_path):
    paces = ["--single", 50, "--rates", "2k", "--rate-ms", 50, "--snapshots", 2]
    _, results = perf(tmp_path, *TINY, "-a", "bfs", "-w", "mixed", "-n", "1,2", "-r", 1, "--no-recompute", *paces)
    assert len(cases(results, check="every vertex")) == 8
    for pace, events in ("single", 50), ("offered", 100):
        for case in cases(results, pace=pace):
            p50, p99, p999 = (case["metrics"][f"latency_{name}_us"]["median"] for name in ("p50", "p99", "p999"))
            assert case["timed_events"] == events and 0 < p50 <= p99 <= p999
    assert all("snapshot_seconds" in case["metrics"] for case in cases(results, pace="snapshots"))


def test_a_wrong_answer_voids_the_case(tmp_path):
    liar = script(
        tmp_path / "liar",
        f"""
subprocess.run([{str(BIN / "remo")!r}, *sys.argv[1:]], check=True)
if os.path.exists("ran-before"):
    path = sys.argv[sys.argv.index("-o") + 1]
    text = open(path).read()
    open(path, "w").write(text.replace("\\t2\\n", "\\t3\\n", 1))
open("ran-before", "w")
""",
    )
    done, results = perf(tmp_path, *TINY, "-a", "bfs", "-w", "rmat", "-n", 1, "--remo", liar, status=1)
    (case,) = cases(results, system="remo")
    assert (case["check"], case["metrics"]) == ("wrong", {})
    assert "has 3, but should have 2" in case["note"] and case["note"] in done.stdout
    assert "1 gave a wrong answer" in done.stderr


def test_vertex_names_that_results_escape_are_checked(tmp_path):
    (tmp_path / "names.csv").write_text('src,dst\n=1+1,a\\b\na\\b,"x,y"\n"x,y","tab\there"\nc,@f(1)\n')
    _, results = perf(tmp_path, "-f", "names.csv", "-a", "bfs,cc", "-n", 2, "-r", 1)
    assert [case["check"] for case in cases(results, system="remo")] == ["every vertex"] * 2


def test_own_file_and_program_with_awkward_names(tmp_path):
    name = "<b>$(touch x) 'a&b' {source}.txt"
    (tmp_path / name).write_text("p q\n" + "".join(f"v{i} v{i + 1}\n" for i in range(40)))
    (tmp_path / "mine.remo").write_text((ROOT / "lib" / "bfs.remo").read_text())
    reply = 'print(json.dumps({"events_per_second": 5, "reached": 34 if os.path.exists(sys.argv[1]) else 0}))'
    options = ["-f", name, "--header", "--directed", "--source", "v7", "-n", 1, "-r", 1, "--single", 4]
    _, results = perf(tmp_path, *options, "-a", "bfs", *outside(tmp_path, "<i>", reply))
    assert [case["check"] for case in cases(results, system="remo", workload=name)] == ["every vertex"] * 2
    assert [case["check"] for case in cases(results, system="<i>")] == ["totals"] * 2
    page = (tmp_path / "out" / "report.html").read_text()
    assert "<b>" not in page and "<i>" not in page and not (tmp_path / "x").exists()
    picture = ElementTree.parse(tmp_path / "out" / "throughput-file-1.svg")
    assert f"Throughput: {name}" in picture.getroot().itertext()

    _, results = perf(tmp_path, "-f", name, "-a", "mine.remo", "-n", 1, "-r", 1, "--", "-p", "source={source}")
    assert [case["check"] for case in results["cases"]] == ["--verify"]


def test_outside_commands_that_go_wrong(tmp_path):
    bodies = {
        "mute": "print('done')",
        "broken": "sys.exit('out of luck')",
        "mistaken": 'print(json.dumps({"events_per_second": 5, "level_sum": 1}))',
        "modest": 'print(json.dumps({"skipped": "too hard"}))',
        "stuck": "time.sleep(600)",
    }
    options = [word for name, body in bodies.items() for word in outside(tmp_path, name, body)]
    _, results = perf(tmp_path, *TINY, "-a", "bfs", "-w", "rmat", "-n", 1, "--timeout", 2, *options, status=1)
    for name, check, note in [
        ("mute", "failed", "no JSON line"),
        ("broken", "failed", "status 1: out of luck"),
        ("mistaken", "wrong", "level_sum is 1,"),
        ("modest", "skipped", "too hard"),
        ("stuck", "failed", "ran past --timeout"),
    ]:
        (case,) = cases(results, system=name)
        assert case["check"] == check and note in case["note"]


def test_targets(tmp_path):
    peer = outside(tmp_path, "peer", 'print(json.dumps({"events_per_second": 1e-9, "latency_p99_us": 1e-9}))')
    rows = "standard,mixed,memory,scaling,text,reach,tenfold,latency,grid,star"
    _, results = perf(tmp_path, "targets", *TINY, "--rows", rows, "-r", 1, "--single", 20, *peer)
    assert {target["row"] for target in results["targets"]} == set(rows.split(","))
    for target in results["targets"]:
        assert (target["verdict"] == "not measured") == ("yardstick" in target["what"])
        if "peer" in target["what"]:
            assert target["value"] == pytest.approx(target["terms"][0] / 1e-9)
            assert target["verdict"] == ("missed" if target["row"] == "latency" else "met")
    assert [case["events"] for case in cases(results, multiple=10)] == [20480]


def median(case, metric):
    return case["metrics"][metric]["median"]


def test_incremental_row(tmp_path):
    bounds = {"sssp": 0.03, "cc": 0.03, "color": 0.03, "knn": 0.01, "triangles": 0.01, "clique": 0.03}
    _, results = perf(tmp_path, "targets", "--rows", "incremental", "-s", 12, "-r", 1)
    for (algorithm, bound), target in zip(bounds.items(), results["targets"], strict=True):
        (case,) = cases(results, algorithm=algorithm)
        changes = 76 if algorithm in ("sssp", "cc", "color") else 3
        assert (case["events"], case["batch_events"], target["at_most"]) == (7605 + changes, changes, bound)
        assert case["check"] == ("every vertex" if algorithm in ("sssp", "cc") else "--verify")
        assert target["value"] == pytest.approx(median(case, "batch_seconds") / median(case, "load_seconds"))


def test_changes_are_settled_only_at_their_end(tmp_path):
    spy = script(
        tmp_path / "spy",
        f"""
subprocess.run([{str(BIN / "remo")!r}, *sys.argv[1:]], check=True)
open("timeline", "w").write(open(sys.argv[sys.argv.index("--timeline") + 1]).read())
""",
    )
    perf(tmp_path, "-a", "cc", "-w", "changes", "-s", 12, "-n", 1, "-r", 1, "--settle", 10, "--remo", spy)
    assert (tmp_path / "timeline").read_text().split()[2::2] == ["0", "7605", "7681"]


def test_pagerank_row(tmp_path):
    row = ["targets", "--rows", "pagerank", "-s", 11, "-r", 1]
    done, results = perf(tmp_path, *row)
    (ours,), (anew,) = cases(results, system="remo"), cases(results, system="recompute")
    assert (ours["check"], ours["batch_events"], ours["timed_events"]) == ("every vertex", 19, 5 * 19)
    assert 0 < median(anew, "solve_seconds") < median(anew, "batch_seconds")
    assert results["targets"][0]["terms"] == [median(ours, "batch_seconds"), median(anew, "batch_seconds")]
    assert results["targets"][1]["verdict"] == "not measured"
    assert "solve alone" in done.stdout and "solve alone" in (tmp_path / "out" / "report.html").read_text()

    graphbolt = outside(tmp_path, "GraphBolt", 'print(json.dumps({"events_per_second": int(sys.argv[4]) / 1e6}))')
    _, results = perf(tmp_path, *row, *graphbolt, *outside(tmp_path, "peer", "sys.exit(1)"))
    target = results["targets"][1]
    assert (target["terms"][1], target["at_most"], target["verdict"]) == (pytest.approx(1e6), 0.2, "met")


def test_snapshots_row_takes_thrice_the_repeats(tmp_path):
    _, results = perf(tmp_path, "targets", *TINY, "--rows", "text,snapshots", "-n", 1, "-r", 2)
    runs = [(case["workload"], case["pace"], case["metrics"]["events_per_second"]) for case in results["cases"]]
    assert [(workload, pace, len(rate["samples"])) for workload, pace, rate in runs] == [
        ("rmat", "flat_out", 6),
        ("text", "flat_out", 2),
        ("rmat", "snapshots", 6),
    ]
    assert {case["check"] for case in results["cases"]} == {"every vertex"}
    target = results["targets"][1]
    assert (target["what"], target["at_least"]) == ("bfs, 10 snapshots against none", 0.85)
    assert target["terms"] == [runs[2][2]["median"], runs[0][2]["median"]]


def wrapped(folder, body):
    """A remo that runs `body`, in which run() starts the real one on `words`."""
    start = f"words = sys.argv[1:]\nrun = lambda: subprocess.run([{str(BIN / 'remo')!r}, *words], check=True)\n"
    return ["--remo", script(folder / "wrapped", start + body)]


def test_serve_row(tmp_path):
    _, results = perf(tmp_path, "targets", "--rows", "serve", "-s", 12, "--settle", 20, "-r", 1, "--idle-ms", 100)
    assert [case["pace"] for case in cases(results, check="every vertex")] == ["flat_out", "listening", "queried"]
    _, idle, queried = results["cases"]
    assert all(median(case, "events_per_second") > 0 for case in results["cases"])
    rate, latency, processor = results["targets"]
    assert rate["value"] == median(idle, "queries_per_second") > 0
    assert processor["value"] == median(idle, "idle_cpu_percent")
    # So short a stream may end before a query falls due.
    assert (latency["verdict"] == "not measured") == (median(queried, "timed_queries") == 0)
    assert median(queried, "timed_queries") <= 2000 * queried["events"] / median(queried, "events_per_second") + 1


def test_wrong_replies_to_queries_void_the_case(tmp_path):
    liar = wrapped(tmp_path, 'words[words.index("-p") + 1] = "source=nobody"\nrun()')
    _, results = perf(tmp_path, "targets", *TINY, "--rows", "serve", "-n", 1, "-r", 1, "--idle-ms", 50, *liar, status=1)
    (case,) = cases(results, pace="listening")
    assert (case["check"], case["metrics"]) == ("wrong", {}) and "but a query got 200" in case["note"]


def test_a_live_job_that_fails_says_why(tmp_path):
    broken = wrapped(tmp_path, "sys.exit('out of luck')")
    _, results = perf(tmp_path, "targets", *TINY, "--rows", "serve,autoscale", "-n", 1, "-r", 1, *broken, status=1)
    assert all(case["check"] == "failed" and "out of luck" in case["note"] for case in results["cases"])


def test_state_row(tmp_path):
    row = ["targets", *TINY, "--rows", "state", "-r", 1]
    _, results = perf(tmp_path, *row)
    plain, kept = cases(results, check="every vertex")
    assert median(kept, "state_bytes") > 0 and median(kept, "ready_seconds") < median(kept, "wall_seconds")
    assert results["targets"][1]["terms"] == [median(kept, "resume_seconds"), median(plain, "ready_seconds")]

    forgetful = wrapped(tmp_path, 'if "--state" in words: words[words.index("--state") + 1] += str(os.getpid())\nrun()')
    _, results = perf(tmp_path, *row, "-n", 1, *forgetful, status=1)
    assert "counts 0 resumed_events" in cases(results, pace="state", check="wrong")[0]["note"]


def test_window_and_history_rows(tmp_path):
    yardstick = outside(tmp_path, "yardstick", 'print(json.dumps({"events_per_second": 5}))', "{file}")
    _, results = perf(tmp_path, "targets", "--rows", "window,history", "-s", 8, "-r", 1, *yardstick)
    stepped = [(case["algorithm"], case["events"]) for case in cases(results, check="every step")]
    assert stepped == [("bfs", 4096), ("bfs", 40960), ("cc", 4096), ("cc", 40960)]
    (churn,) = cases(results, workload="churn", pace="history", check="every vertex")
    assert results["targets"][-1]["terms"] == [median(churn, "events_per_second"), 5]
    assert all(target["value"] > 0 for target in results["targets"])
    (alone,) = cases(results, workload="one window", algorithm="bfs", check="every vertex")
    assert alone["events"] == 400
    assert results["targets"][1]["terms"][1] == pytest.approx(median(alone, "events_per_second") / 10)


def test_a_wrong_or_missing_step_voids_the_case(tmp_path):
    body = """run()
path = words[words.index("--series") + 1]
lines = open(path).readlines()
lines[50:] = [lines[50].replace("\\t", "\\t1"), *lines[51:]] if "bfs" in words else []
open(path, "w").writelines(lines)
"""
    liar = wrapped(tmp_path, body)
    _, results = perf(tmp_path, "targets", *TINY, "--rows", "window", "-n", 1, "-r", 1, *liar, status=1)
    assert "the step at 1000 counts" in cases(results, algorithm="bfs", check="wrong")[0]["note"]
    assert "has 49 of 102 steps" in cases(results, algorithm="cc", check="wrong")[0]["note"]


PAYMENTS_PEER = """
import csv, datetime
rows = list(csv.reader(open(sys.argv[1])))[1:]
times = [datetime.datetime.strptime(row[0], "%Y-%m-%dT%H:%M:%SZ") for row in rows]
start = max(times) - datetime.timedelta(days=1)
rows = [row for row, when in zip(rows, times) if when > start]
near = set(open(sys.argv[2]).read().split()) & {name for row in rows for name in row[1:3]}
for _ in range(3):
    near |= {row[2] for row in rows if row[1] in near and float(row[3]) >= 1000}
print(json.dumps({"events_per_second": 5, "near": len(near) + int(sys.argv[3])}))
"""


def test_payments_row(tmp_path):
    peer = outside(tmp_path, "plain", PAYMENTS_PEER, "{file} {flagged} 0")
    _, results = perf(tmp_path, "targets", "--rows", "payments", "-s", 13, "-r", 1, *peer)
    assert [(case["pace"], case["events"], case["check"]) for case in results["cases"]] == [
        ("alerting", 31248, "every vertex"),
        ("alerting_state", 31248, "every vertex"),
        ("alerting", 31248, "totals"),
        ("alerting_state", 312480, "every vertex"),
    ]
    kept = results["cases"][1]
    assert results["targets"][0]["terms"] == [median(kept, "events_per_second"), 5]
    assert results["targets"][1]["terms"] == [median(kept, "peak_rss_bytes")]


@pytest.mark.parametrize(
    "option, change, complaint",
    [
        ("-o", 'text.replace("\\t0\\n", "\\t1\\n", 1)', "has 1 hops, but should have 0"),
        ("-o", 'text[: text.rindex("AC")]', "the result has"),
        ("--alerts", 'text[: text.rindex("{")]', "alerts stand for"),
        ("--alerts", 'text[: text.index("}") + 2] + text', "alert 2 does not change"),
        ("--alerts", """text.replace('"events":', '"events":9')""", "after 3072 events"),
    ],
)
def test_wrong_exposure_voids_the_case(tmp_path, option, change, complaint):
    body = f'run()\npath = words[words.index("{option}") + 1]\ntext = open(path).read()\n'
    liar = wrapped(tmp_path, body + f'open(path, "w").write({change})')
    peer = outside(tmp_path, "plain", PAYMENTS_PEER, "{file} {flagged} 1")
    _, results = perf(tmp_path, "-w", "payments", "-s", 12, "-n", 1, "-r", 1, *liar, *peer, status=1)
    assert [complaint in case["note"] for case in cases(results, system="remo", check="wrong")] == [True, True]
    assert "near is" in cases(results, system="plain", check="wrong")[0]["note"]


def test_scale_row(tmp_path):
    _, results = perf(tmp_path, "targets", "--rows", "scale", "-s", 10, "-r", 1)
    (case,) = cases(results, algorithm="bfs,cc", ranks=4, check="every vertex")
    assert 0 < median(case, "moved_share") < 1 and 0 < median(case, "last_pause_seconds") < median(case, "scale_seconds")
    assert results["targets"][1]["terms"] == [median(case, "scale_seconds"), median(case, "load_seconds")]

    body = """run()
if os.environ.get("OMPI_COMM_WORLD_RANK") == "0":
    path = words[words.index("-o") + 1]
    text = open(path).read()
    open(path, "w").write(text[:-1] + "0000\\n")
"""
    _, results = perf(tmp_path, "targets", "--rows", "scale", "-s", 10, "-r", 1, *wrapped(tmp_path, body), status=1)
    assert "in the wrong component" in results["cases"][0]["note"]


def test_autoscale_row(tmp_path, monkeypatch):
    monkeypatch.setenv("REMO_AUTOSCALE_SECONDS", "0.1")
    row = ["targets", "--rows", "autoscale", "-s", 10, "-r", 1]
    _, results = perf(tmp_path, *row)
    (case,) = cases(results, check="every vertex")
    trace = case["trace"]
    assert max(moment["offered_rate"] for moment in trace) > min(moment["offered_rate"] for moment in trace) > 0
    assert {moment["ranks"] for moment in trace} <= {1, 2} and any(moment["settled_rate"] for moment in trace)
    picture = (tmp_path / "out" / "autoscale.svg").read_text()
    assert {"offered", "settled", "ranks"} <= set(ElementTree.fromstring(picture).itertext())
    assert picture in (tmp_path / "out" / "report.html").read_text()

    rigid = wrapped(tmp_path, 'words = ["1:1" if word == "1:2" else word for word in words]\nrun()')
    _, results = perf(tmp_path, *row, *rigid)
    assert [(target["value"], target["verdict"]) for target in results["targets"]] == [(0, "missed")] * 2


def test_a_yardstick_gets_only_bfs_on_plain_pairs(tmp_path):
    reply = 'assert sys.argv[1].endswith(".bin"); print(json.dumps({"events_per_second": 5}))'
    yardstick = outside(tmp_path, "yardstick", reply, "{file} {source} {settle}")
    _, results = perf(tmp_path, *TINY, "-a", "bfs,cc", "-w", "rmat,mixed,grid", "-n", 1, "-r", 1, *yardstick)
    assert [(case["workload"], case["algorithm"]) for case in cases(results, system="yardstick")] == [("rmat", "bfs")]


def test_batch_script_through_a_stand_in_for_srun(tmp_path):
    script(
        tmp_path / "srun",
        """
ranks = sys.argv[3].removeprefix("--ntasks=")
os.execvp("mpirun", ["mpirun", "-n", ranks, *sys.argv[5:]])
""",
    )
    path = f"{tmp_path}:{environment()['PATH']}"
    job = {"SLURM_NTASKS": "2", "SLURM_JOB_NUM_NODES": "1", "SLURM_JOB_ID": "7"}
    wrapper = script(
        tmp_path / "remo-perf",
        f"""
os.environ.pop("SLURM_NTASKS"), os.environ.pop("SLURM_JOB_NUM_NODES"), os.environ.pop("SLURM_JOB_ID")
os.execv({str(BIN / "remo-perf")!r}, sys.argv)
""",
    )
    variables = environment(PATH=path, REMO_PERF=str(wrapper), SCALE="6", **job)
    batch = ROOT / "examples" / "slurm" / "scaling.sbatch"
    subprocess.run([batch, "-r", "1", "-q"], env=variables, cwd=tmp_path, check=True, timeout=120)
    results = json.loads((tmp_path / "remo-scaling-7" / "results.json").read_text())
    measured = cases(results, algorithm="cc", check="every vertex")
    assert [(case["ranks"], case["multiple"]) for case in measured] == [(1, 1), (2, 1), (2, 2)]


@pytest.mark.parametrize(
    "arguments, complaint",
    [
        (["--ranks", "1,0"], "--ranks takes a whole number"),
        (["-w", "roads"], "not 'roads'"),
        (["targets", "--rows", "fast"], "not 'fast'"),
        (["targets", "-a", "bfs"], "choose among it with --rows"),
        (["--outside", "x=./x {flie}"], "unknown placeholder {flie}"),
        (["--outside", "x='./x {file}"], "a quote is not closed"),
        (["--launcher", "srun"], "must use {ranks}"),
        (["--idle-ms", "5"], "go with `targets`"),
        (["edges.txt"], "with --file"),
    ],
)
def test_wrong_calls(tmp_path, arguments, complaint):
    done = call("remo-perf", *arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert complaint in done.stderr
    assert not list(tmp_path.iterdir())
