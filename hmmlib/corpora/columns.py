"""Which column holds the words, which the tags, and which says where sentences begin."""

import re
from typing import NamedTuple

from hmmlib.corpora.grid import CONLLU, HEADINGS, TOKEN_ID, Grid, plain_id
from hmmlib.corpora.spreadsheet import plain_heading

Choice = dict[str, str | int]
UPOS = {
    *("ADJ", "ADP", "ADV", "AUX", "CCONJ", "DET", "INTJ", "NOUN", "NUM"),
    *("PART", "PRON", "PROPN", "PUNCT", "SCONJ", "SYM", "VERB", "X"),
}
#: The headings under which each kind of tag may also be found.
_KINDS = {
    "upos": ["pos", "postag"],
    "xpos": ["pos", "postag"],
    "pos": ["postag", "upos", "xpos"],
    "chunk": ["chunktag"],
    "ner": ["nertag", "entity"],
}
_SPAN_TAG = re.compile(r"O|[BIESLU]-.+")
_SENTENCE_ID = re.compile(r"((?i:sentence|sent|s)[:_ -]*)?\d+|")


class Columns(NamedTuple):
    word: int
    tag: int
    sentence: int | None  # a sentence number, on every row or only on a sentence's first
    token: int | None  # the token's number within its sentence


def choose_columns(grid: Grid, choice: Choice) -> Columns:
    """What the user named; else what the headings say; else what the cells look like."""
    if not grid.rows:
        raise ValueError("line 1: there are no tokens in the file")
    width, where = len(grid.rows[0]), f"line {grid.lines[0]}"
    if width < 2:
        raise ValueError(f"{where}: {grid.rows[0][0][:40]!r} has no tag. Is this a tagged corpus?")

    def find(role: str) -> int | None:
        wanted = choice.get(role)
        if isinstance(wanted, int):
            if not -width <= wanted < width:
                raise ValueError(
                    f"{where}: columns run from 0 to {width - 1}; there is no {wanted}"
                )
            return wanted % width
        headings = HEADINGS[role] if wanted is None else [plain_heading(wanted)]
        if wanted in _KINDS:
            headings += [*_KINDS[wanted], "tag", "label", "tags", "labels"]
        found = next((grid.names.index(h) for h in headings if h in grid.names[:width]), None)
        if found is None and wanted is not None and (grid.names or wanted not in _KINDS):
            raise ValueError(f"{where}: no column is called {wanted!r}. The headings: {grid.names}")
        return found

    sentence, word, tag, token = find("sentence"), find("word"), find("tag"), None
    for at in range(width - 2 if word is None else word):
        if at in (sentence, tag):
            continue
        kind = _numbering(grid, at)
        if kind == "sentence" and sentence is None:
            sentence = at
        elif kind == "token":
            token = at
        elif word is None:
            word = at
            break
    word = width - 2 if word is None else word
    if tag is None:
        tag = _tag_column(grid, word, str(choice.get("tag", "")), where)
    if all(row[tag] == "_" for row in grid.rows):
        other = {"upos": "xpos", "xpos": "upos"}.get(grid.names[tag] if grid.names else "")
        name = f'Try tags="{other}".' if other else "Name another with tags=."
        raise ValueError(f"{where}: the tag column holds only '_', here and on every line. {name}")
    is_guessed = not grid.names and "word" not in choice
    if is_guessed and grid.column(word).count("_") > 0.8 * len(grid.rows):
        raise ValueError(
            f"{where}: column {word} holds little but '_', so it cannot be the words. "
            'Name the column that is, as in columns={"word": 1}.'
        )
    # One of these columns presumably shows where sentences end.
    unexplained = set(range(word)) - {tag}
    if (
        sentence is None
        and token is None
        and unexplained
        and grid.after_blank <= {0, len(grid.rows)}
    ):
        raise ValueError(
            f"{where}: nothing shows where sentences end. "
            'Name the column that does, as in columns={"sentence": 0}.'
        )
    return Columns(word, tag, sentence, token)


def _numbering(grid: Grid, at: int) -> str | None:
    """Does this column number sentences, or tokens, or neither?"""
    cells = [plain_id(row[at]) for row in grid.rows[:2000]]
    pairs = [(cells[i - 1], cells[i]) for i in range(1, len(cells)) if i not in grid.after_blank]
    repeats = sum(after in ("", before) for before, after in pairs)
    if grid.names == CONLLU and at == 0 and repeats <= len(pairs) / 2:
        return "token"
    if repeats > 0.1 * len(pairs) and all(map(_SENTENCE_ID.fullmatch, cells)):
        return "sentence" if cells[0] else None
    is_id = sum(bool(TOKEN_ID.fullmatch(cell)) for cell in cells) > 0.8 * len(cells)
    counts = sum(a.isdecimal() and b == str(int(a) + 1) for a, b in pairs)
    # A column that mostly counts up holds ids, so an odd id is reported and not read as a word.
    runs_on = counts >= len(pairs) / 2 > 0
    return "token" if runs_on or (is_id and cells[0][:1] in ("0", "1")) else None


def _tag_column(grid: Grid, word: int, kind: str, where: str) -> int:
    """Among unnamed columns: the only one, or the one whose tags are of the kind wanted."""
    after = {at: grid.column(at) for at in range(word + 1, len(grid.rows[0]))}
    filled = {at: set(c) for at, c in after.items() if c.count("-") + c.count("_") <= len(c) / 2}
    if len(filled) < 2:
        return next(iter(filled), min(word + 1, len(grid.rows[0]) - 1))
    spans = [at for at, tags in filled.items() if all(map(_SPAN_TAG.fullmatch, tags))]
    chunks = [at for at in spans if filled[at] & {"B-NP", "I-NP", "S-NP"}]
    universal = [at for at, tags in filled.items() if tags <= UPOS]
    others = [at for at in filled if at not in spans + universal]
    fits = {
        "": spans[-1:] or ([] if word else [max(filled)]),
        "ner": [at for at in spans if at not in chunks],
        "chunk": chunks,
        "upos": universal or others,
        "xpos": others or universal,
        "pos": universal + others,
    }[kind]
    if len(fits) != 1:
        raise ValueError(
            f"{where}: it is unclear which column of {grid.rows[0]} holds the {kind or 'wanted'} "
            "tags. Give its number, counting from 0, as in tags=2."
        )
    return fits[0]
