"""One short way through joining, leaving, checkpoints and resuming, which is also taken under the sanitizers."""

import signal

from live import live_job
from oracle import NEAR, SOURCE, as_text, check_alerts, check_rows, mixed_stream, read_feed
from programs import answer, table
from scaling.newcomers import ending_of, joining, wait_for_ranks


def test_a_job_grows_shrinks_stops_and_resumes(tmp_path):
    events = mixed_stream(10, 2000, vertices=300)
    command = "bfs,cc,degree", "-p", f"source={SOURCE}", "--when", NEAR, "--alerts", "alerts.jsonl", "--state", "state"
    with live_job(*command, "--checkpoint-every", 400, ranks=2, cwd=tmp_path) as job:
        job.post(as_text(events[:500]))
        with joining(job) as newcomer:
            wait_for_ranks(job, 3)
            job.attach("sssp", source=SOURCE).ok()
            job.post(as_text(events[500:1000]))
            newcomer.send_signal(signal.SIGTERM)
            assert ending_of(newcomer) == (0, "")
        job.scale(1).ok()
        job.post(as_text(events[1000:1500]))
        check_rows(table(job.stop()), events[:1500])
        assert "Sanitizer" not in job.stderr and "runtime error" not in job.stderr

    rows = answer(*command, "-", stdin=as_text(events[1500:]), ranks=2, cwd=tmp_path)
    assert "sssp.dist" in rows[SOURCE]
    check_rows(rows, events)
    check_alerts(read_feed(tmp_path / "alerts.jsonl"), rows)
