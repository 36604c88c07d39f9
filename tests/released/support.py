"""What every release is held to. `released` is the folder of what `make_fixtures.py` stored."""

import importlib
import json
import pickle
import tarfile
from pathlib import Path

import pytest

import hmmlib
from tests.released.make_fixtures import TAGGERS, training
from tests.support import hmmlib_command

each_tagger = pytest.mark.parametrize("name", [*TAGGERS, "CRF.from_hmm"])


def unpacked(release, folder):
    with tarfile.open(Path(__file__).with_name(f"{release}.tar.xz")) as archive:
        archive.extractall(folder, filter="data")
    return folder


def public_names(released):
    """The release's public names, by module."""
    return json.loads((released / "names.json").read_text())


def lost_names(names):
    """Those that are no longer in their modules. A module that is gone raises an error."""
    modules = {module: importlib.import_module(module) for module in names}
    return [(m, n) for m in names for n in names[m] if not hasattr(modules[m], n)]


def stored_tagger(released, name):
    """A pickled tagger, and what it predicted for `dev_sentences()`."""
    predictions = json.loads((released / "taggers" / "predictions.json").read_text())
    return pickle.loads((released / "taggers" / f"{name}.pickle").read_bytes()), predictions[name]


def dev_sentences():
    return hmmlib.load_corpus("builtin", "dev", "chunk").words[:15]


def refitted(model):
    return model.fit(*training(hmmlib.load_corpus("builtin", "train", "chunk")))


def checked(path, expect=0):
    """What `hmmlib check` says of each notebook."""
    return json.loads(hmmlib_command("check", path, "--json", expect=expect).stdout)


def without_notes(rows):
    """Each row of the grades, less the notes, whose wording may change, and a newer column."""
    return {
        student: {
            heading: cell for heading, cell in row.items() if heading not in ("notes", "settled")
        }
        for student, row in rows.items()
    }
