"""Noticing an answer that is the reference's text. That is for a person to judge."""

import ast
import inspect
import re
from collections.abc import Iterable
from difflib import SequenceMatcher

import hmmlib
from hmmlib.grading.notebook.assignment import Assignment
from hmmlib.grading.notebook.statements import Statement, parse
from hmmlib.textbook import em

MIN_TOKENS = 70  # shorter functions are often alike by honest chance
ALIKE = 0.9

References = dict[str, list[list[str]]]


def reference_texts(source: Assignment) -> References:
    """For each exercise, the tokens of its model answer and of the library's function."""
    texts: References = {name: [] for name in source.names}
    for statement in source.code("answer"):
        for name in statement.binds & source.names:
            texts[name].append(_tokens(statement.code))
    for name in source.names:
        if inspect.isfunction(function := getattr(em, name, None) or getattr(hmmlib, name, None)):
            texts[name].append(_tokens(inspect.getsource(function)))
    return {name: [t for t in found if len(t) >= MIN_TOKENS] for name, found in texts.items()}


def copied(program: Iterable[Statement], references: References) -> list[str]:
    """The exercises whose answers are a reference's text, apart from layout and comments."""
    names = set()
    for statement in program:
        for name in statement.binds & references.keys():
            tokens = _tokens(statement.code)
            matchers = (SequenceMatcher(None, tokens, text, False) for text in references[name])
            if any(m.real_quick_ratio() >= ALIKE and m.ratio() >= ALIKE for m in matchers):
                names.add(name)
    return sorted(names)


def _tokens(code: str) -> list[str]:
    tree = parse(code)
    if not tree or not tree.body or not isinstance(function := tree.body[0], ast.FunctionDef):
        return []
    body = function.body[ast.get_docstring(function) is not None :]
    lines = (ast.unparse(line) for line in body)
    # The library's input checking would not even run in a notebook, so a copy drops it.
    return re.findall(r"\w+|\S", "\n".join(line for line in lines if "_checked(" not in line))
