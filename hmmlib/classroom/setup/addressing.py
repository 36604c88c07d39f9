"""Putting the course's address into an assignment that exists, and changing nothing else in it."""

from pathlib import Path

import nbformat

from hmmlib.course.address import UNKNOWN
from hmmlib.course.shared_cells import OPENING_ID, address_in, opening_cell, with_address
from hmmlib.files import write_whole


def set_address(path: Path, book: nbformat.NotebookNode, address: str) -> bool:
    """Save a notebook with this address, adding the opening cell if it has none. Returns whether
    it now has the address. The gradebook does not know that cell, so nothing need be generated."""
    before = nbformat.writes(book)
    for cell in book.cells:
        cell.source = with_address(cell.source, address)

    def has_it() -> bool:
        return (address_in(cell.source for cell in book.cells) or UNKNOWN) == address

    if not has_it() and all(cell.get("id") != OPENING_ID for cell in book.cells):
        opening = opening_cell(address)
        if book.nbformat_minor < 5:  # cells had no ids then
            del opening["id"]
        first = next((i for i, cell in enumerate(book.cells) if cell.cell_type == "code"), 0)
        book.cells.insert(first, nbformat.from_dict(opening))
    if (after := nbformat.writes(book)) != before:
        write_whole(path, after + "\n")
    return has_it()
