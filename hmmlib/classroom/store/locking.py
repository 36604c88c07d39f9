"""One run at a time on a class."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout


@contextmanager
def alone(root: Path, say: Callable[[str], None]) -> Iterator[None]:
    """One run at a time. The system frees the lock when its holder dies, however it dies."""
    lock = FileLock(root / ".grading.lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        say("Another run is grading this class. Waiting for it to finish.")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()
