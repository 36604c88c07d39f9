"""A text box in which a newcomer watches a tagger at work."""

from html import escape

from hmmlib.aliases import Tag, Word
from hmmlib.models.hmm import HMM
from hmmlib.plots.canvas import BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY, Interactive
from hmmlib.plots.sentence_box import MAX_TOKENS, tokenise
from hmmlib.plots.text import Markup

#: Each universal tag in plain words, and its colour, which never says more than the name does.
LOOKS = {
    "NOUN": ("noun", BLUE),
    "PROPN": ("name", BLUE),
    "PRON": ("pronoun", SKY),
    "VERB": ("verb", RED),
    "AUX": ("helping verb", ORANGE),
    "ADJ": ("adjective", GREEN),
    "ADV": ("adverb", PINK),
    "DET": ("determiner", GREY),
    "ADP": ("preposition", GREY),
    "CCONJ": ("conjunction", GREY),
    "SCONJ": ("conjunction", GREY),
    "NUM": ("number", GREY),
    "PART": ("particle", GREY),
    "INTJ": ("interjection", GREY),
    "PUNCT": ("punctuation", GREY),
    "SYM": ("symbol", GREY),
    "X": ("other", GREY),
}


def tagger_box(tagger: HMM, text: str) -> Interactive:
    """A box that starts with `text`, over a card for each word that follows what is typed."""
    import ipywidgets as widgets

    box = widgets.Text(text, description="Sentence", layout={"width": "95%"})
    view = widgets.HTML(cards(tagger, text)._repr_html_())
    box.observe(lambda _: setattr(view, "value", cards(tagger, box.value)._repr_html_()), "value")
    return Interactive(widgets.VBox([box, view]), cards(tagger, text))


def cards(tagger: HMM, text: str) -> Markup:
    """Each word of a text with its tag, and how sure of that the tagger is."""
    tokens = tokenise(text)
    if not (words := tokens[:MAX_TOKENS]):
        return Markup("<p>Type a sentence in the box.</p>", "")
    [tags], [posteriors] = tagger.predict([words]), tagger.marginals([words])
    drawn = "".join(
        _card(word, tag, row[tagger.tags_.index(tag)])
        for word, tag, row in zip(words, tags, posteriors)
    )
    note = f"<p>These are the first {MAX_TOKENS} tokens.</p>" if len(tokens) > MAX_TOKENS else ""
    return Markup(
        f'<div style="display:flex;flex-wrap:wrap;gap:6px;margin:10px 0">{drawn}</div>{note}',
        " ".join(map("/".join, zip(words, tags))),
    )


def _card(word: Word, tag: Tag, sure: float) -> str:
    name, colour = LOOKS.get(tag, ("", GREY))
    style = f"padding:7px 9px;border-radius:7px;background:{colour}26;text-align:center"
    return (
        f'<div style="{style};line-height:1.45;min-width:46px">'
        f'<div style="font-size:19px"><span>{escape(word)}</span></div>'
        f'<div style="font-size:13px;font-weight:700">{escape(tag)}</div>'
        f'<div style="font-size:11px">{name}</div>'
        f'<div style="height:5px;margin:4px 0 2px;background:{colour}40">'
        f'<div style="height:5px;width:{sure:.0%};background:{colour}"></div></div>'
        f'<div style="font-size:11px">{sure:.0%}</div></div>'
    )
