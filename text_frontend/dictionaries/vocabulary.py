"""jieba's words, with their frequencies and tags, as our tables amend them.

Only jieba's data is read. Its tokenizer is global, writes a cache that all users of a machine
share, and takes a second to start.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from text_frontend import tables
from text_frontend.dictionaries import readings

_LOG_TOTAL = math.log(60e6)  # the sum of jieba's counts
_ADDED_COUNT = 30
_KEY_BYTES = 8
"""Enough for any two characters."""


class Entry(NamedTuple):
    """A word's unigram log probability (natural log) and part of speech."""

    log_probability: float
    tag: str


UNKNOWN = Entry(-_LOG_TOTAL, "n")
_NOTHING: Mapping[str, Entry | None] = MappingProxyType({})


@lru_cache(maxsize=1 << 15)
def starting_with(pair: str) -> Mapping[str, Entry | None]:
    """The words that start with two characters; None marks what only begins longer words."""
    words: dict[str, Entry | None] = {**_words(pair, pair)}
    for word in [*words]:
        for end in range(2, len(word)):
            words.setdefault(word[:end])
    return words or _NOTHING


@lru_cache(maxsize=1 << 13)
def character_entry(character: str) -> Entry:
    """The entry of a one-character word; `UNKNOWN` if it is not listed."""
    return _words(character, f"{character} ").get(character, UNKNOWN)


def lookup(word: str) -> Entry | None:
    """A word's entry; None for an unlisted word of two or more characters."""
    return character_entry(word) if len(word) == 1 else starting_with(word[:2]).get(word)


def _words(start: str, line_start: str) -> dict[str, Entry]:
    """Parse jieba's lines that begin with `line_start`, and apply the amendments for `start`."""
    (content, keys, offsets), words = _index(), {}
    key = line_start.encode(errors="replace")
    first = bisect_left(keys, int.from_bytes(key.ljust(_KEY_BYTES, b"\0")))
    for index in range(first, len(keys)):
        if not content.startswith(key, offset := offsets[index]):
            break
        word, count, tag = content[offset : content.index(b"\n", offset)].decode().split()
        words[word] = _entry(count, tag)
    for word, tag in _amendments().get(start, ()):
        added = _entry(_ADDED_COUNT, "v")
        known = words.pop(word, added)
        if tag != "-":
            words[word] = Entry(max(known.log_probability, added.log_probability), tag or known.tag)
    return words


@cache
def _entry(count: str | int, tag: str) -> Entry:
    return Entry(math.log(int(count)) - _LOG_TOTAL, tag)


@cache
def _index() -> tuple[bytes, Sequence[int], Sequence[int]]:
    """jieba's dictionary unparsed; its lines' first bytes as sorted numbers; and their offsets."""
    content = tables.installed("jieba", "dict.txt").read_bytes().strip() + b"\n" * _KEY_BYTES
    ends = np.flatnonzero(np.frombuffer(content, np.uint8) == ord("\n"))
    offsets = np.append(0, ends[:-_KEY_BYTES] + 1)
    at_every_byte = np.ndarray(len(content) - _KEY_BYTES + 1, ">u8", content, strides=(1,))
    keys = at_every_byte[offsets].astype(np.uint64)
    order = keys.argsort(kind="stable")
    return content, keys[order].data, offsets[order].data


@cache
def _amendments() -> dict[str, list[tuple[str, str]]]:
    """By its first two characters, each word that we add, retag or strike out, and its tag."""
    amendments = defaultdict(list)
    for word in readings.corrections():
        amendments[word[:2]].append((word, ""))
    for tag, *words in tables.rows("pos_tags"):
        for word in words:
            amendments[word[:2]].append((word, tag))
    return dict(amendments)
