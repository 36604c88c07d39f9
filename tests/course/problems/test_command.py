"""`hmmlib problems`: which pages it writes, what they show, and what it leaves alone."""

import re
from itertools import islice

import pytest
from click.testing import CliRunner

from hmmlib.cli import main
from hmmlib.course.chapters import chapter_names
from hmmlib.course.problems.crf import CRFGradient
from hmmlib.course.problems.sheets import CHAPTERS, MOST_COPIES, drawn, pages
from tests.course.problems.reading import SEEDS, first_pages, inside, plain
from tests.lab import CHROMIUM, browser_page
from tests.support import hmmlib_command, link


def problems(*arguments, expect=0):
    done = CliRunner().invoke(main, ["problems", *map(str, arguments)])
    assert done.exit_code == expect, done.output
    return done.output


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def with_words_numbered(html):
    words = inside("i", html)
    return re.sub(r"<i>(.*?)</i>", lambda found: str(words.index(found[1])), html)


def seed_in(output):
    return re.search(r"The seed is (\d+)", output)[1]


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_seed_fixes_each_sheet_whatever_the_number_of_copies(chapter, tmp_path):
    assert chapter in chapter_names()
    problems(chapter, tmp_path / "a", "--copies", 5, "--seed", 0)
    again = ["problems", int(chapter[:2]), tmp_path / "b", "--copies", 3, "--seed", 0]
    hmmlib_command(*again, env={"PYTHONHASHSEED": "7"}, expect=0)
    problems(chapter, tmp_path / "c", "--seed", 1)
    five, three, other = (contents(tmp_path / name) for name in "abc")
    assert set(three) == {f"{kind}-{i}.html" for kind in ("sheet", "key") for i in (1, 2, 3)}
    assert len(five) == 10 and three.items() <= five.items()
    assert other["sheet-1.html"] != five["sheet-1.html"]


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_no_two_students_have_the_same_numbers_or_answers(chapter):
    sheets, keys = zip(*islice(pages(chapter, 1), 100))
    for same_place in zip(*(inside("section", sheet) for sheet in sheets)):
        assert len(set(map(with_words_numbered, same_place))) == 100
    for same_place in zip(*(inside("section", key) for key in keys)):
        assert len({tuple(inside("b", one)) for one in same_place}) == 100


def test_the_kind_with_fewest_variants_reaches_the_limit():
    assert len(list(drawn(CRFGradient, 0))) == MOST_COPIES


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_sheet_has_no_answer_and_its_blanks_do_not_depend_on_one(chapter):
    blanks = set()
    for seed in SEEDS:
        sheet, key = first_pages(chapter, seed)
        assert "<b>" not in sheet and "seed" not in sheet and "$" not in sheet + key
        assert not re.search(r"<script|<link|<img|https?:|url\(|@import", sheet + key)
        answers = "".join(re.findall(r'(?s)"answer">(.*?)\n</div>', sheet))
        assert "<p" not in answers and not "".join(inside("td", answers))
        blanks.add(re.sub(r"(?s)<th\b.*?</th>", "", answers))
    assert len(blanks) == 1


def test_without_a_seed_the_keys_have_a_secret_one_that_makes_them_again(tmp_path):
    seed = seed_in(problems(3, tmp_path / "a", "--copies", 2))
    assert len(seed) == 15 and seed != seed_in(problems(3, tmp_path / "b"))
    first = contents(tmp_path / "a")
    assert seed.encode() not in first["sheet-2.html"]
    _, _, chapter, _, *options = plain(inside("code", first["key-2.html"].decode())[0]).split()
    problems(chapter, tmp_path / "c", *options)
    assert contents(tmp_path / "c") == first


def test_more_copies_in_the_same_folder_keep_the_sheets_already_handed_out(tmp_path):
    problems(9, tmp_path, "--copies", 2)
    before = contents(tmp_path)
    assert "the keys that were there" in problems(9, tmp_path, "--copies", 3)
    assert before.items() < contents(tmp_path).items()


def test_replacing_another_set_says_how_to_get_it_back_and_what_is_left(tmp_path):
    assert "could guess" in problems(9, tmp_path, "--copies", 2, "--seed", -5)
    output = problems(3, tmp_path)
    assert "chapter 9, made with --seed -5" in output and "key-2.html" in output
    assert "Viterbi" in (tmp_path / "sheet-1.html").read_text("utf-8")


@pytest.mark.parametrize("what", ["foreign", "empty", "edited", "folder", "link"])
def test_nothing_is_written_if_someones_file_is_in_the_way(what, tmp_path):
    problems(9, tmp_path, "--copies", 2, "--seed", 1)
    path = tmp_path / "key-2.html"
    ours = path.read_bytes()
    path.unlink()
    if what == "folder":
        path.mkdir()
    elif what == "link":
        link(path, tmp_path / "elsewhere")
    else:
        edited = ours.replace(b"[2]", b"[3]")
        path.write_bytes({"foreign": b"\xff mine", "empty": b"", "edited": edited}[what])
    before = contents(tmp_path)
    assert "key-2.html was not written by" in problems(9, tmp_path, "--copies", 3, expect=2)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["5"], "no problems on paper for '5'. These chapters have them: 02_"),
        (["3", "--copies", "0"], "from 1 to 500"),
        (["3", "--copies", "501"], "from 1 to 500"),
        (["3", "--seed", "x"], "not a valid integer"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause, tmp_path):
    assert cause in problems(arguments[0], tmp_path / "new", *arguments[1:], expect=2)
    assert not (tmp_path / "new").exists()


def test_a_file_is_not_a_folder(tmp_path):
    (tmp_path / "notes").write_text("mine")
    assert "is a file" in problems(3, tmp_path / "notes", expect=2)


@pytest.mark.slow
@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_every_page_fits_the_width_of_the_paper():
    with browser_page() as page:
        page.emulate_media(media="print")
        page.set_viewport_size({"width": 680, "height": 1000})  # A4, less the margins
        for chapter in CHAPTERS:
            for html in (html for seed in range(4) for html in first_pages(chapter, seed)):
                page.set_content(html)
                assert page.evaluate("document.documentElement.scrollWidth") <= 680, chapter


@pytest.mark.slow
@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_sheet_or_key_takes_one_page_for_each_problem(chapter):
    with browser_page() as page:
        for html in (html for seed in range(4) for html in first_pages(chapter, seed)):
            page.set_content(html)
            for paper in ("Letter", "A4"):
                printed = re.findall(rb"/Type /Page\b", page.pdf(format=paper))
                assert len(printed) == len(CHAPTERS[chapter][1]), paper
