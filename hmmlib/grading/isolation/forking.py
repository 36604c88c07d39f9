"""Starting a sandboxed worker by a fork, since most of the cost of a new Python is its imports.

A *parent* process imports what a worker needs, and never sees a case or a submission. For each
worker it forks a *keeper*. That has bubblewrap make a new sandbox, as for any other command, joins
its namespaces, and forks the worker inside them, with no capabilities and no other open file.
"""

import ctypes
import json
import os
import signal
import socket
import subprocess
import sys
from collections.abc import Callable
from typing import Any

_NAMESPACES = ("cgroup", "ipc", "uts", "net", "pid", "mnt")
_NS_GET_USERNS, _PR_SET_PDEATHSIG, _PR_CAPBSET_DROP, _PR_SET_NO_NEW_PRIVS = 0xB701, 1, 24, 38
_CAPABILITY_VERSION_3 = 0x20080522


def serve(run: Callable[..., None]) -> None:
    """Be the parent. Standard input is a socket, which brings three open files for each worker:
    its own input and output, and a line to the judge. `run` is the worker's main function."""
    orders = socket.socket(fileno=0)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that keepers need not be waited for
    while files := socket.recv_fds(orders, 1, 3)[1]:
        if os.fork() == 0:
            try:
                orders.detach()
                _keep(run, *files)
            finally:
                os._exit(1)
        for file in files:
            os.close(file)


def _keep(run: Callable[..., None], requests: int, replies: int, to_judge: int) -> None:
    """Be the keeper. It tells the judge its own process id, and later the worker's exit status."""
    os.setsid()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    os.dup2(requests, 0)  # this also closes the parent's socket
    os.dup2(replies, 1)
    judge = socket.socket(fileno=to_judge).makefile("rw")
    print(os.getpid(), file=judge, flush=True)
    order = json.loads(judge.readline())
    sandbox, first_process = _new_sandbox(order["sandbox"], order["environment"])
    _join(first_process)
    _call("prctl", _PR_SET_PDEATHSIG, signal.SIGKILL, 0, 0, 0)  # the parent ends with the judge
    if (worker := os.fork()) == 0:
        os.closerange(3, os.sysconf("SC_OPEN_MAX"))
        os.chdir(order["folder"])
        os.environ.update(order["environment"])
        _give_up_privileges()
        sys.modules["numpy.random"].seed()  # as in a new Python
        run(*order["arguments"])
        return
    for file in (0, 1, requests, replies):
        os.close(file)
    print(os.waitstatus_to_exitcode(os.waitpid(worker, 0)[1]), file=judge, flush=True)
    sandbox.kill()


def _new_sandbox(command: list[str], environment: dict[str, str]) -> tuple[Any, int]:
    """A sandbox that lasts as long as this process, and the id of the first process inside it."""
    reading, writing = os.pipe()
    sandbox = subprocess.Popen(
        [command[0], "--info-fd", str(writing), *command[1:], "cat"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        bufsize=0,
        env=environment,
        pass_fds=[writing],
    )
    os.close(writing)
    assert sandbox.stdin and sandbox.stdout
    sandbox.stdin.write(b".")
    if sandbox.stdout.read(1) != b".":  # once `cat` echoes, every mount is in place
        raise OSError("the sandbox did not start")
    return sandbox, json.loads(os.read(reading, 1 << 16))["child-pid"]


def _join(process: int) -> None:
    """Enter a process's namespaces. Bubblewrap may have made them in one user namespace, and then
    moved on into a second, so that one is entered last."""
    import fcntl

    names = [*_NAMESPACES, "user"]
    files = {name: os.open(f"/proc/{process}/ns/{name}", os.O_RDONLY) for name in names}
    present = {name: os.stat(f"/proc/self/ns/{name}").st_ino for name in names}
    for name, file in [("user", fcntl.ioctl(files["mnt"], _NS_GET_USERNS)), *files.items()]:
        if (wanted := os.fstat(file).st_ino) != present[name]:
            _call("setns", file, 0)
            present[name] = wanted


def _give_up_privileges() -> None:
    """Joining a user namespace grants every capability in it."""
    _call("prctl", _PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0)
    with open("/proc/sys/kernel/cap_last_cap") as file:
        for capability in range(int(file.read()) + 1):
            _call("prctl", _PR_CAPBSET_DROP, capability, 0, 0, 0)
    _call("capset", (ctypes.c_uint32 * 2)(_CAPABILITY_VERSION_3, 0), (ctypes.c_uint32 * 6)())


def _call(function: str, *arguments: Any) -> None:
    if getattr(ctypes.CDLL(None, use_errno=True), function)(*arguments) != 0:
        raise OSError(ctypes.get_errno(), f"{function} failed")
