"""Finding the table in a CSV or TSV file as spreadsheets save it. Every cell stays text."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice, product
from typing import NamedTuple

TITLE_LINES = 12  # the header may be this many lines down
DELIMITERS = "\t;,|"


class Header(NamedTuple):
    line: int  # lines are counted from 1
    delimiter: str
    cells: list[str]
    columns: dict[str, int]  # where each wanted column was found


def plain_heading(text: str) -> str:
    return re.sub(r"[\W_]", "", text).casefold()


def find_header(
    lines: list[str], headings: Mapping[str, Sequence[str]], enough: Callable[[set[str]], bool]
) -> Header | None:
    """The line near the top that names most of the wanted columns, if it names `enough`.

    `headings` gives each wanted column's possible headings, best first.
    """
    found = []
    for (number, line), delimiter in product(enumerate(lines[:TITLE_LINES], 1), DELIMITERS):
        cells = [plain_heading(cell) for cell in split_cells(line, delimiter)]
        places = {
            key: [cells.index(n) for n in names if n in cells] for key, names in headings.items()
        }
        columns = {key: at[0] for key, at in places.items() if at}
        if enough(set(columns)):
            found.append(Header(number, delimiter, cells, columns))
    return max(found, key=lambda h: (len(h.columns), sum(map(bool, h.cells))), default=None)


def rows_under(header: Header, lines: Iterable[str]) -> Iterator[tuple[int, list[str]]]:
    """Each later line's number and cells, as many as the header has. Skips repeated headers."""
    width, rest = len(header.cells), islice(lines, header.line - 1, None)
    heading = next(rest, None)
    for number, line in enumerate(rest, header.line + 1):
        cells = split_cells(line, header.delimiter)
        if any(cells[width:]):
            raise ValueError(
                f"line {number}: there are {len(cells)} cells, but the header has {width}. "
                f"A cell that holds {header.delimiter!r} needs quotes round it."
            )
        if line != heading:
            yield number, (cells + [""] * width)[:width]


def join_broken_rows(lines: list[str], delimiter: str) -> list[str]:
    """Put each row whose quoted cells hold line breaks on its first line, and blank its others.

    This is no good for a corpus, where a bare quotation mark may be a word.
    """
    joined: list[str] = []
    while (first := len(joined)) < len(lines):
        reader = csv.reader(lines[first:], delimiter=delimiter, skipinitialspace=True, strict=True)
        size = 1
        with suppress(csv.Error):
            next(reader)
            size = reader.line_num
        joined += [" ".join(lines[first : first + size]), *[""] * (size - 1)]
    return joined


def split_cells(line: str, delimiter: str) -> list[str]:
    """One line's cells. A quotation mark that opens no proper quoted cell is just a character."""
    cells = line.split(delimiter)
    if '"' in line:
        with suppress(csv.Error):
            reader = csv.reader(
                [line.rstrip(" ")], delimiter=delimiter, skipinitialspace=True, strict=True
            )
            quoted = next(reader)
            cells = cells if any("\t" in cell for cell in quoted) else quoted
    return [cell.strip() or cell.strip(" \t") for cell in cells]
