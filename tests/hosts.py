"""Several hosts on one machine: network namespaces, joined by bridges that lie in one more namespace.

Each host has an interface for mpirun and one or two rails for UCX, so a job can be watched while a link is cut.
Nothing is routed beyond the namespaces.
"""

import contextlib
import ctypes
import os
import secrets
import shutil
import signal
import socket
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from programs import BIN, environment, mpirun

# mpirun calls it as it would call ssh. A host is named by its address, so nothing needs resolving.
AGENT = """#!/bin/sh
host=$1
shift
exec ip netns exec "{prefix}-${{host##*.}}" unshare --uts sh -c "hostname $host && $*"
"""


def ip(*arguments):
    return subprocess.run(["ip", *arguments], check=True, capture_output=True, encoding="utf-8").stdout


class Hosts:
    """Hosts are numbered from 0."""

    def __init__(self, count, rails, folder):
        self.count, self.folder = count, folder
        self.rails = [f"rail{rail}" for rail in range(rails)]
        self.prefix = f"remo-{secrets.token_hex(6)}"
        self.switch = f"{self.prefix}-switch"
        self.made = []

    def namespace(self, host):
        return f"{self.prefix}-{host + 1}"

    def address(self, host, network=0):
        return f"198.18.{network}.{host + 1}"

    def add_namespace(self, name):
        ip("netns", "add", name)
        self.made.append(name)
        ip("-n", name, "link", "set", "lo", "up")

    def wire(self):
        for host in range(self.count):
            self.add_namespace(self.namespace(host))
        for network, device in enumerate(["control", *self.rails]):
            ip("-n", self.switch, "link", "add", device, "up", "type", "bridge")
            for host in range(self.count):
                port, inside = f"{device}-{host}", self.namespace(host)
                ip("-n", self.switch, "link", "add", port, "type", "veth", "peer", "name", device, "netns", inside)
                ip("-n", self.switch, "link", "set", port, "master", device, "up")
                ip("-n", inside, "address", "add", f"{self.address(host, network)}/24", "dev", device)
                ip("-n", inside, "link", "set", device, "up")
        agent = self.folder / "agent"
        agent.write_text(AGENT.format(prefix=self.prefix))
        agent.chmod(0o700)

    def remove(self):
        for name in self.made:
            for pid in ip("netns", "pids", name).split():
                with contextlib.suppress(ProcessLookupError):
                    os.kill(int(pid), signal.SIGKILL)
            ip("netns", "delete", name)

    def cut(self, host):
        """Its rails lose every packet from now on, and nobody is told."""
        for rail in self.rails:
            ip("-n", self.switch, "link", "set", f"{rail}-{host}", "nomaster")

    def bytes_sent(self, host, rail):
        counter = f"/sys/class/net/{self.rails[rail]}/statistics/tx_bytes"
        return int(ip("netns", "exec", self.namespace(host), "cat", counter))

    def processes(self, host):
        return ip("netns", "pids", self.namespace(host)).split()

    def connect(self, host, address):
        """A socket stays in the namespace that it was made in, so only a passing thread has to enter it."""

        def from_inside():
            with open(f"/run/netns/{self.namespace(host)}") as namespace:
                assert ctypes.CDLL(None).setns(namespace.fileno(), 0) == 0
            name, _, port = address.rpartition(":")
            return socket.create_connection((name, int(port)), timeout=60)

        with ThreadPoolExecutor(1) as pool:
            return pool.submit(from_inside).result()

    def variables(self):
        """To lay over programs.environment."""
        return {
            "UCX_TLS": "self,tcp",
            "UCX_NET_DEVICES": ",".join(self.rails),
            "UCX_MAX_EAGER_RAILS": str(len(self.rails)),
            "OMPI_MCA_oob_tcp_if_include": "control",
            "OMPI_MCA_plm_rsh_agent": str(self.folder / "agent"),
            "OMPI_MCA_orte_tmpdir_base": str(self.folder),
            "PRTE_MCA_prte_if_include": "control",
            "PRTE_MCA_plm_ssh_agent": str(self.folder / "agent"),
            "PRTE_MCA_prte_tmpdir_base": str(self.folder),
        }

    def on(self, host, *command):
        """The command line that runs `command` on that host."""
        rename = f'hostname {self.address(host)} && exec "$@"'
        inside = ["ip", "netns", "exec", self.namespace(host), "unshare", "--uts"]
        return [*inside, "sh", "-c", rename, "sh", *map(str, command)]

    def mpirun(self, *command, hosts=None):
        """The command line that runs a rank on each of `hosts`, by default on all."""
        hosts = hosts or range(self.count)
        addresses = ",".join(map(self.address, hosts))
        return self.on(hosts[0], *mpirun("--bind-to", "none", "--host", addresses, *command))

    def call(self, program, *arguments, cwd=None, env=None, timeout=120):
        return subprocess.run(
            ["timeout", "-k", "3", str(timeout), *self.mpirun(BIN / program, *arguments)],
            env=environment("tcp", **self.variables(), **(env or {})),
            stdin=subprocess.DEVNULL,
            cwd=cwd,
            capture_output=True,
            encoding="utf-8",
        )


@contextlib.contextmanager
def several_hosts(count, rails=1):
    """Skips the test where namespaces cannot be made."""
    if not shutil.which("ip"):
        pytest.skip("making hosts needs ip, from iproute2")
    with tempfile.TemporaryDirectory() as folder:
        hosts = Hosts(count, rails, Path(folder))
        try:
            try:
                hosts.add_namespace(hosts.switch)
            except subprocess.CalledProcessError as refusal:
                pytest.skip(f"no privilege to make network namespaces: {refusal.stderr.strip()}")
            hosts.wire()
            yield hosts
        finally:
            hosts.remove()
