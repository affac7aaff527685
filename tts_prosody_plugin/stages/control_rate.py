"""Rate control: solve for the HMM states' durations, then time phones, F0, words and marks."""

from collections.abc import Sequence
from itertools import pairwise
from math import sqrt
from operator import eq, sub

import numpy as np

from tts_prosody_plugin.batch import Batch, Deferred
from tts_prosody_plugin.contour import f0_contours
from tts_prosody_plugin.controls import Timing
from tts_prosody_plugin.hookspecs import hookimpl
from tts_prosody_plugin.plan import (
    FRAMES_PER_SECOND,
    STATES_PER_PHONE,
    Plan,
    Seconds,
    to_frames,
    to_seconds,
)
from tts_prosody_plugin.timing.marks import timed_marks
from tts_prosody_plugin.timing.natural import StateRow
from tts_prosody_plugin.timing.solver import Frames
from tts_prosody_plugin.timing.timeline import UNMET, Timeline

_HURRIED = 0.8
"""The share of its natural length below which a syllable's tone is not said in full."""


@hookimpl
def control_rate(plan: Plan, timing: Timing) -> Plan:
    """Set every time and F0 value, meeting `timing` and the plan's controls."""
    return run(Batch([plan]), timing).build()[0]


def run(batch: Batch, timing: Timing) -> Batch:
    """`control_rate` on a batch."""
    batch.posteriors = {}
    _time_phones(batch, *_solve(batch, timing))
    _time_syllables(batch)
    starts, ends, edges = batch.syllables["start"], batch.syllables["end"], batch.word_edges
    batch.words.set(start=[starts[n] for n in edges[:-1]], end=[ends[n - 1] for n in edges[1:]])
    for index, (plan, part) in enumerate(zip(batch.plans, batch.parts, strict=True)):
        if plan.marks:
            batch.update(index, marks=timed_marks(plan, starts[part], ends[part]))
    return batch


def _solve(batch: Batch, timing: Timing) -> tuple[Frames, Frames]:
    """Set each plan's duration and warnings, and give each HMM state's first frame and end."""
    row, clocks = StateRow(batch, timing), []
    for index, plan in enumerate(batch.plans):
        timeline = Timeline(row, index, timing)
        clocks.append(timeline.solve(timing))
        kept = [warning for warning in plan.warnings if not warning.message.startswith(UNMET)]
        duration = to_seconds(clocks[-1].item(-1))
        batch.update(index, duration=duration, warnings=(*kept, *timeline.warnings))
    is_speech = row.is_speech
    del row, timeline  # a novel's take hundreds of megabytes
    clock = clocks[0] if len(clocks) == 1 else np.concatenate(clocks)
    return clock[:-1][is_speech[1:]], clock[is_speech]


def _time_phones(batch: Batch, state_starts: Frames, state_ends: Frames) -> None:
    """A phone that follows another directly starts at the very float where that one ends."""
    starts = (state_starts[::STATES_PER_PHONE] / FRAMES_PER_SECOND).tolist()
    ends = (state_ends[STATES_PER_PHONE - 1 :: STATES_PER_PHONE] / FRAMES_PER_SECOND).tolist()
    starts[1:] = [
        end if end == start else start for end, start in zip(ends, starts[1:], strict=False)
    ]
    states = (state_ends - state_starts).reshape(-1, STATES_PER_PHONE)
    batch.phones.set(start=starts, end=ends, states=states)


def _time_syllables(batch: Batch) -> None:
    """Time the syllables and their pauses, and draw the F0."""
    phone_starts, phone_ends, edges = batch.phones["start"], batch.phones["end"], batch.phone_edges
    starts, ends = [phone_starts[n] for n in edges[:-1]], [phone_ends[n - 1] for n in edges[1:]]
    following, (onsets, offsets) = [*starts[1:], 0.0], _voiced_parts(batch)
    joined = [*map(eq, offsets, onsets[1:]), False]
    for plan, part in zip(batch.plans, batch.parts, strict=True):
        if plan.syllables:
            following[part.stop - 1], joined[part.stop - 1] = plan.duration, False
    pauses = [to_seconds(to_frames(gap)) if gap else 0.0 for gap in map(sub, following, ends)]
    frames = [round(length * FRAMES_PER_SECOND) for length in map(sub, offsets, onsets)]
    batch.syllables.set(start=starts, end=ends, pause=pauses, f0_start=onsets)
    batch.syllables.set(f0=_contours(batch, frames, joined))


def _voiced_parts(batch: Batch) -> tuple[list[Seconds], list[Seconds]]:
    """When each syllable's voicing begins and ends. One that has none counts as all voiced."""
    starts, ends, voiceless = batch.phones["start"], batch.phones["end"], batch.voiceless
    onsets, offsets = [], []
    for first, stop in pairwise(batch.phone_edges):
        last = stop - 1
        if (voiceless[first] or voiceless[last]) and not all(voiceless[first:stop]):
            first = voiceless.index(False, first)
            while voiceless[last]:
                last -= 1
        onsets.append(starts[first])
        offsets.append(ends[last])
    return onsets, offsets


def _contours(batch: Batch, frames: list[int], joined: list[bool]) -> Deferred:
    """Each syllable's F0 over its `frames`. A hurried tone undershoots, about the same mean."""
    syllables = batch.syllables
    pitch, needed = syllables.array("pitch"), syllables.array("natural_duration").tolist()
    fullness = [
        sqrt(time / (_HURRIED * natural)) if time < _HURRIED * natural else 1.0
        for time, natural in zip(
            map(sub, syllables["end"], syllables["start"]), needed, strict=True
        )
    ]
    if min(fullness, default=1) < 1:
        pitch = pitch.copy()
        pitch[:, 1:] *= np.array(fullness)[:, None]

    def draw(where: slice, _: object) -> Sequence[tuple[float, ...]]:
        wider = slice(max(where.start - 1, 0), where.stop + 1)  # for the joins at its edges
        drawn = f0_contours(pitch[wider], frames[wider], joined[wider.start : where.stop])
        return drawn[where.start - wider.start : where.stop - wider.start]

    return draw
