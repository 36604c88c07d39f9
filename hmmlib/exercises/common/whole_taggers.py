"""Checking a whole tagger by its behaviour: train it on a small corpus, and read its tags.

The learner's function takes `(words, tags, ...)`, and returns a function from a sentence to its
tags. A case is a training set and a `Probe`: sentences that call for one `Skill`.
"""

import importlib
import inspect
import pkgutil
from collections import UserList
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from hmmlib.checks.attempt import call_each
from hmmlib.checks.compare import brief, plain
from hmmlib.checks.exercise import Case, Cases, Exercise, Function, Symptom
from hmmlib.checks.outputs import Value
from hmmlib.corpora import Corpus
from hmmlib.models.tagger import Tagger

ANY = "?"  # among a probe's tags, this means that the word may have any tag
SECONDS = 10.0  # for one case: over ten times what plain loops over dictionaries need
SHOWN = 70  # this many characters of a sentence are shown


@dataclass(frozen=True)
class Skill:
    """Something that a tagger should be able to do: the name of its lack, and advice."""

    lack: str
    advice: str


def every_tag_right(got: "Tagging", library: "Tagging") -> str | None:
    wrong, total = got.sentences_wrong(), len(got.tags)
    if not wrong:
        return None
    which = f"{wrong} of the {total} test sentences" if total > 1 else "the test sentence"
    return f"Your tagger gets {which} wrong."


def most_sentences_right(got: "Tagging", library: "Tagging") -> str | None:
    """For models that learn in steps: a sound perceptron may stop at a tie between two tags."""
    return every_tag_right(got, library) if 2 * got.sentences_wrong() > len(got.tags) else None


@dataclass(frozen=True, eq=False)
class Probe:
    """What a trained tagger is asked.

    verdict:   says what is wrong, given the learner's tagging and the library's
    examples:  how many sentences from the top of the training set to show with a failure
    english:   the test sentences before they were disguised
    gold_is:   what to call the test set's tags in a failure
    meanwhile: a corpus on which a second tagger is trained, before the first is used
    """

    skill: Skill
    train: Corpus
    test: Corpus
    verdict: Callable[["Tagging", "Tagging"], str | None] = every_tag_right
    examples: int = 3
    english: Sequence[Sequence[str]] = ()
    gold_is: str = "expected"
    meanwhile: Corpus | None = None

    def __deepcopy__(self, memo: object) -> "Probe":
        return self

    def case(self, about: str, *more: Any) -> Case:
        """Its arguments are the learner's own, so that `last_failure().args` trains again."""
        words, tags = Rows(self.train.words), Rows(self.train.tags)
        words.probe = self
        return Case(about, (words, tags, *more))


class Rows(UserList):
    """Lists of words or of tags that print on one line. The words also carry their probe."""

    probe: Probe | None = None

    def __repr__(self) -> str:
        if self.probe is None:
            return f"<{len(self)} lists, one for each sentence>"
        sentence = " ".join(self.probe.test.words[0][:5])[:32]
        more = "" if sentence == " ".join(self.probe.test.words[0]) else " …"
        return f'<{len(self)} sentences. The first test sentence is "{sentence}{more}">'


@dataclass(frozen=True, repr=False)
class Tagging:
    """A tagger's `tags` for a probe's `sentences`, or the `flaw` that kept it from giving any."""

    probe: Probe
    tags: Sequence[Sequence[str]] = ()
    flaw: str = ""

    @property
    def sentences(self) -> list[list[str]]:
        return deepcopy(self.probe.test.words)

    def errors(self) -> list[list[int]]:
        """For each sentence, the positions whose tags are wrong."""
        return [
            [i for i, (gold, guess) in enumerate(zip(*pair)) if gold not in (guess, ANY)]
            for pair in zip(self.probe.test.tags, self.tags)
        ]

    def sentences_wrong(self) -> int:
        return sum(map(bool, self.errors()))

    def __repr__(self) -> str:
        return f"<{self.flaw or 'Tagged sentences: see .sentences and .tags'}>"


def tagger_exercise(
    name: str,
    reference: Function,
    parts: Mapping[str, Cases],
    skills: Iterable[Skill],
    *,
    takes: Sequence[str] = (),
    may_call: Collection[str] = (),
    too_slow: str,
) -> Exercise:
    """`takes` names the arguments after `words` and `tags`. Of the library, only the functions and
    modules named in `may_call` are allowed."""
    return Exercise(
        name,
        reference,
        inputs=dict.fromkeys(["words", "tags", *takes], ()),
        returns=_Tags("tags"),
        parts=parts,
        mistakes=[*_CRASHES, *map(_lack_of, skills)],
        forbids=_library(may_call),
        judge=lambda args, got, library: got.flaw or got.probe.verdict(got, library),
        drive=_train_and_tag,
        seconds=SECONDS,
        too_slow=too_slow,
        locates=False,
    )


def as_function(model: Tagger, words: Any, tags: Any) -> Callable[[Sequence[str]], list[str]]:
    """One of the library's taggers, trained, in the form that the exercises ask for."""
    model.fit(list(words), list(tags))
    return lambda sentence: model.predict([sentence])[0]


def _train_and_tag(train: Function, words: Rows, tags: Rows, *more: Any) -> Tagging:
    probe = words.probe
    assert probe is not None
    tagger = train(words.data, tags.data, *more)
    if not callable(tagger):
        return Tagging(
            probe,
            flaw=f"Your function should return a function that tags one sentence, but it returns "
            f"{brief(tagger)[:60]}. End with `return tag`, where `tag(sentence)` is that function.",
        )
    if (words.data, tags.data) != (probe.train.words, probe.train.tags):
        return Tagging(probe, flaw=f"Your function changed `words` or `tags`. {_COPY}")
    if probe.meanwhile:
        train(deepcopy(probe.meanwhile.words), deepcopy(probe.meanwhile.tags), *more)
    calls = [(list(sentence),) for sentence in probe.test.words]
    guesses = plain(call_each(tagger, calls))
    if [sentence for (sentence,) in calls] != probe.test.words:
        return Tagging(probe, flaw=f"Your tagger changed the sentence that it was given. {_COPY}")
    tagset = [*{tag for row in probe.train.tags for tag in row}]
    for sentence, guess in zip(probe.test.words, guesses):
        if flaw := _flaw(sentence, guess, tagset):
            given = f"Given {brief(sentence)}, your tagger returns {brief(guess)}."
            return Tagging(probe, flaw=f"{given} {flaw}")
    return Tagging(probe, guesses)


_COPY = "The caller still needs it as it was, so build new lists."


def _flaw(sentence: Sequence[str], guess: Any, tagset: list[str]) -> str:
    if not isinstance(guess, list | tuple):
        return "It should return a list of tags."
    if len(guess) != len(sentence):
        return f"That has length {len(guess)}, but needs one tag for each word: {len(sentence)}."
    for tag in guess:
        if tag not in tagset:
            return f"But {brief(tag)} is not one of the training tags, {brief(sorted(tagset))}."
    return ""


class _Tags(Value):
    def _convert(self, value: Any, expected: Any) -> Tagging:
        return value

    def show(self, got: Tagging, expected: Tagging) -> list[str]:
        """One sentence that went wrong, under some of the training set."""
        if got.flaw:
            return []
        probe, errors, theirs = got.probe, got.errors(), expected.errors()

        def clarity(m: int) -> tuple[bool, bool, int]:
            allowed, best_length = (len(theirs[m]), 7) if probe.english else (0, 0)
            return len(errors[m]) > allowed, bool(errors[m]), -abs(len(got.tags[m]) - best_length)

        m = max(range(len(errors)), key=clarity)
        rows = {"in English": probe.english[m]} if probe.english else {}
        rows |= {"words": probe.test.words[m], "yours": got.tags[m]}
        rows[probe.gold_is] = probe.test.tags[m]
        rows[""] = ["^" * len(tag) if i in errors[m] else "" for i, tag in enumerate(got.tags[m])]
        pairs = zip(probe.train.words[: probe.examples], probe.train.tags)
        examples = [" ".join(map("/".join, zip(*pair)))[:SHOWN] for pair in pairs]
        lines = [f"{'trained on' if i == 0 else '':12}{text}" for i, text in enumerate(examples)]
        if lines:
            lines += [f"{'':12}… {len(probe.train)} sentences in all", ""]
        return [*lines, *_aligned(rows, max(0, min(errors[m], default=0) - 4))]


def _aligned(rows: Mapping[str, Sequence[str]], first: int) -> list[str]:
    """Rows in columns, from the column `first` for as far as there is room."""
    lines = [f"{name:12}" for name in rows]
    if first > 0:
        lines = [line + ("… " if name else "  ") for line, name in zip(lines, rows)]
    for column in list(zip(*rows.values()))[first:]:
        width = max(map(len, column)) + 2
        if len(lines[0]) + width > 18 + SHOWN:
            lines = [line + "…" if name else line for line, name in zip(lines, rows)]
            break
        lines = [line + cell.ljust(width) for line, cell in zip(lines, column)]
    return [line.rstrip() for line in lines if line.strip()]


def _lack_of(skill: Skill) -> Symptom:
    def shows(args: tuple[Any, ...], got: Any, library: Tagging) -> bool:
        """A second tagger is trained only after the same sentences have passed without one, so
        then it is to blame for any failure. Otherwise a crash or a flaw has some other cause."""
        probe = library.probe
        return probe.skill is skill and (probe.meanwhile is not None or not got.flaw)

    return Symptom(skill.lack, shows, skill.advice)


def _is_unseen(args: tuple[Any, ...], got: Any, library: Tagging) -> bool:
    """Is this a KeyError about a word that only the test sentences have, or its feature?"""
    key = str(got).strip("'\"").rpartition("=")[2]
    unseen = library.probe.test.vocabulary - library.probe.train.vocabulary
    return isinstance(got, KeyError) and key in unseen


_CRASHES = [
    Symptom(
        "unknown word looked up",
        _is_unseen,
        "That key comes from a word which is not in the training set. Decide what such a word "
        "should score, before you look it up.",
    ),
    Symptom(
        "log of zero",
        lambda args, got, _: (
            isinstance(got, ValueError)
            and ("math domain" in str(got) or "expected a positive input" in str(got))
        ),
        "`math.log` raises this error when it is given 0. Which of your probabilities can be 0?",
    ),
]


def _library(allowed: Collection[str]) -> list[str]:
    """The library's functions and methods as "module:name", apart from those `allowed`."""
    names = ["hmmlib.corpora.catalogue:load_corpus", "hmmlib.corpora.reading:read_corpus"]
    for package in ("hmmlib.textbook", "hmmlib.training", "hmmlib.models"):
        for found in pkgutil.iter_modules(importlib.import_module(package).__path__):
            if found.ispkg or found.name in allowed:
                continue
            module = importlib.import_module(f"{package}.{found.name}")
            values = list(vars(module).values())
            values += [getattr(c, n) for c in values if inspect.isclass(c) for n in _public(c)]
            names += [
                f"{module.__name__}:{value.__qualname__}"
                for value in values
                # A cached_property counts as a routine, but cannot be called.
                if (inspect.isroutine(value) and callable(value))
                and getattr(value, "__module__", None) == module.__name__
                and value.__name__ not in allowed
                and not value.__name__.startswith("_")
            ]
    return names


def _public(kind: type) -> list[str]:
    return [name for name in vars(kind) if not name.startswith("_")]
