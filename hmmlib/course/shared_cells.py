"""The two cells that every notebook is given: a first one for where the course is not installed,
and a last one that leads to the next notebook. Grading needs neither."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from hmmlib.course.address import SAFE, UNKNOWN, for_pip
from hmmlib.course.chapters import notebook_names, title
from hmmlib.errors import CourseError
from hmmlib.grading.notebook.assignment import EXPERIMENT
from hmmlib.grading.notebook.notebook_file import Cell

RawCell = dict[str, Any]

OPENING_ID, CLOSING_ID = "is-installed", "what-next"
# It raises no ImportError, since to that Colab adds advice to install the package by its name.
OPENING = f'''\
# Run this folded cell first. If the course is not installed, it says what to do.
try:
    import hmmlib.checks
except ModuleNotFoundError as error:
    if not error.name.startswith("hmmlib"):
        raise
    course_address = "{UNKNOWN}"

    class NotInstalled(Exception):
        def _render_traceback_(self):
            return [str(self)]

    where = "For URL, put the address of the repository that this course came from.\\n"
    raise NotInstalled(
        "The course's library, hmmlib, is not installed here.\\n\\n"
        "On Colab or another hosted notebook, run this line in a new cell:\\n\\n"
        f'    %pip install --no-deps "{{course_address}}"\\n\\n'
        + where * course_address.endswith("+URL")
        + "Then run this cell again. If you still see this message, restart the kernel.\\n\\n"
        "On your own computer, run `python run.py` in the course's folder, and use the\\n"
        "JupyterLab that it opens. In another editor, choose that folder's .venv as the kernel."
    ) from None'''
_ADDRESS = re.compile(rf'(?m)^(    course_address = ")({SAFE}*)(?="$)')
_INSTALL_LINE = re.compile(r"(?m)^ *[%!]pip install (?:-q )?--no-deps .*$")


def opening_cell(address: str = UNKNOWN) -> RawCell:
    """The first code cell. It is tagged as an experiment, so that no grader runs or misses it."""
    return {
        "cell_type": "code",
        "execution_count": None,
        "id": OPENING_ID,
        "metadata": {"jupyter": {"source_hidden": True}, "tags": [EXPERIMENT]},
        "outputs": [],
        "source": with_address(OPENING, address),
    }


def closing_cell(name: str) -> RawCell:
    """The last cell. It must also make sense in a notebook that was handed out alone."""
    names = notebook_names()
    text = "---\n\n**This is the end of the course.** Thank you for taking it."
    for following in names[names.index(name) + 1 :][:1]:
        text = (
            f"---\n\n**Next: [{title(following)}]({following}.ipynb)**\n\n"
            f"The link opens `{following}.ipynb` if it is in this notebook's folder. "
            "In a class, or on Colab, get it from where you got this one."
        )
    return {"cell_type": "markdown", "id": CLOSING_ID, "metadata": {}, "source": text}


def with_address(source: str, address: str) -> str:
    """A cell's text with another address, if it has a place for one."""
    checked = for_pip(address)
    return _ADDRESS.sub(lambda found: found[1] + checked, source)


def address_in(sources: Iterable[str]) -> str | None:
    """The first sound address that these cells have been given."""
    for found in filter(None, map(_ADDRESS.search, sources)):
        try:
            if (address := for_pip(found[2])) != UNKNOWN:
                return address
        except CourseError:
            continue
    return None


def is_opening(source: str) -> bool:
    """Is this the opening cell as it was given, with whatever address?"""
    return with_address(source, UNKNOWN).strip() == OPENING


def without_installing(cells: Iterable[Cell]) -> list[Cell]:
    """The cells, less the opening one and the line that it asks for: neither is anyone's work."""
    bare = (
        replace(cell, source=_INSTALL_LINE.sub("", cell.source)) if cell.kind == "code" else cell
        for cell in cells
    )
    return [cell for cell in bare if not is_opening(cell.source)]
