"""A book's plan, predicted a section at a time, so that only the finished plan fills memory.

No model looks beyond a sentence or an aside. So the one difference is that each section meets the
rate alone, with its own ρ and its own warnings.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain, pairwise

from msgspec import structs

from text_frontend.punctuation import SENTENCE_ENDS
from tts_prosody_plugin.batch import Batch, Pool
from tts_prosody_plugin.controls import Timing
from tts_prosody_plugin.inference.sentence_types import asides
from tts_prosody_plugin.inputs.edits.record import derived_plan
from tts_prosody_plugin.plan import Phrasing, Plan, Seconds, to_frames, to_seconds

LONGEST_WHOLE = 100_000
"""Syllables. A longer plan is divided, if it can be."""
_SECTION = 2_500
"""Roughly, in syllables."""


def can_divide(plan: Plan, timing: Timing) -> bool:
    """Whether a plan is long, and has no control, mark or length that binds it together."""
    is_bound = plan.controls or plan.marks or timing.duration or timing.max_duration
    return len(plan.syllables) > LONGEST_WHOLE and not is_bound


def in_sections(
    plan: Plan, timing: Timing, predict: Callable[[Batch, Timing], Batch]
) -> Iterator[Plan]:
    """Predict a plan that `can_divide`. If nothing else holds it, it is freed as the work goes.

    Args:
        plan: The untimed plan.
        timing: Its rate and pauses.
        predict: Runs every stage on a batch, and leaves it unbuilt.

    Yields:
        The sections, whose times and word indices count from the plan's start. The last has all
        of the plan's other fields.
    """
    derived, waiting = derived_plan(plan, timing, 0.0), _divided(plan)
    plan = replace(plan, words=(), syllables=())
    done: list[Plan] = []
    pool: Pool = {}
    words, warnings = 0, list(plan.warnings)
    while waiting:
        batch = Batch([waiting.popleft()])
        _renumber(batch, -words)
        batch = predict(
            Batch(batch.build()), replace(timing, continues=True) if waiting else timing
        )
        _renumber(batch, words)
        if done:
            _delay(batch, done[-1].duration)
        else:
            derived = structs.replace(derived, opening=batch.syllables["start"][0])
        [section] = batch.build(pool)
        words += len(section.words)
        span = section.syllables[0].span[0], section.syllables[-1].span[1]
        warnings += [replace(warning, span=span) for warning in section.warnings]
        done.append(replace(section, words=(), syllables=()))
        if waiting:
            yield replace(section, warnings=())
    yield replace(
        section,
        text=plan.text,
        warnings=tuple(warnings),
        derived=structs.replace(derived, timing=section.timing),
        preceded=plan.preceded,
        phrasing=_mean_phrasing(done),
    )


def joined(sections: Iterable[Plan]) -> Plan:
    """The whole plan that one or more sections make."""
    *earlier, last = every = list(sections)
    if not earlier:
        return last
    words = tuple(word for section in every for word in section.words)
    return replace(last, words=words, syllables=tuple(s for own in every for s in own.syllables))


def _divided(plan: Plan) -> deque[Plan]:
    """The untimed sections, each of which knows its place in the paragraph, as in a stream."""
    kinds, sections = plan.punctuation(), deque[Plan]()
    for start, stop in pairwise([0, *_ends(plan, kinds), len(kinds)]):
        own = plan.syllables[start:stop]
        section = replace(
            plan,
            text="" if start else plan.text,  # only the first may open in a bracket
            words=plan.words[own[0].word : own[-1].word + 1],
            syllables=own,
            warnings=(),
            preceded=kinds[start - 1] != "paragraph" if start else plan.preceded,
            followed=stop < len(kinds) or plan.followed,
        )
        sections.append(section)
    return sections


def _ends(plan: Plan, kinds: list[str]) -> Iterator[int]:
    """Where sections end: with a paragraph if one ends soon, or else a sentence; in no aside."""
    start, aside = 0, set(chain.from_iterable(asides(plan)))
    for stop, kind in enumerate(kinds[:-1], 1):
        is_due = stop - start >= _SECTION * (1 if kind == "paragraph" else 2)
        if is_due and kind in SENTENCE_ENDS and plan.syllables[stop].word not in aside:
            yield (start := stop)


def _renumber(batch: Batch, step: int) -> None:
    """Add to each syllable's index of its word."""
    moved = {index: index + step for index in batch.syllables["word"]}
    batch.syllables.set(word=list(map(moved.get, batch.syllables["word"])))


def _delay(batch: Batch, start: Seconds) -> None:
    """Move a timed section so that its first syllable starts then."""
    frames = to_frames(start) - to_frames(batch.syllables["start"][0])
    times = {*batch.phones["start"], *batch.phones["end"], batch.plans[0].duration}
    moved = {time: to_seconds(to_frames(time) + frames) for time in times}
    for table in (batch.phones, batch.syllables, batch.words):
        for field in {"start", "end", "f0_start"} & table.changed.keys():
            table.set(**{field: list(map(moved.get, table[field]))})
    batch.update(0, duration=moved[batch.plans[0].duration])


def _mean_phrasing(sections: list[Plan]) -> tuple[Phrasing, ...]:
    """One rate and scale for the whole, which keep its length if it is timed again."""
    if not (own := [section.phrasing[0] for section in sections if section.phrasing]):
        return ()
    ends = [section.duration for section in sections]
    scales = [section.phrasing[0].scale if section.phrasing else 1 for section in sections]
    unscaled = sum(
        (end - start) / s for start, end, s in zip([0, *ends], ends, scales, strict=False)
    )
    return (Phrasing(None, sum(p.rate for p in own) / len(own), ends[-1] / unscaled),)
