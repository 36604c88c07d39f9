"""Starting a worker, holding it to its limits, and leaving nothing of it behind."""

import json
import os
import queue
import signal
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, NamedTuple

import psutil

from hmmlib.errors import GradingFault
from hmmlib.grading import MEMORY_EXIT
from hmmlib.grading.isolation import starting
from hmmlib.grading.isolation.plain_data import MAX_BYTES, Garbled, read_message

MB = 1 << 20
MAX_PROCESSES = 32
FILES_IN_ALL = 5  # a submission's files together may be this many times the limit for one
LOOK = 0.1  # seconds between looks at what a worker is using
STALL = 120  # seconds for which a worker may be kept from the processor before it is given up
_ENDED_FROM_OUTSIDE = (1, 2, 9, 15)  # SIGHUP, SIGINT, SIGKILL and SIGTERM


@dataclass(frozen=True)
class Limits:
    """What one submission may use."""

    timeout: int = 15  # processor seconds for one statement, or one call of an answer
    memory: int = 2048  # MB
    output: int = 10_000  # characters kept from one statement or graded cell
    file_size: int = 20  # MB, for a submitted file and for a file that its code writes
    sandbox: bool = False
    hide: tuple[str, ...] = ()  # folders to cover in the sandbox
    user: tuple[int, int] | None = None  # the user and group to run as, for a judge that is root


def cores() -> int:
    """How many processors this process may use."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def _as_user(user: tuple[int, int] | None, scratch: Path) -> dict[str, Any]:
    """Hand the scratch folder over to another user, and give the settings that run as them."""
    if user is None:
        return {}
    scratch.parent.chmod(0o711)
    if scratch.stat().st_uid != user[0]:  # only before their code has run, and made links
        for path in [*scratch.rglob("*"), scratch]:
            os.chown(path, *user, follow_symlinks=False)
    return {"user": user[0], "group": user[1], "extra_groups": []}


class Died(Exception):
    """The worker had to be stopped, or stopped by itself. The message completes "it …"."""


class Stalled(Died):
    """It was held up or ended by the machine, which says nothing about the student's code."""


class Usage(NamedTuple):
    processor: float  # seconds
    memory: int  # bytes
    processes: int
    states: set[str]  # of those processes, as psutil names them


class Worker:
    """One process in one scratch folder."""

    can_fork = True

    def __init__(self, scratch: Path, limits: Limits) -> None:
        self.limits, self.scratch = limits, scratch
        self.charged = 0.0  # the seconds that it has computed or slept, as far as looks have shown
        self.unwatched, self.files_before = 0.0, _sizes_in(scratch)
        self.sizes = (limits.memory * MB, limits.file_size * MB, limits.output)
        if limits.sandbox and Worker.can_fork:
            with suppress(OSError, psutil.Error, Died, Garbled):
                self._begin(starting.Forked(self.sizes, scratch, limits.hide))
                return
            Worker.can_fork = False  # as where sandboxes cannot be nested
        hide, as_user = limits.hide if limits.sandbox else None, _as_user(limits.user, scratch)
        try:
            self._begin(starting.new_python(self.sizes, scratch, hide, **as_user))
        except (Died, Garbled) as error:
            raise GradingFault(f"could not start Python to run the checks: it {error}") from None

    def _begin(self, process: Any) -> None:
        """Wait until the process says that it is ready."""
        self.process = process
        self.replies: queue.Queue[bytes] = queue.Queue()
        self.requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        # Each pipe has a thread, so that neither can hold the judge up.
        threading.Thread(target=_read, args=(process.stdout, self.replies), daemon=True).start()
        threading.Thread(target=_write, args=(process.stdin, self.requests), daemon=True).start()
        try:
            self.allow(60)
            self.listen()
        except (Died, Garbled):
            self.close()
            raise
        self.allow(self.limits.timeout)

    def allow(self, seconds: float) -> None:
        """From now on, its replies may take this much processor time in all."""
        self.seconds, self.computed, self.slept, self.stalled = seconds, 0.0, 0.0, 0.0
        self.last_seen: float | None = None

    def ask(self, *, afresh: bool = False, **request: Any) -> dict[str, Any]:
        """Send one request, and wait for the reply.

        `afresh` starts its time again, with room for any limit in `seconds` that a check has set.
        """
        if afresh:
            self.allow(max(self.limits.timeout, request.get("seconds", -1) + 1))
        self.requests.put(json.dumps(request).encode() + b"\n")
        return self.listen()

    def listen(self) -> dict[str, Any]:
        """Wait for its next message. Raises `Died` at a limit, and `Garbled` at nonsense."""
        while True:
            began, line = time.monotonic(), None
            with suppress(queue.Empty):
                line = self.replies.get(timeout=LOOK)
                self.replies.task_done()
            self.unwatched += min(time.monotonic() - began, 2 * LOOK)  # the judge can stall too
            if self.unwatched >= LOOK:
                self._enforce_limits(self.unwatched, is_silent=line is None)
                self.unwatched = 0.0
            if self._has_written_too_much():
                raise Died(f"wrote more than {FILES_IN_ALL * self.limits.file_size} MB of files")
            if line and (line.endswith(b"\n") or len(line) > MAX_BYTES):
                return read_message(line)
            if line is not None or (self.process.poll() is not None and self.replies.empty()):
                raise self._cause_of_death()

    def is_bloated(self) -> bool:
        """Is it holding so much memory that later exercises could fail for want of it?"""
        return self._usage().memory > self.limits.memory * MB / 2

    def close(self) -> None:
        """End the worker and all that it started."""
        doomed = self._family() + ([] if self.limits.sandbox else self._strays())
        if sys.platform != "win32":
            with suppress(OSError):
                os.killpg(self.process.pid, signal.SIGKILL)
        for process in doomed:
            with suppress(psutil.Error):
                process.kill()
        self.process.wait()
        if self._has_written_too_much():
            for path in _sizes_in(self.scratch).keys() - self.files_before.keys():
                with suppress(OSError):
                    os.unlink(path)
        self.requests.put(b"")
        threading.Thread(target=_drain, args=(self.replies,), daemon=True).start()

    def _enforce_limits(self, passed: float, is_silent: bool) -> None:
        """Time counts when the worker computes or chooses to sleep, not when it is kept waiting.

        Only Linux tells a process that sleeps from one that is ready to run.
        """
        usage = self._usage()
        computed = 0.0 if self.last_seen is None else max(usage.processor - self.last_seen, 0.0)
        kept_waiting = {psutil.STATUS_STOPPED, psutil.STATUS_DISK_SLEEP, psutil.STATUS_TRACING_STOP}
        if sys.platform == "linux" or computed:
            kept_waiting.add(psutil.STATUS_RUNNING)
        slept = passed if is_silent and usage.states.isdisjoint(kept_waiting) else 0.0
        self.last_seen, self.charged = usage.processor, self.charged + computed + slept
        self.computed, self.slept = self.computed + computed, self.slept + slept
        self.stalled = 0.0 if computed or slept else self.stalled + passed
        if self.computed > self.seconds or self.slept > 3 * self.seconds:
            raise Died(f"ran past the time limit of {self.seconds:g} s")
        if usage.memory > self.limits.memory * MB:
            raise Died(self._out_of_memory())
        if usage.processes > MAX_PROCESSES:
            raise Died(f"started more than {MAX_PROCESSES} processes")
        if self.stalled > STALL:
            raise Stalled(f"was given no processor time for {STALL} s")

    def _has_written_too_much(self) -> bool:
        written = sum(_sizes_in(self.scratch).values()) - sum(self.files_before.values())
        return written > FILES_IN_ALL * self.limits.file_size * MB

    def _cause_of_death(self) -> Died:
        with suppress(psutil.TimeoutExpired):
            status = self.process.wait(10) or 0
            if status == MEMORY_EXIT:
                return Died(self._out_of_memory())
            if (status - 128 if self.limits.sandbox and status > 0 else -status) in (
                _ENDED_FROM_OUTSIDE
            ):
                return Stalled("was ended by a signal, perhaps because memory is short")
        return Died("crashed Python")

    def _out_of_memory(self) -> str:
        return f"ran past the memory limit of {self.limits.memory} MB"

    def _family(self) -> list[psutil.Process]:
        with suppress(psutil.Error):
            return [self.process, *self.process.children(recursive=True)]
        return []

    def _strays(self) -> list[psutil.Process]:
        """Descendants that have detached themselves, known by the home that they inherited."""
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error, OSError):
                if process.environ().get("HOME") == str(self.scratch):
                    found.append(process)
        return found

    def _usage(self) -> Usage:
        processor, memory, states, family = 0.0, 0, set(), self._family()
        for process in family:
            with suppress(psutil.Error), process.oneshot():
                processor += sum(process.cpu_times()[:4])
                memory += process.memory_info().rss
                states.add(process.status())
        return Usage(processor, memory, len(family), states)


def _read(stream: IO[bytes], replies: queue.Queue[bytes]) -> None:
    with stream:
        while line := stream.readline(MAX_BYTES + 1):
            replies.put(line)
            replies.join()  # however much it writes, only one line is held
    replies.put(b"")


def _write(stream: IO[bytes], requests: queue.SimpleQueue[bytes]) -> None:
    with suppress(OSError), stream:  # if the worker has gone, waiting for it will say so
        while line := requests.get():
            stream.write(line)
            stream.flush()


def _drain(replies: queue.Queue[bytes]) -> None:
    with suppress(queue.Empty):
        while replies.get(timeout=5):
            replies.task_done()


def _sizes_in(folder: Path) -> dict[str, int]:
    """The bytes that each entry under a folder takes, with a block for the entry itself."""
    sizes, waiting = {}, [str(folder)]
    while waiting:
        with suppress(OSError), os.scandir(waiting.pop()) as entries:
            for entry in entries:
                sizes[entry.path] = entry.stat(follow_symlinks=False).st_size + 4096
                if entry.is_dir(follow_symlinks=False):
                    waiting.append(entry.path)
    return sizes
