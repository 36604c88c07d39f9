"""Ready-made feature functions: the word, its spelling, and the words around it."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from sys import intern
from typing import Any, NamedTuple

from hmmlib.aliases import Word
from hmmlib.textbook.spelling import shape


def word_features(sentence: Sequence[Word]) -> list[list[str]]:
    """The word itself, which is all that a plain HMM sees, and a feature that is always on."""
    return [["bias", f"word={word}"] for word in sentence]


def spelling_features(sentence: Sequence[Word]) -> list[list[str]]:
    """The word, its lower case, its shape and length, and its first and last letters."""
    return [list(_spelling(word)) for word in sentence]


def window_features(sentence: Sequence[Word]) -> list[list[str]]:
    """Spelling; the two words on each side; more on the nearest two, alone and in pairs; and
    whether the word has a capital, given how freely its neighbours and its sentence use them."""
    padded = [_neighbour(word) for word in [None, None, *sentence, None, None]]
    cases = [each.case for each in padded]
    capitals, others = cases.count("X"), cases.count("x")
    style = "lower" if not capitals else "title" if capitals > others else "mixed"
    tokens = []
    windows = zip(sentence, padded, padded[1:], padded[2:], padded[3:], padded[4:])
    for word, far_left, left, own, right, far_right in windows:
        tokens.append(
            [
                *_spelling(word),
                far_left.as_far_left,
                *left.as_left,
                *right.as_right,
                far_right.as_far_right,
                f"pair[-1]={left.lower} {own.lower}",
                f"pair[+1]={own.lower} {right.lower}",
                *_pattern(style, left.shape, own.shape, right.shape),
            ]
        )
    return tokens


class _Neighbour(NamedTuple):
    """What a word looks like, and the features that it gives to the tokens near it."""

    lower: str
    shape: str
    case: str
    as_far_left: str
    as_left: tuple[str, ...]
    as_right: tuple[str, ...]
    as_far_right: str


# Most words come many times, so these functions remember what they have built.
_shape = lru_cache(1 << 10)(shape)


@lru_cache(1 << 16)
def _spelling(word: Word) -> tuple[str, ...]:
    lower = word.lower()
    suffixes = [f"suffix={lower[-n:]}" for n in range(1, min(len(lower), 5) + 1)]
    prefixes = [f"prefix={lower[:n]}" for n in range(1, min(len(lower), 4) + 1)]
    whole = [f"word={word}", f"lower={lower}", f"shape={_shape(word)}"]
    return _shared("bias", *whole, f"length={min(len(word), 12)}", *suffixes, *prefixes)


@lru_cache(1 << 16)
def _neighbour(word: Word | None) -> _Neighbour:
    """None stands for what lies beyond either end of the sentence."""
    lower, form = ("<edge>", "<edge>") if word is None else (word.lower(), _shape(word))
    left, right = (
        _shared(f"lower[{at}]={lower}", f"shape[{at}]={form}", f"suffix[{at}]={lower[-3:]}")
        for at in ("-1", "+1")
    )
    far_left, far_right = f"lower[-2]={lower}", f"lower[+2]={lower}"
    return _Neighbour(lower, form, _case(form), far_left, left, right, far_right)


@lru_cache(1 << 16)
def _pattern(style: str, *shapes: str) -> tuple[str, ...]:
    """The features of the middle one of three words with these shapes."""
    before, own, after = map(_case, shapes)
    cases = f"case={own}", f"case[-1]={before}{own}", f"case[+1]={own}{after}"
    return _shared(f"shapes={' '.join(shapes)}", *cases, f"case[{style}]={own}")


def _case(form: str) -> str:
    return form[0] if form[:1] in ("X", "x", "<") else "."


def _shared(*names: str) -> tuple[str, ...]:
    """Equal names become one object, which saves memory and which a dict finds sooner."""
    return tuple(map(intern, names))


# The taggers do not use the names below, which programs may still import.
WINDOW_PARTS = 8
Bundle = tuple


def window_parts(sentence: Sequence[Word]) -> Iterator[tuple[Any, ...]]:
    """Each token's `window_features` in WINDOW_PARTS parts, each a name or a `Bundle` of names."""
    for t in map(Bundle, window_features(sentence)):
        yield t[:-15], t[-15], t[-14:-11], t[-11:-8], t[-8], t[-7], t[-6], t[-5:]
