"""Acoustic landmarks of phone boundaries, to which the training alignments are moved.

Embedded training alone lets a boundary settle anywhere in a transition: a final learns to hold
half of the next closure, and `s` the end of the vowel before it.

A stop's closure belongs to its own syllable. A voiceless initial runs from the voice's steepest
fall to its steepest rise. Vowels and glides part at their least sonorous point.
"""

from functools import cache

import numpy as np
from scipy.ndimage import correlate1d

from text_frontend.pinyin import FINALS, VOICELESS_INITIALS
from tts_prosody_plugin.arrays import Float32s, Indices
from tts_prosody_plugin.corpus.aligner.hmm_states import (
    MIDDLE_STATE,
    NASALS_AND_LATERAL,
    STOPS,
    phone_of,
)
from tts_prosody_plugin.corpus.aligner.utterance_hmm import UtteranceHmm
from tts_prosody_plugin.corpus.audio.tracks import band_centres
from tts_prosody_plugin.plan import STATES_PER_PHONE

_REACH = 8
"""Frames either side of a boundary in which its landmark is sought."""
_CLOSURE = 4
"""Frames of closure for a stop after a pause, where its start leaves no trace."""
_VOICE, _FORMANTS, _SOUND = (100, 1500), (500, 4000), (100, 8000)
_RISE = (-1, -1, -1, 1, 1, 1)
_FALL = (1, 1, 1, -1, -1, -1)
_VALLEY = (1,) * 6 + (-2,) * 6 + (1,) * 6

Landmark = tuple[tuple[int, int], tuple[int, ...]]
"""A range of frequencies in Hz, and the shape that their level takes around a boundary."""


def _landmark(before: str, after: str) -> Landmark | None:
    """The landmark between two phones, or None if they have no clear one."""
    if before == "pause":
        return _SOUND, _RISE
    if after == "pause" or (before in VOICELESS_INITIALS and after in VOICELESS_INITIALS):
        return None
    if after in VOICELESS_INITIALS:
        return _VOICE, _FALL
    if before in VOICELESS_INITIALS:
        return _VOICE, _RISE
    if before in NASALS_AND_LATERAL:
        return _FORMANTS, _RISE
    if after in NASALS_AND_LATERAL and not before.endswith(("n", "ng")):
        return _FORMANTS, _FALL
    if before in FINALS and after in FINALS:  # the least sonorous point (Mermelstein 1975)
        return _FORMANTS, _VALLEY
    return None


def snap_to_landmarks(log_mel: Float32s, hmm: UtteranceHmm, lengths: Indices) -> Indices:
    """Move each boundary to the clearest landmark near it. [units] frames → the same."""

    @cache
    def filter_response(landmark: Landmark) -> Float32s:
        (low, high), shape = landmark
        bands = np.flatnonzero((low < band_centres()) & (band_centres() < high))
        match: Float32s = correlate1d(log_mel[:, bands].mean(axis=1), shape, mode="nearest")
        return match

    present = np.flatnonzero(lengths)
    phones = [phone_of(state) for state in hmm.states[present, MIDDLE_STATE]]
    edges = np.append(0, lengths[present].cumsum())
    for unit in range(1, len(present)):
        if landmark := _landmark(phones[unit - 1], phones[unit]):
            earliest = max(edges[unit] - _REACH, edges[unit - 1] + STATES_PER_PHONE)
            latest = min(edges[unit] + _REACH, edges[unit + 1] - STATES_PER_PHONE)
            places = np.arange(earliest, latest + 1)
            nearness = np.exp(-0.5 * ((places - edges[unit]) / _REACH) ** 2)
            clarity = filter_response(landmark)[places] * nearness
            if clarity.max() > 0:
                hidden = _CLOSURE if phones[unit - 1] == "pause" and phones[unit] in STOPS else 0
                edges[unit] = max(places[clarity.argmax()] - hidden, earliest)
    moved = np.zeros_like(lengths)
    moved[present] = np.diff(edges)
    return moved
