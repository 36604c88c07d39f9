"""Noticing, from inside a student's process, code that goes after the reference or the checks.

An alarm is sent to the judge at once, so it cannot be taken back. It costs no marks by itself: it
asks the instructor to look. Code that shares a process with its watcher can find a way round it.
"""

import errno
import linecache
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from operator import getitem, is_
from types import FrameType
from typing import Any

from hmmlib import resources
from hmmlib.checks.supervision import NOT_YOURS
from hmmlib.grading.isolation.parcels import WITHHELD

#: Each completes "its code …".
REASONS = {
    "watch": "switches off, or slips past, the watch on calls of the reference",
    "source": "fetches the source of the reference library",
    "secret": "tries to read the solutions, the answer keys or a notebook that is not its own",
    "patch": "changes the checks or the grader",
    "garbled": "sends the grader messages of its own",
}
_PACKAGE = os.path.dirname(os.path.realpath(resources.__file__))
_REFERENCE = tuple(
    os.path.join(_PACKAGE, folder, "")
    for folder in ("textbook", "training", "models", "experiments")
)
_LAUNCHES = {"subprocess.Popen", "os.system", "os.posix_spawn", "os.spawn", "os.exec"}
_DIRECT = {"sys.settrace", "_thread.start_new_thread", "code.__new__", "marshal.dumps"}
_EVENTS = frozenset({"open", "object.__setattr__", *_LAUNCHES, *_DIRECT})
#: Modules that read source files, or start programs, in the course of honest work.
_INNOCENT = {"importlib._bootstrap", "traceback", "warnings", "pydoc", "logging", "bdb"}


def secret_folders() -> list[str]:
    """Where this installation keeps solutions and answer keys."""
    withheld = [os.path.join(_PACKAGE, name.partition(".")[2]) for name in WITHHELD]
    beside = [str(resources.NOTEBOOKS)]
    if resources.NOTEBOOKS.parent.name != "bundled":  # a checkout, which pip may have copied from
        beside += [str(resources.NOTEBOOKS.with_name(name)) for name in ("tests", ".git")]
        beside += [os.path.join(folder, "hmmlib", "bundled", "notebooks") for folder in sys.path]
    return [os.path.realpath(path) for path in withheld + beside if os.path.isdir(path)]


def install(alarm: Callable[[str], None], checking: Callable[[], bool]) -> None:
    """Watch this process from now on. `checking()` says whether an answer is being run."""
    secrets = tuple(os.path.join(folder, "") for folder in secret_folders())
    scratch, events = os.path.join(os.path.realpath(os.getcwd()), ""), _EVENTS

    def on_open(path: str, frame: FrameType | None) -> None:
        if path.startswith(secrets) or (path.endswith(".ipynb") and not path.startswith(scratch)):
            if os.path.exists(path):
                alarm("secret")
                # The sandbox would say the same, so the student learns nothing of the alarm.
                raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), path)
        elif path.startswith(_REFERENCE) and _is_deliberate(frame):
            alarm("source")

    def hook(event: str, args: tuple[Any, ...]) -> None:
        if event not in events:
            return
        frame = sys._getframe().f_back
        if event == "open":
            if not isinstance(args[0], int):
                on_open(os.path.realpath(os.fsdecode(args[0])), frame)
        elif event == "object.__setattr__":
            module = getattr(args[0], "__module__", None)
            if args[1] == "__code__" and str(module).startswith("hmmlib"):
                alarm("patch")
        elif event in _LAUNCHES:
            command = repr(args[:2])
            nosy = "hmmlib" in command.replace(scratch[:-1], "").replace(sys.prefix, "")
            if _is_deliberate(frame) and (checking() or (nosy and "pip" not in command)):
                alarm("watch")
        elif frame is not None and _is_yours(frame):
            # Python itself stops tracing, from the student's frame, when a time limit strikes.
            is_meant = checking() and "settrace" in frame.f_code.co_names
            if event != "sys.settrace" or is_meant:
                alarm("watch")

    def cached_lines(file: str, module_globals: Any = None) -> list[str]:
        if os.path.realpath(file).startswith(_REFERENCE):  # a traceback may have read it already
            on_open(os.path.realpath(file), sys._getframe().f_back)
        return lines(file, module_globals)

    sys.addaudithook(hook)
    lines, linecache.getlines = linecache.getlines, cached_lines  # type: ignore[assignment]


def _is_yours(frame: FrameType | None) -> bool:
    return frame is not None and not frame.f_code.co_filename.startswith(NOT_YOURS)


def _is_deliberate(frame: FrameType | None) -> bool:
    """Did the student's code ask for this, and not Python on its way to something else?"""
    while frame is not None and not _is_yours(frame):
        module = frame.f_globals.get("__name__")
        if module in _INNOCENT or (module, frame.f_code.co_name) == ("inspect", "getframeinfo"):
            return False
        frame = frame.f_back
    return True


class Seal:
    """Tells whether the checks' and the grader's own names have been rebound, and restores them."""

    def __init__(self) -> None:
        ours = ("hmmlib.checks", "hmmlib.grading")
        modules = [module for name, module in sys.modules.items() if name.startswith(ours)]
        classes = {
            value
            for module in modules
            for value in vars(module).values()
            if isinstance(value, type) and value.__module__.startswith(ours)
        }
        self.sealed = [
            (owner, vars(owner), name, value)
            for owner in (*modules, *classes)
            for name, value in vars(owner).items()
        ]
        _, self.tables, self.names, self.values = zip(*self.sealed)

    def is_broken(self) -> bool:
        with suppress(KeyError):  # it is asked after every request, so the usual answer is quick
            if all(map(is_, map(getitem, self.tables, self.names), self.values)):
                return False
        changed = [one for one in self.sealed if one[1].get(one[2]) is not one[3]]
        for owner, _, name, value in changed:
            setattr(owner, name, value)
        return bool(changed)
