"""How well a recording fits its transcript, from the misfit of each aligned phone and pause.

The thresholds come from Common Voice's training split.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import expit

from tts_prosody_plugin.arrays import Floats
from tts_prosody_plugin.corpus.aligner.forced_alignment import Alignment
from tts_prosody_plugin.corpus.aligner.utterance_hmm import UtteranceHmm

# For each cue, its value at even odds and the change that multiplies the odds by e.
# They separate Common Voice's training clips from the same clips with spoilt transcripts.
_WRONG_SENTENCE = 2.7, 0.35
_UNSPOKEN_WORDS = 4.8, 0.6
_UNTRANSCRIBED_WORDS = 400.0, 70.0
_RUN = 4
"""Syllables in a run that fits too badly to have been said."""


def syllable_fit(hmm: UtteranceHmm, aligned: Alignment) -> Floats:
    """[syllables] goodness of pronunciation: mean log posterior less the best state's; ≤ 0."""
    first, after = hmm.syllables
    misfit, edges = np.append(0, aligned.misfit.cumsum()), aligned.edges
    fit: Floats = (misfit[first] - misfit[after]) / (edges[after] - edges[first])
    return fit


def confidence(hmm: UtteranceHmm, aligned: Alignment) -> float:
    """The alignment's confidence, from 0 to 1, by the worst of three cues.

    They are the misfit of the whole utterance, of its worst run of syllables, and of its worst
    pause, which is high where the pause holds speech.
    """
    worst_run = -uniform_filter1d(syllable_fit(hmm, aligned), _RUN, mode="constant").min()
    cues = (
        (aligned.mean_misfit, _WRONG_SENTENCE),
        (worst_run, _UNSPOKEN_WORDS),
        (aligned.misfit[hmm.pauses].max(), _UNTRANSCRIBED_WORDS),
    )
    return float(expit(min((midpoint - value) / scale for value, (midpoint, scale) in cues)))
