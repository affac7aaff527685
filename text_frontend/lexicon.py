"""The user lexicon: pronunciations that win over the built-in dictionaries."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from text_frontend import english, pinyin
from text_frontend.analysis import Span, TextError
from text_frontend.characters import ALL_HANZI, simplify
from text_frontend.encoding.decoding import read_text

LexiconSource = str | os.PathLike[str] | Mapping[str, str | Sequence[str]]

_LINE = re.compile(r"(?P<word>(?:(?!\s#).)*?(?=\s*[=＝\t])|\S+)\s*[=＝]?\s*(?P<reading>.*)")
_READING = re.compile(
    r'(?:["“](?P<alias>.+)["”]|(?P<sounds>[^#/]*?))\s*(?:/(?P<tag>\w+))?\s*(?:#.*)?'
)
_ARPABET = re.compile(r"[A-Z]{1,2}[012]?(?: [A-Z]{1,2}[012]?)*")
_HALF_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x3000: 0x20}
_LOWER_CASE = {code: code + 32 for code in range(ord("A"), ord("Z") + 1)}
_JOINED = re.compile(r"[A-Za-z]{2}|[0-9]{2}|[0-9]\.[0-9]|(?<=[0-9])\.[0-9]")


@dataclass(frozen=True, slots=True)
class Entry:
    """A word's pronunciation (pinyin, ARPAbet phones or an alias) and optional part of speech."""

    pinyin: tuple[str, ...] = ()
    """For a word of hanzi, one item for each character; otherwise one for each syllable."""
    phones: tuple[str, ...] = ()
    alias: str | None = None
    tag: str = ""


class Lexicon:
    """A user lexicon, whose pronunciations win over the built-in ones.

    Args:
        source: A file with lines such as `还伞 = huan2 san3`, `nginx = EH1 N JH IH0 N EH2 K S` and
            `SQL = "sequel"`, or a mapping with the same two sides as keys and values. A reading
            may end in a part of speech, such as `/v`. A tab or a space may stand for `=`.
        encoding: The file's encoding. By default it is detected.

    Raises:
        TextError: The file cannot be read, or an entry is bad. The message names its line or key.

    Example:
        >>> from text_frontend import Frontend, Lexicon
        >>> Frontend(Lexicon({"还伞": "huan2 san3"})).analyze("还伞").syllables[0].pinyin
        'huan2'
    """

    def __init__(self, source: LexiconSource, encoding: str | None = None) -> None:
        self._entries: dict[str, Entry] = {}
        for where, word, reading in _items(source, encoding):
            try:
                self._entries[_fold(word)] = _parse_entry(word, reading)
            except TextError as error:
                raise TextError(f"{where}: {error}") from None
        lengths = defaultdict(set)
        for word in self._entries:
            lengths[word[0].translate(_LOWER_CASE)].add(len(word))
        self._lengths = {first: sorted(found, reverse=True) for first, found in lengths.items()}

    def __len__(self) -> int:
        """The number of entries."""
        return len(self._entries)

    def _matches(self, text: str) -> Iterator[tuple[Span, Entry]]:
        """Entries found in a text, from the left, the longest first."""
        exact = _fold(text)
        lower = exact.translate(_LOWER_CASE)
        free = 0
        for start, character in enumerate(lower):
            for length in self._lengths.get(character, ()) if start >= free else ():
                end = start + length
                entry = self._entries.get(exact[start:end]) or self._entries.get(lower[start:end])
                if (
                    entry
                    and end <= len(text)
                    and not (_splits_token(exact, start) or _splits_token(exact, end))
                ):
                    yield (start, end), entry
                    free = end
                    break


def _fold(text: str) -> str:
    """The form in which words are matched: simplified and half-width."""
    return simplify(text).translate(_HALF_WIDTH)


def _splits_token(text: str, offset: int) -> bool:
    """Whether a boundary here would cut a Latin word or a number in two."""
    return offset > 0 and _JOINED.match(text, offset - 1) is not None


def _items(source: LexiconSource, encoding: str | None) -> Iterator[tuple[str, str, str]]:
    """Each entry's location (for error messages), word and unparsed reading."""
    if isinstance(source, Mapping):
        for word, reading in source.items():
            parts = reading if isinstance(reading, list | tuple) else [reading]
            if not all(isinstance(part, str) for part in (word, *parts)):
                raise TextError(f"lexicon entry {word!r}: the word and its reading must be strings")
            yield f"lexicon entry {word!r}", word.strip(), " ".join(map(str, parts))
        return
    if not isinstance(source, str | os.PathLike):
        raise TextError(f"a lexicon is a file or a mapping, not {type(source).__name__}")
    for number, line in enumerate(read_text(os.fspath(source), encoding).split("\n"), 1):
        match = _LINE.fullmatch(line.strip())
        if match and not match[0].startswith("#"):
            yield f"{source}:{number}", match["word"], match["reading"]


def _parse_entry(word: str, reading: str) -> Entry:
    """Parse and check the right-hand side of one entry."""
    match = _READING.fullmatch(" ".join(reading.split()))
    if not word or not match or not (match["alias"] or match["sounds"]):
        raise TextError("expected a word and its reading, such as 还伞 = huan2 san3")
    tag, sounds = match["tag"] or "", match["sounds"]
    if match["alias"]:
        return Entry(alias=match["alias"], tag=tag)
    if ALL_HANZI.search(sounds):
        raise TextError(f'text to be read in place of {word} goes in quotes: "{sounds}"')
    if _ARPABET.fullmatch(sounds) and not ALL_HANZI.fullmatch(word):
        english.from_phones(word, (0, len(word)), sounds.split())  # refuses unknown phones
        return Entry(phones=tuple(sounds.split()), tag=tag)
    syllables = pinyin.parse(sounds)
    if ALL_HANZI.fullmatch(word):
        syllables = pinyin.by_character(word, syllables)
    return Entry(pinyin=syllables, tag=tag)
