import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

from tts_prosody_plugin import Prosody, ProsodyError, Voice, hookimpl
from tts_prosody_plugin.chain import STAGES
from tts_prosody_plugin.inference.voice import find_voice

EXAMPLE = Path(__file__).parents[1] / "docs/examples/slow-endings"
TEXT = "雨停了，我们出发。"


def plugin(hook, function, **options):
    return type("Plugin", (), {hook: staticmethod(hookimpl(function, **options))})()


@pytest.fixture(scope="module")
def with_example_installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugin")
    source = shutil.copytree(EXAMPLE, folder / "source")
    pip = [sys.executable, "-m", "pip", "install", "--no-build-isolation", "--no-index"]
    subprocess.run([*pip, "--target", folder / "site", source], check=True, capture_output=True)

    def run(*arguments):
        return subprocess.check_output(
            [sys.executable, "-m", "tts_prosody_plugin", *arguments],
            env=os.environ | {"PYTHONPATH": os.pathsep.join([str(folder / "site"), *sys.path])},
            encoding="utf-8",
        )

    return run


def test_an_installed_plugin_replaces_wraps_and_adds(with_example_installed, prosody):
    written = with_example_installed("predict", TEXT, "-f", "breaks")
    assert written == "雨/B1 停/B1 了/B3 我/B1 们/B1 出/B1 发/B3\n"

    plan = prosody.predict(TEXT)
    breaks = (item.split("/")[1] for item in written.split())
    unwrapped = prosody.revise(
        plan.with_syllables(replace(s, break_=next(breaks)) for s in plan.syllables)
    )
    wrapped = json.loads(with_example_installed("predict", TEXT, "-f", "json"))["syllables"][2]
    expected = 1.5 * unwrapped.syllables[2].natural_duration
    assert wrapped["end"] - wrapped["start"] == pytest.approx(expected, abs=0.0051)
    assert "slow-endings (wraps), tts_prosody_plugin.stages.generate_prosody" in (
        with_example_installed("plugins")
    )


@pytest.mark.parametrize("stage", ["analyze", *STAGES])
def test_any_stage_can_be_wrapped_and_replaced(prosody, stage):
    seen = []

    def wrap():
        seen.append((yield))
        return seen[-1]

    assert Prosody(plugins=[plugin(stage, wrap, wrapper=True)]).predict(TEXT) == prosody.predict(
        TEXT
    )
    stand_in = plugin(stage, lambda: seen[0])
    assert Prosody(plugins=[stand_in]).predict("别的话") == prosody.predict(TEXT)
    assert prosody.predict("别的话").text == "别的话"


def test_a_stage_is_handed_the_public_voice():
    seen = []
    Prosody(plugins=[plugin("predict_breaks", lambda voice: seen.append(voice))]).predict(TEXT)
    [voice] = seen
    assert isinstance(voice, Voice)
    assert voice.manifest == json.loads((voice.folder / "voice.json").read_bytes())


def test_a_plugin_registers_a_voice(prosody):
    voices = plugin("register_voices", lambda: {"mine": find_voice("default")})
    assert Prosody("mine", plugins=[voices]).predict(TEXT) == prosody.predict(TEXT)


@pytest.mark.parametrize(
    ("faulty", "cause"),
    [
        (plugin("predict_brakes", lambda plan: plan), "unknown hook 'predict_brakes'"),
        (plugin("predict_breaks", lambda pan: pan), "pan"),
        (plugin("predict_breaks", lambda plan: "B1"), "gave str, not a Plan"),
        (plugin("share_phones", lambda plan: plan), "5 state means and variances"),
    ],
)
def test_a_faulty_plugin_is_named(faulty, cause):
    with pytest.raises(ProsodyError, match=cause):
        Prosody(plugins=[faulty]).predict(TEXT)


def test_an_installed_plugin_that_does_not_load_is_named(monkeypatch):
    broken = SimpleNamespace(name="broken", load=lambda: __import__("no_such_module"))
    monkeypatch.setattr("tts_prosody_plugin.plugins.entry_points", lambda group: [broken])
    with pytest.raises(ProsodyError, match=r"'broken' failed to load: .*no_such_module"):
        Prosody()
