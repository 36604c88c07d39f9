"""Concept questions. The learner's function takes nothing, and returns a letter or a number."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from hmmlib.checks.exercise import Case, Exercise
from hmmlib.checks.outputs import Number, Value
from hmmlib.checks.registry import find_exercise


@dataclass(frozen=True)
class Question:
    """How a concept question is marked. Its wording and its options are in the master.

    key:       the right letter or number
    because:   said of the right answer
    why_not:   a reply to each wrong letter, or likely wrong number, that does not give the key away
    hint:      said of any other number
    tolerance: the relative error allowed in a number
    """

    key: str | float
    because: str
    why_not: Mapping[Any, str]
    hint: str = ""
    tolerance: float = 0

    def objection(self, answer: Any) -> str | None:
        """What to say of a wrong answer. None for the right one."""
        if isinstance(self.key, str):
            letter = answer.strip(" ().").lower() if isinstance(answer, str) else None
            if letter == self.key:
                return None
            letters = ", ".join(f'"{option}"' for option in sorted([self.key, *self.why_not]))
            return self.why_not.get(letter, f"Return one of {letters}, with the quotes.")
        for number, reply in [(self.key, None), *self.why_not.items()]:
            if math.isclose(answer, number, rel_tol=self.tolerance):
                return reply
        return self.hint

    def exercise(self, name: str) -> "QuestionCheck":
        return QuestionCheck(
            name,
            reference=lambda: self.key,
            inputs={},
            returns=Value("answer") if isinstance(self.key, str) else Number("answer"),
            parts={"answer": lambda rng: [Case("", ())]},
            judge=lambda args, got, expected: self.objection(got),
            because=self.because,
            question=self,
        )


@dataclass(frozen=True, eq=False)
class QuestionCheck(Exercise):
    """The exercise that checks a concept question."""

    question: Question = field(kw_only=True, repr=False)


def find_question(name: str) -> Question:
    exercise = find_exercise(name)
    if not isinstance(exercise, QuestionCheck):
        raise ValueError(f"{name} is not a concept question")
    return exercise.question


def choice(name: str, right: str, because: str, why_not: Mapping[str, str]) -> Exercise:
    """A multiple-choice question. `why_not` answers every wrong letter without giving it away."""
    return Question(right, because, why_not).exercise(name)


def number(
    name: str,
    right: float,
    because: str,
    why_not: Mapping[float, str],
    hint: str,
    tolerance: float = 0.005,
) -> Exercise:
    """A question with a number for an answer. Integers are exact; others may be a little off."""
    allowed = 1e-12 if isinstance(right, int) else tolerance
    return Question(right, because, why_not, hint, allowed).exercise(name)
