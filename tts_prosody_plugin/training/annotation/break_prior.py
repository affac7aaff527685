"""The prior on breaks, from the text model.

Acoustics alone seldom show where a prosodic word or a phrase ends, so unsupervised annotation
finds too few.
"""

import numpy as np

from text_frontend.punctuation import PAUSING
from tts_prosody_plugin.arrays import Floats
from tts_prosody_plugin.batch import Batch
from tts_prosody_plugin.contexts import Context
from tts_prosody_plugin.plan import LEVEL_BY_INDEX
from tts_prosody_plugin.training.dataset import Dataset

_LEAST = 0.01
"""Of any level, so that clear acoustics can overrule the text."""
_LEVELS = np.minimum(LEVEL_BY_INDEX, 2)


def break_prior(dataset: Dataset) -> Floats:
    """[N, 7] the log probability of each break's level: none, `#1`, or `#2` and up."""
    runs = Context(Batch(utterance.plan for utterance in dataset.utterances)).runs
    pauses = [mark in PAUSING for run in runs for mark in run.marks]
    given = np.hstack([(run.word_boundaries, run.phrase_boundaries) for run in runs])
    word, phrase = np.where(pauses, 1, given)
    levels = np.maximum(np.column_stack([1 - word, word - phrase, phrase]), _LEAST)
    prior: Floats = np.log(levels)[:, _LEVELS]
    return prior
