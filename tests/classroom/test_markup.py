"""Markdown and formulas on a feedback page."""

import re

import pytest

from hmmlib.classroom.reports.markup import MAX_PICTURES, as_html, without_pictures
from hmmlib.classroom.running.autograded import _inert, as_written
from hmmlib.course.chapters import chapter, chapter_names
from hmmlib.grading.notebook.outline import statements
from tests.classroom.test_pages import text_of

PASTED = {"my sketch.png": {"image/png": "AAAA\nBBBB\n"}}


@pytest.mark.parametrize("name", chapter_names())
def test_no_statement_shows_raw_markup(name):
    for asked in statements(chapter(name)).values():
        html = as_html(asked.markdown)
        prose = text_of(re.sub(r"(?s)<code>.*?</code>", "", html))
        assert not re.search(r"[$\\`]|\*\*|\|-", prose + asked.title), asked.title
        assert not re.search(r"<pre class|<code>[^<]*\\[a-z]{2}", html), asked.title
        formulas = re.findall(r"\$+[^$]+\$+", re.sub(r"(?s)(`+).*?\1", "", asked.markdown))
        assert html.count("<math") == len(formulas), asked.title
        assert "Your answer" not in asked.title


@pytest.mark.parametrize(
    ("markdown", "expected"),
    [
        ("**bold** and x<sub>2</sub>", "<strong>bold</strong> and x<sub>2</sub>"),
        ("<s> the <unk> </s>", "&lt;s&gt; the &lt;unk&gt; &lt;/s&gt;"),
        (r"$\frac{a}{b}$", "<mfrac>"),
        (r"$\arg\max_y f$", "<math"),
        (r"$\texttt{per\_run}$", ">per_run<"),
        ("$a<b$", "<mo>&lt;</mo>"),
        (r"$$\begin{aligned}a&=b\\c&=d\end{aligned}$$", "<mtable"),
        ("| p | q |\n|---|---|\n| $P(a|b)$ | 7 |", "<td>7</td>"),
        (r"$\nonsense{x}$", r"<code>\nonsense{x}</code>"),
        (r"$\frac{$", r"\frac{"),
        ("![s](attachment:my%20sketch.png)", 'src="data:image/png;base64,AAAABBBB"'),
        ('<img src="attachment:my sketch.png" width=9>', "base64,AAAABBBB"),
        (f"![s](data:image/png;base64,{'A' * 100_000})", "<img"),
        ("![gone](sketch.png)", "“gone” is not in the notebook"),
    ],
    ids=lambda text: text[:30],
)
def test_what_students_write(markdown, expected):
    assert expected in as_html(as_written(_inert(markdown)), PASTED)


@pytest.mark.parametrize(
    "markdown",
    [
        "<script>go()</script><style>p{}</style><iframe src=x></iframe>",
        "<b onclick=go()>x</b> <img src=x onerror=go()> <div style='color:red' id=report>x</div>",
        "[x](javascript:go()) <a href='javascript:go()'>x</a> <a href='data:text/html,x'>x</a>",
        "![x](data:image/svg+xml;base64,AAAA) ![x](x.png) </div></section>",
        r"$\href{javascript:go()}{x}$ $\text{<img src=x onerror=go()>}$ $\style{color:red}{x}$",
        r"$\def\a{\a\a}\a$",
        "$" + "{" * 1500 + "$",
        "[" * 40_000,
        "x" * 5_000_000,
        "\ud800",
    ],
    ids=lambda text: ascii(text[:20]),
)
def test_odd_text_runs_nothing_and_fetches_nothing(markdown):
    html = as_html(markdown)
    tags = " ".join(re.findall("<[^>]*>", html))
    assert not re.search(r"script|style|iframe|src|href|\bon|\bid=|section", tags)
    assert tags.count("<div") == tags.count("</div") and 0 < len(html) < 250_000


def test_a_picture_that_is_shown_many_times_has_a_limit():
    html = as_html("![](attachment:a)" * 100, {"a": {"image/png": "A" * 1_000_000}})
    assert len(html) < 1.01 * MAX_PICTURES and "too large" in html
    assert len(without_pictures(html)) < 20_000
