"""Writing numbers and formulas as the chapters do, in plain HTML."""

import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

Number = int | Decimal


def number(value: Number) -> str:
    """In full, never rounded, and with a real minus sign: −0.5."""
    return f"{(Decimal(value) + 0).normalize():f}".replace("-", "−")


def probability(value: Number) -> str:
    """With no zero before the point: .25."""
    return re.sub(r"^(−?)0\.", r"\1.", number(value))


def signed(value: Number) -> str:
    return ("+" if value > 0 else "") + number(value)


def term(value: Number) -> str:
    """A number that follows an operator: (−2)."""
    return f"({number(value)})" if value < 0 else number(value)


def added(values: Iterable[Number]) -> str:
    """The sum written out: 3 − 1 + 0."""
    return " + ".join(map(number, values)).replace("+ −", "− ")


def multiplied(values: Iterable[Number]) -> str:
    return " × ".join(map(probability, values))


def result(value: object) -> str:
    """What a marker looks for."""
    return f"<b>{value}</b>"


def equals(working: str, value: object) -> str:
    """The working and its result, or the result alone if they read the same."""
    return result(value) if working == str(value) else f"{working} =&nbsp;{result(value)}"


def share(top: int, bottom: int) -> str:
    """A fraction, and then its lowest terms: 2/6 = 1/3."""
    return equals(f"{top}/{bottom}", Fraction(top, bottom))


class Key:
    """Writes the results of one part, as the three functions above do, and keeps their values."""

    def __init__(self) -> None:
        self.results: tuple[str, ...] = ()

    def result(self, value: object) -> str:
        self.results += (str(value),)
        return result(value)

    def equals(self, working: str, value: object) -> str:
        self.results += (str(value),)
        return equals(working, value)

    def share(self, top: int, bottom: int) -> str:
        self.results += (str(Fraction(top, bottom)),)
        return share(top, bottom)


def digits(value: Decimal) -> int:
    """The number of significant digits: 3 for .0304."""
    return len(value.normalize().as_tuple().digits)


def italic(*words: str) -> str:
    return f"<i>{' '.join(words)}</i>"


def typeset(text: str) -> str:
    """Set each $formula$: variables in italics, `_{below}` and `^{above}`. Tags stay upright."""

    def formula(match: re.Match[str]) -> str:
        body = re.sub(r"(?<![A-Za-z])[a-zHKPRZŷỹα-ωϕℓ](?![a-z])", r"<var>\g<0></var>", match[1])
        body = re.sub(r"_\{(.*?)\}", r"<sub>\1</sub>", body)
        body = re.sub(r"\^\{(.*?)\}", r"<sup>\1</sup>", body)
        return f'<span class="formula">{body}</span>'

    return re.sub(r"\$(.+?)\$", formula, text)
