"""The projects among the chapters, and a learner's own taggers in chapter 8."""

import json

import numpy as np
import pytest
from nbformat.v4 import new_code_cell

import hmmlib
from hmmlib.course import projects
from hmmlib.course.chapters import chapter_names, find_chapter, recognise
from hmmlib.errors import CourseError
from hmmlib.experiments import lafferty
from hmmlib.grading.notebook.notebook_file import read_cells
from tests.support import cell, needs, notebook, save

HMM, FEATURES = "03b_project_hmm_tagger", "07b_project_feature_taggers"


def test_a_project_follows_its_chapter_and_is_found_by_its_number():
    names = chapter_names()
    assert names[names.index("03_viterbi") + 1] == HMM
    assert names[names.index("07_perceptron_svm") + 1] == FEATURES
    found = [find_chapter(wanted) for wanted in ("3", "3b", "07b", f"{HMM}.ipynb")]
    assert found == ["03_viterbi", HMM, FEATURES, HMM]


def test_helpers_named_after_another_chapters_exercises_do_not_hide_a_project():
    book = notebook(HMM)
    for name in ("viterbi", "viterbi_table", "backtrace", "greedy"):
        cell(book, "hmm_tagger").source += f"\n\ndef {name}(): pass"
    for one in book.cells:
        one.metadata, one.id = {}, "lost"
    assert recognise(read_cells(json.dumps(book).encode())[0]).name == HMM


def test_the_model_answer_is_short():
    assert len(cell(notebook(HMM), "hmm_tagger").source.split("\n")) < 80


@needs("ewt")
def test_the_model_answer_reaches_91_per_cent_on_ewt(tmp_path):
    save(notebook(HMM), tmp_path / f"{HMM}.ipynb")
    train, test = (hmmlib.load_corpus("ewt", split, "upos") for split in ("train", "test"))
    tagger = projects.own_taggers(tmp_path)["HMM"].fit(train.words, train.tags)
    assert tagger.score(test.words, test.tags) >= 0.91


def test_a_learners_taggers_repeat_the_label_bias_experiment(tmp_path, capsys):
    save(notebook(FEATURES), tmp_path / "renamed.ipynb")
    own = projects.own_taggers(tmp_path)
    said = capsys.readouterr().out
    assert f"HMM: the library's only. {HMM}.ipynb is not in this folder." in said
    assert "CRF: yours, from renamed.ipynb" in said
    rivals = projects.beside(own, lafferty.label_bias_models())
    assert list(rivals) == ["your MEMM", "library's MEMM", "your CRF", "library's CRF"]
    trials = [lafferty.label_bias(seed, rivals, 400) for seed in range(3)]
    error = {name: np.mean([trial[name] > 0 for trial in trials]) for name in rivals}
    assert error["your CRF"] < 0.08 and error["your MEMM"] > 2 * error["your CRF"]


def test_only_the_code_that_a_tagger_needs_is_run(tmp_path):
    book, trace = notebook(HMM), tmp_path / "ran"
    answer = cell(book, "hmm_tagger")
    answer.source = answer.source.replace("b=4", "b=SETTINGS['b']")
    book.cells += map(
        new_code_cell,
        [
            "SETTINGS = {}\nSETTINGS['b'] = 4",
            f"open({str(trace)!r}, 'w')",
            f"mine = hmm_tagger([['a']], [['A']]), SETTINGS, open({str(trace)!r}, 'w')",
            "print('oops'",
        ],
    )
    save(book, tmp_path / f"{HMM}.ipynb")
    save(notebook(HMM, solved=False), tmp_path / "a later copy.ipynb")
    assert list(projects.own_taggers(tmp_path)) == ["HMM"]
    assert not trace.exists()


def test_taggers_that_do_not_pass_are_left_out_with_the_reason(tmp_path, capsys):
    book, features = notebook(HMM), notebook(FEATURES, solved=False)
    cell(book, "hmm_tagger").source = cell(book, "hmm_tagger").source.replace(" + stop", "")
    cell(features, "crf_tagger").source = "def crf_tagger(words, tags, features)"
    save(book, tmp_path / f"{HMM}.ipynb")
    save(features, tmp_path / f"{FEATURES}.ipynb")
    (tmp_path / "broken.ipynb").write_text("{")
    assert projects.own_taggers(tmp_path) == {}
    said = capsys.readouterr().out
    for reason in ["pass step 4 yet", "is not started", "does not run", "broken.ipynb was left"]:
        assert reason in said
    with pytest.raises(CourseError, match="is not a folder"):
        projects.own_taggers(tmp_path / "absent")
