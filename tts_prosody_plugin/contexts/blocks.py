"""The features of one run's syllables, in three blocks: sounds, text and breaks."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import accumulate, chain, pairwise, repeat
from operator import eq
from typing import NamedTuple

from text_frontend.punctuation import KINDS, PAUSING
from tts_prosody_plugin.batch import Table, checked_breaks
from tts_prosody_plugin.contexts import schema
from tts_prosody_plugin.contexts.packing import (
    Column,
    Packed,
    packer,
    positions,
    repeated,
    side_by_side,
    unit_lengths,
    with_neighbours,
)
from tts_prosody_plugin.contexts.prosodic_words import LexicalWord, joinings
from tts_prosody_plugin.contexts.schema import category_index
from tts_prosody_plugin.contexts.unit_features import (
    coarse_pos,
    phonetic_row,
    tones_for_stress,
    word_row,
)
from tts_prosody_plugin.plan import BREAKS, Syllable

_MARKS = {kind: packer(1)(index) for index, kind in enumerate(KINDS)}
_BREAKS = {name: packer(1)(index) for index, name in enumerate(BREAKS)}
_TONE_COUNT = len(schema.CATEGORIES["tone"])
_GRADES = schema.BOUNDARY_GRADES[1:]
_UNIT_ENDS = [frozenset(BREAKS[BREAKS.index(weakest) :]) for weakest in ("B2-1", "B3", "B2-2")]
"""The breaks that end a prosodic word, a phrase and a minor phrase."""


class RunText(NamedTuple):
    """What the text says of one run. Its end may cut a word in two."""

    where: slice
    """Its place among the batch's syllables."""
    marks: list[str]
    """The kind of punctuation after each syllable. See `Run`."""
    last_mark: str
    """The last of them, with a line's end as a period: that changes the pause alone."""
    word_boundaries: Sequence[float]
    phrase_boundaries: Sequence[float]
    """The text model's probabilities after each syllable."""
    words: slice
    """Its place among the batch's words."""
    word_texts: list[str]
    word_tags: list[str]
    word_lengths: list[int]
    """In syllables."""


class Block(NamedTuple):
    """Features that are found together."""

    features: tuple[str, ...]
    find: Callable[[RunText, Table[Syllable]], Packed]
    field: str
    """The field of the syllables whose change makes it stale."""


def _sounds(run: RunText, syllables: Table[Syllable]) -> Packed:
    """The sounds of each syllable and its neighbours. English stress becomes a tone."""
    where = run.where
    spoken, kinds = syllables["pinyin"][where], syllables["kind"][where]
    letters: Iterable[str] = repeat("")
    if not all(spoken):
        spoken = tones_for_stress(spoken, syllables["stress"][where], run.word_lengths)
        spelt = zip(syllables["text"][where], kinds, strict=True)
        letters = [text.upper() if kind == "letter" else "" for text, kind in spelt]
    phones, lexical = syllables["phones"][where], syllables["lexical"][where]
    tones, shared, own = zip(
        *map(phonetic_row, phones, spoken, lexical, kinds, letters), strict=True
    )
    pairs = [first * _TONE_COUNT + second for first, second in pairwise((0, *tones, 0))]
    window = with_neighbours(shared, *schema.WINDOW, bytes(len(shared[0])))
    return side_by_side(*window, own, map(packer(2), pairs, pairs[1:]))


def _text(run: RunText, syllables: Table[Syllable]) -> Packed:
    """The words and punctuation around each syllable, its place among them, and its boundaries."""
    texts, marks = syllables["text"][run.where], [*run.marks[:-1], run.last_mark]
    around = list(map(_MARKS.__getitem__, ["period", *marks, "none"]))
    return side_by_side(
        *_in_words(run, syllables["kind"][run.where]),
        *(around, around[1:], around[2:]),
        *_in_clauses(marks),
        positions([len(marks)]),
        map(
            packer(3),
            map(eq, texts, [None, *texts]),
            map(bisect_right, repeat(_GRADES), run.word_boundaries),
            map(bisect_right, repeat(_GRADES), run.phrase_boundaries),
        ),
    )


def _in_words(run: RunText, kinds: Sequence[str]) -> tuple[Column, Column]:
    """The window of words about each syllable, and its place in its own."""
    texts, tags, lengths = run.word_texts, run.word_tags, run.word_lengths
    rows = list(map(word_row, texts, tags, lengths))
    window = with_neighbours(rows, *schema.WORD_WINDOW, bytes(len(rows[0])))
    edges = list(accumulate(lengths, initial=0))
    pauses = [run.marks[end - 1] in PAUSING for end in edges[1:]]
    spelt = [kinds[first] == "letter" for first in edges[:-1]]
    after = joinings(list(map(LexicalWord, texts, map(coarse_pos, tags), lengths, pauses, spelt)))
    return (
        repeated(map(b"".join, zip(*window, strict=True)), lengths),
        chain.from_iterable(map(_places_in_word, lengths, after)),
    )


@lru_cache(maxsize=256)
def junctures(length: int) -> tuple[str, ...]:
    """The `juncture` after each syllable of a word. A long one may hold a break."""
    inner = ("inside_long" if 2 <= cut <= length - 2 else "inside" for cut in range(1, length))
    return (*inner, "between")


@lru_cache(maxsize=256)
def _places_in_word(length: int, joining: str) -> list[Packed]:
    """A word folds into feet of two syllables from the left, the last taking any that is over."""
    places = ["first", *["middle"] * (length - 2), "last"] if length > 1 else ["single"]
    feet = ["fold" if cut % 2 == 0 and length - cut >= 2 else "inside" for cut in range(1, length)]
    named = zip(places, junctures(length), [*feet, joining], strict=True)
    return [
        packer(5)(*map(category_index, _IN_WORD, values), before, length - 1 - before)
        for before, values in enumerate(named)
    ]


def _in_clauses(marks: list[str]) -> tuple[Column, Column]:
    """Each syllable's place in its clause; that clause's mark, and its neighbours' lengths."""
    lengths = unit_lengths(map(PAUSING.__contains__, marks))
    closing = [KINDS.index(marks[end - 1]) for end in accumulate(lengths)]
    rows = map(packer(3), closing, [0, *lengths], [*lengths[1:], 0])
    return positions(lengths), repeated(rows, lengths)


def _breaks(run: RunText, syllables: Table[Syllable]) -> Packed:
    """The breaks around each syllable, and its place in the units that they close."""
    breaks = checked_breaks(syllables["break_"][run.where])
    window = with_neighbours(list(map(_BREAKS.__getitem__, breaks)), 2, 1, _BREAKS["B4"])
    places = (positions(unit_lengths(map(ends.__contains__, breaks))) for ends in _UNIT_ENDS)
    return side_by_side(*window, *places)


_IN_WORD = ("word_position", "juncture", "joining")
BLOCKS = (
    Block(
        (*schema.SOUND_FEATURES, *schema.OWN_PHONETIC, "tone_pair_before", "tone_pair_after"),
        _sounds,
        "pinyin",
    ),
    Block(
        (
            *(*schema.WORD_FEATURES, *_IN_WORD, "from_word_start", "to_word_end"),
            *("prev_punctuation", "punctuation", "next_punctuation"),
            *("from_clause_start", "to_clause_end", "clause_length"),
            *("clause_punctuation", "prev_clause_length", "next_clause_length"),
            *("from_sentence_start", "to_sentence_end", "sentence_length"),
            *("repeats", *schema.BOUNDARY_FEATURES),
        ),
        _text,
        "word",
    ),
    Block(schema.BREAK_FEATURES, _breaks, "break_"),
)
