"""Give a Piper English voice the durations of `slt`.

    python piper_durations.py "The old ferry left at dawn." ferry.wav --rate 1.2

Festival labels the text, `retime` times the labels, `phone_frames` shares those times among
Piper's own tokens, and the frames go into Piper's graph in place of those that it predicts. In
another VITS model, find the `Ceil` after the duration predictor. F0 and energy stay the model's.

It needs Festival and the `espeak` and `kokoro` extras, and downloads a voice of 63 MB unless given
`--voice`. Write numbers and abbreviations out, or the two readers may say different words.
"""

import argparse
import ctypes
import json
import re
import subprocess
import tempfile
import unicodedata
import wave
from pathlib import Path

import espeakng_loader
import numpy as np
import onnx
from huggingface_hub import hf_hub_download

from tts_prosody_plugin import Label, Phone, Plan, Syllable, Word, phone_frames, retime
from tts_prosody_plugin.runtime import onnxruntime  # with its telemetry off

VOICE = "en/en_US/ljspeech/medium/en_US-ljspeech-medium.onnx"
DURATIONS = "/Ceil_output_0"
HOP = 256
BLANK = "_"
FESTIVAL_PHONES = {"ax": "AH", "axr": "ER"}  # the others are ARPAbet in lower case


def festival_labels(text: str) -> str:
    """Full-context labels. The quoting keeps any text from being read as Scheme."""
    quoted = text.replace("\\", "\\\\").replace('"', '\\"')
    script = f"""(require 'hts) (voice_kal_diphone)
        (hts_dump_feats (SynthText "{quoted}") nil "text.lab")"""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "text.scm").write_text(script, "utf-8")
        subprocess.run(["festival", "-b", "text.scm"], cwd=folder, check=True)
        return Path(folder, "text.lab").read_text("utf-8")


def plan_of(labels: list[Label], text: str) -> Plan:
    """Timed labels as a plan. Only the phones and their times matter, so each is a syllable."""
    syllables = []
    spoken = [label for label in labels if label.phone != "pau"]
    ends = [label.start for label in spoken[1:]] + [labels[-1].end]
    for label, resumes in zip(spoken, ends, strict=True):
        name = FESTIVAL_PHONES.get(label.phone, label.phone.upper())
        start, end, pause = label.start / 1e7, label.end / 1e7, (resumes - label.end) / 1e7
        sound = (name, "english", 0, (0, len(text)), None, None, (Phone(name, start, end),))
        syllables.append(Syllable(*sound, start=start, end=end, pause=pause))
    word = Word(text, "eng", (0, len(text)))
    return Plan(text, text, (word,), tuple(syllables), labels[-1].end / 1e7)


def piper_tokens(text: str, config: dict) -> list[str]:
    """espeak-ng's IPA, a character to a token, with a blank after each, as Piper was trained."""
    espeak = ctypes.CDLL(espeakng_loader.get_library_path())
    espeak.espeak_Initialize(2, 0, espeakng_loader.get_data_path().encode(), 0)
    espeak.espeak_SetVoiceByName(config["espeak"]["voice"].encode())
    espeak.espeak_TextToPhonemes.restype = ctypes.c_char_p
    clauses = []
    for clause, mark in re.findall(r"(.+?)(?:([,;:.!?])+(?:\s+|$)|$)", " ".join(text.split())):
        rest, parts = ctypes.c_char_p(clause.encode()), []
        while rest.value:
            parts.append(espeak.espeak_TextToPhonemes(ctypes.byref(rest), 1, 2).decode())
        clauses.append(" ".join(parts) + mark)
    symbols = unicodedata.normalize("NFD", " ".join(clauses))
    if missing := set(symbols) - config["phoneme_id_map"].keys():
        raise ValueError(f"this Piper voice has no phoneme '{min(missing)}'")
    return [token for symbol in f"^{symbols}" for token in (symbol, BLANK)] + ["$"]


def taking_durations(path: str) -> onnxruntime.InferenceSession:
    """Piper's graph with one more input, `frames`."""
    model = onnx.load(path)
    for node in model.graph.node:
        node.input[:] = ["frames" if name == DURATIONS else name for name in node.input]
    frames = onnx.helper.make_tensor_value_info("frames", onnx.TensorProto.FLOAT, [1, 1, None])
    model.graph.input.append(frames)
    return onnxruntime.InferenceSession(model.SerializeToString())


def speak(text: str, output: Path, voice: str | None, rate: float) -> None:
    if not text.isascii() or not re.search(r"[A-Za-z0-9]", text):
        raise ValueError("Festival needs English text in ASCII")
    plan = plan_of(retime(festival_labels(text), "slt", rate=rate), text)
    graph, settings = (
        voice + end if voice else hf_hub_download("rhasspy/piper-voices", VOICE + end)
        for end in ("", ".json")
    )
    config = json.loads(Path(settings).read_text("utf-8"))
    sample_rate, noise = config["audio"]["sample_rate"], config["inference"]

    tokens = piper_tokens(text, config)
    timed = phone_frames(plan, tokens, sample_rate, HOP, blank=BLANK)
    inputs = {
        "input": np.array([[config["phoneme_id_map"][token][0] for token in tokens]], np.int64),
        "input_lengths": np.array([len(tokens)], np.int64),
        "scales": np.array([noise["noise_scale"], 1, noise["noise_w"]], np.float32),
        "frames": timed.frames.astype(np.float32).reshape(1, 1, -1),
    }
    if config["num_speakers"] > 1:
        inputs["sid"] = np.zeros(1, np.int64)
    samples = taking_durations(graph).run(None, inputs)[0].ravel()

    with output.open("wb") as file, wave.open(file, "wb") as wav:
        wav.setparams((1, 2, sample_rate, 0, "NONE", ""))
        wav.writeframes((samples.clip(-1, 1) * 32767).astype(np.int16).tobytes())
    print(f"planned {plan.duration:.3f} s, spoke {len(samples) / sample_rate:.3f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("text")
    parser.add_argument("output", type=Path)
    parser.add_argument("--voice", help="a Piper .onnx file, with its .onnx.json beside it")
    parser.add_argument("--rate", type=float, default=1.0)
    try:
        speak(**vars(parser.parse_args()))
    except (ValueError, OSError, subprocess.CalledProcessError) as error:
        parser.exit(1, f"{parser.prog}: {error}\n")
