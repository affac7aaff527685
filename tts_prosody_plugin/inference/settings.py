"""The keys of a voice's manifest that the stages read, each checked."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from tts_prosody_plugin.inference.break_constraints import COMMA_PAUSE
from tts_prosody_plugin.inference.intonation import RULES
from tts_prosody_plugin.plan import Seconds

SHORTEST: Seconds = 0.045
LONGEST: Seconds = 0.89
"""Bounds on a syllable's duration. Both lie a rounding step inside 40 to 900 ms."""
_RANGES = {
    "comma_pause": (0.05, 2, " seconds"),
    "sentence_pause": (0.1, 5, " seconds"),
    "paragraph_pause": (0.1, 5, " seconds"),
    "mean_syllable": (SHORTEST, LONGEST, " seconds"),
    "median_f0": (50, 600, ""),
}


class Settings(NamedTuple):
    """A voice's own pauses, tempo, pitch and intonation."""

    comma_pause: Seconds = COMMA_PAUSE
    """Its usual pause at a comma, which scales the limits of all its pauses."""
    sentence_pause: Seconds | None = None
    paragraph_pause: Seconds | None = None
    """The reader's pauses after a sentence and a paragraph, if a long recording showed them."""
    mean_syllable: Seconds | None = None
    """Its tempo; None if its English syllables are to stay as its graphs give them."""
    median_f0: float | None = None
    """In Hz; None if each plan's own is to stand in."""
    intonation: list[str] | None = None
    """The rules that it wants; None if its `pitch` is to stay as its graph gives it."""


def read_settings(manifest: Mapping[str, Any]) -> Settings:
    """Take the settings that a manifest gives. A `ValueError` names one that is out of range."""
    given = {key: manifest[key] for key in Settings._fields if manifest.get(key) is not None}
    for key, (low, high, unit) in _RANGES.items():
        if key in given and not (isinstance(given[key], int | float) and low <= given[key] <= high):
            raise ValueError(f"{key} must be {low} to {high}{unit}")
    rules = given.get("intonation", [])
    if not (isinstance(rules, list) and all(rule in RULES for rule in rules)):
        raise ValueError(f"intonation must list only {', '.join(RULES)}")
    return Settings(**given)
