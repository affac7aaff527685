"""A median F0 and a range that the caller asks for."""

import json
import pickle
from itertools import groupby

import numpy as np
import pytest

from tts_prosody_plugin import Control, Prosody, ProsodyError, from_json, to_json
from tts_prosody_plugin.inputs.edits.updating import update

TEXT = "今天上午，他们在公司开会讨论明年的计划。大家都觉得时间很紧，可是没有人反对。"


@pytest.fixture(scope="module")
def high():
    return Prosody(pitch=220)


def hertz(*plans):
    return np.concatenate([s.f0 for plan in plans for s in plan.syllables])


def test_the_median_and_the_range_are_those_asked_for(prosody):
    own, moved = (
        hertz(prosody.predict(TEXT)),
        hertz(prosody.predict(TEXT, pitch=220, pitch_range=1.3)),
    )
    place = np.median(own) / prosody.predict(TEXT).voice_f0
    assert place == pytest.approx(1, abs=0.08)
    assert np.median(moved) == pytest.approx(220 * place**1.3, rel=0.01)
    assert np.log(moved).std() == pytest.approx(1.3 * np.log(own).std(), rel=0.01)


def test_a_plan_keeps_its_register_and_takes_it_once(prosody, high):
    plan = from_json(to_json(high.predict(TEXT)))
    assert plan == prosody.predict(TEXT, pitch=220)
    assert plan == prosody.revise(plan) == high.revise(plan) == prosody.retime(plan)
    assert plan == high.revise(prosody.predict(TEXT))
    assert hertz(update(high, prosody.predict(TEXT))) == pytest.approx(hertz(plan))
    assert pickle.loads(pickle.dumps(high)).predict_batch([TEXT]) == [plan]


@pytest.mark.parametrize("unit", ["sentence", "clause"])
def test_a_stream_has_the_register(high, unit):
    plans = list(high.stream(TEXT, unit=unit))
    assert np.median(hertz(*plans)) == pytest.approx(220, rel=0.07)
    assert {plan.register.pitch for plan in plans} == {220}


def test_a_control_in_hertz_wins(high):
    plan = high.predict(TEXT, controls=[Control((0, 4), pitch=100)])
    assert np.exp(np.mean([s.pitch[0] for s in plan.syllables[:4]])) == pytest.approx(100)


@pytest.mark.parametrize("rate", [0.5, 3])
@pytest.mark.parametrize("pitch", [60, 500])
def test_an_extreme_register_is_narrowed_and_not_clipped(prosody, assert_sound, pitch, rate):
    plan = prosody.predict(TEXT, pitch=pitch, pitch_range=3, rate=rate)
    assert_sound(plan)
    assert [warning.code for warning in plan.warnings] == ["f0-out-of-range"]
    at_limits = [len(list(run)) for f0, run in groupby(hertz(plan)) if f0 in (50, 600)]
    assert max(at_limits, default=0) <= 2  # a turn may touch a limit between two frames


@pytest.mark.parametrize("asked", [{"pitch": 20}, {"pitch": "high"}, {"pitch_range": float("nan")}])
def test_an_impossible_register_is_refused(prosody, asked):
    with pytest.raises(ProsodyError, match=next(iter(asked))):
        prosody.predict(TEXT, **asked)


def test_the_flags(cli):
    plan = json.loads(
        cli("predict", TEXT, "--pitch", "200", "--pitch-range", "0", "-f", "json").out
    )
    assert {f0 for s in plan["syllables"] for f0 in s["f0"]} == {200}
