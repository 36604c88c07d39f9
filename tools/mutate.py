"""Mutate the model answers, and check each mutant: `python -m tools.mutate [CHAPTER…]`.

A mutant that passes must be listed, with the reason that it is right, in the `EQUIVALENT` of its
chapter's module in tests/answers. The exit status is 1 if one is not, or if an entry is stale.
"""

import ast
import importlib
import sys
from collections import Counter
from typing import Any

from hmmlib.checks import CheckFailed, check
from hmmlib.checks.registry import find_exercise
from hmmlib.course.chapters import find_chapter, notebook_names
from hmmlib.course.masters import solved_notebook
from hmmlib.grading.notebook.assignment import Assignment
from tools.mutants import mutants


def survivors(name: str, tally: Counter[str]) -> set[str]:
    """The labels of a chapter's mutants that pass on the visible seed."""
    assignment = Assignment(name, solved_notebook(name))
    given: dict[str, Any] = {}
    for statement in assignment.code("setup", "answer"):
        exec(statement.code, given)
    alive = set()
    for statement in assignment.code("answer"):
        function = ast.parse(statement.code).body[0]
        if not isinstance(function, ast.FunctionDef) or function.name not in assignment.names:
            continue
        if find_exercise(function.name).because:
            continue
        for label, mutant in mutants(function):
            names = dict(given)
            exec(ast.unparse(mutant), names)
            try:
                check(function.name, names[function.name], hidden=True)
            except CheckFailed:
                tally["killed"] += 1
            else:
                tally["survived"] += 1
                alive.add(label)
    return alive


def main(names: list[str]) -> int:
    total: Counter[str] = Counter()
    problems = 0
    for name in names:
        tally: Counter[str] = Counter()
        alive = survivors(name, tally)
        explained = set(
            getattr(importlib.import_module(f"tests.answers.ch{name}"), "EQUIVALENT", ())
        )
        print(f"{name}: {tally['killed']} of {tally.total()} mutants killed")
        for label in sorted(alive ^ explained):
            print(f"  {'SURVIVED' if label in alive else 'stale entry'}  {label}")
        problems += len(alive ^ explained)
        total += tally
    print(f"in all: {total['killed']} of {total.total()} killed; {problems} to look into")
    return int(problems > 0)


if __name__ == "__main__":
    known = notebook_names()
    # A project may have any sound design, so a mutant of its model answer need not be wrong.
    chapters = [name for name in known if "project" not in name]
    sys.exit(main([find_chapter(name, known) for name in sys.argv[1:]] or chapters))
