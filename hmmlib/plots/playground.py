"""Forward-backward and EM on one short sentence, redrawn as the learner changes the model."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np

from hmmlib.aliases import Floats
from hmmlib.experiments.examples import Example
from hmmlib.plots.canvas import BLUE, INK, ORANGE, Interactive, Picture, canvas, finish, literal
from hmmlib.plots.lattice import draw_trellis
from hmmlib.textbook.counting import Tables
from hmmlib.textbook.em import em_step, expected_counts
from hmmlib.textbook.trellis import backward, forward, log, posteriors, viterbi
from hmmlib.validation import require_at_least


def playground(example: Example, iterations: int = 0) -> Interactive:
    """A box for each probability of an example's HMM, over its α, β, γ and ξ.

    With `iterations`, a slider runs up to that many of EM on the sentence. The words must all
    differ, since they serve as the model's vocabulary.
    """
    import ipywidgets as widgets

    require_at_least(0, iterations=iterations)
    words, tags, (start, trans, emit, stop) = example
    if len(set(words)) < len(words):
        raise ValueError("the example's words must all differ")
    original = _sheet(Tables(*map(np.exp, (start, trans, emit.T, stop)))).round(12)
    origins, outcomes = ["START", *tags], [*(f"→ {tag}" for tag in tags), "→ STOP", *words]
    verbs = ["emits " if column > len(tags) else "" for column in range(len(outcomes))]
    boxes = {
        (row, column): widgets.BoundedFloatText(
            value=value,
            min=0,
            max=1,
            step=0.05,
            description=f"{origins[row]} {verbs[column]}{outcomes[column]}",
            style={"description_width": "135px"},
            layout={"width": "215px"},
        )
        for (row, column), value in np.ndenumerate(original)
        if not np.isnan(value)
    }
    slider = widgets.IntSlider(0, 0, iterations, description="iteration", continuous_update=False)
    reset = widgets.Button(description="Reset")
    note, view = widgets.HTML(), widgets.HTML()
    resetting = False

    def redraw(_: object = None) -> None:
        if resetting:
            return
        sheet = original.copy()
        for place, box in boxes.items():
            sheet[place] = box.value
        model = _model(sheet)
        if forward(*model.trellis(range(len(words))))[1] == -np.inf:
            note.value = "Every path has probability 0, so there are no posteriors. Raise a zero."
            view.value = ""
        else:
            note.value = escape(_excess(sheet, tags))
            view.value = _draw(words, tags, model, slider.value, iterations)._repr_html_()

    def restore(_: object) -> None:
        nonlocal resetting
        resetting = True  # the picture is drawn once at the end, and not once for each box
        slider.value = 0
        for place, box in boxes.items():
            box.value = original[place]
        resetting = False
        redraw()

    for control in [*boxes.values(), slider]:
        control.observe(redraw, "value")
    reset.on_click(restore)

    still = _draw(words, tags, _model(original), 0, iterations)
    view.value = still._repr_html_()
    rows: dict[tuple[bool, int], list[Any]] = {}
    for (row, column), box in boxes.items():
        rows.setdefault((column > len(tags), row), []).append(box)
    lines = [widgets.HBox(rows[key]) for key in sorted(rows)]
    buttons = widgets.HBox([slider, reset] if iterations else [reset])
    return Interactive(widgets.VBox([*lines, buttons, note, view]), still)


def _sheet(tables: Tables) -> Floats:
    """Four tables as one. Rows: START and the tags. Columns: the tags, STOP and the words."""
    start, trans, emission, stop = tables
    first = np.append(start, np.full(1 + emission.shape[1], np.nan))
    return np.vstack([first, np.column_stack([trans, stop, emission])])


def _model(sheet: Floats) -> Tables:
    k = len(sheet) - 1
    return Tables(*map(log, (sheet[0, :k], sheet[1:, :k], sheet[1:, k + 1 :], sheet[1:, k])))


def _excess(sheet: Floats, tags: Sequence[str]) -> str:
    """A warning about rows that add up to more than 1. Less is fine: the rest goes unused."""
    names = [f"the transitions from {tag}" for tag in ["START", *tags]]
    names += [f"the emissions of {tag}" for tag in tags]
    rows = [*sheet[:, : len(tags) + 1], *sheet[1:, len(tags) + 1 :]]
    over = [name for name, row in zip(names, rows) if np.nansum(row) > 1 + 1e-9]
    if not over:
        return ""
    return f"Note: {' and '.join(over)} add up to more than 1, so Z is not a probability."


def _draw(
    words: Sequence[str], tags: Sequence[str], first: Tables, iteration: int, iterations: int
) -> Picture:
    """The tables after `iteration` of EM. With `iterations`, also the model, counts and curve."""
    sentence, models = list(range(len(words))), [first]
    for _ in range(iterations):
        models.append(em_step(models[-1], [sentence])[0])
    model = models[iteration]
    scores = model.trellis(sentence)
    (alpha, log_z), (gamma, xi) = forward(*scores), posteriors(*scores)
    path, score = viterbi(*scores)

    figure, grid = canvas(10, 5 if iterations else 2.7, nrows=1 + bool(iterations), ncols=3)
    panels = grid.ravel()
    draw_trellis(panels[0], words, tags, np.exp(alpha).round(12))
    draw_trellis(panels[1], words, tags, np.exp(backward(*scores)).round(12))
    draw_trellis(panels[2], words, tags, gamma.round(2), xi)
    titles = ["forward α", "backward β", "γ in cells, ξ on edges"]
    if iterations:
        counts, _ = expected_counts(model, [sentence])
        _table(panels[3], _sheet(Tables(*map(np.exp, model))), words, tags)
        _table(panels[4], _sheet(counts), words, tags)
        curve = [np.exp(forward(*one.trellis(sentence))[1]) for one in models]
        panels[5].plot(curve, ".-", color=BLUE)
        panels[5].plot(iteration, curve[iteration], "o", color=ORANGE, mec=INK, markersize=9)
        panels[5].set(xlabel="iterations of EM", ylabel="Z", ylim=(0, None))
        panels[5].locator_params(axis="x", integer=True)
        titles += [f"the model at iteration {iteration}", "its expected counts", "likelihood"]
    for axes, title in zip(panels, titles):
        axes.set_title(title, size=11, weight="bold")

    best = (
        f"The best path, {' '.join(tags[t] for t in path)}, has {np.exp(score - log_z):.0%} of it"
    )
    summary = f"Z = {np.exp(log_z):.5g}. {best}."
    figure.suptitle(literal(summary), size=12)
    likeliest = ", ".join(
        f"{word} {tags[row.argmax()]} {row.max():.2f}" for word, row in zip(words, gamma)
    )
    when = f" at iteration {iteration} of EM" if iterations else ""
    return finish(figure, f"Forward-backward{when}. {summary} Highest posteriors: {likeliest}.")


def _table(axes: Any, sheet: Floats, words: Sequence[str], tags: Sequence[str]) -> None:
    axes.imshow(sheet, cmap="Blues", vmin=0, vmax=max(1, np.nanmax(sheet)) * 2, aspect="auto")
    for (row, column), value in np.ndenumerate(sheet):
        if not np.isnan(value):
            axes.text(column, row, f"{value:.2f}", ha="center", va="center", size=9)
    columns = [*tags, "STOP", *words]
    axes.set_xticks(range(len(columns)), map(literal, columns), size=9, rotation=30, ha="right")
    axes.set_yticks(range(len(sheet)), map(literal, ["START", *tags]), size=9)
    axes.axvline(len(tags) + 0.5, color=INK, lw=1)
    axes.set(xlabel="next tag | emitted word", ylabel="from")
