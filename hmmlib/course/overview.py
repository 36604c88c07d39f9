"""A learner's progress through the course, as the first notebook shows it."""

from html import escape
from pathlib import Path
from urllib.parse import quote

from hmmlib.course.chapters import chapter, chapter_names, recognise, title
from hmmlib.course.editions import work_in
from hmmlib.course.self_check import Checked, Job, check_all
from hmmlib.errors import CourseError
from hmmlib.grading.notebook.notebook_file import read_cells
from hmmlib.plots.canvas import BLUE, GREEN
from hmmlib.plots.text import Markup

_CELL = "text-align:left;padding:3px 14px 3px 0"


def your_progress(folder: Path | str = ".") -> Markup:
    """A bar for each chapter, from the notebooks saved in a folder. Of copies, the best counts."""
    if not Path(folder).is_dir():
        raise CourseError(f"{folder} is not a folder")
    jobs = _chapters_in(Path(folder))
    if not jobs:
        text = (
            "No chapter is in this folder. On Colab, where each notebook is by itself, the ticks "
            "under your answers show your progress."
        )
        return Markup(f"<p>{text}</p>", text)
    begun = [job for job in jobs if _is_begun(job)]  # the others need not be run
    results = {job[1].name: Checked(job[0], []) for job in jobs}
    ranked = sorted(zip(begun, check_all(begun)), key=lambda pair: pair[1].score)
    results |= {job[1].name: checked for job, checked in ranked}
    rows, lines = zip(*(_row(name, results.get(name)) for name in chapter_names()))
    score = sum(result.score for result in results.values())
    total = f"{score:g} of {sum(map(_points, chapter_names())):g} points from checks."
    return Markup(f"<table>{''.join(rows)}</table><p>{total}</p>", "\n".join([*lines, total]))


def _chapters_in(folder: Path) -> list[Job]:
    jobs = []
    for path in sorted(folder.glob("[!.]*.ipynb")):
        try:
            cells, _ = read_cells(path.read_bytes())
        except (CourseError, OSError) as error:
            print(f"{path.name} was left out: {getattr(error, 'strerror', error)}.")
            continue
        if assignment := recognise(cells):
            jobs.append((path, assignment, cells))
    return jobs


def _is_begun(job: Job) -> bool:
    return not all(s.is_stub or s.is_given for s in work_in(job[1], job[2]).program)


def _points(name: str) -> float:
    return sum(task.points for task in chapter(name).tasks)


def _row(name: str, result: Checked | None) -> tuple[str, str]:
    """A chapter's line, as HTML and as text."""
    score, heading = result.score if result else 0, escape(title(name))
    if result is None:
        state = "not in this folder"
    elif not any(task.started for task in result.tasks):
        state = "not started"
    else:
        state = next((f"next: {task.id}" for task in result.tasks if not task.passed), "✓ done")
    share, points = score / _points(name), f"{score:g} / {_points(name):g}"
    fill = f"height:10px;width:{share:.0%};background:{GREEN if share == 1 else BLUE}"
    cells = [
        f'<a href="{quote(result.path.as_posix())}">{heading}</a>' if result else heading,
        f'<div style="width:140px;background:#8883"><div style="{fill}"></div></div>',
        points,
        state,
    ]
    row = "".join(f'<td style="{_CELL}">{cell}</td>' for cell in cells)
    return f'<tr style="background:none">{row}</tr>', f"{title(name)}: {points}, {state}"
