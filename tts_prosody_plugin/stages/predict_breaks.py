"""Break prediction: the text model's and the voice's probabilities, decoded clause by clause."""

import numpy as np

from tts_prosody_plugin.batch import Batch
from tts_prosody_plugin.contexts import Context
from tts_prosody_plugin.hookspecs import hookimpl
from tts_prosody_plugin.inference.break_decoding import PHRASING_RATES, decode_breaks
from tts_prosody_plugin.inference.graphs import run_graph
from tts_prosody_plugin.inference.voice import LoadedVoice
from tts_prosody_plugin.plan import BREAKS, Plan


@hookimpl
def predict_breaks(plan: Plan, voice: LoadedVoice) -> Plan:
    """Set the break after each syllable that has none, at the rates of the plan's `phrasing`."""
    return run(Batch([plan]), voice).build()[0]


def run(batch: Batch, voice: LoadedVoice) -> Batch:
    """`predict_breaks` on a batch."""
    informed = "phrase_boundary" in voice.features("breaks")
    if not batch.syllables:
        return batch
    rates = None
    if any(plan.phrasing for plan in batch.plans):
        rates = [rate for plan in batch.plans for rate in _rates(plan)]
    (probabilities,) = run_graph(voice, "breaks", Context.of(batch))
    chosen = decode_breaks(probabilities, batch, informed, rates)
    given = batch.syllables["break_"]
    batch.syllables.set(break_=[b or BREAKS[index] for b, index in zip(given, chosen, strict=True)])
    return batch


def _rates(plan: Plan) -> list[float]:
    """The speaking rate at each juncture. The one at a span's end lies outside it."""
    log_rates = np.zeros(len(plan.syllables))
    for phrasing in plan.phrasing:
        inside = range(len(log_rates)) if phrasing.span is None else plan.within(phrasing.span)[:-1]
        log_rates[inside.start : inside.stop] += np.log(phrasing.rate)
    rates: list[float] = np.exp(log_rates.clip(*np.log(PHRASING_RATES))).tolist()
    return rates
