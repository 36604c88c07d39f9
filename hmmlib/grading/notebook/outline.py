"""What an assignment's notebook calls each exercise, what it asks, and where it teaches it."""

import re
from typing import Literal, NamedTuple

from hmmlib.grading.notebook.assignment import Assignment

Kind = Literal["code", "concept", "written"]

_FENCE_OR_HEADING = re.compile(r"(?m)^```(?s:.*?)^```|^(#{2,4}) +(.+)$")
_LABEL = re.compile(
    r"(?m)^#{2,4} +(Exercise.*)$"
    r"|^\*\*((?:Written q|Q)uestion[^*]*?)\.?\*\*(?: \([\d.]+ points?\)\.)?"
)
_HINTS = re.compile(r"(?s)<details[^>]*>\s*(?:<summary>(.*?)</summary>)?(.*?)</details>\n*")
_TAKES_NOTHING = re.compile(r"def \w+\(\):")
_SYMBOLS: dict[str, str] = {
    pair[1:]: pair[0]
    for pair in re.findall(
        r"\S+",
        "αalpha βbeta γgamma δdelta ξxi λlambda ηeta φphi μmu ×times ·cdot →to |mid ∞infty Σsum "
        "Πprod ≤le ≥ge ≠ne …dots",
    )
}


class Asked(NamedTuple):
    """What is asked of one answer cell."""

    title: str  # plain text, as the section is
    markdown: str  # without the title and the hints
    section: str
    kind: Kind


class Heading(NamedTuple):
    level: int
    title: str
    start: int
    end: int


class Outliner:
    """Follows a notebook's headings from the top, to give each answer its title and section."""

    def __init__(self) -> None:
        self.section = self.heading = ""
        self.titles: set[str] = set()

    def read(self, markdown: str) -> None:
        for heading in headings(markdown):
            self.heading = heading.title
            if heading.level == 2:
                self.section = heading.title

    def statement(self, name: str, markdown: str, code: str | None) -> Asked:
        """For the answer that comes next, whose `code` is None if it is written in words.

        A statement that does not open with a title of its own takes the heading above it.
        """
        if label := _LABEL.match(markdown):
            title, markdown = plain(label[1] or label[2]), markdown[label.end() :]
        else:
            topic = "The project" if self.heading == "Your answer" else self.heading
            title = f"{topic}: {name}".removeprefix(": ")
        if title in self.titles:
            title = f"{title}: {self.heading}"
        self.titles.add(title)
        kind: Kind = "written"
        if code is not None:
            kind = "concept" if _TAKES_NOTHING.match(code) else "code"
        return Asked(title, _HINTS.sub("", markdown).strip(), self.section, kind)


def statements(assignment: Assignment) -> dict[str, Asked]:
    """For each answer cell, by its id.

    The course's notebooks mark the cells of each statement. Earlier editions and an instructor's
    own cells do not, so there it is guessed from the text since the last answer.
    """
    found: dict[str, Asked] = {}
    outliner, marked, unmarked = Outliner(), dict[str, list[str]](), list[str]()
    for slot in assignment.slots:
        if slot.role == "text":
            outliner.read(slot.source)
            # An instructor's copy of an earlier statement still carries the old mark.
            waiting = [name for name in slot.states if name not in found]
            for name in waiting:
                marked.setdefault(name, []).append(slot.source)
            if not waiting:
                unmarked.append(slot.source)
        elif slot.role in ("answer", "written"):
            text = "\n\n".join(marked.get(slot.id, [])) or _guess(unmarked)
            code = slot.source if slot.role == "answer" else None
            found[slot.id] = outliner.statement(slot.id, text, code)
            unmarked.clear()
    return found


def _guess(texts: list[str]) -> str:
    """All from the last title of an exercise or question, or else the last cell's last passage."""
    whole = "\n\n".join(texts)
    if labels := list(_LABEL.finditer(whole)):
        return whole[labels[-1].start() :]
    last = texts[-1] if texts else ""
    return last[max((heading.end for heading in headings(last)), default=0) :]


def headings(markdown: str) -> list[Heading]:
    """Those of levels 2 to 4. A comment in a block of code is not one."""
    found = _FENCE_OR_HEADING.finditer(markdown)
    return [Heading(len(one[1]), plain(one[2]), *one.span()) for one in found if one[1]]


def hints_in(markdown: str) -> tuple[tuple[str, str], ...]:
    """The summary and the Markdown of each folded hint."""
    return tuple((summary, text.strip()) for summary, text in _HINTS.findall(markdown))


class Part(NamedTuple):
    title: str
    question: str  # as plain text, without its hints
    section: str


def outline(assignment: Assignment) -> dict[str, Part]:
    """`statements`, as plain text."""
    return {
        name: Part(asked.title, plain(asked.markdown), asked.section)
        for name, asked in statements(assignment).items()
    }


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
