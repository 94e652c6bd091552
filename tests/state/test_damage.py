"""A torn tail is trimmed. Anything else that is wrong with a folder is refused by name, and nothing is written."""

import shutil
import struct

import pytest
from live import eventually, live_job
from oracle import NEAR, as_text, check_rows, mixed_stream
from programs import BIN
from scaling.newcomers import joining, wait_for_ranks
from state.folders import ALGORITHMS, STATE, attempt, contents, crash, names, resume, with_a_small_disk_at
from state.reading import LOG_EVENTS, records

EVENTS = mixed_stream(3, 1300, vertices=300)
OUTPUTS = "--when", NEAR, "--alerts", "alerts.jsonl", "--changes", "changes.jsonl", "--timeline", "timeline.tsv"
LOG, NEXT_LOG, PART = "log-00000002", "log-00000003", "checkpoint-00000002-00001"


@pytest.fixture(scope="module")
def crashed(tmp_path_factory):
    """A checkpoint of two parts after 1,000 events, and three bodies in the log."""
    folder = tmp_path_factory.mktemp("crashed")
    with live_job(*ALGORITHMS, *STATE, *OUTPUTS, "--checkpoint-every", 1000, cwd=folder, ranks=2) as job:
        job.post(as_text(EVENTS[:1000]))
        eventually(lambda: job.stats()["checkpoints"])
        for start in 1000, 1100, 1200:
            job.post(as_text(EVENTS[start : start + 100]))
        crash(job)
    for name in "results.tsv", "stats.json", "alerts.jsonl", "timeline.tsv":
        with open(folder / name, "a") as file:
            file.write("an unfinished line")
    return folder


@pytest.fixture
def folder(crashed, tmp_path):
    return shutil.copytree(crashed, tmp_path / "copy")


def refusal(folder, *arguments, **options):
    before = contents(folder)
    done = attempt(folder, *OUTPUTS, "-o", "results.tsv", "--stats", "stats.json", *arguments, **options)
    assert done.returncode == 1, done.stderr
    assert contents(folder) == before
    return done.stderr


def overwrite(path, offset, data):
    with open(path, "r+b") as file:
        file.seek(offset)
        file.write(data)


def flip(path, offset):
    overwrite(path, offset, bytes([path.read_bytes()[offset] ^ 0x10]))


def bodies_in(log):
    return [offset for offset, kind, _ in records(log) if kind == LOG_EVENTS]


@pytest.mark.parametrize(("kept", "zeros"), [(5, 0), (40, 0), (40, 5000)])
def test_a_torn_tail_is_trimmed(folder, kept, zeros):
    log = folder / "state" / LOG
    log.write_bytes(log.read_bytes()[: bodies_in(log)[-1] + kept] + bytes(zeros))
    with live_job(*ALGORITHMS, *STATE, cwd=folder) as job:
        count, rows = job.snapshot()
        assert count == 1200
        check_rows(rows, EVENTS[:1200])
        job.post(as_text(EVENTS[1200:]))
        crash(job)
    check_rows(resume(folder)[0], EVENTS)


@pytest.mark.parametrize("body", [0, -1])
@pytest.mark.parametrize("place", [2, 4, 8, 40], ids=["length", "kind", "checksum", "payload"])
def test_damage_to_an_acknowledged_body(folder, body, place):
    log = folder / "state" / LOG
    offset = bodies_in(log)[body]
    flip(log, offset + place)
    assert f"state/{LOG} is damaged: the record at byte {offset} fails its checksum" in refusal(folder)


@pytest.mark.parametrize(("name", "offset"), [("manifest", 3), ("manifest", 40), (LOG, 9), (PART, 0), (PART, 500)])
def test_a_flipped_bit(folder, name, offset):
    flip(folder / "state" / name, offset)
    assert f"state/{name} is damaged" in refusal(folder)


def test_damage_that_another_rank_finds_is_told_once(folder):
    flip(folder / "state" / PART, 500)
    assert refusal(folder, ranks=2).count(f"state/{PART} is damaged") == 1


@pytest.mark.parametrize(("name", "size"), [("manifest", 0), ("manifest", 50), (PART, 16), (LOG, 0)])
def test_a_file_that_was_cut_short(folder, name, size):
    with open(folder / "state" / name, "r+b") as file:
        file.truncate(size)
    assert f"state/{name} is damaged" in refusal(folder)


@pytest.mark.parametrize(
    ("missing", "message"),
    [
        ([LOG], f"cannot open state/{LOG}"),
        ([PART], f"cannot open state/{PART}"),
        (["manifest"], "state is damaged: it holds events, but no manifest"),
        (["manifest", LOG], "state is damaged: it holds events, but no manifest"),
    ],
)
def test_a_missing_file(folder, missing, message):
    for name in missing:
        (folder / "state" / name).unlink()
    assert message in refusal(folder)


def test_the_log_goes_on_in_a_second_file_after_a_checkpoint_has_failed(folder):
    (folder / "state" / "checkpoint-00000003-00000").mkdir()
    with live_job(*ALGORITHMS, *STATE, "--checkpoint-every", 300, cwd=folder) as job:
        eventually(lambda: "no checkpoint was taken, so the log is kept" in job.stderr)
        job.post("+ 1 2 1\n")
        crash(job)
    assert names(folder, "log-*") == [LOG, NEXT_LOG]

    (folder / "state" / NEXT_LOG).rename(folder / "aside")
    assert f"cannot open state/{NEXT_LOG}" in refusal(folder)
    (folder / "aside").rename(folder / "state" / NEXT_LOG)
    check_rows(resume(folder)[0], [*EVENTS, ("+", "1", "2", 1)])


@pytest.mark.parametrize("name", ["manifest", LOG, PART])
def test_a_newer_format(folder, name):
    overwrite(folder / "state" / name, 8, struct.pack("<Ii", 99, ~99))
    assert f"state/{name} has the newer format 99" in refusal(folder)


@pytest.mark.parametrize("option", ["--directed", "--history", "--no-history", "--at 7", "--window 5"])
def test_other_graph_options(folder, option):
    assert f"state was made without {option};" in refusal(folder, *option.split())


def test_an_option_that_is_left_out(tmp_path):
    resume(tmp_path, "-", "--directed", stdin="0 1\n")
    assert "state was made with --directed;" in refusal(tmp_path)


def test_a_second_job(folder):
    with live_job(*ALGORITHMS, *STATE, cwd=folder) as job:
        job.post("+ 1 2 1\n")
        assert "state is in use by another job" in refusal(folder)
        assert job.post("+ 1 3 1\n")["events"] == len(EVENTS) + 2


def test_a_rank_that_sees_another_folder_cannot_cost_the_log(tmp_path):
    program = *with_a_small_disk_at(tmp_path / "state"), BIN / "remo", "join"
    with live_job(*ALGORITHMS, *STATE, "--checkpoint-every", 1000, cwd=tmp_path, transport="tcp") as job:
        with joining(job, program=program, transport="tcp"):
            wait_for_ranks(job, 2)
            job.post(as_text(EVENTS))
            eventually(lambda: "every rank must see the same folder" in job.stderr)
            crash(job)
    check_rows(resume(tmp_path)[0], EVENTS)
