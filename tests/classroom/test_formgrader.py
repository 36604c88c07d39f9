"""What an instructor sees while marking: saved outputs, names, counts, and the report."""

import json
import re

import nbformat
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_output
from nbgrader import utils
from nbgrader.apps.api import NbGraderAPI

from hmmlib.classroom.intake.inbox import entries_of
from hmmlib.classroom.running.autograded import autograded_notebook
from hmmlib.classroom.running.formgrader import without_stand_ins
from hmmlib.classroom.running.saved_outputs import LABEL, shown
from hmmlib.classroom.store import records
from hmmlib.classroom.store.course_folder import CourseFolder
from hmmlib.course.editions import earlier, work_in
from hmmlib.grading.marking import Marks
from hmmlib.grading.notebook.assignment import Assignment
from hmmlib.grading.notebook.notebook_file import Cell, Output, read_cells
from tests.classroom.support import (
    BOOK,
    as_bytes,
    feedback,
    grade_here,
    gradebook,
    rows,
    snapshot,
    worth,
    zipped,
)
from tests.lab import CHROMIUM, TOKEN, browser_page, jupyter
from tests.support import VITERBI, cell, submit

WRITTEN, TIME = "w_needs_a_verb", "2027-03-01 15:00:00 UTC"
TABLE = pd.DataFrame({"confused": [41]})._repr_html_() + "<script>document.title='ran'</script>"


def with_outputs(word):
    book = worth(1)
    cell(book, WRITTEN).source = "It needs **a verb**, as $a<b$."
    own = new_code_cell("print(17)", id="own")
    book.cells.insert(book.cells.index(cell(book, WRITTEN)) + 1, own)
    for i, one in enumerate(book.cells):
        if one.cell_type == "code":
            one.outputs = [new_output("stream", text=f"{word} {i}.")]
    own.outputs += [new_output("execute_result", {"text/html": TABLE, "text/plain": "3"})]
    return book


def graded(course, student):
    return nbformat.read(course / "autograded" / student / VITERBI / BOOK, 4)


def test_new_outputs_are_shown_and_change_no_mark(course):
    submit(course, "ida", book := with_outputs("first"))
    grade_here(course)
    work = records.load(CourseFolder(course, VITERBI).records, "ida").work
    nbformat.validate(notebook := graded(course, "ida"))
    for i, one in enumerate(book.cells):
        if one.id in ("own", "q_more_tags") or "experiment" in one.metadata.get("tags", []):
            assert json.dumps(notebook).count(f"first {i}.") == 1
    assert "first " not in str(
        [one.get("outputs") for one in notebook.cells if utils.is_grade(one)]
    )
    with gradebook(course) as marks:
        marks.find_grade(WRITTEN, VITERBI, VITERBI, "ida").manual_score = 2
        marks.db.commit()

    submit(course, "ida", with_outputs("second"))
    grade_here(course)
    outputs = str([one.get("outputs") for one in graded(course, "ida").cells])
    assert "second " in outputs and "first " not in outputs and LABEL in outputs
    assert rows(course)["ida"]["total"] == "3" and "<math" in feedback(course, "ida")
    assert records.load(CourseFolder(course, VITERBI).records, "ida").work == work


def test_the_experiments_of_every_edition_keep_their_outputs(course):
    template = CourseFolder(course, VITERBI).template
    for edition in earlier(VITERBI):
        cells = [
            Cell(s.kind, s.source, s.ids, outputs=(Output("text/plain", f"saved {i}."),))
            if s.role == "experiment"
            else Cell(s.kind, s.source, s.ids)
            for i, s in enumerate(edition.slots)
        ]
        placed = work_in(Assignment(VITERBI, template), cells).placed
        text = json.dumps(autograded_notebook(template, Marks([], placed=placed), cells))
        assert all(text.count(out.data) == 1 for one in cells for out in one.outputs)


def test_outputs_are_bounded_and_may_be_anything():
    big = {"data": {"image/png": "A" * 1_000_000}}
    odd = [None, 3, {"data": []}, {"data": {"image/png": '"><b>'}}, {"ename": 1}]
    printed = {"output_type": "stream", "text": ["line\n"] * 100_000}
    cells = [{"source": "x", "outputs": o} for o in (odd, 7, [big] * 20, [printed], [odd[4]] * 999)]
    found, _ = read_cells(as_bytes({"cells": cells}))
    text = json.dumps([shown(one) for one in found])
    assert len(text) < 6_100_000 and "15 more" in text and "a damaged picture" in text


def test_saved_html_keeps_its_table_and_nothing_that_runs_or_fetches():
    extra = '<img src=x onerror=go()><p style="background: url(x)"><a href=x>a</a></div></div>'
    outputs = Output("text/html", TABLE + extra), Output("image/svg+xml", "<svg onload=go()/>")
    _, table, figure = (one.data["text/html"] for one in shown(Cell("code", "", outputs=outputs)))
    assert "<td>41</td>" in table and not re.search(r"script|<style|src|href|url|go\(", table)
    assert table.count("<div") == table.count("</div") and "<svg" not in figure


@pytest.fixture
def downloaded(course, tmp_path):
    files = {f"ida/{BOOK}": with_outputs("first"), "ida/timestamp.txt": TIME}
    files |= {f"noor/{BOOK}": worth(2), f"zed/{BOOK}": worth(2)}
    (roster := tmp_path / "r.csv").write_text('id,name\nida,Ida Lind\nnoor,"Haddad, <b>Noor"\n')
    grade_here(course, zipped(tmp_path / "d.zip", files), roster)
    return course


def test_a_download_is_counted_and_named(downloaded):
    api = NbGraderAPI(CourseFolder(downloaded, VITERBI).directory)
    assert api.get_submitted_students(VITERBI) == {"ida", "noor", "zed"}
    listed = {(s["last_name"], s["first_name"]) for s in api.get_submissions(VITERBI)}
    assert listed == {("Lind", "Ida"), ("Haddad", "‹b›Noor"), ("zed", "")}
    assert all(one["autograded"] for one in api.get_submissions(VITERBI))

    with gradebook(downloaded) as marks:
        marks.update_or_create_student("ida", first_name="Ida M.")
    before = rows(downloaded), snapshot(downloaded / "submitted")
    grade_here(downloaded)
    assert (rows(downloaded), snapshot(downloaded / "submitted")) == before
    assert not (downloaded / "grades" / f"{VITERBI}.left-out.txt").read_text()
    with gradebook(downloaded) as marks:
        assert marks.find_student("ida").first_name == "Ida M."


def test_a_notebook_put_into_a_stand_in_takes_its_place(downloaded):
    path = submit(downloaded, "ida", worth(3))
    with entries_of(downloaded / "submitted") as entries:
        assert [entry.name for entry in without_stand_ins(entries)] == [BOOK]
    grade_here(downloaded)
    assert rows(downloaded)["ida"]["score"] == "3" and list(path.parent.iterdir()) == [path]


@pytest.mark.slow
@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_marking_and_reading_in_a_browser(downloaded, tmp_path):
    with gradebook(downloaded) as book:
        key = book.find_submission_notebook(VITERBI, VITERBI, "ida").id

    def read(report):
        report.get_by_role("link", name="Ida Lind").last.click()
        report.get_by_text("Feedback for Ida Lind").wait_for()
        assert report.locator(".written:visible math").is_visible()
        assert not report.get_by_text("Feedback for zed").is_visible()
        report.get_by_role("link", name="the report").click()
        report.get_by_text("What needs doing").wait_for()

    with jupyter(["jupyterlab"], tmp_path / "home", cwd=downloaded) as url, browser_page() as page:
        page.route(re.compile(r"^https://"), lambda route: route.abort())  # MathJax, from the web
        page.context.request.get(f"{url}/lab?token={TOKEN}")  # logs in
        page.goto(f"{url}/formgrader/submissions/{key}/")
        assert page.get_by_text("confused", exact=True).is_visible() and page.title() != "ran"
        page.goto(f"{url}/lab/tree/grades/{VITERBI}.html")
        read(page.frame_locator(".jp-HTMLViewer iframe"))
        page.goto((downloaded / "grades" / f"{VITERBI}.html").as_uri())
        read(page)
