"""The HTML templates. Whatever goes into one is escaped."""

from pathlib import Path
from typing import Any

import jinja2

_PAGES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
)
_PAGES.filters["points"] = lambda value: f"{round(value, 2):g}"
_PAGES.tests["teaching"] = lambda section: section not in ("", "Questions", "Your answer")
_PAGES.filters["sentence"] = lambda text: f"{text[:1].upper()}{text[1:].removesuffix('.')}."


def render(template: str, **facts: Any) -> str:
    return _PAGES.get_template(template).render(**facts)
