"""The programs of examples/embed print what they promise."""

import pytest

from programs import BIN, call

EXAMPLES = BIN.parent / "examples" / "embed"


def output(example, *arguments, **options):
    done = call(EXAMPLES / example, *arguments, **options)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.mark.parametrize("ranks", [1, 2])
def test_start(tmp_path, ranks):
    (tmp_path / "edges.txt").write_text("1 2\n2 3\n4 5\n")
    printed = output("start", tmp_path / "edges.txt", ranks=ranks)
    assert printed == "vertex\tbfs.level\n1\t0\n2\t1\n3\t2\n4\tinf\n5\tinf\n"


def test_start_reports_a_missing_file(tmp_path):
    done = call(EXAMPLES / "start", "absent.txt", cwd=tmp_path)
    assert done.returncode == 1 and done.stderr.startswith("start: cannot open absent.txt")


def test_feed():
    rules = "app: main.o util.o\n\nmain.o: main.c\nutil.o: util.c\n"
    assert output("feed", "util.c", stdin=rules).splitlines() == [
        "vertex\tbfs.level",
        "app\t2",
        "main.c\tinf",
        "main.o\tinf",
        "util.c\t0",
        "util.o\t1",
    ]


@pytest.mark.parametrize("ranks", [1, 2])
def test_alerts(ranks):
    assert output("alerts", ranks=ranks).splitlines() == [
        "after event 1: mill is powered",
        "after event 2: farm is powered",
        "after event 5: mill is no longer powered",
    ]


def test_read():
    assert output("read").splitlines() == [
        "port: paths.dist=3.5 paths.hops=2 paths.via=bridge",
        "port: paths.dist=9 paths.hops=1 paths.via=depot",
        "bridge: absent",
    ]


def test_snapshot(tmp_path):
    output("snapshot", cwd=tmp_path)
    for name, levels in ("chain.csv", "012345"), ("ring.csv", "012321"):
        rows = [f"{vertex},{level}" for vertex, level in enumerate(levels)]
        assert (tmp_path / name).read_text().splitlines() == ["vertex,bfs.level", *rows]


def test_walk():
    stream = "+ 1 2\n+ 2 3\n+ 3 1\n+ 3 4\n+ 4 1\n- 4 1\n+ 4 x\n"
    assert output("walk", "-", stdin=stream) == "4 edges, 1 independent cycles, 1 edges skipped\n"


@pytest.mark.skipif(not (EXAMPLES / "inside_mpi").exists(), reason="CMake found no MPI")
@pytest.mark.parametrize("transport", ["sm", "tcp"])
def test_inside_mpi(transport):
    shared_memory = {"OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self,vader"}
    printed = output("inside_mpi", ranks=3, transport=transport, env=shared_memory)
    assert printed == "3 ranks hold 1000 edges; the far side is 500 hops away\n"
