"""Why a classifier chose each tag of a sentence, and a box in which to type one."""

import re
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

import numpy as np

from hmmlib.aliases import Tag, Word
from hmmlib.models.maxent import MaxEntTagger
from hmmlib.plots.canvas import BLUE, SKY, Interactive, Picture, canvas, finish, literal
from hmmlib.plots.text import Markup
from hmmlib.textbook.maxent import log_softmax

MOST_WORDS = 40
_SHOWN = 3  # this many features are shown for each word
# As English treebanks do, split off n't, 's and punctuation, but keep 3.5 and 10:30 whole.
_TOKEN = re.compile(
    r"\d+(?:[.,:]\d+)+|\w+(?=n't\b)|n't\b|'(?:s|m|d|re|ve|ll)\b|\w+|\S", re.IGNORECASE
)


class Decision(NamedTuple):
    """One word's two most probable tags."""

    word: Word
    tag: Tag
    probability: float
    second: Tag
    second_probability: float
    # What each feature adds to the first tag's score less the second's, largest first.
    features: list[tuple[str, float]]

    def reasons(self) -> list[str]:
        return [f"{name} ({lead:+.1f})" for name, lead in self.features[:_SHOWN] if lead > 0]


def decisions(model: MaxEntTagger, words: Sequence[Word]) -> list[Decision]:
    """Explain a trained classifier's tags. It must not use its own outputs as inputs."""
    if not isinstance(model, MaxEntTagger) or model.direction is not None:
        raise ValueError("only a MaxEntTagger with no direction decides each word by itself")
    probabilities = np.exp(log_softmax(model.trellis(words)[2]))
    if len(model.tags_) < 2:
        raise ValueError("the model has only one tag, so it decides nothing")
    inputs, names, tags = model.index_.transform([words]), model.index_.names, model.tags_
    found = []
    for i, (word, p) in enumerate(zip(words, probabilities)):
        best, second = np.argsort(-p, kind="stable")[:2]
        row = slice(inputs.indptr[i], inputs.indptr[i + 1])
        weights = model.weights_.feature[inputs.indices[row]]
        leads = inputs.data[row] * (weights[:, best] - weights[:, second])
        features = [(names[f], float(lead)) for f, lead in zip(inputs.indices[row], leads)]
        features.sort(key=lambda feature: -feature[1])
        found.append(Decision(word, tags[best], p[best], tags[second], p[second], features))
    return found


def sentence_box(model: MaxEntTagger, text: str) -> Interactive:
    """A text box that starts with `text`, over each word's tag and the features that decided it."""
    import ipywidgets as widgets

    words = _tokenise(text)[:MOST_WORDS]
    if not words:
        raise ValueError("text must hold a sentence to start with")
    box = widgets.Text(text, description="Sentence", layout={"width": "95%"})
    view = widgets.HTML(_table(model, text))
    box.observe(lambda _: setattr(view, "value", _table(model, box.value)), "value")
    return Interactive(widgets.VBox([box, view]), _still(decisions(model, words)))


def _tokenise(text: str) -> list[Word]:
    return _TOKEN.findall(text.replace("\N{RIGHT SINGLE QUOTATION MARK}", "'"))


def _table(model: MaxEntTagger, text: str) -> str:
    words = _tokenise(text)
    if not words:
        return "Type a sentence."
    heads = ["word", "tag", "probability", "second choice", "features that helped the first"]
    rows = [_row("th", heads), *map(_decision_row, decisions(model, words[:MOST_WORDS]))]
    note = f"Only the first {MOST_WORDS} tokens are tagged." if len(words) > MOST_WORDS else ""
    table = f'<table style="border-collapse:collapse;line-height:1.5">{"".join(rows)}</table>'
    return Markup(table + note, text)._repr_html_()


def _decision_row(decision: Decision) -> str:
    bar = f"display:inline-block;height:.7em;width:{4 * decision.probability:.2f}em"
    cells = [
        f"<i>{escape(decision.word)}</i>",
        f"<b>{escape(decision.tag)}</b>",
        f'{decision.probability:.2f} <span style="{bar};background:{BLUE}"></span>',
        f"{escape(decision.second)} {decision.second_probability:.2f}",
        ", &ensp;".join(map(escape, decision.reasons())),
    ]
    return _row("td", cells)


def _row(kind: str, cells: Sequence[str]) -> str:
    style = "text-align:left;padding:.15em 1.2em .15em 0;border-bottom:1px solid #8884"
    return "<tr>" + "".join(f'<{kind} style="{style}">{cell}</{kind}>' for cell in cells) + "</tr>"


def _still(found: Sequence[Decision]) -> Picture:
    figure, (left, right) = canvas(9, 1 + 0.3 * len(found), ncols=2, width_ratios=[1, 2.4])
    places = range(len(found))
    drawn = left.barh(places, [one.probability for one in found], color=SKY)
    left.bar_label(drawn, fmt="{:.2f}", padding=3, fontsize=9)
    left.set_yticks(places, [literal(f"{one.word}  {one.tag}") for one in found])
    left.set(xlabel="probability of the tag", xlim=(0, 1.25), xticks=[0, 0.5, 1])
    left.invert_yaxis()
    right.set_title("second choice", loc="left", size=10)
    right.set_title("features that helped the first choice", size=10)
    right.set_ylim(left.get_ylim())
    right.set_axis_off()
    for i, one in enumerate(found):
        right.text(0, i, literal(f"{one.second} {one.second_probability:.2f}"), va="center", size=9)
        right.text(0.2, i, literal(",  ".join(one.reasons())), va="center", size=9)
    told = (
        f"'{one.word}' is {one.tag} with probability {one.probability:.2f}"
        + "".join(f", chiefly by {reason}" for reason in one.reasons()[:1])
        for one in found
    )
    return finish(figure, "; ".join(told) + ".")
