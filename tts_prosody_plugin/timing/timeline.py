"""One plan's HMM states under its controls, stretched to a rate or a length."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from text_frontend.analysis import Notice, Span
from tts_prosody_plugin.arrays import Bools, Floats
from tts_prosody_plugin.controls import Control, Timing
from tts_prosody_plugin.plan import FRAME, STATES_PER_PHONE, frames_within, to_frames
from tts_prosody_plugin.timing.natural import SHORTEST_SILENCE, StateRow, fixed_silences
from tts_prosody_plugin.timing.rounding import rounded_ends
from tts_prosody_plugin.timing.solver import TIE, BoundedDurations, Frames, round_running

EMPHASIS_LENGTHENING = 1.12
UNMET = "timing not met: "
"""Starts the warnings made here, and so finds stale ones even in a plan saved without codes."""


class Timeline:
    """A plan's HMM states with its span controls applied, ready to be stretched as a whole.

    Args:
        row: The batch's states, of which the plan's are changed in place.
        index: The plan's place in the batch.
        timing: The fixed pauses, and how time is shared.
        like: The `elastic_frames` of the same text with other breaks, which `scales` then match.
    """

    def __init__(
        self,
        row: StateRow,
        index: int,
        timing: Timing,
        like: Mapping[Span | None, float] | None = None,
    ) -> None:
        plan, part = row.plans[index], row.parts[index]
        self.warnings: list[Notice] = []
        self.elastic_frames: dict[Span | None, float] = {}
        """What follows the rate, before it does: in each span with a rate, and in all (None)."""
        self.scales = {phrasing.span: phrasing.scale for phrasing in plan.phrasing}
        self._like = like
        self._plan = plan
        self._silence = partial(row.silence, index)
        self._is_speech, self._states = row.is_speech[part], row.states[part]
        for silence, seconds in fixed_silences(plan, timing).items():
            place = self._silence(silence)
            self._fix(self._states[place : place + 1], np.array([to_frames(seconds)]))
        self._add_extra_pauses()
        for control in sorted(plan.controls, key=_innermost_first):
            self._apply(control)
            self._limit(control)
        self._scale = self._scale_of(None, self._states) if like or plan.phrasing else 1.0

    def solve(self, timing: Timing) -> Frames:
        """Stretch the whole row to meet `timing`. [states] the frame at which each ends"""
        span = (0, len(self._plan.text))
        return rounded_ends(
            self._stretch(self._states, slice(None), self._total(timing), span), TIE
        )

    def rate(self, timing: Timing) -> float:
        """The speaking rate that `timing` comes to, however it is given."""
        self._scale_of(None, self._states)
        total = self._total(timing)
        if total == _total_at(self._states, timing.rate or 1.0):
            return timing.rate or 1.0
        return max(self.elastic_frames[None], 1) / max(total - _fixed_frames(self._states), 1)

    def _total(self, timing: Timing) -> int:
        """The length that `timing` asks for."""
        states = self._states
        if timing.rho is not None:
            total = round(float(states.at(timing.rho).sum()))
        elif timing.duration is not None:
            total = to_frames(timing.duration)
        else:
            total = _total_at(states, timing.rate or 1.0, self._scale)
        if timing.max_duration is not None:
            total = min(total, frames_within(timing.max_duration))
        return total

    def _scale_of(self, span: Span | None, states: BoundedDurations) -> float:
        """The factor that gives a span the length of the voice's own phrasing. It acts once."""
        if span in self.elastic_frames:
            return 1.0
        frames = self.elastic_frames[span] = _elastic_frames(states)
        if self._like is not None:
            self.scales[span] = max(self._like[span], 1) / max(frames, 1)
        return self.scales.get(span, 1.0)

    def _apply(self, control: Control) -> None:
        """Apply one control's rate, emphasis or fixed duration to its span."""
        rate = (control.rate or 1.0) / EMPHASIS_LENGTHENING ** (control.emphasis or 0.0)
        syllables = self._plan.within(control.span)
        if not syllables or (rate == 1 and control.duration is None):
            return
        part = slice(self._silence(syllables.start) + 1, self._silence(syllables.stop))
        states = self._states[part]
        if control.duration is None:
            scale = self._scale_of(control.span, states) if control.rate else 1.0
            states.means[:] = self._stretch(
                states, part, _total_at(states, rate, scale), control.span
            )
        else:
            lengths = self._stretch(states, part, to_frames(control.duration), control.span)
            self._fix(states, round_running(lengths))

    def _add_extra_pauses(self) -> None:
        """Lengthen and fix the pauses that controls add to, unless a control has set them."""
        plan = self._plan
        settled = {plan.within(c.span).stop for c in plan.controls if c.pause is not None}
        for control in plan.controls:
            if control.extra_pause and (silence := plan.within(control.span).stop) not in settled:
                place = self._silence(silence)
                pause = self._states[place : place + 1]
                self._fix(pause, round_running(pause.means) + to_frames(control.extra_pause))

    def _limit(self, control: Control) -> None:
        """Fix a span at its `max_duration` if it is longer, or else keep it from growing past."""
        if control.max_duration is None or not (syllables := self._plan.within(control.span)):
            return
        part = slice(self._silence(syllables.start) + 1, self._silence(syllables.stop))
        states, limit = self._states[part], frames_within(control.max_duration)
        if states.means.sum() > limit:
            self._fix(states, round_running(self._stretch(states, part, limit, control.span)))
        elif states.reach()[1] > limit:
            states.ceilings[:] = round_running(states.stretch(limit))

    def _stretch(self, states: BoundedDurations, part: slice, total: int, span: Span) -> Floats:
        """Stretch a part's `states` to `total` frames, and warn at `span` if it is out of reach."""
        lengths = states.stretch(total)
        if missed := abs(np.add.reduce(lengths) - total) > 0.5:  # phones may shrink to three states
            states.floors[self._outer_states[part] & (states.variances > 0)] = 0
            lengths = states.stretch(total)
        is_silence = ~self._is_speech[part]
        silences = lengths[is_silence].tolist()
        if min(filter(None, silences), default=SHORTEST_SILENCE) < SHORTEST_SILENCE:
            too_short = (lengths > 0) & (lengths < SHORTEST_SILENCE) & is_silence
            too_short &= states.floors == 0  # a minor pause goes altogether
            without = replace(states, ceilings=np.where(too_short, 0.0, states.ceilings))
            lengths, missed = without.stretch(total), True
        if missed and abs(lengths.sum() - total) > 0.5:
            shortest, longest = states.reach()
            message = (
                f"{UNMET}{total * FRAME:.3f} s was asked for, and the reachable range is "
                f"{shortest * FRAME:.3f} to {longest * FRAME:.3f} s"
            )
            self.warnings.append(Notice(message, span, "timing-not-met"))
        return lengths

    @cached_property
    def _outer_states(self) -> Bools:
        """Mask the first and the last HMM state of each phone. [states]"""
        place: Frames = np.cumsum(self._is_speech) % STATES_PER_PHONE
        outer: Bools = (place <= 1) & self._is_speech
        return outer

    @staticmethod
    def _fix(states: BoundedDurations, frames: Frames) -> None:
        """Pin durations, in place, so that no later stretching moves them."""
        states.means[:] = states.floors[:] = states.ceilings[:] = frames
        states.variances[:] = 0


def _innermost_first(control: Control) -> tuple[int, bool]:
    """Sort key: shorter spans first, and a rate before a fixed duration."""
    return control.span[1] - control.span[0], control.duration is not None


def _fixed_frames(states: BoundedDurations) -> float:
    return float(states.means[states.floors == states.ceilings].sum())


def _elastic_frames(states: BoundedDurations) -> float:
    return round(float(states.means.sum())) - _fixed_frames(states)


def _total_at(states: BoundedDurations, rate: float, scale: float = 1.0) -> int:
    """The length at a rate, which leaves the fixed states as they are and scales the rest."""
    if rate == scale == 1:
        return round(float(np.add.reduce(states.means)))
    fixed = _fixed_frames(states)
    return round(fixed + round((round(float(states.means.sum())) - fixed) * scale, 6) / rate)
