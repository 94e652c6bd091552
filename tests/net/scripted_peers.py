"""Starts net_scripted_peer processes and gives them orders."""

import json
import os
import signal
import socket
import subprocess
import tempfile
import time
from pathlib import Path

from programs import BIN, environment, mpirun

SCRIPTED_PEER = BIN.parent / "tests" / "net" / "net_scripted_peer"
NO_SEAT = 2**32 - 1
GIVE_UP_SECONDS = 60


def unbound(count):
    return mpirun("--bind-to", "none", "-n", count)


class ScriptedPeer:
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


class PeerGroup:
    """The processes of one test. All that they print goes to one file."""

    def __init__(self, transport, **variables):
        self.transport, self.environment = transport, environment(transport, **variables)
        self.folder = tempfile.TemporaryDirectory()  # short enough for a socket's name
        self.path, self.log = Path(self.folder.name, "orders"), Path(self.folder.name, "printed")
        self.listener = socket.socket(socket.AF_UNIX)
        self.listener.bind(str(self.path))
        self.listener.listen()
        self.listener.settimeout(GIVE_UP_SECONDS)
        self.processes, self.members = [], []

    def start(self, role="first", count=1, launcher=()):
        with self.log.open("a") as log:
            process = subprocess.Popen(
                [*launcher, SCRIPTED_PEER, self.path, role],
                env=self.environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        self.processes.append(process)
        started = [ScriptedPeer(self.listener.accept()[0], process) for _ in range(count)]
        self.members += started
        return sorted(started, key=lambda member: member.seat)

    def newcomer(self, seat, launcher=()):
        [member] = self.start("newcomer", launcher=launcher)
        assert member.seat == NO_SEAT
        member.tell("sit", seat, self.members[0].seats)
        member.seat = seat
        return member

    def join(self, seat, *others, launcher=()):
        member = self.newcomer(seat, launcher)
        for other in others:
            member.connect(other)
            other.connect(member)
        return member

    def end(self, *members):
        """They leave together, with status 0, and nobody has printed anything."""
        for member in members:
            member.tell("leave")
        assert [member.process.wait(GIVE_UP_SECONDS) for member in members] == [0] * len(members)
        assert self.log.read_text() == ""

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        for member in self.members:
            member.answers.close()
            member.connection.close()
        for process in self.processes:
            process.send_signal(signal.SIGCONT)
            process.terminate()
            process.wait()
        self.listener.close()
        print(self.log.read_text())
        self.folder.cleanup()
