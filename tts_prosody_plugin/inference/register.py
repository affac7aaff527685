"""Moving a plan's pitch to the register that the caller asks for."""

from dataclasses import replace
from math import log

from text_frontend.analysis import Notice
from tts_prosody_plugin.arrays import Floats
from tts_prosody_plugin.contour import HIGHEST_F0, LOWEST_F0, fit_range, in_range
from tts_prosody_plugin.controls import Register
from tts_prosody_plugin.plan import Plan

UNMET = "control not met: "
"""Starts the warnings about controls, and so finds stale ones in a plan saved without codes."""


def with_register(plan: Plan, *requests: Register) -> Plan:
    """Note the register in a plan. What a later request gives replaces what an earlier one did."""
    register = plan.register
    for request in requests:
        if request.pitch is not None:
            register = replace(register or Register(), pitch=float(request.pitch))
        if request.pitch_range is not None:
            register = replace(register or Register(), pitch_range=float(request.pitch_range))
    return plan if register is plan.register else replace(plan, register=register)


def move_register(plan: Plan, pitch: Floats, median: float, register: Register) -> list[Notice]:
    """Scale `pitch` [syllables, 4] in place about the voice's `median` Hz, and move that median.

    A sentence that would leave the F0 range is narrowed, and the plan gets one warning.
    """
    pitch[:, 0] -= log(median)
    pitch *= 1 if register.pitch_range is None else register.pitch_range
    pitch[:, 0] += log(register.pitch or median)
    sentences = (slice(sentence.start, sentence.stop) for sentence in plan.sentences())
    too_wide = [part for part in sentences if not in_range(pitch[part])]
    for part in too_wide:
        pitch[part] = fit_range(pitch[part])
    return [out_of_range((0, len(plan.text)))] if too_wide else []


def out_of_range(span: tuple[int, int]) -> Notice:
    """The warning that F0 had to be narrowed."""
    message = f"{UNMET}F0 is held within {LOWEST_F0} to {HIGHEST_F0} Hz"
    return Notice(message, span, "f0-out-of-range")
