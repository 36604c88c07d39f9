"""Letting `nbgrader generate_assignment` add and remove cells once work has been graded.

By itself it refuses, and by then it has already deleted the notebook in `release/`.
"""

from datetime import datetime
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from nbgrader import utils
from nbgrader.api import Comment, Grade, Gradebook, MissingEntry, Notebook
from nbgrader.preprocessors import NbGraderPreprocessor

from hmmlib.files import write_whole

SETTING = f"""
# Let `nbgrader generate_assignment` add and remove cells after work has been graded.
c.GenerateAssignment.preprocessors.prepend(["{__name__}.AllowChangedCells"])
"""


def add_setting(config: Path) -> bool:
    """Append the setting to an `nbgrader_config.py` that has never had it. Says whether it did."""
    if b"AllowChangedCells" in (present := config.read_bytes()):
        return False
    write_whole(config, present + f"\n{SETTING}".encode())
    return True


class AllowChangedCells(NbGraderPreprocessor):
    """Makes the gradebook's cells the notebook's, so that `SaveCells` has nothing to refuse."""

    def preprocess(self, nb: NotebookNode, resources: Any) -> tuple[NotebookNode, Any]:
        ids = resources["nbgrader"]
        with Gradebook(ids["db_url"]) as gradebook:
            try:
                known = gradebook.find_notebook(ids["notebook"], ids["assignment"])
            except MissingEntry:
                return nb, resources
            if known.submissions:
                self._follow(nb, known, gradebook, ids["db_url"])
        return nb, resources

    def _follow(self, nb: NotebookNode, known: Notebook, gradebook: Gradebook, url: str) -> None:
        where = known.name, known.assignment.name
        cells = {
            cell.metadata.nbgrader.grade_id: cell
            for cell in nb.cells
            if "grade_id" in cell.metadata.get("nbgrader", {})
        }
        kinds: list[tuple[Any, Any, Any, list[Any]]] = [
            (utils.is_grade, known.grade_cells, gradebook.add_grade_cell, [Grade]),
            (utils.is_solution, known.solution_cells, gradebook.add_solution_cell, [Comment]),
            (utils.is_task, known.task_cells, gradebook.add_task_cell, [Grade, Comment]),
            (_has_source, known.source_cells, gradebook.add_source_cell, []),
        ]
        gone = [
            (old, rows)
            for is_kind, olds, _, rows in kinds
            for old in olds
            if old.name not in cells or not is_kind(cells[old.name])
        ]
        if gone and (database := Path(url.removeprefix("sqlite:///"))).is_file():
            backup = database.with_name(f"gradebook-{datetime.now():%Y%m%d-%H%M%S}.db")
            self.log.warning("Dropping cells and their marks. %s keeps them.", backup.name)
            write_whole(backup, database.read_bytes())
        for old, rows in gone:
            for kind in rows:
                gradebook.db.query(kind).filter(kind.cell_id == old.id).delete()
            gradebook.db.delete(old)
        gradebook.db.commit()
        for is_kind, olds, add, rows in kinds:
            for name in cells.keys() - {old.name for old in olds}:
                if is_kind(cell := cells[name]):
                    facts = {"cell_type": cell.cell_type} if rows != [Comment] else {}
                    facts |= {"max_score": cell.metadata.nbgrader.points} if Grade in rows else {}
                    add(name, *where, **facts)
        gradebook.db.expire_all()
        _add_blank_marks(known, gradebook)


def _add_blank_marks(known: Notebook, gradebook: Gradebook) -> None:
    """For every cell that a submission has none for. nbgrader commits each new cell by itself, so
    that may be one from a run that was interrupted."""
    for submitted in known.submissions:
        for kind, given, cells in [
            (Grade, submitted.grades, known.grade_cells),
            (Comment, submitted.comments, known.solution_cells),
        ]:
            lacking = {one.id for one in [*cells, *known.task_cells]} - {g.cell_id for g in given}
            gradebook.db.add_all(kind(cell_id=one, notebook_id=submitted.id) for one in lacking)
    gradebook.db.commit()


def _has_source(cell: NotebookNode) -> bool:
    tests = (utils.is_grade, utils.is_solution, utils.is_locked, utils.is_task)
    return any(test(cell) for test in tests)
