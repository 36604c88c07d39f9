"""The statements to grade: the learner's own, and those of the course that theirs rely on."""

from collections import Counter
from dataclasses import replace

from hmmlib.grading.notebook.assignment import Assignment
from hmmlib.grading.notebook.statements import Check, Statement, bearing_on, relied_on

#: What a notebook does from top to bottom. The course's statements are marked `is_given`.
Flow = list[Statement | Check]


def own_in(flow: Flow) -> list[Statement]:
    """The learner's statements, without the stubs of answers that they wrote somewhere else."""
    own = [step for step in flow if isinstance(step, Statement) and not step.is_given]
    written = {name for statement in own if not statement.is_stub for name in statement.binds}
    return [s for s in own if not (s.is_stub and s.binds <= written)]


def program_of(assignment: Assignment, flow: Flow) -> list[Statement]:
    """What to run so that each check sees the names that it saw in the notebook."""
    own = own_in(flow)
    kept = {id(statement) for statement in own}
    needed = _given_and_needed(assignment, flow, own)
    times_written = Counter(statement.writes for statement in own)
    program: list[Statement] = []
    for place, step in enumerate(flow):
        if isinstance(step, Check):
            program[-1:] = [replace(last, then=(*last.then, step)) for last in program[-1:]]
        elif place in needed or (
            id(step) in kept and not (step.writes and times_written[step.writes] == 1)
        ):
            program.append(step)
    # A file is there from the start, as it is in any sitting after the one that first wrote it.
    files = [statement for statement in own if statement.writes]
    elsewhere = [replace(s, is_given=True) for s in borrowed(assignment, program)]
    return [*files, *elsewhere, *program]


def borrowed(assignment: Assignment, program: list[Statement]) -> list[Statement]:
    """The first statement of an experiment to bind each name that the program still lacks."""
    known = {name for s in [*assignment.code("setup"), *program] for name in s.binds}
    experiments, chosen = assignment.code("experiment"), set()
    wanted = _wanted(assignment, program) - known
    while wanted:
        known.add(name := wanted.pop())
        first = next((i for i, s in enumerate(experiments) if name in s.binds), None)
        if first is not None:
            chosen.add(first)
            wanted |= experiments[first].needs - known
    return [experiments[i] for i in sorted(chosen)]


def _wanted(assignment: Assignment, program: list[Statement]) -> set[str]:
    """The names worth an experiment's time: what definitions rely on, and any import in use."""
    defined = {name for s in program if s.is_definition for name in s.binds}
    imported = {name for s in assignment.code("experiment") if s.is_import for name in s.binds}
    read = {name for s in program for name in s.needs}
    return bearing_on(defined | assignment.names, program) | (read & imported)


def _given_and_needed(assignment: Assignment, flow: Flow, own: list[Statement]) -> set[int]:
    """The places of the course's statements whose values reach the learner's code.

    An experiment is not let loose on a name that the learner has taken for something else. The
    set-up has run before all else, so it runs again only to take its names back.
    """
    setup = assignment.code("setup")
    keys, set_up = {s.key for s in setup}, {name for s in setup for name in s.binds}
    worth, taken, offers = _wanted(assignment, own), set[str](), dict[int, frozenset[str]]()
    for place, step in enumerate(flow):
        if isinstance(step, Statement) and not step.is_given:
            taken |= step.binds
        elif isinstance(step, Statement):
            offers[place] = step.binds & taken if step.key in keys else step.binds - taken - set_up
    needed, wanted = set[int](), set[str]()
    for place, step in reversed(list(enumerate(flow))):
        if isinstance(step, Check):
            wanted |= _behind(assignment, step, own)
        elif not step.is_given:
            wanted = (wanted - step.binds) | (step.needs & worth)
        elif offers[place] & wanted:
            needed.add(place)
            wanted = (wanted - step.binds) | step.needs
    return needed


def _behind(assignment: Assignment, check: Check, own: list[Statement]) -> set[str]:
    """The names that an answer may look up while it is checked."""
    names = {check.function}.union(*(t.names for t in assignment.tasks if t.id == check.task))
    return relied_on(names, [s for s in own if s.is_definition])
