"""Bounds on the time, memory and output of code that runs in this process."""

import ctypes
import io
import itertools
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TypeVar

from hmmlib.checks import debuggers

Result = TypeVar("Result")
WAITING = 5  # code that sleeps, and so uses no processor, may take this many times as long
TICK = 0.05  # seconds between looks at a deadline
#: Grading switches the clock off. It watches from outside, where sleep can be told from a stall.
CLOCK_SWITCH = "HMMLIB_CLOCK"
_HAS_CLOCK = os.environ.get(CLOCK_SWITCH) != "0"
_TOOL = 4  # an id in `sys.monitoring` that is reserved for no other kind of tool


class OutOfTime(BaseException):
    """Raised inside code that has used up its time. `except Exception` does not catch it."""


class _Deadline:
    """When some seconds will be used up. They begin again after a stop in a debugger."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self.renew()

    def renew(self) -> None:
        self.began = self.processor = time.process_time()
        self.clock, self.waited = time.monotonic(), 0.0

    def has_passed(self) -> bool:
        """A long gap between two looks is the machine's stall, and counts as a short one."""
        processor, clock = time.process_time(), time.monotonic()
        gap = min(clock - self.clock, 10 * TICK)
        if _HAS_CLOCK and processor - self.processor < gap / 20:
            self.waited += gap
        self.processor, self.clock = processor, clock
        return processor - self.began > self.seconds or self.waited > WAITING * self.seconds


class _Watchdog(threading.Thread):
    """Interrupts threads that have passed their deadlines, and sleeps while there are none."""

    is_pydev_daemon_thread = pydev_do_not_trace = True  # a debugger is not to stop or list it

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.deadlines: dict[int, _Deadline] = {}  # by thread
        self.needed = threading.Event()
        self.start()

    def run(self) -> None:
        while self.needed.wait():
            self.needed.clear()
            time.sleep(TICK)
            for thread, deadline in list(self.deadlines.items()):
                self.needed.set()
                if debuggers.ALLOWED and debuggers.is_paused(sys._current_frames().get(thread)):
                    deadline.renew()
                elif deadline.has_passed() and self.deadlines.get(thread) is deadline:
                    error = ctypes.py_object(OutOfTime)
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), error)


@cache
def _watchdog(process_id: int) -> _Watchdog | None:
    """One for each process, since a fork does not inherit threads. Pyodide can have none."""
    try:
        return _Watchdog()
    except RuntimeError:
        return None


def within(seconds: float, action: Callable[[], Result]) -> Result:
    """Run `action`, and raise `OutOfTime` in it once it has used `seconds` of processor time.

    Processor time is what makes a grade the same on an idle machine and on a busy one. This is
    no context manager, because an interruption could land in its `__exit__` and skip the clean-up.
    """
    dog, thread = _watchdog(os.getpid()), threading.get_ident()
    if dog is None:
        return _without_threads(_Deadline(seconds), action)
    dog.deadlines[thread] = _Deadline(seconds)
    try:
        dog.needed.set()
        return action()
    finally:
        dog.deadlines.pop(thread, None)


def _without_threads(deadline: _Deadline, action: Callable[[], Result]) -> Result:
    """Look at the time every so many loops and calls. Python 3.11 cannot, and so has no limit."""
    monitoring = getattr(sys, "monitoring", None)
    if monitoring is None or monitoring.get_tool(_TOOL):
        return action()
    steps, events = itertools.count(1), monitoring.events

    def look(*event: object) -> None:
        if next(steps) % 1000 == 0 and deadline.has_passed():
            raise OutOfTime

    monitoring.use_tool_id(_TOOL, "hmmlib")
    try:
        monitoring.register_callback(_TOOL, events.JUMP, look)
        monitoring.register_callback(_TOOL, events.PY_START, look)
        monitoring.set_events(_TOOL, events.JUMP | events.PY_START)
        return action()
    finally:
        monitoring.set_events(_TOOL, 0)
        monitoring.free_tool_id(_TOOL)


@contextmanager
def memory_limit(extra_bytes: int) -> Iterator[None]:
    """On Linux, raise MemoryError in code that asks for more than this much more memory."""
    if sys.platform != "linux":
        yield
        return
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_AS)
    in_use = int(Path("/proc/self/statm").read_text().split()[0]) * os.sysconf("SC_PAGE_SIZE")
    limit = in_use + extra_bytes
    resource.setrlimit(resource.RLIMIT_AS, (limit if soft < 0 else min(limit, soft), hard))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_AS, (soft, hard))


class Capture(io.StringIO):
    """A stream that keeps the first `limit` characters written to it."""

    def __init__(self, limit: int) -> None:
        super().__init__()
        self.limit = limit
        self.cut = False

    def write(self, text: str) -> int:
        room = self.limit - self.tell()
        self.cut |= len(text) > room
        super().write(text[:room])
        return len(text)
