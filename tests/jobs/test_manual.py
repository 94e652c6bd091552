"""The commands in the getting-started page print what it shows."""

import re
import subprocess

from programs import BIN, ROOT, environment

COMMAND = re.compile(r"^\$ (.*<<'END'\n(?:.*\n)*?END|.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)


def test_getting_started(tmp_path):
    page = (ROOT / "docs" / "getting-started.md").read_text()
    steps = [step for block in re.findall(r"```console\n(.*?)```", page, re.DOTALL) for step in COMMAND.findall(block)]
    assert len(steps) >= 8
    env = environment(XDG_CACHE_HOME=str(tmp_path / "cache"))
    env["PATH"] = f"{BIN}:{env['PATH']}"
    for command, shown in steps:
        done = subprocess.run(["bash", "-c", command], cwd=tmp_path, env=env, input="", capture_output=True, text=True, timeout=100)
        assert (done.returncode, done.stdout, done.stderr) == (0, shown, ""), command
