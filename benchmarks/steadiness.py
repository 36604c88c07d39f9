"""One class graded on an idle machine, beside six busy processes, and with a pause of a minute:
`python -m benchmarks.steadiness`. The three tables of grades should be the same."""

import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import nbformat
import psutil

from benchmarks.grading import NAME, watch, write_submissions
from benchmarks.measuring import table_head, table_row
from hmmlib.course.masters import solved_notebook

BUSY, PAUSE = 6, 60
#: What some further students do before the last line of an answer.
HABITS = {
    "slow": "until = time.process_time() + 0.05\n    while time.process_time() < until: pass",
    "sleepy": "time.sleep(0.02)",
    "endless": "while True: pass",
    "greedy": "np.ones(10**10)",
}


def write_class(course: Path) -> None:
    write_submissions(course, 12)
    for student, habit in HABITS.items():
        book = solved_notebook(NAME)
        [cell] = [cell for cell in book.cells if cell.id == "backtrace"]
        cell.source = "import time\n" + cell.source.replace(
            "    return", f"    {habit}\n    return"
        )
        (folder := course / "submitted" / student / NAME).mkdir(parents=True)
        nbformat.write(book, folder / f"{NAME}.ipynb")


def idle(run: psutil.Popen, course: Path) -> None:
    run.wait()


def busy(run: psutil.Popen, course: Path) -> None:
    hogs = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(BUSY)]
    try:
        run.wait()
    finally:
        for hog in hogs:
            hog.kill()
            hog.wait()


def paused(run: psutil.Popen, course: Path) -> None:
    while run.poll() is None and not any(course.glob("grades/*.records/*.json")):
        time.sleep(0.05)
    family = [run, *run.children(recursive=True)]
    for action, seconds in [("suspend", PAUSE), ("resume", 0)]:
        for process in family:
            with suppress(psutil.Error):
                getattr(process, action)()
        time.sleep(seconds)
    run.wait()


def main(folder: Path) -> None:
    watch(folder, "hmmlib", "class", "init", "new")
    write_class(folder / "new")
    table_head("machine", "seconds", "same grades as when idle")
    machines: list[Callable[[psutil.Popen, Path], None]] = [idle, busy, paused]
    tables = []
    for machine in machines:
        course, began = shutil.copytree(folder / "new", folder / machine.__name__), time.monotonic()
        command = [sys.executable, "-m", "hmmlib", "class", "grade", ".", NAME]
        machine(psutil.Popen(command, cwd=course, stdout=subprocess.DEVNULL), course)
        tables.append((course / "grades" / f"{NAME}.csv").read_bytes())
        table_row(machine.__name__, f"{time.monotonic() - began:.0f}", tables[-1] == tables[0])


if __name__ == "__main__":
    os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
