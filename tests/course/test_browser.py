"""A learner's main job, in the real JupyterLab."""

import pytest
from playwright.sync_api import expect

from hmmlib.course.chapters import WELCOME
from tests.lab import CHROMIUM, Notebook, browser_page, jupyter
from tests.support import cell, notebook, save

pytestmark = pytest.mark.slow

WRONG = """\
def viterbi(start, trans, emit, stop):
    delta, back = hmmlib.viterbi_table(start, trans, emit)
    final = delta[-1]
    return hmmlib.backtrace(back, final.argmax()), final.max()
"""


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_a_wrong_viterbi_is_diagnosed_corrected_and_then_tags_the_corpus(tmp_path):
    expect.set_options(timeout=60_000)
    start = ["hmmlib", "start", tmp_path / "work"]
    with jupyter(start, tmp_path / "home") as url, browser_page() as page:
        book = Notebook(page, url, "03_viterbi")
        book.run("from hmmlib.checks import")
        expect(book.run("best_available")).to_contain_text("Using")
        book.run("judge = examples.judge()")

        stepper = book.run("step_viterbi")
        expect(stepper.get_by_alt_text("Step 1 of Viterbi")).to_be_visible()
        stepper.get_by_role("button", name="Next").click()
        expect(stepper.get_by_alt_text("Step 2 of Viterbi")).to_be_visible()

        graded = 'check("viterbi", viterbi, "ordinary")'
        book.retype("def viterbi(", WRONG)
        diagnosis = book.run(graded)
        expect(diagnosis).to_contain_text("when the stop scores are left out")
        expect(diagnosis).not_to_contain_text("Traceback")
        page.screenshot(path=tmp_path / "diagnosis.png")

        book.retype("def viterbi(", WRONG.replace("delta[-1]", "delta[-1] + stop"))
        expect(book.run(graded)).to_contain_text("ordinary cases pass")
        book.run("def greedy(")
        table = book.run("def tag_corpus")
        expect(table).to_contain_text("Using your viterbi.")
        expect(table).to_contain_text("HMM, Viterbi")
        table.scroll_into_view_if_needed()
        page.screenshot(path=tmp_path / "tagged.png")


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_a_newcomer_tags_a_sentence_passes_a_check_and_comes_back_to_their_place(tmp_path):
    expect.set_options(timeout=60_000)
    start, work = ["hmmlib", "start", tmp_path / "work"], tmp_path / "work"
    with jupyter(start, tmp_path / "home") as url, browser_page() as page:
        book = Notebook(page, url)
        page.get_by_role("strong").filter(has_text="Click on this text").click()
        for _ in range(4):
            page.keyboard.press("Shift+Enter")
        page.get_by_label("Sentence", exact=True).fill("Owls hunt quietly.")
        expect(page.locator(".widget-html-content")).to_contain_text("quietlyADV")

        book.run("def words_with_tag")
        expect(book.run('check("words_with_tag"')).to_contain_text("Keep the word")
        book.retype("def words_with_tag", cell(notebook(WELCOME), "words_with_tag").source)
        expect(book.run('check("words_with_tag"')).to_contain_text("✓ words_with_tag")

        book.select("**Next: ").get_by_role("link").click()
        page.wait_for_function(f"{book.PANEL}.context?.path === '01_tagsets.ipynb'")

    later = notebook(solved=False)
    cell(later, "k_best").execution_count = 7
    save(later, work / "my #3.ipynb")
    with jupyter(start, tmp_path / "home") as url, browser_page() as page:
        book = Notebook(page, url)
        page.wait_for_function(f"{book.PANEL}.content.activeCell?.model.id === 'k_best'")
        expect(page.get_by_text("def k_best(")).to_be_in_viewport()
