"""jieba's words, with their frequencies and tags, as our tables amend them.

Only jieba's data is read. Its tokenizer is global, writes a cache that all users of a machine
share, and takes a second to start.
"""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import NamedTuple

from text_frontend import tables
from text_frontend.dictionaries import readings

_LOG_TOTAL = math.log(60e6)  # the sum of jieba's counts
_ADDED_COUNT = 30


class Entry(NamedTuple):
    """A word's unigram log probability (natural log) and part of speech."""

    log_probability: float
    tag: str


UNKNOWN = Entry(-_LOG_TOTAL, "n")
SURE_LENGTH = 4
"""A longer word's beginnings are listed from this length on, so that a search knows to go on."""


@lru_cache(maxsize=1 << 14)
def starting_with(character: str) -> Mapping[str, Entry | None]:
    """The words that start with a character, itself among them. None marks a mere beginning."""
    fields = _lines().get(character, b"").decode().split()
    entries = map(_entry, fields[1::3], fields[2::3])
    words: dict[str, Entry | None] = dict(zip(fields[::3], entries, strict=True))
    for word, tag in _amendments().get(character, ()):
        added = _entry(_ADDED_COUNT, "v")
        known = words.pop(word, None) or added
        if tag != "-":
            words[word] = Entry(max(known.log_probability, added.log_probability), tag or known.tag)
    words.setdefault(character, UNKNOWN)
    for word in [word for word in words if len(word) > SURE_LENGTH]:
        for end in range(SURE_LENGTH, len(word)):
            words.setdefault(word[:end])
    return words


def lookup(word: str) -> Entry | None:
    """A word's entry: `UNKNOWN` for an unlisted character, and None for an unlisted longer word."""
    return starting_with(word[:1]).get(word) if word else None


@cache
def _entry(count: str | int, tag: str) -> Entry:
    return Entry(math.log(int(count)) - _LOG_TOTAL, tag)


@cache
def _lines() -> dict[str, bytes]:
    """jieba's dictionary by first character, left unparsed until a text needs it."""
    data = tables.installed("jieba", "dict.txt").read_bytes() + b"\n"
    lines: dict[str, bytes] = defaultdict(bytes)
    for run in re.finditer(rb"^([\xe0-\xef]..).*\n(?:\1.*\n)*", data, re.M):
        lines[run[1].decode()] += run[0]
    return dict(lines)


@cache
def _amendments() -> dict[str, list[tuple[str, str]]]:
    """By its first character, each word that we add, retag or strike out, and its tag."""
    amendments = defaultdict(list)
    for word in readings.corrections():
        amendments[word[0]].append((word, ""))
    for tag, *words in tables.rows("pos_tags"):
        for word in words:
            amendments[word[0]].append((word, tag))
    return dict(amendments)
