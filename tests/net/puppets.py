"""Starts net_puppet processes and gives them orders."""

import json
import os
import signal
import socket
import subprocess
import tempfile
import time
from pathlib import Path

from programs import BIN, environment

PUPPET = BIN.parent / "tests" / "net" / "net_puppet"
NO_SEAT = 2**32 - 1
GIVE_UP_SECONDS = 60


def mpirun(count):
    return ["mpirun", "-q", "--bind-to", "none", "-n", str(count)]


class Puppet:
    def __init__(self, connection, process):
        connection.settimeout(GIVE_UP_SECONDS)
        self.connection, self.process = connection, process
        self.answers = connection.makefile()
        self.seat, self.seats, self.pid = json.loads(self.answers.readline())

    def tell(self, order, seat=0, argument=0):
        self.connection.sendall(f"{order} {seat} {argument}\n".encode())
        answer = self.answers.readline()
        assert answer, f"seat {self.seat} ended during '{order}'"
        return json.loads(answer)

    def card(self):
        return self.tell("card", NO_SEAT)

    def connect(self, other):
        assert self.tell("connect", other.seat, other.card())

    def state(self, other):
        return self.tell("state", other.seat)

    def wait_for(self, other, **least):
        give_up_at = time.monotonic() + GIVE_UP_SECONDS
        while state := self.state(other):
            if all(state[name] >= count for name, count in least.items()):
                return state
            assert time.monotonic() < give_up_at, f"seat {self.seat} has {state} of seat {other.seat}, not {least}"
            time.sleep(0.005)

    def read(self, owner):
        self.tell("read", owner.seat, owner.tell("window"))

    def freeze(self):
        """Stops it between two steps."""
        self.tell("freeze")
        assert os.WIFSTOPPED(os.waitpid(self.pid, os.WUNTRACED)[1])

    def thaw(self):
        self.process.send_signal(signal.SIGCONT)

    def kill(self):
        self.process.kill()
        self.process.wait()


class Stage:
    """The processes of one test. All that they print goes to one file."""

    def __init__(self, transport, **variables):
        self.transport, self.environment = transport, environment(transport, **variables)
        self.folder = tempfile.TemporaryDirectory()  # short enough for a socket's name
        self.path, self.log = Path(self.folder.name, "orders"), Path(self.folder.name, "printed")
        self.listener = socket.socket(socket.AF_UNIX)
        self.listener.bind(str(self.path))
        self.listener.listen()
        self.listener.settimeout(GIVE_UP_SECONDS)
        self.processes, self.puppets = [], []

    def start(self, role="first", count=1, launcher=()):
        with self.log.open("a") as log:
            process = subprocess.Popen(
                [*launcher, PUPPET, self.path, role],
                env=self.environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        self.processes.append(process)
        started = [Puppet(self.listener.accept()[0], process) for _ in range(count)]
        self.puppets += started
        return sorted(started, key=lambda puppet: puppet.seat)

    def newcomer(self, seat, launcher=()):
        [puppet] = self.start("newcomer", launcher=launcher)
        assert puppet.seat == NO_SEAT
        puppet.tell("sit", seat, self.puppets[0].seats)
        puppet.seat = seat
        return puppet

    def join(self, seat, *others, launcher=()):
        puppet = self.newcomer(seat, launcher)
        for other in others:
            puppet.connect(other)
            other.connect(puppet)
        return puppet

    def end(self, *puppets):
        """They leave together, with status 0, and nobody has printed anything."""
        for puppet in puppets:
            puppet.tell("leave")
        assert [puppet.process.wait(GIVE_UP_SECONDS) for puppet in puppets] == [0] * len(puppets)
        assert self.log.read_text() == ""

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        for puppet in self.puppets:
            puppet.answers.close()
            puppet.connection.close()
        for process in self.processes:
            process.send_signal(signal.SIGCONT)
            process.terminate()
            process.wait()
        self.listener.close()
        print(self.log.read_text())
        self.folder.cleanup()
