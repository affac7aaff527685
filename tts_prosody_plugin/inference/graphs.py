"""Running a voice's graphs on a batch's features, and validating their outputs."""

from collections.abc import Sequence
from math import isfinite
from operator import is_

import numpy as np

from tts_prosody_plugin.arrays import Float32s, Floats, Indices
from tts_prosody_plugin.contexts import Context
from tts_prosody_plugin.contexts.packing import GAP
from tts_prosody_plugin.contour import ORDER
from tts_prosody_plugin.errors import ProsodyError
from tts_prosody_plugin.inference.voice import FUSED, STATE_QUANTITIES, LoadedVoice
from tts_prosody_plugin.plan import BREAKS, STATES_PER_PHONE

Shape = tuple[int | None, ...]
"""An output's, after its first axis. None stands for any number of prosodic states."""
_OUTPUTS: dict[str, list[Shape]] = {
    "breaks": [(len(BREAKS),)],
    **{f"{quantity}_states": [(None,)] for quantity in STATE_QUANTITIES},
    "duration": [()],
    "pitch": [(ORDER,)],
    "energy": [()],
    "pause": [()],
    "phones": [(STATES_PER_PHONE,), (STATES_PER_PHONE,)],
    FUSED: [(ORDER + 3,), (len(STATE_QUANTITIES), None)],
}


def state_posteriors(voice: LoadedVoice, context: Context) -> dict[str, Float32s]:
    """[syllables, prosodic states] for each quantity whose prosodic states the voice models."""
    if voice.is_fused:
        values, posteriors = run_graph(voice, FUSED, context)
        context.fused = [values, *(posteriors[:, n] for n in range(len(STATE_QUANTITIES)))]
        return dict(zip(STATE_QUANTITIES, context.fused[1:], strict=True))
    return {
        quantity: run_graph(voice, f"{quantity}_states", context)[0]
        for quantity in STATE_QUANTITIES
        if f"{quantity}_states" in voice.graphs
    }


def expected_values(
    voice: LoadedVoice, context: Context, posteriors: Sequence[Float32s | None]
) -> Floats:
    """Duration, pitch, energy and pause, under each quantity's posterior. [syllables, 7]

    The fused graph has found them already, but for where a plugin has changed a posterior.
    """
    if voice.is_fused and not context.fused:
        state_posteriors(voice, context)
    if context.fused and all(map(is_, posteriors, context.fused[1:])):
        return context.fused[0].astype(float)
    parts = zip((*STATE_QUANTITIES, "pause"), (*posteriors, None), strict=True)
    values = np.column_stack([run_graph(voice, part, context, own)[0] for part, own in parts])
    if context.fused:  # where it still holds, so that no last digit depends on the other texts
        fused, *own = context.fused
        holds = np.all([(a == b).all(axis=1) for a, b in zip(own, posteriors, strict=True)], axis=0)
        values[holds] = fused[holds]
    return values.astype(float)


def run_graph(
    voice: LoadedVoice, part: str, context: Context, posterior: Float32s | None = None
) -> list[Float32s]:
    """Extract the features that the graph `part` takes, and run it. Outputs are [units, ...]."""
    if posterior is not None and len(posterior) != context.syllable_count:
        raise ProsodyError(f"the posteriors of {part} need a row for each syllable")
    extract, count = context.syllable_calls, context.syllable_count
    if part == "phones":
        extract, count = context.phone_calls, context.phone_count
    whole: list[Float32s] = []
    for (units, places, _), features in extract(voice.features(part)):
        states = None
        if posterior is not None:
            states = np.zeros((len(features), *posterior.shape[1:]), np.float32)
            states[places] = posterior[units]
        outputs = _run_stack(voice, part, features, states, places)
        if len(places) == count:
            return outputs
        whole = whole or [np.empty((count, *output.shape[1:]), np.float32) for output in outputs]
        for target, output in zip(whole, outputs, strict=True):
            target[units] = output
    return whole


def _run_stack(
    voice: LoadedVoice, part: str, features: Float32s, states: Float32s | None, places: Indices
) -> list[Float32s]:
    """The outputs at `places`. A graph that does not keep runs apart takes each alone."""
    if voice.keeps_apart(part, GAP):
        outputs = run_checked(voice, part, features, _OUTPUTS[part], states)
        return [output.take(places, axis=0) for output in outputs]
    pieces = []
    for run in np.split(places, np.flatnonzero(np.diff(places) > 1) + 1):
        own = None if states is None else states[run]
        pieces.append(run_checked(voice, part, features[run], _OUTPUTS[part], own))
    return list(map(np.concatenate, zip(*pieces, strict=True)))


def run_checked(
    voice: LoadedVoice,
    part: str,
    features: Float32s,
    shapes: Sequence[Shape],
    posterior: Float32s | None = None,
) -> list[Float32s]:
    """Run a graph on `features` [units, F], and refuse outputs that are misshapen or not finite."""
    outputs = voice.run(part, features=features, posterior=posterior)
    fault = "outputs of the wrong shape" if len(outputs) != len(shapes) else ""
    for output, shape in zip(outputs, shapes, strict=False):
        if (len(features), *shape) not in (output.shape, (*output.shape[:-1], None)):
            fault = "outputs of the wrong shape"
        elif not isfinite(np.vdot(output, output)):
            fault = fault or "values that are not finite"
    if fault:
        raise voice.damaged(f"its '{part}' graph gives {fault}")
    return outputs
