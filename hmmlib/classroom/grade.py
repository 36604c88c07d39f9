"""`hmmlib class grade`: from a download to the gradebook. Only this process writes to the class."""

import os
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC
from pathlib import Path

from hmmlib.classroom.intake.handins import Handins
from hmmlib.classroom.intake.inbox import entries_of
from hmmlib.classroom.people.deciding import checked_decisions
from hmmlib.classroom.people.identities import Identities
from hmmlib.classroom.people.naming import bundles_of, unwrapped
from hmmlib.classroom.people.roster import kept_roster, load_roster
from hmmlib.classroom.people.timeline import Timeline
from hmmlib.classroom.reports.results import write_results
from hmmlib.classroom.reports.rows import Row
from hmmlib.classroom.reports.uploads import column_for, write_uploads
from hmmlib.classroom.running import job
from hmmlib.classroom.running.executors import as_finished, executor
from hmmlib.classroom.running.formgrader import list_in_formgrader, without_stand_ins
from hmmlib.classroom.running.grader import Grader
from hmmlib.classroom.setup.init import bring_up_to_date
from hmmlib.classroom.store import records
from hmmlib.classroom.store.course_folder import CourseFolder, opened_gradebook
from hmmlib.classroom.store.gradebook import sole_writer
from hmmlib.classroom.store.locking import alone
from hmmlib.errors import CourseError
from hmmlib.grading.isolation.process import Limits
from hmmlib.progress_bar import progress


def grade(
    course: CourseFolder,
    submissions: Path | None,
    roster_file: Path | None,
    limits: Limits,
    jobs: int,
    scheduler: str | None,
    say: Callable[[str], None],
    column: str | None = None,
    advice: list[str] | None = None,
) -> tuple[list[Row], Counter[str]]:
    """Grade whatever is new or changed, and write the results. Returns the rows and a tally.

    `column` is the learning system's for these grades. What to upload where goes on `advice`.
    """
    given = load_roster(roster_file) if roster_file else None
    left_out = list(given.left_out) if given else []
    advice = [] if advice is None else advice
    source = submissions or course.root / course.directory.submitted_directory
    limits = replace(limits, hide=(str(course.root), str(source.resolve())))
    folder = course.records
    with alone(course.root, say), opened_gradebook(course.directory) as gradebook:
        for line in bring_up_to_date(course.root):
            say(line)
        course.require_generated(gradebook)
        most = gradebook.find_notebook(course.notebook_id, course.name).max_score
        roster, handins = given or kept_roster(folder), Handins(folder)
        who = Identities(handins, roster.people, (student.id for student in gradebook.students))
        timeline, kept = Timeline(folder, handins), list(records.load_all(folder))
        who.remember(kept)
        for record in (record for record in kept if not record.key):
            say(f"{record.problem}. They are graded again, from the files kept or the download.")
        _take_in(course, source, bool(submissions), who, limits, left_out)
        timeline.begin()
        for handin in handins.all():
            handins.save(handin)
        roster.keep(folder)
        decided = checked_decisions(course, who, timeline, most)
        column_for(course, who, roster, column)  # a wrong one is refused before any work is done
        grader = Grader(course, gradebook, limits, who, decided)
        tally: Counter[str] = Counter()
        with executor(jobs, scheduler) as (pool, width), sole_writer(course, gradebook):
            to_grade = grader.to_grade()
            finished = as_finished(pool, width, job.run, map(grader.prepare, to_grade))
            for pending, future in progress(finished, "grading", len(to_grade)):
                if future is not None:
                    grader.store(pending, future.result)
                if not pending.record.problem:
                    grader.date(pending)
                    tally["unchanged" if future is None else "graded"] += 1
                pending.record.save(folder)
        list_in_formgrader(course, gradebook, who)
        tally["left out"] = len(left_out)
        rows = write_results(course, gradebook, folder, roster.people, who, decided, left_out)
        if grader.used_local_times and course.zone is UTC:
            advice.append(
                "The learning system's times have no zone, and were read as UTC. If they are "
                "local, set c.Exchange.timezone in nbgrader_config.py and grade again."
            )
        if grader.undated:
            advice.append(
                f"No time of submission could be read for {grader.undated}, so they do not count "
                "as late. A roster can give the times, in a column named submitted."
            )
        advice += write_uploads(course, rows, who, decided, roster, column, most)
        advice += decided.unapplied
        timeline.finish()
        return rows, +tally


def _take_in(
    course: CourseFolder,
    source: Path,
    was_named: bool,
    who: Identities,
    limits: Limits,
    left_out: list[str],
) -> None:
    """Give each student their files from a download, and list every entry that is nobody's."""
    handins, others = who.handins, set(course.assignments) - {course.name}
    if not was_named and handins.all() and not source.exists():  # Git keeps no empty folder
        return
    with entries_of(source, left_out, [person.name for person in who.people]) as entries:
        entries = entries if source.is_dir() else unwrapped(entries, source.stem)
        bundles = bundles_of(without_stand_ins(entries), course.name, others, left_out)
        if not bundles and (was_named or not handins.all()):
            seen = f" Left out: {'; '.join(sorted(left_out)[:5])}." if left_out else ""
            raise CourseError(f"there are no submissions for {course.name} in {source}.{seen}")
        for handin, bundle in who.assign(bundles):
            if not handins.take(handin, bundle, _label(source, course.root), limits.file_size):
                why = f"{handin.student}'s file from {Path(handin.source).name} has replaced it"
                left_out += [f"{upload.entry.path}: {why}" for upload in bundle.uploads]


def _label(source: Path, root: Path) -> str:
    """A name for a download that stays the same when it and the class are moved together."""
    try:
        return Path(os.path.relpath(source.resolve(), root)).as_posix()
    except ValueError:  # it is on another drive
        return str(source.resolve())
