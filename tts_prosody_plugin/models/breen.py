"""Klatt's multipliers by least squares over truth rows (Breen and Easton, section 5).

Features are [phones, 1 + rules]: the phone's index, then whether each duration rule fires, which
is its truth row. Durations are in seconds.

The fit is on ln d, where d = (duration − minimum) / (inherent − minimum). The paper takes those two
as given. Here the minimum is the phone's second percentile, at most 0.6 of its mean, and the
inherent duration is fitted with the multipliers.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import null_space

from tts_prosody_plugin.arrays import Bools, Floats, Indices

PHONE, TRUTHS = 0, slice(1, None)
"""The columns of the features."""

PASSES = 8
PRIOR_PHONES = 3.0  # how strongly a rare phone is drawn towards the average one
MINIMUM_QUANTILE = 0.02
LARGEST_MINIMUM = 0.6  # of the phone's mean, so that the part which stretches is never empty
SMALLEST_MODIFIER = 0.05  # a rare row can lie below its phones' minimum, where there is no log


@dataclass(frozen=True)
class Klatt:
    """Klatt's duration rules: D = min + (inherent − min)·Πc (Eq. 1.1)."""

    inherent: Floats
    """[phone types + 1] seconds where no rule fires. The last stands for any unseen phone."""
    minimum: Floats
    """[phone types + 1] the incompressible part, in seconds."""
    multipliers: Floats
    """[rules] each duration rule's multiplier c."""

    def modifiers(self, truths: NDArray[Any]) -> Floats:
        """The product of the multipliers of the rules that fire. [phones, rules] → [phones]"""
        return np.asarray(np.exp(truths @ np.log(self.multipliers)))

    def durations(self, phones: NDArray[Any], modifiers: Floats) -> Floats:
        """[phones] seconds, from each phone's index and modifier."""
        index = phones.astype(np.intp)
        return self.minimum[index] + (self.inherent - self.minimum)[index] * modifiers

    def predict(self, features: NDArray[Any]) -> Floats:
        """[phones] durations in seconds."""
        return self.durations(features[:, PHONE], self.modifiers(features[:, TRUTHS]))


@dataclass(frozen=True)
class TruthRows:
    """Each truth row's own mean modifier (section 6.3); an unseen row takes Klatt's product."""

    klatt: Klatt
    rows: Bools
    """[rows, rules] the distinct truth rows."""
    counts: Indices
    """[rows] the training phones that have each."""
    modifiers: Floats
    """[rows] the mean of d = (D − min)/(inherent − min) (Eq. 1.4)."""
    error: float
    """The normalised error of Klatt's product over these rows (Eq. 1.9)."""

    def predict(self, features: NDArray[Any]) -> Floats:
        """[phones] durations in seconds."""
        truths = features[:, TRUTHS].astype(bool)
        seen = dict(zip(map(bytes, self.rows), self.modifiers, strict=True))
        products = self.klatt.modifiers(truths)
        modifiers = [seen.get(row.tobytes(), d) for row, d in zip(truths, products, strict=True)]
        return self.klatt.durations(features[:, PHONE], np.array(modifiers))


def solve_multipliers(
    rows: NDArray[Any], modifiers: Floats, weights: Floats | None = None
) -> tuple[Floats, float]:
    """Solve for the [rules] multipliers in the log domain, with their error (Eq. 1.5–1.9).

    `rows` is [rows, rules] and `modifiers` [rows]; the paper uses no `weights`. Duration rules that
    the rows cannot tell apart share their effect, and one that never fires gets 1.
    """
    scale = np.ones(len(rows)) if weights is None else np.sqrt(weights)
    truths, logs = rows * scale[:, None], np.log(modifiers) * scale
    solution = np.linalg.lstsq(truths, logs, rcond=None)[0]
    residual = logs - truths @ solution
    return np.exp(solution), float(residual @ residual / max(logs @ logs, 1e-12))


def confounded(rows: NDArray[Any]) -> list[tuple[int, ...]]:
    """Groups of duration rules that fire, but whose multipliers are not identifiable."""
    truths = rows.astype(float)
    basis = null_space(truths.T @ truths, rcond=1e-10)
    linked = np.abs(basis @ basis.T) > 1e-8
    for _ in range(len(linked).bit_length()):
        linked = linked @ linked
    return sorted({tuple(np.flatnonzero(group).tolist()) for group in linked if group.sum() > 1})


def fit_rules(
    features: NDArray[Any],
    durations: Floats,
    phone_count: int,
    weights: Floats | None = None,
    by_counts: bool = False,
) -> TruthRows:
    """Fit the truth rows' modifiers, and Klatt's multipliers (the result's `klatt`).

    The paper takes inherent and minimum durations as given. Here the minimum is a low quantile,
    and the inherent duration, the phone's length where no rule fires, is estimated in turn with
    the multipliers.
    """
    phones = features[:, PHONE].astype(np.intp)
    weights = np.ones(len(phones)) if weights is None else weights / weights.mean()
    rows, row, counts = np.unique(
        features[:, TRUTHS] > 0, axis=0, return_inverse=True, return_counts=True
    )
    row = row.ravel()
    row_weights = np.bincount(row, weights).astype(float)

    def ratio_by_phone(above: Floats, below: Floats) -> Floats:
        tops, bottoms = (
            np.bincount(phones, weights * x, phone_count + 1) + PRIOR_PHONES * x.mean()
            for x in (above, below)
        )
        return np.asarray(tops / bottoms)

    groups = (durations[phones == phone] for phone in range(phone_count + 1))
    low = [np.quantile(group if len(group) else durations, MINIMUM_QUANTILE) for group in groups]
    means = ratio_by_phone(durations, np.ones(len(phones)))
    minimum = np.clip(low, 1e-3, LARGEST_MINIMUM * means)
    excess = durations - minimum[phones]
    multipliers = np.ones(rows.shape[1])
    for _ in range(PASSES):
        products = np.exp(rows @ np.log(multipliers))[row]
        stretch = np.maximum(ratio_by_phone(excess, products), 1e-3)
        modifiers = np.bincount(row, weights * excess / stretch[phones]) / row_weights
        modifiers = np.maximum(modifiers, SMALLEST_MODIFIER)
        multipliers, error = solve_multipliers(rows, modifiers, row_weights if by_counts else None)
    klatt = Klatt(minimum + stretch, minimum, multipliers)
    return TruthRows(klatt, rows, counts, modifiers, error)
