"""Each syllable's duration divided among HMM states (Yoshimura et al. 1998, Eq. 6–7)."""

import numpy as np

from tts_prosody_plugin.batch import Batch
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
    owners = np.arange(len(totals)).repeat(batch.phone_counts).repeat(STATES_PER_PHONE)
    means.ravel()[:] = solver.share(means.ravel(), variances.ravel(), owners, totals)
    variances *= _TYPICAL_VARIANCE
    np.sqrt(variances, out=variances)
    statistics.round(3, out=statistics)
    untimed = [0.0] * len(means)
    batch.phones.set(start=untimed, end=untimed, states=[()] * len(means))
    batch.phones.set(means=means, variances=variances)
    return batch
