"""Tying the students of a download to those of a roster, only where that is sure."""

import re
from collections import Counter
from collections.abc import Container

from hmmlib.classroom.intake.bundles import Bundle
from hmmlib.classroom.people.naming import without_copy_mark
from hmmlib.classroom.people.roster import Person, folded, letters


def match(
    bundles: list[Bundle], people: list[Person], numbered: Container[str] = ()
) -> dict[str, Person]:
    """The person behind each bundle's key: by id or else by name, and only where that is sure.

    `numbered` are the ids of people who are known to have another number in the learning system.
    """

    # A worksheet of another assignment has other numbers, and then only its names are of use.
    is_current = any(has_id(b, p) for b in bundles if b.system == "Moodle" for p in people)
    same_sheet = {bundle.number for bundle in bundles if is_current}

    def has_name(bundle: Bundle, person: Person) -> bool:
        if letters(bundle.name or without_copy_mark(bundle.student)) not in person.spellings - {""}:
            return False
        # Where the roster has the system's own numbers, another number means a namesake.
        alike = person.id.isdigit() and len(person.id) == len(bundle.number)
        if bundle.system == "Canvas" and (person.system == "Canvas" or alike):
            return False
        if bundle.system == person.system == "Moodle" and bundle.number in same_sheet:
            return False
        return not (bundle.number and folded(person.id) in numbered)

    found: dict[str, Person] = {}
    for test in (has_id, has_name):
        taken = set(found.values())
        free = [person for person in people if person not in taken]
        pairs = [(b.key, p) for b in bundles if b.key not in found for p in free if test(b, p)]
        times = Counter(side for pair in pairs for side in pair)
        found.update((key, person) for key, person in pairs if times[key] == times[person] == 1)
    return found


def has_id(bundle: Bundle, person: Person) -> bool:
    """Does the download know its student by one of this person's ids?"""
    if bundle.system == "Moodle":  # a group's number may happen to be a participant's
        is_named = not bundle.name or letters(bundle.name) in person.spellings or not person.ids
        by_number = (person.system, person.number) == ("Moodle", bundle.number) and is_named
    else:
        numbers = {person.number} if person.system == "Canvas" else person.ids
        by_number = bundle.system == "Canvas" and bundle.number in numbers
    return by_number or not person.ids.isdisjoint(map(folded, (bundle.student, *bundle.other_ids)))


def is_someone_elses_name(name: str, person: Person) -> bool:
    """Has a download's name nothing in common with the roster's? Canvas drops accented letters."""
    words = re.split(r"[\W_]+", person.name)
    pieces = {letters(form) for word in words for form in (word, re.sub("[^ -~]", "", word))}
    pieces = {piece for piece in pieces if len(piece) > 1}
    is_comparable = bool(name) and any(piece.isascii() for piece in pieces)
    return is_comparable and not any(piece in letters(name) for piece in pieces)
