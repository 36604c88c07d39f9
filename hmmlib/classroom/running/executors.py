"""Where jobs run: on this computer's cores, or on a Dask cluster."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from importlib import import_module
from typing import Any, TypeVar

from hmmlib.classroom.running.job import code_fingerprint, other_edition
from hmmlib.console import install_command
from hmmlib.errors import CourseError

Label = TypeVar("Label")


@contextmanager
def executor(jobs: int, scheduler: str | None) -> Iterator[tuple[Executor, int]]:
    """An executor, and how many jobs it can run at once.

    Threads are enough here, since each only waits on the process that runs a submission.
    """
    if scheduler is None:
        pool = ThreadPoolExecutor(jobs)
        try:
            yield pool, jobs
        finally:
            pool.shutdown(cancel_futures=True)
        return
    try:
        from distributed import Client
    except ImportError:
        raise CourseError(
            f"--scheduler needs Dask. Install it with: {install_command('cluster', 'distributed')}"
        ) from None
    try:
        client = Client(scheduler, timeout=15)
    except (OSError, ValueError) as error:
        raise CourseError(f"no Dask scheduler answers at {scheduler}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            raise CourseError(f"the Dask scheduler at {scheduler} has no workers.") from None

        def its_fingerprint() -> str:
            """This is sent as code, so a worker with any release can run it."""
            try:
                return import_module("hmmlib.classroom.running.job").code_fingerprint()
            except (ImportError, AttributeError):
                return ""

        for address, theirs in sorted(client.run(its_fingerprint).items()):
            if theirs != code_fingerprint():
                raise CourseError(other_edition(f"The Dask worker at {address}"))
        yield client.get_executor(pure=False), sum(client.nthreads().values())


def as_finished(
    pool: Executor, width: int, function: Callable[[Any], Any], work: Iterable[tuple[Label, Any]]
) -> Iterator[tuple[Label, Future[Any] | None]]:
    """Each label with its finished job, or with None if it has no job.

    Only a few jobs exist at a time, so memory does not grow with the class.
    """
    running: dict[Future[Any], Label] = {}

    def drain(keep: int) -> Iterator[tuple[Label, Future[Any]]]:
        while len(running) > keep:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future

    for label, job in work:
        if job is None:
            yield label, None
            continue
        running[pool.submit(function, job)] = label
        yield from drain(2 * width - 1)
    yield from drain(0)
