"""Times as people and nbgrader write them. Inside, a time is in UTC and has no zone."""

import re
import unicodedata
from datetime import UTC, datetime, tzinfo
from zoneinfo import ZoneInfo

EXAMPLE = "2027-03-01 17:00:00 +0100"
_TIME = re.compile(
    r"(?P<clock>\d{4}-\d\d-\d\d(?:[T ][\d:.]+)?) *(?:(?:UTC|GMT)?(?P<offset>[+-]\d\d(?::?\d\d)?))?"
    r" *(?P<zone>[A-Za-z][\w/]*)?"
)
_MONTHS = [
    tuple(names.split())
    for names in [
        "jan ene gen",
        "feb fev",
        "mar maa mrt",
        "apr avr abr",
        "may mai mei mag maj",
        "jun juin giu",
        "jul juil lug",
        "aug aou ago",
        "sep set",
        "oct okt ott out",
        "nov",
        "dec dez dic des",
    ]
]


def read_time(text: str, zone: tzinfo = UTC) -> datetime:
    """A time with the year first, and an offset or a zone's name unless it is in `zone`.

    Anything else is a ValueError: 01/02/2027 could be in either month.
    """
    try:
        if not (parts := _TIME.fullmatch(text.strip())):
            raise ValueError
        time = datetime.fromisoformat(parts["clock"] + (parts["offset"] or ""))
        if not parts["offset"] and parts["zone"] not in (None, "UTC", "GMT", "Z"):
            time = time.replace(tzinfo=ZoneInfo(parts["zone"]))
        elif not (parts["offset"] or parts["zone"]):
            time = time.replace(tzinfo=zone)
        return in_utc(time)
    except (ValueError, OverflowError, LookupError, OSError):
        raise ValueError(f"write {text.strip()[:60]!r} as {EXAMPLE}") from None


def read_local_time(text: str) -> datetime | None:
    """A time as a learning system words it, if its month is beyond doubt: "Mar 1, 2027 1005 AM",
    "Montag, 1. März 2027, 10:05" or "2027-03-01 1005"."""
    text = "".join(c for c in unicodedata.normalize("NFKD", text.lower()) if c.isascii())
    if not (year := re.search(r"\b20\d\d\b", text)):
        return None
    before, after = text[: year.start()], text[year.end() :]
    if numbers := re.match(r"[-/.](\d\d?)[-/.](\d\d?)", after):
        month, day, after = int(numbers[1]), int(numbers[2]), after[numbers.end() :]
    else:  # a weekday, such as "mardi", comes before the month
        words = reversed(re.findall("[a-z]{3,}", before))
        months = (
            n for word in words for n, names in enumerate(_MONTHS, 1) if word.startswith(names)
        )
        month, day = next(months, 0), int([0, *re.findall(r"\d+", before)][-1])
    if not (clock := re.search(r"(\d\d?)[:_.h]?(\d\d)(?::\d\d)? *(?:([ap])\.? ?m)?", after)):
        return None
    hour = int(clock[1])
    if clock[3]:
        hour = hour % 12 + (12 if clock[3] == "p" else 0)
    try:
        return datetime(int(year[0]), month, day, hour, int(clock[2]))
    except ValueError:
        return None


def in_utc(time: datetime) -> datetime:
    return time.astimezone(UTC).replace(tzinfo=None) if time.tzinfo else time


def as_timestamp(time: datetime) -> str:
    """A time in UTC, as nbgrader's `timestamp.txt` has it."""
    return f"{time:%Y-%m-%d %H:%M:%S.%f} UTC"
