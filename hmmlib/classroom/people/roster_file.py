"""Finding the table of students in a file, as a spreadsheet or a learning system saved it."""

import csv
import io
import unicodedata
import warnings
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from hmmlib.classroom.lms import SYSTEMS
from hmmlib.classroom.lms.system import Export
from hmmlib.corpora.spreadsheet import (
    DELIMITERS,
    TITLE_LINES,
    Header,
    find_header,
    join_broken_rows,
    rows_under,
    split_cells,
)
from hmmlib.corpora.text_encodings import read_lines

#: What each column may be called, in order of preference, without case, spaces or punctuation.
HEADINGS = {
    key: names.split()
    for key, names in {
        "id": "id studentid userid username login idnumber studentnumber sid orgdefinedid "
        "matrikelnummer matrikelnr idnummer numérodidentification numéroétudiant numérodétudiant "
        "númerodeid matricola matrícula studentnummer benutzername anmeldename nomdutilisateur "
        "nombredeusuario usuario gebruikersnaam 学号 学籍番号 학번",
        "login": "sisloginid username login sisuserid benutzername anmeldename nomdutilisateur "
        "nombredeusuario gebruikersnaam användarnamn",
        "name": "name fullname studentname student vollständigername nomcomplet nombrecompleto "
        "nomecompleto volledigenaam naam namn navn 姓名 氏名 이름 фио",
        "first": "firstname givenname first vorname prénom prenom nombre nome voornaam förnamn "
        "fornavn imię имя",
        "last": "lastname surname familyname last nachname familienname nomdefamille nom "
        "apellidos apellido cognome sobrenome apelido achternaam efternamn etternavn nazwisko "
        "фамилия",
        "email": "email emailaddress mail emailadresse adressedecourriel courriel adresseemail "
        "direccióndecorreo correo correoelectrónico indirizzoemail endereçodeemail emailadres "
        "epost epostadress",
        "time": "submitted timestamp",
    }.items()
}
MAX_ROWS = 50_000


@dataclass
class RosterFile:
    """`lines` has the number of each row's line, and whether that line had no delimiter at all."""

    name: str
    export: Export
    lines: list[tuple[int, bool]]


def read_roster_file(path: Path) -> RosterFile:
    """A CSV, a TSV under any name, or a workbook. A ValueError names the line and the cause."""
    with path.open("rb") as file:
        start = file.read(4)
    if start == b"\xd0\xcf\x11\xe0":
        raise ValueError("line 1: this is an old or locked Excel file. Save it as .xlsx or CSV.")
    is_workbook = start == b"PK\x03\x04"
    lines = _workbook_lines(path) if is_workbook else read_lines(path)
    lines = [unicodedata.normalize("NFC", line) for line in lines]
    header = _known_export(lines) or find_header(lines, HEADINGS, _identifies_people)
    if header is None:
        raise ValueError("line 1: there is no header row with a column named id, name or email.")
    numbered, export = _table(header, lines)
    bare = [(line, header.delimiter not in lines[line - 1]) for line in numbered]
    return RosterFile(path.name, export, bare)


def _table(header: Header, lines: list[str]) -> tuple[list[int], Export]:
    rows = dict(rows_under(header, join_broken_rows(lines, header.delimiter)))
    headings = split_cells(lines[header.line - 1], header.delimiter)
    return list(rows), Export(headings, list(rows.values()))


def _known_export(lines: list[str]) -> Header | None:
    """A header that a learning system knows, whatever language its headings are in."""
    for number, line in enumerate(lines[:TITLE_LINES], 1):
        for delimiter in DELIMITERS:
            if len(cells := split_cells(line, delimiter)) > 2 and all(cells[:2]):
                header = Header(number, delimiter, cells, {})
                try:
                    export = _table(header, lines)[1]
                except ValueError:
                    continue
                if any(system.people(export) for system in SYSTEMS.values()):
                    return header
    return None


def _identifies_people(columns: set[str]) -> bool:
    return bool(columns & {"id", "login", "name", "email", "last"})


def _workbook_lines(path: Path) -> list[str]:
    """The first sheet that has a header, as tab-separated lines. Formulas are never run."""
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), True, data_only=True)
            sheets = [
                [_line(row) for row, _ in zip(s.values, range(MAX_ROWS))] for s in book.worksheets
            ]
    except Exception as error:  # zip, XML and openpyxl each raise their own
        raise ValueError(f"line 1: this is a zip archive, but not a workbook ({error}).") from None
    headed = (s for s in sheets if _known_export(s) or find_header(s, HEADINGS, _identifies_people))
    return next(headed, [""])


def _line(row: tuple[object, ...]) -> str:
    def text(value: object) -> str:
        if isinstance(value, float) and value.is_integer():
            return str(int(value))
        return value.isoformat() if isinstance(value, date) else str("" if value is None else value)

    csv.writer(file := io.StringIO(), delimiter="\t").writerow(
        " ".join(text(v).split()) for v in row
    )
    return file.getvalue().rstrip("\r\n")
