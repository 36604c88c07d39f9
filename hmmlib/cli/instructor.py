"""An instructor's commands, under `hmmlib class`."""

import gc
import threading
from collections import Counter
from pathlib import Path

import click

from hmmlib.cli.common import PATH, POSITIVE, say
from hmmlib.course.chapters import chapter_names, find_chapter
from hmmlib.grading.isolation.process import Limits, cores
from hmmlib.grading.notes import Kind

ADDRESS = click.option(
    "--address",
    metavar="URL",
    help="Where students on Colab install the course from: a git repository, a wheel or a zip.",
)


@click.group("class")
def classroom() -> None:
    """Make and grade an nbgrader course."""


@classroom.command()
@click.argument("folder", metavar="DIR", type=PATH)
@ADDRESS
def init(folder: Path, address: str | None = None) -> None:
    """Write an nbgrader course into DIR, which must be new or empty."""
    from hmmlib.classroom.setup.init import create_class

    create_class(folder, address or "")
    click.echo(f"Made a class with {len(chapter_names())} assignments in {folder}.")
    click.echo(f"Hand out {folder / 'release'}. Keep the rest to yourself: it has the hidden seed.")


@classroom.command("update")
@click.argument("folder", metavar="DIR", type=PATH)
@click.option(
    "--replace",
    metavar="CHAPTER",
    multiple=True,
    help="Replace this chapter even if you have edited it. Yours goes to DIR/backups.",
)
@ADDRESS
def update_class(folder: Path, replace: tuple[str, ...], address: str | None = None) -> None:
    """Take the present edition, and any new chapters, into the class in DIR. Grades stay."""
    from hmmlib.classroom.setup import update

    for line in update.update_class(folder, [find_chapter(wanted) for wanted in replace], address):
        click.echo(line)
    click.echo("Every other assignment is up to date, or is your own.")


@classroom.command()
@click.argument("folder", metavar="DIR", type=PATH)
@click.argument("name")
@click.option("--submissions", type=PATH, help="A zip or a folder.  [default: DIR/submitted]")
@click.option("--roster", type=PATH, help="The class, or its gradebook export: CSV or Excel.")
@click.option("--column", help="The learning system's column for these grades, if it is not clear.")
@click.option("--jobs", type=POSITIVE, help="Submissions at a time.  [default: every core]")
@click.option("--scheduler", metavar="ADDRESS", help="Send the work to this Dask scheduler.")
@click.option(
    "--timeout",
    type=POSITIVE,
    default=Limits.timeout,
    help="Processor seconds for one statement, or one call of an answer.",
)
@click.option(
    "--max-memory", type=click.IntRange(256), default=Limits.memory, help="MB for one submission."
)
@click.option(
    "--max-output",
    type=click.IntRange(500),
    default=Limits.output,
    help="Characters kept from one cell.",
)
@click.option(
    "--max-file-size",
    type=POSITIVE,
    default=Limits.file_size,
    help="MB for one file. A submission's files together may be five times this.",
)
def grade(
    folder: Path,
    name: str,
    submissions: Path | None,
    roster: Path | None,
    jobs: int | None,
    scheduler: str | None,
    timeout: int,
    max_memory: int,
    max_output: int,
    max_file_size: int,
    column: str | None = None,
) -> None:
    """Grade the assignment NAME of the class in DIR. Run it again to grade only what changed."""
    from hmmlib.grading.isolation.sandbox import sandbox_remedy, why_no_sandbox
    from hmmlib.grading.marking import warm_up

    if scheduler is None:  # on the other cores, while this one imports nbgrader
        warm_up(min(jobs or cores(), 4))
        threading.Thread(target=why_no_sandbox).start()

    gc.disable()  # nbgrader's import makes a great many objects, and none of them is garbage
    from hmmlib.classroom import grade as grading
    from hmmlib.classroom.reports.rows import ATTENTION, MISSING
    from hmmlib.classroom.store.course_folder import CourseFolder

    gc.freeze()
    gc.enable()
    course = CourseFolder(folder, name)
    limits = Limits(timeout, max_memory, max_output, max_file_size)
    if scheduler is None and why_no_sandbox():
        click.echo(f"Not sandboxed: {why_no_sandbox()}. Submissions run with your own rights.")
        click.echo(sandbox_remedy())
    advice: list[str] = []
    rows, tally = grading.grade(
        course, submissions, roster, limits, jobs or cores(), scheduler, click.echo, column, advice
    )
    if scheduler and (exposed := sum(not row.sandboxed for row in rows)):
        click.echo(f"Not sandboxed: {exposed} submissions ran where bubblewrap does not work.")
    status = Counter(row.status for row in rows)
    click.echo(
        f"{course.name}: {tally['graded']} graded, {tally['unchanged']} unchanged, "
        f"{status[ATTENTION]} need attention, {status[MISSING]} missing."
    )
    for row in rows:
        for note in row.notes_of(Kind.HOLD, Kind.REVIEW):
            say(f"  {row.student}: {note}")
    results = folder / "grades" / course.name
    if tally["left out"]:
        click.echo(f"Left out: {tally['left out']}, listed in {results}.left-out.txt")
    click.echo(f"Grades:   {results}.csv\nReport:   {results}.html")
    click.echo(f"Feedback: {folder / course.directory.feedback_directory}")
    for line in advice:
        say(line)


@classroom.command()
@click.argument("folder", metavar="DIR", type=PATH)
def totals(folder: Path) -> None:
    """Write grades/totals.csv, with a row for each student and a column for each assignment."""
    from hmmlib.classroom.reports.totals import write_totals

    for line in write_totals(folder):
        say(line)


@classroom.command()
@click.argument("folder", metavar="DIR", type=PATH)
@click.argument("name")
def gradescope(folder: Path, name: str) -> None:
    """Write upload/NAME/autograder.zip, which grades the assignment NAME on Gradescope."""
    from hmmlib.classroom.gradescope.bundle import write_bundle
    from hmmlib.classroom.store.course_folder import CourseFolder

    path, points = write_bundle(CourseFolder(folder, name))
    click.echo(f"Make a programming assignment with {points:g} autograder points, and upload")
    click.echo(f"{path} under Configure Autograder. It holds the hidden seed: keep it to yourself.")
