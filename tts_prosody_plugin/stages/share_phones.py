"""Each syllable's duration divided among HMM states (Yoshimura et al. 1998, Eq. 6–7)."""

from itertools import repeat

import numpy as np

from tts_prosody_plugin.batch import CHUNK, Batch
from tts_prosody_plugin.contexts import Context
from tts_prosody_plugin.english.rhythm import time_phones
from tts_prosody_plugin.english.words import english_runs
from tts_prosody_plugin.hookspecs import hookimpl
from tts_prosody_plugin.inference.graphs import run_graph
from tts_prosody_plugin.inference.voice import LoadedVoice
from tts_prosody_plugin.plan import FRAMES_PER_SECOND, STATES_PER_PHONE, Plan
from tts_prosody_plugin.timing import solver

_LEAST_VARIANCE = 0.01
_TYPICAL_VARIANCE = 10.0
"""Frames squared. For the rate, each variance is shrunk to its geometric mean with this one: the
largest owe more to hesitation and misalignment than to tempo."""


@hookimpl
def share_phones(plan: Plan, voice: LoadedVoice) -> Plan:
    """Set each phone's `means` and `variances`, solving one ρ for each syllable."""
    return run(Batch([plan]), voice).build()[0]


def run(batch: Batch, voice: LoadedVoice) -> Batch:
    """`share_phones` on a batch."""
    batch.posteriors = {}
    if not batch.syllables:
        return batch
    means, variances = statistics = np.array(run_graph(voice, "phones", Context.of(batch)), float)
    batch.context = None  # no later stage reads it
    np.maximum(variances, _LEAST_VARIANCE, out=variances)
    totals = batch.syllables.array("natural_duration") * FRAMES_PER_SECOND
    for plan, english, where in english_runs(batch):
        time_phones(plan, english, means[batch.phone_edges[where.start] :], totals[where])
    for first in range(0, len(totals), CHUNK):  # which bounds the memory that a novel takes
        counts = batch.phone_counts[first : first + CHUNK]
        own = slice(batch.phone_edges[first], batch.phone_edges[first + len(counts)])
        owners = np.arange(len(counts)).repeat(counts).repeat(STATES_PER_PHONE)
        states = means[own].ravel()
        states[:] = solver.share(
            states, variances[own].ravel(), owners, totals[first : first + CHUNK]
        )
    variances *= _TYPICAL_VARIANCE
    np.sqrt(variances, out=variances)
    statistics *= 1000
    np.rint(statistics, out=statistics)
    statistics /= 1000
    untimed, no_states = (lambda *_: repeat(0.0)), (lambda *_: repeat(()))
    batch.phones.set(start=untimed, end=untimed, states=no_states, means=means, variances=variances)
    return batch
