"""Deciding breaks: prosodic words, then phrases, then which phrases end in a pause."""

from collections.abc import Iterable, Sequence
from itertools import pairwise, repeat
from operator import mul
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tts_prosody_plugin.batch import Batch
from tts_prosody_plugin.contexts import Context
from tts_prosody_plugin.contexts.blocks import RunText
from tts_prosody_plugin.inference.break_constraints import Allowed, allowed_breaks
from tts_prosody_plugin.inference.phrasing import best_phrase_ends
from tts_prosody_plugin.plan import BREAKS

LONGEST_BREATH = 28
"""The most syllables in a row with no B3 or B4."""
STRONG = 0.75
"""The least probability of a phrase boundary that takes a pause with no punctuation."""
PHRASING_RATES = (0.4, 2.5)
"""Beyond these speaking rates, phrasing changes no more."""
_ODDS_BY_RATE = 3.0
"""The odds of a phrase boundary, and of a pause at one, fall as this power of the rate."""
_STRONG_WHEN_SLOW = 0.6
"""However slow the speech, a boundary of less probability takes no pause."""
_LONGEST_WITHOUT_PAUSE = 13
"""Syllables after which a strong boundary takes a pause, whatever the voice's habit."""
_SHORTEST_BREATH = 6
_TEXT_WEIGHT = 0.8
_WORD_THRESHOLD = 0.5
_B0, _B1, _B2_1, _B2_2, _B2_3, _B3, _ = range(len(BREAKS))

_Juncture = tuple[int, int, float, float, bool]
"""Its break; its break if it ends a phrase; the probabilities that a prosodic word and a phrase
end there; and whether it may take a pause."""


def decode_breaks(
    probabilities: NDArray[np.floating[Any]],
    batch: Batch,
    informed: bool,
    rates: Sequence[float] | None = None,
) -> list[int]:
    """Choose the break after each syllable, as an index into `BREAKS`.

    Args:
        probabilities: The voice's own. [syllables, 7]
        batch: The plans, with at least one syllable among them.
        informed: The voice's graph has read the text model's probabilities. Otherwise they are
            averaged with its own here, and count for more.
        rates: The speaking rate at each juncture, if it is not the voice's own. Above 1 there are
            fewer phrases and pauses, and below it more.
    """
    chosen: list[int] = []
    masses, text_weight = np.maximum(probabilities, 1e-9), 0 if informed else _TEXT_WEIGHT
    for run in Context.of(batch).runs:
        allowed, own_rates = allowed_breaks(run, batch), rates and rates[run.where]
        junctures = _junctures(masses[run.where].tolist(), allowed, run, text_weight, own_rates)
        chosen += _decode_run(junctures, allowed, *_longest_stretches(own_rates))
    return chosen


def _junctures(
    masses: list[list[float]],
    allowed: list[Allowed],
    run: RunText,
    text_weight: float,
    rates: Sequence[float] | None,
) -> Iterable[_Juncture]:
    """Weigh each juncture alone. A phrase ends in lengthening, unless the voice would pause."""
    by_text = run.word_boundaries, run.phrase_boundaries
    for mass, may, text_word, text_phrase, rate in zip(
        masses, allowed, *by_text, rates or repeat(1.0), strict=False
    ):
        if may.level is not None:
            likeliest = max(may.breaks, key=mass.__getitem__)
            yield likeliest, likeliest, 0.0, float(may.level >= 2), False
            continue
        b0, b1, b2_1, b2_2, b2_3, b3, _ = map(mul, mass, may.mask)
        total = b0 + b1 + b2_1 + b2_2 + b2_3 + b3
        phrase = (b2_2 + b2_3 + b3) / total
        word = phrase + b2_1 / total
        word += text_weight * (text_word - word)
        phrase += text_weight * (text_phrase - phrase) if phrase else 0.0
        phrase_end, at_rate = _B2_3, _at_rate(phrase, rate) if rate != 1 else phrase
        may_pause = b2_2 > 0 and phrase >= _STRONG_WHEN_SLOW and at_rate >= STRONG
        if may_pause:
            pausing = (b2_2 + b3) / total
            if _at_rate(pausing / max(phrase, pausing + 1e-9), rate) > 0.5:
                phrase_end = _B3 if b3 / total > 0.5 else _B2_2
        plain = _B2_1 if word > _WORD_THRESHOLD else _B1 if b1 > b0 else _B0
        yield plain, phrase_end, word, at_rate, may_pause


def _decode_run(
    junctures: Iterable[_Juncture], allowed: list[Allowed], unpaused: int, breath: int
) -> list[int]:
    """Choose each clause's phrases, then add pauses to stretches longer than the two limits."""
    plain, phrase_ends, word, phrase, may_pause = zip(*junctures, strict=True)
    chosen, strengths = list(plain), [0.0] * len(plain)
    possible = [p if w > 0.1 else 0.0 for w, p in zip(word, phrase, strict=True)]
    clause_ends = [index for index, break_ in enumerate(plain[:-1]) if break_ >= _B2_2]
    for before, last in pairwise([-1, *clause_ends, len(plain) - 1]):
        for end in best_phrase_ends(possible[before + 1 : last]):
            index = before + 1 + end
            chosen[index], strengths[index] = phrase_ends[index], phrase[index]
    if len(chosen) > unpaused:
        _add_pauses(chosen, list(map(mul, strengths, may_pause)), _B2_2, unpaused)
    if len(chosen) > breath:
        scored = zip(strengths, phrase, allowed, strict=True)
        _add_pauses(chosen, [(s + p) * may.mask[_B3] for s, p, may in scored], _B3, breath)
    return chosen


def _longest_stretches(rates: Sequence[float] | None) -> tuple[int, int]:
    """The most syllables with no pause, and in a breath, which lasts a time at any rate."""
    if not rates:
        return _LONGEST_WITHOUT_PAUSE, LONGEST_BREATH
    rate = sorted(rates)[len(rates) // 2]
    return (
        max(round(_LONGEST_WITHOUT_PAUSE * rate), 2 * _SHORTEST_BREATH - 1),
        max(round(LONGEST_BREATH * min(rate, 1)), _LONGEST_WITHOUT_PAUSE),
    )


def _at_rate(probability: float, rate: float) -> float:
    """Raise the odds where speech is slow, and lower them where it is fast."""
    weighted: float = probability * rate**-_ODDS_BY_RATE
    return weighted / (weighted + max(1 - probability, 0))


def _add_pauses(chosen: list[int], scores: list[float], pause: int, longest: int) -> None:
    """Split, in place, each stretch of over `longest` syllables that lacks such a pause."""
    stops = [n for n, break_ in enumerate(chosen, 1) if break_ >= _B3 or break_ == pause]
    for start, stop in pairwise([0, *stops, len(chosen)]):
        while stop - start > longest:
            reach = min(stop, start + longest + _SHORTEST_BREATH)
            candidates = scores[start + _SHORTEST_BREATH - 1 : reach - _SHORTEST_BREATH]
            if any(candidates):
                reach = start + _SHORTEST_BREATH + candidates.index(max(candidates))
                chosen[reach - 1] = pause
            start = reach
