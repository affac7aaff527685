"""Laying runs end to end, so that a graph takes many in one call, and finding their features."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tts_prosody_plugin.arrays import Float32s, Indices
from tts_prosody_plugin.batch import Table
from tts_prosody_plugin.contexts.blocks import BLOCKS, PHONES, Block, RunText
from tts_prosody_plugin.contexts.packing import GAP, Column, Packed
from tts_prosody_plugin.errors import ProsodyError
from tts_prosody_plugin.plan import Syllable

_STACKED_SYLLABLES = 128
"""Roughly, in a call. More would not fit the processor's cache."""
_MOST_KEPT = 100_000
"""Syllables. A longer batch finds its codes again for each graph, to save memory."""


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


class Layout(NamedTuple):
    """Where features lie in the columns of `blocks`, laid end to end. Arrays are [features]."""

    blocks: list[Block]
    widths: Indices
    """The width of its column."""
    earlier: Indices
    """The summed width of the columns before that one."""
    offsets: Indices
    """The index of its first unit's code, if those columns had nothing but their opening gap."""
    is_own: Indices
    """1 if it is a phone's own, and 0 if a syllable's."""


@lru_cache(maxsize=256)
def layout_of(names: tuple[str, ...], of_phones: bool) -> Layout:
    """Find the named features. The column of the phones' own comes last."""
    blocks = [b for b in BLOCKS if any(n in own.features for own in b.columns for n in names)]
    found, earlier = {}, 0
    for own in [each for block in blocks for each in block.columns] + [PHONES] * of_phones:
        for name, offset in own.features.items():
            found[name] = own.width, earlier, GAP * (earlier + own.width) + offset, own is PHONES
        earlier += own.width
    if unknown := [name for name in names if name not in found]:
        raise ProsodyError(
            f"'{unknown[0]}' is not a feature of Mandarin {'phones' if of_phones else 'syllables'}:"
            " the voice is for HTS labels, or needs a newer release"
        )
    numbers = np.array([found[name] for name in names], np.intp).reshape(-1, 4)
    return Layout(blocks, *numbers.T.copy())


class Group:
    """Runs that go into one call. Their codes are kept for the next graph."""

    def __init__(self, runs: list[RunText], syllables: Table[Syllable]) -> None:
        self.runs, self.stack = runs, Stack.of([run.where for run in runs])
        self._syllables = syllables
        self._found: dict[str, tuple[Sequence[object], Packed]] = {}

    def syllable_features(self, layout: Layout) -> Float32s:
        """The rows of `stack`. [rows, features]"""
        return self._look_up(layout, self.stack, self.stack.places[:, None])

    def phone_features(
        self, layout: Layout, phones: Stack, counts: list[int], codes: list[Packed]
    ) -> Float32s:
        """The rows of `phones`, given how many each syllable has, and each run's own `codes`."""
        rows = np.array([self.stack.places.repeat(counts), phones.places]).T
        return self._look_up(layout, phones, rows.take(layout.is_own, 1), _with_gaps(PHONES, codes))

    def _look_up(self, layout: Layout, stack: Stack, rows: Indices, last: Packed = b"") -> Float32s:
        """Take each unit's features from these `rows` of the blocks' columns and a `last` one."""
        codes = np.frombuffer(b"".join([*map(self._codes, layout.blocks), last]), np.int16)
        indices = rows * layout.widths
        indices += self.stack.size * layout.earlier + layout.offsets
        features = np.empty((stack.size, len(layout.widths)), np.float32)
        features.fill(-1)
        features[stack.places] = codes.take(indices)
        return features

    def _codes(self, block: Block) -> Packed:
        """A block's columns, one after another."""
        source = self._syllables[block.field][self.stack.units]
        known, codes = self._found.get(block.field, ((), b""))
        if known != source:
            by_column = zip(*[block.find(run, self._syllables) for run in self.runs], strict=True)
            codes = b"".join(map(_with_gaps, block.columns, by_column))
            if len(self._syllables) <= _MOST_KEPT:
                self._found[block.field] = source, codes
        return codes


def grouped(runs: list[RunText], syllables: Table[Syllable]) -> Iterator[Group]:
    """Divide a batch's runs among calls."""
    first = 0
    for stop, run in enumerate(runs, 1):
        if run.where.stop - runs[first].where.start >= _STACKED_SYLLABLES or stop == len(runs):
            yield Group(runs[first:stop], syllables)
            first = stop


def _with_gaps(own: Column, runs: Iterable[Packed]) -> Packed:
    """A column's rows, with a gap before and after each run."""
    return own.gap.join([b"", *runs, b""])
