"""Splitting a plan into runs, the sentence-sized pieces that a voice's graphs take."""

from collections.abc import Iterator, Sequence
from itertools import compress, count
from typing import NamedTuple

from text_frontend.punctuation import PAUSING, SENTENCE_ENDS
from tts_prosody_plugin.plan import Plan, Syllable

LONGEST_RUN = 120  # syllables


class Run(NamedTuple):
    """A sentence, or a piece of one that has more than `LONGEST_RUN` syllables."""

    where: slice
    """Its place in the plan's syllables."""
    syllables: Sequence[Syllable]
    punctuation: list[str]
    """The kind after each syllable. The text's end counts as a period, and a cut as a comma."""


def runs(plan: Plan, punctuation: list[str] | None = None) -> Iterator[Run]:
    """Split a plan at sentence ends, and cut any sentence that is too long.

    `punctuation` is the plan's, if it is at hand.
    """
    kinds = plan.punctuation() if punctuation is None else list(punctuation)
    if kinds and kinds[-1] not in SENTENCE_ENDS:
        kinds[-1] = "period"
    start = 0
    for end in compress(count(1), map(SENTENCE_ENDS.__contains__, kinds)):
        while start < end:
            stop = end if end - start <= LONGEST_RUN else _cut(plan.syllables, kinds, start)
            if kinds[stop - 1] not in PAUSING:
                kinds[stop - 1] = "comma"
            yield Run(slice(start, stop), plan.syllables[start:stop], kinds[start:stop])
            start = stop


def _cut(syllables: Sequence[Syllable], kinds: list[str], start: int) -> int:
    """Where to cut: at the last pausing mark in reach, or else a marked break or a word end."""

    def strength(stop: int) -> tuple[bool, int, bool]:
        before, after = syllables[stop - 1], syllables[stop]
        return kinds[stop - 1] in PAUSING, before.given_level or 0, before.word != after.word

    return max(range(start + LONGEST_RUN, start + LONGEST_RUN // 4, -1), key=strength)
