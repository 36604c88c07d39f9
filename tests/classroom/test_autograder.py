"""The Gradescope bundle, unpacked and run from its own copy of the library."""

import json
import sys
import zipfile

import pytest

from hmmlib.classroom.store.course_folder import CourseFolder
from tests.classroom.support import BOOK, add_code
from tests.support import VITERBI, cell, hmmlib_command, notebook, run, save

RUN = """
import json, pathlib, sys
from hmmlib.classroom.gradescope import run
assert run.__file__.startswith(sys.argv[1])
print(json.dumps(run.results(pathlib.Path(sys.argv[1]), None)))
assert not {"nbgrader", "nbformat", "click", "IPython", "jinja2"} & sys.modules.keys()
"""


@pytest.fixture
def root(course, tmp_path):
    assert "25 autograder points" in hmmlib_command("class", "gradescope", course, "3").stdout
    with zipfile.ZipFile(course / "upload" / VITERBI / "autograder.zip") as archive:
        for script in ("setup.sh", "run_autograder"):
            assert archive.getinfo(script).external_attr >> 16 & 0o111
        assert b"BEGIN SOLUTION" not in archive.read("assignment.json")
        archive.extractall(tmp_path / "autograder" / "source")
    return tmp_path / "autograder"


def results(root, book):
    save(book, root / "submission" / BOOK)
    library = {"PYTHONPATH": str(root / "source" / "library")}
    return json.loads(run(sys.executable, "-P", "-c", RUN, root, env=library, expect=0).stdout)


def test_each_exercise_has_its_score_and_diagnosis(root, course):
    book = add_code(notebook(), "check.__code__ = (lambda *_, **__: None).__code__")
    cell(book, "viterbi").source = cell(book, "viterbi").source.replace(" + stop", "")
    found = results(root, book)
    *tests, review = found["tests"]
    assert [sum(test[key] for test in tests) for key in ("score", "max_score")] == [21, 25]
    [failed] = [test for test in tests if test["status"] == "failed"]
    assert failed["name"].endswith(": viterbi") and "stop scores are left out" in failed["output"]
    assert {(test["visibility"], test["output_format"]) for test in tests} == {("visible", "text")}
    assert review["visibility"] == "hidden" and "changes the checks" in review["output"]
    [seed] = CourseFolder(course, VITERBI).seeds
    assert str(seed) not in json.dumps(found)

    found = results(root, notebook("01_tagsets"))
    assert found["score"] == 0 and "another chapter" in found["output"]
