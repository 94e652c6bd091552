"""Addresses, tokens, bad requests and limits."""

import contextlib
import http.client
import json
import socket
import stat

import pytest
from live import TOKEN, eventually, live_job, reply_of
from programs import remo_run

MIB = 2**20
AUTHORIZATION = f"Authorization: Bearer {TOKEN}\r\n"


@pytest.fixture(scope="module")
def job():
    with live_job("cc", "--no-output", listen="127.0.0.1:0") as started:
        started.post("1 2\n")
        yield started


def head(method, path, *lines, authorization=AUTHORIZATION):
    return (f"{method} {path} HTTP/1.1\r\n{authorization}" + "".join(line + "\r\n" for line in lines) + "\r\n").encode()


def read_reply(peer):
    response = http.client.HTTPResponse(peer)
    response.begin()
    return reply_of(response)


def exchange(job, request):
    with job.socket() as peer:
        peer.sendall(request)
        return read_reply(peer)


def read_until_closed(peer):
    received = bytearray()
    with contextlib.suppress(ConnectionResetError):
        while piece := peer.recv(MIB):
            received += piece
    return bytes(received)


@pytest.mark.parametrize(("options", "cause"), [
    (["--listen", "127.0.0.1:0"], "--token-file"),
    (["--listen", "/tmp/socket"], "unix:PATH"),
    (["--listen", "unix:"], "lacks a path"),
    (["--listen", "unix:" + "s" * 108], "too long"),
    (["--listen", "127.0.0.1:65536", "--token-file", "token"], "port"),
    (["--listen", "::1:80", "--token-file", "token"], "[::1]"),
    (["--listen", "unix:socket", "--launcher", "mpirun -n {count}"], "{command}"),
    (["--listen", "unix:socket", "--autoscale", "3:2"], "--autoscale"),
    (["-", "--token-file", "token"], "--listen"),
])
def test_wrong_calls(tmp_path, options, cause):
    done = remo_run("cc", *options, cwd=tmp_path, timeout=20)
    assert done.returncode == 2 and cause in done.stderr, done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("text", "cause"), [(None, "No such file"), ("\n", "empty"), ("two words", "byte 4"),
                                             ("x" * 1025, "at most 1024")], ids=["absent", "empty", "words", "long"])
def test_a_token_file_that_will_not_do(tmp_path, text, cause):
    if text:
        (tmp_path / "secret").write_text(text)
    done = remo_run("cc", "--listen", "127.0.0.1:0", "--token-file", "secret", cwd=tmp_path, timeout=20)
    assert done.returncode == 1 and "secret: " in done.stderr and cause in done.stderr, done.stderr


def test_the_socket_is_private_and_replaces_only_a_stale_one(tmp_path):
    path, alerts = tmp_path / "socket", tmp_path / "alerts"
    alerts.write_text("kept")

    def refusal(ranks):
        done = remo_run("cc", "--listen", f"unix:{path}", "--alerts", alerts, ranks=ranks, timeout=20)
        assert (done.returncode, alerts.read_text()) == (1, "kept"), done.stderr
        return done.stderr

    path.write_text("precious")
    assert "no socket" in refusal(1)
    assert path.read_text() == "precious"
    path.unlink()
    with socket.socket(socket.AF_UNIX) as stale:
        stale.bind(str(path))
    with live_job("cc", listen=f"unix:{path}") as job:
        assert stat.S_IMODE(path.stat().st_mode) == 0o600
        assert refusal(2).count("another process is listening") == 1
        assert job.stats()["events"] == 0
    assert not path.exists()


def test_a_taken_port_is_refused(job):
    done = remo_run("cc", "--listen", job.address, "--token-file", job.token_file, timeout=20)
    assert done.returncode == 1 and "in use" in done.stderr


def test_a_picked_port_is_announced_even_when_quiet():
    with live_job("cc", "--quiet", listen="127.0.0.1:0") as job:
        job.stop()
        assert job.stderr == f"remo: listening on {job.address}\n"


@pytest.mark.parametrize("offer", [None, "Bearer", f"Bearer {TOKEN[:-1]}", f"Bearer {TOKEN}x", f"Basic {TOKEN}",
                                   f"Bearer {TOKEN.upper()}", "Bearer " + "x" * 2000], ids=range(7))
def test_nothing_but_the_page_is_served_without_the_token(job, offer):
    headers = {"Authorization": offer}
    for method, path, body in [("GET", "/v1/vertices/1", None), ("GET", "/metrics", None), ("GET", "/v1/join", None),
                               ("GET", "/v1/alerts", None), ("GET", "/absent", None), ("POST", "/v1/stop", None),
                               ("POST", "/v1/events", "8 9\n"), ("POST", "/", None)]:
        reply = job.request(method, path, body, headers)
        assert "token" in reply.error(401) and reply.headers["WWW-Authenticate"] == "Bearer"
    assert job.get("/", headers=headers).ok().headers["Content-Type"].startswith("text/html")
    assert job.vertex(8) is None


def test_each_request_of_a_connection_needs_the_token(job):
    connection = job.connection()
    assert job.vertex(1, connection=connection, headers={"Authorization": f"bearer  {TOKEN}"})
    assert job.get("/v1/vertices/1", connection=connection, headers={"Authorization": None}).error(401)


def test_a_unix_socket_enforces_a_token_that_it_is_given():
    with live_job("cc", token="sesame") as job:
        assert job.get("/v1/stats", headers={"Authorization": None}).error(401)
        assert job.stats()["events"] == 0


@pytest.mark.parametrize(("method", "path", "body", "status", "cause"), [
    ("GET", "/v1/vertex/1", None, 404, "no route"),
    ("GET", "/v1/vertices/", None, 404, "no route"),
    ("GET", "/v1/vertices/a/b", None, 404, "%2F"),
    ("GET", "/v1/vertices/100%", None, 400, "%25"),
    ("GET", "/v1/vertices/" + "x" * 4097, None, 400, "4096"),
    ("GET", "/v1/stats?pretty", None, 400, "pretty"),
    ("GET", "/v1/stats?%ff%22", None, 400, '?"'),
    ("GET", "/v1/alerts?after=soon", None, 400, "soon"),
    ("GET", "/v1/alerts?after=1&after=2", None, 400, "twice"),
    ("POST", "/v1/events?format=xml", "1 2", 400, "xml"),
    ("POST", "/v1/events?format=bin", "1 2", 400, "binary"),
    ("POST", "/v1/events?format=jsonl", "1 2", 400, "JSON"),
    ("POST", "/v1/events?columns=src,to", "1 2", 400, "to"),
    ("POST", "/v1/events?columns=src=From,dst=To", "a,b\n1,2", 400, "From"),
    ("POST", "/v1/events?header=maybe", "1 2", 400, "maybe"),
    ("POST", "/v1/events", b"\x1f\x8b\x08\0\0\0\0\0", 400, "gzip"),
    ("POST", "/v1/algorithms", "name=bfs", 400, "not JSON"),
    ("POST", "/v1/algorithms", "[]", 400, "object"),
    ("POST", "/v1/algorithms", {"name": 1}, 400, "name"),
    ("POST", "/v1/algorithms", {"name": "bfs", "parms": {}}, 400, "parms"),
    ("POST", "/v1/algorithms", {"name": "bfs", "params": [1]}, 400, "params"),
    ("POST", "/v1/algorithms", {"name": "bfs", "params": {"source": [[1]]}}, 400, "source"),
    ("POST", "/v1/algorithms", {"name": "bfs", "params": {"source": 2**64 - 1}}, 400, "as a string"),
    ("POST", "/v1/algorithms", " " * (MIB + 1), 413, "1 MiB"),
    ("POST", "/v1/scale", {"ranks": 0}, 400, "ranks"),
    ("POST", "/v1/scale", {"ranks": "2"}, 400, "ranks"),
    ("POST", "/v1/scale", {"ranks": 100000}, 400, "at most"),
    ("POST", "/v1/scale", {"ranks": 257}, 400, "at most 256 ranks, not 257"),
    ("POST", "/v1/join", {"fingerprint": "0", "card": "xy", "group": 1}, 400, "hexadecimal"),
    ("POST", "/v1/join", {"fingerprint": "0", "card": "00", "group": 1}, 409, "differ"),
], ids=lambda value: str(value)[:30])
def test_a_bad_request_is_told_its_cause(job, method, path, body, status, cause):
    assert cause in job.request(method, path, body).error(status)


@pytest.mark.parametrize(("method", "path", "allowed"), [
    ("GET", "/v1/stop", "POST"), ("PUT", "/v1/join", "GET, POST"), ("POST", "/v1/algorithms/cc", "DELETE"),
    ("BREW", "/", "GET"), ("HEAD", "/metrics", "GET")])
def test_a_wrong_method_is_told_the_right_ones(job, method, path, allowed):
    connection = job.connection()
    reply = job.request(method, path, connection=connection)
    assert (reply.status, reply.headers["Allow"]) == (405, allowed)
    assert job.vertex(1, connection=connection)


def test_the_job_describes_itself_to_newcomers(job):
    description = job.get("/v1/join").ok().json()
    assert description.keys() == {"version", "directory", "arguments"}
    assert "cc" in description["arguments"] and TOKEN not in json.dumps(description)


@pytest.mark.parametrize(("request_bytes", "status"), [
    (head("POST", "/v1/events", f"Content-Length: {16 * MIB + 1}"), 413),
    (head("POST", "/v1/events", f"Content-Length: {2**64 + 1}", "Expect: 100-continue"), 413),
    (head("POST", "/v1/events", "Content-Length: 10", authorization=""), 401),
    (head("GET", "/", "Transfer-Encoding: chunked", authorization=""), 401),
    (head("POST", "/v1/events", "Content-Length: ten"), 400),
    (head("POST", "/v1/events", "Content-Length: 1", "Transfer-Encoding: chunked"), 400),
    (head("GET", "/v1/vertices/a b"), 400),
    (head("GET", "/v1/stats", "no colon"), 400),
    (b"GET /" + b"x" * 40000, 431),
    (head("GET", "/v1/stats", *["Padding: " + "x" * 100] * 400), 431),
], ids=range(10))
def test_the_head_alone_is_enough_to_refuse(job, request_bytes, status):
    assert exchange(job, request_bytes).error(status)


def test_the_limit_on_a_body_is_exact_however_it_is_sent(job):
    mebibyte = (b"#" * 1023 + b"\n") * 1024
    assert job.post(mebibyte * 16)["accepted"] == job.post(iter([mebibyte] * 16))["accepted"] == 0
    for body in mebibyte * 16 + b"\n", iter([mebibyte] * 16 + [b"\n"]), iter([mebibyte] * 20):
        assert "16 MiB" in job.request("POST", "/v1/events", body).error(413)


def test_requests_may_come_in_a_row_or_in_crumbs(job):
    requests = head("POST", "/v1/events", "Content-Length: 4") + b"3 4\n" + head("GET", "/v1/vertices/3")
    with job.socket() as peer:
        peer.sendall(requests * 300 + head("GET", "/v1/stats", authorization=""))
        peer.shutdown(socket.SHUT_WR)
        statuses = [reply[:3] for reply in read_until_closed(peer).split(b"HTTP/1.1 ")[1:]]
    assert statuses == [b"200"] * 600 + [b"401"]
    with job.socket() as peer:
        peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for byte in head("GET", "/v1/vertices/3"):
            peer.sendall(bytes([byte]))
            job.vertex(1)
        assert read_reply(peer).ok().json()["vertex"] == 3


def test_clients_that_leave_early_leave_nothing_behind(job):
    events = job.stats()["events"]
    for request in [head("GET", path) for path in ("/v1/snapshot", "/v1/changes", "/v1/alerts", "/v1/stats")] + [
            b"GET /v1/st", head("POST", "/v1/events", "Content-Length: 100") + b"5 6\n"]:
        for _ in range(10):
            with job.socket() as peer:
                peer.sendall(request)
    eventually(lambda: job.metrics()["remo_http_connections"] == 1)
    metrics = job.metrics()
    assert (metrics["remo_subscribers"], metrics["remo_http_snapshots"]) == (0, 0)
    assert metrics["remo_http_held_bytes"] < 200 and metrics["remo_events_total"] == events


def test_strangers_make_way_but_clients_are_limited(job):
    with contextlib.ExitStack() as opened:
        strangers = [opened.enter_context(job.socket()) for _ in range(20)]
        clients = []
        for _ in range(512):
            clients.append(opened.enter_context(contextlib.closing(job.connection())))
            assert job.vertex(1, connection=clients[-1])
        assert [read_until_closed(peer) for peer in strangers] == [b""] * 20
        assert "512 connections" in job.get("/v1/stats").error(503)
        assert job.vertex(1, connection=clients[0])
    eventually(lambda: job.get("/v1/stats").status == 200)


def test_unfinished_bodies_share_a_budget(job):
    with contextlib.ExitStack() as opened:
        for _ in range(8):
            peer = opened.enter_context(job.socket())
            peer.sendall(head("POST", "/v1/events", f"Content-Length: {16 * MIB}") + b"\n" * (16 * MIB - 1000))
        eventually(lambda: job.metrics()["remo_http_held_bytes"] > 8 * (16 * MIB - 1000))
        reply = job.request("POST", "/v1/events", "\n" * MIB)
        assert "128 MiB" in reply.error(503) and reply.headers["Retry-After"]
        assert job.post("1 2\n")["accepted"] == 1
    eventually(lambda: job.metrics()["remo_http_held_bytes"] < 200)


def test_snapshots_on_their_way_are_limited(tmp_path):
    with live_job("cc", "--no-output", env={"TMPDIR": str(tmp_path)}) as job:
        job.post("".join(f"+ {v}{'x' * 1000}\n" for v in range(1000)))
        unread = [job.begin("GET", "/v1/snapshot") for _ in range(8)]
        assert "8 snapshots" in job.get("/v1/snapshot").error(503)
        assert not list(tmp_path.glob("remo-snapshot*"))
        assert {len(reply_of(response).ok().text.splitlines()) for response in unread} == {1001}
        assert job.snapshot()[0] == 1000


def test_a_snapshot_with_nowhere_to_go(tmp_path):
    (tmp_path / "gone").mkdir()
    with live_job("cc", env={"TMPDIR": str(tmp_path / "gone")}) as job:
        (tmp_path / "gone").rename(tmp_path / "moved")
        assert "gone" in job.get("/v1/snapshot").error(507)


def test_idle_connections_are_closed_but_subscribers_stay():
    with live_job("cc", env={"REMO_IDLE_SECONDS": "1"}) as job, contextlib.ExitStack() as opened:
        changes = job.subscribe("/v1/changes")
        starts = [b"", b"GET /", head("GET", "/v1/stats"), head("POST", "/v1/events", "Content-Length: 9") + b"7 8\n"]
        peers = [opened.enter_context(job.socket()) for _ in starts]
        for peer, start in zip(peers, starts):
            peer.sendall(start)
        assert [read_until_closed(peer)[9:12] for peer in peers] == [b"", b"", b"200", b""]
        job.post("+ 1\n")
        assert next(changes).data["vertex"] == 1
