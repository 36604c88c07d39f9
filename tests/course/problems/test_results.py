"""A problem's results, as data."""

from itertools import islice

import pytest

from hmmlib.course.problems.problem import Table
from hmmlib.course.problems.sheets import CHAPTERS, drawn
from tests.course.problems.reading import inside


@pytest.mark.parametrize("kind", [kind for _, kinds in CHAPTERS.values() for kind in kinds])
def test_a_parts_results_are_what_its_key_has_in_bold_in_the_same_order(kind):
    for problem in islice(drawn(kind, 0), 20):
        for part in problem.parts:
            texts = []
            for block in part.answer:
                rows = block.rows if isinstance(block, Table) else [[block]]
                texts += [cell for row in rows for cell in row]
            assert part.results and list(part.results) == inside("b", " ".join(texts))
