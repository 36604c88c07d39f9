"""Finding the learner's own work in a notebook, and its place in the instructor's."""

import ast
import re
from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import pairwise

from hmmlib.grading.notebook.assignment import Assignment, Slot
from hmmlib.grading.notebook.notebook_file import Cell
from hmmlib.grading.notebook.program import Flow, own_in, program_of
from hmmlib.grading.notebook.program import borrowed as borrowed
from hmmlib.grading.notebook.statements import (
    Check,
    Reading,
    Statement,
    as_python,
    compiles,
    parse,
    statements,
)

TEXT_STUB = "YOUR ANSWER HERE"
MAX_PIECES = 8  # into which one cell may have been split
_FENCED = re.compile(r"(?ms)^```\w*\n(.*?)^```")


@dataclass
class Work:
    """What a learner wrote.

    program: their statements in their order, with those of the course that they rely on
    placed:  their cells, by the index of the instructor's cell that they fill or follow
    notes:   each repair that it took
    """

    program: list[Statement] = field(default_factory=list)
    placed: dict[int, list[Cell]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def find_work(assignment: Assignment, cells: list[Cell]) -> Work:
    """Separate the learner's code and prose from the course's."""
    work, slots = Work(), assignment.slots
    matcher = Matcher(assignment)
    saved = [cell for cell in cells if cell.source.strip()]
    cells = [matcher.retyped(cell, work.notes) for cell in saved]
    switched_off = {id(cell) for cell, was in zip(cells, saved) if cell is not was}
    position, seen, flow = 0, [], Flow()
    for cell in _rejoined(cells, work.notes):
        index = matcher.match(cell)
        slot = None if index is None else slots[index]
        if index is not None:
            position = index
            seen.append(index)
        target = _written_near(slots, position)
        if slot and slot.role == "written":
            _add_prose(work, position, cell)
            if cell.kind == "code" and _runs(cell.source):
                flow += _steps(assignment, cell, None)
        elif cell.kind == "code" and (slot or target is None or _has_code(cell)):
            steps = _steps(assignment, cell, slot)
            if id(cell) in switched_off:
                steps = [replace(step, only=Reading.KIND) for step in steps]
            flow += steps
            _add_code(work, steps, position, cell, slot)
        elif target is not None:
            if extra := beyond(cell.source, slot.source if slot else ""):
                _add_prose(work, target, replace(cell, source=extra))
                if extra != TEXT_STUB:
                    work.notes.append(f"found the answer to {slots[target].id} by its position")
        elif slot is None:
            _add_prose(work, position, cell)

    work.notes += _structure_notes(assignment, cells, seen, own_in(flow))
    work.notes = list(dict.fromkeys(work.notes))
    work.program = program_of(assignment, flow)
    return work


class Matcher:
    """Tells which of the instructor's cells a learner's cell is, or once was."""

    def __init__(self, assignment: Assignment) -> None:
        self.slots = assignment.slots
        self.names = assignment.names
        self.by_id = {key: i for i, slot in enumerate(self.slots) for key in slot.ids}
        self.by_source = {_visible(slot.source): i for i, slot in enumerate(self.slots)}
        self.by_name = {name: self.by_id[t.id] for t in assignment.tasks for name in t.names}

    def match(self, cell: Cell) -> int | None:
        if cell.kind == "code":
            defined = re.findall(r"(?m)^\s*def +(\w+)", cell.source)
            if homes := [self.by_name[name] for name in defined if name in self.by_name]:
                return next((i for i in homes if self.slots[i].id in cell.ids), homes[0])
        if (index := self.by_source.get(cell.source.strip(), self._by_id(cell))) is not None:
            return index
        words = set(cell.source.split())

        def overlap(i: int) -> float:
            slot = self.slots[i]
            if slot.kind != cell.kind or slot.role in ("answer", "written"):
                return 0
            theirs = set(_visible(slot.source).split())
            return len(words & theirs) / max(len(theirs), 8)

        best = max(range(len(self.slots)), key=overlap)
        return best if overlap(best) > 0.8 else None

    def retyped(self, cell: Cell, notes: list[str]) -> Cell:
        """The cell as code, if it is the learner's code in a Markdown or raw cell."""
        if cell.kind == "code" or cell.source.strip() in self.by_source:
            return cell
        index = self._by_id(cell)
        role = None if index is None else self.slots[index].role
        source = "\n".join(_FENCED.findall(cell.source)) or cell.source
        defined = {name for s in statements(source) if s.is_definition for name in s.binds}
        is_code = defined & self.names or (defined and _runs(cell.source))
        if role == "answer" or (is_code and role not in ("written", "text")):
            what = ", ".join(sorted(defined)) or "an answer"
            notes.append(f"ran the {cell.kind[:12]} cell with {what} as code")
            return replace(cell, kind="code", source=source)
        return cell

    def _by_id(self, cell: Cell) -> int | None:
        return next((self.by_id[key] for key in cell.ids if key in self.by_id), None)


def _visible(source: str) -> str:
    return re.sub(r"(?s)[^\n]*BEGIN HIDDEN TESTS.*?END HIDDEN TESTS[^\n]*", "", source).strip()


def _rejoined(cells: list[Cell], notes: list[str]) -> list[Cell]:
    """Put back together code that was split in the middle of a statement."""
    joined, at = list[Cell](), 0
    while at < len(cells):
        cell, count = cells[at], _pieces_in(cells[at : at + MAX_PIECES])
        if count > 1:
            cell = replace(cell, source="\n".join(one.source for one in cells[at : at + count]))
            notes.append("joined a cell that was split in two")
        joined.append(cell)
        at += count
    return joined


def _pieces_in(cells: list[Cell]) -> int:
    """How many of these cells, from the first, run only if they are joined."""
    count, whole = 1, cells[0].source
    for number, (before, cell) in enumerate(pairwise(cells), 2):
        if not before.kind == cell.kind == "code" or _makes_a_file(before, cell):
            break
        is_broken = not (_runs(whole) and _runs(cell.source))
        is_indented = cell.source.lstrip("\n")[:1].isspace()
        is_whole_def = re.match(r"\s*def ", cell.source) and _runs(cell.source)
        if is_whole_def or not (is_broken or is_indented):
            break
        whole += f"\n{cell.source}"
        if is_broken and _runs(whole):
            count = number
    return count


def _runs(source: str) -> bool:
    return compiles(as_python(source))


def _makes_a_file(*cells: Cell) -> bool:
    return any(re.match(r"\s*%%(write)?file ", cell.source) for cell in cells)


def _add_code(work: Work, steps: Flow, at: int, cell: Cell, slot: Slot | None) -> None:
    own = [step for step in steps if not (step.is_given or step.is_check)]
    if slot and slot.role != "answer":
        if cell.source.strip() == _visible(slot.source):
            return
        if slot.role != "experiment":
            work.notes.append(f"restored the edited cell {slot.id}")
    if not own and not (slot and slot.role == "answer"):
        return
    if slot is None or slot.role != "answer":
        if names := sorted({name for s in own if s.is_definition for name in s.binds}):
            work.notes.append(f"kept added code that defines {', '.join(names[:6])}")
    elif slot.id not in cell.ids and not all(s.is_stub for s in own):
        work.notes.append(f"found {slot.id} by its name, outside its own cell")
    if _makes_a_file(cell):
        work.notes += [f"made {s.writes} from its %%writefile cell" for s in own if s.writes]
    elif as_python(cell.source) != cell.source and not any(s.error for s in own):
        work.notes.append("left out IPython magics, shell commands or stray indentation")
    work.placed.setdefault(at, []).append(cell)


def _steps(assignment: Assignment, cell: Cell, slot: Slot | None) -> Flow:
    """What a cell does, in order: the learner's statements, the course's, and the checks."""
    given = {s.key for s in slot.statements} if slot and slot.role != "answer" else set()
    graded = tuple(Check(t.id) for t in assignment.tasks if any(s is slot for s in t.graded))
    steps = Flow()
    for statement in statements(cell.source):
        if statement.key not in given:
            steps += _with_checks(assignment, statement)
        elif slot and slot.role == "graded":
            steps += [_place_of(graded, statement)]
        else:
            steps.append(replace(statement, is_given=True))
    return steps


def _with_checks(assignment: Assignment, statement: Statement) -> Flow:
    """A statement of the learner's, and after it each call of `check` that it holds."""
    steps = [] if statement.is_check else [statement]
    if statement.is_definition or "check" not in statement.needs:
        return steps
    is_a_demonstration = any(s.key == statement.key for s in assignment.code("experiment"))
    tree = None if is_a_demonstration else parse(statement.code)
    for node in ast.walk(tree) if tree else ():
        match node:
            case ast.Call(ast.Name("check"), [ast.Constant(str(name)), handed, *_]) | ast.Call(
                ast.Name("check"), [ast.Constant(str(name))], [ast.keyword("function", handed), *_]
            ) if name in assignment.names:
                function = handed.id if isinstance(handed, ast.Name) else f"_checked_{name}"
                if not isinstance(handed, ast.Name):
                    naming = statements(f"{function} = ({ast.unparse(handed)})")
                    steps += [replace(s, cell=statement.cell, is_check=True) for s in naming]
                checks = (
                    Check(task.id, "" if function in task.names else function)
                    for task in assignment.tasks
                    if name in task.names
                )
                steps.append(_place_of(tuple(checks), statement))
    return steps


def _place_of(checks: tuple[Check, ...], statement: Statement) -> Statement:
    """`is_check` stays only if the failure of these checks would end the cell."""
    nothing = frozenset[str]()
    place = Statement("", statement.cell, nothing, nothing, is_given=True, checks=checks)
    return replace(place, is_check=statement.is_check)


def _has_code(cell: Cell) -> bool:
    """False for prose that was typed into a code cell."""
    return any(s.binds or not s.error for s in statements(cell.source))


def _add_prose(work: Work, at: int, cell: Cell) -> None:
    if cell.source.strip() != TEXT_STUB:
        work.placed.setdefault(at, []).append(replace(cell, kind="markdown"))


def _written_near(slots: list[Slot], position: int) -> int | None:
    """The written answer that prose at this position belongs to."""
    near = range(position, min(position + 2, len(slots)))
    return next((i for i in near if slots[i].role == "written"), None)


def beyond(source: str, given: str) -> str:
    """The lines of a cell that the course did not give."""
    lines = set(given.split("\n"))
    return "\n".join(line for line in source.split("\n") if not line or line not in lines).strip()


def _structure_notes(
    assignment: Assignment, cells: list[Cell], seen: list[int], program: list[Statement]
) -> list[str]:
    slots, notes = assignment.slots, []
    if not any(slot.id in cell.ids for cell in cells for slot in slots if slot.role == "answer"):
        notes.append("cell ids and metadata are missing: matched cells by their content")
    times = Counter(i for i in seen if slots[i].role in ("answer", "graded", "setup"))
    if copied := [slots[i].id for i, count in times.items() if count > 1]:
        notes.append(f"copied cells: {', '.join(copied)}")
    if list(times) != sorted(times):
        notes.append("cells were reordered")
    gone = [s.id for i, s in enumerate(slots) if s.role in ("graded", "setup") and i not in times]
    if gone:
        notes.append(f"restored deleted cells: {', '.join(gone)}")
    versions = Counter(name for name, _ in {(n, s.key) for s in program for n in s.binds})
    if several := sorted(name for name in assignment.names if versions[name] > 1):
        notes.append(f"graded the best of several versions of {', '.join(several)}")
    return notes
