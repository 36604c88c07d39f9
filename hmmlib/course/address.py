"""The address from which a class's students install the course.

It ends up between double quotes twice: in Python, and in a `%pip` line, which IPython expands and
hands to a shell. So it may hold only characters that mean nothing in any of those places.
"""

import re
from urllib.parse import urlsplit

from hmmlib.errors import CourseError

UNKNOWN = "git+URL"  # what a notebook shows when nobody has given it an address
SAFE = r"[\w .~:/@+=?&#%-]"
_SCHEMES = ("https", "http", "file", "git+https", "git+http", "git+ssh", "git+file")
_ARCHIVES = (".whl", ".zip", ".tar.gz")


def for_pip(given: str) -> str:
    """An address as pip takes it. A web address that is not of an archive is of a repository."""
    address = given.strip()
    if address in ("", UNKNOWN):
        return UNKNOWN
    if odd := re.sub(SAFE, "", address):
        raise CourseError(
            f"the address has the character {odd[0]!r}, which is not safe in a command. "
            "In a web address, write it as a percent code, such as %24 for $."
        )
    if re.search(r"%(?![0-9A-Fa-f]{2})", address):
        raise CourseError("the address has a % that does not begin a code such as %20.")
    if address.startswith("/"):
        return address
    try:
        parts = urlsplit(address)
    except ValueError as error:
        raise CourseError(f"{address!r} is not a web address: {error}") from None
    is_file = parts.scheme.endswith("file") and parts.path.startswith("/")
    if parts.scheme not in _SCHEMES or not (parts.hostname or is_file):
        raise CourseError(
            f"{address!r} is not an address. Give the https:// address of a git repository, or of "
            "a .whl, .zip or .tar.gz file, or a path from / on the students' server. A bare name "
            "will not do, since the course is not on PyPI."
        )
    if " " in address:
        raise CourseError("the address has a space. In a web address, write it as %20.")
    if parts.password or (parts.username and parts.scheme != "git+ssh"):
        raise CourseError(
            "the address holds a login or a token, which every student would see. Leave out the "
            "part before the @."
        )
    is_repository = parts.scheme in ("https", "http") and not parts.path.endswith(_ARCHIVES)
    return f"git+{address}" if is_repository else address
