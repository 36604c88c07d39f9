"""Which of a student's files is the notebook to grade, and when it was handed in."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime

from hmmlib.classroom.intake.bundles import Bundle, Upload
from hmmlib.classroom.intake.inbox import in_archive, open_zip
from hmmlib.classroom.store.times import read_time
from hmmlib.corpora.text_encodings import detect_encoding
from hmmlib.course.chapters import recognise
from hmmlib.course.editions import work_in
from hmmlib.errors import CourseError
from hmmlib.grading.isolation.process import FILES_IN_ALL, MB
from hmmlib.grading.notebook.assignment import Assignment
from hmmlib.grading.notebook.notebook_file import Cell, read_cells
from hmmlib.grading.notes import Kind, Note

MAX_NOTEBOOKS, MAX_MODULES, MAX_INNER_ENTRIES = 40, 40, 2000  # for one student
_STAMP = "timestamp.txt"
NOT_WORK = (_STAMP, "(receipt)")
_HELPERS = (".py", ".txt", ".json", ".csv", ".tsv", ".npy")
_NUMBERED = re.compile(r"(?:-(\d{1,3})| ?\((\d{1,3})\))(?=\.\w+$)")
_PLAIN_PATH = r"(\w{1,40}/){0,3}\w[\w -]{0,60}\.\w+"


class Unclear(Exception):
    """Only a person can say what to grade. The message says why."""


@dataclass
class Submission:
    upload: Upload
    cells: list[Cell]
    notes: list[str]
    modules: dict[str, bytes]  # the student's modules and data, by their paths from the notebook
    timestamp: datetime | None = None
    unreadable: list[str] = field(default_factory=list)  # the files that may hold later work


def choose(
    bundle: Bundle, assignment: Assignment, limit: int, named: Upload | None = None
) -> Submission:
    """The one notebook of this assignment among a student's files of up to `limit` MB each, or
    the file that the instructor has `named`, which may also be a script."""
    unreadable: list[tuple[Upload, CourseError]] = []
    uploads = list(_unzipped(bundle.uploads, limit, unreadable))
    sizes = (sum(size_to_read(u, limit) for u in files) for files in (bundle.uploads, uploads))
    if max(sizes) > FILES_IN_ALL * limit * MB and not named:
        raise Unclear(f"the files come to more than the limit of {FILES_IN_ALL * limit} MB in all")
    books = [named] if named else [u for u in uploads if _may_be_notebook(u.entry.name)]
    if len(books) > MAX_NOTEBOOKS:
        raise Unclear(f"there are {len(books)} notebooks, and the limit is {MAX_NOTEBOOKS}")
    found, other = [], []
    for upload in books:
        try:
            cells, notes = _cells_of(upload.entry.name, upload.entry.read(limit))
        except CourseError as error:
            if named or _is_notebook(upload):
                unreadable.append((upload, error))
            continue
        likest, ours = recognise(cells), assignment.resemblance(cells)
        if likest and likest.resemblance(cells) > ours and not likest.names & assignment.names:
            other.append(f"{_path(upload)} is another chapter, {likest.name}")
        elif not ours:
            other.append(f"{_path(upload)} has none of this assignment's exercises")
        else:
            found.append(Submission(upload, cells, notes, {}, _timestamp(upload, bundle, notes)))
    problems = [f"{_path(upload)}: {error}" for upload, error in unreadable]
    if not found:
        names = ", ".join(_path(upload) for upload in uploads[:5])
        raise Unclear("; ".join(problems + other) or f"there is no notebook, only {names}")

    chosen = _latest(found, assignment)
    chosen.notes += [f"left out {problem}" for problem in problems]
    if not named:
        newest = max(_age(one.upload, bundle) for one in found)
        chosen.unreadable = [_path(u) for u, _ in unreadable if _may_be_later(u, bundle, newest)]
    parts, usual = chosen.upload.entry.parts, f"{assignment.name}.ipynb"
    if parts[-1] != usual:
        chosen.notes.append(f"graded the renamed file {parts[-1]}")
    if parts[:-1] not in [(), (assignment.name,)]:
        chosen.notes.append(f"found the notebook in the nested folder {'/'.join(parts[:-1])}")
    unread = _add_helpers(
        chosen, [u for u in uploads if u != chosen.upload and not _is_notebook(u)]
    )
    passed_over = [*(_path(u) for u in unread if u.entry.name not in NOT_WORK), *other]
    if passed_over and not named:
        more = f" and {len(passed_over) - 5} more" if len(passed_over) > 5 else ""
        chosen.notes.append(f"did not use: {', '.join(passed_over[:5])}{more}")
    return chosen


def named_in(bundle: Bundle, name: str, limit: int) -> Upload | None:
    """The one file of a student's that has this name, in the download or as they called it."""
    uploads = list(_unzipped(bundle.uploads, limit, []))
    found = [upload for upload in uploads if name in (upload.entry.path, _path(upload))]
    found = found or [upload for upload in uploads if upload.entry.name == name]
    return found[0] if len(found) == 1 else None


def is_needed(name: str) -> bool:
    """Might grading read a file of this name?"""
    return _may_be_notebook(name) or name.lower().endswith((".zip", *_HELPERS))


def size_to_read(upload: Upload, limit: int) -> int:
    """The bytes that grading may read of a file, when it reads none of more than `limit` MB."""
    entry = upload.entry
    return entry.size if is_needed(entry.name) and entry.size <= limit * MB else 0


def stamps_in(bundle: Bundle) -> list[datetime]:
    """The times at which a bundle's files were handed in."""
    stamps = (upload for upload in bundle.uploads if upload.time or upload.entry.name == _STAMP)
    return list(filter(None, (_timestamp(stamp, bundle, []) for stamp in stamps)))


def _cells_of(name: str, data: bytes) -> tuple[list[Cell], list[str]]:
    if name.lower().endswith(".py"):
        script = data.decode(detect_encoding(data), "replace")
        return [Cell("code", "\n".join(script.replace("\0", "").splitlines()))], []
    return read_cells(data)


def _add_helpers(chosen: Submission, uploads: list[Upload]) -> list[Upload]:
    """Give a notebook the modules and small data files that came with it. Returns the others.

    Each is at its path from the notebook or, failing that, beside it. Canvas and browsers number
    a file that is uploaded again, so the latest helpers-2.py is helpers.py.
    """
    home, unread = chosen.upload.entry.parts[:-1], []

    def is_near(upload: Upload) -> bool:
        return upload.entry.parts[: len(home)] == home

    def rank(upload: Upload) -> tuple[bool, datetime, int, int]:
        copy = _NUMBERED.search(upload.entry.name)
        number = int(copy[1] or copy[2]) if copy else 0
        return is_near(upload), upload.time or datetime.min, upload.number, number

    for upload in sorted(uploads, key=rank, reverse=True):
        entry = upload.entry
        *folders, name = entry.parts[len(home) :] if is_near(upload) else entry.parts[-1:]
        plain = _NUMBERED.sub("", name)
        paths = {"/".join([*folders, one]) for one in (name, plain)} - chosen.modules.keys()
        paths = {path for path in paths if re.fullmatch(_PLAIN_PATH, path)}
        is_helper = name.lower().endswith(_HELPERS) and name != _STAMP
        if not (is_helper and paths and len(chosen.modules) < MAX_MODULES):
            unread.append(upload)
            continue
        try:
            chosen.modules |= dict.fromkeys(sorted(paths), entry.read(1))
        except CourseError as error:
            chosen.notes.append(f"left out {name}: {error}")
        else:
            if plain != name and plain in paths:
                chosen.notes.append(f"took {name} for {plain}")
    chosen.modules = dict(sorted(chosen.modules.items()))
    return unread


def _is_notebook(upload: Upload) -> bool:
    return ".ipynb" in upload.entry.name.lower()


def _age(upload: Upload, bundle: Bundle) -> tuple[datetime, int]:
    return _timestamp(upload, bundle, []) or datetime.min, upload.number


def _may_be_later(upload: Upload, bundle: Bundle, than: tuple[datetime, int]) -> bool:
    """A zip that came with a notebook is taken to hold something else."""
    age = _age(upload, bundle)
    return age > than or (age == than and _is_notebook(upload))


def _latest(found: list[Submission], assignment: Assignment) -> Submission:
    """Of several notebooks, the one that counts. Blank and identical copies are no rivals."""
    if len(found) == 1:
        return found[0]

    def work(one: Submission) -> tuple[str, ...]:
        own = work_in(assignment, one.cells)
        prose = [c.source for cells in own.placed.values() for c in cells if c.kind != "code"]
        return (*(s.key or s.code for s in own.program if not (s.is_stub or s.is_given)), *prose)

    def age(one: Submission) -> tuple[datetime, int]:
        return one.timestamp or datetime.min, one.upload.number

    versions = {work(one): one for one in sorted(found, key=age, reverse=True)}  # keeps the oldest
    if len(versions) > 1:
        versions.pop((), None)
    *older, last = sorted(versions.values(), key=age)
    if not older:
        copies = ", ".join(_path(one.upload) for one in found if one is not last)
        last.notes.append(f"left out blank or identical copies of the notebook: {copies}")
        return last
    uploads = [one.upload for one in (*older, last)]
    same_name = len({re.sub(r"-\d+(?=\.)| ?\(\d+\)", "", u.entry.name) for u in uploads}) == 1
    dated = all(one.timestamp for one in (*older, last))
    if age(last) == age(older[-1]) or not (dated or (same_name and last.upload.number)):
        names = ", ".join(_path(upload) for upload in uploads)
        raise Unclear(f"there are {len(uploads)} different notebooks: {names}")
    last.notes.append(f"graded the latest of {len(uploads)} submissions")
    return last


def _unzipped(
    uploads: list[Upload], limit: int, unreadable: list[tuple[Upload, CourseError]]
) -> Iterator[Upload]:
    """The uploads, with the first few zip files replaced by what is in them."""
    archives = [upload for upload in uploads if upload.entry.name.lower().endswith(".zip")][:5]
    yield from (upload for upload in uploads if upload not in archives)
    for upload in archives:
        try:
            archive = open_zip(upload.entry.read(limit))
            for entry in in_archive(archive, MAX_INNER_ENTRIES, 10 * limit * MB):
                parts, path = upload.entry.parts + entry.parts, f"{upload.entry.path}/{entry.path}"
                yield replace(upload, entry=replace(entry, parts=parts, path=path))
        except CourseError as error:
            unreadable.append((upload, error))


def _timestamp(notebook: Upload, bundle: Bundle, notes: list[str]) -> datetime | None:
    """What a learning system or timestamp.txt says. One that came through a system is the
    student's own."""
    if notebook.time:
        return notebook.time
    stamps = [u for u in bundle.uploads if u.entry.name == _STAMP and u.folder]
    for stamp in sorted(stamps, key=lambda upload: len(upload.entry.parts)):
        above = stamp.entry.parts[:-1]
        if stamp.folder == notebook.folder and notebook.entry.parts[: len(above)] == above:
            try:
                data = stamp.entry.read(1)
                return read_time(data.decode(detect_encoding(data)))
            except (CourseError, ValueError) as error:
                why = f"{_STAMP} holds no time, so lateness is unknown ({error})"
                notes.append(Note(Kind.LATE, why))
    return None


def _may_be_notebook(name: str) -> bool:
    name = name.lower()
    return bool(re.search(r"(\.ipynb(\.txt)?|\.json|^[^.(]+)$", name))


def _path(upload: Upload) -> str:
    return "/".join(upload.entry.parts)
