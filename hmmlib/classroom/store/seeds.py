"""The seeds of hidden tests: finding them, and keeping them out of a text."""

import re

HIDDEN = re.compile(r"(?s)BEGIN HIDDEN TESTS(.*?)END HIDDEN TESTS")


def seeds_in(source: str) -> set[str]:
    """The seeds that a cell's hidden tests use."""
    return set(re.findall(r"seed=(\d+)", "".join(HIDDEN.findall(source))))


def redact(text: str, seeds: set[str]) -> str:
    for seed in seeds:
        text = text.replace(seed, "(hidden)")
    return text
