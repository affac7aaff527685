"""Phrasing that follows the rate: slow speech has more breaks, and fast speech fewer.

A rate is a factor on the length of the voice's own phrasing, and a length comes to a rate only
once that is known. So the plan is predicted at the voice's own rate first.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from text_frontend.analysis import Span
from tts_prosody_plugin.batch import Batch
from tts_prosody_plugin.controls import Timing
from tts_prosody_plugin.plan import Phrasing, Plan
from tts_prosody_plugin.timing.natural import StateRow
from tts_prosody_plugin.timing.timeline import Timeline

Step = Callable[[Batch], Batch]
BySpan = dict[Span | None, float]
"""A value for each span that has a rate, and for the whole plan (None)."""
_OWN_RATES = (0.97, 1.03)
"""Rates too near the voice's own to change its phrasing."""


def sets_rate(plan: Plan, timing: Timing) -> bool:
    """Whether `timing` or a control may call for another rate than the voice's own."""
    if timing.rho or timing.duration or timing.max_duration:
        return True
    rates = (timing.rate, *(control.rate for control in plan.controls))
    return not all(_is_own(rate or 1.0) for rate in rates)


def rephrased(plans: Sequence[Plan], timing: Timing, find_breaks: Step, finish: Step) -> Batch:
    """Predict plans, ready for rate control, whose breaks suit their rates.

    Args:
        plans: The analysed texts, with their controls.
        timing: The rate or length that is asked for.
        find_breaks: Runs the break stage.
        finish: Runs the stages after it, up to rate control.
    """
    batch = find_breaks(Batch(plans))
    breaks, batch = _breaks(batch), finish(batch)
    asked, lengths = _rates_and_lengths(batch, plans, timing)
    if not any(asked):
        return batch
    phrased = find_breaks(
        Batch(
            replace(plan, phrasing=tuple(map(Phrasing, rates, rates.values())))
            for plan, rates in zip(plans, asked, strict=True)
        )
    )
    changed = [new != old for new, old in zip(_breaks(phrased), breaks, strict=True)]
    if not any(changed):
        return batch
    del batch  # a novel's takes hundreds of megabytes
    phrased = finish(phrased)
    row = StateRow(phrased, timing)
    for index, rates in enumerate(asked):
        scales = Timeline(row, index, timing, lengths[index]).scales if changed[index] else {}
        phrasing = (Phrasing(span, rates.get(span, 1.0), scale) for span, scale in scales.items())
        phrased.update(index, phrasing=tuple(phrasing))
    return phrased


def _rates_and_lengths(
    natural: Batch, plans: Sequence[Plan], timing: Timing
) -> tuple[list[BySpan], list[BySpan]]:
    """Each plan's rates, none if all are the voice's own; and its `Timeline.elastic_frames`."""
    row = StateRow(natural, timing)
    asked, lengths = [], []
    for index, plan in enumerate(plans):
        timeline = Timeline(row, index, timing)
        rates: BySpan = {None: timeline.rate(timing)}
        for control in plan.controls:
            if control.rate and control.span in timeline.elastic_frames:
                rates[control.span] = rates.get(control.span, 1.0) * control.rate
        asked.append({} if all(map(_is_own, rates.values())) else rates)
        lengths.append(timeline.elastic_frames)
    return asked, lengths


def _is_own(rate: float) -> bool:
    return _OWN_RATES[0] < rate < _OWN_RATES[1]


def _breaks(batch: Batch) -> list[list[str | None]]:
    return [batch.syllables["break_"][part] for part in batch.parts]
