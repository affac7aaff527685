"""The feature schema: every feature's name, and the values of the categorical ones."""

from collections.abc import Iterable, Mapping
from string import ascii_uppercase

from text_frontend.punctuation import KINDS
from tts_prosody_plugin.contexts import categories
from tts_prosody_plugin.contexts.prosodic_words import JOININGS
from tts_prosody_plugin.plan import BREAKS

Values = tuple[str, ...]
Attributes = Mapping[str, Values | None]
"""Each attribute's categories, or None if it is a number."""


def _values(names: Iterable[str]) -> Values:
    """Distinct categories after `none`, which also stands for a neighbour beyond a run's edge."""
    return ("none", *dict.fromkeys(names))


def _windowed(attributes: Attributes, before: int, after: int) -> Attributes:
    """Repeat the attributes for each neighbour, under its prefix."""
    prefixes = (*("prev2_", "prev_")[-before:], "", *("next_", "next2_", "next3_")[:after])
    return {prefix + name: values for prefix in prefixes for name, values in attributes.items()}


_TONES = _values("12345")
_INITIALS = _values(categories.INITIAL_CLASS)
_FINALS = _values(categories.FINAL_PARTS)
_TONE_PAIRS = tuple(f"{first}+{second}" for first in _TONES for second in _TONES)

# Of a syllable and its neighbours.
PHONETIC: Attributes = {
    "tone": _TONES,
    "lexical_tone": _TONES,
    "initial": _INITIALS,
    "initial_class": _values(categories.INITIAL_CLASS.values()),
    "final": _FINALS,
    "final_class": _values(categories.RHYME_CLASS.values()),
    "medial": _values(medial for medial, _ in categories.FINAL_PARTS.values()),
    "rhyme": _values(categories.RHYME_CLASS),
}
# Of the syllable alone.
OWN_PHONETIC: Attributes = {
    "base_syllable": _values(f"{i}+{f}" for i in _INITIALS[1:] for f in _FINALS[1:]),
    "erhua": None,
    "kind": ("hanzi", "letter", "english"),
    "letter": _values(ascii_uppercase),
    "extra_phones": None,
}
WORD: Attributes = {
    "pos": _values(categories.COARSE_POS),
    "coarse_pos": _values([*categories.COARSE_POS.values(), "shi"]),
    "word_class": _values(["content", "function"]),
    "common_word": _values(categories.COMMON_WORDS.split()),
    "word_length": None,
}
# Of its place in the word, the clause and the sentence. A clause lies between pausing marks.
POSITION: Attributes = {
    "tone_pair_before": _TONE_PAIRS,
    "tone_pair_after": _TONE_PAIRS,
    "word_position": ("single", "first", "middle", "last"),
    "juncture": ("inside", "inside_long", "between"),
    "prev_punctuation": KINDS,
    "punctuation": KINDS,
    "next_punctuation": KINDS,
    "clause_punctuation": KINDS,
    **dict.fromkeys(["from_word_start", "to_word_end"]),
    **dict.fromkeys(["from_clause_start", "to_clause_end", "clause_length"]),
    **dict.fromkeys(["prev_clause_length", "next_clause_length"]),
    **dict.fromkeys(["from_sentence_start", "to_sentence_end", "sentence_length"]),
    "repeats": None,
    "joining": JOININGS,
}
BOUNDARY_GRADES = (0, 0.001, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98)
"""The least probability of each grade."""
BOUNDARY: Attributes = dict.fromkeys(
    ["word_boundary", "phrase_boundary"], tuple(map(str, BOUNDARY_GRADES))
)
BREAK: Attributes = {
    **dict.fromkeys(["prev2_break", "prev_break", "break", "next_break"], BREAKS),
    **dict.fromkeys(["from_prosodic_word_start", "to_prosodic_word_end", "prosodic_word_length"]),
    **dict.fromkeys(["from_phrase_start", "to_phrase_end", "phrase_length"]),
    **dict.fromkeys(["from_minor_phrase_start", "to_minor_phrase_end", "minor_phrase_length"]),
}
PHONE: Attributes = {
    "phone": _values([*_INITIALS[2:], *_FINALS[1:], "rr"]),
    "phone_role": _values(["initial", "final", "suffix"]),
    "phone_class": _values([*categories.INITIAL_CLASS.values(), *categories.RHYME_CLASS.values()]),
    "phone_place": _values([*categories.INITIAL_PLACE.values(), "i", "u", "v"]),
}

WINDOW, WORD_WINDOW = (1, 1), (2, 3)
"""The neighbours before and after a syllable or a phone, and a word, whose features it has too."""
_SOUNDS, _WORDS = _windowed(PHONETIC, *WINDOW), _windowed(WORD, *WORD_WINDOW)
_TEXT = {**_SOUNDS, **OWN_PHONETIC, **_WORDS, **POSITION}
_PHONE = _windowed(PHONE, *WINDOW)

SOUND_FEATURES, WORD_FEATURES = tuple(_SOUNDS), tuple(_WORDS)
TEXT_FEATURES = tuple(_TEXT)
"""Features of a syllable that need no breaks."""
BOUNDARY_FEATURES = tuple(BOUNDARY)
"""The text model's probabilities of a boundary after a syllable, in grades."""
BREAK_FEATURES = tuple(BREAK)
"""Features of a syllable that need every `break_` set. Beyond a run's edge, the break is B4."""
PHONE_FEATURES = tuple(_PHONE)
"""Features of a phone. A phone also has every feature of its syllable."""
CATEGORIES: Mapping[str, Values] = {
    name: values for name, values in {**_TEXT, **BOUNDARY, **BREAK, **_PHONE}.items() if values
}
"""The values of each categorical feature, whose column holds an index into them."""


def category_index(feature: str, value: str) -> int:
    """The number that stands for `value` in a categorical feature's column."""
    return CATEGORIES[feature].index(value)
