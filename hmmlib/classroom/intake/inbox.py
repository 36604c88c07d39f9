"""The files in a download, a folder or nbgrader's `submitted`. Nothing is extracted or changed."""

import io
import os
import stat
import unicodedata
import zipfile
from bisect import bisect_right
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

from hmmlib.errors import CourseError
from hmmlib.grading.isolation.process import MB

MAX_ENTRIES, MAX_TOTAL = 50_000, 4096 * MB  # for the whole download, unpacked
_CODE_PAGES = [
    "cp850",
    "cp437",
    "cp852",
    "cp857",
    "cp866",
    "cp737",
    "cp862",
    "cp932",
    "gbk",
    "cp949",
    "cp950",
    "cp1252",
]
_HIDDEN = "it is hidden, or was left there by a tool"
_LITTER = {"__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini", "node_modules", "site-packages"}


@dataclass(frozen=True)
class Entry:
    """A file that has not been read yet. `refusal` says why it never will be."""

    parts: tuple[str, ...]
    size: int
    opener: Callable[[], IO[bytes]]
    refusal: str = ""
    path: str = ""  # where it is in the download, however `parts` is cut down later

    @property
    def name(self) -> str:
        return self.parts[-1]

    def read(self, limit: int) -> bytes:
        """Its content, if that is at most `limit` MB."""
        if self.refusal:
            raise CourseError(self.refusal)
        if self.size > limit * MB:
            raise CourseError(f"it is {self.size / MB:.1f} MB, and the limit is {limit} MB")
        try:
            with self.opener() as file:
                return file.read(limit * MB)
        except Exception as error:  # zip's codecs, passwords and checksums each raise their own
            raise CourseError(f"it cannot be read ({error})") from error


@contextmanager
def entries_of(
    source: Path, left_out: list[str] | None = None, names: Collection[str] = ()
) -> Iterator[list[Entry]]:
    """The files of a folder or a zip archive. Those that are passed over go on `left_out`.

    The `names` of the students help to tell which code page a zip from Windows uses.
    """
    left_out = [] if left_out is None else left_out
    if source.is_dir():
        yield list(_in_folder(source, left_out))
    elif not source.exists():
        raise CourseError(f"{source} does not exist.")
    else:
        with ExitStack() as stack:
            try:
                archive = stack.enter_context(open_zip(source))
                found = in_archive(archive, MAX_ENTRIES, MAX_TOTAL, left_out, names)
            except CourseError as error:
                raise CourseError(f"{source} was refused: {error}.") from None
            yield found


def open_zip(source: Path | bytes) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(io.BytesIO(source) if isinstance(source, bytes) else source)
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise CourseError(f"it is not a whole zip archive ({error})") from None


def in_archive(
    archive: zipfile.ZipFile,
    max_entries: int,
    max_total: int,
    left_out: list[str] | None = None,
    students: Collection[str] = (),
) -> list[Entry]:
    """An archive's files, judged by its table of contents alone."""
    members = archive.infolist()
    if len(members) > max_entries:
        raise CourseError(f"it has {len(members):,} entries, and the limit is {max_entries:,}")
    if (total := sum(member.file_size for member in members)) > max_total:
        raise CourseError(
            f"it unpacks to {total // MB:,} MB, and the limit is {max_total // MB:,} MB"
        )
    found, names = [], sorted(member.filename for member in members)
    for member, name in zip(members, _decoded_names(members, students)):
        given = name.replace("\\", "/").split("/")
        parts = _tidy([part for part in given if part not in ("", ".", "..")])
        refusal = "its path leads outside the archive" if ".." in given or not given[0] else ""
        if stat.S_ISLNK(member.external_attr >> 16):
            refusal = "it is a link"
        if parts and given[-1]:
            opener = partial(archive.open, member)
            found.append(Entry(parts, member.file_size, opener, refusal, "/".join(parts)))
        elif given[-1] and left_out is not None:
            left_out.append(f"{name}: {_HIDDEN}")
        elif parts and not any(
            other.startswith(member.filename) for other in _after(names, member)
        ):
            found.append(_empty_folder(parts))
    return found


def _decoded_names(members: list[zipfile.ZipInfo], students: Collection[str]) -> list[str]:
    """A name that is not marked as UTF-8 usually is. Otherwise it is in the code page of the
    computer that made the zip: the one in which most students' names appear."""
    names, raw = [member.filename for member in members], {}
    for i, member in enumerate(members):
        if not (member.flag_bits & 0x800 or names[i].isascii()):
            with suppress(UnicodeEncodeError):  # unless Python has found a Unicode name for it
                raw[i] = member.orig_filename.encode("cp437")
                with suppress(UnicodeDecodeError):
                    names[i] = raw[i].decode("utf-8")
                    del raw[i]
    words = {word.casefold() for name in students for word in name.split() if not word.isascii()}

    def fit(page: str) -> int:
        text = b"\n".join(raw.values()).decode(page, "replace").casefold()
        return sum(word.strip(",") in text for word in words)

    best = max(_CODE_PAGES, key=fit)
    return [raw[i].decode(best, "replace") if i in raw else name for i, name in enumerate(names)]


def file_entry(path: Path) -> Entry:
    """One file that the instructor has named."""
    return Entry((path.name,), path.stat().st_size, partial(io.FileIO, path), path=path.name)


def _after(names: list[str], member: zipfile.ZipInfo) -> list[str]:
    """The name that follows a folder's in sorted order, which is its first entry if it has any."""
    at = bisect_right(names, member.filename)
    return names[at : at + 1]


def _empty_folder(parts: tuple[str, ...]) -> Entry:
    return Entry((*parts, "(empty folder)"), 0, io.BytesIO, path="/".join(parts))


def _in_folder(root: Path, left_out: list[str]) -> Iterator[Entry]:
    for folder, folders, files in os.walk(root):
        here = Path(folder).relative_to(root).parts
        hidden = [name for name in folders + files if not _tidy([name])]
        left_out += [f"{'/'.join([*here, name])}: {_HIDDEN}" for name in hidden]
        folders[:], files = (sorted(set(names) - set(hidden)) for names in (folders, files))
        links = [name for name in folders if os.path.islink(Path(folder, name))]
        if here and not files and not folders:
            yield _empty_folder(_tidy(list(here)))
        for name in sorted(files + links):
            path, parts = Path(folder, name), _tidy([*here, name])
            status = path.lstat()  # a link could point at the instructor's own notebook
            refusal = "" if stat.S_ISREG(status.st_mode) else "it is a link, not a file"
            yield Entry(parts, status.st_size, partial(io.FileIO, path), refusal, "/".join(parts))


def _tidy(parts: list[str]) -> tuple[str, ...]:
    """A path in one Unicode form, or () for hidden files and what tools leave lying about."""
    if any(part in _LITTER or part.startswith(".") for part in parts):
        return ()
    return tuple(
        unicodedata.normalize("NFC", os.fsencode(p).decode(errors="replace")) for p in parts
    )
