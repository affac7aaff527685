"""A syllable's F0 as four coefficients on discrete orthonormal polynomials (Chiang 2009).

Here they are joined from syllable to syllable, kept within range, and drawn frame by frame.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import accumulate, compress, count, pairwise
from math import log
from operator import mul, sub

import numpy as np
from numpy.typing import ArrayLike, NDArray

from text_frontend.pinyin import VOICELESS_INITIALS
from tts_prosody_plugin.arrays import Floats
from tts_prosody_plugin.errors import ProsodyError

ORDER = 4
"""Legendre coefficients in a syllable's pitch: mean, slope, curvature and the cubic term."""
LOWEST_F0, HIGHEST_F0 = 50, 600  # Hz
SEMITONE = log(2) / 12  # in ln Hz

VOICELESS = VOICELESS_INITIALS | {"P", "T", "K", "F", "TH", "S", "SH", "CH", "HH"}
"""Phones that carry no F0: Mandarin's, then ARPAbet's."""

_FLOOR, _CEILING = log(51), log(588)
"""Where `fit_range` puts a contour's extremes, which leaves room to draw its joins."""
_LOWEST_LEVEL, _HIGHEST_LEVEL = log(56), log(535)
_OUTLINE = np.polynomial.legendre.legvander(np.linspace(-1, 1, 17), 3).T * np.sqrt(
    [[1], [3], [5], [7]]
)
"""[4, points] the polynomials of a very long syllable, whose ends reach furthest."""
_CARRY_OVER = 0.7
"""The later syllable's share of closing a gap: a tone bends the next more than the last."""
_BLEND = 8
"""Frames on each side of a join, over which any step or corner that is left is rounded."""
_STEEPEST_JOIN = SEMITONE / 2  # in a frame

_FURTHEST_OVERSHOOT = 2 * HIGHEST_F0  # Hz


def _hertz_by_tenths() -> NDArray[np.object_]:
    """One float object for each value, so that a novel's contours hold pointers and no copies.

    A join may overshoot the range, and is folded back into it.
    """
    tenths, low, high = np.arange(1, 10 * _FURTHEST_OVERSHOOT), 10 * LOWEST_F0, 10 * HIGHEST_F0
    folded = np.minimum(np.maximum(tenths, low**2 / tenths), high**2 / tenths).clip(low, high)
    return np.array(np.rint(np.append(low, folded)) / 10, object)


_HERTZ = _hertz_by_tenths()


@lru_cache(maxsize=512)
def legendre_basis(frames: int) -> Floats:
    """The discrete Legendre polynomials over `frames` frames. [frames, 4]

    Each column has mean square 1, or is zero where there are too few frames.
    Coefficients are `log_f0 @ basis / frames`, and the contour is `basis @ coefficients`.
    """
    powers = np.vander(np.linspace(-1, 1, frames), min(ORDER, frames), increasing=True)
    q, r = np.linalg.qr(powers)
    basis = np.zeros((frames, ORDER))
    basis[:, : q.shape[1]] = q * np.sign(np.diag(r)) * np.sqrt(frames)
    basis.flags.writeable = False
    return basis


def median_f0(pitch: Floats) -> float:
    """The median F0 along contours [syllables, 4], in Hz."""
    return float(np.exp(np.median(pitch @ _OUTLINE)))


def in_range(pitch: Floats) -> bool:
    """Whether contours [syllables, 4] lie within 50 to 600 Hz, however long they are drawn."""
    outline = np.dot(pitch, _OUTLINE)
    lowest, highest = np.minimum.reduce(outline, None), np.maximum.reduce(outline, None)
    return bool(log(LOWEST_F0) <= lowest and highest <= log(HIGHEST_F0))


def fit_range(pitch: Floats) -> Floats:
    """Narrow contours [syllables, 4] together until they are in range, so that none is clipped."""
    if in_range(pitch):
        return pitch
    mean = pitch[:, 0].mean()
    level = min(max(mean, _LOWEST_LEVEL), _HIGHEST_LEVEL)
    reach = pitch @ _OUTLINE - mean
    excess = max(reach.min() / (_FLOOR - level), reach.max() / (_CEILING - level), 1)
    fitted: Floats = (pitch - [mean, 0, 0, 0]) / excess + [level, 0, 0, 0]
    return fitted


def join_pitch(pitch: Floats, frames: Sequence[int], joined: Sequence[bool]) -> Floats:
    """Bend contours [syllables, 4] of these lengths until they meet where voicing runs on.

    `joined` [syllables - 1] marks those junctures. A bend is a cubic that dies away by the
    syllable's other end, so the result is still four coefficients.
    """
    starts, _, ends, _ = _at_edges(pitch, frames)
    gaps = [0.0, *map(mul, map(sub, starts[1:], ends), joined), 0.0]
    bent: Floats = pitch + np.einsum("ijk,ji->ik", _stacked(_bends, frames), [gaps[:-1], gaps[1:]])
    return bent


def f0_contours(
    pitches: ArrayLike, frames: Sequence[int], joined: Sequence[bool] = ()
) -> list[tuple[float, ...]]:
    """Expand each syllable's coefficients into F0 over its voiced `frames`, to 0.1 Hz.

    At the junctures that are `joined`, both sides take the same level and slope. Each syllable
    keeps its mean.
    """
    pitch = np.asarray(pitches, float)
    if not in_range(pitch):  # an edit, since the stages leave it in range
        if not np.isfinite(pitch).all():
            raise ProsodyError("every syllable's pitch must be finite")
        pitch = np.concatenate([fit_range(row[None]) for row in pitch])
    starts, slopes_in, ends, slopes_out = _at_edges(pitch, frames)
    blends = [0.0] * (ORDER * len(frames))
    for left in compress(count(), joined):
        slope_out, slope_in = slopes_out[left], slopes_in[left + 1]
        slope = min(max((slope_out + slope_in) / 2, -_STEEPEST_JOIN), _STEEPEST_JOIN)
        half, at = (starts[left + 1] - ends[left] - slope) / 2, ORDER * (left + 1)
        blends[at - 2 : at + 2] = half, slope - slope_out, -half, slope - slope_in
    weights = np.concatenate((pitch, np.array(blends).reshape(-1, ORDER)), axis=1)
    tenths = np.concatenate(list(map(np.ndarray.dot, map(_drawing_basis, frames), weights)))
    np.exp(tenths, out=tenths)
    tenths *= 10
    values = tuple(_HERTZ.take(np.rint(tenths, out=tenths).astype(np.intp), mode="clip").tolist())
    return [values[start:end] for start, end in pairwise(accumulate(frames, initial=0))]


def _at_edges(pitch: Floats, frames: Sequence[int]) -> list[list[float]]:
    """Each contour's value and slope at its first frame, then at its last. [4][syllables]"""
    values: list[list[float]] = np.einsum("ijk,ik->ji", _stacked(_edges, frames), pitch).tolist()
    return values


def _stacked(matrix: Callable[[int], bytes], frames: Sequence[int]) -> Floats:
    """Each syllable's matrix. [syllables, rows, 4]"""
    return np.frombuffer(b"".join(map(matrix, frames))).reshape(len(frames), -1, ORDER)


@lru_cache(maxsize=512)
def _edges(frames: int) -> bytes:
    """[4, 4] from coefficients to the first frame's value and slope, then the last frame's."""
    basis, step = legendre_basis(frames), min(1, frames - 1)
    rows = [basis[0], basis[step] - basis[0], basis[-1], basis[-1] - basis[-1 - step]]
    return np.array(rows).tobytes()


@lru_cache(maxsize=512)
def _bends(frames: int) -> bytes:
    """[2, 4] the coefficients of the cubics that close a gap of 1 at the start, and at the end."""
    rising = np.linspace(0, 1, frames) ** 3
    cubics = np.array([-_CARRY_OVER * rising[::-1], (1 - _CARRY_OVER) * rising])
    return bytes((cubics @ legendre_basis(frames) / frames).tobytes())


@lru_cache(maxsize=512)
def _drawing_basis(frames: int) -> Floats:
    """[frames, 8] the Legendre basis, then Hermite curves of mean 0 that move each of `_edges`."""
    width = max(min(_BLEND, (frames - 1) / 2), 1)
    along = np.minimum(np.arange(frames) / width, 1)
    level, slope = (1 - along) ** 2 * (1 + 2 * along), width * along * (1 - along) ** 2
    curves = np.column_stack([level, slope, level[::-1], -slope[::-1]])
    if frames > 2:
        middle = 1 - level - level[::-1]
        curves -= np.outer(middle / middle.sum(), curves.sum(axis=0))
    return np.hstack([legendre_basis(frames), curves])
