"""Store the notebooks as they are, before they are revised: `python -m tools.freeze_edition`.

Run it on a release. Notebooks of that release can then be graded, and updated, by later ones.
"""

import json
import lzma

from hmmlib.course.chapters import learner_path, notebook_names
from hmmlib.course.editions import FOLDER, signature
from hmmlib.course.masters import source_notebook

if __name__ == "__main__":
    edition = {
        name: {
            "cells": json.loads(learner_path(name).read_bytes())["cells"],
            "signature": signature(source_notebook(name, seed=0)),
        }
        for name in notebook_names()
    }
    path = FOLDER / f"{len(list(FOLDER.glob('*.json.xz'))) + 1:02}.json.xz"
    path.write_bytes(lzma.compress(json.dumps(edition).encode()))
    print(f"Wrote {path}")
