"""The statements to grade: the learner's own, and those of the course that theirs rely on."""

import ast
from collections import Counter
from dataclasses import replace

from hmmlib.grading.notebook.assignment import Assignment
from hmmlib.grading.notebook.statements import Reading, Statement, bearing_on, parse, relied_on

#: What a notebook does from top to bottom. The course's statements are marked `is_given`.
Flow = list[Statement]


def own_in(flow: Flow) -> list[Statement]:
    """The learner's statements, without the stubs of answers that they wrote somewhere else."""
    own = [statement for statement in flow if not statement.is_given]
    written = {name for statement in own if not statement.is_stub for name in statement.binds}
    return [s for s in own if not (s.is_stub and s.binds <= written)]


def answer_names(assignment: Assignment, tasks: set[str], program: Flow) -> set[str]:
    """The names of these tasks' answers, with any others under which the learner checks them."""
    others = {c.function for s in program for c in s.checks if c.function and c.task in tasks}
    return others.union(*(task.names for task in assignment.tasks if task.id in tasks))


def program_of(assignment: Assignment, flow: Flow) -> list[Statement]:
    """What to run so that each check sees the names that it saw in the notebook."""
    own = own_in(flow)
    kept = {id(statement) for statement in own}
    needed = _given_and_needed(assignment, flow, own)
    times_written = Counter(statement.writes for statement in own)
    files, program = Flow(), Flow()
    for place, step in enumerate(flow):
        if step.writes and not step.is_given:
            # A file is there from the start, as in any sitting after the one that first wrote it.
            files.append(step)
            if times_written[step.writes] > 1:
                program.append(replace(step, only=Reading.STRICT))
        elif place in needed:
            program.append(replace(step, only=needed[place]))
        elif step.checks or id(step) in kept:
            program.append(step)
    elsewhere = [
        replace(s, is_given=True, only=Reading.KIND) for s in borrowed(assignment, program)
    ]
    return [*files, *elsewhere, *program]


def borrowed(assignment: Assignment, program: list[Statement]) -> list[Statement]:
    """The first statement of an experiment to bind each name that the program still lacks."""
    known = {name for s in [*assignment.code("setup"), *program] for name in s.binds}
    experiments, chosen = assignment.code("experiment"), set()
    lacking = {name for s in program for name in s.needs} - known
    if not any(statement.binds & lacking for statement in experiments):
        return []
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
    answers = answer_names(assignment, {task.id for task in assignment.tasks}, program)
    return bearing_on(answers, program) | bearing_on(defined | answers, program) | (read & imported)


def _given_and_needed(
    assignment: Assignment, flow: Flow, own: list[Statement]
) -> dict[int, Reading | None]:
    """The places of the course's statements whose values reach the learner's code, each with the
    only reading that needs it.

    The set-up has run before all else, so it runs again only to take its names back.
    """
    setup = assignment.code("setup")
    keys, set_up = {s.key for s in setup}, {name for s in setup for name in s.binds}
    modules = set_up.union(*(s.binds for s in flow if s.is_import))
    taken, strict, kind = set[str](), dict[int, frozenset[str]](), dict[int, frozenset[str]]()
    for place, step in enumerate(flow):
        if step.is_given:
            strict[place] = (step.binds - (set_up - taken)) | (step.changes - modules)
            kind[place] = strict[place] if step.key in keys else strict[place] - taken
        else:
            taken |= step.binds
    read = {name for statement in own for name in statement.needs}
    if not any(offer & read for offer in strict.values()):
        return {}
    worth = _wanted(assignment, [s for s in flow if s.checks] + own)
    in_both = _reaching(assignment, flow, kind, worth)
    only_strict = _reaching(assignment, flow, strict, worth)
    return dict.fromkeys(only_strict, Reading.STRICT) | dict.fromkeys(in_both)


def _reaching(
    assignment: Assignment, flow: Flow, offers: dict[int, frozenset[str]], worth: set[str]
) -> set[int]:
    """The places whose `offers` of names are read before anything else binds those names."""
    # A function looks names up when it is called, which may be long after it was made.
    code = [
        s for s in flow if s.key.startswith(("Function", "Async", "Class")) or "lambda" in s.code
    ]
    holders = code + [s for s in flow if not s.is_given and any(s.needs & c.binds for c in code)]
    places, wanted = set[int](), set[str]()
    for place, step in reversed(list(enumerate(flow))):
        if step.checks:
            tasks = {check.task for check in step.checks}
            wanted |= relied_on(answer_names(assignment, tasks, [step]), holders)
        elif not step.is_given:
            bound = frozenset() if step.only or step.error else step.binds
            wanted = (wanted - bound) | (relied_on(_read_at_once(step), code) & worth)
        elif offers[place] & wanted:
            places.add(place)
            wanted = (wanted - step.binds) | relied_on(step.needs, code)
    return places


def _read_at_once(statement: Statement) -> frozenset[str]:
    match parse(statement.code) if statement.binds_only_code else None:
        case ast.Module([ast.FunctionDef(args=signature, decorator_list=[])]):
            return frozenset(n.id for n in ast.walk(signature) if isinstance(n, ast.Name))
    return statement.needs
