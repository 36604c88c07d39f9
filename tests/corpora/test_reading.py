import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

import hmmlib
from hmmlib import Corpus, CorpusError, load_corpus, read_corpus
from tests.support import needs

AWKWARD = [
    "_",
    "#",
    "#tag",
    '"',
    "NA",
    "null",
    "1",
    "1/2",
    "and/or",
    ",",
    ";",
    "a_b",
    "'",
    "=1",
    "-",
]
LETTERS = st.characters(categories=["L", "N", "P", "S"], exclude_characters='"')
WORD = st.one_of(st.sampled_from(AWKWARD), st.text(LETTERS, min_size=1, max_size=6))
TAG = st.sampled_from(["NN", "B-creative-work", "O", ",", "PRP$", "''", "#", "CD"])
OPENING = [("The", "DT"), ("café", "NN"), ("shut", "VBD")]
SENTENCES = st.lists(st.lists(st.tuples(WORD, TAG), min_size=1, max_size=5), max_size=4)


def token_lines(line):
    def write(sentences):
        blocks = ("\n".join(line(i, w, t) for i, (w, t) in enumerate(s, 1)) for s in sentences)
        return "\n\n".join(blocks)

    return write


def sentence_lines(separator):
    return lambda sentences: "\n".join(" ".join(map(separator.join, s)) for s in sentences)


def table(delimiter, sparse=False, header=True):
    def write(sentences):
        file = io.StringIO()
        writer = csv.writer(file, delimiter=delimiter, lineterminator="\n")
        if header:
            writer.writerows([["My corpus", "", ""], [], ["Sentence #", "Word", "Tag"]])
        for n, sentence in enumerate(sentences, 1):
            writer.writerows(["" if i and sparse else n, *pair] for i, pair in enumerate(sentence))
        return file.getvalue()

    return write


WRITERS = {
    "conllu": token_lines(lambda i, w, t: f"{i}\t{w}\t_\t{t}" + "\t_" * 6),
    "tabs": token_lines(lambda i, w, t: f"{w}\t{t}"),
    "spaces": token_lines(lambda i, w, t: f"{w}  {t}"),
    "numbered": token_lines(lambda i, w, t: f"{i}\t{w}\t{t}\t-\t-"),
    "slash": sentence_lines("/"),
    "underscore": sentence_lines("_"),
    "csv": table(","),
    "semicolons": table(";", sparse=True),
    "tsv": table("\t", sparse=True),
    "csv without a header": table(",", header=False),
}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("corpora") / "corpus.txt"

    def read(content, *args, **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_corpus(path, *args, **options)

    return read


def corpus(*sentences):
    return Corpus([[w for w, _ in s] for s in sentences], [[t for _, t in s] for s in sentences])


@pytest.mark.parametrize("form", WRITERS)
@given(
    sentences=SENTENCES,
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_every_format_round_trips(read, form, sentences, encoding, ending):
    sentences = [OPENING, *sentences]
    text = WRITERS[form](sentences).replace("\n", ending)
    assert read(text.encode(encoding)) == corpus(*sentences)


@pytest.mark.parametrize("form", WRITERS)
def test_windows_1252(read, form):
    sentences = [OPENING, [("“", "``"), ("l’été", "FW"), ("€", "$")]]
    assert read(WRITERS[form](sentences).encode("cp1252")) == corpus(*sentences)


def conllu(*rows):
    return "\n".join(row if row[:1] in "#" else row.replace("|", "\t") + "\t_" * 5 for row in rows)


def test_conllu(read):
    first = ["1-2|Don't|_|_|_", "1|Do|do|AUX|_", "2|n't|not|PART|_", "2.1|go|go|VERB|_"]
    text = conllu(
        "# text = Don't\tgo", *first, "", "", "# newpar", "1|10 000|_|NUM|_", "2|_|_|SYM|_"
    )
    assert read(text) == Corpus([["Do", "n't"], ["10 000", "_"]], [["AUX", "PART"], ["NUM", "SYM"]])
    with pytest.raises(CorpusError, match="holds only '_'.*tags=\"upos\""):
        read(text, "xpos")


def test_columns(read):
    text = "-DOCSTART- -X- -X- O\n\nAnn NNP B-NP B-PER\n# # I-NP O\n\n\n \nran VBD B-VP O"
    assert read(text).words == [["Ann", "#"], ["ran"]]
    firsts = [read(text, tags).tags[0][0] for tags in (None, "ner", "chunk", "xpos", 2)]
    assert firsts == ["B-PER", "B-PER", "B-NP", "NNP", "B-NP"]
    assert read("#a\tO\n\t\n# a comment\nb\tO\n").words == [["#a"], ["b"]]
    assert read("N dog\nV ran", columns={"word": 1, "tag": 0}).words == [["dog", "ran"]]


def test_a_table_with_its_own_headings_and_bare_quotes(read):
    text = 'Satz\tWort\tArt\na\t"\t"\na\tNA\tN\nb\tnull\tN\n'
    found = read(text, columns={"sentence": "Satz", "word": "Wort", "tag": "Art"})
    assert found == Corpus([['"', "NA"], ["null"]], [['"', "N"], ["N"]])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "line 1: there are no tokens"),
        ("a\tN\nb\tV\nc\n", "line 3: expected 2 columns"),
        ("a\tN\nb\tV\n#c\n", "line 3: expected 2 columns"),
        ("a/N b/V c/N\nd/N e f/V", "line 2: 'e' is not of the form word/TAG"),
        ("sentence,word,tag\n1,a,N\n1,b,\n", "line 3: the tag is missing"),
        ("doc,word,tag\nx,a,N\ny,b,V\n", "nothing shows where sentences end"),
        (conllu("1|a|a|X|X", "3|b|b|X|X"), "line 2: token 3 is out of order"),
        ("sentence,tag\n1,N\n1,V", "line 1: no column is headed word"),
        ("sentence,word,tag\n" + "1,a,N\n" * 5 + "#REF!,b,V", "line 7: '#REF!' is not a sentence"),
        ("one\nword\neach", "has no tag"),
        ("a\tN\nсобака\tN\n".encode("cp1251"), "line 2: .*name its encoding"),
        ("é\tN\nè\tN\n".encode() + b"\xff\tN", "line 3: this does not read as utf-8"),
        (b"PK\3\4...", "Save it as CSV"),
    ],
)
def test_an_error_names_the_file_the_line_and_the_cause(read, content, cause):
    with pytest.raises(CorpusError, match=f"corpus.txt, .*{cause}"):
        read(content)


def test_arguments_settle_what_cannot_be_guessed(read):
    assert read("собака\tN".encode("cp1251"), encoding="cp1251").words == [["собака"]]
    assert read("a_b/N c_d/V", format="underscore").tags == [["b/N", "d/V"]]


def test_shapes_beyond_ascii():
    words = ["Éloïse", "Ðorđe-7", "ΑΒΓ", "東京", "हिन्दी", "e\u0301te\u0301", "٢٠٢٠"]
    assert list(map(hmmlib.shape, words)) == ["Xx", "Xx-d", "X", "x", "x", "x", "d"]


def test_every_span_scheme_gives_the_same_spans():
    schemes = ["I-a-b I-a-b B-a-b O I-c", "B-a-b I-a-b B-a-b O B-c", "B-a-b E-a-b S-a-b O S-c"]
    for tags in schemes:
        assert hmmlib.bio_to_spans(tags.split()) == [(0, 2, "a-b"), (2, 3, "a-b"), (4, 5, "c")]


def size(name, *splits):
    parts = [load_corpus(name, split) for split in splits]
    return sum(map(len, parts)), sum(part.n_tokens for part in parts)


def test_the_builtin_corpus_is_large_enough_and_its_spans_are_legal():
    sentences, tokens = size("builtin", "train", "dev", "test")
    assert sentences >= 800 and tokens >= 11_000
    for split in ("train", "dev", "test"):
        for tags in (
            load_corpus("builtin", split, "ner").tags + load_corpus("builtin", split, "chunk").tags
        ):
            assert hmmlib.spans_to_bio(hmmlib.bio_to_spans(tags), len(tags)) == tags


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "splits", "expected"),
    [
        pytest.param(name, splits.split(), expected, marks=needs(name))
        for name, splits, expected in [
            ("ewt", "train", (12_544, 204_577)),
            ("ewt", "dev", (2_001, 25_147)),
            ("ewt", "test", (2_077, 25_094)),
            ("uner", "train dev", (2_001, 25_149)),
            ("uner", "test", (2_077, 25_097)),
            ("wnut17", "train", (3_394, 62_730)),
            ("wnut17", "dev", (1_009, 15_733)),
            ("wnut17", "test", (1_287, 23_394)),
        ]
    ],
)
def test_the_public_corpora_have_their_published_sizes(name, splits, expected):
    assert size(name, *splits) == expected
