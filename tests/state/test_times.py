"""A timed stream that is broken off gives what an unbroken one does."""

import random

import pytest
from live import eventually, live_job
from oracle import SOURCE, mixed_stream, read_feed, rows_after
from programs import answer, remo_run, table
from state.folders import SMALL_BLOCKS, STATE, contents, crash

COLUMNS = "--columns", "op,src,dst,weight,time"


def timed_lines(count):
    """Times rise by one for each ten events, and come up to 5 late."""
    rng = random.Random(count)
    padded = ([*event, "_", "_"][:4] for event in mixed_stream(5, count, vertices=150))
    return [f"{' '.join(map(str, event))} {13 + at // 10 - rng.randrange(6)}\n" for at, event in enumerate(padded)]


def run_in_stretches(folder, command, lines, ranks, ask):
    """Crashes after each stretch but the last. Checkpoints fall in the middle of them."""
    folder.mkdir()
    length = len(lines) // len(ranks)
    for stretch, count in enumerate(ranks):
        with live_job(*command, *COLUMNS, *STATE, "--checkpoint-every", 700, cwd=folder, ranks=count) as job:
            for start in range(stretch * length, (stretch + 1) * length, 250):
                job.post("".join(lines[start : start + 250]))
            if stretch < len(ranks) - 1:
                crash(job)
            else:
                counters = {key: job.stats()[key] for key in ("events", "vertices", "edges", "late_events")}
                return counters, ask(job), job.stop()


@pytest.mark.parametrize(
    ("options", "has_marks", "ranks"),
    [
        ("--window 40", True, [1, 1, 1]),
        ("--window 40 --max-lateness 3", False, [1, 1, 1]),
        ("--step 25 --max-lateness 30", False, [1, 1, 2]),
        ("--step 25 --max-lateness 4", True, [1, 1, 1]),
        ("--step 25 --window 60", True, [1, 2, 1]),
        ("--step 20", False, [1, 1, 1]),
        ("--at 130", True, [1, 1, 1]),
    ],
)
def test_windows_and_steps(tmp_path, options, has_marks, ranks):
    changes = ("--changes", "changes.jsonl") if has_marks else ()
    steps = ("--snapshot-dir", "steps") if "--step" in options else ()
    command = "sssp,cc,degree,arrival", "-p", f"source={SOURCE}", *options.split(), *steps, *changes
    broken, whole = (
        run_in_stretches(tmp_path / name, command, timed_lines(3000), counts, lambda job: job.snapshot())
        for name, counts in (("broken", ranks), ("whole", [1]))
    )
    assert broken == whole and whole[0]["edges"]
    if changes:
        believed, truth = (rows_after(read_feed(tmp_path / name / "changes.jsonl")) for name in ("broken", "whole"))
        assert believed == truth
    if steps:
        assert contents(tmp_path / "broken" / "steps") == contents(tmp_path / "whole" / "steps")
        assert len(list((tmp_path / "whole" / "steps").glob("*.tsv"))) >= 11


def test_events_that_waited_in_a_checkpoint_are_applied_in_full(tmp_path):
    """The edge at 15 brings its removed end back, at a step that the log has gone past and the checkpoint has not."""
    command = "degree", *COLUMNS, *STATE, "--step", 10, "--max-lateness", 100, "--snapshot-dir", "steps"
    command = *command, "--changes", "changes.jsonl", "--checkpoint-every", 4
    with live_job(*command, cwd=tmp_path) as job:
        job.post("+ 1 2 1 1\n- 2 _ _ 2\n+ 2 3 1 15\n+ 4 5 1 102\n")
        eventually(lambda: job.stats()["checkpoints"])
        job.post("+ 4 6 1 135\n")
        before = job.snapshot()
        assert before[1]["2"]["degree.out"] == "1"
        job.attach("cc").ok()  # which leaves a mark
        crash(job)
    with live_job(*command, cwd=tmp_path) as job:
        job.request("DELETE", "/v1/algorithms/cc").ok()
        assert job.snapshot() == before


def test_history_and_the_past(tmp_path):
    def ask(job):
        paths = [*(f"vertices/{i}" for i in range(4)), "edges/0/1"]
        return [job.get(f"/v1/{path}/history").ok().json() for path in paths], job.snapshot("?at=150")[1]

    lines, command = timed_lines(3000), ("sssp,cc", "-p", f"source={SOURCE}", "--history")
    broken = run_in_stretches(tmp_path / "broken", command, lines, [1, 3, 2], ask)
    assert broken == run_in_stretches(tmp_path / "whole", command, lines, [1], ask)
    assert broken[1][1] == answer(*command[:3], "-", *COLUMNS, "--at", 150, stdin="".join(lines))


def test_steps_of_a_file_go_on_after_a_bad_line(tmp_path):
    lines = timed_lines(3000)
    command = "cc,degree", tmp_path / "events.txt", *COLUMNS, "--step", 25, "--window", 60, "--snapshot-dir"
    lines.append("+ 1 straggler 1 20\n")
    (tmp_path / "events.txt").write_text("".join([*lines[:1700], "+ 1 2 heavy 5\n", *lines[1700:]]))
    assert "events.txt:1701" in remo_run(*command, "broken", *STATE, cwd=tmp_path, env=SMALL_BLOCKS).stderr
    (tmp_path / "events.txt").write_text("".join(lines))
    assert answer(*command, "broken", *STATE, cwd=tmp_path) == answer(*command, "whole", cwd=tmp_path)
    assert contents(tmp_path / "broken") == contents(tmp_path / "whole")


def test_a_window_that_has_gone_on_to_at_stays_there(tmp_path):
    (tmp_path / "events.txt").write_text("a b 1\nb c 8\n")
    view = "--window", 5, "--step", 2, "--at", 30, "--snapshot-dir", "steps"
    command = "degree", "events.txt", *view, "--when", "degree.out >= 1", "--alerts", "alerts.jsonl", *STATE
    assert answer(*command, cwd=tmp_path) == {}
    alerts, steps = read_feed(tmp_path / "alerts.jsonl"), contents(tmp_path / "steps")
    assert [alert["state"] for alert in alerts if alert["vertex"] == "c"] == ["raised", "cleared"]
    again = remo_run(*command, cwd=tmp_path)
    assert again.returncode == 0 and "no further steps" not in again.stderr
    assert read_feed(tmp_path / "alerts.jsonl") == alerts

    with open(tmp_path / "events.txt", "a") as events:
        events.write("c d 11\nd e 28\n")
    longer = remo_run(*command, cwd=tmp_path)
    assert set(table(longer.stdout)) == {"d", "e"} and "no further steps" in longer.stderr
    assert contents(tmp_path / "steps") == steps
