"""Run the `qir` command as a test's user: in this process, which is quick, or in a real one."""

import contextlib
import io
import os
import subprocess
import sys
from typing import NamedTuple
from unittest import mock

from qir._cli._app import run

COMMAND = [sys.executable, "-m", "qir"]
TRIANGLE = "qubit q[3]\nfor i, j in [(0, 1), (1, 2), (0, 2)] { rzz(0.3) q[i], q[j] }\n"


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def call(*arguments, stdin=b""):
    out, err = io.StringIO(), io.StringIO()
    piped = mock.patch("sys.stdin", io.TextIOWrapper(io.BytesIO(stdin)))
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err), piped:
        status = run([str(argument) for argument in arguments])
    return Outcome(status, out.getvalue(), err.getvalue())


def spawn(*arguments, env=None):
    done = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, env=os.environ | (env or {}))
    return Outcome(done.returncode, done.stdout.decode(), done.stderr.decode())


def install(folder, name, code):
    """Lay out a plugin as pip would, and return the environment in which it is found."""
    (folder / f"{name}.py").write_text(code)
    record = folder / f"{name}-1.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text(f"[qir]\n{name} = {name}\n")
    return {"PYTHONPATH": os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))}
