"""Solved notebooks, made without jupytext or nbgrader, which a hosted notebook does not have."""

import json

from hmmlib.course.chapters import learner_path
from hmmlib.course.content import content
from hmmlib.course.content import without_markers as without_markers  # released under this path


def solved_file(name: str) -> bytes:
    """The learner's notebook, with the master's answers in it."""
    exercises = content(name).exercises
    notebook = json.loads(learner_path(name).read_bytes())
    for cell in notebook["cells"]:
        if cell["id"] in exercises:
            cell["source"] = exercises[cell["id"]].answer.splitlines(keepends=True)
    return (json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False) + "\n").encode()
