"""The plan: the one data type that moves through the pipeline. Edits return copies."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import compress, count
from operator import attrgetter
from typing import Any, Literal

import numpy as np
from msgspec import Struct

from text_frontend.analysis import Analysis, Kind, Notice, Span
from text_frontend.punctuation import SENTENCE_ENDS, kind_of
from tts_prosody_plugin.arrays import Float32s
from tts_prosody_plugin.controls import Control, Register, Timing

Seconds = float
Break = Literal["B0", "B1", "B2-1", "B2-2", "B2-3", "B3", "B4"]
"""Chiang's (2009) break types. B0 and B1 lie inside a prosodic word. B2 ends one, by an F0 reset
(B2-1), a short pause (B2-2) or lengthening (B2-3). B3 ends a prosodic phrase, and B4 a group."""

FRAMES_PER_SECOND = 200
FRAME: Seconds = 1 / FRAMES_PER_SECOND
STATES_PER_PHONE = 5
BREAKS: tuple[Break, ...] = ("B0", "B1", "B2-1", "B2-2", "B2-3", "B3", "B4")
BREAK_LEVELS: Mapping[Break, int] = dict(zip(BREAKS, (0, 0, 1, 2, 2, 3, 4), strict=True))
"""Each break's level in the common `#` notation."""
LEVEL_BY_INDEX = np.array(list(BREAK_LEVELS.values()))
"""The same, for indices into `BREAKS`."""
PAUSING_BREAKS: frozenset[Break] = frozenset({"B2-2", "B3", "B4"})
_WORD = attrgetter("word")


def to_frames(time: Seconds) -> int:
    """The nearest whole number of 5 ms frames."""
    return round(time * FRAMES_PER_SECOND)


def frames_within(time: Seconds) -> int:
    """The most frames that last no longer than `time`."""
    return int(time * FRAMES_PER_SECOND + 1e-6)


def to_seconds(frames: int) -> Seconds:
    """The length of a number of 5 ms frames."""
    return frames / FRAMES_PER_SECOND


# Phones, syllables and words are made by the million, so they are msgspec's structs, which are ten
# times quicker to make and copy. To everyone else they are frozen dataclasses.
@dataclass(init=False, repr=False, eq=False, match_args=False)
class Phone(Struct, frozen=True, gc=False):
    """One phone of a syllable, with its times and the durations of its five HMM states."""

    phone: str
    """A pinyin initial or final in lower case, or an ARPAbet phone in upper case."""
    start: Seconds = 0.0
    end: Seconds = 0.0
    states: tuple[int, ...] = ()
    """Frames in each of the five HMM states; they tile the phone."""
    means: tuple[float, ...] = ()
    """Frames in each HMM state at the natural rate."""
    variances: tuple[float, ...] = ()
    """The duration variance of each HMM state, in frames squared: how readily it stretches."""


class DerivedSyllable(Struct, frozen=True, gc=False, array_like=True):
    """A syllable's values as the pipeline left them. A difference is the caller's edit."""

    break_: Break | None
    given_level: int | None
    lexical: str | None
    forced: bool
    natural_duration: Seconds
    natural_pause: Seconds
    pitch: tuple[float, ...]
    energy: float
    statistics: int
    """A checksum of its phones' means and variances."""
    frames: int
    pause: Seconds
    f0: int
    """A checksum."""


class DerivedPlan(Struct, frozen=True):
    """The same, for what belongs to the whole plan."""

    timing: Timing
    controls: tuple[Control, ...]
    opening: Seconds
    """The silence before the first syllable."""
    text: int
    """A checksum of the texts."""
    context: int
    """A checksum of what else the models read: tags, punctuation, stress and English phones."""
    register: Register | None = None


@dataclass(init=False, repr=False, eq=False, match_args=False)
class Syllable(Struct, frozen=True, gc=False, rename={"break_": "break"}):
    """A Mandarin syllable, a spelt letter, or a syllable of an English word.

    Times are in seconds from the start of the plan.
    """

    # From the text.
    text: str
    kind: Kind
    """`hanzi`, `letter` or `english`."""
    word: int
    """Its word's index in `Plan.words`."""
    span: Span
    """The code points of `Plan.text` that it was read from."""
    pinyin: str | None
    """Numbered pinyin as spoken, after tone sandhi; None unless hanzi."""
    lexical: str | None
    """Numbered pinyin before tone sandhi."""
    phones: tuple[Phone, ...]
    stress: int | None = None
    """Lexical stress in English: 1 is primary, 2 secondary and 0 none."""
    forced: bool = False
    """The caller fixed `pinyin`, so sandhi leaves it alone."""
    given_level: int | None = None
    """The `#` level that the break after it must have; 0 forbids a break."""
    derived_pinyin: str | None = None
    """`pinyin` as the pipeline left it. A difference between the two is the caller's edit."""

    # From the models, at the natural rate.
    break_: Break | None = None
    """The break after it, from `B0` to `B4`; None until it is predicted."""
    natural_duration: Seconds = 0.0
    """Its length before rate control."""
    natural_pause: Seconds = 0.0
    """The silence after it, before rate control."""
    pitch: tuple[float, ...] = ()
    """Four Legendre coefficients of ln Hz over the voiced part; the first is the mean."""
    energy: float = 0.0
    """Peak intensity in dB, relative to the voice's average peak."""

    # From the rate stage.
    start: Seconds = 0.0
    end: Seconds = 0.0
    pause: Seconds = 0.0
    """The silence after it."""
    f0_start: Seconds = 0.0
    """When its voiced part begins."""
    f0: tuple[float, ...] = ()
    """Hz at `f0_start` and every 5 ms after it."""

    # For telling edits apart.
    derived: DerivedSyllable | None = None
    edited: tuple[str, ...] = ()
    """Which of `f0`, `pitch`, `energy`, `natural_duration` and `natural_pause` are the caller's."""

    # From the text model.
    word_boundary: float | None = None
    """The probability that a prosodic word ends after it; 0 rules out a predicted break."""
    phrase_boundary: float | None = None
    """Likewise for a phrase, `#2` or more. Where either is None, the text model is asked."""

    @property
    def tone(self) -> int | None:
        """The tone as spoken: 1 to 4, or 5 for neutral. None unless hanzi."""
        return int(self.pinyin[-1]) if self.pinyin else None


@dataclass(init=False, repr=False, eq=False, match_args=False)
class Word(Struct, frozen=True, gc=False):
    """A word of the spoken text, with its times."""

    text: str
    pos: str
    """The part of speech, as the front end tagged it."""
    span: Span
    """The code points of `Plan.text` that it was read from."""
    punctuation: str = ""
    """The marks between this word and the next."""
    start: Seconds = 0.0
    end: Seconds = 0.0


@dataclass(frozen=True, slots=True)
class Mark:
    """A named place in the text, and when it is reached."""

    name: str
    position: int
    """An offset in `Plan.text`, in code points."""
    time: Seconds = 0.0


@dataclass(frozen=True, slots=True)
class Phrasing:
    """A speaking rate for which breaks are chosen. The rates of nested spans multiply."""

    span: Span | None
    """A control's span, or None for the whole plan."""
    rate: float
    scale: float = 1.0
    """The factor on its length that makes up for the breaks that were added or dropped."""


@dataclass(frozen=True, slots=True)
class Plan:
    """The prosody of one text: its words, syllables and phones, with times, F0 and energy.

    `Prosody.predict` makes one. It is immutable: `edit` and `with_syllables` return copies, and
    `Prosody.revise` predicts again around the changes.
    """

    text: str
    """The source text or SSML, into which every span points."""
    spoken: str
    """The text after normalisation, with numbers and symbols written out."""
    words: tuple[Word, ...] = ()
    syllables: tuple[Syllable, ...] = ()
    duration: Seconds = 0.0
    """The whole length: the silence before the first syllable, every syllable and every pause."""
    warnings: tuple[Notice, ...] = ()
    """Whatever was not spoken or not met, each with a stable `code`."""
    controls: tuple[Control, ...] = ()
    """The span controls in force."""
    marks: tuple[Mark, ...] = ()
    """SSML's marks, with their times."""
    posteriors: Mapping[str, Float32s] = field(default_factory=dict, compare=False, repr=False)
    """Between stages only: [syllables, prosodic states] for `duration`, `pitch` and `energy`."""
    timing: Timing | None = field(default=None, compare=False, repr=False)
    """The rate or length with which it was timed."""
    derived: DerivedPlan | None = field(default=None, compare=False, repr=False)
    """For telling edits apart. None in a plan that was saved without it."""
    register: Register | None = None
    """The median F0 and the range that the caller asked for."""
    voice_f0: float | None = field(default=None, compare=False, repr=False)
    """The median F0 of the voice that predicted it, in Hz, before any register or control."""
    preceded: bool = field(default=False, compare=False, repr=False)
    """In a stream: an earlier sentence of its paragraph has been spoken."""
    followed: bool = field(default=False, compare=False, repr=False)
    """In a stream: more text follows."""
    phrasing: tuple[Phrasing, ...] = field(default=(), compare=False, repr=False)
    """The rates for which its breaks are chosen. Empty if they are the voice's own."""

    @classmethod
    def from_analysis(cls, analysis: Analysis) -> "Plan":
        """Make an untimed plan of a front end's words and readings.

        Args:
            analysis: The analysed text. Its `#` marks become the syllables' `given_level`.

        Returns:
            A plan with no breaks, times, F0 or energy, as the `analyze` hook returns it.
        """
        words = analysis.words
        # A `#1` or a `#4` shows that a front end marked the text, so that no mark means no break.
        fully_marked = any(word.mark in (1, 4) for word in words)
        unmarked = 0 if fully_marked else None
        syllables = []
        for index, word in enumerate(words):
            open_juncture = word.punctuation.strip(" ") or index == len(words) - 1
            level = word.mark or (None if open_juncture else unmarked)
            syllables += [
                Syllable(
                    s.text,
                    s.kind,
                    index,
                    s.span,
                    s.pinyin,
                    s.lexical,
                    _untimed(s.phones),
                    s.stress,
                    s.forced,
                    level if place == len(word.syllables) else unmarked,
                    s.pinyin,
                    word_boundary=s.word_boundary,
                    phrase_boundary=s.phrase_boundary,
                )
                for place, s in enumerate(word.syllables, 1)
            ]
        return cls(
            analysis.text,
            analysis.spoken,
            tuple(Word(w.text, w.pos, w.span, w.punctuation) for w in words),
            tuple(syllables),
            warnings=analysis.warnings,
        )

    def punctuation(self) -> list[str]:
        """The kind of punctuation after each syllable, such as `comma`, or else `none`."""
        kinds = ["none"] * len(self.syllables)
        for index, word in enumerate(self.words):
            if word.punctuation:
                kinds[bisect_right(self.syllables, index, key=_WORD) - 1] = kind_of(
                    word.punctuation
                )
        return kinds

    def sentences(self) -> list[range]:
        """The indices of each sentence's syllables."""
        return sentences_of(self.punctuation())

    def within(self, span: Span) -> range:
        """Find the syllables that a span of the text touches.

        Args:
            span: `(from, to)` in code points of `text`.

        Returns:
            Their indices. If there are none, the empty range starts at the next syllable.
        """
        stop = bisect_left(self.syllables, span[1], key=lambda s: s.span[0])
        start = bisect_right(self.syllables, span[0], key=lambda s: s.span[1])
        return range(min(start, stop) if span[0] < span[1] else stop, stop)

    def with_syllables(self, syllables: Iterable[Syllable]) -> "Plan":
        """A copy with these `syllables` in place of its own. Nothing is timed again."""
        return replace(self, syllables=tuple(syllables))

    def edit(self, index: int, **changes: Any) -> "Plan":
        """Copy the plan with one syllable changed, for `Prosody.revise` to predict again.

        Args:
            index: The syllable's index in `syllables`.
            **changes: New values of its fields, such as `break_="B3"`, `pinyin="huan2"` or
                `pause=0.3` (seconds).

        Returns:
            The copy, in which nothing else has changed.

        Raises:
            IndexError: If there is no such syllable.
            TypeError: If a syllable has no such field.
        """
        syllables = list(self.syllables)
        syllables[index] = replace(syllables[index], **changes)
        return self.with_syllables(syllables)


def sentences_of(punctuation: list[str]) -> list[range]:
    """The indices of each sentence's syllables, given the kind of punctuation after each."""
    ends = [*compress(count(1), map(SENTENCE_ENDS.__contains__, punctuation[:-1]))]
    return list(map(range, [0, *ends], [*ends, len(punctuation)])) if punctuation else []


@lru_cache(maxsize=4096)
def _untimed(phones: tuple[str, ...]) -> tuple[Phone, ...]:
    """Phones with only their names, shared among equal syllables."""
    return tuple(map(Phone, phones))
