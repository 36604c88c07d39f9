"""Files that could pass for something else get the right result, or a message with the cause."""

import csv
import io
import json

import pytest

from hmmlib import Corpus, CorpusError, read_corpus
from hmmlib.grading.notebook.notebook_file import read_cells

FOREIGN = [
    *[("gbk", word) for word in ("北京", "中", "CEO们", "张伟Li", "岐")],
    *[("cp949", word) for word in ("서울", "김", "K팝")],
    ("cp950", "台北"),
    ("cp932", "東京"),
]
WESTERN = ["naïve", "informação", "INFORMAÇÃO", "Größe", "créée", "l’été", "¿Qué", "päälle", "°C"]


@pytest.fixture
def read(tmp_path):
    def read(data, **options):
        (tmp_path / "corpus").write_bytes(data if isinstance(data, bytes) else data.encode())
        return read_corpus(tmp_path / "corpus", **options)

    return read


@pytest.mark.parametrize(("page", "word"), FOREIGN)
def test_one_east_asian_word_is_not_taken_for_windows_1252(read, page, word):
    data = ("in\tADP\n" * 50 + f"{word}\tPROPN\n").encode(page)
    likely = "" if word == "岐" else f".*{page}"  # that word is too rare to tell the page by
    with pytest.raises(CorpusError, match=f"line 51: .*name its encoding{likely}"):
        read(data)
    assert read(data, encoding=page).words[0][-1] == word


@pytest.mark.parametrize("word", WESTERN)
def test_one_western_word_still_is(read, word):
    assert read(f"{word}\tX\n".encode("cp1252")).words == [[word]]


def notebook(source):
    return json.dumps({"cells": [{"cell_type": "code", "source": source}]}, ensure_ascii=False)


@pytest.mark.parametrize(
    ("page", "source"),
    [
        ("gbk", "x = 1  # 最优路径"),
        ("gbk", "α = 1  # 小写 → 模型"),
        ("cp949", "α = 1  # 최적 경로"),
        ("cp950", "x = '成功'"),  # its last byte is a backslash
        ("cp932", "x = '表'"),
    ],
)
def test_a_notebook_in_such_a_code_page_is_read_with_a_note(page, source):
    [cell], [note] = read_cells(notebook(source).encode(page))
    assert cell.source == source
    assert f"{page}, which is a guess" in note


def test_other_doubts_about_a_notebooks_text_are_noted():
    assert "a guess" in read_cells(notebook("# это тег").encode("cp1251"))[1][0]
    damaged = notebook("# é è à ç ü ?").encode().replace(b"?", b"\xff")
    assert "some bytes of the file are not utf-8" in read_cells(damaged)[1][0]


WORDS, TAGS = ["It", "is", '6"'], ["PRON", "AUX", "NUM"]


def rows(*ids):
    return [[i, w, "_", t, "_", "_", 0, "dep", "_", "_"] for i, w, t in zip(ids, WORDS, TAGS)]


def tabbed(table):
    return "\n".join("\t".join(map(str, row)) for row in table)


@pytest.mark.parametrize("form", ['"{}"', "'{}", '="{}"', "{}.0", "{},00", "{}.", "0{}"])
def test_a_conllu_id_as_a_spreadsheet_leaves_it(read, form):
    for ids in ([form.format(1), 2, 3], map(form.format, (1, 2, 3))):
        assert read(tabbed(rows(*ids))) == Corpus([WORDS], [TAGS])


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC, csv.QUOTE_ALL])
@pytest.mark.parametrize("delimiter", "\t,;")
def test_conllu_saved_by_a_spreadsheet(read, delimiter, quoting):
    file, table = io.StringIO(), [['# text = It is 6", or; so', *[""] * 9], *rows(1, 2, 3), []]
    csv.writer(file, delimiter=delimiter, quoting=quoting).writerows(table * 2)
    assert read(file.getvalue()) == Corpus([WORDS] * 2, [TAGS] * 2)


@pytest.mark.parametrize(
    ("ids", "cause"),
    [
        (["2-Jan", 1, 2], "line 1: '2-Jan' is not a token number. A spreadsheet .* date"),
        (["01.02.2027", 1, 2], "line 1: .* made a date"),
        ([46389, 1, 2], "line 1: .* made a date"),
        (["t1", "t2", "t3"], "line 1: 't1' is not a token number"),
        (["", 2, 3], "line 1: '' is not a token number"),
        ([1, 2, "#REF!"], "line 3: '#REF!' is not a token number"),
        (["1.1", "1.2", "1.3"], "line 1: no token's number is a whole number"),
    ],
)
def test_an_id_that_is_lost_is_an_error(read, ids, cause):
    with pytest.raises(CorpusError, match=cause):
        read(tabbed(rows(*ids)))


def test_an_odd_id_in_fewer_columns_is_not_a_word_either(read):
    assert read(tabbed(zip(['"1"', 2, 3], WORDS, TAGS))) == Corpus([WORDS], [TAGS])
    with pytest.raises(CorpusError, match="line 1: 'one' is not a token number"):
        read(tabbed(zip(["one", 2, 3], WORDS, TAGS)))


def test_a_stray_row_or_moved_columns_do_not_pass_unnoticed(read):
    first, *others = rows(1, 2, 3)
    with pytest.raises(CorpusError, match="line 3: a blank line comes before token 2"):
        read(tabbed([first, [""] * 10, *others]))
    with pytest.raises(CorpusError, match="column 0 holds little but '_'"):
        read(tabbed(row[::-1] for row in rows(1, 2, 3)))
