"""Chapter 4's widget, against the numbers that its text works by hand."""

import pytest
from playwright.sync_api import expect

from hmmlib.experiments import examples
from hmmlib.plots.playground import playground
from tests.lab import CHROMIUM, Notebook, browser_page, jupyter

BY_HAND = "Z = 0.0052916. The best path, N V N, has 35% of it."


class Player:
    """The widget's controls, by their labels."""

    def __init__(self, example, iterations=0):
        *rows, self.note, self.view = playground(example, iterations).widget.children
        self.controls = {control.description: control for row in rows for control in row.children}

    def set(self, label, value):
        self.controls[label].value = value


def test_a_factor_that_all_paths_share_changes_z_and_no_posterior():
    player = Player(examples.police())
    posteriors = "police N 0.90, report N 0.53, increases N 0.54"
    assert BY_HAND in player.view.value and posteriors in player.view.value
    player.set("N emits report", 0.1)
    player.set("V emits report", 0.15)
    assert "Z = 0.0026458" in player.view.value and posteriors in player.view.value


def test_where_em_ends_depends_on_where_it_starts():
    player = Player(examples.police(), 15)
    player.set("iteration", 15)
    assert "Z = 0.0625. The best path, N V V, has 100%" in player.view.value
    player.set("V → N", 0.4)
    assert "Z = 0.0625. The best path, N N V, has 100%" in player.view.value
    player.controls["Reset"].click()
    assert BY_HAND in player.view.value


def test_numbers_that_are_no_hmm_are_explained():
    player = Player(examples.police(), 2)
    player.set("N → V", 0.9)
    assert "the transitions from N add up to more than 1" in player.note.value
    player.set("START → N", 0)
    player.set("START → V", 0)
    assert "Every path has probability 0" in player.note.value and not player.view.value
    player.controls["Reset"].click()
    assert BY_HAND in player.view.value and not player.note.value


def test_a_repeated_word_is_refused():
    with pytest.raises(ValueError, match="must all differ"):
        playground(examples.police()._replace(words=["a", "b", "a"]))


@pytest.mark.slow
@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_typing_and_sliding_redraw_it_in_jupyterlab(tmp_path):
    expect.set_options(timeout=60_000)
    start = ["hmmlib", "start", tmp_path / "work"]
    with jupyter(start, tmp_path / "home") as url, browser_page() as page:
        book = Notebook(page, url, "04_forward_backward_em")
        book.run("import hmmlib")
        expect(book.run("best_available")).to_contain_text("Using")
        book.retype("playground(police, ", "playground(examples.police(), iterations=15)")
        widget = book.select("iterations=15").locator(".jp-OutputArea")
        box = widget.get_by_label("V → N")
        expect(box).to_have_value("0.6")
        expect(widget.get_by_alt_text(BY_HAND)).to_be_visible()
        box.fill("0.4")
        box.press("Enter")
        expect(widget.get_by_alt_text("The best path, N N V")).to_be_visible()
        widget.get_by_role("slider").press("ArrowRight")
        expect(widget.get_by_alt_text("at iteration 1 of EM")).to_be_visible()
        page.screenshot(path=tmp_path / "playground.png")
        widget.get_by_role("button", name="Reset").click()
        expect(widget.get_by_alt_text(BY_HAND)).to_be_visible()
