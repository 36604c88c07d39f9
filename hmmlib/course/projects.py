"""The taggers that a learner builds in the projects, made ready for experiments."""

from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from hmmlib.aliases import Sentences
from hmmlib.checks import CheckFailed, NotStarted, check
from hmmlib.checks.exercise import Function
from hmmlib.checks.registry import find_exercise
from hmmlib.checks.supervision import Watch, supervise
from hmmlib.course.chapters import chapter, find_chapter, recognise
from hmmlib.errors import CourseError
from hmmlib.grading.notebook.assignment import Assignment
from hmmlib.grading.notebook.merge import find_work
from hmmlib.grading.notebook.notebook_file import Cell, read_cells
from hmmlib.grading.notebook.statements import Reading, Statement, behind
from hmmlib.models.tagger import Tagger
from hmmlib.training.feature_templates import word_features

#: For each model of chapter 8: its project, its exercise, and the arguments after the corpus.
MODELS: dict[str, tuple[str, str, tuple[Any, ...]]] = {
    "HMM": ("3b", "hmm_tagger", ()),
    "MEMM": ("7b", "memm_tagger", (word_features,)),
    "CRF": ("7b", "crf_tagger", (word_features,)),
}
SECONDS = 5  # for one statement of a project notebook


class OwnTagger(Tagger):
    """A project's function `train(words, tags, *more)`, with `fit`, `predict` and `score`."""

    def __init__(self, train: Function, more: tuple[Any, ...] = ()) -> None:
        self.train = train
        self.more = more

    def _fit(self, words: Sentences, tag_ids: list[list[int]]) -> None:
        tags = [[self.tags_[t] for t in path] for path in tag_ids]
        self.tag_ = self.train([list(sentence) for sentence in words], tags, *self.more)

    def _decode(self, words: Sentences) -> list[list[int]]:
        return self.tag_ids([self.tag_(list(sentence)) for sentence in words])


def yours_if_it_runs(name: str, function: Function) -> Function:
    """The learner's function once it passes its first step, else the reference. Prints which."""
    try:
        check(name, function, "runs", hidden=True)
    except CheckFailed:
        print(f"Your {name} does not pass step 1 yet, so this cell uses the reference instead.")
        return find_exercise(name).reference
    print(f"Using your {name}.")
    return function


def own_taggers(folder: Path | str = ".") -> dict[str, Tagger]:
    """The HMM, MEMM and CRF in a folder's project notebooks that pass every step of their checks.

    Prints what became of each. It runs the learner's code in this process, so it is for a
    learner's own folder, never for submissions.
    """
    if not Path(folder).is_dir():
        raise CourseError(f"{folder} is not a folder")
    books, found = _notebooks(Path(folder)), dict[str, Tagger]()
    for model, (number, name, more) in MODELS.items():
        project = chapter(find_chapter(number))
        if project.name not in books:
            print(f"{model}: the library's only. {project.name}.ipynb is not in this folder.")
            continue
        path, cells = books[project.name]
        for function in _versions(name, project, cells):
            if not (problem := _problem(name, function)):
                break
        if problem:
            print(f"{model}: the library's only. Your {name} in {path.name} {problem}.")
        else:
            print(f"{model}: yours, from {path.name}, and the library's.")
            found[model] = OwnTagger(function, more)
    return found


def beside(own: Mapping[str, Tagger], library: Mapping[str, Tagger]) -> dict[str, Tagger]:
    """Each of the learner's models and the library's of that name, labelled by whose they are."""
    return {
        f"{whose} {name}": models[name]
        for name in own
        for whose, models in [("your", own), ("library's", library)]
    }


def _notebooks(folder: Path) -> dict[str, tuple[Path, list[Cell]]]:
    """Each chapter's notebook: the one with the chapter's name, or else the latest saved."""
    found = []
    for path in folder.glob("*.ipynb"):
        try:
            cells, saved = read_cells(path.read_bytes())[0], path.stat().st_mtime
        except (CourseError, OSError) as error:
            print(f"{path.name} was left out: {getattr(error, 'strerror', error)}.")
            continue
        if likest := recognise(cells):
            found.append((path.stem == likest.name, saved, path, likest.name, cells))
    return {name: (path, cells) for _, _, path, name, cells in sorted(found)}


def _versions(name: str, project: Assignment, cells: list[Cell]) -> Iterator[Any]:
    """The learner's `name` as its last check saw it, and then as the notebook leaves it."""
    program = find_work(project, cells).program
    program = [s for s in program if not s.error and s.only is not Reading.STRICT]
    checked = [i for i, s in enumerate(program) if any(check.task == name for check in s.checks)]
    earlier, whole = (
        _needed(name, project, program[:end]) for end in (max(checked, default=None), None)
    )
    for statements in [earlier] if earlier == whole else [earlier, whole]:
        names: dict[str, Any] = {"__name__": "__main__", "display": print}
        for statement in [*project.code("setup"), *statements]:
            supervise(partial(exec, statement.code, names), SECONDS, Watch())
        yield names.get(name)


def _needed(name: str, project: Assignment, program: list[Statement]) -> list[Statement]:
    """Only the code that `name` relies on. The files that the notebook writes are already there."""
    relied = set(behind([name], program, project.names))
    return [s for s in program if (s in relied or s.is_import) and not s.writes]


def _problem(name: str, function: Any) -> str:
    if function is None:
        return "is missing, or its cell does not run"
    for step, part in enumerate(find_exercise(name).parts, 1):
        try:
            check(name, function, part, hidden=True)
        except NotStarted:
            return "is not started"
        except CheckFailed:
            return f"does not pass step {step} yet"
    return ""
