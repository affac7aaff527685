"""Joining syllables' contours, keeping them in range, and drawing them."""

import numpy as np
import pytest

from tts_prosody_plugin import Control
from tts_prosody_plugin.contour import SEMITONE, f0_contours, fit_range, join_pitch, legendre_basis
from tts_prosody_plugin.training.scoring.contour_scores import join_steps

FALL_THEN_HIGH = np.array([[4.8, -0.1, 0, 0], [5.0, 0.01, 0, 0]])
VOICED = "妈妈让我们明年留意那里有没有绿叶。"


def semitones(contours):
    return [np.log(f0) / SEMITONE for f0 in contours]


@pytest.mark.parametrize("frames", [(40, 40), (9, 120), (3, 4)])
def test_a_join_has_no_step_and_each_syllable_keeps_its_mean(frames):
    apart = semitones(f0_contours(FALL_THEN_HIGH, frames, [False]))
    joined = semitones(f0_contours(FALL_THEN_HIGH, frames, [True]))
    assert apart[1][0] - apart[0][-1] > 5
    assert abs(joined[1][0] - joined[0][-1]) < 0.55
    assert [f0.mean() for f0 in joined] == pytest.approx(FALL_THEN_HIGH[:, 0] / SEMITONE, abs=0.01)


def test_a_corner_is_rounded():
    peak = [[5, 0.2, 0, 0], [5, -0.2, 0, 0]]
    sharp, rounded = (
        np.abs(np.diff(np.concatenate(semitones(f0_contours(peak, [40, 40], [joined]))), 2)).max()
        for joined in (False, True)
    )
    assert rounded < 0.5 * sharp


def test_joined_coefficients_meet_and_leave_the_far_ends():
    bent = join_pitch(FALL_THEN_HIGH, [40, 30], np.array([True]))
    before, after = (
        [legendre_basis(n) @ row for n, row in zip((40, 30), pitch, strict=True)]
        for pitch in (FALL_THEN_HIGH, bent)
    )
    assert after[0][-1] == pytest.approx(after[1][0])
    assert (after[0][0], after[1][-1]) == pytest.approx((before[0][0], before[1][-1]))
    assert (join_pitch(FALL_THEN_HIGH, [40, 30], np.array([False])) == FALL_THEN_HIGH).all()


@pytest.mark.parametrize("shift", [-5, -0.8, 1.4, 5])
def test_contours_out_of_range_are_narrowed_and_not_clipped(shift):
    fall, high = f0_contours(fit_range(FALL_THEN_HIGH + np.array([shift, 0, 0, 0])), [8, 8])
    assert 50 < min(fall) < np.mean(fall) < np.mean(high) < max(high) < 600
    assert (np.diff(fall) < 0).all()


@pytest.mark.parametrize("rate", [0.4, 1, 3])
def test_a_plan_is_continuous_at_any_rate_and_around_a_control(prosody, rate):
    plan = prosody.predict(VOICED, rate=rate, controls=[Control((3, 5), pitch_shift=5)])
    steps = join_steps(plan)
    assert len(steps) > 12
    assert steps.max() < 0.6
    for s in plan.syllables:
        assert np.log(s.f0).mean() == pytest.approx(s.pitch[0], abs=1e-3)


@pytest.mark.parametrize("size", [1, 4, 15])
def test_drawing_in_batches_leaves_no_seam(prosody, monkeypatch, size):
    whole = prosody.predict(VOICED)
    monkeypatch.setattr("tts_prosody_plugin.batch.CHUNK", size)
    assert prosody.predict(VOICED) == whole


def test_a_hurried_tone_undershoots(prosody):
    slow, natural, fast = (
        np.ptp(np.log(prosody.predict("他说爸，好。", rate=rate).syllables[2].f0))
        for rate in (0.8, 1, 2.5)
    )
    assert slow == pytest.approx(natural, rel=0.05)
    assert 0.4 * natural < fast < 0.8 * natural
