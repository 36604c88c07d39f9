"""What an assignment's notebook calls each exercise, what it asks, and where it teaches it."""

import re
from typing import NamedTuple

from hmmlib.grading.notebook.assignment import Assignment

_HEADING = re.compile(r"(?m)^(#{2,4}) +(.+)$")
_QUESTION = re.compile(r"(?m)^\*\*((?:Written q|Q)uestion[^*]*?)\.?\*\*")
_HINTS = re.compile(r"(?s)<details.*?</details>")
_SYMBOLS: dict[str, str] = {
    pair[1:]: pair[0]
    for pair in re.findall(
        r"\S+",
        "αalpha βbeta γgamma δdelta ξxi λlambda ηeta φphi μmu ×times ·cdot →to |mid ∞infty Σsum "
        "Πprod ≤le ≥ge ≠ne …dots",
    )
}


class Part(NamedTuple):
    title: str
    question: str  # as plain text, without its hints
    section: str


def outline(assignment: Assignment) -> dict[str, Part]:
    """For each answer cell, by its id. One with no title of its own takes the heading above it."""
    parts: dict[str, Part] = {}
    section = heading = title = question = ""
    for slot in assignment.slots:
        if slot.role == "text":
            headings = list(_HEADING.finditer(slot.source))
            section = next((plain(h[2]) for h in reversed(headings) if h[1] == "##"), section)
            heading = plain(headings[-1][2]) if headings else heading
            starts = [(h.end(), h[2]) for h in headings if h[2].startswith("Exercise")]
            starts += [(q.end(), q[1]) for q in _QUESTION.finditer(slot.source)]
            at, title = max(starts, default=(headings[-1].end() if headings else 0, title))
            question = slot.source[at:] if starts or not title else f"{question}\n\n{slot.source}"
        elif slot.role in ("answer", "written"):
            title = plain(title) or f"{heading}: {slot.id}".removeprefix(": ")
            if any(title == part.title for part in parts.values()):
                title = f"{title}: {heading}"
            parts[slot.id] = Part(title, plain(question), section)
            title = question = ""
    return parts


def plain(markdown: str) -> str:
    """Markdown and simple formulas as readable text."""

    def formula(match: re.Match[str]) -> str:
        text = re.sub(r"\\(?:text|operatorname|mathrm|textit)\{([^{}]*)\}", r"\1", match[1])
        text = re.sub(r"\\[td]?frac\{([^{}]*)\}\{([^{}]*)\}", r"(\1) / (\2)", text)
        text = re.sub(r"\\(?:[bB]igg?|left|right|[,;! ])", "", text)
        text = re.sub(r"\\([A-Za-z]+)", lambda name: _SYMBOLS.get(name[1], name[1]), text)
        return text.replace("{", "(").replace("}", ")")

    text = re.sub(r"(?s)\${1,2}(.+?)\${1,2}", formula, _HINTS.sub("", markdown))
    return re.sub(r"\*\*|`|(?<![\w*])\*(?=\w)|(?<=[\w.?])\*(?![\w*])", "", text).strip()
