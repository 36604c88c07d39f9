"""Files with one token a line, cut into rows of cells."""

import re
from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, MutableSequence
from dataclasses import dataclass, field
from functools import partial
from itertools import islice

from hmmlib.corpora.rows import Rows
from hmmlib.corpora.spreadsheet import (
    TITLE_LINES,
    find_header,
    plain_heading,
    rows_under,
    split_cells,
)

HEADINGS = {
    "sentence": [
        f"{stem}{ending}"
        for stem in ("sentence", "sent")
        for ending in ("id", "no", "nr", "num", "number", "idx", "index", "")
    ],
    "word": ["word", "token", "form", "wordform", "words", "tokens", "text"],
    "tag": [
        "tag",
        "label",
        "tags",
        "labels",
        "upos",
        "pos",
        "postag",
        "xpos",
        "ner",
        "nertag",
        "chunk",
    ],
}
CONLLU = ["id", "form", "lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc"]
TOKEN_ID = re.compile(r"\d+([-.]\d+)?")
_DRESSED_ID = re.compile(r"""=?["']?(\d+(?:[-.]\d+)??)(?:[.,]0*)?["']?""")
_DOUBLED_QUOTE = re.compile(r'(^|\t)"[^\t"]*(""[^\t"]*)+"(\t|$)')
_FAILED_FORMULA = re.compile(r"#[A-Z/0]+[!?]|#N/A|#{3,}")
_NOTE = re.compile(r"#\s*[\w.\[\] -]+ =( |$)|# new(doc|par)\b")


@dataclass
class Grid:
    """Rows of equal width. `after_blank` holds the index of each row that follows a blank line."""

    names: list[str] = field(default_factory=list)  # the columns' headings, where known
    rows: Rows | list[list[str]] = field(default_factory=Rows)
    # This holds each row's line number in the file.
    lines: MutableSequence[int] = field(default_factory=lambda: array("L"))
    after_blank: set[int] = field(default_factory=set)

    def add(self, line: int, cells: list[str]) -> None:
        if any(cells) and "-DOCSTART-" not in cells[:2]:
            self.rows.append(cells)
            self.lines.append(line)
        else:
            self.after_blank.add(len(self.rows))

    def column(self, index: int) -> list[str]:
        rows = self.rows
        return rows.column(index) if isinstance(rows, Rows) else [row[index] for row in rows]


def plain_id(cell: str) -> str:
    """A token's number without the quotes or the decimals that a spreadsheet may have given it."""
    return cell if cell.isdecimal() or not (found := _DRESSED_ID.fullmatch(cell)) else found[1]


def table_grid(lines: Iterable[str], choice: Mapping[str, str | int]) -> Grid | None:
    """The rows under a header that names two of sentence, word and tag, if there is one."""
    named = {key: [plain_heading(v)] for key, v in choice.items() if isinstance(v, str)}
    headings = {key: named.get(key, []) + usual for key, usual in HEADINGS.items()}
    top = list(islice(lines, TITLE_LINES))
    header = find_header(top, headings, lambda found: len(found) > 1)
    if header is None or top[header.line - 1].startswith("# ") and header.delimiter == ",":
        return None
    if "word" not in header.columns and "word" not in choice:
        raise ValueError(
            f"line {header.line}: no column is headed word or token. "
            'Name the one with the words, as in columns={"word": 1}.'
        )
    grid = Grid(header.cells)
    for number, cells in rows_under(header, lines):
        grid.add(number, cells)
    return grid


def column_grid(lines: Iterable[str], form: str | None) -> Grid:
    """The rows of a CoNLL-U file, or of any file of columns. It passes over `lines` twice."""
    sample = list(islice((s for s in map(_unquoted, lines) if s.strip() and s[0] != "#"), 500))
    sample = sample or [s for s in map(_unquoted, lines) if s.strip() and not _NOTE.match(s)]
    if not sample:
        raise ValueError("line 1: there are no tokens in the file")
    split = _splitter(sample, form)
    rows = [cells for cells in map(split, sample) if cells and cells[0] != "-DOCSTART-"] or [[]]
    width = 10 if form == "conllu" else Counter(map(len, rows)).most_common(1)[0][0]
    ids = sum(bool(TOKEN_ID.fullmatch(plain_id(row[0]))) for row in rows if row)
    numbered = (width > 2 and ids > 0.8 * len(rows)) or (width == 10 and _is_conllu(rows))
    grid = Grid(CONLLU if numbered and width == 10 else [])
    for number, line in enumerate(map(_unquoted, lines), 1):
        cells = split(line)
        if line.lstrip(" ").startswith("#"):
            if line.startswith("# global.columns"):
                grid.names = [plain_heading(name) for name in line.partition("=")[2].split()]
            opening = not grid.rows or len(grid.rows) in grid.after_blank
            is_token = len(cells) == width and _FAILED_FORMULA.fullmatch(cells[0])
            if (numbered and not is_token) or _is_comment(line, cells, width, opening):
                continue
        if len(cells) != width and cells and cells[0] != "-DOCSTART-":
            cells = _spaced(line)  # this line was typed with spaces, and the others with tabs
            if len(cells) != width:
                raise ValueError(
                    f"line {number}: expected {width} columns as on most lines, but found "
                    f"{len(split(line))} in {line[:60]!r}"
                )
        grid.add(number, cells)
    first = [plain_heading(cell) for cell in grid.rows[0]] if grid.rows else []
    # The first line is a header whose headings are divided by spaces.
    if all(set(first) & set(HEADINGS[key]) for key in ("word", "tag")):
        return Grid(first, grid.rows[1:], grid.lines[1:], {i - 1 for i in grid.after_blank})
    return grid


def _unquoted(line: str) -> str:
    """A comment without the quotation mark that a spreadsheet may have put before it."""
    return line[1:] if line[:2] == '"#' and _NOTE.match(line, 1) else line


def _is_conllu(rows: list[list[str]]) -> bool:
    """Whatever has become of its ids, does it have CoNLL-U's heads, and its blanks, `_`?"""
    heads = [row[6] for row in rows if len(row) == 10 and "_" in row[4:]]
    return sum(head == "_" or plain_id(head).isdecimal() for head in heads) > 0.8 * len(rows)


def _splitter(sample: list[str], form: str | None) -> Callable[[str], list[str]]:
    """Tabs if most lines have them; else commas or semicolons if most have those; else spaces."""

    def most(pattern: str) -> bool:
        return sum(bool(re.search(pattern, line)) for line in sample) > len(sample) / 2

    if most(r"\t *[^\t ]"):
        quoted = form == "csv" or any(map(_DOUBLED_QUOTE.search, sample))
        quoted = quoted or most(r'(^|\t)"[^\t]+"(\t|$)')  # some programs quote every cell of text
        return partial(_delimited, "\t") if quoted else _tabbed
    for delimiter in ";,":
        if most(delimiter + ".") and (form == "csv" or not most(rf"[^{delimiter} ] +[^ ]")):
            return partial(_delimited, delimiter)
    return _spaced


def _tabbed(line: str) -> list[str]:
    cells = line.rstrip("\t ").split("\t")
    if " " in line:
        cells = [cell.strip(" ") for cell in cells]
    if "\t\t" in line:  # the columns were lined up with extra tabs
        cells[1:] = filter(None, cells[1:])
    return cells if any(cells) else []


def _spaced(line: str) -> list[str]:
    return re.findall(r"[^ \t]+", line)


def _delimited(delimiter: str, line: str) -> list[str]:
    cells = split_cells(line, delimiter)
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_comment(line: str, cells: list[str], width: int, opening: bool) -> bool:
    """`#` also begins hashtags, and is a word itself. Those have the columns of any token."""
    if "\t" in line and len(cells) == width:
        return False
    if len(cells) != width:
        return (
            opening
            and (len(cells) > 1 or " " in line or not line.strip("#"))
            or bool(_NOTE.match(line))
        )
    is_prose = cells[0] == "#" and opening and len(cells[-1]) > 4 and cells[-1].islower()
    return is_prose or bool(_NOTE.match(line))
