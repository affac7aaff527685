"""Synthetic buzzes test the bookkeeping; real speech tests the alignment."""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack
from dataclasses import fields, replace

import numpy as np
import pytest
import soundfile

from tts_prosody_plugin.corpus import parallel
from tts_prosody_plugin.corpus.audio import tracks
from tts_prosody_plugin.corpus.audio.loading import read_audio
from tts_prosody_plugin.corpus.measurement import measuring
from tts_prosody_plugin.corpus.measurement.measuring import Measurer, measure
from tts_prosody_plugin.corpus.reading import read_corpus
from tts_prosody_plugin.corpus.utterance import Dropped, Interval, Utterance
from tts_prosody_plugin.errors import ProsodyError

TIMES = (Interval(0.203, 0.4, "ni2"), Interval(0.5, 0.8, "hao3"))


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("TTS_PROSODY_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def clip(tmp_path):
    def make(name, hertz=150, seconds=1):
        times = np.arange(16000 * seconds) / 16000
        sound = (times * hertz % 1 - 0.5) * np.sin(2 * np.pi * times) ** 2
        soundfile.write(tmp_path / f"{name}.wav", sound, 16000)
        return Utterance(name, "speaker", "你好", tmp_path / f"{name}.wav")

    return make


@pytest.fixture
def work(monkeypatch):
    """The costly steps that have been run in this process."""
    done = []
    for module, name in ((tracks, "track"), (measuring, "align")):
        step = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, s=step, n=name: done.append(n) or s(*a))
    return done


@pytest.fixture(scope="module")
def baker(corpora):
    return [u for u in read_corpus(corpora / "baker") if isinstance(u, Utterance) and u.audio]


def assert_same(these, those):
    for this, that in zip(these, those, strict=True):
        assert this.plan == that.plan
        for field in fields(this)[3:]:
            np.testing.assert_array_equal(getattr(this, field.name), getattr(that, field.name))


def test_phones_and_states_tile_their_syllables(clip):
    (found,) = measure([clip("a")], min_confidence=0).utterances

    assert found.phone_duration.reshape(2, 2).sum(axis=1) == pytest.approx(found.duration)
    assert found.state_means.sum(axis=1) == pytest.approx(found.phone_duration * 200, abs=1)
    assert found.start[1] == pytest.approx(found.start[0] + found.duration[0] + found.pause[0])
    assert found.state_means.min() >= 1 - 1e-6
    assert found.state_variances.max() > 0
    assert found.audio_duration == 1


def test_only_what_changed_is_measured_again(clip, work):
    a, b = clip("a"), clip("b", 200)
    first = measure([a, b], min_confidence=0).utterances
    work.clear()

    moved = replace(a, audio=a.audio.rename(a.audio.with_name("moved.wav")))
    assert_same(measure([moved, b], min_confidence=0).utterances, first)
    assert work == []
    measure([moved, replace(b, text="你们")], min_confidence=0)
    assert work == ["align"]
    before = b.audio.stat()
    os.utime(clip("b", 250).audio, ns=(before.st_atime_ns, before.st_mtime_ns))
    measure([moved, b], min_confidence=0)
    assert work == ["align", "track", "align"]


def test_an_interrupted_run_resumes(clip, work):
    clips = [clip(f"c{n}", 100 + n) for n in range(20)]
    next(Measurer.of(min_confidence=0).each(clips))
    assert 0 < work.count("track") < 20
    assert len(measure(clips, min_confidence=0).utterances) == 20
    assert work.count("track") == work.count("align") == 20


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:-40], lambda data: data[:300] + b"oops" + data[304:]],
)
def test_damaged_cache_entries_are_made_again(clip, cache, work, damage):
    first = measure([clip("a")], min_confidence=0).utterances
    for path in cache.rglob("*.npz"):
        path.write_bytes(damage(path.read_bytes()))
    assert_same(measure([clip("a")], min_confidence=0).utterances, first)
    assert work == ["track", "align"] * 2


def test_a_cache_that_cannot_be_written_stops_the_run(clip, cache):
    cache.write_text("a file")
    with pytest.raises(OSError, match="TTS_PROSODY_CACHE"):
        measure([clip("a")])


def test_bad_clips_are_listed_with_their_reasons(clip, tmp_path):
    good = clip("good")
    noise = np.random.default_rng(0).normal(0, 0.1, 16000)
    sounds = {
        "silent": np.zeros(16000),
        "empty": np.zeros(0),
        "click": noise[:100],
        "nan": noise * np.nan,
        "hiss": noise,
        "gusts": noise * np.hanning(16000),
    }
    for name, sound in sounds.items():
        soundfile.write(tmp_path / f"{name}.wav", sound, 16000, "FLOAT")
    (tmp_path / "corrupt.wav").write_bytes(b"RIFF" + bytes(range(256)))
    clips = [replace(good, id=n, audio=tmp_path / f"{n}.wav") for n in (*sounds, "corrupt", "gone")]
    clips += [
        replace(good, id="marks", text="……"),
        replace(good, id="pinyin", pinyin=("ni3",)),
        replace(good, id="long", text="你好" * 30),
        replace(good, id="buzz", text="今天天气很好"),
        Dropped("earlier", "no transcript"),
    ]

    found = measure(clips)

    assert {d.id: d.reason.partition(":")[0] for d in found.dropped} == {
        "silent": "silent",
        **dict.fromkeys(["empty", "click", "nan", "corrupt", "gone"], "bad audio"),
        **dict.fromkeys(["hiss", "gusts"], "no speech"),
        **dict.fromkeys(["marks", "pinyin"], "bad transcript"),
        **dict.fromkeys(["long", "buzz"], "transcript mismatch"),
        "earlier": "no transcript",
    }


def test_given_times_readings_and_breaks_are_used(clip):
    given = replace(clip("a"), text="你#2好#4", pinyin=("ni2", "hao4"), syllables=TIMES)

    with_audio, without_audio = measure([given, replace(given, audio=None)]).utterances

    for found in (with_audio, without_audio):
        assert [(s.pinyin, s.given_level) for s in found.plan.syllables] == [
            ("ni2", 2),
            ("hao4", 4),
        ]
        assert found.start.tolist() == [0.203, 0.5]
        assert found.duration == pytest.approx([0.197, 0.3])
        assert found.pause == pytest.approx([0.1, np.nan], nan_ok=True)
        assert found.confidence == 1
    assert with_audio.state_means.reshape(2, 10).sum(axis=1) == pytest.approx([39, 60])
    assert np.exp(with_audio.pitch[:, 0]) == pytest.approx(150, rel=0.01)
    assert all(
        np.isnan(x).all()
        for x in (without_audio.pitch, without_audio.energy, without_audio.state_means)
    )


def test_given_phones_stand_even_when_too_short_for_five_states(clip):
    edges = [(0, 0.01, "n"), (0.01, 0.4, "i"), (0.4, 0.99, "h"), (0.99, 1.0, "ao")]
    (found,) = measure([replace(clip("a"), phones=tuple(Interval(*e) for e in edges))]).utterances
    assert found.phone_duration == pytest.approx([0.01, 0.39, 0.59, 0.01])
    assert found.state_means.sum(axis=1) == pytest.approx([5, 75, 115, 5])


@pytest.mark.parametrize(
    "times", [TIMES[:1], TIMES[::-1], (TIMES[0], Interval(0.5, 0.5, "")), (TIMES[0], (0.5, 9, ""))]
)
def test_impossible_times_are_refused(clip, times):
    (dropped,) = measure([replace(clip("a"), syllables=times)]).dropped
    assert dropped.reason.startswith("bad times")


def test_a_cluster_that_loses_a_worker_gives_the_same_result(clip, tmp_path, monkeypatch):
    clips = [clip(f"c{n}", 100 + n, seconds=2) for n in range(40)]
    alone = measure(clips, min_confidence=0).utterances
    monkeypatch.setenv("TTS_PROSODY_CACHE", str(tmp_path / "cluster"))
    monkeypatch.setattr(parallel, "_BATCH", 2)
    contact = tmp_path / "scheduler.json"
    with ExitStack() as stack:

        def start(*arguments):
            local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            command = [
                sys.executable,
                "-m",
                "dask",
                *arguments,
                *local,
                "--scheduler-file",
                contact,
            ]
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path))
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", "0")
        workers = [start("worker", "--no-nanny", "--nthreads", "1") for _ in range(2)]
        while scheduler.poll() is None and not (contact.exists() and contact.stat().st_size):
            time.sleep(0.1)
        from distributed import Client

        address = json.loads(contact.read_text())["address"]
        with Client(address, timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
        results = Measurer.of(min_confidence=0).each(clips, address)
        first = next(results)
        workers[0].kill()
        assert len(list((tmp_path / "cluster" / "alignment").rglob("*.npz"))) < len(clips)
        assert_same([first, *results], alone)


@pytest.mark.parametrize("confidence", [float("nan"), -0.1, 50])
def test_a_confidence_out_of_range_is_refused(confidence):
    with pytest.raises(ProsodyError, match="min_confidence must be from 0 to 1"):
        measure([], min_confidence=confidence)


def test_a_bad_scheduler_address_is_one_line(clip):
    with pytest.raises(ProsodyError, match="cannot reach a Dask scheduler"):
        measure([clip("a")], "nonsense://127.0.0.1:1")


def test_onsets_lie_near_bakers(baker):
    found = measure(baker, keep_times=False).utterances
    assert len(found) == len(baker)
    given = [syllable.start for u in baker for syllable in u.syllables]
    errors = np.abs(np.concatenate([u.start for u in found]) - given)
    assert np.mean(errors <= 0.025) >= 0.70
    assert np.mean(errors <= 0.050) >= 0.92


def test_mismatched_transcripts_are_dropped(baker):
    clips = [replace(u, syllables=None, pinyin=None) for u in baker[:10]]
    swapped = [replace(u, text=clips[n - 1].text) for n, u in enumerate(clips)]
    halved = [replace(u, text=u.text[:3]) for u in clips]
    lengthened = [replace(u, text=u.text + "我们明天再说吧") for u in clips]
    assert measure(swapped + halved + lengthened).utterances == []


def test_a_long_recording_aligns_as_its_sentences_do(baker, tmp_path):
    sounds = [read_audio(u.audio) for u in baker]
    soundfile.write(tmp_path / "long.wav", np.concatenate(sounds), 16000)
    pinyin = tuple(syllable for u in baker for syllable in u.pinyin)
    whole = Utterance(
        "long", "", "".join(u.text for u in baker), tmp_path / "long.wav", None, pinyin
    )
    offsets = np.cumsum([0, *map(len, sounds)]) / 16000
    given = [at + s.start for at, u in zip(offsets, baker, strict=False) for s in u.syllables]

    (found,) = measure([whole]).utterances

    assert np.mean(np.abs(found.start - given) <= 0.05) >= 0.9


def test_letters_and_english_words_align(corpora):
    clips = read_corpus(corpora / "aishell1")
    clips = [
        u for u in clips if any(c.isalpha() and ord(c) not in range(0x4E00, 0xA000) for c in u.text)
    ]
    found = measure(clips[:20]).utterances
    kinds = np.array([s.kind for u in found for s in u.plan.syllables])
    assert len(found) >= 18
    assert 0.15 < np.median(np.concatenate([u.duration for u in found])[kinds != "hanzi"]) < 0.35


def test_a_sentence_in_a_minute_of_silence_aligns(baker, tmp_path):
    hush = np.random.default_rng(0).normal(0, 1e-3, 16000 * 70)
    soundfile.write(tmp_path / "a.wav", np.append(read_audio(baker[0].audio), hush), 16000)
    (found,) = measure([replace(baker[0], audio=tmp_path / "a.wav", syllables=None)]).utterances
    assert np.median(np.abs(found.start - [s.start for s in baker[0].syllables])) < 0.025


def test_the_cache_is_pruned_after_a_run_that_outgrows_it(clip, cache, monkeypatch):
    monkeypatch.setenv("TTS_PROSODY_CACHE_LIMIT", "15kB")
    with pytest.warns(UserWarning, match="outgrows the cache's limit of 15 kB"):
        assert len(measure([clip("a"), clip("b", 200)], min_confidence=0).utterances) == 2
    assert 0 < sum(path.stat().st_size for path in cache.rglob("*.npz")) <= 15_000
