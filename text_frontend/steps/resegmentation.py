"""Mending jieba's words where the tagger disagrees: names, and words across a prosodic boundary."""

import math
import re
from collections.abc import Iterator

from text_frontend import tables
from text_frontend.dictionaries.segmentation import inner_boundaries, segment
from text_frontend.dictionaries.vocabulary import lookup
from text_frontend.token_sequence import Token, TokenSequence

_LIKELY, _MISSED = 0.5, 0.6
_WEIGHT = 4.0
"""Of the tagger's log probabilities, against those of jieba's unigram model."""
_SURE_NAME, _LONGEST_NAME = 0.7, 8
_POSSIBLE_NAME = 0.15
_COMPOUND_SURNAMES = tables.items("compound_surnames")
_COMPOUND_SURNAME = re.compile("|".join(sorted(_COMPOUND_SURNAMES)))


def resegment(sequence: TokenSequence) -> None:
    """Segment again each run of hanzi in which the tagger sees a name or a missed boundary."""
    tokens: list[Token] = []
    for run in _runs(sequence):
        if run[0].hanzi and not run[0].fixed:
            if _COMPOUND_SURNAME.search(sequence.simplified, run[0].start, run[-1].end):
                _favour_compound_surnames(sequence, run)
            tokens += _mended(sequence, run)
        else:
            tokens += run
    sequence.tokens = tokens


def _runs(sequence: TokenSequence) -> Iterator[list[Token]]:
    """The tokens in groups, between which a boundary is certain."""
    run: list[Token] = []
    for token in sequence.tokens:
        if run and (token.start in sequence.edges or token.fixed or run[-1].fixed):
            yield run
            run = []
        run.append(token)
    if run:
        yield run


def _favour_compound_surnames(sequence: TokenSequence, run: list[Token]) -> None:
    """Make one sure name of 欧阳 and up to two characters after it that may be a given name."""
    for index, surname in enumerate(run):
        if sequence.simplified[surname.start : surname.end] not in _COMPOUND_SURNAMES:
            continue
        for given in run[index + 1 : index + 3]:
            odds = sequence.in_name[given.start : given.end]
            if given.end > surname.end + 2 or (given.tag != "nr" and min(odds) < _POSSIBLE_NAME):
                break
            length = given.end - surname.start
            sequence.in_name[surname.start : given.end] = [1.0] * length
            for position in range(surname.start, given.end - 1):
                sequence.word_boundary[position] = min(sequence.word_boundary[position], _LIKELY)


def _mended(sequence: TokenSequence, run: list[Token]) -> list[Token]:
    """The run's best path through the word lattice, with names whole."""
    start, end = run[0].start, run[-1].end
    text, boundaries = sequence.simplified[start:end], sequence.word_boundary[start:end]
    names = dict(_names(sequence, run))
    crossed = {
        position
        for token in run
        if token.end - token.start > 1
        for position in range(token.start + 1, token.end)
        if sequence.word_boundary[position - 1] > _MISSED
        and position - token.start
        not in inner_boundaries(sequence.simplified[token.start : token.end])
    }
    if not (names or crossed):
        return run
    bonuses = {
        position - start: -_WEIGHT * math.log(1.001 - boundaries[position - start - 1])
        for position in crossed
    }
    whole = {first - start: last - start for first, last in names.items()}
    return [
        Token(start + first, start + last, _name_tag(text[first:last]) if first in whole else tag)
        for first, last, tag in segment(text, whole, bonuses)
    ]


def _names(sequence: TokenSequence, run: list[Token]) -> Iterator[tuple[int, int]]:
    """The start and end of each personal name, unless it lies within a longer word."""
    start, end = run[0].start, run[-1].end
    if max(sequence.in_name[start:end]) <= _LIKELY:
        return
    tokens = {position: token for token in run for position in range(token.start, token.end)}
    for position in range(start + 1, end + 1):
        if sequence.in_name[position - 1] <= _LIKELY:
            start = position
        elif (
            position == end
            or sequence.in_name[position] <= _LIKELY
            or (sequence.word_boundary[position - 1] > _LIKELY and position - start > 1)
        ):
            is_part = tokens[start].end - tokens[start].start > position - start
            is_sure = sum(sequence.in_name[start:position]) > _SURE_NAME * (position - start)
            if (
                is_sure
                and 1 < position - start <= _LONGEST_NAME
                and not (is_part and tokens[start].end >= position)
            ):
                yield start, position
            start = position


def _name_tag(name: str) -> str:
    """jieba's own tag if it lists the word as a proper noun, and otherwise that of a person."""
    entry = lookup(name)
    return entry.tag if entry and entry.tag.startswith(("nr", "ns")) else "nr"
