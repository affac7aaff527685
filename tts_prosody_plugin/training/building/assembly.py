"""From measurements to every graph of a voice: fitted, adapted, or borrowed from a base voice."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from text_frontend import Frontend
from tts_prosody_plugin import plugins
from tts_prosody_plugin.contexts import CATEGORIES
from tts_prosody_plugin.contour import median_f0
from tts_prosody_plugin.corpus.utterance import Measured
from tts_prosody_plugin.errors import ProsodyError
from tts_prosody_plugin.inference.break_constraints import COMMA_PAUSE
from tts_prosody_plugin.inference.voice import STATE_QUANTITIES, Graph, LoadedVoice, find_voice
from tts_prosody_plugin.models.learners.medians import weighted_median
from tts_prosody_plugin.pipeline import Prosody
from tts_prosody_plugin.plan import Seconds
from tts_prosody_plugin.training.building import adaptation, speaker_rate
from tts_prosody_plugin.training.building.global_variance import with_global_variance
from tts_prosody_plugin.training.building.intonation import (
    with_final_lengthening,
    with_final_slopes,
    written_rules,
)
from tts_prosody_plugin.training.building.letter_lengths import with_letter_lengths
from tts_prosody_plugin.training.building.saving import export_parts
from tts_prosody_plugin.training.building.state_durations import fit_phones
from tts_prosody_plugin.training.building.trial_voice import load_trial_voice, natural_plans
from tts_prosody_plugin.training.dataset import Dataset
from tts_prosody_plugin.training.preparation.speaker_weights import weighted_dataset
from tts_prosody_plugin.training.preparation.transcripts import without_mark_boundaries
from tts_prosody_plugin.training.recipe import Fitted, Recipe

BEST = "network"
FEWEST_SYLLABLES = 20
FULL_TRAINING = 20_000
"""Syllables, about an hour and a half, from which training in full beats adapting."""
_FEWEST_PHONES = 3000
_FEWEST_COMMAS = 8
_SAMPLED_UTTERANCES = 200
_NEEDED = ("breaks", *STATE_QUANTITIES, "pause", "phones")
_FROM_AUDIO = ("pitch", "energy", "pitch_jump", "energy_dip", "f0_gap")


@dataclass(frozen=True)
class Assembly:
    """A complete voice before it is saved: its graphs, and what its manifest and report need."""

    model: str
    graphs: Mapping[str, Graph]
    comma_pause: Seconds
    notes: tuple[str, ...]
    fitted: Fitted
    intonation: list[str] | None
    """The written rules that it wants."""
    median_f0: float
    """In Hz."""
    mean_syllable: Seconds
    """Its tempo, at which English words are timed."""

    @property
    def settings(self) -> dict[str, Any]:
        """The manifest's keys that the stages read, and the model's own."""
        keys = ("comma_pause", "intonation", "median_f0", "mean_syllable")
        return {key: getattr(self, key) for key in keys} | dict(self.fitted.manifest)


def load_base(voice: str) -> LoadedVoice:
    """Load a voice to adapt or borrow from, refusing one with a graph that would be lost."""
    Prosody(voice).predict("你好。")  # its error names any damage, or a voice for HTS labels
    base = LoadedVoice(find_voice(voice))
    known = {*_NEEDED, *(f"{part}_states" for part in STATE_QUANTITIES)}
    if others := ", ".join(sorted(base.graphs.keys() - known)):
        raise ProsodyError(f"cannot adapt the voice '{voice}' with its {others}: train it anew")
    return base


def assemble(
    utterances: Sequence[Measured],
    recipe: Recipe | None,
    seed: int = 0,
    base: LoadedVoice | None = None,
) -> Assembly:
    """Fit a recipe, and fill in the graphs that it leaves out from `base`, or the default voice.

    With no recipe, `base` is adapted; with neither, the amount of speech chooses between adapting
    and training in full.
    """
    count = sum(len(u.plan.syllables) for u in utterances)
    if count < FEWEST_SYLLABLES:
        raise ProsodyError(
            f"too little speech: {count} usable syllables, and {FEWEST_SYLLABLES} are needed"
        )
    notes, source = [], "the default voice"
    if base:
        source = f"the voice {base.folder.resolve().name}"
        notes.append(f"{source} has the licence: {base.manifest.get('licence', 'not stated')}")
        recipe = recipe or plugins.find("models", "adapt")
    if recipe is None:
        recipe = plugins.find("models", BEST if count >= FULL_TRAINING else "adapt")
        way = "trained in full" if recipe.name == BEST else "adapted the default voice"
        notes.append(f"{way}: {count:,} syllables, and full training starts at {FULL_TRAINING:,}")
    dataset = weighted_dataset(list(without_mark_boundaries(utterances, Frontend())), seed)
    fitted = recipe.fit(_without_sparse_audio(dataset))
    notes += fitted.notes
    own = export_parts(fitted.parts)
    if "phones" not in own and _count_measured(dataset, "state_means") >= _FEWEST_PHONES:
        own |= export_parts({"phones": fit_phones(dataset)})

    comma_pause = _comma_pause(dataset)
    borrowed = tuple(part for part in _NEEDED if part not in own)
    graphs = dict(own)
    rules = written_rules(dataset) if "pitch" in own else None
    if borrowed:
        base = base or LoadedVoice(find_voice("default"))
        if "pitch" in borrowed:
            rules = base.manifest.get("intonation")
        taken = {*borrowed, *(f"{part}_states" for part in borrowed)}
        graphs |= {part: graph for part, graph in base.graphs.items() if part in taken}
        adapted = [
            p
            for p in borrowed
            if p in STATE_QUANTITIES and _count_measured(dataset, p) >= FEWEST_SYLLABLES
        ]
        by_rate = "duration" in adapted and speaker_rate.KEY in base.manifest
        by_offsets = [p for p in adapted if not (by_rate and p == "duration")]
        graphs |= adaptation.adapt(graphs, by_offsets, dataset, {"intonation": rules})
        if by_rate:
            graphs["duration"], frozen = speaker_rate.adapt_rate(base, dataset)
            fitted = replace(fitted, manifest={**fitted.manifest, **frozen})
            notes.append("durations keep their companding factors, and take this corpus's rate")
        usual = base.manifest.get("comma_pause", COMMA_PAUSE)
        if comma_pause and "pause" in borrowed:
            graphs["pause"] = adaptation.scaled(graphs["pause"], comma_pause / usual)
            adapted.append("pause")
        comma_pause = comma_pause or usual
        if adapted:
            notes.append(f"from {source}, adapted to this corpus: {', '.join(adapted)}")
        if kept := [part for part in borrowed if part not in adapted]:
            notes.append(f"from {source}, unchanged: {', '.join(kept)}")
    if recipe.name == BEST and "duration" in own:
        graphs["duration"], of_ends = with_final_lengthening(graphs["duration"], dataset)
        notes += of_ends
    graphs["duration"], of_letters = with_letter_lengths(graphs, dataset, "duration" not in own)
    notes += of_letters
    if "pitch" in own:
        graphs["pitch"], of_slopes = with_final_slopes(graphs["pitch"], dataset)
        notes += of_slopes
        if recipe.name == BEST:  # the papers' models stay as published
            graphs["pitch"], of_variance = with_global_variance(graphs, dataset)
            notes.append(of_variance)
    if rules:
        notes.append(f"intonation by written rules: {', '.join(rules)}")
    pause, averages = comma_pause or COMMA_PAUSE, _averages(graphs, rules, dataset)
    return Assembly(recipe.name, graphs, pause, tuple(notes), fitted, rules, *averages)


def _averages(
    graphs: Mapping[str, Graph], rules: list[str] | None, dataset: Dataset
) -> tuple[float, Seconds]:
    """Measure the voice's median F0 in Hz and its mean syllable, on a sample of the corpus."""
    sample = dataset.utterances[:: max(len(dataset.utterances) // _SAMPLED_UTTERANCES, 1)]
    plans = natural_plans(load_trial_voice(graphs, {"intonation": rules}), (u.plan for u in sample))
    syllables = [s for plan in plans for s in plan.syllables]
    mandarin = [s for s in syllables if s.kind == "hanzi"] or syllables
    length = float(np.mean([s.natural_duration for s in mandarin]))
    return round(median_f0(np.array([s.pitch for s in syllables])), 1), round(length, 3)


def _count_measured(dataset: Dataset, name: str) -> int:
    """Count the rows that have the measurement `name`."""
    values = dataset.measured(name)
    return int(np.isfinite(values.reshape(len(values), -1)[:, 0]).sum())


def _without_sparse_audio(dataset: Dataset) -> Dataset:
    """Blank the acoustic measurements if few utterances have audio.

    A few recordings among many bare times are enough to adapt to, but not to learn from.
    """
    if _count_measured(dataset, "energy") >= min(
        FULL_TRAINING, _count_measured(dataset, "duration") / 2
    ):
        return dataset
    blanked = [
        replace(u, **{name: getattr(u, name) * np.nan for name in _FROM_AUDIO})
        for u in dataset.utterances
    ]
    return replace(dataset, utterances=blanked)


def _comma_pause(dataset: Dataset) -> Seconds | None:
    """Find the median pause at the commas that have one; None if they are too few."""
    pauses = dataset.measured("pause")
    commas = dataset.features(["punctuation"])[:, 0] == CATEGORIES["punctuation"].index("comma")
    paused = commas & (pauses >= 0.05)
    if paused.sum() < _FEWEST_COMMAS:
        return None
    median = weighted_median(pauses[paused], dataset.weights[dataset.utterance][paused])
    return round(min(max(median, 0.12), 0.8), 3)
