"""The corpora that the course knows by name, and where they are on this computer."""

import os
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from hmmlib.console import command, in_notebook
from hmmlib.corpora.corpus import Corpus
from hmmlib.corpora.reading import read_corpus
from hmmlib.corpora.text_encodings import stream_lines
from hmmlib.resources import DATA
from hmmlib.validation import require_one_of

SPLITS = ("train", "dev", "test")
BUILTIN_TAGS = ("upos", "xpos", "chunk", "ner")


class MissingCorpusError(FileNotFoundError):
    """A public corpus has not been downloaded."""


@cache
def public_corpora() -> dict[str, dict[str, Any]]:
    """Each public corpus's title, tags, licence, credit, address and files."""
    return tomllib.loads((DATA / "public.toml").read_text("utf-8"))


def cache_folder() -> Path:
    """The user's cache, where downloads go."""
    import pooch

    return Path(pooch.os_cache("hmmlib"))


def locate(name: str, file_name: str) -> Path | None:
    """A public corpus's file, looked for in HMMLIB_DATA and then in the cache."""
    if chosen := os.environ.get("HMMLIB_DATA"):
        path = Path(chosen).expanduser() / name / file_name
        if path.is_file():
            return path
    try:
        path = cache_folder() / name / file_name
    except ImportError:  # without pooch, as in Pyodide, nothing has been downloaded
        return None
    return path if path.is_file() else None


def is_available(name: str) -> bool:
    """Can `load_corpus(name, ...)` work without a download?"""
    require_one_of(["builtin", *public_corpora()], name=name)
    files = {} if name == "builtin" else public_corpora()[name]["files"]
    return all(locate(name, file["name"]) for file in files.values())


def load_corpus(name: str = "builtin", split: str = "train", tags: str | None = None) -> Corpus:
    """One split of "builtin", "ewt", "uner" or "wnut17". It never touches the network.

    `tags` is "upos" (the default) or "xpos"; for "builtin" also "chunk" or "ner". "uner" and
    "wnut17" have only "ner".
    """
    require_one_of(["builtin", *public_corpora()], name=name)
    require_one_of(SPLITS, split=split)
    layers = BUILTIN_TAGS if name == "builtin" else public_corpora()[name]["tags"]
    tags = layers[0] if tags is None else tags
    require_one_of(layers, tags=tags)
    if name == "builtin":
        corpus = read_corpus(DATA / "builtin" / f"{split}.conll", tags)
    elif name == "uner" and split != "test":
        corpus = _cut_by_document(_public_file(name, "dev"), held_out=split == "dev")
    else:
        corpus = read_corpus(_public_file(name, split), tags)
    return Corpus(corpus.words, corpus.tags, f"{name} {split}")


def best_available(name: str = "ewt", tags: str | None = None) -> tuple[Corpus, Corpus, Corpus]:
    """Train, dev and test of a public corpus, or of the built-in one without it. Prints which."""
    if name != "builtin" and tags is None and not is_available(name):
        tags = public_corpora()[name]["tags"][0]
    chosen = name if is_available(name) else "builtin"
    train, dev, test = (load_corpus(chosen, split, tags) for split in SPLITS)
    size = f"{len(train):,} training sentences, {train.n_tokens:,} tokens"
    if chosen != "builtin":
        print(f"Using {public_corpora()[name]['title']}: {size}.")
    else:
        print(f"Using the built-in corpus (model-written and model-labelled): {size}.")
    if chosen != name:
        where = "in a new cell, and then rerun this one" if in_notebook() else "in a terminal"
        print(f"For a larger one, run `{command('fetch', name)}` {where}.")
    return train, dev, test


def _public_file(name: str, split: str) -> Path:
    file_name = public_corpora()[name]["files"][split]["name"]
    path = locate(name, file_name)
    if path is None:
        raise MissingCorpusError(
            f"the corpus {name!r} is not on this computer. Run `{command('fetch', name)}`, or "
            f"set HMMLIB_DATA to a folder that holds {name}/{file_name}."
        )
    return path


def _cut_by_document(path: Path, held_out: bool) -> Corpus:
    """Every tenth document of a file, or all the others."""
    corpus, document, keep = read_corpus(path, "ner"), 0, []
    for line in stream_lines(path):
        document += line.startswith("# newdoc")
        if line.startswith("1\t"):
            keep.append((document % 10 == 0) == held_out)
    chosen = [i for i, wanted in enumerate(keep) if wanted]
    return Corpus([corpus.words[i] for i in chosen], [corpus.tags[i] for i in chosen])
