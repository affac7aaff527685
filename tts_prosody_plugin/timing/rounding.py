"""Rounding consecutive durations to whole frames without drift."""

import numpy as np

from tts_prosody_plugin.arrays import Floats, Indices


def round_cumulative(lengths: Floats, tie: float = 0.5001) -> Indices:
    """Round each end time rather than each length, so that no error builds up.

    Args:
        lengths: Frames, of any shape, consecutive in row-major order.
        tie: Added to each end before flooring. A little over a half rounds exact halves up,
            whatever the floating-point error.

    Returns:
        Whole frames in the same shape.
    """
    return np.diff(rounded_ends(lengths.ravel(), tie), prepend=0).reshape(lengths.shape)


def rounded_ends(lengths: Floats, tie: float) -> Indices:
    """The whole frame at which each of those lengths ends."""
    ends = np.add.accumulate(lengths)
    ends += tie
    return ends.astype(np.intp)
