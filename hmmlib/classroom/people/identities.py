"""Who is who: one id for each submitter, from one download to the next."""

import re
from collections import defaultdict
from collections.abc import Iterable

from hmmlib.classroom.intake.bundles import Bundle, safe_id
from hmmlib.classroom.intake.handins import Handin, Handins
from hmmlib.classroom.people import matching
from hmmlib.classroom.people.naming import without_copy_mark
from hmmlib.classroom.people.roster import Person, folded, letters
from hmmlib.classroom.store.records import Record


class Identities:
    """`spellings` are the ids that the gradebook already has, whose case is kept."""

    def __init__(self, handins: Handins, people: list[Person], spellings: Iterable[str]) -> None:
        self.handins, self.people = handins, people
        self.spellings = {student.casefold(): student for student in spellings}
        self.in_gradebook = dict(self.spellings)

    def remember(self, records: Iterable[Record]) -> None:
        """Take in the students of format 1 records, whose files were not kept."""
        for record in records:
            is_from_a_system = record.name or record.student.endswith(f"_{record.key}")
            if is_from_a_system and re.fullmatch(r"\d+|anon_\w+", record.key):
                self.handins.add(Handin(record.student, record.name, record.key))
            else:
                self.handins.add(Handin(record.student, record.name, aliases=[record.key]))

    def assign(self, bundles: list[Bundle]) -> list[tuple[Handin, Bundle]]:
        """Each submitter in a download, with all their files. Ties everyone to the roster anew."""
        known = {bundle.key: self._known(bundle) for bundle in bundles}
        self._match_again()
        strangers = [bundle for bundle in bundles if known[bundle.key] is None]
        holders = {folded(h.person or h.student): h for h in self.handins.all()}
        matches = matching.match(strangers, self.people, self._numbered())
        merged: dict[str, tuple[Handin, Bundle]] = {}
        for bundle in bundles:
            person = matches.get(bundle.key)
            handin = known[bundle.key] or (person and holders.get(folded(person.id)))
            if not handin:
                student = person.id if person else bundle.student
                handin = self.handins.add(Handin(self.spellings.get(student.casefold(), student)))
            if person and not handin.person:
                handin.person, handin.by_name = person.id, not matching.has_id(bundle, person)
            handin.name, handin.number = bundle.name or handin.name, bundle.number or handin.number
            handin.system = bundle.system or handin.system
            handin.other_ids = sorted({*handin.other_ids, *bundle.other_ids})
            handin.aliases = sorted({*handin.aliases, bundle.student})
            if merged.setdefault(handin.student, (handin, bundle))[1] is not bundle:
                merged[handin.student][1].uploads += bundle.uploads
        return list(merged.values())

    def person(self, student: str) -> Person | None:
        """The roster's entry for a row's id."""
        handin = self.handins.by_id.get(student.casefold())
        wanted = folded((handin and handin.person) or student)
        return next((person for person in self.people if folded(person.id) == wanted), None)

    def resolve(self, given: str) -> str:
        """As `find`, but an id that nobody has is taken for that of someone new."""
        student = safe_id(given)
        return self.find(given) or self.spellings.setdefault(student.casefold(), student)

    def every_id(self) -> set[str]:
        """Whatever `find` knows someone by."""
        ids = {one for person in self.people for one in (person.id, *person.ids)}
        ids |= {one for h in self.handins.all() for one in (h.student, h.number, *h.aliases)}
        return {folded(one) for one in [*ids, *self.in_gradebook] if one}

    def find(self, given: str) -> str | None:
        """The row's id of whoever an instructor means by any id, login or email address."""
        return self.find_here(given) or self.in_gradebook.get(safe_id(given).casefold())

    def find_here(self, given: str) -> str | None:
        """As `find`, but only among those on this assignment's roster or in its downloads."""
        wanted, everyone = folded(given), self.handins.all()
        listed = [p.id for p in self.people if folded(p.id) == wanted]
        listed = listed or [p.id for p in self.people if wanted in p.ids]
        for found in (
            [h.student for h in everyone if folded(h.student) == wanted],
            [h.student for h in everyone if wanted in map(folded, h.aliases)],
            [h.student for h in everyone if [h.person] == listed],
            listed,
            [h.student for h in everyone if h.number == given],
        ):
            if len(found) == 1:
                return found[0]
        return None

    def lasting_ids(self, student: str) -> list[str]:
        """What another assignment may know a row's student by. Moodle numbers each one anew."""
        handin, person = self.handins.by_id.get(student.casefold()), self.person(student)
        ids = [student, *sorted(person.ids if person else ())]
        return ids + ([handin.number] if handin and handin.system == "Canvas" else [])

    def groups(self) -> dict[str, tuple[str, ...]]:
        """The members of each submitter that the roster lists as a group."""
        members: dict[str, list[str]] = defaultdict(list)
        for person in (person for person in self.people if person.group):
            members[letters(person.group)].append(self.resolve(person.id))
        loose = (handin for handin in self.handins.all() if not handin.person)
        return {
            h.student: tuple(members[letters(h.name)]) for h in loose if letters(h.name) in members
        }

    def may_be_a_group(self, student: str) -> bool:
        """Canvas files a group under its name and one member's number, and Moodle under its own."""
        handin, person = self.handins.by_id.get(student.casefold()), self.person(student)
        if handin is None or handin.system not in ("Canvas", "Moodle", "Brightspace"):
            return False
        if person:
            return matching.is_someone_elses_name(handin.name, person)
        return bool(self.people) and handin.system != "Canvas"

    def namesakes(self, student: str) -> list[str]:
        """Those on the roster who have the name of a submitter who could not be tied to it."""
        handin = self.handins.by_id.get(student.casefold())
        if handin is None or handin.person or handin.system == "Canvas":  # its number is enough
            return []
        name, taken = letters(handin.name or student), {h.person for h in self.handins.all()}
        return [p.id for p in self.people if name in p.spellings and p.id not in taken]

    def look_alikes(self) -> dict[str, list[str]]:
        """For each submitter who may really be another one, those others."""
        groups: dict[str, set[str]] = defaultdict(set)
        doubtful = {letters(h.name) for h in self.handins.all() if h.by_name} - {""}
        for handin in self.handins.all():
            for alias in {handin.student, *handin.aliases, handin.number} - {""}:
                groups[folded(without_copy_mark(alias))].add(handin.student)
            if letters(handin.name) in doubtful:
                groups[f"/{letters(handin.name)}"].add(handin.student)
        alike: dict[str, set[str]] = defaultdict(set)
        for group in groups.values():
            for student in group:
                alike[student] |= group - {student}
        return {student: sorted(others) for student, others in alike.items() if others}

    def _known(self, bundle: Bundle) -> Handin | None:
        """A learning system's student is known by their number alone. Others go by their id."""
        for handin in self.handins.all():
            if bundle.number and handin.number:
                if bundle.number == handin.number and handin.system in ("", bundle.system):
                    return handin
            elif folded(bundle.student) in map(folded, [handin.student, *handin.aliases]):
                return handin
        return None

    def _numbered(self) -> set[str]:
        """The roster's ids that belong to someone whose number in the learning system is known."""
        return {folded(h.person or h.student) for h in self.handins.all() if h.number}

    def _match_again(self) -> None:
        """The roster may be newer than a submission."""
        taken = {handin.person for handin in self.handins.all()}
        loose = [handin for handin in self.handins.all() if not handin.person]
        bundles = [self.handins.bundle(handin) for handin in loose]
        matches = matching.match(bundles, [p for p in self.people if p.id not in taken])
        for handin, bundle in zip(loose, bundles):
            if person := matches.get(bundle.key):
                handin.person, handin.by_name = person.id, not matching.has_id(bundle, person)
