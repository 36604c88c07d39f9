"""The ungraded first notebook, the links between notebooks, and where `hmmlib start` opens."""

import json
import os
import re

import nbformat
import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell

import hmmlib
from hmmlib.course.chapters import WELCOME, chapter_names, learner_path, notebook_names
from hmmlib.course.lab_extension import bring_to_front
from hmmlib.course.overview import your_progress
from hmmlib.course.resume import Place, left_off
from hmmlib.course.solutions import solved_file
from hmmlib.course.start import copy_notebooks, update_notebook
from hmmlib.plots.course_map import STATIONS
from hmmlib.plots.tagger_box import cards
from tests.support import VITERBI, cell, hmmlib_command, notebook, save, solved_only


def links(source):
    return re.findall(r"\]\((\w+)\.ipynb\)", source)


def test_the_notebook_is_fresh_and_its_map_has_every_chapter():
    book = notebook(WELCOME, solved=False)
    assert learner_path(WELCOME).read_text("utf-8") == nbformat.writes(book) + "\n"
    assert links("".join(one.source for one in book.cells[:-1])) == chapter_names()
    assert list(STATIONS) == [name.partition("_")[0].lstrip("0") for name in chapter_names()]


def test_each_notebook_ends_with_a_link_to_the_next():
    names = notebook_names()
    assert [n[:3].strip("_") for n in names[:6]] == ["00", "01", "02", "03", "03b", "04"]
    ends = [links(nbformat.read(learner_path(name), 4).cells[-1].source) for name in names]
    assert ends == [[name] for name in names[1:]] + [[]]


@pytest.mark.slow
@pytest.mark.parametrize("solved", [True, False])
def test_it_runs_and_only_unfinished_checks_fail(solved, tmp_path):
    book = notebook(WELCOME, solved)
    NotebookClient(book, timeout=300).execute(cwd=tmp_path)
    outputs = [output for one in book.cells for output in one.get("outputs", [])]
    errors = [output.ename for output in outputs if output.output_type == "error"]
    assert errors == ([] if solved else ["CheckFailed", *["NotStarted"] * 3])
    assert all(output.get("name") != "stderr" for output in outputs)
    assert "book → NOUN  right 57%" in "".join(output.get("text", "") for output in outputs)


def test_what_the_prose_says_of_the_tagger_and_the_corpus_is_true(train):
    tagger, counts = (
        hmmlib.HMM().fit(train.words, train.tags),
        hmmlib.tag_counts(train.words, train.tags),
    )
    for text, tagged in [
        ("She will book a table and read a book.", "book/VERB .* book/NOUN"),
        ("I can open the can.", "can/AUX .* can/NOUN"),
        ("The old man the boats.", "man/NOUN"),
    ]:
        assert re.search(tagged, cards(tagger, text).text)
    assert len(train.words) == 739 and not {"slithy", "toves", "gimbled", "wabe"} & set(counts)
    table = [
        [counts[w][t] for t in ("NOUN", "VERB", "ADJ")] for w in ("book", "open", "run", "warm")
    ]
    assert table == [[4, 3, 0], [0, 3, 4], [2, 6, 0], [0, 1, 4]]
    assert "Type a sentence" in cards(tagger, " ").html
    odd = cards(tagger, "<b> 中文 🙂 " * 30).html
    assert "<b>" not in odd and "nan" not in odd and "first 50 tokens" in odd


def test_it_is_no_chapter_whatever_is_tried_in_it(tmp_path, new_class):
    assert not list(new_class.glob(f"*/{WELCOME}"))
    book = notebook(WELCOME, solved=False)
    book.cells.append(new_code_cell("def viterbi(): pass"))
    path = save(book, tmp_path / f"{WELCOME}.ipynb")
    page = hmmlib_command("check", path, expect=1).stdout
    assert "carries no points" in page and "Next: words_with_tag" in page
    other = save(notebook(), tmp_path / "done.ipynb")
    for paths in ([tmp_path], [path, other]):
        results = json.loads(hmmlib_command("check", *paths, "--json", expect=0).stdout)
        assert [result["max_score"] for result in results] == [25]


def test_progress_shows_the_best_copy_of_each_chapter(tmp_path, capsys):
    assert "No chapter is in this folder" in your_progress(tmp_path).text
    copy_notebooks(tmp_path, solutions=False)
    save(solved_only("brute_force"), tmp_path / "a copy.ipynb")
    (tmp_path / "01_tagsets.ipynb").write_text("{")
    shown = your_progress(tmp_path)
    lines = shown.text.split("\n")
    assert lines[0].endswith("not in this folder") and lines[1].endswith("not started")
    assert lines[2].endswith("2 / 25, next: greedy") and lines[-1].startswith("2 of ")
    assert "a%20copy.ipynb" in shown.html
    assert "01_tagsets.ipynb was left out" in capsys.readouterr().out


@pytest.mark.parametrize("name", notebook_names())
def test_the_solved_file_is_the_masters(name):
    assert solved_file(name).decode() == nbformat.writes(notebook(name)) + "\n"


@pytest.mark.parametrize("solutions", [False, True])
def test_a_new_folder_opens_at_the_start(solutions, tmp_path):
    copy_notebooks(tmp_path, solutions)
    assert left_off(tmp_path) == Place(tmp_path / f"{WELCOME}.ipynb", is_new=True)


def test_a_folder_opens_where_work_was_saved_last(tmp_path):
    run = notebook("02_counting_smoothing", solved=False)
    cell(run, "setup").execution_count, cell(run, "map_estimate").execution_count = 1, 2
    paths = [save(run, tmp_path / "mine.ipynb"), save(solved_only("greedy"), tmp_path / "3.ipynb")]
    foreign = nbformat.v4.new_notebook(cells=[new_code_cell("1", execution_count=1)])
    save(foreign, tmp_path / "shopping.ipynb")
    (tmp_path / "broken.ipynb").write_text("{")
    copy_notebooks(tmp_path, solutions=False)
    for when, path in enumerate(paths):
        os.utime(path, (1e9 + when, 1e9 + when))
    assert left_off(tmp_path) == Place(paths[1])
    os.utime(paths[0], (1e9 + 5, 1e9 + 5))
    update_notebook(paths[1])
    assert left_off(tmp_path) == Place(paths[0], "map_estimate")
    for wanted, name in [("0", WELCOME), ("3", VITERBI)]:
        said = hmmlib_command("start", tmp_path, "--no-launch", "--fresh", wanted, expect=0).stdout
        assert f"Start with {tmp_path / name}.ipynb" in said


@pytest.mark.parametrize(
    ("counts", "days", "last"),
    [
        ([1, 2, 3, 33, 34, 35, 4, 5], [2, 2, 2, 1, 1, 1, 2, 2], 7),
        ([1, 2, 3, 4, 33, 34, 35], [2, 2, 2, 2, 1, 1, 1], 3),
        ([1, 2, 35, 3], [1, 1, None, 1], 3),
        ([1, 2, 3, 33, 34, 35, 4, 20], [None] * 8, 7),
        ([1, 2, 3, 40, 41, 8, 30], [None] * 7, 4),
    ],
    ids=["further down", "further up", "partly timed", "untimed", "untimed, one sitting"],
)
def test_the_place_is_in_the_latest_sitting(counts, days, last, tmp_path):
    book = notebook(solved=False)
    code = [one for one in book.cells if one.cell_type == "code"]
    for one, count, day in zip(code, counts, days):
        one.execution_count = count
        if day:
            one.metadata.execution = {"iopub.execute_input": f"2026-03-0{day}T09:{count:02}:00Z"}
    path = save(book, tmp_path / "3.ipynb")
    assert left_off(tmp_path) == Place(path, code[last].id)


def test_the_start_page_is_the_place_only_until_a_chapter_is_begun(tmp_path):
    page = notebook(WELCOME, solved=False)
    cell(page, "word_totals").execution_count = 1
    start = save(page, tmp_path / f"{WELCOME}.ipynb")
    assert left_off(tmp_path) == Place(start, "word_totals")
    os.utime(begun := save(solved_only("greedy"), tmp_path / "3.ipynb"), (1e9, 1e9))
    assert left_off(tmp_path) == Place(begun)


@pytest.mark.parametrize(
    ("path", "left", "right"), [("new", ["a", "new"], ["b", "c"]), ("c", ["a"], ["b", "c"])]
)
def test_resuming_keeps_the_other_tabs_of_a_split_window(path, left, right):
    def area(names):
        return {"type": "tab-area", "currentIndex": 0, "widgets": [f"notebook:{n}" for n in names]}

    areas = [area("a"), area("bc")]
    main = {"dock": {"type": "split-area", "children": areas}, "current": "notebook:a"}
    bring_to_front({"layout-restorer:data": {"main": main}}, path)
    assert [one["widgets"] for one in areas] == [area(left)["widgets"], area(right)["widgets"]]
    assert main["current"] == f"notebook:{path}"
    assert main["current"] in [one["widgets"][one["currentIndex"]] for one in areas]
