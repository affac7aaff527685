"""The text model's probabilities of a prosodic word and of a phrase boundary."""

from collections.abc import Iterator, Sequence
from itertools import chain, groupby
from math import isnan
from operator import attrgetter

from text_frontend.characters import simplify
from text_frontend.steps.boundaries import RULED_OUT, Boundary, settled
from text_frontend.tagger.features import LATIN, TaggedWord
from text_frontend.tagger.model import bundled_tagger
from text_frontend.token_sequence import PUNCTUATION_TAG
from tts_prosody_plugin.batch import Batch
from tts_prosody_plugin.contexts.run_splitting import runs
from tts_prosody_plugin.errors import ProsodyError
from tts_prosody_plugin.plan import Plan, Syllable, Word

_GIVEN = attrgetter("word_boundary", "phrase_boundary")


def boundary_probabilities(batch: Batch) -> tuple[Sequence[float], Sequence[float]]:
    """Those that the front end gave each syllable: of a prosodic word's end, and of a phrase's.

    An analysis made by hand has none, nor has a plan of an earlier release: they are tagged here.
    """
    word, phrase = batch.syllables["word_boundary"], batch.syllables["phrase_boundary"]
    if not _are_probabilities([*word, *phrase]):
        word, phrase = zip(*chain.from_iterable(map(_completed, batch.plans)), strict=True)
        if not _are_probabilities([*word, *phrase]):
            raise ProsodyError("word_boundary and phrase_boundary must be from 0 to 1")
    return word, phrase


def _are_probabilities(values: list[float]) -> bool:
    try:
        return sum(values) >= 0 and min(values) >= 0 and max(values) <= 1  # NaN fails the first
    except TypeError:  # None
        return False


def _is_missing(boundary: Boundary) -> bool:
    return any(probability is None or isnan(probability) for probability in boundary)


def _completed(plan: Plan) -> Iterator[Boundary]:
    """A plan's own probabilities, and the text model's where it has none."""
    for run in runs(plan):
        words = plan.words[run.syllables[0].word : run.syllables[-1].word + 1]
        given = list(map(_GIVEN, run.syllables))
        tagged = _tagged(words, run.syllables) if any(map(_is_missing, given)) else given
        yield from (
            new if _is_missing(old) else old for old, new in zip(given, tagged, strict=True)
        )


def _tagged(words: Sequence[Word], syllables: Sequence[Syllable]) -> list[Boundary]:
    """Run the text model on words that are already analysed."""
    tokens: list[TaggedWord] = []
    symbols: list[int | None] = []
    count = 0
    for word, (_, group) in zip(words, groupby(syllables, attrgetter("word")), strict=True):
        own = list(group)
        if all(syllable.kind == "hanzi" and syllable.text for syllable in own):
            text = simplify("".join(syllable.text[0] for syllable in own))
            symbols += range(count, count + len(own))
        else:
            text = LATIN
            symbols += [*[None] * (len(own) - 1), count]
        marks = word.punctuation.replace(" ", "")
        tokens += [(text, word.pos), *((mark, PUNCTUATION_TAG) for mark in marks)]
        count += len(text) + len(marks)
    tags = bundled_tagger().tag(tokens)
    after = list(zip(*settled(tags.word_boundary, tags.phrase_boundary), strict=True))
    return [RULED_OUT if at is None else after[at] for at in symbols]
