"""Jupyter notebooks: the Markdown cells, each line with its cell and its line in the file."""

import json
import re
from bisect import bisect_right
from collections.abc import Iterator
from json import decoder, scanner
from typing import Any

from derivata.errors import InputError, Place


class _Located(str):
    """A JSON string that knows where it stands in the file."""

    offset = 0


def text_cells(source: str, file: str) -> Iterator[tuple[str, list[Place]]]:
    """Yield the text of each Markdown cell, and the place of each of its lines."""
    line_ends = [match.end() for match in re.finditer("\n", source)]
    for number, cell in enumerate(_cells(source, file), 1):
        if cell.get("cell_type") != "markdown":
            continue
        pieces = cell.get("source", [])
        pieces = pieces if isinstance(pieces, list) else [pieces]
        if not all(isinstance(piece, _Located) for piece in pieces):
            raise InputError("the source of this cell is not text", Place(file, cell=number))
        text, places = "", list[Place]()
        for piece in pieces:
            text += re.sub("\r\n?", "\n", piece)
            place = Place(file, bisect_right(line_ends, piece.offset) + 1, cell=number)
            places += [place] * (text.removesuffix("\n").count("\n") + 1 - len(places))
        if text.strip():
            yield text, [*places, places[-1]]


def _cells(source: str, file: str) -> list[dict[str, Any]]:
    reader: Any = json.JSONDecoder()
    reader.parse_string = _located_string
    reader.scan_once = scanner.py_make_scanner(reader)  # type: ignore[attr-defined]
    try:
        notebook = reader.decode(source)
    except json.JSONDecodeError as error:
        cause = f"this is not a notebook, whose format is JSON: {error.msg.lower()}"
        raise InputError(cause, Place(file, error.lineno)) from None
    match notebook:
        case {"cells": list(cells)} | {"worksheets": [{"cells": list(cells)}, *_]}:
            if all(isinstance(cell, dict) for cell in cells):
                return cells
    raise InputError("this is not a notebook: it has no list of cells", Place(file, 1))


def _located_string(source: str, start: int, strict: bool) -> tuple[str, int]:
    text, end = decoder.scanstring(source, start, strict)  # type: ignore[attr-defined]
    located = _Located(text)
    located.offset = start
    return located, end
