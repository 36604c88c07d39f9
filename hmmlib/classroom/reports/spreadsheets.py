"""Writing tables that a spreadsheet will open with every cell as it was meant."""

import csv
import io
from collections.abc import Iterable, Sequence


def looks_like_a_formula(text: str) -> bool:
    return text.lstrip().startswith(("=", "+", "-", "@")) and text.strip() != "-"


def as_text(text: str) -> str:
    """A spreadsheet runs a cell that begins like a formula, unless an apostrophe comes first."""
    text = " ".join(text.split())
    return f"'{text}" if looks_like_a_formula(text) else text


def as_csv(table: Iterable[Sequence[str | float]]) -> str:
    def cell(value: str | float) -> str:
        return as_text(value) if isinstance(value, str) else f"{round(value, 4):g}"

    csv.writer(file := io.StringIO()).writerows(map(cell, line) for line in table)
    return file.getvalue()
