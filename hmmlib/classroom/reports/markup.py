"""Markdown, with its formulas and pictures, as HTML that runs nothing and fetches nothing.

Formulas become MathML, which a browser sets by itself. Whatever cannot be rendered stays as text.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from html import escape, unescape
from typing import Any
from xml.etree.ElementTree import Element, tostring

import nh3
from latex2mathml.converter import convert_to_element
from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.amsmath import amsmath_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin

MAX_MARKDOWN, MAX_FORMULA, MAX_TEXT = 50_000, 2_000, 200_000  # in characters, as are the next
MAX_HTML, MAX_PICTURES = 1_000_000, 8_000_000  # for one text

_PICTURE = re.compile(r"data:image/(?:png|jpeg|gif|webp);base64,[A-Za-z0-9+/=]+")
_TAG = re.compile(r"</?(\w+)")
_SOURCE = re.compile(r"""\ssrc\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))""")
_TABLE_ROW, _TIGHT_FORMULA = re.compile(r"(?m)^\|.*"), re.compile(r"\$[^\s$][^$]*(?<![\s|])\$")
_MACRO = re.compile(r"\\(?:(?:re)?new[a-z]+|providecommand|[egx]?def|let|Declare\w+)(?![A-Za-z])")
_ALIGNED = re.compile(r"\\(begin|end)\{(?:aligned|align|split|eqnarray)\*?\}")
_WRAPPER = re.compile(r"\\(?:begin|end)\{equation\*?\}|\\no(?:number|tag|limits)|\\label\{[^{}]*\}")
_SYNONYMS = {r"\arg": r"\operatorname{arg}", r"\textsc": r"\text"}  # the converter lacks these

#: What a writer may type as HTML. Anything else, such as the <s> that opens a sentence, is text.
_TYPED = {"b", "i", "u", "em", "strong", "sub", "sup", "code", "kbd", "mark", "small", "br", "hr"}
_TYPED |= {"p", "div", "span", "center", "font", "pre", "ul", "ol", "li", "details", "summary"}
_TYPED |= {"table", "thead", "tbody", "tr", "th", "td", "h3", "h4", "h5", "h6", "a"}
_MATHML = {"math", "mrow", "mi", "mn", "mo", "mtext", "mspace", "mstyle", "mpadded", "mphantom"}
_MATHML |= {"msub", "msup", "msubsup", "munder", "mover", "munderover", "mfrac", "msqrt", "mroot"}
_MATHML |= {"mtable", "mtr", "mtd", "menclose"}
_OF_MATHML = {"display", "displaystyle", "mathvariant", "stretchy", "fence", "form", "accent"}
_OF_MATHML |= {"lspace", "rspace", "width", "minsize", "maxsize", "linethickness", "columnalign"}
_OF_MATHML |= {"movablelimits", "largeop"}


def as_html(markdown: str, attachments: Mapping[str, Mapping[str, Any]] | None = None) -> str:
    """`attachments` are the pictures pasted into a cell, as a notebook keeps them."""
    pictures = {
        f"attachment:{name}": f"data:{kind};base64,{''.join(''.join(data).split())}"
        for name, bundle in (attachments or {}).items()
        for kind, data in bundle.items()
    }

    def set_aside(found: re.Match[str]) -> str:
        pictures[name := f"attachment:pasted-{len(pictures)}"] = found[0]
        return name

    markdown = _PICTURE.sub(set_aside, markdown)  # Colab pastes them into the text itself
    if len(markdown) <= MAX_MARKDOWN:
        with suppress(Exception):  # no text may stop a run, whatever it does to a parser
            facts: dict[str, Any] = {"pictures": pictures, "used": 0}
            facts["closed"] = _TYPED & set(re.findall(r"</(\w+)>", markdown.lower()))
            html = _parser().render(_TABLE_ROW.sub(_bars_kept, markdown), facts)
            if len(html) <= MAX_HTML + facts["used"]:
                return _cleaner().clean(html)
    return f'<pre class="text">{escape(shortened(markdown))}</pre>'


def without_pictures(html: str) -> str:
    """What `as_html` gave, less its pictures."""
    return _cleaner(pictures=False).clean(html) if "<img" in html else html


def shortened(text: str) -> str:
    if len(text) <= MAX_TEXT:
        return text
    return f"{text[:MAX_TEXT]}\n… and {len(text) - MAX_TEXT:,} more characters"


def _bars_kept(row: re.Match[str]) -> str:
    """As in a notebook, the bar of $P(a|b)$ does not end a table's cell."""
    return _TIGHT_FORMULA.sub(lambda tex: re.sub(r"(?<!\\)\|", r"\\|", tex[0]), row[0])


@cache
def _parser() -> MarkdownIt:
    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"]).disable("html_block")
    parser.use(dollarmath_plugin, allow_labels=False, allow_blank_lines=False, double_inline=True)
    parser.use(amsmath_plugin)
    for kind in ("math_inline", "math_inline_double", "math_block", "amsmath"):
        parser.add_render_rule(kind, _math)
    parser.add_render_rule("image", _image)
    parser.add_render_rule("html_inline", _typed_html)
    parser.add_render_rule("heading_open", lambda *_: "<h4>")  # the page's own are above them
    parser.add_render_rule("heading_close", lambda *_: "</h4>")
    return parser


@cache
def _cleaner(pictures: bool = True) -> nh3.Cleaner:
    def checked(tag: str, attribute: str, value: str) -> str | None:
        if attribute == "src":
            return value if _PICTURE.fullmatch(value) else None
        if attribute == "href":
            return value if value.startswith(("https://", "http://", "mailto:")) else None
        return value

    tags = _TYPED | _MATHML | {"s", "blockquote"}
    attributes = dict.fromkeys(_MATHML, _OF_MATHML) | {"a": {"href"}, "ol": {"start"}}
    if pictures:
        tags, attributes = tags | {"img"}, attributes | {"img": {"src", "alt"}}
    return nh3.Cleaner(
        tags=tags,
        attributes=attributes,
        attribute_filter=checked,
        url_schemes={"https", "http", "mailto", "data"},
    )


def _image(_: Any, tokens: Sequence[Token], at: int, __: Any, facts: dict[str, Any]) -> str:
    source = _parser().normalizeLinkText(str(tokens[at].attrs["src"]))
    return _picture(source, tokens[at].content, facts)


def _picture(source: str, name: str, facts: dict[str, Any]) -> str:
    data = facts["pictures"].get(source, "")
    if facts["used"] + len(data) > MAX_PICTURES:
        why = "is too large to show"
    elif not _PICTURE.fullmatch(data):
        why = "is not in the notebook as a PNG or JPEG"
    else:
        facts["used"] += len(data)
        return f'<img src="{data}" alt="{escape(name)}">'
    return f"<em>[The picture “{escape(name or source[:80])}” {why}.]</em>"


def _typed_html(_: Any, tokens: Sequence[Token], at: int, __: Any, facts: dict[str, Any]) -> str:
    text = tokens[at].content
    tag = found[1].lower() if (found := _TAG.match(text)) else ""
    if tag == "img" and (source := _SOURCE.search(text)):
        return _picture(unescape("".join(source.groups(""))), "", facts)
    if tag in ("br", "hr") or (tag in _TYPED and text.startswith("</")):
        return text
    return text if tag in facts["closed"] else escape(text)


def _math(_: Any, tokens: Sequence[Token], at: int, *__: Any) -> str:
    return _formula(tokens[at].content.strip(), tokens[at].type != "math_inline")


@lru_cache(1024)
def _formula(tex: str, is_displayed: bool) -> str:
    if len(tex) <= MAX_FORMULA and not _MACRO.search(tex):  # a macro can expand without end
        with suppress(Exception):  # the converter has an error of its own for each fault
            known = _ALIGNED.sub(r"\\\1{align*}", _WRAPPER.sub("", tex))
            known = re.sub(r"\\[A-Za-z]+", lambda name: _SYNONYMS.get(name[0], name[0]), known)
            math = convert_to_element(known, display="block" if is_displayed else "inline")
            for element in math.iter():
                _tidy(element)
            return tostring(math, "unicode", short_empty_elements=False)
    return f"<code>{escape(tex)}</code>"


def _tidy(element: Element) -> None:
    """Mend what the converter leaves as it was typed. A command unknown to it is a ValueError."""
    text = unescape(element.text or "")
    if element.tag == "mtext":
        text = re.sub(r"\\([_%&#$\{\}])", r"\1", text)
    elif re.match(r"\\[A-Za-z]", text):
        raise ValueError(text)
    elif element.tag in ("mi", "mo") and re.fullmatch(r"[A-Za-z]{2,}", text):  # such as log
        element.tag = "mo"
        element.attrib |= {"lspace": "0.1em", "rspace": "0.17em"}
    element.text = text
