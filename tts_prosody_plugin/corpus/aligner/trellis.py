"""The best path through a left-to-right HMM, and the state durations on its trellis.

`scores` is [frames, model states] log likelihoods, and `self_loops` [model states] probabilities.
`states` is [utterance states]: the model's HMM state at each position in the utterance HMM.

The durations are exact, since the means of Yoshimura's approximate Eq. 3 do not add up to a phone.
"""

import numpy as np
from numba import njit

from tts_prosody_plugin.arrays import Bools, Float32s, Floats, Indices
from tts_prosody_plugin.corpus.aligner.utterance_hmm import UtteranceHmm
from tts_prosody_plugin.plan import STATES_PER_PHONE

BAND = 1500
"""The search keeps this many states (100 syllables) around the best, so time is linear."""

_SKIP = STATES_PER_PHONE + 1


def best_path(
    scores: Float32s, hmm: UtteranceHmm, self_loops: Floats, band: int = BAND
) -> Indices | None:
    """Viterbi alignment: [units, 5] frames in each HMM state, or None if there is no path.

    A skipped pause has 0 frames.
    """
    states = hmm.states.ravel()
    entry = np.zeros(hmm.states.shape)
    entry[:, 0] = -hmm.costs
    after_pause = np.zeros(hmm.states.shape, np.bool_)
    after_pause[1:, 0] = hmm.pauses[:-1]
    # A pause's length says nothing, so its states are left free of charge.
    in_pause = hmm.pauses.repeat(STATES_PER_PHONE)
    entry = entry.ravel() + np.where(in_pause, 0, np.log1p(-self_loops[states]))
    frames = _viterbi(scores, states, np.log(self_loops[states]), entry, after_pause.ravel(), band)
    return frames.reshape(hmm.states.shape) if frames.any() else None


@njit(cache=True)
def _viterbi(
    scores: Float32s,
    states: Indices,
    loop: Floats,
    entry: Floats,
    after_pause: Bools,
    band: int,
) -> Indices:
    """[utterance states] frames on the best path, searched in a moving band; all 0 if none."""
    length, count = len(scores), len(states)
    width = min(band, count)
    steps = np.zeros((length, width), np.uint8)
    lowest = np.zeros(length, np.intp)
    best = np.full(count, -np.inf)
    for s in (0, STATES_PER_PHONE):
        best[s] = scores[0, states[s]] + entry[s]
    low = 0
    for t in range(1, length):
        for s in range(low + width - 1, low - 1, -1):  # downwards, so one array is enough
            total, step = best[s] + loop[s], 0
            if s and best[s - 1] + entry[s] > total:
                total, step = best[s - 1] + entry[s], 1
            if after_pause[s] and s >= _SKIP and best[s - _SKIP] + entry[s] > total:
                total, step = best[s - _SKIP] + entry[s], _SKIP
            best[s], steps[t, s - low] = total + scores[t, states[s]], step
        lowest[t] = low
        if width < count:
            leader = low + int(best[low : low + width].argmax())
            moved = min(max(low, leader - width // 2), count - width)
            best[low:moved] = -np.inf
            low = moved
    frames = np.zeros(count, np.intp)
    s = count - 1 if best[count - 1] > best[count - _SKIP] else count - _SKIP
    if best[s] > -np.inf:
        for t in range(length - 1, -1, -1):
            frames[s] += 1
            s -= steps[t, s - lowest[t]]
    return frames


@njit(cache=True)
def state_durations(
    scores: Float32s, states: Indices, self_loops: Floats, first: Indices, last: Indices
) -> tuple[Floats, Floats]:
    """Mean and variance of each HMM state's duration in frames (Yoshimura 1998, Eq. 1–2).

    Every state is visited, within frames `[first, last)`. χ, the probability that a stay runs from
    one frame to another, is taken exactly from the forward and backward variables: Eq. 3 treats
    the frames as independent, and its means do not add up to the length of the speech.
    """
    count = len(states)
    at = np.cumsum(last - first) - last  # state s at frame t is in cell at[s] + t
    backward = np.full((last - first).sum(), -np.inf)  # these include frame t's own score
    leaving = backward.copy()
    for s in range(count - 1, -1, -1):
        loop, staying = np.log(self_loops[states[s]]), -np.inf
        for t in range(last[s] - 1, first[s] - 1, -1):
            if s == count - 1:
                leaving[at[s] + t] = 0.0 if t == last[s] - 1 else -np.inf
            elif first[s + 1] <= t + 1 < last[s + 1]:
                leaving[at[s] + t] = backward[at[s + 1] + t + 1]
            backward[at[s] + t] = scores[t, states[s]] + np.logaddexp(staying, leaving[at[s] + t])
            staying = backward[at[s] + t] + loop

    # Forwards, carry the posterior mass in the state, weighted by its age to the powers 0, 1, 2.
    means, squares = np.zeros(count), np.zeros(count)
    entering = np.zeros(last.max() + 1)
    entering[first[0]] = 1.0
    for s in range(count):
        mass = age = square = arriving = 0.0
        for t in range(first[s], last[s]):
            mass += entering[t]
            square += 2 * age + mass
            age += mass
            entering[t], leaves = arriving, 0.0
            if leaving[at[s] + t] > -np.inf:
                leaves = np.exp(leaving[at[s] + t] + scores[t, states[s]] - backward[at[s] + t])
            means[s] += age * leaves
            squares[s] += square * leaves
            arriving = mass * leaves
            mass, age, square = mass * (1 - leaves), age * (1 - leaves), square * (1 - leaves)
        entering[last[s]] = arriving
    return means, np.maximum(squares - means**2, 0.0)
