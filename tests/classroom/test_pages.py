"""What a student's feedback and the instructor's report say."""

import html
import re

import pytest

from hmmlib.classroom.reports.markup import as_html
from hmmlib.course.chapters import chapter, chapter_names
from hmmlib.grading.notebook.outline import outline, statements
from tests.classroom.support import BOOK, feedback, grade_here, gradebook, worth, zipped
from tests.support import VITERBI, cell, notebook, solved_only, submit

MARKUP = "<img src=x onerror=alert(1)>"


def text_of(page):
    return " ".join(html.unescape(re.sub(r"(?s)<style.*?</style>|<[^>]*>", "", page)).split())


def test_the_feedback_and_the_report(course, tmp_path):
    book = solved_only("viterbi", "q_more_tags")
    answer = cell(book, "viterbi")
    answer.source = answer.source.replace(" + stop", "") + f"\n    # {MARKUP}"
    download = zipped(tmp_path / "d.zip", {f"i#d/{BOOK}": book, f"noor/{BOOK}": worth(0)})
    (roster := tmp_path / "roster.csv").write_text(
        f"id,name\ni#d,{MARKUP}\nnoor,Noor\npavel,Pavel\n"
    )
    grade_here(course, download, roster)
    with gradebook(course) as marks:
        marks.find_comment("viterbi", VITERBI, VITERBI, "i#d").manual_comment = "See <b>STOP."
        marks.db.commit()
    grade_here(course)

    page, part = feedback(course, "i#d"), outline(chapter(VITERBI))["viterbi"]
    said = text_of(page)
    order = ["1 of 28 points", "What to work on", part.title, f"# {MARKUP}", "See <b>STOP."]
    assert sorted(order, key=said.index) == order
    assert said.count("viterbi: not yet") == 1 and "viterbi-ordinary" not in said
    assert "The input:" in said and "last_failure" not in said
    assert text_of(as_html(statements(chapter(VITERBI))["viterbi"].markdown)) in said
    assert "<img" not in page and "<b>" not in page and "Noor" not in page

    report = (course / "grades" / f"{VITERBI}.html").read_text("utf-8")
    todo, teach, rest = re.split("What to teach again|Scores", text_of(report), maxsplit=2)
    assert "probably the wrong file" in todo and "1 missingPavel" in todo
    assert part.section in teach and MARKUP in teach and "<img" not in report
    assert all(f'id="{link[1:]}"' in report for link in re.findall('href="(.*?)"', report))
    paths = re.findall("<code>(feedback/.*?)</code>", report)
    assert len(paths) == 2 and all((course / path).is_file() for path in paths)
    assert "See <b>STOP." in rest

    held = text_of(feedback(course, "noor"))
    assert "not final" in held and "of 28" not in held and "probably the wrong file" in held
    assert "decisions.toml" not in held and "To settle" not in held


@pytest.mark.parametrize("name", chapter_names())
def test_every_exercise_has_a_title_a_question_and_a_section(name):
    parts = outline(chapter(name))
    for task in chapter(name).tasks:
        assert parts[task.id].title != task.id and all(parts[task.id]), task.id
    assert len({part.title for part in parts.values()}) == len(parts)


@pytest.mark.slow
@pytest.mark.parametrize("name", chapter_names())
def test_no_page_blames_the_courses_own_code(name, course):
    solved, partly = notebook(name), notebook(name, solved=False)
    for task in chapter(name).tasks[::2]:
        cell(partly, task.id).source = cell(solved, task.id).source
    submit(course, "solved", solved, name)
    submit(course, "partly", partly, name)
    for row in grade_here(course, name=name)[0]:
        assert row.is_settled and row.told == [], row.notes
        page = (course / "feedback" / row.student / name / f"{name}.html").read_text("utf-8")
        answers = [slot for slot in chapter(name).slots if slot.role == "answer"]
        assert row.student == "partly" or page.count('<pre class="code">') == len(answers)
