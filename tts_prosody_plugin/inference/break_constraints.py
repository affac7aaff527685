"""The breaks that the text allows, and the limits on their pauses."""

from functools import cache, lru_cache
from itertools import chain
from typing import NamedTuple

from text_frontend.punctuation import KINDS, PAUSING, SENTENCE_ENDS
from tts_prosody_plugin.batch import Batch
from tts_prosody_plugin.contexts.blocks import RunText, junctures
from tts_prosody_plugin.plan import BREAK_LEVELS, BREAKS, PAUSING_BREAKS, Break, Seconds

_ALLOWED: dict[str, set[Break]] = {
    **{f"#{level}": {b for b in BREAKS if BREAK_LEVELS[b] == level} for level in range(5)},
    "#2 at a mark": {"B2-2"},
    "sentence end": {"B4"},
    "pausing mark": {"B2-2", "B3"},
    "between words": {"B0", "B1", "B2-1", "B2-2", "B2-3", "B3"},
    "no pause": {"B0", "B1", "B2-1", "B2-3"},
    "no phrase": {"B0", "B1", "B2-1"},
}

COMMA_PAUSE: Seconds = 0.25
"""A voice's usual pause at a comma, unless its manifest gives a `comma_pause`."""

# The shortest and longest pause, in usual comma pauses. Corpora of single sentences hardly teach
# the ones after a sentence.
_PAUSE_AT_MARK = {
    "enumeration": (0.3, 0.4),
    "comma": (0.75, 1.05),
    "colon": (0.9, 1.4),
    "dash": (0.9, 1.4),
    "semicolon": (1.3, 1.6),
    "ellipsis": (1.3, 1.6),
    "period": (1.7, 2.5),
    "question": (1.7, 2.5),
    "exclamation": (1.7, 2.5),
    "paragraph": (2.8, 3.5),
}
_PAUSE_AT_BREAK = {"B2-2": (0.1, 0.25), "B3": (0.35, 0.8), "B4": (1.7, 2.5)}
_PARAGRAPH_TO_SENTENCE = sum(_PAUSE_AT_MARK["paragraph"]) / sum(_PAUSE_AT_MARK["period"])


class Allowed(NamedTuple):
    """The breaks that may follow a syllable."""

    breaks: tuple[int, ...]
    """As indices into `BREAKS`."""
    mask: tuple[float, ...]
    """1 for each of them, and 0 for the rest."""
    level: int | None
    """0 inside a prosodic word, 1 at its end, and 2 at a phrase's; None if that is still open."""


def allowed_breaks(run: RunText, batch: Batch) -> list[Allowed]:
    """What `given_level`, or else the punctuation and the words, allow after each syllable."""
    spans, tags = batch.words["span"][run.words], run.word_tags
    within_number = [
        span == next_span or tag == next_tag == "m"
        for span, next_span, tag, next_tag in zip(spans, spans[1:], tags, tags[1:], strict=False)
    ]
    by_words = chain.from_iterable(map(_by_word, run.word_lengths, [*within_number, False]))
    by_model = zip(by_words, run.word_boundaries, run.phrase_boundaries, strict=True)
    cases = [
        "#0" if not word or case == "#0" else case if phrase else "no phrase"
        for case, word, phrase in by_model
    ]
    return list(map(_allowed, batch.syllables["given_level"][run.where], run.marks, cases))


@lru_cache(maxsize=256)
def _by_word(length: int, within_number: bool) -> list[str]:
    """The key of `_ALLOWED` after each syllable of a word, which may be part of a number."""
    last = "no pause" if within_number else "between words"
    cases = {"inside": "#0", "inside_long": "no pause", "between": last}
    return [cases[juncture] for juncture in junctures(length)]


@cache
def _allowed(level: int | None, mark: str, by_words: str) -> Allowed:
    names = _ALLOWED[_case(level and min(max(level, 0), 4), mark, by_words)]
    levels = {min(BREAK_LEVELS[name], 2) for name in names}
    return Allowed(
        tuple(sorted(map(BREAKS.index, names))),
        tuple(float(name in names) for name in BREAKS),
        levels.pop() if len(levels) == 1 else None,
    )


def _case(level: int | None, mark: str, by_words: str) -> str:
    """The key of `_ALLOWED` that applies after a syllable."""
    if level == 2 and mark in PAUSING:
        return "#2 at a mark"
    if level is not None:
        return f"#{level}"
    if mark in PAUSING:
        return "sentence end" if mark in SENTENCE_ENDS else "pausing mark"
    return "no phrase" if mark == "hyphen" and by_words != "#0" else by_words


@lru_cache(maxsize=16)
def pause_limits(
    comma: Seconds, sentence: Seconds | None = None, paragraph: Seconds | None = None
) -> dict[tuple[Break, str], tuple[Seconds, Seconds]]:
    """The shortest and longest pause, by break and kind of punctuation.

    They scale with the voice's pause at a `comma`. A reader's own pause after a `sentence` or a
    `paragraph` replaces them, where that is known.
    """
    ranges = {(name, mark): _pause_range(name, mark) for name in BREAKS for mark in KINDS}
    limits = {case: (comma * least, comma * most) for case, (least, most) in ranges.items()}
    if sentence:
        limits |= {("B4", mark): (sentence, sentence) for mark in KINDS}
        paragraph = paragraph or sentence * _PARAGRAPH_TO_SENTENCE
    if paragraph:
        limits["B4", "paragraph"] = paragraph, paragraph
    return limits


def _pause_range(break_: Break, mark: str) -> tuple[float, float]:
    if break_ not in PAUSING_BREAKS:
        return 0.0, 0.0
    agrees = mark in PAUSING and (break_ == "B4") == (mark in SENTENCE_ENDS)
    return _PAUSE_AT_MARK[mark] if agrees else _PAUSE_AT_BREAK[break_]
