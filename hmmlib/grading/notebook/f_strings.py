"""Making the f-strings that Python 3.12 first allowed, such as f"{row["tag"]}", run on 3.11.

A student's Python is often newer than the one that grades their work.
"""

import ast
import re

_OPENING = re.compile(r"(?P<prefix>\b(?i:[rbuf]{1,2}))?(?P<quote>'{3}|\"{3}|'|\")")
_QUOTES = ("'", '"', "'''", '"""')


def for_older_python(source: str) -> str:
    """The same code on the same lines, with each f-string in quotes that it does not use inside."""
    try:
        return _code(source, 0, in_field=False)[0]
    except (IndexError, ValueError, SyntaxError, RecursionError):  # it is broken on any Python
        return source


def _code(source: str, at: int, in_field: bool) -> tuple[str, int]:
    """Rewrite code up to its end, or to the end of a field's expression. Returns where that is."""
    pieces, depth = [], 0
    while in_field or at < len(source):
        if opening := _OPENING.match(source, at):
            piece, at = _string(source, opening, in_field)
        elif source[at] == "#":
            piece = source[at:].partition("\n")[0]
            piece, at = "" if in_field else piece, at + len(piece)
        elif in_field and depth == 0 and source[at] in ":}":
            break
        else:
            piece, at = source[at], at + 1
            depth += (piece in "([{") - (piece in ")]}")
        pieces.append(piece)
    return "".join(pieces), at


def _string(source: str, opening: re.Match[str], in_field: bool) -> tuple[str, int]:
    prefix, quote, at = opening["prefix"] or "", opening["quote"], opening.end()
    is_formatted, body, fields, open_fields = "f" in prefix.lower(), "", "", 0
    while not source.startswith(quote, at):
        pair = source[at : at + 2]
        if is_formatted and pair[:1] == "{" and (open_fields or pair != "{{"):
            field, at = _code(source, at + 1, in_field=True)
            body, fields, open_fields = f"{body}{{{field}", fields + field, open_fields + 1
        elif pair == "{{" or (pair[:1] == "\\" and pair[1:] not in "{}"):
            body, at = body + pair, at + 2
        elif source[at] == "\n" and len(quote) == 1:
            raise SyntaxError("the string does not end")
        else:
            open_fields -= bool(open_fields) and source[at] == "}"
            body, at = body + source[at], at + 1
    if quote in fields or (len(quote) == 1 and "\n" in fields):
        free = [other for other in _QUOTES if other not in body and body[-1] != other[0]]
        written = next((other for other in free if len(other) == 3 or "\n" not in body), quote)
    else:
        written = quote
    text = prefix + written + body + written
    if in_field and not is_formatted and "\\" in body:  # which a field could not hold
        value = ast.literal_eval(text)
        if isinstance(value, str):
            text = f"bytes({list(value.encode())}).decode()"
    return text, at + len(quote)
