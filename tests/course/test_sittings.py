"""Coming back to the course, in the real JupyterLab."""

import json
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from hmmlib.course.chapters import WELCOME
from tests.course.installation import PYTHON, as_a_learner, installed_copy, posix_only
from tests.lab import CHROMIUM, TOKEN, Notebook, browser_page, jupyter
from tests.support import VITERBI, cell, notebook

pytestmark = [
    pytest.mark.slow,
    posix_only,
    pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed"),
]

ENDLESS = """\
def backtrace(back, last):
    path, i = [last], len(back) - 1
    while i > 0:
        last = back[i, last]
    return path[::-1]
"""


def check_of(name):
    return f'check("{name}", {name}, "ordinary")'


def solve(book, name):
    book.retype(f"def {name}(", cell(notebook(), name).source)
    expect(book.run(check_of(name))).to_contain_text(f"✓ {name}")


def expect_to_be_at(book, name):
    place = f"{book.PANEL}.content.activeCell?.model.id"
    book.page.wait_for_function(f"{place} === '{name}-ordinary'")
    expect(book.page.get_by_text(f"✓ {name}: all")).to_be_in_viewport()


def ticks(book):
    shown = (output.get("text", "") for one in book.cells() for output in one.get("outputs", []))
    return [text.split()[1].rstrip(":") for text in shown if text.startswith("✓")]


def test_three_sittings_with_a_skipped_exercise(tmp_path, monkeypatch):
    expect.set_options(timeout=60_000)
    project = installed_copy(tmp_path / "my course")
    as_a_learner(monkeypatch, tmp_path)

    @contextmanager
    def sitting():
        with jupyter(["run.py"], tmp_path / "home", project, python=[PYTHON]) as url:
            yield url

    with browser_page(1280, 720) as page:
        with sitting() as url:  # the start page, and then chapter 3 without `brute_force`
            book = Notebook(page, url)
            page.get_by_role("strong").filter(has_text="Click on this text").click()
            for _ in range(4):
                page.keyboard.press("Shift+Enter")
            expect(page.locator(".widget-html-content")).to_contain_text("PUNCT")
            expect(page.locator(".widget-html-content")).to_be_in_viewport(ratio=1)
            book.select("def words_with_tag").locator(".cm-content").click()
            page.keyboard.press("Shift+Enter")
            page.keyboard.press("ControlOrMeta+Enter")
            expect(page.get_by_text("Smallest failing case")).to_have_count(2)
            expect(page.get_by_text("Smallest failing case").first).to_be_in_viewport(ratio=1)
            page.screenshot(path=tmp_path / "first.png")
            expect(page.get_by_text("Jupyter news")).to_have_count(0)
            book.command("docmanager:save")

            book.switch_to(VITERBI)
            book.select(check_of("viterbi"))
            book.command("notebook:run-all-above")
            book.retype("def backtrace(", ENDLESS)
            expect(book.run(check_of("backtrace"))).to_contain_text("▶   3      while i > 0:")
            page.screenshot(path=tmp_path / "endless.png")
            solve(book, "viterbi")
            book.command("docmanager:save")

        with sitting() as url:  # a shorter one further down, which ends on the progress cell
            book = Notebook(page, url)
            expect_to_be_at(book, "viterbi")
            stepper = book.select("step_viterbi")
            expect(stepper).to_contain_text("To use its controls, run this cell.")
            expect(stepper.get_by_alt_text("of Viterbi")).to_be_visible()
            page.screenshot(path=tmp_path / "still.png")
            expect(book.run(check_of("k_best"))).to_contain_text("Run the cells above first")
            book.run("from hmmlib.checks import")
            expect(book.run(check_of("k_best"))).to_contain_text("Run the cell above first")
            page.screenshot(path=tmp_path / "early.png")
            solve(book, "k_best")
            book.command("docmanager:save")
            book.switch_to(WELCOME)
            expect(book.run("your_progress()")).to_contain_text("next: brute_force")
            book.command("docmanager:save")

        with sitting() as url:  # Run All Above, as the course advises
            book = Notebook(page, url)
            expect_to_be_at(book, "k_best")
            assert ticks(book) == ["viterbi", "k_best"]
            page.screenshot(path=tmp_path / "third.png")
            book.command("notebook:run-all-above")
            expect(book.run(check_of("k_best"))).to_contain_text("✓ k_best")
            assert set(ticks(book)) == {"viterbi", "k_best"}
            expect(book.select(check_of("brute_force"))).to_contain_text("not started")
            expect(book.select("step_viterbi").get_by_role("button", name="Next")).to_be_visible()


def test_a_learners_own_settings_prevail(tmp_path):
    home, tracker = tmp_path / "home", "@jupyterlab/notebook-extension:tracker"
    theirs = {
        "labconfig/default_setting_overrides.json": {tracker: {"recordTiming": False}},
        f"lab/user-settings/{tracker.replace(':', '/')}.jupyterlab-settings": {
            "codeCellConfig": {"lineNumbers": False}
        },
    }
    for name, settings in theirs.items():
        (home / name).parent.mkdir(parents=True)
        (home / name).write_text(json.dumps(settings))
    with jupyter(["hmmlib", "start", tmp_path / "work"], home) as url, browser_page() as page:
        book = Notebook(page, url)
        book.run("from hmmlib.checks import")
        assert not any(one["metadata"].get("execution") for one in book.cells())
        expect(page.locator(".cm-lineNumbers")).to_have_count(0)
        plugin = "@jupyterlab/apputils-extension:notification"
        served = page.request.get(f"{url}/lab/api/settings/{plugin}?token={TOKEN}").json()
        assert served["schema"]["properties"]["fetchNews"]["default"] == "false"
