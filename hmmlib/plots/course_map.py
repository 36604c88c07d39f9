"""The chapters, drawn as the stations of a railway."""

from hmmlib.plots.canvas import BLUE, GREEN, INK, ORANGE, Picture, canvas, finish

#: For each chapter: its place, its name, its colour and the chapter that leads to it.
STATIONS = {
    "1": ((0, 0), "Tags", BLUE, "1"),
    "2": ((1, 0), "Counting", BLUE, "1"),
    "3": ((2, 0), "Viterbi", BLUE, "2"),
    "3b": ((2.6, 1), "Project: your own HMM", BLUE, "3"),
    "4": ((3, 0), "Forward-\nbackward", BLUE, "3"),
    "5": ((4, 0), "MEMM", ORANGE, "4"),
    "6": ((5, 0), "CRF", ORANGE, "5"),
    "7": ((6, 0), "Perceptron", ORANGE, "6"),
    "7b": ((6.6, 1), "Project: three taggers", ORANGE, "7"),
    "8": ((7, 0), "Which\nwins?", GREEN, "7"),
    "9": ((8, 0), "Spans", GREEN, "8"),
    "10": ((9, 0), "Neural\nnetworks", GREEN, "9"),
}
PARTS = [
    (1.5, "Models that count", BLUE),
    (5, "Models that weigh features", ORANGE),
    (8, "Putting them to work", GREEN),
]
ALT = (
    "The course as a railway line. Chapters 1 to 4 are models that count, 5 to 7 are models that "
    "weigh features, and 8 to 10 put them to work. The projects 3b and 7b are branches. A dotted "
    "short cut leads from chapter 6 to chapter 10."
)


def course_map() -> Picture:
    figure, axes = canvas(8.6, 2.9)
    last = max(x for (x, _), *_ in STATIONS.values())
    axes.set(xlim=(-0.4, last + 0.5), ylim=(-1.75, 1.75))
    axes.set_axis_off()
    for number, ((x, y), name, colour, before) in STATIONS.items():
        from_x, from_y = STATIONS[before][0]
        axes.plot([from_x, x], [from_y, y], color=colour, lw=3 if y else 6, zorder=1)
        axes.scatter(x, y, 560, "white", edgecolors=colour, linewidths=3, zorder=2)
        axes.text(x, y - 0.015, number, ha="center", va="center", weight="bold", color=INK)
        if y:
            axes.text(x + 0.28, y, name, va="center")
        else:
            axes.text(x, -0.36, name, ha="center", va="top")
    axes.plot([5, 5.75, 8.75, 9], [0, 1.5, 1.5, 0], color=GREEN, lw=2, ls=":", zorder=1)
    axes.text(7.25, 1.56, "short cut", ha="center", va="bottom", size=9, style="italic")
    for x, name, colour in PARTS:
        box = {"boxstyle": "round,pad=.45", "fc": f"{colour}30", "ec": "none"}
        axes.text(x, -1.35, name, ha="center", va="center", weight="bold", bbox=box)
    return finish(figure, ALT)
