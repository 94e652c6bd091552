"""The next command on a folder need not be the last one."""

from live import live_job
from oracle import NEAR, SOURCE, as_text, check_alerts, check_rows, mixed_stream, read_feed, rows_after
from programs import ROOT, answer, call, remo_run
from state.folders import ALGORITHMS, STATE, attempt, crash, resume

EVENTS = mixed_stream(12, 1000, vertices=200)


def test_other_algorithms_replace_those_of_the_last_command_and_attached_ones_stay(tmp_path):
    with live_job(*ALGORITHMS, *STATE, cwd=tmp_path) as job:
        job.post(as_text(EVENTS))
        job.attach("degree").ok()
        job.request("DELETE", "/v1/algorithms/cc").ok()
        crash(job)
    assert list(resume(tmp_path)[0][SOURCE]) == ["bfs.level", "sssp.dist", "degree.out", "degree.in"]
    rows = answer("cc", *STATE, cwd=tmp_path)
    assert list(rows[SOURCE]) == ["cc.component", "degree.out", "degree.in"]
    check_rows(rows, EVENTS)


def test_what_was_not_watched_before_is_told_in_full_and_only_once(tmp_path):
    resume(tmp_path, "-", stdin=as_text(EVENTS))
    for _ in range(2):
        rows, _ = resume(tmp_path, "--when", NEAR, "--alerts", "alerts.jsonl")
        check_alerts(read_feed(tmp_path / "alerts.jsonl"), rows)
    for _ in range(2):
        resume(tmp_path, "--changes", "changes.jsonl")
        check_rows(rows_after(read_feed(tmp_path / "changes.jsonl")), EVENTS)


def test_an_attached_algorithm_needs_its_offer(tmp_path):
    program = ROOT / "tests" / "install" / "consumer" / "twice.remo"
    assert call("remoc", "--shared", program, "-o", tmp_path / "twice.so").returncode == 0
    with live_job(*ALGORITHMS, *STATE, "--offer", "./twice.so", cwd=tmp_path) as job:
        job.post(as_text(EVENTS))
        job.attach("twice", source=SOURCE).ok()
        _, rows = job.snapshot()
    done = attempt(tmp_path)
    assert done.returncode == 1 and "state has an attached algorithm that cannot run" in done.stderr
    assert resume(tmp_path, "--offer", "./twice.so")[0] == rows


def test_an_algorithm_that_the_stored_graph_does_not_suit_leaves_it_usable(tmp_path):
    rows = answer("cc", "-", *STATE, stdin="0 1 -1\n", cwd=tmp_path)
    done = remo_run("sssp", "-p", "source=0", *STATE, cwd=tmp_path)
    assert done.returncode == 1 and "edge.weight >= 0" in done.stderr
    assert answer("cc", *STATE, cwd=tmp_path) == rows


def test_a_folder_that_cannot_be_made(tmp_path):
    (tmp_path / "state").write_text("a file")
    done = attempt(tmp_path)
    assert done.returncode == 1 and "state" in done.stderr and (tmp_path / "state").read_text() == "a file"
