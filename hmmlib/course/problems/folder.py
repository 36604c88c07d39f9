"""Writing sheets and keys into a folder, without harm to anything else in it."""

import re
import secrets
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from hmmlib.course.problems.sheets import MOST_COPIES, chapter_with_problems, pages
from hmmlib.errors import CourseError
from hmmlib.files import write_whole


class Origin(NamedTuple):
    """All that it takes to make a set of pages again."""

    chapter: int
    seed: int


class Written(NamedTuple):
    origin: Origin
    seed_kept: bool  # it came from the keys in the folder
    replaced: list[Origin]  # other sets, some of whose keys are now gone
    left_over: list[Path]  # keys of other sets that are still there


def write_problems(wanted: str, folder: Path, copies: int, seed: int | None) -> Written:
    """Write sheet-1.html, key-1.html and so on; or nothing, if someone's file is in the way.

    With no seed, use that of this chapter's keys in the folder, or else one that nobody can guess.
    """
    chapter = chapter_with_problems(wanted)
    if not 1 <= copies <= MOST_COPIES:
        raise CourseError(f"--copies must be from 1 to {MOST_COPIES}, not {copies}.")
    if folder.exists() and not folder.is_dir():
        raise CourseError(f"{folder} is a file. Name a folder for the sheets.")
    pairs = [(folder / f"sheet-{i}.html", folder / f"key-{i}.html") for i in range(1, copies + 1)]
    for path in (path for pair in pairs for path in pair):
        if path.is_symlink() or (path.exists() and _our_text(path) is None):
            raise CourseError(
                f"{path} was not written by this command, or has been changed since. "
                "Move it, or name another folder. Nothing was written."
            )

    number = int(chapter[:2])
    old = {path: found for path in sorted(folder.glob("key-*.html")) if (found := _origin(path))}
    kept = [one.seed for one in old.values() if one.chapter == number and seed is None]
    if seed is None:
        seed = kept[0] if kept else 10**14 + secrets.randbelow(9 * 10**14)
    origin = Origin(number, seed)

    folder.mkdir(parents=True, exist_ok=True)
    for paths, texts in zip(pairs, pages(chapter, seed)):
        for path, text in zip(paths, texts):
            write_whole(path, text.encode() + _seal(text.encode()))
    keys = {key for _, key in pairs}
    others = {path: one for path, one in old.items() if one != origin}
    replaced = sorted({one for path, one in others.items() if path in keys})
    return Written(origin, bool(kept), replaced, [path for path in others if path not in keys])


def _seal(page: bytes) -> bytes:
    """The last line of each file, by which an unchanged page is known."""
    return f"<!-- hmmlib problems {sha256(page).hexdigest()[:16]} -->\n".encode()


def _our_text(path: Path) -> str | None:
    if not path.is_file():
        return None
    whole = path.read_bytes().replace(b"\r\n", b"\n")  # git may have changed the line ends
    page = whole[: -len(_seal(b""))]
    return page.decode() if whole == page + _seal(page) else None


def _origin(key: Path) -> Origin | None:
    found = re.search(r"hmmlib problems (\d+) DIR .*?--seed (-?\d+)", _our_text(key) or "")
    return Origin(int(found[1]), int(found[2])) if found else None
