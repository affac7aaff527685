"""Word segmentation and part-of-speech tagging of simplified hanzi, by a unigram model."""

import math
from collections.abc import Container, Mapping
from functools import lru_cache
from itertools import accumulate
from operator import add
from typing import Any

from text_frontend.dictionaries.vocabulary import UNKNOWN, character_entry, lookup, starting_with

_RARE = UNKNOWN.log_probability + math.log(20)
_FIXED_TAGS = ("nr", "nrt", "nrfg", "ns", "nz", "i")
_NONE: Mapping[Any, Any] = {}
LONG_WORD = 4
"""Characters, from which a word may hold a prosodic boundary."""

Segment = tuple[int, int, str]
"""A word as `[start, end)` of its run, and its part of speech."""


def segment(
    run: str, whole: Mapping[int, int] = _NONE, bonuses: Mapping[int, float] = _NONE
) -> list[Segment]:
    """The likeliest words under jieba's unigram model, in linear time.

    `whole` maps start to end for stretches that no boundary may fall inside. `bonuses` adds to
    the log probability of a path that has a boundary at these positions.
    """
    inside = {position for start, end in whole.items() for position in range(start + 1, end)}
    return _best_path(run, whole, inside, len(run), bonuses)


@lru_cache(maxsize=1 << 13)
def parts_of(word: str) -> tuple[str, ...]:
    """The shorter words that a word is made of: 展览 + 馆, but 纸 + 老虎."""
    if len(word) <= 2:
        return tuple(word)
    return tuple(word[start:end] for start, end, _ in _best_path(word, {}, (), len(word) - 1))


@lru_cache(maxsize=1 << 13)
def free_positions(word: str) -> frozenset[int]:
    """The positions of one-character words inside a phrase that jieba lists as a word.

    It has tens of thousands, such as 太薄 and 倒杯水, and nearly all have a low count.
    """
    entry = lookup(word)
    if entry and (entry.log_probability > _RARE or entry.tag in _FIXED_TAGS):
        return frozenset()
    ends = accumulate(map(len, parts_of(word)))
    return frozenset(
        end - 1 for end, part in zip(ends, parts_of(word), strict=True) if len(part) == 1
    )


@lru_cache(maxsize=1 << 14)
def inner_boundaries(word: str) -> frozenset[int]:
    """Where a long word may hold a prosodic boundary: 笔记本|电脑, but nowhere in 西太平洋."""
    if len(word) < LONG_WORD:
        return frozenset()
    entry = lookup(word)
    if len(word) == LONG_WORD and entry and entry.tag == "i":
        return frozenset({2})  # an idiom has two feet, whatever its grammar
    if len(word) == LONG_WORD and (not entry or entry.tag.startswith(("nr", "ns"))):
        return frozenset()  # a name
    cuts, start = set(), 0
    for part in parts_of(word):
        cuts |= {start, *(start + cut for cut in inner_boundaries(part))}
        start += len(part)
    return frozenset(cut for cut in cuts if 1 < cut < len(word) - 1)


def tag_of(word: str) -> str:
    """A word's tag; for a word that the dictionary lacks, that of its head."""
    entry = lookup(word)
    return entry.tag if entry else segment(word)[-1][2]


def _best_path(
    run: str,
    whole: Mapping[int, int],
    inside: Container[int],
    longest: int,
    bonuses: Mapping[int, float] = _NONE,
) -> list[Segment]:
    """Viterbi search of the word lattice, over words of at most `longest` characters."""
    size = len(run)
    scores = [0.0] * (size + 1)
    steps = [(0, 0, "")] * size
    alone = list(map(character_entry, run))
    longer = [*map(starting_with, map(add, run, run[1:])), _NONE]
    for start in range(size - 1, -1, -1):
        if start in inside:
            scores[start] = -math.inf
            continue
        end, (weight, tag) = start + 1, alone[start]
        if start in whole:
            end = whole[start]
            weight, tag = lookup(run[start:end]) or UNKNOWN
        best, words, stop = weight + scores[end], longer[start], start + 2
        while words and stop <= size and stop - start <= longest and run[start:stop] in words:
            entry = words[run[start:stop]]
            if entry and entry.log_probability + scores[stop] >= best:
                best, end, tag = entry.log_probability + scores[stop], stop, entry.tag
            stop += 1
        scores[start] = best + bonuses[start] if start in bonuses else best
        steps[start] = start, end, tag
    path, start = [], 0
    while start < size:
        path.append(steps[start])
        start = steps[start][1]
    return path
