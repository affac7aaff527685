"""Written intonation rules, for what a corpus of lone statements cannot teach.

A voice's manifest names the rules that it wants. Shifts are in semitones, and a pair runs from the
first syllable to the last. `docs/intonation.md` says where each comes from.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, compress, count, pairwise

import numpy as np

from tts_prosody_plugin.arrays import Floats
from tts_prosody_plugin.batch import Batch
from tts_prosody_plugin.contour import SEMITONE
from tts_prosody_plugin.inference.sentence_types import asides, classify_question
from tts_prosody_plugin.plan import BREAK_LEVELS, Break, Plan, sentences_of

RULES = ("tones", "phrase", "paragraph", "question", "exclamation", "aside")


@dataclass(frozen=True)
class Effect:
    """A change to a stretch of syllables."""

    shift: tuple[float, float] = (0.0, 0.0)
    final_rise: float = 0.0
    """More on the last syllable, and a third as much with each syllable before it."""
    pitch_range: float = 1.0
    decibels: float = 0.0
    length: float = 1.0


BEFORE_RESET, AFTER_RESET = -0.5, 0.4
"""Shifts beside a phrase boundary, which die away over the phrase on each side."""
PARAGRAPH_START = Effect((1.2, 0.4), pitch_range=1.05)
PARAGRAPH_END = Effect((-0.2, -1.0))
EXCLAMATION = Effect((1.8, 1.2), pitch_range=1.15, decibels=2.0)
QUESTIONS = {
    "unmarked": Effect((0.6, 1.2), final_rise=2.6),
    "particle": Effect((0.6, 1.0), final_rise=2.2),
    "wh": Effect((0.8, 0.5)),
}
FOCUS = Effect((1.2, 1.2), pitch_range=1.15, decibels=1.0)
AFTER_FOCUS = Effect((-0.5, -0.5), pitch_range=0.85)
ASIDE = Effect((-1.8, -1.8), pitch_range=0.75, decibels=-2.5, length=0.94)

# Added to a syllable's four coefficients, in semitones.
FULL_RISE = (0.4, 0.4, 0.0, 0.0)
FULL_THIRD = (-1.0, 0.7, 0.7, 0.0)
NEUTRAL_AFTER_THIRD = (2.0, 0.3, 0.0, 0.0)
_COMPLETIONS = SEMITONE * np.array([(0, 0, 0, 0), FULL_RISE, FULL_THIRD, NEUTRAL_AFTER_THIRD])
_NONE, _RISE, _THIRD, _NEUTRAL = range(len(_COMPLETIONS))
_PHRASE_ENDS = frozenset(name for name, level in BREAK_LEVELS.items() if level >= 2)
_MAJOR = ("B3", "B4")


def apply_rules(
    batch: Batch, rules: Collection[str], duration: Floats, pitch: Floats, energy: Floats
) -> None:
    """Apply the named rules in place, to `duration` and `energy` [syllables] and `pitch` [., 4]."""
    readings, breaks = batch.syllables["pinyin"], batch.syllables["break_"]
    if "tones" in rules:
        chosen = [c for part in batch.parts for c in _completions(readings[part], breaks[part])]
        pitch += _COMPLETIONS.take(chosen, axis=0)
    if "phrase" in rules and "B2-3" in breaks:
        pitch[:, 0] += [s * SEMITONE for part in batch.parts for s in _resets(breaks[part])]
    for plan, part in zip(batch.plans, batch.parts, strict=True):
        marks = batch.punctuation[part]
        for rule, where, effect in chain(_sentence_effects(plan, marks), _aside_effects(plan)):
            if rule in rules and where:
                own = slice(part.start + where.start, part.start + where.stop)
                _apply(effect, duration[own], pitch[own], energy[own])


def _apply(effect: Effect, duration: Floats, pitch: Floats, energy: Floats) -> None:
    """Change a stretch of syllables in place."""
    if effect.pitch_range != 1:
        level = pitch[:, 0].mean()
        pitch *= effect.pitch_range
        pitch[:, 0] += level * (1 - effect.pitch_range)
    shifts = np.array(_ramp(*effect.shift, len(pitch)))
    if effect.final_rise:
        shifts += effect.final_rise * 3.0 ** -np.minimum(np.arange(len(pitch))[::-1], 20)
    pitch[:, 0] += shifts * SEMITONE
    energy += effect.decibels
    duration *= effect.length


def _completions(readings: Sequence[str | None], breaks: Sequence[Break]) -> Iterator[int]:
    """Finish the rises that casual readers leave out: each syllable's row of `_COMPLETIONS`."""
    after_half_third = False
    for reading, break_ in zip(readings, breaks, strict=True):
        tone = reading and reading[-1]
        if tone == "3":
            yield _THIRD if break_ in _MAJOR else _NONE
        elif tone == "5":
            yield _NEUTRAL if after_half_third else _NONE
        else:
            yield _RISE if tone == "2" else _NONE
        after_half_third = tone == "3" and break_ not in _MAJOR


def _resets(breaks: Sequence[Break]) -> list[float]:
    """Lower a plan's pitch towards each B2-3, and raise it after. A pause teaches its own reset."""
    shifts, first = [], 0.0
    ends = compress(count(1), map(_PHRASE_ENDS.__contains__, breaks[:-1]))
    for start, stop in pairwise([0, *ends, len(breaks)]):
        resets = stop < len(breaks) and breaks[stop - 1] == "B2-3"
        shifts += _ramp(first, BEFORE_RESET * resets, stop - start)
        first = AFTER_RESET * resets
    return shifts


def _ramp(first: float, last: float, length: int) -> list[float]:
    """A straight line over some syllables. A lone one takes its middle."""
    if length == 1:
        return [(first + last) / 2]
    return [first + (last - first) * n / (length - 1) for n in range(length)]


def _aside_effects(plan: Plan) -> Iterator[tuple[str, range, Effect]]:
    if bracketed := list(asides(plan)):
        words = np.array([s.word for s in plan.syllables])
        for aside in bracketed:
            yield "aside", range(*np.searchsorted(words, (aside.start, aside.stop))), ASIDE


def _sentence_effects(plan: Plan, kinds: list[str]) -> Iterator[tuple[str, range, Effect]]:
    """The effects of each sentence's type, and of its place in the paragraph."""
    opens = not plan.preceded
    for sentence in sentences_of(kinds):
        marks = plan.words[plan.syllables[sentence.stop - 1].word].punctuation
        closes = "\n" in marks or (sentence.stop == len(plan.syllables) and not plan.followed)
        if opens and not closes:
            yield "paragraph", sentence, PARAGRAPH_START
        elif closes and not opens and "？" not in marks and "！" not in marks:
            yield "paragraph", sentence, PARAGRAPH_END
        opens = closes
        if "！" in marks:
            yield "exclamation", sentence, EXCLAMATION
        if "？" in marks:
            yield from _question_effects(plan, sentence)


def _question_effects(plan: Plan, sentence: range) -> Iterator[tuple[str, range, Effect]]:
    """Raise a question's last clause: to its end, or else on its question word."""
    words = [plan.words[s.word] for s in plan.syllables[sentence.start : sentence.stop]]
    commas = (
        place
        for place, (word, following) in enumerate(pairwise(words), 1)
        if word is not following and not set(word.punctuation).isdisjoint("，；：")
    )
    start = max(commas, default=0)
    kind, focus = classify_question(plan.syllables[sentence.start + start : sentence.stop])
    if kind == "unmarked" and start:  # the word that asks may be in an earlier clause
        whole = classify_question(plan.syllables[sentence.start : sentence.stop])
        if whole.kind == "wh":
            start, (kind, focus) = 0, whole
    clause = sentence[start:]
    yield "question", clause, QUESTIONS[kind]
    if focus:
        yield "question", clause[focus.start : focus.stop], FOCUS
        yield "question", clause[focus.stop :], AFTER_FOCUS
