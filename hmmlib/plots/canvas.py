"""What all figures share: colours, a white ground that suits either theme, and alt text."""

import base64
import html
import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from matplotlib.figure import Figure

from hmmlib.plots.text import Markup

# These are Okabe and Ito's colours, which stay distinct with the common kinds of colour blindness.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PINK, SKY, INK, GREY = "#CC79A7", "#56B4E9", "#222222", "#999999"
COLOURS = [BLUE, ORANGE, GREEN, RED, PINK, SKY, INK, GREY]
MARKERS = "os^DvPX*"
DPI = 96


@dataclass(frozen=True, repr=False)
class Picture:
    """A finished figure: a PNG at twice the size at which it is shown, and its description."""

    png: bytes
    width: int
    alt: str

    def __repr__(self) -> str:
        return f"<Figure: {self.alt}>"

    def _repr_html_(self) -> str:
        source = "data:image/png;base64," + base64.b64encode(self.png).decode()
        alt = html.escape(self.alt)
        return f'<img src="{source}" alt="{alt}" width="{self.width}" style="max-width:100%">'

    def _repr_png_(self) -> tuple[bytes, dict[str, Any]]:
        return self.png, {"width": self.width, "alt": self.alt}


def canvas(width: float = 6.4, height: float = 3.6, **grid: Any) -> tuple[Figure, Any]:
    """A figure and its axes, in inches. `grid` goes to `subplots`."""
    figure = Figure((width, height), layout="constrained", facecolor="white")
    axes = figure.subplots(**grid)
    for one in figure.axes:
        one.spines[["top", "right"]].set_visible(False)
        one.set_prop_cycle(color=COLOURS)
        one.set_axisbelow(True)
    return figure, axes


def finish(figure: Figure, alt: str) -> Picture:
    """Render a figure. `alt` tells someone who cannot see it what it shows."""
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=2 * DPI)
    return Picture(file.getvalue(), round(figure.get_figwidth() * DPI), alt)


def literal(text: object) -> str:
    """Text that matplotlib prints as it is. Between two dollar signs it would look for maths."""
    return str(text).replace("$", r"\$")


class Interactive:
    """A widget, with a still picture for viewers that cannot run it."""

    def __init__(self, widget: Any, still: Picture | Markup) -> None:
        self.widget = widget
        self.still = still

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        still = {"text/plain": repr(self.still), "text/html": self.still._repr_html_()}
        view = {"version_major": 2, "version_minor": 0, "model_id": self.widget.model_id}
        # This form of the view suits both ipywidgets 7 and 8.
        return {"application/vnd.jupyter.widget-view+json": view, **still}


def slider(
    draw: Callable[[Any], Picture], values: Sequence[Any], label: str, initial: Any = None
) -> Interactive:
    """Show `draw(value)` under a slider over `values`, with buttons for one step either way."""
    import ipywidgets as widgets

    picture = cache(draw)
    value = values[0] if initial is None else initial
    control = widgets.SelectionSlider(
        options=list(values), value=value, description=label, continuous_update=False
    )
    view = widgets.HTML(picture(value)._repr_html_())
    control.observe(lambda _: setattr(view, "value", picture(control.value)._repr_html_()), "value")

    def button(text: str, step: int) -> Any:
        def move(_: object) -> None:
            control.index = min(max(control.index + step, 0), len(values) - 1)

        made = widgets.Button(description=text, layout={"width": "80px"})
        made.on_click(move)
        return made

    row = widgets.HBox([button("Back", -1), button("Next", 1), control])
    return Interactive(widgets.VBox([row, view]), picture(value))
