import numpy as np
import pytest

from tts_prosody_plugin.inference.break_constraints import pause_limits
from tts_prosody_plugin.inference.break_decoding import LONGEST_BREATH
from tts_prosody_plugin.plan import BREAK_LEVELS, PAUSING_BREAKS


def settle_pause(pause, break_, mark, comma):
    least, most = pause_limits(comma)[break_, mark]
    return min(max(pause, least), most)


@pytest.mark.parametrize("predicted", [-1.0, 0.0, 0.3, 9.0])
def test_pauses_keep_their_order_whatever_the_graph_says(predicted):
    comma = settle_pause(predicted, "B3", "comma", 0.3)
    assert 0.15 < comma < settle_pause(0.0, "B4", "period", 0.3)
    assert settle_pause(predicted, "B4", "period", 0.3) < settle_pause(0, "B4", "paragraph", 0.3)
    assert settle_pause(predicted, "B2-3", "comma", 0.3) == 0


def test_punctuation_and_words_bound_the_breaks(prosody):
    plan = prosody.predict("他说：“图书馆、电脑，都很好。”我读《红楼梦》的时候")
    for s, kind, following in zip(
        plan.syllables, plan.punctuation(), plan.syllables[1:], strict=False
    ):
        if kind in ("colon", "enumeration", "comma"):
            assert s.break_ in ("B2-2", "B3")
        assert (s.break_ == "B4") == (kind == "period")
        assert s.word != following.word or s.break_ in ("B0", "B1")
        assert (s.pause > 0) == (s.break_ in PAUSING_BREAKS)
    assert plan.syllables[-1].break_ == "B4"
    assert plan.syllables[-1].natural_pause > 0.4


def test_given_levels_are_obeyed(prosody):
    plan = prosody.predict("今天#3天气#1很#2，好#2。")
    assert [BREAK_LEVELS[s.break_] for s in plan.syllables] == [0, 3, 0, 1, 2, 2]
    assert plan.syllables[4].break_ == "B2-2"


def test_a_break_that_is_set_is_kept(prosody):
    plan = prosody.revise(prosody.predict("今天天气很好").edit(0, break_="B3"))
    assert plan.syllables[0].break_ == "B3"
    assert plan.syllables[0].pause > 0


def test_text_with_no_punctuation_still_breathes(prosody, assert_sound):
    plan = prosody.predict("我们今天一起去图书馆看了很多有意思的书" * 20)
    breaths = [i for i, s in enumerate(plan.syllables) if s.break_ in ("B3", "B4")]
    assert max(np.diff([-1, *breaths])) <= LONGEST_BREATH
    assert all(plan.syllables[i].word != plan.syllables[i + 1].word for i in breaths[:-1])
    assert_sound(plan)
