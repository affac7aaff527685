"""Labels for our own acoustic voices, which carry the plan's state durations and F0 as codes.

    sh^ih2-n+ian2=pau@/A:2-2^xx@/W:3/L:2/T:00001000100001/F1:01010100/F2:…/F5:…

Five phones, three tones (A), the place in the word (W) and the class of length (L) are a
`contexts.Context`. T and F1 to F5 are the `codes` of the durations and of each HMM state's F0.
The voice has no global variance, which would move that F0.
"""

import warnings
from collections.abc import Iterator, Sequence

import numpy as np

from tts_prosody_plugin.arrays import Indices
from tts_prosody_plugin.hts.htsvoice import codes
from tts_prosody_plugin.hts.htsvoice.contexts import SILENCES, VOICELESS, Segment, segments
from tts_prosody_plugin.hts.labels import timed_labels, write_labels
from tts_prosody_plugin.plan import STATES_PER_PHONE, Plan, to_frames


def write(plan: Plan, name: str) -> str:
    """Write a timed label for each phone and silence."""
    pieces = list(_pieces(segments(plan), to_frames(plan.duration)))
    if not pieces:
        return ""
    durations = [codes.duration_code(frames, segment.states) for segment, frames in pieces]
    states = codes.duration_table()[durations]
    f0 = _f0_codes(plan, states)
    f0[[segment.phone in VOICELESS or segment.phone in SILENCES for segment, _ in pieces]] = (
        codes.UNVOICED
    )
    labels = (
        segment.label + codes.write_codes(duration, pitches)
        for (segment, _), duration, pitches in zip(pieces, durations, f0.tolist(), strict=True)
    )
    return write_labels(timed_labels(labels, states.tolist()))


def _pieces(sounds: Sequence[Segment], total: int) -> Iterator[tuple[Segment, int]]:
    """Each segment with its frames: at least one for each HMM state, and no more than a code holds.

    A phone that is too short borrows from those after it, so that the whole keeps its length.
    """
    if not sounds:
        return
    least = STATES_PER_PHONE * np.arange(1, len(sounds) + 1)
    if least[-1] > total:
        message = "at this rate the phones average under 25 ms; hts_engine needs them longer"
        warnings.warn(message, stacklevel=1)
    planned = np.array([*(sound.start for sound in sounds[1:]), total])
    ends = least + np.maximum.accumulate(planned - least).clip(0, max(total - least[-1], 0))
    for sound, frames in zip(sounds, np.diff(ends, prepend=0).tolist(), strict=True):
        count = -(-frames // codes.LONGEST_PHONE)
        yield from ((sound, (frames + piece) // count) for piece in range(count))


def _f0_codes(plan: Plan, states: Indices) -> Indices:
    """Code the plan's mean ln F0 in each HMM state. [labels, HMM states] frames → the same axes"""
    log_f0 = np.log([hertz for syllable in plan.syllables for hertz in syllable.f0])
    if not log_f0.size:
        return np.full_like(states, codes.UNVOICED)
    known = np.concatenate([to_frames(s.f0_start) + np.arange(len(s.f0)) for s in plan.syllables])
    lengths = states.ravel()
    track = np.interp(np.arange(lengths.sum()), known, log_f0)
    means = np.add.reduceat(track, lengths.cumsum() - lengths) / lengths
    return codes.f0_codes(means).reshape(states.shape)
