"""Each syllable's probability of a prosodic boundary after it: the tagger's, within hard limits."""

import re

from text_frontend import tables
from text_frontend.dictionaries.segmentation import LONG_WORD, inner_boundaries
from text_frontend.token_sequence import Token, TokenSequence

Boundary = tuple[float, float]
"""The probabilities that a prosodic word, and that a phrase, ends."""
Boundaries = tuple[list[float], list[float]]
"""The same for each of some positions."""
RULED_OUT: Boundary = (0.0, 0.0)

_THOUSANDTHS = [n / 1000 for n in range(1001)]  # shared, as a novel has two million
_NUMERAL = re.compile(
    r"[第零〇幺一二两三四五六七八九十百千万亿点几]*[零〇幺一二两三四五六七八九十百千万亿几]多?"
)
_UNITS = tables.items("number_units")


def settled(word: list[float], phrase: list[float]) -> Boundaries:
    """The tagger's two outputs made consistent, and rounded, though never to 0."""
    greater = [w if w > p else p for w, p in zip(word, phrase, strict=True)]
    return (
        [_THOUSANDTHS[int(probability * 999 + 1.5)] for probability in greater],
        [_THOUSANDTHS[int(probability * 999 + 1.5)] for probability in phrase],
    )


def boundaries(sequence: TokenSequence) -> Boundaries:
    """The boundary after each position."""
    word, phrase = settled(sequence.word_boundary, sequence.phrase_boundary)
    previous = None
    for token in sequence.tokens:
        if token.hanzi:
            start, text = token.start, sequence.simplified[token.start : token.end]
            if token.tag[:2] == "nr":
                phrase[start : token.end - 1] = [0.0] * (len(text) - 1)
            joints = inner_boundaries(text) if len(text) >= LONG_WORD else ()
            for cut in range(1, len(text)):
                if cut not in joints:
                    word[start + cut - 1] = phrase[start + cut - 1] = 0.0
            if previous and text in _UNITS and _is_counted(sequence, previous):
                word[start - 1] = phrase[start - 1] = 0.0
        previous = token
    return word, phrase


def _is_counted(sequence: TokenSequence, token: Token) -> bool:
    """Whether a token is a number that runs on into the next."""
    return token.end not in sequence.punctuation and bool(
        _NUMERAL.fullmatch(sequence.simplified, token.start, token.end)
    )
