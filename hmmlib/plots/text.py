"""Tagged sentences, set as text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape

from hmmlib.aliases import Tag, Word
from hmmlib.validation import require_aligned


@dataclass(frozen=True, repr=False)
class Markup:
    """HTML for a notebook, and the same content as plain text."""

    html: str
    text: str

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        # The two classes keep MathJax from reading "$5 or $6" as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{self.html}</div>'


def tagged(words: Sequence[Word], rows: Mapping[str, Sequence[Tag]], mark: bool = True) -> Markup:
    """A sentence over named rows of tags. With `mark`, tags unlike the first row's stand out."""
    for name, tags in rows.items():
        require_aligned([words], [tags], "words", name)
    wrong = "background:#E69F0055;font-weight:bold;text-decoration:underline"

    def column(head: str, cells: Sequence[str], style: str, marked: bool) -> str:
        below = ""
        for cell in cells:
            mark = wrong if marked and cell != cells[0] else ""
            below += f'<div style="font-size:85%;{mark}"><span>{escape(cell)}</span></div>'
        top = f"<div><span>{escape(head)}</span></div>"
        return f'<div style="display:inline-block;margin:0 .7em .6em 0;{style}">{top}{below}</div>'

    columns = [column("\N{NO-BREAK SPACE}", list(rows), "opacity:.7;font-style:italic", False)]
    columns += [
        column(w, tags, "text-align:center", mark) for w, *tags in zip(words, *rows.values())
    ]
    lines = (f"{name}: {' '.join(map('/'.join, zip(words, tags)))}" for name, tags in rows.items())
    return Markup("".join(columns), "\n".join(lines))
