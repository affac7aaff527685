from dataclasses import replace

import numpy as np
import pytest

from tts_prosody_plugin import Prosody, ProsodyError, hookimpl, to_json
from tts_prosody_plugin.batch import Batch
from tts_prosody_plugin.chain import STAGES

TEXTS = [
    "好",
    "",
    "我用iPhone打开Bluetooth吧？",
    "那几家从去年开始亏损的乡镇企业已经在今年春天陆续恢复了正常的生产和销售" * 4,
    "。。",
    "你去吗？\n（好的）真棒！一点儿也不。",
    "我也想买五把好雨伞#2给老李#2",
    "啊",
] * 3
TIMINGS = [{}, {"rate": 0.7}, {"duration": 3, "pauses": {"comma": 0.3}}, {"continues": True}]


def saved(plans):
    return [to_json(plan) for plan in plans]


@pytest.mark.parametrize("timing", TIMINGS)
def test_a_text_gets_the_same_plan_alone_as_in_a_batch(prosody, timing):
    alone = [prosody.predict(text, **timing) for text in TEXTS]
    assert saved(prosody.predict_batch(TEXTS, **timing)) == saved(alone)


def test_the_hooks_give_what_the_batch_gives(prosody):
    def passing():
        return hookimpl(lambda: None)

    watcher = type("Watcher", (), {stage: staticmethod(passing()) for stage in STAGES})()
    hooked = Prosody(plugins=[watcher]).predict_batch(TEXTS[:8], rate=0.8)
    assert saved(hooked) == saved(prosody.predict_batch(TEXTS[:8], rate=0.8))


def test_new_values_reach_only_the_plans_that_are_built(prosody):
    plans = prosody.predict_batch(["你好", "", "再见了"])
    batch = Batch(plans)
    batch.syllables.set(energy=np.arange(5.0), pitch=np.ones((5, 4)))
    built = batch.build()
    assert [[s.energy for s in plan.syllables] for plan in built] == [[0, 1], [], [2, 3, 4]]
    assert built[2].syllables[0] == replace(plans[2].syllables[0], energy=2, pitch=(1, 1, 1, 1))
    assert plans == prosody.predict_batch(["你好", "", "再见了"])


def test_a_syllable_without_phones_or_a_word_without_syllables_is_named(prosody):
    plan = prosody.predict("你好，世界")
    with pytest.raises(ProsodyError, match="at least one phone"):
        prosody.retime(plan.edit(0, phones=()))
    with pytest.raises(ProsodyError, match="every word needs a syllable"):
        prosody.retime(plan.with_syllables(plan.syllables[:2]))


@pytest.mark.parametrize("timing", TIMINGS[:2])
def test_a_long_plan_is_the_same_when_it_is_worked_in_chunks(prosody, monkeypatch, timing):
    text = "\n".join(TEXTS)
    whole = prosody.predict(text, **timing)
    monkeypatch.setattr("tts_prosody_plugin.batch.CHUNK", 37)
    monkeypatch.setattr("tts_prosody_plugin.contexts.stacking._MOST_KEPT", 37)
    assert prosody.predict(text, **timing) == whole


def test_a_pitch_that_is_not_a_number_is_named(prosody):
    with pytest.raises(ProsodyError, match="pitch must be finite"):
        prosody.retime(prosody.predict("你好").edit(1, pitch=(float("nan"),) * 4))


def test_a_boundary_that_is_not_a_number_counts_as_missing(prosody):
    plan = prosody.predict("今天下雨")
    missing, nan = (prosody.revise(plan.edit(1, word_boundary=p)) for p in (None, float("nan")))
    assert [s.pitch for s in nan.syllables] == [s.pitch for s in missing.syllables]
    with pytest.raises(ProsodyError, match="from 0 to 1"):
        prosody.revise(plan.edit(1, word_boundary=1.5))


def test_a_bracket_that_opens_on_an_earlier_line_makes_no_aside(prosody):
    plain, earlier, aside = (prosody.predict(f"{t}你好）好") for t in ("", "（\n", "（"))
    assert earlier.syllables[0].energy == plain.syllables[0].energy > aside.syllables[0].energy
