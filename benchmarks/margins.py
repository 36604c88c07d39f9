"""How far right answers stay below their time limits: `python -m benchmarks.margins [FILE]`.

It times the model answers and those in `tests/answers`, on every visible case, under the check's
own supervision. FILE adds more: lines of JSON, each with `id`, `exercise`, `right` and `source`.
"""

import json
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measuring import table_head, table_row
from hmmlib.checks.attempt import attempt
from hmmlib.checks.exercise import Exercise, Function
from hmmlib.checks.registry import find_exercise
from hmmlib.course.chapters import notebook_names
from hmmlib.course.masters import solved_notebook
from hmmlib.grading.notebook.assignment import Assignment
from tests import answers

WANTED = 10  # a limit should be this many times the slowest right answer's slowest case
SHOWN = 15


def right_answers(files: list[str]) -> Iterator[tuple[str, str, Any]]:
    """Each one's exercise, label and function."""
    for name in notebook_names():
        solved, names = Assignment(name, solved_notebook(name)), dict[str, Any]()
        for statement in solved.code("setup", "answer"):
            exec(statement.code, names)
        yield from ((exercise, "the model answer", names[exercise]) for exercise in solved.names)
    answers.load()
    yield from ((answer.exercise, answer.label, answer.function) for answer in answers.RIGHT)
    for line in (line for file in files for line in Path(file).read_text("utf-8").splitlines()):
        if (one := json.loads(line))["right"]:
            yield one["exercise"], one["id"], answers.defined(one["source"], one["exercise"])


def slowest_case(exercise: Exercise, function: Function) -> float:
    """In seconds of processor time."""
    times = []
    for cases in exercise.parts.values():
        for case in cases(np.random.default_rng(0)):
            began = time.process_time()
            result = attempt(exercise, function, case.args)
            times.append(time.process_time() - began)
            if isinstance(result.error, ImportError):
                raise result.error
    return max(times)


if __name__ == "__main__":
    slowest, count = dict[Exercise, tuple[float, str]](), 0
    for name, label, function in right_answers(sys.argv[1:]):
        exercise = find_exercise(name)
        with suppress(ImportError):  # the extra `neural` is not installed
            found = slowest_case(exercise, function), label
            slowest[exercise], count = max(found, slowest.get(exercise, found)), count + 1
    margins = {exercise: exercise.seconds / max(s, 1e-6) for exercise, (s, _) in slowest.items()}
    table_head("exercise", "slowest right answer", "its slowest case, s", "limit, s", "margin")
    for exercise in sorted(margins, key=margins.__getitem__)[:SHOWN]:
        seconds, label = slowest[exercise]
        figures = f"{seconds:.3f}", f"{exercise.seconds:g}", f"{margins[exercise]:.1f}"
        table_row(f"`{exercise.id}`", label, *figures)
    narrow = sum(margin < WANTED for margin in margins.values())
    print(f"\n{count} answers to {len(margins)} exercises. Margins under {WANTED}: {narrow}.")
    sys.exit(bool(narrow))
