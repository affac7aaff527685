"""Laying runs end to end, so that a graph takes many in one call."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from tts_prosody_plugin.arrays import Indices
from tts_prosody_plugin.contexts.packing import Codes, Packed, unpack

GAP = 4
"""Rows of -1 after each run: as far as the bundled networks see."""
_MOST_ROWS = 128
"""Roughly, in a call. More would not fit the processor's cache."""


class Stack(NamedTuple):
    """The runs of one call."""

    units: slice
    """Their syllables or phones, among the batch's."""
    rows: slice
    """Their rows, in a table with gaps."""
    places: Indices
    """Each unit's place among those rows."""


def with_gaps(runs: Iterable[Packed], width: int) -> Codes:
    """A table of the runs' rows, with a gap after each. [rows, width]"""
    gap = b"\xff\xff" * (GAP * width)
    return unpack([part for run in runs for part in (run, gap)], width)


def together(runs: list[slice]) -> list[Stack]:
    """The calls of a graph that keeps runs apart. A last gap makes a lone run add up like any."""
    stacks, first, first_row, size = [], 0, 0, 0
    places: list[int] = []
    for run in runs:
        places += range(size, size + run.stop - run.start)
        size = places[-1] + 1 + GAP
        if size >= _MOST_ROWS or run is runs[-1]:
            rows = slice(first_row, first_row + size)
            stacks.append(Stack(slice(first, run.stop), rows, np.array(places)))
            first, first_row, size, places = run.stop, rows.stop, 0, []
    return stacks


def apart(runs: list[slice]) -> list[Stack]:
    """The calls of any other graph: one for each run."""
    return [
        Stack(run, slice(run.start + GAP * n, run.stop + GAP * n), np.arange(run.stop - run.start))
        for n, run in enumerate(runs)
    ]
