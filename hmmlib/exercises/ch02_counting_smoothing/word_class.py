"""The check for `word_class`."""

import re
from collections.abc import Iterator
from string import ascii_lowercase, ascii_uppercase, digits

import numpy as np

from hmmlib.checks.exercise import Case, Cases, Exercise, Function, Mistake, Symptom
from hmmlib.checks.outputs import Value
from hmmlib.textbook import spelling

# In these patterns for words, 9 stands for any digit, X for any capital and x for any small letter.
ORDINARY = "xxxx Xxxx 99 9999 XXX X. 9xx 9-9 9/9 9,999 9.9 999 ? xxxxxxx Xxxxx 99999 9:99 X99 ..."
EDGE = (
    "9 X x . - / , -- 9. -9 9% 9x X9 x9 999x 99.9 9-99 '99 X-99 9.9x 9/x 9,999X "
    "-9.9 9-9/9 9/9-9 9,999-9 9/9,9 9.9/9 9,999.99 9.999,9 "
    "XX X.X. XX. Xx. x. X.. .X X! X.x X&X X-X XXx XxXxx Xx-Xx xXxx xX x-xx x.x. xx/xx 'xx (X _x"
)
_CHOICES = {"9": digits, "X": ascii_uppercase, "x": ascii_lowercase}
_MARKS = {"dash": "-", "slash": "/", "comma": ",", "period": "."}


def _words(patterns: str) -> Cases:
    def generate(rng: np.random.Generator) -> Iterator[Case]:
        for pattern in patterns.split():
            word = "".join(rng.choice(list(_CHOICES.get(c, c))) for c in pattern)
            for first in (False, True):
                where = "at the start of" if first else "inside"
                yield Case(f"the word {word!r}, {where} a sentence", (word, first))

    return generate


def _confuses(got: str, *expected: str) -> Function:
    """A symptom: `got` was returned where one of `expected` was due."""
    return lambda args, yours, right: yours == got and right in expected


def _later_mark_won(args: tuple[str, bool], got: str, expected: str) -> bool:
    fitting = [f"<digit and {name}>" for name, mark in _MARKS.items() if mark in args[0]]
    return expected.startswith("<digit and") and got != expected and got in fitting


def _letters(name: str) -> str:
    return re.sub("[^a-z]", "", name.lower())


WORD_CLASS = Exercise(
    "word_class",
    spelling.word_class,
    {"word": (), "first": ()},
    Value("the class"),
    {"ordinary": _words(ORDINARY), "edge": _words(EDGE)},
    [
        Mistake(
            "first ignored",
            lambda word, first: spelling.word_class(word, False),
            "You treat the first word of a sentence like any other. See rule 11.",
        ),
        Symptom(
            "name misspelt",
            lambda args, got, expected: got != expected and _letters(got) == _letters(expected),
            "The class is right, but write its name exactly as in the table, with angle brackets.",
        ),
        Symptom(
            "first word tried too early",
            lambda args, got, expected: args[1] and got == "<first word>" != expected,
            "<first word> is rule 11. It applies only when none of the ten rules above it fits.",
        ),
        Symptom(
            "first word tried too late",
            lambda args, got, expected: (
                expected == "<first word>" and got == spelling.word_class(args[0], False)
            ),
            "Rule 11 takes every first word that reaches it, with or without a capital.",
        ),
        Symptom(
            "digit rules out of order",
            _later_mark_won,
            "That rule fits this word, but so does an earlier one, and the first that fits wins.",
        ),
        Symptom(
            "no digit needed",
            lambda args, got, expected: "digit" in got and not re.search("[0-9]", args[0]),
            "This word has no digit, and rules 1 to 8 all need one.",
        ),
        Symptom(
            "length alone tested",
            lambda args, got, expected: got.endswith("digits>") and not args[0].isdigit(),
            "Rules 1 and 2 are for words that consist of digits and nothing else.",
        ),
        Symptom(
            "capitals with other characters",
            lambda args, got, expected: (
                got == "<all capitals>" and args[0].isupper() and not args[0].isalpha()
            ),
            "Rule 9 allows nothing but capital letters. `isupper` overlooks whatever is no letter.",
        ),
        Symptom(
            "capital and period too loose",
            _confuses("<capital and period>", "<initial capital>", "<lower case>", "<other>"),
            "Rule 10 is for words of exactly two characters: a capital letter, then a period.",
        ),
        Symptom(
            "whole word's case tested",
            _confuses("<other>", "<initial capital>", "<lower case>"),
            "Rules 12 and 13 look only at the first character, whatever comes after it.",
        ),
        Symptom(
            "lower case too loose",
            _confuses("<lower case>", "<other>"),
            "Rule 13 needs the very first character to be a small letter.",
        ),
    ],
    hint="Go down the table with this word, and stop at the first rule that fits. Does your code?",
)

EXERCISES = [WORD_CLASS]
