"""The readings that the dictionaries settle, whatever a word's context."""

from functools import lru_cache

from text_frontend import tables
from text_frontend.dictionaries.readings import corrections, readings_of, word_readings
from text_frontend.dictionaries.segmentation import parts_of
from text_frontend.g2p.reading_rules import has_rules

# The dictionaries write some of these with sandhi and some without, so reading rules alone decide.
_BY_RULE = "一不儿"
_AMBIGUOUS_WORDS = tables.items("ambiguous_words")


@lru_cache(maxsize=1 << 15)
def read_word(word: str) -> tuple[str, ...]:
    """The readings that a word has in any context; "" for the rest."""
    if len(word) == 1:
        options = readings_of(word)
        return (options[0] if len(options) == 1 and not has_rules(word) else "",)
    if word in _AMBIGUOUS_WORDS:
        return tuple(read_word(character)[0] for character in word)
    readings, own_corrections, start = word_readings(word), corrections().get(word, ()), 0
    for part in parts_of(word):
        for place, reading in enumerate(read_word(part)):
            position = start + place
            if position not in own_corrections and (
                word[position] in _BY_RULE
                or not readings[position]
                or (len(word) > 2 and _is_corrected(part, place, reading))
            ):
                readings[position] = reading
        start += len(part)
    return tuple(readings)


def _is_corrected(part: str, place: int, reading: str) -> bool:
    """Whether a part's reading is ours or neutral, and so holds in the longer word too."""
    return place in corrections().get(part, ()) or reading.endswith("5")
