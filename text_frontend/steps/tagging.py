"""Running the tagger over a `TokenSequence`, and spreading its results over the positions."""

from collections.abc import Sequence

from text_frontend.tagger.features import MOST_READINGS, TaggedWord, tagged_word
from text_frontend.tagger.model import Tags, bundled_tagger
from text_frontend.token_sequence import TokenSequence


def tag_sequences(sequences: Sequence[TokenSequence]) -> None:
    """Set the probabilities of boundaries, of names and of polyphones' readings."""
    texts = [[tagged_word(sequence, token) for token in sequence.tokens] for sequence in sequences]
    for each in zip(sequences, texts, bundled_tagger().tag_all(texts), strict=True):
        _set_probabilities(*each)


def _set_probabilities(sequence: TokenSequence, words: list[TaggedWord], tags: Tags) -> None:
    columns = [tags.word_boundary, tags.phrase_boundary, tags.name]
    symbols: Sequence[int] = range(len(sequence.simplified))
    if len(tags.name) != len(symbols):  # a Latin word is one symbol
        symbols = []
        for token, (word, _) in zip(sequence.tokens, words, strict=True):
            first = symbols[-1] + 1 if symbols else 0
            symbols += [first] * (token.end - token.start - len(word))
            symbols += range(first, first + len(word))
        columns = [[column[symbol] for symbol in symbols] for column in columns]
    sequence.word_boundary, sequence.phrase_boundary, sequence.in_name = columns
    vocabulary = bundled_tagger().vocabulary
    for match in vocabulary.polyphone_pattern.finditer(sequence.simplified):
        options, first = vocabulary.candidates(match[0]), MOST_READINGS * symbols[match.start()]
        odds = tags.readings[first : first + len(options)]
        sequence.reading_odds[match.start()] = dict(zip(options, odds, strict=True))
