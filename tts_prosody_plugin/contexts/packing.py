"""Feature tables put together from packed bytes.

A sentence has so few rows that joining bytes is several times quicker than indexing arrays.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache
from itertools import chain, repeat
from struct import Struct

import numpy as np
from numpy.typing import NDArray

Codes = NDArray[np.int16]
Packed = bytes
"""Codes of 16 bits, end to end."""
Column = Iterable[Packed]
"""For each unit, the codes of one feature or of several."""


@cache
def packer(width: int) -> Callable[..., Packed]:
    """The function that packs this many codes."""
    return Struct(f"{width}h").pack


def unpack(pieces: Iterable[Packed], width: int) -> Codes:
    """Make an array of rows. [units, width]"""
    return np.frombuffer(b"".join(pieces), np.int16).reshape(-1, width)


def side_by_side(*columns: Column) -> Packed:
    """The rows that some columns make."""
    return b"".join(chain.from_iterable(zip(*columns, strict=False)))


def with_neighbours(rows: Sequence[Packed], before: int, after: int, edge: Packed) -> list[Column]:
    """A column for each place in a window about the unit. `edge` stands for those beyond an end."""
    padded = [edge] * before + list(rows) + [edge] * after
    return [padded[first : first + len(rows)] for first in range(before + 1 + after)]


def repeated(rows: Column, counts: Iterable[int]) -> Column:
    """Give each of a unit's members that unit's row."""
    return chain.from_iterable(map(repeat, rows, counts))


def unit_lengths(closes: Iterable[bool]) -> list[int]:
    """The lengths of consecutive units, given which members close one. The last always does."""
    return [len(others) + 1 for others in bytes(closes)[:-1].split(b"\1")]


def positions(lengths: Iterable[int]) -> Column:
    """For each member of consecutive units: those before it, those after it, and all of them."""
    return chain.from_iterable(map(_positions, lengths))


@lru_cache(maxsize=256)
def _positions(length: int) -> list[Packed]:
    return [packer(3)(before, length - 1 - before, length) for before in range(length)]
