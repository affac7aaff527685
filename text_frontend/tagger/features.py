"""The tagger's input: one row of integers for each symbol of a sentence.

A symbol is a simplified hanzi, a punctuation mark, or `LATIN` for a whole Latin word.
"""

import re
import struct
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from itertools import starmap

import numpy as np
from numpy.typing import NDArray

from text_frontend.dictionaries.readings import readings_of
from text_frontend.dictionaries.vocabulary import lookup
from text_frontend.g2p.word_readings import read_word
from text_frontend.token_sequence import Token, TokenSequence

LATIN = "A"
WORD_BUCKETS = 16384
MOST_READINGS = 4
COLUMNS = ("character", "word", "tag", "place", "rarity", "dictionary_reading")
"""These come first in a row; the numbers of the character's readings follow."""
_LONGEST_WORD, _RAREST = 6, 9
_ROW = struct.Struct(f"{len(COLUMNS) + MOST_READINGS}i")

TaggedWord = tuple[str, str]
"""A word's symbols and its part of speech."""


def tagged_word(sequence: TokenSequence, token: Token) -> TaggedWord:
    """A token as the tagger sees it."""
    return LATIN if token.words else sequence.simplified[token.start : token.end], token.tag


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """The characters, tags and readings that a model knows. Number 0 stands for any other."""

    characters: str
    polyphones: str
    """The characters whose readings it has learnt."""
    tags: Sequence[str]
    readings: Sequence[str]

    @property
    def sizes(self) -> tuple[int, ...]:
        """How many values each of `COLUMNS` has."""
        known = [len(names) + 1 for names in (self.characters, self.tags, self.readings)]
        return known[0], WORD_BUCKETS, known[1], _LONGEST_WORD**2, _RAREST + 1, known[2]

    def rows(self, words: Iterable[TaggedWord]) -> NDArray[np.int32]:
        """[symbols, len(COLUMNS) + MOST_READINGS]."""
        packed = b"".join(starmap(partial(_word_rows, self), words))
        return np.frombuffer(packed, np.int32).reshape(-1, len(COLUMNS) + MOST_READINGS)

    def candidates(self, character: str) -> tuple[str, ...]:
        """The readings among which the model chooses; none unless it has learnt the character."""
        return _candidates(self, character)

    @cached_property
    def polyphone_pattern(self) -> re.Pattern[str]:
        """Matches any one of `polyphones`."""
        return re.compile(f"[{self.polyphones}]")

    @cached_property
    def numbers(self) -> dict[str, dict[str, int]]:
        """The number of each `character`, `tag` and `reading`."""
        lists = {"character": self.characters, "tag": self.tags, "reading": self.readings}
        return {kind: {v: n for n, v in enumerate(names, 1)} for kind, names in lists.items()}


@lru_cache(maxsize=1 << 13)
def _candidates(vocabulary: Vocabulary, character: str) -> tuple[str, ...]:
    options = readings_of(character) if character in vocabulary.polyphones else ()
    return tuple(r for r in options if r in vocabulary.numbers["reading"])[:MOST_READINGS]


@lru_cache(maxsize=1 << 13)
def _character_codes(vocabulary: Vocabulary, character: str) -> tuple[int, ...]:
    """A character's number, then those of its readings."""
    characters, _, readings = vocabulary.numbers.values()
    options = [readings[option] for option in vocabulary.candidates(character)]
    return characters.get(character, 0), *options, *[0] * (MOST_READINGS - len(options))


@lru_cache(maxsize=1 << 15)
def _word_rows(vocabulary: Vocabulary, word: str, tag: str) -> bytes:
    _, tags, readings = vocabulary.numbers.values()
    bucket, part_of_speech = zlib.crc32(word.encode(errors="replace")) % WORD_BUCKETS, tags.get(tag)
    entry = lookup(word)
    rarity = min(int(-entry.log_probability / 2), _RAREST) if entry else 0
    rows = b""
    for before, character in enumerate(word):
        after = min(len(word) - 1 - before, _LONGEST_WORD - 1)
        place = min(before, _LONGEST_WORD - 1) * _LONGEST_WORD + after
        number, *options = _character_codes(vocabulary, character)
        listed = readings.get(read_word(word)[before].partition(">")[0], 0) if options[0] else 0
        rows += _ROW.pack(number, bucket, part_of_speech or 0, place, rarity, listed, *options)
    return rows
