"""A batch as one row of HMM states at their natural lengths, with bounds, for the ρ solver.

In each plan the opening silence comes first, then each syllable's HMM states and the pause after
it. A silence counts as one state.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, chain, compress, count

import numpy as np

from text_frontend.punctuation import MARKS, PAUSING, SENTENCE_ENDS, kind_of
from tts_prosody_plugin.arrays import Floats
from tts_prosody_plugin.batch import Batch
from tts_prosody_plugin.controls import Timing
from tts_prosody_plugin.errors import ProsodyError
from tts_prosody_plugin.plan import STATES_PER_PHONE, Plan, Seconds, to_frames
from tts_prosody_plugin.timing.solver import BoundedDurations

# Lengths are in frames.
OPENING, CLOSING = 10, 20
SHORTEST_SILENCE = STATES_PER_PHONE
SHORTEST_COMMA, SHORTEST_STOP = 8, 12
OPENING_BY_LEVEL = (0, OPENING, 20, 60, 120)

# Bounds, as multiples of the natural length.
LONGEST_STATE = 5
SHORTEST_PAUSE, LONGEST_PAUSE = 0.25, 4

PAUSE_ELASTICITY = 1.5
"""Pauses stretch this many times as readily as speech of the same length."""


class StateRow:
    """The HMM states and silences of a batch whose phones have their means and variances.

    Attributes:
        plans: The batch's plans.
        parts: Where each plan is in the row.
        is_speech: Whether each state is a phone's, and neither an opening silence nor a pause.
        states: Their durations and bounds.
    """

    def __init__(self, batch: Batch, timing: Timing) -> None:
        self.plans, self._syllable_parts, self._edges = batch.plans, batch.parts, batch.phone_edges
        lengths = [self.silence(n, len(plan.syllables)) + 1 for n, plan in enumerate(self.plans)]
        openings = list(accumulate(lengths, initial=0))
        self.parts = list(map(slice, openings, openings[1:]))
        self.is_speech = np.frombuffer(_speech_mask(batch), bool)

        table = np.zeros((4, openings[-1]))
        means, variances, floors, ceilings = table
        means[self.is_speech], spread = (_statistics(batch, f) for f in ("means", "variances"))
        variances[self.is_speech] = spread if timing.stretch == "rho" else means[self.is_speech]
        totals = np.add.reduceat(table[:2], openings[:-1], axis=1).T.tolist()
        floors[:] = self.is_speech
        np.maximum(means, floors, out=means)
        np.ceil(np.multiply(means, LONGEST_STATE, out=ceilings), out=ceilings)

        pauses = batch.syllables["natural_pause"]
        for index, (part, (length, variance)) in enumerate(zip(batch.parts, totals, strict=True)):
            elasticity = variance / max(length, 1.0)
            elasticity *= PAUSE_ELASTICITY if timing.stretch == "rho" else 1
            own = _natural_silences(
                self.plans[index], pauses[part], batch.punctuation[part], timing
            )
            for silence, natural, shortest in own:
                place = openings[index] + self.silence(index, silence)
                table[:, place] = natural, natural * elasticity, shortest, natural * LONGEST_PAUSE
        self.states = BoundedDurations(means, variances, floors, ceilings)

    def silence(self, index: int, number: int) -> int:
        """Where one of a plan's silences is in its part. Syllable n lies between n and n + 1."""
        first: int = self._syllable_parts[index].start
        return STATES_PER_PHONE * (self._edges[first + number] - self._edges[first]) + number


def _speech_mask(batch: Batch) -> bytes:
    """A byte for each place in the row: 1 for a phone's HMM state, and 0 for a silence."""
    phone = b"\1" * STATES_PER_PHONE
    syllables = [phone * count for count in batch.phone_counts]
    return b"".join([b"\0".join([b"", *syllables[part], b""]) for part in batch.parts])


def _statistics(batch: Batch, field: str) -> Floats:
    """The phones' `means` or `variances`, end to end. [states]"""
    values = batch.phones[field]
    if not isinstance(values, np.ndarray):
        if set(map(len, values)) - {STATES_PER_PHONE}:
            raise ProsodyError(f"each phone needs {STATES_PER_PHONE} state means and variances")
        return np.fromiter(chain.from_iterable(values), float)
    return values.ravel()


def _natural_silences(
    plan: Plan, pauses: Sequence[Seconds], punctuation: list[str], timing: Timing
) -> Iterator[tuple[int, int, int]]:
    """Each of a plan's silences that has a length: its number, and its natural and least frames."""
    natural = [OPENING if plan.syllables else 0, *[to_frames(p) if p else 0 for p in pauses]]
    kinds = ["none", *punctuation]
    levels = {
        plan.within(c.span).stop: c.break_after for c in plan.controls if c.break_after is not None
    }
    if 0 in levels:
        natural[0] = OPENING_BY_LEVEL[levels[0]]
    if plan.syllables and not timing.continues and len(pauses) not in levels:
        natural[-1], kinds[-1] = CLOSING, "comma"

    for place in compress(count(), natural):
        shortest = 0 if place else min(SHORTEST_SILENCE, natural[0])
        if kinds[place] in PAUSING or levels.get(place):
            audible = SHORTEST_STOP if kinds[place] in SENTENCE_ENDS else SHORTEST_COMMA
            shortest = max(audible, int(natural[place] * SHORTEST_PAUSE))
        yield place, max(natural[place], shortest), shortest


def fixed_silences(plan: Plan, timing: Timing) -> dict[int, float]:
    """The seconds that the caller set, by silence.

    A control wins over punctuation, and a quote or a space never replaces a comma's pause.
    """
    by_control: dict[int, float] = {}
    for control in plan.controls:
        if control.pause is not None:
            silence = plan.within(control.span).stop
            by_control[silence] = by_control.get(silence, 0.0) + control.pause
    if not timing.pauses:
        return by_control

    weakest_first = [kind for kind in reversed(MARKS) if kind in timing.pauses]
    word_ends = {s.word: silence for silence, s in enumerate(plan.syllables, 1)}
    by_punctuation = {
        silence: timing.pauses[kind]
        for word, silence in word_ends.items()
        for kind in weakest_first
        if plan.syllables[silence - 1].given_level != 0
        and (kind in PAUSING or kind_of(plan.words[word].punctuation) not in PAUSING)
        and any(mark in plan.words[word].punctuation for mark in MARKS[kind])
    }
    return by_punctuation | by_control
