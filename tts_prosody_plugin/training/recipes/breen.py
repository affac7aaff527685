"""Breen and Easton's duration rules as a Mandarin voice's durations.

Speakers are first brought to one tempo. The default voice shares out syllables that have no phone
times, and times those with an unseen phone.
"""

from pathlib import Path

from tts_prosody_plugin.duration_rules.durations import PHONE_DURATION
from tts_prosody_plugin.duration_rules.parser import read_rules
from tts_prosody_plugin.hookspecs import hookimpl
from tts_prosody_plugin.training.building.rule_fitting import MODELS, fit_to_dataset
from tts_prosody_plugin.training.dataset import Dataset
from tts_prosody_plugin.training.recipe import Fitted, Recipe


@hookimpl
def register_models() -> list[Recipe]:
    """Offer `breen` and `breen-rows`, with the bundled Mandarin duration rules."""
    return [recipe(name) for name in MODELS]


def recipe(name: str, rules: Path | None = None, by_counts: bool = False) -> Recipe:
    """Make a recipe, reading its duration rules now so that a fault shows before any long work."""
    rule_set = read_rules(rules or "mandarin")

    def fit(dataset: Dataset) -> Fitted:
        fitted = fit_to_dataset(rule_set, dataset, by_counts)
        note = "the rules set durations; the duration graph times only syllables with unseen phones"
        return Fitted({PHONE_DURATION: fitted.part(name)}, (note, *fitted.notes))

    return Recipe(name, MODELS[name], fit)
