"""Starts a job that listens, and talks to it. Everything stays on a Unix socket or loopback.

    with live_job("bfs", "-p", "source=1", ranks=2) as job:
        job.post("1 2\\n")
        assert job.vertex(2)["bfs.level"] == 1
        results = job.stop()
"""

import contextlib
import http.client
import json
import os
import re
import signal
import socket
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from processes import family
from programs import command, environment, table

WAIT_SECONDS = 60
TOKEN = "token-for-tests"


def eventually(condition, seconds=WAIT_SECONDS):
    """Returns the first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.005)
    return value


def in_path(name):
    return quote(str(name), safe="")


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def text(self):
        return self.body.decode()

    def json(self):
        assert self.headers["Content-Type"] == "application/json", self.body
        return json.loads(self.body)

    def ok(self):
        assert self.status == 200, (self.status, self.body)
        return self

    def error(self, status):
        """The message of a reply that must have that status."""
        assert self.status == status, (self.status, self.body)
        return self.json()["error"]


def reply_of(response):
    return Reply(response.status, response.headers, response.read())


@dataclass
class Event:
    kind: str
    id: int | None
    data: dict


class Subscription:
    """Server-sent events. Iteration ends when the job does."""

    def __init__(self, response):
        assert response.status == 200, response.read()
        assert response.headers["Content-Type"] == "text/event-stream"
        self.response = response

    def __iter__(self):
        return self

    def __next__(self):
        fields = {}
        while line := self.response.readline().decode():
            if line == "\n":
                number = int(fields["id"]) if "id" in fields else None
                return Event(fields.get("event", "message"), number, json.loads(fields["data"]))
            name, _, value = line.partition(": ")
            fields[name] = value.removesuffix("\n")
        raise StopIteration

    def take(self, count):
        return [next(self) for _ in range(count)]

    def close(self):
        self.response.close()


class Job:
    """Each request has a connection of its own unless given one, so threads may share a job."""

    def __init__(self, process, folder, address, token):
        self.process, self.folder, self.address, self.token = process, folder, address, token
        self.token_file = folder / "token"
        self.opened = contextlib.ExitStack()

    @property
    def stdout(self):
        return (self.folder / "stdout").read_text()

    @property
    def stderr(self):
        return (self.folder / "stderr").read_text(errors="replace")

    def wait_until_listening(self):
        def announced():
            running = self.process.poll() is None
            found = re.search(r"^remo: listening on (.*)\n", self.stderr, re.MULTILINE)
            assert found or running, self.stderr
            return found

        self.address = eventually(announced)[1]

    def socket(self):
        if self.address.startswith("unix:"):
            peer = socket.socket(socket.AF_UNIX)
            try:
                peer.connect(self.address.removeprefix("unix:"))
            except OSError:
                peer.close()
                raise
        else:
            host, _, port = self.address.rpartition(":")
            peer = socket.create_connection((host.strip("[]"), int(port)))
        peer.settimeout(WAIT_SECONDS)
        return peer

    def connection(self):
        connection = http.client.HTTPConnection("localhost")
        connection.auto_open = False
        connection.sock = self.socket()
        return connection

    def begin(self, method, path, body=None, headers=None, connection=None):
        """Returns once the head of the response has come. A header given as None is left out."""
        connection = connection or self.opened.enter_context(contextlib.closing(self.connection()))
        headers = ({"Authorization": f"Bearer {self.token}"} if self.token else {}) | (headers or {})
        body = json.dumps(body) if isinstance(body, dict) else body
        body = body.encode() if isinstance(body, str) else body
        connection.request(method, path, body, {name: value for name, value in headers.items() if value is not None})
        return connection.getresponse()

    def request(self, method, path, body=None, headers=None, connection=None):
        with contextlib.nullcontext(connection) if connection else contextlib.closing(self.connection()) as used:
            return reply_of(self.begin(method, path, body, headers, used))

    def get(self, path, **options):
        return self.request("GET", path, **options)

    def post(self, events, query="", **options):
        return self.request("POST", "/v1/events" + query, events, **options).ok().json()

    def vertex(self, name, **options):
        """Its row, or None if it is absent."""
        reply = self.get(f"/v1/vertices/{in_path(name)}", **options)
        return None if reply.status == 404 else reply.ok().json()

    def snapshot(self, query=""):
        """The count of events, and the table that is exact for it."""
        reply = self.get("/v1/snapshot" + query).ok()
        return int(reply.headers["Remo-Events"]), table(reply.text)

    def stats(self):
        return self.get("/v1/stats").ok().json()

    def metrics(self, **options):
        lines = self.get("/metrics", **options).ok().text.splitlines()
        return {name: float(value) for name, value in (line.split(" ") for line in lines if not line.startswith("#"))}

    def attach(self, name, **params):
        return self.request("POST", "/v1/algorithms", {"name": name, "params": params})

    def scale(self, ranks):
        return self.request("POST", "/v1/scale", {"ranks": ranks})

    def subscribe(self, path, **options):
        return self.opened.enter_context(contextlib.closing(Subscription(self.begin("GET", path, **options))))

    def wait(self):
        return self.process.wait(WAIT_SECONDS)

    def stop(self):
        """Ends the job in good order, and returns what it wrote to standard output."""
        self.request("POST", "/v1/stop").ok()
        assert self.wait() == 0, self.stderr
        return self.stdout

    def process_ids(self):
        """Of the process that was started and all that descend from it, parents first."""
        return family(self.process.pid) if self.process.poll() is None else []

    def kill(self):
        """mpirun is given time to remove its files, once the ranks are dead."""
        launchers = []
        for process_id in reversed(self.process_ids()):
            with contextlib.suppress(OSError):
                if Path(f"/proc/{process_id}/comm").read_text().strip() == "mpirun":
                    launchers.append(process_id)
                elif process_id != self.process.pid or not launchers:
                    os.kill(process_id, signal.SIGKILL)
        try:
            self.process.wait(5)
        except subprocess.TimeoutExpired:
            for process_id in reversed(self.process_ids()):
                with contextlib.suppress(OSError):
                    os.kill(process_id, signal.SIGKILL)
            self.process.wait()


@contextlib.contextmanager
def live_job(*arguments, ranks=1, transport="sm", listen=None, token=None, env=None, stdin=subprocess.DEVNULL,
             cwd=None, program=("remo", "run"), wait=True):
    """`listen` is by default a Unix socket in a fresh folder; TCP gets TOKEN unless another is given.

    `transport` is UCX's, between ranks. A job that is still up at the end is stopped and must exit with 0; after an
    exception it is killed. `wait` needs the line that --quiet leaves out.
    """
    with tempfile.TemporaryDirectory(prefix="remo-") as name:
        folder = Path(name)
        listen = listen or f"unix:{folder}/socket"
        token = token or (None if listen.startswith("unix:") else TOKEN)
        options = ["--listen", listen, *(["-n", ranks] if ranks > 1 else [])]
        if token:
            (folder / "token").write_text(token + "\n")
            options += ["--token-file", folder / "token"]
        with open(folder / "stdout", "wb") as stdout, open(folder / "stderr", "wb") as stderr:
            process = subprocess.Popen(command(*program, *arguments, *options), stdin=stdin, stdout=stdout,
                                       stderr=stderr, cwd=cwd, env=environment(transport, **(env or {})))
        job = Job(process, folder, listen, token)
        try:
            with job.opened:
                if wait:
                    job.wait_until_listening()
                yield job
            if process.poll() is None:
                job.stop()
        except BaseException:
            print(job.stderr)
            raise
        finally:
            job.kill()
            if process.stdin:
                with contextlib.suppress(OSError):
                    process.stdin.close()
