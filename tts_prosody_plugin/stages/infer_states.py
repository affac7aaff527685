"""The posterior over prosodic states, given the breaks and the text (Chiang 2009, Eq. 4.4)."""

from tts_prosody_plugin.batch import Batch
from tts_prosody_plugin.contexts import Context
from tts_prosody_plugin.hookspecs import hookimpl
from tts_prosody_plugin.inference.graphs import state_posteriors
from tts_prosody_plugin.inference.voice import LoadedVoice
from tts_prosody_plugin.plan import Plan


@hookimpl
def infer_states(plan: Plan, voice: LoadedVoice) -> Plan:
    """Set `posteriors` for each quantity whose prosodic states the voice models."""
    return run(Batch([plan]), voice).build()[0]


def run(batch: Batch, voice: LoadedVoice) -> Batch:
    """`infer_states` on a batch."""
    if batch.syllables:
        batch.posteriors = state_posteriors(voice, Context.of(batch)) or None
    return batch
