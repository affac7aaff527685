"""Columns of features as packed bytes, from which one lookup takes a graph's whole input.

A sentence has so few rows that joining bytes is several times quicker than filling arrays.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, lru_cache
from struct import Struct
from typing import NamedTuple

Packed = bytes
"""Codes of 16 bits, end to end."""
GAP = 4
"""Rows after each run, which hold -1 for a graph: as far as the bundled networks see."""


class Column(NamedTuple):
    """Some codes for each syllable or phone, and the features that are read from them."""

    features: Mapping[str, int]
    """Each one's offset from the unit's first code. A neighbour's lies in another row."""
    width: int
    gap: Packed
    """The rows between runs, which stand for the neighbours beyond their edges."""


def column(
    names: Sequence[str], before: int = 0, after: int = 0, gap: Sequence[int] = ()
) -> Column:
    """Describe a column, given its features and those of so many neighbours, from first to last."""
    width = len(names) // (before + 1 + after)
    offsets = {name: index - before * width for index, name in enumerate(names)}
    return Column(offsets, width, pack(gap or [0] * (GAP * width)))


@cache
def packer(count: int) -> Callable[..., Packed]:
    """The function that packs this many codes."""
    return Struct(f"{count}h").pack


def pack(codes: Iterable[int]) -> Packed:
    """Pack any number of codes."""
    listed = [*codes]
    return packer(len(listed))(*listed)


def unit_lengths(closes: Iterable[bool]) -> list[int]:
    """The lengths of consecutive units, given which members close one. The last always does."""
    return [len(others) + 1 for others in bytes(closes)[:-1].split(b"\1")]


@lru_cache(maxsize=256)
def positions(length: int) -> Packed:
    """For each member of a unit: those before it, those after it, and all of them."""
    return b"".join([packer(3)(before, length - 1 - before, length) for before in range(length)])
