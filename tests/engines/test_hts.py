import hashlib
import json
import shutil
import sys
import wave
from dataclasses import replace

import numpy as np
import pytest

from tts_prosody_plugin import Control, Phone, Plan, Prosody, ProsodyError
from tts_prosody_plugin.hts.htsvoice import cepstrum, contexts
from tts_prosody_plugin.hts.htsvoice.locating import MANIFEST, find_htsvoice, load_htsvoice

TEXT = "今天上午十点，他们在公司开会讨论这份计划。"


@pytest.mark.parametrize("rate", [0.7, 1, 1.5])
def test_the_audio_follows_the_plan(prosody, ear, rate):
    plan = prosody.predict(TEXT, rate=rate)
    audio = prosody.say(plan, "hts")
    heard = ear(plan, audio)
    assert (len(audio.samples), audio.sample_rate) == (round(plan.duration * 22_050), 22_050)
    assert heard.onset_error() <= 0.015
    assert np.median(np.abs(heard.f0_errors())) <= 0.2
    assert np.abs(heard.energy_errors()).max() <= 1.5


@pytest.mark.parametrize(
    "text", ["我用IBM和WTO的Windows。", "during furry stirring", "哪儿有花儿？", "嗯{ng4}，呣{m2}"]
)
def test_letters_english_erhua_and_nasals_are_all_heard(prosody, ear, text):
    plan = prosody.predict(text)
    heard = ear(plan, prosody.say(plan, "hts"))
    assert np.abs(heard.energy_errors()).max() <= 2
    assert np.median(np.abs(heard.f0_errors())) <= 0.3


def test_transposing_moves_f0(prosody, ear):
    plan = prosody.predict(TEXT)
    errors = ear(plan, prosody.say(plan, "hts", transpose=7)).f0_errors()
    assert np.median(errors) == pytest.approx(7, abs=0.1)


def test_every_mandarin_syllable_has_spectra_of_its_own(inventory):
    spectrum, found = load_htsvoice().streams[0].model, {}
    for syllable in inventory:
        phones = [Phone(p.phone, k / 10, (k + 1) / 10) for k, p in enumerate(syllable.phones, 1)]
        timed = replace(syllable, phones=tuple(phones), start=0.1, end=phones[-1].end)
        sounds = contexts.segments(Plan("", "", syllables=(timed,), duration=timed.end + 0.1))
        leaves = spectrum.leaves([sound.label for sound in sounds[1:-1]]).tobytes()
        found.setdefault(leaves, set()).add(tuple(p.phone for p in phones))
    for group in found.values():  # the o of bo and mo is spoken as uo
        assert len({tuple("uo" if p == "o" else p for p in phones) for phones in group}) == 1


def test_every_phone_is_audible_and_silence_is_not():
    voice = load_htsvoice()

    def level(phone):
        label = f"a1^n-{contexts.spelling(phone, '1')}+a1=n@"
        means = voice.streams[0].model.pdfs([label])[0, :, : voice.streams[0].size]
        gains = np.exp(cepstrum.log_gain(means.astype(float), voice.alpha))
        return 20 * np.log10(gains.max() / cepstrum.FULL_SCALE)

    assert all(-60 < level(phone) < -15 for phone in contexts.PHONES)
    assert max(map(level, contexts.SILENCES)) < -90


def test_a_long_pause_is_silent_and_a_very_slow_syllable_is_held(prosody, ear):
    plan = prosody.predict("好，走", controls=[Control((0, 1), rate=0.1)], pauses={"comma": 10})
    heard, slow = ear(plan, prosody.say(plan, "hts")), plan.syllables[0]
    assert slow.end - slow.start > 1.5
    assert heard.level(slow.end - 0.8, slow.end - 0.7) > -50
    assert heard.level(slow.end + 0.05, slow.end + 9.9) < -100


@pytest.mark.parametrize(("text", "rate"), [("", 1), ("……", 1), ("啊", 10), ("这是的" * 60, 1)])
def test_any_plan_gives_audio_of_its_length(prosody, text, rate):
    plan = prosody.predict(text, rate=rate)
    samples = prosody.say(plan, "hts").samples
    assert len(samples) == round(plan.duration * 22_050)
    assert np.isfinite(samples).all()
    assert samples.any() == bool(plan.syllables)


def test_an_unknown_phone_is_named(prosody):
    plan = prosody.predict("你好").edit(0, phones=(Phone("zz"),))
    with pytest.raises(ProsodyError, match="no sound for the phone 'zz' in '你'"):
        prosody.say(plan, "hts")


def test_without_world_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyworld", None)
    with pytest.raises(ProsodyError, match=r"\.\[hts\]"):
        Prosody().say(Plan("", ""), "hts")


def test_the_command_takes_another_acoustic_voice_and_refuses_a_truncated_one(cli, tmp_path):
    copy, output = shutil.copy(find_htsvoice(), tmp_path), tmp_path / "a.wav"
    say = "say", "你好", "--engine", "hts", "--model", tmp_path, "-o", output
    assert cli(*say).status == 0
    with wave.open(str(output)) as file:
        assert (file.getnchannels(), file.getframerate()) == (1, 22_050)
    assert cli("voices", "--htsvoice", tmp_path).out == f"{copy}\n"
    output.unlink()
    with open(copy, "r+b") as file:  # noqa: PTH123
        file.truncate(1_000_000)
    for result in (cli(*say), cli("voices", "--htsvoice", copy)):
        assert (result.status, result.err.count("\n")) == (1, 1)
        assert "truncated" in result.err
    assert not output.exists()


def test_the_bundled_voice_is_small_and_matches_its_manifest(cli):
    content = find_htsvoice().read_bytes()
    manifest = json.loads(find_htsvoice().with_name(MANIFEST).read_bytes())
    assert len(content) < 10_000_000
    assert manifest["sha256"] == hashlib.sha256(content).hexdigest()
    assert manifest["data"] in cli("voices").out
