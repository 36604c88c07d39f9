"""The course's figures. Each function returns something that a notebook displays.

The general ones are here. Those that belong to one topic are in modules of their own.
"""

from hmmlib.plots.alt_text import ALT
from hmmlib.plots.canvas import Picture, slider
from hmmlib.plots.charts import bars, confusion_matrix, heatmap, lines
from hmmlib.plots.lattice import step_viterbi, trellis
from hmmlib.plots.text import tagged

__all__ = [
    "ALT",
    "Picture",
    "bars",
    "confusion_matrix",
    "heatmap",
    "lines",
    "slider",
    "step_viterbi",
    "tagged",
    "trellis",
]
