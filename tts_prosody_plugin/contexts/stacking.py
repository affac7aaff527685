"""Laying runs end to end, so that a graph takes many in one call."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tts_prosody_plugin.arrays import Indices
from tts_prosody_plugin.contexts.blocks import RunText
from tts_prosody_plugin.contexts.packing import GAP

STACKED_SYLLABLES = 128
"""Roughly, in a call. More would not fit the processor's cache."""


class Stack(NamedTuple):
    """The syllables or phones of one call, each run of which is followed by a gap."""

    units: slice
    """Their place among the batch's."""
    places: Indices
    """The row of each."""
    size: int
    """The number of rows. The last gap makes a lone run add up like any other."""

    @classmethod
    def of(cls, runs: list[slice]) -> "Stack":
        """Stack consecutive runs, given their places among the batch's units."""
        places: list[int] = []
        for count, run in enumerate(runs):
            shift = GAP * count - runs[0].start
            places += range(run.start + shift, run.stop + shift)
        return cls(slice(runs[0].start, runs[-1].stop), np.array(places), places[-1] + 1 + GAP)


def grouped(runs: list[RunText], syllables: int) -> Iterator[list[RunText]]:
    """Consecutive runs, in groups that end once they have this many syllables."""
    first = 0
    for stop, run in enumerate(runs, 1):
        if run.where.stop - runs[first].where.start >= syllables or stop == len(runs):
            yield runs[first:stop]
            first = stop
