"""Duration, pitch, energy and pause as expected values (Chiang 2009, Eq. 4.2 and 4.3)."""

from itertools import compress, count

import numpy as np

from tts_prosody_plugin.arrays import Floats
from tts_prosody_plugin.batch import Batch, checked_breaks
from tts_prosody_plugin.contexts import Context
from tts_prosody_plugin.contour import fit_range, in_range, join_pitch, median_f0
from tts_prosody_plugin.english.accents import accent_words
from tts_prosody_plugin.english.rhythm import time_syllables
from tts_prosody_plugin.english.words import english_runs
from tts_prosody_plugin.hookspecs import hookimpl
from tts_prosody_plugin.inference.break_constraints import pause_limits
from tts_prosody_plugin.inference.graphs import expected_values
from tts_prosody_plugin.inference.intonation import apply_rules
from tts_prosody_plugin.inference.settings import LONGEST, SHORTEST, Settings
from tts_prosody_plugin.inference.voice import STATE_QUANTITIES, LoadedVoice
from tts_prosody_plugin.plan import FRAMES_PER_SECOND, PAUSING_BREAKS, Plan, Seconds

_SHORTEST_PHONE: Seconds = 0.03
"""Leaves room for twice the rate."""
_VOICED_SHARE = 0.6
"""Of a syllable with a voiceless sound, roughly: its phones have no lengths yet."""
_STEPS = np.array([1e4, 1e5, 1e5, 1e5, 1e5, 1e2, 1e4])
"""Duration, pitch, energy and pause are rounded to so many steps in a unit."""


@hookimpl
def generate_prosody(plan: Plan, voice: LoadedVoice) -> Plan:
    """Set each syllable's natural duration, pause, pitch and energy from the voice's graphs."""
    return run(Batch([plan]), voice).build()[0]


def run(batch: Batch, voice: LoadedVoice) -> Batch:
    """`generate_prosody` on a batch."""
    hertz = voice.settings.median_f0
    if batch.syllables:
        posteriors = list(map(batch.posterior, STATE_QUANTITIES))
        _set_values(batch, expected_values(voice, Context.of(batch), posteriors), voice.settings)
    for index, part in enumerate(batch.parts):
        is_needed = not hertz and part.start < part.stop
        own = round(median_f0(batch.syllables["pitch"][part]), 1) if is_needed else hertz
        batch.update(index, voice_f0=own)
    return batch


def _set_values(batch: Batch, values: Floats, settings: Settings) -> None:
    """Apply English rhythm, the rules and the limits to the graphs' `values` [syllables, 7]."""
    duration, pitch, energy = values[:, 0], values[:, 1:5], values[:, 5]
    pauses = _limited_pauses(batch, values[:, 6], settings)
    if settings.mean_syllable:
        for plan, english, where in english_runs(batch):
            time_syllables(plan, english, settings.mean_syllable, duration[where])
            accent_words(plan, english, pitch[where], energy[where])
    if settings.intonation:
        apply_rules(batch, settings.intonation, duration, pitch, energy)
    duration[:] = seconds = _limited_durations(duration.tolist(), batch.phone_counts)
    if settings.intonation is not None:
        pitch[:] = _joined(batch, pitch, seconds, pauses)
    if not in_range(pitch):
        for sentence in Context.of(batch).runs:
            pitch[sentence.where] = fit_range(pitch[sentence.where])
    values *= _STEPS
    np.rint(values, out=values)
    values /= _STEPS
    batch.syllables.set(natural_duration=duration, natural_pause=pauses, pitch=pitch, energy=energy)


def _limited_pauses(batch: Batch, predicted: Floats, settings: Settings) -> list[Seconds]:
    """Hold each pause to what its break and its punctuation allow."""
    limits = pause_limits(settings.comma_pause, settings.sentence_pause, settings.paragraph_pause)
    breaks, pauses = checked_breaks(batch.syllables["break_"]), [0.0] * len(predicted)
    for sentence in Context.of(batch).runs:
        where = sentence.where
        for index in compress(count(where.start), map(PAUSING_BREAKS.__contains__, breaks[where])):
            least, most = limits[breaks[index], sentence.marks[index - where.start]]
            pauses[index] = round(min(max(predicted.item(index), least), most) * 1e4) / 1e4
    return pauses


def _limited_durations(predicted: list[Seconds], phone_counts: list[int]) -> list[Seconds]:
    """Hold each syllable's duration within its bounds, and round it."""
    durations = []
    for seconds, phones in zip(predicted, phone_counts, strict=True):
        if seconds > LONGEST or seconds < SHORTEST or seconds < phones * _SHORTEST_PHONE:
            seconds = max(min(seconds, LONGEST), SHORTEST, phones * _SHORTEST_PHONE)
        durations.append(round(seconds * 1e4) / 1e4)
    return durations


def _joined(batch: Batch, pitch: Floats, durations: list[Seconds], pauses: list[Seconds]) -> Floats:
    """Make contours [syllables, 4] meet wherever voicing runs on within a run."""
    voiceless, edges = batch.voiceless, batch.phone_edges
    opens = [voiceless[edge] for edge in edges[:-1]]
    closes = [voiceless[edge - 1] for edge in edges[1:]]
    frames = [
        round(seconds * (_VOICED_SHARE if first or last else 1) * FRAMES_PER_SECOND)
        for seconds, first, last in zip(durations, opens, closes, strict=True)
    ]
    joined = [not any(stops) for stops in zip(closes, pauses, opens[1:], strict=False)]
    for sentence in Context.of(batch).runs[:-1]:
        joined[sentence.where.stop - 1] = False
    return join_pitch(pitch, frames, joined)
