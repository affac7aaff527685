"""Every Mandarin syllable as real engines write it. Only espeak-ng is run; the rest is by rule.

The rules come from Piper's source, GPT-SoVITS's syllable table, samples of THCHS-30's transcripts,
and the 512 AISHELL-3 validation sequences of ming024's FastSpeech2.
"""

import ctypes
import re
import unicodedata

import numpy as np
import pytest

from text_frontend import Override, tables
from text_frontend.pinyin import phones_of
from tts_prosody_plugin import ProsodyError, phone_frames

GRID = (16000, 80)  # frames of 5 ms, as in the plan
NO_VOWEL = {"m", "n", "ng", "hm", "hng"}
SYLLABLES = sorted(set(tables.items("syllables")) - NO_VOWEL - {"ê", "wong"})


def as_spelt(base):
    return re.fullmatch("([zcs]h|[^aeiouv]|)(.+)", base).groups()


def piper_pinyin(base, tone):
    initial, final = as_spelt(base)
    return [initial or "Ø", final, tone, "_"]


def gpt_sovits(base, tone):
    initial, final = as_spelt(base)
    if final == "i" and initial in ("z", "c", "s", "zh", "ch", "sh", "r"):
        final = "i0" if initial in "zcs" else "ir"
    elif initial in ("j", "q", "x", "y"):
        final = {"yan": "En", "ye": "E"}.get(base, re.sub("^u", "v", final))
    return [initial or final[0].upper() * 2, final + tone]


def thchs30(base, tone):
    *initial, final = phones_of(base + tone)
    apical = {"ii": "iy", "iii": "iz" if base == "ri" else "ix"}
    final = {"iou": "iu", "uei": "ui", "uen": "un", **apical}.get(final, final)
    return [*(initial or [final[0] * 2]), final + tone]


def fastspeech2(base, tone):
    *initial, final = phones_of(base + tone)
    glide = [base[0]] if base[0] in "yw" else []
    return [f"e{tone}", "rr"] if base == "er" else [*initial, *glide, final + tone]


def plan_of(prosody, syllables):
    overrides = [Override((k, k + 1), pinyin=s) for k, s in enumerate(syllables)]
    return prosody.predict("啊" * len(syllables), overrides=overrides)


def assert_on_time(plan, groups):
    """Each group of tokens starts when its syllable does."""
    frames = phone_frames(plan, ["^", *(t for group in groups for t in group), "$"], *GRID).frames
    firsts = np.cumsum([0, *map(len, groups[:-1])])
    assert np.cumsum(frames)[firsts] / 200 == pytest.approx([s.start for s in plan.syllables])


@pytest.mark.parametrize("spell", [piper_pinyin, gpt_sovits, thchs30, fastspeech2])
@pytest.mark.parametrize("tone", "12345")
def test_every_syllable_in_pinyin_sets(prosody, spell, tone):
    plan = plan_of(prosody, [base + tone for base in SYLLABLES])
    assert_on_time(plan, [spell(base, tone) for base in SYLLABLES])


@pytest.fixture(scope="module")
def espeak():
    loader = pytest.importorskip("espeakng_loader")
    library = ctypes.CDLL(loader.get_library_path())
    library.espeak_TextToPhonemes.restype = ctypes.c_char_p
    library.espeak_Initialize(2, 0, loader.get_data_path().encode(), 0)
    library.espeak_SetVoiceByName(b"cmn")

    def phonemes(text):
        rest, clauses = ctypes.c_char_p(text.encode()), []
        while rest.value:
            clauses.append(library.espeak_TextToPhonemes(ctypes.byref(rest), 1, 2).decode())
        return list(unicodedata.normalize("NFD", ", ".join(clauses)))

    return phonemes


@pytest.mark.parametrize("tone", "12345")
def test_every_syllable_in_espeaks_phonemes(prosody, espeak, tone):
    written = {base: espeak(base + tone) for base in SYLLABLES}
    # espeak-ng takes these for English, and garbles them.
    unread = {base for base, tokens in written.items() if "(" in tokens}
    assert unread <= {"jiong", "qiong", "xiong", "lvan"}
    groups = {base: tokens for base, tokens in written.items() if base not in unread}
    assert_on_time(plan_of(prosody, [base + tone for base in groups]), list(groups.values()))


@pytest.mark.parametrize("text", ["婚礼一样要有意义", "老师用computer和IBM写诗", "嗯，这是二十"])
def test_espeaks_sentences_with_pipers_blanks(prosody, espeak, text):
    plan = prosody.predict(text)
    tokens = [token for symbol in ["^", *espeak(text)] for token in (symbol, "_")] + ["$"]
    frames = phone_frames(plan, tokens, 22050, 256, blank="_").frames
    assert (frames.sum(), frames.min()) == (round(plan.duration * 22050 / 256), 1)


def test_a_glide_after_its_own_vowel_starts_the_next_syllable(prosody, espeak):
    syllables = ["yi1", "yao4", "yi4", "yi4", "wu3", "wei4", "wu2", "wen2", "yi1", "you3"]
    assert_on_time(plan_of(prosody, syllables), list(map(espeak, syllables)))


def test_espeaks_dots_and_dashes_take_no_pause(prosody):
    plan = prosody.predict("是，车，到")
    timed = phone_frames(plan, list("^s.ˈi.5,ts.hˈo-5,tˈɑu5$"), *GRID)
    frames = list(zip(timed.phones, timed.frames / 200, strict=True))
    assert [length for token, length in frames if token in ".-"] == [0] * 4
    assert [length for token, length in frames if token == ","] == [
        s.pause for s in plan.syllables[:2]
    ]


@pytest.mark.parametrize("er", ["Ø er 5", "EE er5", "ee er2", "rr", "e2 rr"])
@pytest.mark.parametrize("readings", [["huar1"], ["hua1", "er2"]])
def test_er_may_be_merged_on_either_side(prosody, er, readings):
    plan = plan_of(prosody, readings)
    frames = phone_frames(plan, ["sil", "h", "ua1", *er.split(), "sil"], *GRID).frames
    assert frames[:3].sum() / 200 == pytest.approx(plan.syllables[0].phones[1].end)


@pytest.mark.parametrize(
    ("text", "tokens"),
    [
        ("爱", "AA an4"),
        ("爱", "a1 ai4"),
        ("爸", "Ø b a 4"),
        ("爸", "Ø p a 4"),
        ("四", "s . ˈ i . 5"),
    ],
)
def test_a_wrong_sound_is_still_refused(prosody, text, tokens):
    with pytest.raises(ProsodyError, match="yours"):
        phone_frames(prosody.predict(text), tokens.split(), *GRID)


def test_fastspeech2s_real_sequences_are_read_and_written(prosody, corpora):
    lines = (corpora / "formats/fastspeech2/val.txt").read_text("utf-8").splitlines()
    assert len(lines) > 500
    for line in lines:
        *_, phones, pinyin = line.split("|")
        plan, tokens = plan_of(prosody, pinyin.split()), phones.strip("{}").split()
        assert phone_frames(plan, tokens, 22050, 256).frames.sum() > 0
        tokens = re.sub(r"\ber(\d)", r"e\1 rr", " ".join(tokens)).split()  # one line has `er3`
        ours = phone_frames(plan, "fastspeech2", 22050, 256).phones
        assert [t for t in ours if t not in ("sil", "sp")] == [t for t in tokens if t != "sp"], line
