"""What a run writes, and what a second, killed or concurrent run does."""

import csv
import re
import subprocess
import sys

import nbformat
import psutil
import pytest
from distributed import LocalCluster

from tests.classroom.support import add_code, feedback, grade, gradebook, rows, scores, worth
from tests.lab import CHROMIUM, TOKEN, browser_page, jupyter
from tests.support import VITERBI, cell, nbgrader, notebook, solved_only, submit

SCRIPT = (
    "</pre><script>document.title='taken'</script><img src=x onerror=\"document.title='taken'\">"
)


#: The command, but once it has stored two students it says so, and waits for its input to close.
PAUSING = """
import itertools, sys
from hmmlib.classroom.running.grader import Grader
from hmmlib.cli import main

store, stored = Grader.store, itertools.count()

def pausing(*arguments):
    if next(stored) == 2:
        print("paused", flush=True)
        sys.stdin.read()
    store(*arguments)

Grader.store = pausing
main()
"""


def begin(course, *options, program=("-m", "hmmlib")):
    command = [sys.executable, *program, "class", "grade", course, VITERBI, *options]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def paused(course, *options):
    run = begin(course, *options, program=("-c", PAUSING))
    assert "paused\n" in iter(run.stdout.readline, "")
    return run


def small_class(course, size):
    for i in range(size):
        submit(course, f"s{i}", worth(i % 4))
    return {f"s{i}": i % 4 for i in range(size)}


def mischievous():
    book = solved_only("greedy", "viterbi")
    cell(book, "viterbi").source = cell(book, "viterbi").source.replace(" + stop", "")
    cell(book, "backtrace").source = f"def backtrace(back, last):\n    raise ValueError({SCRIPT!r})"
    cell(book, "w_needs_a_verb").source = f"Add a flag. {SCRIPT}"
    return book


def test_a_latecomer_is_graded_without_warnings(course):
    submit(course, "early", worth(1))
    grade(course)
    submit(course, "late", worth(2))
    said = grade(course)
    assert "1 graded, 1 unchanged" in said.stdout and "Warning" not in said.stderr
    assert scores(course) == {"early": 1, "late": 2}


@pytest.mark.slow
def test_the_outputs_and_a_second_run(course):
    submit(course, "all", notebook())
    submit(course, "some", mischievous())
    submit(course, "none", worth(0))
    grade(course)
    assert scores(course) == {"all": 25, "some": 2, "none": 0}
    table = rows(course)
    assert [table["some"][key] for key in ("greedy", "viterbi", "max_score", "to_mark")] == [
        "2",
        "0",
        "25",
        "1",
    ]
    assert table["none"]["to_mark"] == "0" and "probably the wrong file" in table["none"]["notes"]
    assert re.search("review: the text of the reference in .*k_best", table["all"]["notes"])

    source = (course / "source" / VITERBI / f"{VITERBI}.ipynb").read_text("utf-8")
    page = feedback(course, "some")
    assert "stop scores are left out" in page and "&lt;script&gt;" in page
    for secret in ["<script", "HIDDEN", re.search(r"seed=(\d+)", source)[1], "Model answer"]:
        assert secret not in page
    assert "review" not in feedback(course, "all")
    assert "stop scores left out" in (course / "grades" / f"{VITERBI}.html").read_text("utf-8")
    kept = (course / "autograded" / "none" / VITERBI / f"{VITERBI}.ipynb").read_text("utf-8")
    nbformat.validate(nbformat.reads(kept, 4))
    assert "SOLUTION" not in kept

    with gradebook(course) as book:
        book.find_grade("w_needs_a_verb", VITERBI, VITERBI, "some").manual_score = 2
        book.find_comment("w_needs_a_verb", VITERBI, VITERBI, "some").manual_comment = "Cost?"
        book.db.commit()
    submit(course, "some", add_code(mischievous(), "def q_more_tags(): return 9"))
    submit(course, "all", notebook()).write_text("{")
    assert "1 graded, 1 unchanged, 2 need attention" in grade(course).stdout
    assert rows(course)["some"]["total"] == "5" and "Cost?" in feedback(course, "some")
    assert "the earlier grade stands" in rows(course)["all"]["notes"]

    nbgrader(course, "generate_feedback", VITERBI, "--force")
    nbgrader(course, "export")
    with (course / "grades.csv").open() as file:
        exported = {
            r["student_id"]: r["score"] for r in csv.DictReader(file) if r["assignment"] == VITERBI
        }
    assert exported == {"all": "25.0", "some": "5.0", "none": "0.0"}


@pytest.mark.slow
def test_a_killed_run_resumes_and_two_runs_at_once_take_turns(course):
    expected = small_class(course, 6)
    with paused(course, "--jobs", "1") as first, begin(course) as second, begin(course) as third:
        waiting = [run.stdout.readline() for run in (second, third)]
        first.kill()
        said = [run.communicate()[0] for run in (second, third)]
    assert all("Waiting" in line for line in waiting)
    assert sorted(int(re.search(r"(\d+) graded", text)[1]) for text in said) == [0, 4]
    assert scores(course) == expected
    with gradebook(course) as book:
        assert {s.student_id: s.score for s in book.assignment_submissions(VITERBI)} == expected


@pytest.mark.slow
def test_an_instructor_edits_text_and_points_drops_one_exercise_and_adds_a_test(course):
    submit(course, "ada", worth(3))
    path = course / "source" / VITERBI / f"{VITERBI}.ipynb"
    book = nbformat.read(path, 4)
    book.cells[0].source = "# Week 3"
    book.cells = [one for one in book.cells if not one.id.startswith("q_best_prefix")]
    cell(book, "q_more_tags-check").metadata.nbgrader.points = 5
    cell(book, "q_add_constant-check").source = "assert q_add_constant() == 'b'\n0.5"
    nbformat.write(book, path)
    assert "nbgrader generate_assignment" in grade(course, expect=2).stderr
    nbgrader(course, "generate_assignment", VITERBI, "--force")
    grade(course)
    assert (rows(course)["ada"]["score"], rows(course)["ada"]["max_score"]) == ("5.5", "28")


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker(course):
    expected = small_class(course, 8)
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, **options) as cluster,
        paused(course, "--scheduler", cluster.scheduler_address) as run,
    ):
        psutil.Process(cluster.workers[0].pid).kill()
        assert "8 graded" in run.communicate()[0]
    assert scores(course) == expected


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
@pytest.mark.slow
def test_a_written_answer_is_marked_in_the_formgrader(course, tmp_path):
    submit(course, "some", mischievous())
    grade(course)
    with gradebook(course) as book:
        key = book.find_submission_notebook(VITERBI, VITERBI, "some").id
    with jupyter(["jupyterlab"], tmp_path / "home", cwd=course) as url, browser_page() as page:
        page.route(re.compile(r"^https://"), lambda route: route.abort())  # MathJax, from the web
        page.context.request.get(f"{url}/lab?token={TOKEN}")  # logs in
        page.goto(f"{url}/formgrader/submissions/{key}/")
        page.wait_for_selector("#greedy-edge[placeholder]")  # the marks have loaded
        assert page.get_by_text("Add a flag.").is_visible() and page.title() != "taken"
        with page.expect_response(lambda response: response.request.method == "PUT"):
            page.locator("#w_needs_a_verb").fill("2.5")
            page.locator("#w_needs_a_verb").blur()
        page.screenshot(path=tmp_path / "formgrader.png")
    grade(course)
    assert rows(course)["some"]["total"] == "4.5"
