"""Programs written against release b69d44a, and what its users stored, still work."""

import importlib
import shutil
import sys

import pytest

import hmmlib
from tests.classroom.support import decide, feedback, grade, rows, worth
from tests.released.support import checked, lost_names, public_names, without_notes
from tests.support import ROOT, VITERBI, nbgrader, run, submit


def test_every_public_name_is_under_its_old_path(released):
    assert lost_names(public_names(released)) == []


@pytest.mark.parametrize(
    "program",
    [
        "import hmmlib; assert hmmlib.trellis.viterbi is hmmlib.viterbi",
        "import hmmlib.hmm; assert hmmlib.hmm.HMM is hmmlib.HMM",
        "from hmmlib import examples, comparison; examples.judge(); comparison.label_bias_models()",
        "from hmmlib.lessons import *; Lesson, make_lessons, like_lengths",
        "from hmmlib.course.cli import main; from hmmlib.course.classroom import roster",
        "import hmmlib.linear as m; m.MAX_WEIGHTS = 1; assert __import__('hmmlib').models"
        ".linear.MAX_WEIGHTS == 1",
        "import inspect, hmmlib.trellis as m; assert 'def viterbi' in inspect.getsource(m)",
    ],
)
def test_each_way_to_import_works_in_a_new_process(program):
    run(sys.executable, "-c", program, expect=0)


def test_a_name_that_never_was_is_still_an_error():
    assert not hasattr(hmmlib, "viterby")
    assert not hasattr(importlib.import_module("hmmlib.trellis"), "viterby")
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("hmmlib.course.classroom.nothing")


def test_the_command_that_rebuilds_a_notebook(tmp_path):
    for folder in ("hmmlib", "notebooks", "data"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    built = tmp_path / "notebooks" / f"{VITERBI}.ipynb"
    built.unlink()
    run(sys.executable, "-m", "hmmlib.course.masters", VITERBI, cwd=tmp_path, expect=0)
    assert built.read_bytes() == (ROOT / "notebooks" / built.name).read_bytes()


@pytest.mark.slow
def test_the_solved_notebooks_keep_full_marks(released):
    assert sum(result["score"] for result in checked(released / "solved")) == 228


@pytest.mark.slow
def test_a_graded_class_opens_whole(released):
    course = released / "class"
    before = rows(course)
    assert "Warning" not in grade(course, "--jobs", "1").stderr
    after = rows(course)
    for student, kept in without_notes(before).items():
        assert {key: after[student][key] for key in kept} == kept
    assert rows(course).keys() == {"full", "part"}
    assert "At what cost?" in feedback(course, "part")

    assert "hmmlib.course.classroom.secrecy" in (course / "nbgrader_config.py").read_text()
    nbgrader(course, "generate_feedback", VITERBI, "--force")
    assert "At what cost?" in feedback(course, "part")
    assert "HIDDEN" not in feedback(course, "part")


def test_a_file_that_an_old_class_never_graded_waits_to_be_accepted(released):
    """Format 1 does not say whether it is a resubmission, or one that was corrected since."""
    course = released / "class"
    submit(course, "full", worth(1))
    grade(course)
    assert (rows(course)["full"]["status"], rows(course)["full"]["score"]) == (
        "needs attention",
        "25",
    )
    decide(course, full="accept = true")
    grade(course)
    assert (rows(course)["full"]["status"], rows(course)["full"]["score"]) == ("graded", "1")
    assert "AllowChangedCells" in (course / "nbgrader_config.py").read_text()
