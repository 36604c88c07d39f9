"""How well the checks explain a set of answers: `python -m tools.score_answers FILE.jsonl`.

Each line has `exercise`, `source`, `right` and, for a wrong answer, `faulty_lines`. A wrong answer
is *explained* if its mistake is named, or if the check points at a faulty line.
"""

import json
import linecache
import time
from collections import Counter
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path
from typing import Any

import click

from hmmlib.checks import CheckFailed, check
from hmmlib.course.chapters import chapter, chapter_names


def failure_of(answer: dict[str, Any]) -> CheckFailed | None:
    """Check an answer as if it were in its chapter's notebook."""
    name, source, names = answer["exercise"], answer["source"], dict[str, Any]()
    home = next(chapter(one) for one in chapter_names() if name in chapter(one).names)
    for statement in home.code("setup"):
        exec(statement.code, names)
    file = f"<answer {answer['id']}>"
    linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)
    exec(compile(source, file, "exec"), names)
    try:
        with redirect_stdout(StringIO()):
            check(name, names[name])
    except CheckFailed as failure:
        return failure
    return None


@click.command()
@click.argument("files", type=click.Path(path_type=Path), nargs=-1, required=True)
@click.option("--show", is_flag=True, help="Print a line for each answer. This spoils a test set.")
def main(files: tuple[Path, ...], show: bool) -> None:
    tally, slowest = Counter[str](), 0.0
    lines = [line for file in files for line in file.read_text("utf-8").splitlines()]
    for answer in map(json.loads, lines):
        began, failure = time.process_time(), failure_of(answer)
        slowest = max(slowest, seconds := time.process_time() - began)
        facts = ["right" if answer["right"] else "wrong"]
        if failure is None or answer["right"]:
            facts += [] if (failure is None) == answer["right"] else [f"{facts[0]}, misjudged"]
        else:
            hit = bool(set(failure.lines) & set(answer["faulty_lines"]))
            if failure.misconception:
                facts.append("named")
            if failure.lines:
                facts.append("pointers")
            if hit:
                facts.append("pointers on a faulty line")
            if failure.misconception or hit:
                facts.append("named or located")
        tally.update(facts)
        if show:
            said = (failure.misconception, failure.lines) if failure else "passes"
            known = f"{answer['about']} {answer.get('faulty_lines', '')}"
            print(answer["id"], answer["exercise"], f"{seconds:.1f} s", facts[1:], said, known)
    for fact in sorted(tally):
        print(f"{fact}: {tally[fact]}")
    print(f"slowest check: {slowest:.1f} s")


if __name__ == "__main__":
    main()
