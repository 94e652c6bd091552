"""Order, --at, --window and --max-lateness, in jobs that read to the end."""

import json
import random
from dataclasses import replace

import pytest
from timeline import COLUMNS, STANDARD, Event, admitted, check, graph_at, stream, text, write

from programs import answer, remo_run, table


def degrees(events, *options, **how):
    rows = answer("degree", "-", "--verify", *options, stdin=events, **how)
    return {vertex: int(row["degree.out"]) for vertex, row in rows.items()}


def view_options(at, window):
    return [*(["--at", at] if at is not None else []), *(["--window", window] if window else [])]


@pytest.mark.parametrize("at, expected", [(4, {}), (5, {"a": 0, "b": 0}), (7, {"a": 0, "b": 0})])
def test_equal_times_keep_stream_order(at, expected):
    assert degrees("+ a b 1 5\n- a b _ 5\n", "--at", at) == expected
    assert degrees("- a b _ 5\n+ a b 1 5\n", "--at", at) == dict.fromkeys(expected, 1)


@pytest.mark.parametrize("at, present", [(-1, False), (0, True), (12, True), (17, True), (18, False)])
def test_an_add_renews_an_edge(at, present):
    assert degrees("a b 0\na b 8\n", "--window", 10, "--at", at) == ({"a": 1, "b": 1} if present else {})


def test_a_window_in_days():
    assert degrees("a b 1700000000\nb c 1700090000\n", "--window", "1d") == {"b": 1, "c": 1}
    assert degrees("a b 1700000000\nb c 1700090000\n", "--window", "1d", "--time-unit", "ms") == dict(a=1, b=2, c=1)


@pytest.mark.parametrize("env", [{}, {"TZ": "XXX-13:45", "LC_ALL": "de_DE.UTF-8"}, {"TZ": "EST5EDT", "LC_ALL": "C"}])
def test_dates_mean_the_same_in_any_zone_and_locale(env):
    events = "src,dst,time\na,b,2024-03-01 09:00:00\nb,c,2024-03-01T09:00:05Z\n"
    assert degrees(events, "--window", "5s", env=env) == {"b": 1, "c": 1}
    assert degrees(events, "--window", "5.001s", env=env) == {"a": 1, "b": 2, "c": 1}
    assert degrees(events, "--at", "2024-03-01T10:00:04+01:00", env=env) == {"a": 1, "b": 1}
    assert degrees(events, "--at", 1709283600, env=env) == {"a": 1, "b": 1}


def test_a_time_format_serves_the_input_and_at():
    events, form = "src,dst,date\na,b,03/04/2024\nb,c,04/03/2024\n", ["--time-format", "%d/%m/%Y"]
    assert degrees(events, *form, "--at", "01/04/2024") == degrees(events, *form, "--at", "2024-04-01") == dict(b=1, c=1)
    refused = remo_run("cc", "-", "--window", "1d", stdin=events)
    assert refused.returncode == 1 and "standard input:2:" in refused.stderr and "--time-format" in refused.stderr


@pytest.mark.parametrize("at, cause", [("2024-03-01", "the window lies after them"), (7, "--at lies before them")])
def test_a_view_that_misses_the_stream_draws_a_warning(at, cause):
    done = remo_run("cc", "-", "--at", at, "--window", "1d", stdin="a b 45352.375\nb c 45353\n")
    assert done.returncode == 0 and not table(done.stdout)
    assert f"the times run from 45352.375 to 45353, and {cause}; --time-unit" in done.stderr


def test_a_time_unit_makes_a_lone_third_column_the_time():
    assert degrees("+ a b 9\n- a b 5\n", "--time-unit", "ms") == {"a": 1, "b": 1}


def test_fractions_are_exact():
    assert degrees("a b 0.1\nb c 0.3\n", "--window", "0.2") == {"b": 1, "c": 1}
    assert degrees("a b -0.5\nb c -0.25\n", "--at", "-0.3") == {"a": 1, "b": 1}


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_vertex_removal_takes_older_edges_that_arrive_after_it(ranks):
    events = "- a _ _ 10\n" + "".join(f"+ {i} a 1 5\n+ a x{i} 1 5\n" for i in range(9)) + "+ a 3 1 11\n"
    expected = {name: 0 for i in range(9) for name in (str(i), f"x{i}")} | {"a": 1, "3": 1}
    assert degrees(events, *COLUMNS, ranks=ranks) == expected


@pytest.mark.parametrize("ranks, directed, at, window", [
    (1, False, None, None), (1, True, 60, None), (1, False, None, 20), (1, True, 110, 30), (1, False, 500, 30),
    (2, True, None, None), (3, False, 50, 25),
])
def test_views_of_a_shuffled_stream(tmp_path, ranks, directed, at, window):
    events = stream(seed=ranks + (at or 0))
    rows = answer("bfs,sssp,cc,degree,triangles,pagerank,clique", write(tmp_path / "in", events), *COLUMNS, "-p",
                  "source=0", "--verify", *["--directed"] * directed, *view_options(at, window), ranks=ranks)
    check(rows, graph_at(events, at, window, directed))


def test_any_arrival_order_gives_the_same_rows():
    events = [replace(event, time=i) for i, event in enumerate(stream(seed=1))]
    results = []
    for seed, ranks in enumerate([1, 1, 1, 3]):
        results.append(answer(*STANDARD, "-", *COLUMNS, "--settle-every", 7, stdin=text(events), ranks=ranks))
        random.Random(seed).shuffle(events)
    check(results[0], graph_at(events))
    assert all(result == results[0] for result in results)


@pytest.mark.parametrize("ranks, window", [(1, None), (1, 20), (2, 20)])
def test_snapshots_by_count_are_exact_for_the_events_so_far(tmp_path, ranks, window):
    events = stream(seed=2, disorder=30)
    answer(*STANDARD, write(tmp_path / "in", events), *COLUMNS, *view_options(None, window), "--snapshot-every", 25,
           "--snapshot-dir", tmp_path / "out", ranks=ranks)
    for count in range(25, len(events) + 1, 25):
        check(table((tmp_path / "out" / f"{count:012}.tsv").read_text()), graph_at(events[:count], window=window))


def test_an_event_without_a_time_takes_the_latest_before_it():
    events = [replace(event, time=None) if i % 4 == 3 else event for i, event in enumerate(stream(3, disorder=20))]
    for at, window in [(None, None), (50, 15)]:
        rows = answer(*STANDARD, "-", *COLUMNS, "--verify", *view_options(at, window), stdin=text(events))
        check(rows, graph_at(events, at, window))


def test_the_first_events_decide_whether_the_stream_is_timed(tmp_path):
    (plain := tmp_path / "plain").write_text("x y\n")
    (timed := tmp_path / "timed").write_text("+ a b 1 9\n- a b _ 5\n")
    done = remo_run("degree", plain, timed, "--verify")
    assert table(done.stdout)["a"]["degree.out"] == "0" and f"{timed}: its times are ignored" in done.stderr
    assert answer("degree", timed, plain, "--verify")["a"]["degree.out"] == "1"
    assert set(answer("degree", timed, plain, "--verify", "--at", 8)) == set()
    refused = remo_run("degree", plain, timed, "--at", 8)
    assert refused.returncode == 1 and f"{plain} has no times" in refused.stderr


@pytest.mark.parametrize("lateness, window", [(0, None), (12, None), (12, 8)])
def test_late_events_are_left_out_and_counted(tmp_path, lateness, window):
    events = stream(seed=4, disorder=25)
    kept = admitted(events, lateness)
    done = remo_run(*STANDARD, "-", *COLUMNS, "--max-lateness", lateness, *view_options(None, window), "--verify",
                    "--settle-every", 10, "--stats", tmp_path / "stats", stdin=text(events))
    assert done.returncode == 0, done.stderr
    check(table(done.stdout), graph_at(kept, window=window))
    assert json.loads((tmp_path / "stats").read_text())["late_events"] == len(events) - len(kept) > 5
    first = next(i for i, event in enumerate(events) if event is not kept[i])
    assert f"event {first + 1} has the time {events[first].time}, later than --max-lateness" in done.stderr
    assert f"{len(events) - len(kept)} events came too late in all" in done.stderr


def test_lateness_depends_on_neither_ranks_nor_blocks(tmp_path):
    events = stream(seed=5, count=50_000, vertices=300, span=5000, disorder=40)
    path, kept = write(tmp_path / "in", events), admitted(events, 30)
    assert path.stat().st_size > 3 << 18
    graph, reports = graph_at(kept), []
    for source, ranks in [(path, 1), (path, 3), ("-", 2)]:
        done = remo_run(*STANDARD, source, *COLUMNS, "--max-lateness", 30, "--stats", tmp_path / "stats", "--verify",
                        stdin=text(events) if source == "-" else "", ranks=ranks)
        assert done.returncode == 0, done.stderr
        check(table(done.stdout), graph)
        assert json.loads((tmp_path / "stats").read_text())["late_events"] == len(events) - len(kept)
        reports.append([line for line in done.stderr.splitlines() if "late" in line and "warning" in line])
    assert reports[0] and reports[0] == reports[1] == reports[2]


def test_an_event_exactly_as_late_as_allowed_counts():
    events = [Event("+", "a", "b", 20), Event("+", "b", "c", 15), Event("+", "c", "d", 14)]
    assert degrees(text(events), "--max-lateness", 5) == {"a": 1, "b": 2, "c": 1}


@pytest.mark.parametrize("options, cause", [
    ("--at soon", "--at soon"), ("--at 03/04/2024", "--time-format"), ("--window 0", "--window 0"),
    ("--window -5", "--window -5"), ("--window 3fortnights", "--window 3fortnights"),
    ("--step 0 --snapshot-dir out", "--step 0"), ("--step 5", "--snapshot-dir"), ("--series s.csv", "needs --step"),
    ("--step 5 --snapshot-every 5 --snapshot-dir out", "choose one"), ("--max-lateness -1", "--max-lateness -1"),
    ("--max-lateness 0zz", "--max-lateness 0zz"), ("--max-lateness 0.0.0", "--max-lateness 0.0.0"),
    ("--time-unit eons", "--time-unit eons"), ("--time-format %Q", "%Q"), ("--time-format %H:%M", "year"),
    ("--history --no-history", "contradict"), ("--memory-limit lots", "--memory-limit"),
])
def test_wrong_calls(tmp_path, options, cause):
    done = remo_run("cc", "-", *options.split(), stdin="a b 1 5\n", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "") and cause in done.stderr, done.stderr
    assert not list(tmp_path.iterdir())


def test_a_bad_time_is_named_with_its_line():
    events = "src,dst,time\na,b,1\nb,c,2024-02-30\nc,d,3\n"
    done = remo_run("cc", "-", "--at", 5, stdin=events)
    assert done.returncode == 1 and "standard input:3:" in done.stderr and "2024-02-30" in done.stderr
    assert degrees(events, "--at", 5, "--skip-bad") == dict.fromkeys("abcd", 1)
