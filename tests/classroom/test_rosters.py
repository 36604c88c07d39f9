"""Rosters and zips as people have them."""

import zipfile
from datetime import datetime

import openpyxl
import pytest

from hmmlib.classroom.intake.inbox import entries_of
from hmmlib.classroom.people.roster import load_roster, read_roster
from hmmlib.classroom.store.times import read_local_time
from hmmlib.errors import CourseError
from tests.classroom import downloads as sample

PEOPLE = [("0042", "Ida Lindqvist"), ("0043", "Noor Haddad")]


def people(path):
    return [(person.id, person.name) for person in read_roster(path)]


@pytest.mark.parametrize(
    "head",
    [
        "Matrikelnummer;Vorname;Nachname",
        "Matrikelnr.;Vorname;Name",
        "Numéro d'identification;Prénom;Nom",
        "Número de ID;Nombre;Apellido(s)",
        "Spring term;;\n\nStudent ID;First name;Surname",
    ],
)
def test_headings_in_other_languages_and_under_a_title(tmp_path, head):
    path = tmp_path / "roster.csv"
    path.write_text(f"{head}\n0042;Ida;Lindqvist\n0043;Noor;Haddad\n", "cp1252")
    assert people(path) == PEOPLE


def test_a_workbook_whose_list_is_on_its_second_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes for the office"])
    sheet = book.create_sheet()
    for row in [["LING 5"], [], ["id", "name"], *PEOPLE, [20270044.0, "Pavel Novak"], ["Total", 3]]:
        sheet.append(row)
    book.save(path := tmp_path / "roster.xlsx")
    assert people(path) == [*PEOPLE, ("20270044", "Pavel Novak")]


@pytest.mark.parametrize(
    ("content", "why"),
    [
        (b"PK\x03\x04 and no more", "not a workbook"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "Save it as .xlsx or CSV"),
    ],
)
def test_a_file_that_is_no_table_is_named(tmp_path, content, why):
    (path := tmp_path / "roster.xls").write_bytes(content)
    with pytest.raises(CourseError, match=why):
        read_roster(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", ["Canvas", "Moodle", "Blackboard", "Brightspace"])
def test_an_export_is_known_under_a_title(tmp_path, name, encoding):
    export = getattr(sample, f"{name.upper()}_EXPORT")
    (path := tmp_path / "export").write_text(f"LING 5, spring\n\n{export}", encoding)
    roster = load_roster(path)
    assert (roster.system, len(roster.people)) == (name, 3)


@pytest.mark.parametrize(
    ("page", "name"),
    [("cp850", "Åsa Søberg"), ("cp852", "Łucja Żak"), ("cp866", "Иван Петров"), ("gbk", "王小明")],
)
def test_a_zip_whose_names_are_in_a_local_code_page(tmp_path, page, name):
    raw, path = name.encode(page), tmp_path / "download.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("x" * len(raw) + "/work.ipynb", "{}")
    path.write_bytes(path.read_bytes().replace(b"x" * len(raw), raw))
    with entries_of(path, names=["Ida Lindqvist", name]) as [entry]:
        assert (entry.parts, entry.read(1)) == ((name, "work.ipynb"), b"{}")


@pytest.mark.parametrize(
    "text",
    [
        "Mar 2, 2027 105 PM",
        "2 March, 2027 1:05 p.m.",
        "Tuesday, 2 March 2027, 1:05 PM",
        "mardi 2 mars 2027, 13:05",
        "martes, 2 de marzo de 2027, 13:05",
        "2027-03-02 1305",
    ],
)
def test_a_learning_systems_time(text):
    assert read_local_time(text) == datetime(2027, 3, 2, 13, 5)


@pytest.mark.parametrize("text", ["-", "02/03/2027 13:05"])
def test_a_time_whose_month_is_in_doubt_is_not_read(text):
    assert read_local_time(text) is None


@pytest.mark.parametrize("export", [sample.MOODLE_EXPORT, sample.GERMAN_MOODLE_EXPORT])
def test_a_worksheet_that_has_been_edited_loses_nobody(tmp_path, export):
    head, first, *rest = export.splitlines()
    (path := tmp_path / "sheet.csv").write_text(
        "\n".join([head, "(id),(text)", first, *rest]), "utf-8"
    )
    roster = load_roster(path)
    assert [person.number for person in roster.people] == ["61", "62", "63"]
    assert len(roster.left_out) == 1

    path.write_text("\n".join([head, first + ",too,many", *rest]), "utf-8")
    with pytest.raises(CourseError, match="line 2: there are"):
        load_roster(path)
