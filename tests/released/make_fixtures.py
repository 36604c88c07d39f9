"""Makes `RELEASE.tar.xz`: what a release offered, and what its users stored with it.

Run it with that release first on the path:
`PYTHONPATH=CHECKOUT python -P make_fixtures.py RELEASE`.
"""

import ast
import json
import pickle
import shutil
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path

import nbformat
from nbgrader.api import Gradebook

import hmmlib

NAME = "03_viterbi"
TAGGERS = [
    "MostFrequentTag",
    "BrillTagger",
    "HMM",
    "TrigramHMM",
    "MaxEntTagger",
    "MEMM",
    "CRF",
    "StructuredPerceptron",
    "StructuredSVM",
    "SemiMarkovCRF",
]
ROSTER = """\
Student,ID,SIS User ID,SIS Login ID,Section,Viterbi lab (881)
    Points Possible,,,,,28.00
"Full, Ida",101,0001,full,LING 5,
"Part, Noor",102,0002,part,LING 5,
"Unstarted, Zoë",103,0003,unstarted,LING 5,
"Late, Pavel",104,0004,late,LING 5,
"Missing, Wren",105,0005,missing,LING 5,
"Review, Omar",106,0006,review,LING 5,
"Attention, Mei",107,0007,attention,LING 5,
"Scored, Tomas",108,0008,scored,LING 5,
"Excused, Asha",109,0009,excused,LING 5,
"Extended, Luis",110,0010,extended,LING 5,
"""
DECISIONS = f"""
[{NAME}."scored"]
score = 12.5

[{NAME}."excused"]
excused = true

[{NAME}."extended"]
due = 2027-03-08 17:00:00+01:00
"""


def command(*words):
    subprocess.run([sys.executable, "-P", "-m", "hmmlib", *map(str, words)], check=True)


def public_names():
    """What each module defines or, for a package, offers."""
    root, names = Path(hmmlib.__file__).parents[1], {}
    for path in sorted(root.glob("hmmlib/**/[!_]*.py")) + sorted(
        root.glob("hmmlib/**/__init__.py")
    ):
        found = []
        for node in ast.parse(path.read_text("utf-8")).body:
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                found.append(node.name)
            elif isinstance(node, ast.Assign | ast.AnnAssign):
                stored = (n for n in ast.walk(node) if isinstance(n, ast.Name))
                targets = getattr(node, "targets", None) or [node.target]
                found += [n.id for n in stored if any(n in ast.walk(t) for t in targets)]
            elif isinstance(node, ast.ImportFrom) and path.stem == "__init__":
                found += [alias.name for alias in node.names]
        module = ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
        names[module] = [name for name in found if not name.startswith("_")]
    return names


def write_taggers(folder):
    train, dev = (hmmlib.load_corpus("builtin", split, "chunk") for split in ("train", "dev"))
    models = {name: getattr(hmmlib, name)().fit(*training(train)) for name in TAGGERS}
    models["CRF.from_hmm"] = hmmlib.CRF.from_hmm(models["HMM"])
    folder.mkdir()
    for name, model in models.items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(model))
    predictions = {name: model.predict(dev.words[:15]) for name, model in models.items()}
    (folder / "predictions.json").write_text(json.dumps(predictions))


def training(corpus):
    return corpus.words[:12], corpus.tags[:12]


def new_class(course):
    """A class whose only assignment is chapter 3."""
    command("class", "init", course)
    for folder in [*course.glob("source/*"), *course.glob("release/*")]:
        if folder.name != NAME:
            shutil.rmtree(folder)


def chapter_in(folder, **sources):
    """Chapter 3 from a learner's folder, with new sources for the cells of these ids."""
    book = nbformat.read(folder / f"{NAME}.ipynb", 4)
    for cell in book.cells:
        cell.source = sources.get(cell.id, cell.source)
    return book


def sources_in(folder):
    return {cell.id: cell.source for cell in chapter_in(folder).cells}


def partly_right(solved):
    """Chapter 3 with the stop scores left out of `viterbi`, and a written answer."""
    viterbi = sources_in(solved)["viterbi"].replace(" + stop", "")
    return chapter_in(solved, viterbi=viterbi, w_needs_a_verb="Add a flag to the state.")


def gradebook(course):
    return Gradebook(f"sqlite:///{course / 'gradebook.db'}")


def mark_by_hand(course, student):
    with gradebook(course) as book:
        grade = book.find_grade("w_needs_a_verb", NAME, NAME, student)
        grade.manual_score, grade.needs_manual_grade = 2, False
        book.find_comment("w_needs_a_verb", NAME, NAME, student).manual_comment = "At what cost?"
        book.db.commit()


def write_small_class(out):
    """One full score, and one answer marked by hand with a comment."""
    new_class(course := out / "class")
    books = {"full": chapter_in(out / "solved"), "part": partly_right(out / "solved")}
    for student, book in books.items():
        (course / "submitted" / student / NAME).mkdir(parents=True)
        nbformat.write(book, course / "submitted" / student / NAME / f"{NAME}.ipynb")
    command("class", "grade", course, NAME)
    mark_by_hand(course, "part")
    command("class", "grade", course, NAME)


def write_download(path, solved, untouched):
    """What the students of `ROSTER` hand in, named as Canvas names it."""
    one_point = chapter_in(untouched, q_more_tags=sources_in(solved)["q_more_tags"])
    prying = chapter_in(solved)
    code = "import inspect; inspect.getsource(hmmlib.backtrace)"
    prying.cells.append(nbformat.v4.new_code_cell(code))
    books = {
        "fullida_101": chapter_in(solved),
        "partnoor_102": partly_right(solved),
        "unstartedzoe_103": chapter_in(solved, k_best=sources_in(untouched)["k_best"]),
        "latepavel_LATE_104": one_point,
        "reviewomar_106": prying,
        "attentionmei_107": chapter_in(untouched),
        "scoredtomas_108": one_point,
        "extendedluis_LATE_110": one_point,
    }
    with zipfile.ZipFile(path, "w") as archive:  # uncompressed, so that xz sees the repetition
        for attachment, (student, book) in enumerate(books.items(), 901):
            archive.writestr(f"{student}_{attachment}_{NAME}.ipynb", nbformat.writes(book))


def write_canvas_class(out):
    """A class graded from a Canvas download, with a student for each way that a grade can go."""
    new_class(course := out / "class")
    with gradebook(course) as book:
        book.update_or_create_assignment(NAME, duedate="2027-03-01 12:00:00 UTC")
    with (course / "nbgrader_config.py").open("a", encoding="utf-8") as config:
        config.write('c.LateSubmissionPlugin.penalty_method = "zero"\n')
    with (course / "decisions.toml").open("a", encoding="utf-8") as decisions:
        decisions.write(DECISIONS)
    download, roster = out / "submissions.zip", out / "roster.csv"
    write_download(download, out / "solved", out / "untouched")
    roster.write_text(ROSTER, "utf-8")
    command("class", "grade", course, NAME, "--submissions", download, "--roster", roster)
    mark_by_hand(course, "102")
    command("class", "grade", course, NAME)
    command("class", "totals", course)


def write_archive(path, out):
    """Pack a folder, unless a file in it names a path that only this computer has."""
    local = [out, Path(hmmlib.__file__).parents[1], Path(sys.prefix), Path(sys.base_prefix, "lib")]
    for file in filter(Path.is_file, out.rglob("*")):
        if found := [place for place in local if bytes(place) in file.read_bytes()]:
            sys.exit(f"{file.relative_to(out)} names {found[0]}")
    with tarfile.open(path, "w:xz", preset=9) as archive:
        archive.add(out, ".", filter=without_owner)


def without_owner(member):
    return member.replace(uid=0, gid=0, uname="", gname="", deep=False)


CLASS_WRITERS = {"b69d44a": write_small_class, "c5daf8b": write_canvas_class}

if __name__ == "__main__":
    if len(sys.argv) != 2 or (release := sys.argv[1]) not in CLASS_WRITERS:
        sys.exit(f"Name one release: {' or '.join(CLASS_WRITERS)}.")
    with tempfile.TemporaryDirectory() as temporary:
        out = Path(temporary)
        (out / "names.json").write_text(json.dumps(public_names(), indent=1))
        write_taggers(out / "taggers")
        command("start", out / "solved", "--solutions", "--no-launch")
        command("start", out / "untouched", "--no-launch")
        CLASS_WRITERS[release](out)
        write_archive(Path(__file__).with_name(f"{release}.tar.xz"), out)
