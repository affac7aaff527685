import json
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest

from tts_prosody_plugin import Control, Prosody, from_json, hookimpl, sections, to_json
from tts_prosody_plugin.plan import FRAME

PARAGRAPH = "我也想买五把好雨伞。你去吗？（好的）我用iPhone打开Bluetooth吧！"
PARAGRAPH += "那几家从去年开始亏损的乡镇企业已经恢复了。"
TEXTS = {"paragraphs": f"{PARAGRAPH}\n" * 5 + "☃完", "one paragraph": PARAGRAPH * 5}


@pytest.fixture
def cutting(monkeypatch):
    @contextmanager
    def short_sections():
        with monkeypatch.context() as patch:
            patch.setattr(sections, "LONGEST_WHOLE", 50)
            patch.setattr(sections, "_SECTION", 10)
            yield

    return short_sections


@pytest.fixture
def in_sections(cutting):
    return cutting()(lambda prosody, text, **options: prosody.predict(text, **options))


def untimed(plan):
    times = dict.fromkeys(["start", "end", "pause", "f0_start", "f0", "derived", "phones"])
    return [replace(s, **times) for s in plan.syllables]


@pytest.mark.parametrize("text", TEXTS.values(), ids=TEXTS)
@pytest.mark.parametrize("options", [{}, {"rate": 0.7}, {"pitch": 220, "pauses": {"period": 0.5}}])
def test_sections_change_nothing_but_the_sharing_of_time(
    prosody, in_sections, assert_sound, text, options
):
    whole, cut = prosody.predict(text, **options), in_sections(prosody, text, **options)
    assert_sound(cut)
    assert cut != whole
    assert untimed(cut) == untimed(whole)
    assert (cut.warnings, cut.timing, cut.voice_f0) == (
        whole.warnings,
        whole.timing,
        whole.voice_f0,
    )
    assert cut.derived.text == whole.derived.text
    assert cut.derived.context == whole.derived.context
    assert cut.duration == pytest.approx(whole.duration, rel=0.002)
    timing = {key: value for key, value in options.items() if key != "pitch"}
    assert prosody.retime(cut, **timing).duration == pytest.approx(cut.duration, rel=0.002)
    assert from_json(to_json(cut)) == cut
    if "rate" not in options:
        pauses = [[s.pause for s in plan.syllables] for plan in (cut, whole)]
        assert np.abs(np.subtract(*pauses)).max() < 1.5 * FRAME


@pytest.mark.parametrize("options", [{"duration": 60}, {"controls": [Control((5, 200), rate=2)]}])
def test_a_plan_that_is_bound_together_stays_whole(prosody, in_sections, options):
    text = TEXTS["paragraphs"]
    assert in_sections(prosody, text, **options) == prosody.predict(text, **options)


def test_a_plugin_gets_the_whole_plan(in_sections):
    seen = []

    class Watcher:
        @hookimpl
        def share_phones(self, plan):
            seen.append(len(plan.syllables))

    plan = in_sections(Prosody(plugins=[Watcher()]), TEXTS["paragraphs"])
    assert seen == [len(plan.syllables)]


def test_the_command_writes_the_same_plan_section_by_section(prosody, cli, cutting, tmp_path):
    text, path = TEXTS["paragraphs"], tmp_path / "plan.json"
    with cutting():
        expected, [in_batch, _] = prosody.predict(text), prosody.predict_batch([text, "你好"])
        result, marks = cli("predict", text, "-o", path), cli("predict", text, "-f", "marks")
    assert path.read_bytes().startswith(b'{"syllables":')
    assert json.loads(path.read_bytes()) == json.loads(to_json(expected))
    assert (result.status, result.err.count("☃"), in_batch) == (0, 1, expected)
    assert marks == cli("predict", text, "-f", "marks")


def test_an_aside_of_several_sentences_is_not_divided(prosody, in_sections):
    sentence = "那几家从去年开始亏损的乡镇企业已经恢复了。"
    text = f"{sentence * 2}（{sentence * 3}）{sentence}[书](a(b){sentence * 2}）{sentence}"
    assert untimed(in_sections(prosody, text)) == untimed(prosody.predict(text))


def test_a_rate_out_of_reach_is_reported_for_each_sections_own_span(prosody, in_sections):
    text = TEXTS["one paragraph"]
    plan = in_sections(prosody, text, rate=20)
    covered = [index for warning in plan.warnings for index in plan.within(warning.span)]
    assert {warning.code for warning in plan.warnings} == {"timing-not-met"}
    assert (plan.text, covered) == (text, list(range(len(plan.syllables))))
