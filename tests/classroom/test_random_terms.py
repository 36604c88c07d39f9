"""Random terms, played against a model of what the instructor's guide promises.

After each run every output has the model's grade, and a row is held just when the model knows why.
"""

import json
import random
import re
import zipfile
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import pytest

from tests.classroom.support import BOOK, grade_here, gradebook, with_late_penalty, zipped
from tests.classroom.terms import (
    AGAIN,
    MAX_SCORE,
    MAX_TOTAL,
    WRITTEN,
    mark,
    stopped_at,
    table,
    totals,
    work,
)
from tests.support import VITERBI

PEOPLE = {
    "71": ("Lind, Ida", "ilind"),
    "72": ("Haddad, Noor", "nhad"),
    "73": ("Novak, Pavel", "pnov"),
}
COLUMNS = {VITERBI: "Viterbi lab (881)", AGAIN: "Again (882)"}
ROSTER = f"Student,ID,SIS Login ID,Section,{','.join(COLUMNS.values())}\n" + "".join(
    f'"{name}",{number},{login},A,,\n' for number, (name, login) in PEOPLE.items()
)
ANSWERS = ("Add a flag.", "Double the states.")
EXTENDED = "2027-03-08 17:00:00Z"
DECISIONS = [
    *({"score": score} for score in (0, 1.5, MAX_SCORE + 1)),
    *({"total": total} for total in (0, 5, MAX_TOTAL + 1)),
    *[{"accept": True}] * 2,
    {"excused": True},
]


class Work(NamedTuple):
    points: int
    answer: str
    is_suspect: bool = False


BROKEN = Work(0, "")
WORKS = [*(Work(n, a) for n in (1, 3) for a in ANSWERS), Work(2, ANSWERS[0], True), BROKEN]


@dataclass
class Grade:
    """The model of one student on one assignment."""

    on_canvas: tuple[Work, bool, int] | None = None  # with its late mark and its attachment's id
    latest: Work | None = None  # as the last run to finish found it
    graded: Work | None = None  # the latest that could be read
    is_late: bool = False
    marks: dict = field(default_factory=dict)  # these two are by answer
    comments: dict = field(default_factory=dict)
    decision: dict = field(default_factory=dict)
    about: Work | None = None
    seen: str = ""
    has_extension: bool = False

    def take_in(self):
        if self.on_canvas:
            self.latest = self.on_canvas[0]
            if self.latest != BROKEN:
                self.graded, self.is_late, _ = self.on_canvas

    @property
    def is_overtaken(self):
        return bool(self.decision) and self.about != self.latest

    @property
    def expected(self):
        """A total, or else "held", "missing" or "excused"."""
        decided = self.decision
        if self.is_overtaken and "accept" not in decided:
            return "held"
        if decided.get("score", 0) > MAX_SCORE or decided.get("total", 0) > MAX_TOTAL:
            return "held"
        if "excused" in decided:
            return "excused"
        written = self.marks.get(self.graded.answer, 0) if self.graded else 0
        if "total" in decided or "score" in decided:
            return decided["total"] if "total" in decided else decided["score"] + written
        if not self.latest:
            return "missing"
        is_accepted = "accept" in decided and not self.is_overtaken
        if (self.latest == BROKEN or self.latest.is_suspect) and not is_accepted:
            return "held"
        if not self.graded or (self.is_late and not self.has_extension):
            return 0
        return self.graded.points + written


class Term:
    def __init__(self, course, seed):
        self.course, self.random = course, random.Random(seed)
        self.grades = {name: {number: Grade() for number in PEOPLE} for name in COLUMNS}
        self.serial, self.met, self.downloads = 100, Counter(), {name: [] for name in COLUMNS}
        self.decisions_used = set()
        self.roster = course.parent / "roster.csv"
        self.roster.write_text(ROSTER)
        with_late_penalty(course)
        with gradebook(course) as book:
            book.update_or_create_assignment(AGAIN, duedate="2027-03-01 12:00:00 UTC")
        for name in COLUMNS:
            self.hand_in(name, "71")
            self.grade(name)

    def play(self, turns):
        """In a turn, things happen to one assignment, and then it is graded."""
        acts = [*[self.hand_in] * 4, *[self.mark] * 4, *[self.decide] * 2, self.undo, self.extend]
        for _ in range(turns):
            name = self.random.choice([VITERBI, VITERBI, AGAIN])
            for number in PEOPLE:
                if self.grades[name][number].expected == "held":
                    self.random.choice([self.reaffirm, self.undo, self.decide, self.mark])(
                        name, number
                    )
            for act in self.random.choices(acts, k=self.random.randint(1, 5)):
                number = self.random.choice(list(PEOPLE))
                print(act.__name__, name, number)
                act(name, number)
            if self.random.random() < 0.3:
                self.check_totals()
            while self.random.random() < 0.55 and self.interrupt(name):
                pass
            self.grade(name)
            self.check_totals()

    def hand_in(self, name, number):
        self.serial += 1
        is_late = self.random.random() < 0.25
        self.grades[name][number].on_canvas = (self.random.choice(WORKS), is_late, self.serial)

    def mark(self, name, number):
        """The mark is for whichever answer the formgrader shows."""
        path, grade = self.course / "autograded" / number / name / BOOK, self.grades[name][number]
        if path.exists():
            cells = json.loads(path.read_bytes())["cells"]
            [answer] = ["".join(one["source"]) for one in cells if one["id"] == WRITTEN]
            self.serial += 1
            grade.marks[answer] = self.random.choice([0, 0.5, 1, 2, 3])
            grade.comments[answer] = f"Remark {self.serial}."
            mark(self.course, number, grade.marks[answer], grade.comments[answer], name)

    def decide(self, name, number):
        """Typing again what a student's entry has said before would be no change to it."""
        grade, decision = self.grades[name][number], self.random.choice(DECISIONS)
        if (entry := (name, number, str(decision))) not in self.decisions_used:
            self.decisions_used.add(entry)
            grade.decision, grade.about, grade.seen = decision, grade.latest, ""
            self.write_decisions()

    def undo(self, name, number):
        grade = self.grades[name][number]
        grade.decision, grade.seen, grade.has_extension = {}, "", False
        self.write_decisions()

    def extend(self, name, number):
        self.grades[name][number].has_extension = True
        self.write_decisions()

    def reaffirm(self, name, number):
        grade, notes = self.grades[name][number], self.rows(name)[number]["notes"]
        if grade.is_overtaken and (code := re.search(r'seen = "(\w+)"', notes)):
            grade.seen, grade.about = code[1], grade.latest
            self.met["reaffirmed"] += 1
            self.write_decisions()

    def write_decisions(self):
        lines = [f'[{VITERBI}."nhadd"]', "total = 6"]  # a slip, which is nobody's grade
        for name, grades in self.grades.items():
            for number, grade in grades.items():
                values = grade.decision | ({"seen": grade.seen} if grade.seen else {})
                values |= {"due": EXTENDED} if grade.has_extension else {}
                if values:
                    lines.append(f'[{name}."{self.random.choice([number, PEOPLE[number][1]])}"]')
                    lines += [f"{key} = {json.dumps(value)}" for key, value in values.items()]
        (self.course / "decisions.toml").write_text("\n".join(lines))

    def download(self, name):
        files = {}
        for number, grade in self.grades[name].items():
            if grade.on_canvas:
                what, is_late, attachment = grade.on_canvas
                who = re.sub("[^a-z]", "", PEOPLE[number][0].lower()) + ("_LATE" if is_late else "")
                files[f"{who}_{number}_{attachment}_{BOOK}"] = (
                    "{" if what == BROKEN else work(*what)
                )
        self.serial += 1
        self.downloads[name].append(zipped(self.course.parent / f"{self.serial}.zip", files))
        return self.downloads[name][-1]

    def interrupt(self, name):
        """Returns whether the run was cut short. Life then goes on before the next."""
        self.hand_in(name, self.random.choice(list(PEOPLE)))
        step = self.random.randrange(self.random.choice([12, 24]))
        print("interrupt", name, step)
        with stopped_at(step) as tried:
            grade_here(self.course, self.download(name), None, name)
        if len(tried) <= step:
            self.check(name)
            return False
        print("  at", tried[step])
        self.met["interrupted"] += 1
        self.check_totals(interrupted=name)
        for number in self.random.sample(list(PEOPLE), 2):
            self.mark(name, number)
        for number, grade in self.grades[name].items():
            if self.random.random() < 0.4:  # they think better of it, and go back
                self.serial += 1
                readable = grade.graded or self.random.choice(WORKS[:-1])
                grade.on_canvas = (readable, grade.is_late, self.serial)
                print("  goes back", number)
        return True

    def grade(self, name):
        first = not self.downloads[name]
        grade_here(self.course, self.download(name), self.roster if first else None, name)
        self.check(name)
        if self.random.random() < 0.2:  # neither no download nor an old one changes anything
            grade_here(self.course, self.random.choice([None, *self.downloads[name]]), None, name)
            self.check(name)

    def rows(self, name):
        return table(self.course / "grades" / f"{name}.csv")

    def check(self, name):
        rows, upload = self.rows(name), self.course / "upload" / name
        sent = table(upload / "grades.csv", "ID")
        report = (self.course / "grades" / f"{name}.html").read_text("utf-8")
        with zipfile.ZipFile(upload / "feedback.zip") as archive:
            pages = {one.split("_")[1]: archive.read(one).decode() for one in archive.namelist()}
        assert rows.keys() == PEOPLE.keys()
        for number, grade in self.grades[name].items():
            grade.take_in()
            row, expected = rows[number], grade.expected
            print("check", name, number, expected, grade, row)
            self.met[expected if isinstance(expected, str) else "settled"] += 1
            line = re.search(rf"(?s)<td>{number}</td>.*?</tr>", report)[0]
            in_report = re.search(r'class="number">(.*?)<', line)[1]
            if isinstance(expected, str):
                assert (row["status"] == "missing") == (expected == "missing")
                assert (row["status"] == "excused") == (expected == "excused")
                assert row["settled"] == ("yes" if expected == "excused" else "no")
                in_upload = sent.get(number, {}).get(COLUMNS[name])
                assert in_upload == ("EX" if expected == "excused" else None)
                assert not in_report and number not in pages
                continue
            total = f"{expected:g}"
            assert (row["status"], row["settled"], row["total"]) == ("graded", "yes", total)
            assert sent[number][COLUMNS[name]] == in_report == total
            assert "Decided" in line or grade.is_overtaken or not grade.decision
            page = (self.course / "feedback" / number / name / f"{VITERBI}.html").read_text("utf-8")
            assert f">{total} of {MAX_TOTAL} points" in page
            assert pages.get(number) == (page if grade.latest else None)
            comment = grade.graded and grade.comments.get(grade.graded.answer)
            assert re.findall(r"Remark \d+\.", page) == ([comment] if comment else [])

    def check_totals(self, interrupted=None):
        """They follow marks and decisions at once. Only an interrupted run may leave gaps."""
        rows, said = totals(self.course)
        assert rows.keys() == PEOPLE.keys()
        for number, row in rows.items():
            for name in COLUMNS:
                expected = self.grades[name][number].expected
                allowed = {"" if isinstance(expected, str) else f"{expected:g}"}
                assert row[name] in allowed | ({""} if name == interrupted else set()), (row, said)
            assert float(row["total"]) == sum(float(row[name] or 0) for name in COLUMNS)
            owed = [name for name in COLUMNS if self.grades[name][number].expected != "excused"]
            assert interrupted or float(row["max_total"]) == MAX_TOTAL * len(owed)


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (1, 2, 3, 4, 16))]
)
def test_every_output_agrees_with_the_model(small, seed):
    term = Term(small, seed)
    term.play(turns=12)
    assert term.met["settled"] and term.met["interrupted"]
