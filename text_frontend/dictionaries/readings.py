"""The readings of characters and words, from pypinyin's and g2pM's data and our own tables."""

import pickle
from collections import defaultdict
from functools import cache, lru_cache
from typing import Any

import msgspec

from text_frontend import tables
from text_frontend.pinyin import numbered, with_tone


@lru_cache(maxsize=1 << 14)
def readings_of(character: str) -> tuple[str, ...]:
    """A character's readings in today's Mandarin; empty if no dictionary has it."""
    attested = [
        r
        for r in map(numbered, _pypinyin_characters().get(str(ord(character)), "").split(","))
        if r
    ]
    current = [r for r in map(numbered, _cedict().get(character, ())) if r]
    # Each source has slips and obsolete readings of its own, so a reading must be in both.
    return tuple([r for r in current if r in attested] or attested[:1] or current)


def word_readings(word: str) -> list[str]:
    """The dictionary reading of each character of a word; "" where there is none.

    `fa4>fa5` is a lexical reading and its surface form.
    """
    readings = [""] * len(word)
    if listed := _pypinyin_phrases().get(word):
        readings = [numbered(options[0]) or "" for options in msgspec.json.decode(listed)]
        for position, reading in enumerate(readings):
            if reading.endswith("5"):
                readings[position] = _neutral(word[position], reading)
    if word not in corrections():
        return readings
    for position, reading in corrections()[word].items():
        readings[position] = reading
    if word in _neutral_words() and not readings[-1].endswith("5"):
        readings[-1] = _neutral(word[-1], readings[-1] or readings_of(word[-1])[0])
    return readings


def _neutral(character: str, reading: str) -> str:
    """A neutral tone is lexical, except that a polyphone keeps the tone that tells it apart."""
    neutral, options = with_tone(reading, 5), readings_of(character)
    toned = [r for r in (reading, *options) if r != neutral and with_tone(r, 5) == neutral]
    if len(options) > 1 and neutral not in options and toned:
        return f"{toned[0]}>{neutral}"
    return neutral


@cache
def corrections() -> dict[str, dict[int, str]]:
    """Our own word readings, which win over pypinyin's: word → position → reading."""
    words: dict[str, dict[int, str]] = defaultdict(dict, {word: {} for word in _neutral_words()})
    for character, reading, *examples in tables.rows("word_readings"):
        for word in examples:
            words[word].update({i: reading for i, c in enumerate(word) if c == character})
    return dict(words)


def g2pm_data(name: str) -> Any:
    """One of the files that g2pM installs, which it keeps as pickles."""
    return pickle.loads(tables.installed("g2pM", f"{name}.pkl").read_bytes())


@cache
def _neutral_words() -> frozenset[str]:
    return tables.items("neutral_tone_words")


@cache
def _cedict() -> dict[str, list[str]]:
    """Each character's readings in g2pM's digest of CC-CEDICT."""
    return dict(g2pm_data("digest_cedict"))


@cache
def _pypinyin_characters() -> dict[str, str]:
    """Each character's comma-separated readings, keyed by decimal code point."""
    return dict(msgspec.json.decode(tables.installed("pypinyin", "pinyin_dict.json").read_bytes()))


@cache
def _pypinyin_phrases() -> dict[str, msgspec.Raw]:
    """Each phrase's readings, left as JSON: parsing them all costs 0.15 s and 30 MB."""
    content = tables.installed("pypinyin", "phrases_dict.json").read_bytes()
    return msgspec.json.decode(content, type=dict[str, msgspec.Raw])
