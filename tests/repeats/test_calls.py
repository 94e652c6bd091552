"""The warning under the default rule, and what is refused."""

import re

import pytest
from live import eventually, live_job
from programs import remo_run, table

ROADS = "from,to,length\ndepot,mill,2\ndepot,mill,9\ndepot,mill,9\nmill,port,1\nport,mill,4\n"
SSSP = "sssp", "-p", "source=depot"


def program(name, line):
    return f"algorithm {name} {{ {line}  state x: f64 = 0  merge sum  propagate edge.weight }}\n"


@pytest.fixture
def run(tmp_path):
    def attempt(events, *arguments, ranks=1):
        (tmp_path / "events").write_text(events)
        return remo_run(*arguments, "events", ranks=ranks, cwd=tmp_path, env={"XDG_CACHE_HOME": str(tmp_path)})

    return attempt


def warnings(stderr):
    return [line for line in stderr.splitlines() if "--repeats" in line]


@pytest.mark.parametrize("ranks", [1, 3])
def test_overwritten_weights_draw_one_warning_with_their_count(run, ranks):
    done = run(ROADS, *SSSP, ranks=ranks)
    assert (done.returncode, table(done.stdout)["port"]) == (0, {"sssp.dist": "13"})
    (warning,) = warnings(done.stderr)
    assert re.search(r"\d+", warning)[0] == "2"


def test_an_overwritten_property_draws_it_too(run, tmp_path):
    (tmp_path / "fees.remo").write_text(program("fees", "").replace("weight", "fee"))
    assert len(warnings(run("a b 1 fee=2\na b 1 fee=3\n", "fees.remo").stderr)) == 1
    unread = run("a b 1 fee=2 tax=1\na b 5 fee=2 tax=2\n", "fees.remo")
    assert (unread.returncode, warnings(unread.stderr)) == (0, [])


@pytest.mark.parametrize(
    ("events", "arguments"),
    [
        pytest.param(ROADS, (*SSSP, "--repeats", "last"), id="the rule is given"),
        pytest.param(ROADS, ("cc",), id="no weight is read"),
        pytest.param("depot mill 2\ndepot mill 2\n", SSSP, id="the same weight"),
        pytest.param("+ depot mill 2\n+ depot mill 9\n", SSSP, id="ops"),
        pytest.param("p sp 2 2\na 1 2 9\na 1 2 5\n", ("sssp", "-p", "source=1"), id="dimacs"),
    ],
)
def test_no_warning(run, events, arguments):
    done = run(events, *arguments)
    assert (done.returncode, warnings(done.stderr)) == (0, [])


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_job_that_listens_warns_once_and_before_it_ends(ranks):
    with live_job(*SSSP, ranks=ranks) as job:
        job.post("".join(f"{town} mill 2\n{town} mill 9\n" for town in range(20)))
        eventually(lambda: warnings(job.stderr), seconds=10)
        job.post("0 mill 4\n")
        job.stop()
        assert len(warnings(job.stderr)) == 1


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        ([""], ["--repeats", "all"], "expected last, each, sum, min, max or count"),
        (["repeats each"], ["--repeats", "sum"], "a0 says `repeats each`, but --repeats says `sum`"),
        (["repeats each"], ["--repeats", "last"], "a0 says `repeats each`, but --repeats says `last`"),
        (["repeats min", "repeats max"], [], "a1 says `repeats max`, but a0 says `min`"),
        (["repeats last"], ["--columns", "key=length"], "a0 says `repeats last`"),
    ],
)
def test_a_job_has_one_rule(run, tmp_path, lines, options, message):
    (tmp_path / "rules.remo").write_text("".join(program(f"a{i}", line) for i, line in enumerate(lines)))
    done = run(ROADS, "rules.remo", *options)
    assert (done.returncode, done.stdout) == (2, "") and message in done.stderr


def test_one_program_sets_the_rule_for_all(run, tmp_path):
    (tmp_path / "total.remo").write_text(program("total", "repeats sum"))
    assert table(run(ROADS, "total.remo,sssp", "-p", "source=depot").stdout)["mill"]["sssp.dist"] == "20"


@pytest.mark.parametrize(("rule", "status"), [("each", 0), ("max", 0), ("sum", 1), ("count", 1)])
def test_a_combined_edge_must_meet_the_requirements(run, tmp_path, rule, status):
    (tmp_path / "small.remo").write_text(program("small", "require edge.weight <= 1"))
    done = run("a b 0.75\na b 0.75\n", "small.remo", "--repeats", rule, ranks=2)
    assert (done.returncode, len(warnings(done.stderr))) == (status, status), done.stderr


def test_each_add_must_meet_them_too_but_counts_as_one_under_count(run):
    events = "depot mill 5\ndepot mill -1\n"
    done = run(events, *SSSP, "--repeats", "max")
    assert done.returncode == 1 and "edge.weight >= 0" in done.stderr
    assert table(run(events, *SSSP, "--repeats", "count").stdout)["mill"] == {"sssp.dist": "2"}


def test_a_job_that_keeps_only_the_last_add_refuses_posted_keys():
    with live_job("degree") as job:
        refusal = job.request("POST", "/v1/events?columns=op,src,dst,key", "+ a b phone\n").error(400)
        assert "--repeats" in refusal and job.stats()["events"] == 0


def test_a_state_folder_refuses_another_rule(run):
    assert run(ROADS, *SSSP, "--state", "state", "--repeats", "min").returncode == 0
    for other in ["--repeats", "sum"], []:
        done = run(ROADS, *SSSP, "--state", "state", *other)
        assert done.returncode != 0 and "--repeats" in done.stderr
    assert table(run(ROADS, *SSSP, "--state", "state", "--repeats", "min").stdout)["port"] == {"sssp.dist": "3"}


def test_naming_a_key_does_not_hide_a_missing_weight(tmp_path):
    (tmp_path / "in.csv").write_text("src,dst,id,amount\na,b,1,250\n")
    done = remo_run("sssp", tmp_path / "in.csv", "-p", "source=a", "--columns", "key=id", "--repeats", "sum")
    assert done.returncode == 1 and "--columns weight=amount" in done.stderr
