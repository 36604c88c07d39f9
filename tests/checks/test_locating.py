"""Pointing at the faulty line, with no list of mistakes."""

import json
import logging
import random

import numpy as np
import pytest

import hmmlib
from hmmlib.checks import CheckFailed, check, last_failure
from hmmlib.checks.locating import pointer
from hmmlib.checks.picture import picture
from hmmlib.checks.report import report_of
from tests import answers
from tests.answers import defined
from tests.grading.test_judge import verdict, worker
from tests.support import cell, hmmlib_command, save, solved_only

FORWARD = """\
def forward(start, trans, emit, stop):
    n, k = emit.shape
    table = np.full((n, k), -np.inf)
    table[0] = start + emit[0]
    i = 1
    while i < n:
        for t in range(k):
            ways = table[i - 1] + trans[:, t]
            table[i, t] = hmmlib.logsumexp(ways) + emit[i, t]
        i += 1
    return table, hmmlib.logsumexp(table[-1] + stop)
"""
SLIPS = {
    "operator": (8, "1] + trans", "1] - trans"),
    "index": (8, "table[i - 1]", "table[i - 2]"),
    "bound": (6, "i < n", "i < n - 1"),
    "variable": (6, "i < n", "i < k"),
    "starting value": (5, "i = 1", "i = 2"),
    "surplus term": (11, "+ stop", "+ stop + start"),
    "missing term": (4, "start + emit[0]", "emit[0]"),
    "indentation": (10, "        i += 1", "            i += 1"),
    "endless loop": (10, "i += 1", "i += 0"),
    "crash": (9, "emit[i, t]", "emit[i + 1, t]"),
}


@pytest.fixture(autouse=True)
def searching(monkeypatch):
    monkeypatch.setenv("HMMLIB_LOCATE", "1")
    monkeypatch.setattr(pointer, "_pointers", {})


def failure(source, name="forward", given=(), **options):
    with pytest.raises(CheckFailed) as caught:
        check(name, defined(source, name, {"np": np, "hmmlib": hmmlib, **dict(given)}), **options)
    return caught.value


def said(error):
    return " ".join(str(error).split())


@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_is_located_and_its_mended_line_is_not_shown(slip):
    line, old, new = SLIPS[slip]
    error = failure("\n\n" + FORWARD.replace(old, new))
    assert line + 2 in error.lines and len(error.lines) <= 3
    assert "One small change" in said(error)
    mended, shown = FORWARD.split("\n")[line - 1].strip(), str(error).split("\n")
    assert slip == "indentation" or not any(text.endswith(mended) for text in shown)


def test_two_slips_are_located_together():
    error = failure(FORWARD.replace("+ emit[0]", "- emit[0]").replace("+ stop", "* stop"))
    assert error.lines == (4, 11) and "Two small changes" in said(error)


def test_it_is_silent_when_it_has_no_evidence_and_when_it_is_switched_off(monkeypatch):
    assert failure("def forward(*scores):\n    return 'no idea'\n").lines == ()
    monkeypatch.setenv("HMMLIB_LOCATE", "0")
    assert failure(FORWARD.replace(*SLIPS["operator"][1:])).lines == ()


def test_a_helper_is_followed_in_the_same_cell_and_in_another():
    helper = "def arrivals(row, column):\n    return row - column\n"
    main = FORWARD.replace("table[i - 1] + trans[:, t]", "arrivals(table[i - 1], trans[:, t])")
    assert 2 in failure(helper + main).lines
    answer = defined(main, "forward", {"np": np, "hmmlib": hmmlib})
    other_cell = defined(helper, "arrivals").__code__
    answer.__globals__["arrivals"] = type(answer)(other_cell, answer.__globals__)
    with pytest.raises(CheckFailed, match=r"2\s+of\s+`arrivals`") as caught:
        check("forward", answer)
    assert 2 not in caught.value.lines


def test_the_line_that_changes_an_argument_or_stores_a_wrong_cell_is_named():
    scribbles = FORWARD.replace("    i = 1\n", "    i = 1\n    stop.sort() or emit.fill(0)\n")
    assert failure(scribbles).lines == (6,)
    beyond_repair = FORWARD.replace("hmmlib.logsumexp(ways) + emit[i, t]", "np.sin(i * 3 + t) ** 2")
    error = failure(beyond_repair)
    assert error.lines == (9,) and "first wrong number" in said(error)


def test_the_search_leaves_variables_files_logs_and_generators_alone(tmp_path, monkeypatch, caplog):
    noise = (
        "    global count; count += 1; calls.append(1); random.random(); np.random.rand()\n"
        "    logging.warning('here'); open('log.txt', 'a').write('x'); np.save(str(count), stop)\n"
    )
    source = FORWARD.replace("    i = 1\n", "    i = 1\n" + noise).replace(*SLIPS["operator"][1:])

    def traces(switch):
        monkeypatch.setenv("HMMLIB_LOCATE", switch)
        (tmp_path / switch).mkdir()
        monkeypatch.chdir(tmp_path / switch)
        random.seed(0), np.random.seed(0), caplog.clear()
        given = {"count": 0, "calls": [], "random": random, "logging": logging}
        failure(source, given=given)
        files = {path.name: path.read_bytes() for path in (tmp_path / switch).iterdir()}
        return given["calls"], files, len(caplog.records), random.random(), np.random.rand()

    assert traces("1") == traces("0")


@pytest.mark.parametrize("slip", ["operator", "missing term", "crash"])
def test_the_judge_points_at_the_same_lines_every_time(slip, tmp_path, capsys):
    source = "import hmmlib, numpy as np\n" + FORWARD.replace(*SLIPS[slip][1:])
    here = verdict("forward", defined(source, "forward"), capsys)
    pointer._pointers.clear()
    with worker(tmp_path, source) as link:
        assert verdict("forward", link.get(["forward"])["forward"], capsys) == here
        assert here[3] and not link.alarms


@pytest.mark.slow
def test_the_pointer_reaches_hmmlib_check(tmp_path):
    book = solved_only()
    cell(book, "backtrace").source = (
        "def backtrace(back, last):\n    path = [last]\n"
        "    for row in back[:0:-1]:\n        path.append(row[path[0] - 1])\n    return path[::-1]"
    )
    result = hmmlib_command("check", save(book, tmp_path / "x.ipynb"), "--json", expect=1)
    assert "Look at line 4" in json.loads(result.stdout)[0]["exercises"][3]["message"]


@pytest.mark.parametrize(
    ("result", "words"),
    [
        ("table + 1.5, z", "alpha is too high by 1.5"),
        ("table, 2 * z", "log_z is 2 times the right one"),
        ("table + start[0], z", "alpha is off by a constant"),
        ("np.roll(table, 1, 0), z", "shifted one position later"),
        ("np.vstack([table[:-1], start]), z", "alpha is right but for its last row"),
        ("table, z + (n > 1) * start[0]", "right for one word"),
    ],
)
def test_what_is_seen_is_described(result, words, monkeypatch):
    monkeypatch.setenv("HMMLIB_LOCATE", "0")
    ending = f"z = hmmlib.logsumexp(table[-1] + stop)\n    return {result}"
    error = failure(FORWARD.replace("return table, hmmlib.logsumexp(table[-1] + stop)", ending))
    assert error.misconception is None and words in said(error)


def test_a_pair_of_known_mistakes_is_recognised(monkeypatch):
    monkeypatch.setenv("HMMLIB_LOCATE", "0")
    text = said(failure(FORWARD.replace(" + stop", "").replace("trans[:, t]", "trans[t]")))
    assert "two mistakes" in text and "stop scores are left out" in text and "backwards" in text


def test_a_known_mistake_is_recognised_when_ties_break_the_other_way(monkeypatch):

    monkeypatch.setenv("HMMLIB_LOCATE", "0")
    source = (
        "def viterbi(start, trans, emit, stop):\n"
        "    delta, back = hmmlib.viterbi_table(start[::-1], trans[::-1, ::-1], emit[:, ::-1])\n"
        "    path = hmmlib.backtrace(back, delta[-1].argmax())\n"
        "    return [len(start) - 1 - t for t in path], delta[-1].max()\n"
    )
    for seed in range(12):
        error = failure(source, "viterbi", part="edge", seed=seed)
        assert error.misconception == "stop scores left out"


def test_the_picture_marks_the_cell_and_the_line_and_escapes_everything():
    failure(FORWARD.replace("1] + trans[:, t]", "1] - trans[:, t]; print('<script>$x$')"))
    html = picture(last_failure(), report_of(last_failure()))
    assert html.count("outline:2px") == 2 and "▶   8" in html
    assert "<script" not in html and "&lt;script&gt;" in html and "$x$" not in html


def test_the_search_assigns_to_no_attribute_of_a_module(monkeypatch):
    monkeypatch.setattr(np, "add", add := np.add)  # this puts it back, should the test fail
    answers.load("ch02")
    label = "transitions_arrays: stop left out"
    [answer] = [one for one in answers.WRONG if one.label == label]
    with pytest.raises(CheckFailed):
        check(answer.exercise, answer.function)
    assert np.add is add
