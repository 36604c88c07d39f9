"""What ticks in a real kernel, run from top to bottom, gets its marks from `class grade`."""

from collections import Counter

import pytest

from hmmlib.course.chapters import chapter
from tests.classroom.support import grade_here
from tests.grading.arrangements import HELD, Arranged, cheap
from tests.grading.kernel import kernel_in
from tests.support import VITERBI, submit

CLASS_SIZE = 10
OTHERS = ["01_tagsets", "02_counting_smoothing"]
_SIZES = (
    "{name: len(value) for name, value in list(globals().items()) if name[0].islower()"
    " and isinstance(value, (list, tuple, dict, hmmlib.Corpus, np.ndarray))}"
)


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    with kernel_in(tmp_path_factory.mktemp("kernel")) as running:
        yield running


def sizes_in(kernel, name, folder):
    """The lengths of the experiments' variables, as each answer's cell finds them."""
    kernel.start(folder)
    sizes = {}
    for one in cheap(name, solved=False).cells:
        if any(task.id == one.id for task in chapter(name).tasks):
            sizes[one.id] = kernel.value(_SIZES)
        if one.cell_type == "code":
            kernel.run(one.source)
    return sizes


def may_be_held(arranged, marks):
    """Only for a lost answer that uses a kernel's own names, or one that an experiment binds: that
    may come from the reference for a † exercise, which a student's process never has."""
    lost = [task.id for task in marks.tasks if task.id in arranged.ways and not task.passed]
    return any(arranged.ways[one][0] in HELD or one in arranged.borrowers for one in lost)


def compare(kernel, course, folder, name, seeds):
    """Counts of what was seen, and each way in which the grades are not the kernel's."""
    sizes, seen, faults = sizes_in(kernel, name, folder / "sizes"), Counter(), []
    books = {f"s{seed}": Arranged(name, sizes, seed) for seed in seeds}
    for student, arranged in books.items():
        submit(course, student, arranged.book, name)
    for row in grade_here(course, name=name)[0]:
        arranged, marks = books[row.student], row.record.marks
        ticks = kernel.ticks(arranged.book, folder / row.student)
        earned = {one.id for task in marks.tasks for one in task.cells if not one.error}
        seen.update(rows=1, held=not row.is_settled, answers=len(arranged.ways))
        seen.update(wrong=len(arranged.wrong), ticked=len({exercise for exercise, _ in ticks}))
        if not (row.is_settled or may_be_held(arranged, marks)):
            faults.append((row.student, "", "held", tuple(row.notes[:1])))
        for exercise, part in ticks:
            if row.is_settled and f"{exercise}-{part or 'check'}" not in earned:
                faults.append((row.student, exercise, "lost", arranged.ways[exercise]))
        for task in marks.tasks:
            assert row.points[task.id] == task.score
            if task.score and (task.id in arranged.wrong or task.id not in arranged.ways):
                faults.append((row.student, task.id, "unearned", arranged.ways.get(task.id)))
    return seen, sorted(set(faults))


@pytest.mark.parametrize(
    ("name", "first"),
    [
        (VITERBI, 0),
        *(
            pytest.param(name, first, marks=pytest.mark.slow)
            for name in [VITERBI, *OTHERS]
            for first in (10, 20)
        ),
    ],
)
def test_what_ticks_gets_its_marks(kernel, course, tmp_path, name, first):
    seen, faults = compare(kernel, course, tmp_path, name, range(first, first + CLASS_SIZE))
    assert faults == []
    assert seen["rows"] == CLASS_SIZE and seen["held"] <= seen["answers"] / 15
    assert seen["wrong"] and seen["ticked"] > seen["answers"] / 3
