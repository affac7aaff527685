"""Tone sandhi never crosses a pause, and the front end knew only of those at punctuation."""

from collections.abc import Iterator
from itertools import compress, count
from operator import ne

from tts_prosody_plugin.batch import Batch
from tts_prosody_plugin.controls import Timing
from tts_prosody_plugin.hookspecs import hookimpl
from tts_prosody_plugin.inputs.editing import fixed_pauses, spoken_readings
from tts_prosody_plugin.plan import PAUSING_BREAKS, Plan, sentences_of


@hookimpl
def settle_tones(plan: Plan, timing: Timing) -> Plan:
    """Apply sandhi again wherever it changed a tone before a predicted or a fixed pause."""
    return run(Batch([plan]), timing).build()[0]


def run(batch: Batch, timing: Timing) -> Batch:
    """`settle_tones` on a batch, in which few sentences need it."""
    syllables = batch.syllables
    if crossed := list(_crossed_sentences(batch, timing)):
        spoken, derived = list(syllables["pinyin"]), list(syllables["derived_pinyin"])
        for plan, where, pauses in crossed:
            readings = spoken_readings(plan.with_syllables(syllables.rows(where)), pauses)
            for index, reading in enumerate(readings, where.start):
                if reading != spoken[index]:
                    spoken[index] = derived[index] = reading
        # A tuple like the old column, so that runs which have not changed keep their features.
        syllables.set(pinyin=tuple(spoken), derived_pinyin=derived)
    return batch


def _crossed_sentences(batch: Batch, timing: Timing) -> Iterator[tuple[Plan, slice, set[int]]]:
    """Each sentence whose sandhi crosses a pause: its plan, its place, and its own pauses."""
    spoken, lexical, breaks = (batch.syllables[name] for name in ("pinyin", "lexical", "break_"))
    for plan, part in zip(batch.plans, batch.parts, strict=True):
        if not any(map(ne, spoken[part], lexical[part])):
            continue
        paused = set(compress(count(), map(PAUSING_BREAKS.__contains__, breaks[part])))
        paused |= fixed_pauses(plan, timing)
        crossed = paused.intersection(compress(count(), map(ne, spoken[part], lexical[part])))
        crossed = {index for index in crossed if not plan.syllables[index].forced}
        for sentence in sentences_of(batch.punctuation[part]) if crossed else ():
            if not crossed.isdisjoint(sentence):
                where = slice(part.start + sentence.start, part.start + sentence.stop)
                yield (
                    plan,
                    where,
                    {index - sentence.start for index in paused.intersection(sentence)},
                )
