"""The two ways to start a worker's process: as a new Python, or by a fork (see `forking`)."""

import json
import os
import select
import socket
import subprocess
import sys
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import psutil

from hmmlib.grading.isolation.sandbox import clean_environment, sandboxed, with_python_read_only

_WORKER = "from hmmlib.grading.isolation import forking, worker"
_KILLED = -9


def new_python(
    arguments: Sequence[int], scratch: Path, hide: Sequence[str] | None, **options: Any
) -> psutil.Popen:
    """A worker. It is sandboxed, unless there is None to `hide`."""
    command = [sys.executable, "-P", "-c", f"{_WORKER}; worker.main(*{list(arguments)})"]
    return psutil.Popen(
        command if hide is None else sandboxed(command, scratch, hide),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        cwd=scratch,
        env=clean_environment(scratch),
        start_new_session=True,
        **options,
    )


@cache
def parent() -> socket.socket:
    """The line to the process that workers are forked from. That ends when this process does."""
    ours, theirs = socket.socketpair()
    start = f"import gc; {_WORKER}; gc.freeze(); forking.serve(worker.main)"
    with theirs:
        subprocess.Popen(
            with_python_read_only([sys.executable, "-P", "-c", start]),
            stdin=theirs.fileno(),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            cwd="/",
            env=clean_environment(Path("/nonexistent")),
            start_new_session=True,
        )
    return ours


class Forked(psutil.Process):
    """A sandboxed worker, with as much of `Popen` as is used. The process is its keeper's."""

    def __init__(self, arguments: Sequence[int], scratch: Path, hide: Sequence[str]) -> None:
        (their_input, our_output), (our_input, their_output) = os.pipe(), os.pipe()
        self.stdin, self.stdout = os.fdopen(our_output, "wb"), os.fdopen(our_input, "rb")
        self._keeper, theirs = socket.socketpair()
        self._status: int | None = None
        try:
            socket.send_fds(parent(), [b"."], [their_input, their_output, theirs.fileno()])
        finally:
            os.close(their_input)
            os.close(their_output)
            theirs.close()
        if (pid := self._number_from_keeper(timeout=300)) is None or pid < 0:
            raise OSError("no worker was forked")
        order = {
            "sandbox": sandboxed([], scratch, hide),
            "environment": clean_environment(scratch) | {"PWD": str(scratch)},
            "folder": str(scratch),
            "arguments": list(arguments),
        }
        super().__init__(pid)
        self._keeper.sendall(json.dumps(order).encode() + b"\n")

    def poll(self, timeout: float | None = 0) -> int | None:
        if self._status is None:
            self._status = self._number_from_keeper(timeout)
            if self._status is not None:
                self._keeper.close()
        return self._status

    def wait(self, timeout: float | None = None) -> int:
        if (status := self.poll(timeout)) is None:
            raise psutil.TimeoutExpired(timeout)
        return status

    def _number_from_keeper(self, timeout: float | None) -> int | None:
        if not select.select([self._keeper], [], [], timeout)[0]:
            return None
        try:
            return int(self._keeper.recv(100))
        except (OSError, ValueError):  # it has gone without a word
            return _KILLED
