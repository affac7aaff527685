import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

from tts_prosody_plugin import Prosody, hookimpl
from tts_prosody_plugin.inference.voice import LoadedVoice, find_voice
from tts_prosody_plugin.training.building.adaptation import scaled
from tts_prosody_plugin.training.building.saving import save_voice

TEXT = "我用IBM的电脑写了3篇稿子，可是一点儿也不累。你呢？" + "那几家乡镇企业已经恢复了生产" * 12


def values(voice, **options):
    syllables = Prosody(voice, **options).predict(TEXT).syllables
    return np.array([(s.natural_duration, s.natural_pause, *s.pitch, s.energy) for s in syllables])


def without_fusion(voice, folder):
    shutil.copytree(voice, folder)
    manifest = json.loads((folder / "voice.json").read_bytes())
    del manifest["fused"]
    (folder / "voice.json").write_text(json.dumps(manifest))
    return folder


def saved(folder, **changed):
    default = LoadedVoice(find_voice("default"))
    graphs = {part: changed.get(part, lambda g: g)(g) for part, g in default.graphs.items()}
    save_voice(folder, graphs, default.manifest)
    return folder


def assert_alike(found, expected):
    """To within the step at which each value is rounded."""
    assert (np.abs(found - expected) <= 1.5 * np.array([1e-4] * 2 + [1e-5] * 4 + [1e-2])).all()


@pytest.mark.parametrize("corrected", [(), ("pause",), ("duration", "energy")])
def test_the_fused_graph_gives_what_the_documented_ones_give(tmp_path, corrected):
    voice = saved(tmp_path / "voice", **dict.fromkeys(corrected, lambda g: scaled(g, 0.9, 0.01)))
    assert LoadedVoice(voice).is_fused
    assert_alike(values(voice), values(without_fusion(voice, tmp_path / "apart")))


def test_the_bundled_fused_graph_is_made_from_the_bundled_graphs(tmp_path):
    bundled = find_voice("default")
    assert LoadedVoice(bundled).is_fused
    assert_alike(values(bundled), values(without_fusion(bundled, tmp_path / "apart")))


def test_a_graph_that_is_replaced_by_hand_is_the_one_that_runs(tmp_path):
    louder = saved(tmp_path / "louder", energy=lambda graph: scaled(graph, 1, 6))
    voice = shutil.copytree(find_voice("default"), tmp_path / "voice")
    shutil.copy(louder / "energy.onnx", voice)
    manifest = json.loads((voice / "voice.json").read_bytes())
    manifest["graphs"]["energy"] = LoadedVoice(louder).manifest["graphs"]["energy"]
    (voice / "voice.json").write_text(json.dumps(manifest))
    assert values(voice)[:, -1] == pytest.approx(values("default")[:, -1] + 6, abs=0.02)


def test_a_plugins_posterior_is_followed(tmp_path):
    class Longest:
        @hookimpl(wrapper=True)
        def infer_states(self):
            plan = yield
            last = np.zeros_like(plan.posteriors["duration"])
            last[:, -1] = 1
            return replace(plan, posteriors={**plan.posteriors, "duration": last})

    found, apart = values("default", plugins=[Longest()]), tmp_path / "apart"
    assert found[:, 0].mean() > 1.1 * values("default")[:, 0].mean()
    assert_alike(found, values(without_fusion(find_voice("default"), apart), plugins=[Longest()]))


def test_a_voice_whose_graphs_do_not_fit_together_is_saved_without_one(tmp_path):
    saved(tmp_path)
    voice = saved(tmp_path, pitch_states=lambda graph: scaled(graph, 1))
    assert "fused" not in LoadedVoice(voice).manifest
    assert not (voice / "fused.onnx").exists()


def test_a_posterior_changed_for_one_text_leaves_the_others_of_a_batch_alone(prosody):
    class Greeting:
        @hookimpl(wrapper=True)
        def infer_states(self):
            plan = yield
            changed = {name: states[:, ::-1] for name, states in plan.posteriors.items()}
            return replace(plan, posteriors=changed) if plan.text == "你好" else plan

    texts = [TEXT[start:][:40] for start in range(60)]
    greeting, *others = Prosody(plugins=[Greeting()]).predict_batch(["你好", *texts])
    assert greeting != prosody.predict("你好")
    assert others == prosody.predict_batch(texts)


@pytest.mark.parametrize("fault", ["left behind", "other features"])
def test_a_fused_graph_that_cannot_be_trusted_is_passed_over(tmp_path, fault):
    voice = shutil.copytree(find_voice("default"), tmp_path / "voice")
    manifest = json.loads((voice / "voice.json").read_bytes())
    if fault == "left behind":
        (voice / "fused.onnx").unlink()
    else:
        manifest["fused"]["features"].reverse()
    (voice / "voice.json").write_text(json.dumps(manifest))
    assert_alike(values(voice), values("default"))
