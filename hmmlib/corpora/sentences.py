"""From rows of cells to sentences."""

import re
import unicodedata

from hmmlib.aliases import Tag, Word
from hmmlib.corpora.columns import Columns
from hmmlib.corpora.grid import CONLLU, TOKEN_ID, Grid, plain_id

_DATE = re.compile(r"\d+[-. ]+[^\W\d]+\.?|[^\W\d]+-\d+|\d+([-./]\d+){2}.*|\d+/\d+|[34]\d{4}")


def sentences_of(grid: Grid, at: Columns) -> tuple[list[list[Word]], list[list[Tag]]]:
    """A sentence begins where the sentence column says; without one, after a blank line or
    where the token numbers start again."""
    words: list[list[Word]] = []
    tags: list[list[Tag]] = []
    begins, token = True, -1
    starts = grid.after_blank if at.sentence is None else _starts(grid, at.sentence)
    for i, (line, row) in enumerate(zip(grid.lines, grid.rows)):
        begins |= i in starts
        if at.token is not None:
            if not (number := plain_id(row[at.token])).isdecimal():
                if not TOKEN_ID.fullmatch(number):
                    raise ValueError(f"line {line}: {number!r} is not a token number{_why(number)}")
                continue  # this row is a range such as 3-4, or an empty node such as 8.1
            previous, token = token, int(number)
            if at.sentence is None:
                begins |= token <= 1 and token <= previous
                if token != previous + 1 and not (begins and token <= 1):
                    why = _why(number) or ". Is a line missing?"
                    raise ValueError(f"line {line}: token {token} is out of order{why}")
                if begins and token > 1 and grid.names == CONLLU:
                    raise ValueError(f"line {line}: a blank line comes before token {token}")
        word, tag = row[at.word], row[at.tag]
        if not (word and tag):
            raise ValueError(f"line {line}: the {'tag' if word else 'word'} is missing in {row}")
        if begins:
            words.append([])
            tags.append([])
            begins = False
        words[-1].append(word)
        tags[-1].append(tag)
    if not words:
        raise ValueError(f"line {grid.lines[0]}: no token's number is a whole number")
    return words, tags


def _why(number: str) -> str:
    if not _DATE.fullmatch(number):
        return ""
    return (
        ". A spreadsheet may have made a date of a range such as 1-2. "
        "Open the original again, with every column as text."
    )


def _starts(grid: Grid, column: int) -> set[int]:
    """The rows where a sentence column takes a new value."""
    cells = [unicodedata.normalize("NFKC", cell) for cell in grid.column(column)]
    odd = [i for i, cell in enumerate(cells) if not cell.isdecimal() and (cell or i == 0)]
    if odd and len(odd) < sum(map(str.isdecimal, cells)) / 4:
        raise ValueError(f"line {grid.lines[odd[0]]}: {cells[odd[0]]!r} is not a sentence number")
    return {i for i in range(1, len(cells)) if cells[i] not in ("", cells[i - 1])}
