"""Keeping hidden tests out of what students get back."""

from typing import Any

from nbformat import NotebookNode
from nbgrader.preprocessors import ClearHiddenTests

from hmmlib.classroom.store.seeds import HIDDEN, redact, seeds_in


class HideHiddenTests(ClearHiddenTests):
    """Removes hidden tests from cells, and also from tracebacks, which quote the lines nearby."""

    def preprocess_cell(
        self, cell: NotebookNode, resources: Any, cell_index: int
    ) -> tuple[NotebookNode, Any]:
        seeds = seeds_in(cell.source)
        for output in cell.get("outputs", []) if HIDDEN.search(cell.source) else []:
            if output.output_type == "error":
                output.evalue = redact(output.evalue, seeds)
                ours = output.ename in ("CheckFailed", "NotStarted")
                output.traceback = [output.evalue if ours else f"{output.ename}: {output.evalue}"]
            elif output.output_type == "stream":
                output.text = redact(output.text, seeds)
        return super().preprocess_cell(cell, resources, cell_index)
