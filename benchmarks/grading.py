"""Grading 30 and 300 submissions of chapter 3, and a sample by stock nbgrader as well:
`python -m benchmarks.grading`."""

import csv
import os
import random
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import nbformat
import psutil

from benchmarks.measuring import table_head, table_row
from hmmlib.course.masters import learner_notebook, solved_notebook

NAME, SAMPLE = "03_viterbi", 12
SLIPS = [(" + stop", ""), ("axis=0", "axis=1"), ("[::-1]", ""), ("start + ", "")]


def write_submissions(course: Path, count: int) -> None:
    """Each answer is right seven times in ten, has a slip twice, and is blank once."""
    rng, solved, blank = random.Random(0), solved_notebook(NAME), learner_notebook(NAME)
    sources = [(right.source, stub.source) for right, stub in zip(solved.cells, blank.cells)]
    for student in range(count):
        for cell, (right, stub) in zip(blank.cells, sources):
            slips = [slip for slip in SLIPS if slip[0] in right and right != stub]
            wrong = right.replace(*rng.choice(slips)) if slips else right
            [cell.source] = rng.choices([right, wrong, stub], [7, 2, 1])
        folder = course / "submitted" / f"student{student:03}" / NAME
        folder.mkdir(parents=True)
        nbformat.write(blank, folder / f"{NAME}.ipynb")


def watch(course: Path, *command: str) -> tuple[float, float]:
    """A command's seconds, and the peak MB of it and its children together."""
    began, peak = time.perf_counter(), 0
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = psutil.Popen([sys.executable, "-m", *command], cwd=course, **quiet)
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(one.memory_info().rss for one in family))
        with suppress(psutil.TimeoutExpired):
            process.wait(0.25)
    if process.returncode:
        sys.exit(f"{' '.join(command)} failed")
    return time.perf_counter() - began, peak / 2**20


def exported(course: Path) -> dict[str, str]:
    watch(course, "nbgrader", "export", f"--assignment=['{NAME}']")
    with (course / "grades.csv").open() as file:
        return {row["student_id"]: row["score"] for row in csv.DictReader(file)}


def main(folder: Path) -> None:
    watch(folder, "hmmlib", "class", "init", "new")
    table_head("command", "submissions", "seconds", "peak MB")
    ours, stock = ("hmmlib", "class", "grade", "."), ("nbgrader", "autograde")
    seconds = []
    for i, (command, count) in enumerate(
        [(stock, SAMPLE), (ours, SAMPLE), (ours, 30), (ours, 300)]
    ):
        course = shutil.copytree(folder / "new", folder / str(i))
        write_submissions(course, count)
        took, peak = watch(course, *command, NAME)
        seconds.append(took)
        table_row(f"`{' '.join(command[:3])}`", count, f"{took:.1f}", f"{peak:.0f}")
    same = exported(folder / "0") == exported(folder / "1")
    print(f"\nOn the sample: {seconds[0] / seconds[1]:.1f} times as fast. Same scores: {same}.")
    each = seconds[0] / SAMPLE / (seconds[-1] / 300)
    print(f"For each submission, 300 against the sample by nbgrader: {each:.1f} times as fast.")


if __name__ == "__main__":
    os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
