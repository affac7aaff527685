"""The features of one run's syllables, in three blocks: sounds, text and breaks."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, partial
from itertools import accumulate, pairwise, repeat
from operator import eq, mul
from typing import NamedTuple

from text_frontend.punctuation import KINDS, PAUSING
from tts_prosody_plugin.batch import Table, checked_breaks
from tts_prosody_plugin.contexts import schema
from tts_prosody_plugin.contexts.packing import (
    GAP,
    Column,
    Packed,
    column,
    pack,
    packer,
    positions,
    unit_lengths,
)
from tts_prosody_plugin.contexts.prosodic_words import LexicalWord, joinings
from tts_prosody_plugin.contexts.schema import category_index
from tts_prosody_plugin.contexts.unit_features import (
    coarse_pos,
    phonetic_row,
    tones_for_stress,
    word_rows,
)
from tts_prosody_plugin.plan import BREAKS, Syllable

_MARKS = {kind: index for index, kind in enumerate(KINDS)}
_BREAKS = {name: index for index, name in enumerate(BREAKS)}
_TONE_COUNT = len(schema.CATEGORIES["tone"])
_grade = partial(bisect_right, schema.BOUNDARY_GRADES[1:])
_IN_WORD = ("word_position", "juncture", "joining")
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

    columns: tuple[Column, ...]
    find: Callable[[RunText, Table[Syllable]], tuple[Packed, ...]]
    """Gives a run's rows of each column."""
    field: str
    """The field of the syllables whose change makes it stale."""


def _sounds(run: RunText, syllables: Table[Syllable]) -> tuple[Packed, ...]:
    """The sounds of each syllable, and its pairs of tones. English stress becomes a tone."""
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
    return b"".join(shared), b"".join(own), pack(pairs[:-1]), pack(pairs[1:])


def _text(run: RunText, syllables: Table[Syllable]) -> tuple[Packed, ...]:
    """The words and punctuation around each syllable, its place among them, and its boundaries."""
    texts, marks = syllables["text"][run.where], [*run.marks[:-1], run.last_mark]
    return (
        *_in_words(run, syllables["kind"][run.where]),
        pack(map(_MARKS.__getitem__, marks)),
        *_in_clauses(marks),
        positions(len(marks)),
        pack(map(eq, texts, [None, *texts])),
        pack(map(_grade, run.word_boundaries)),
        pack(map(_grade, run.phrase_boundaries)),
    )


def _in_words(run: RunText, kinds: Sequence[str]) -> tuple[Packed, Packed]:
    """The window of words about each syllable, and its place in its own."""
    texts, tags, lengths = run.word_texts, run.word_tags, run.word_lengths
    (before, after), size = schema.WORD_WINDOW, 2 * len(schema.WORD)
    rows = b"".join([bytes(before * size), *word_rows(texts, tags, lengths), bytes(after * size)])
    reach = (before + 1 + after) * size
    windows = [rows[first : first + reach] for first in range(0, len(texts) * size, size)]
    edges = list(accumulate(lengths, initial=0))
    pauses = [run.marks[end - 1] in PAUSING for end in edges[1:]]
    spelt = (
        [kinds[first] == "letter" for first in edges[:-1]] if "letter" in kinds else repeat(False)
    )
    joined = joinings(list(map(LexicalWord, texts, map(coarse_pos, tags), lengths, pauses, spelt)))
    return b"".join(map(mul, windows, lengths)), b"".join(map(_places_in_word, lengths, joined))


@lru_cache(maxsize=256)
def junctures(length: int) -> tuple[str, ...]:
    """The `juncture` after each syllable of a word. A long one may hold a break."""
    inner = ("inside_long" if 2 <= cut <= length - 2 else "inside" for cut in range(1, length))
    return (*inner, "between")


@lru_cache(maxsize=256)
def _places_in_word(length: int, joining: str) -> Packed:
    """A word folds into feet of two syllables from the left, the last taking any that is over."""
    places = ["first", *["middle"] * (length - 2), "last"] if length > 1 else ["single"]
    feet = ["fold" if cut % 2 == 0 and length - cut >= 2 else "inside" for cut in range(1, length)]
    named = zip(places, junctures(length), [*feet, joining], strict=True)
    return b"".join(
        packer(5)(*map(category_index, _IN_WORD, values), before, length - 1 - before)
        for before, values in enumerate(named)
    )


def _in_clauses(marks: list[str]) -> tuple[Packed, Packed]:
    """Each syllable's place in its clause; that clause's mark, and its neighbours' lengths."""
    lengths = unit_lengths(map(PAUSING.__contains__, marks))
    closing = [_MARKS[marks[end - 1]] for end in accumulate(lengths)]
    rows = map(packer(3), closing, [0, *lengths], [*lengths[1:], 0])
    return b"".join(map(positions, lengths)), b"".join(map(mul, rows, lengths))


def _breaks(run: RunText, syllables: Table[Syllable]) -> tuple[Packed, ...]:
    """The break after each syllable, and its place in the units that they close."""
    breaks = checked_breaks(syllables["break_"][run.where])
    units = [unit_lengths(map(ends.__contains__, breaks)) for ends in _UNIT_ENDS]
    places = [b"".join(map(positions, lengths)) for lengths in units]
    return pack(map(_BREAKS.__getitem__, breaks)), *places


def _places(unit: str) -> Column:
    return column((f"from_{unit}_start", f"to_{unit}_end", f"{unit}_length"))


_SOUND_COLUMNS = (
    column(schema.SOUND_FEATURES, *schema.WINDOW),
    column(tuple(schema.OWN_PHONETIC)),
    column(["tone_pair_before"]),
    column(["tone_pair_after"]),
)
_TEXT_COLUMNS = (
    column(schema.WORD_FEATURES),
    column((*_IN_WORD, "from_word_start", "to_word_end")),
    column(
        ("prev_punctuation", "punctuation", "next_punctuation"),
        *schema.WINDOW,
        gap=[_MARKS["none"]] * (GAP - 1) + [_MARKS["period"]],
    ),
    _places("clause"),
    column(("clause_punctuation", "prev_clause_length", "next_clause_length")),
    _places("sentence"),
    *(column([name]) for name in ("repeats", *schema.BOUNDARY_FEATURES)),
)
_BREAK_COLUMNS = (
    column(("prev2_break", "prev_break", "break", "next_break"), 2, 1, [_BREAKS["B4"]] * GAP),
    *map(_places, ("prosodic_word", "phrase", "minor_phrase")),
)
BLOCKS = (
    Block(_SOUND_COLUMNS, _sounds, "pinyin"),
    Block(_TEXT_COLUMNS, _text, "word"),
    Block(_BREAK_COLUMNS, _breaks, "break_"),
)
PHONES = column(schema.PHONE_FEATURES, *schema.WINDOW)
"""The phones' own features, which have a row for each phone."""
