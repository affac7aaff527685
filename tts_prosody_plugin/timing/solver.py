"""The constrained ρ solver: d = ξ + ρσ², held within bounds (Yoshimura et al. 1998, Eq. 6–7).

Durations are in frames. An HMM state with no variance, or with equal bounds, does not move.
"""

import heapq
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tts_prosody_plugin.arrays import Floats, Indices
from tts_prosody_plugin.timing.rounding import round_cumulative

Frames = NDArray[np.int64]
TIE = 0.500123
"""For rounding. No sum of thousandths meets it, so floating-point error decides nothing."""
_sum = np.add.reduce  # twice as quick as the method, on a sentence's few states


@dataclass(slots=True)
class BoundedDurations:
    """Mean ξ, variance σ² and bounds of each HMM state's duration, in frames; each [states].

    Floors and ceilings are whole numbers, or infinite.
    """

    means: Floats
    variances: Floats
    floors: Floats
    ceilings: Floats

    def __getitem__(self, part: slice) -> "BoundedDurations":
        return BoundedDurations(
            self.means[part], self.variances[part], self.floors[part], self.ceilings[part]
        )

    def at(self, rho: float) -> Floats:
        """Each HMM state's duration at one ρ, within its bounds."""
        lengths = float(rho) * self.variances + self.means
        return self._clamp(lengths, lengths)

    def reach(self) -> tuple[float, float]:
        """The shortest and the longest total that any ρ gives."""
        elastic, still = self.variances > 0, self.at(0.0)
        shortest = np.where(elastic, self.floors, still).sum()
        return float(shortest), float(np.where(elastic, self.ceilings, still).sum())

    def stretch(self, total: float) -> Floats:
        """Solve ρ for durations that add up to `total`, or come as near as the bounds allow.

        HMM states that pass a bound are held there, and ρ is solved again for the rest. Each round
        holds only the side that overshoots more, as the other may yet come back within bounds.
        """
        means, variances, lengths = self.means, self.variances, np.empty(len(self.means))
        unclamped = None
        while (elasticity := _sum(variances)) > 0:
            unclamped = np.multiply(variances, (total - _sum(means)) / elasticity, out=unclamped)
            unclamped += means
            excess = _sum(self._clamp(unclamped, lengths)) - total
            if abs(excess) < 1e-7:
                return lengths
            held = lengths > unclamped if excess > 0 else lengths < unclamped
            if not np.count_nonzero(held):
                return lengths
            if means is self.means:  # copied once, as a novel has ten million states
                means, variances = means.copy(), variances.copy()
            means[held], variances[held] = lengths[held], 0
        return self._clamp(means, lengths)

    def stretch_whole(self, total: int) -> Frames:
        """`stretch` in whole frames, state for state as hts_engine rounds it.

        Each state is rounded alone. Then the state whose own ρ stays nearest to the common one
        steps by a frame, until the total is met or every state is at a bound.
        """
        elasticity = self.variances.sum()
        rho = (total - self.means.sum()) / elasticity if elasticity > 0 else 0.0
        frames = np.floor(self.at(rho) + 0.5).astype(np.int64)
        missing = total - int(frames.sum())
        step, bounds = (1, self.ceilings) if missing > 0 else (-1, self.floors)

        def rho_distance(state: int) -> tuple[float, int]:
            own = (frames[state] + step - self.means[state]) / self.variances[state]
            return abs(own - rho), state

        movable = np.flatnonzero((self.variances > 0) & (frames != bounds))
        queue = sorted(map(rho_distance, movable.tolist()))
        while missing and queue:
            _, state = heapq.heappop(queue)
            frames[state] += step
            missing -= step
            if frames[state] != bounds[state]:
                heapq.heappush(queue, rho_distance(state))
        return frames

    def _clamp(self, lengths: Floats, out: Floats) -> Floats:
        return np.minimum(np.maximum(lengths, self.floors, out=out), self.ceilings, out=out)


def share(means: Floats, variances: Floats, groups: Indices, totals: Floats) -> Floats:
    """Divide many totals among their HMM states, with a ρ for each and a floor of one frame.

    `means`, `variances` (positive), `groups` and the result are [states]. `groups` holds each
    state's index into `totals`.
    """
    while True:
        elasticity = np.bincount(groups, variances, len(totals))
        missing = totals - np.bincount(groups, means, len(totals))
        lengths: Floats = (missing / np.maximum(elasticity, 1e-30)).take(groups)
        lengths *= variances
        lengths += means
        held = lengths < 1
        if not np.count_nonzero(held):
            return lengths
        means, variances = means.copy(), variances.copy()
        means[held], variances[held] = 1, 0


def round_running(lengths: Floats) -> Frames:
    """Round the solver's durations without drift, leaving those that are already whole."""
    return round_cumulative(lengths, TIE)
