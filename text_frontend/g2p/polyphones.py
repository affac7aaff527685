"""Polyphone disambiguation: by the word's entry, a reading rule, the tagger or g2pM, in turn."""

import re
from collections.abc import Sequence

from text_frontend import tables
from text_frontend.dictionaries.names import WORD_PARTS, is_transliteration
from text_frontend.dictionaries.readings import readings_of, word_readings
from text_frontend.g2p import g2pm
from text_frontend.g2p.reading_rules import first_rule
from text_frontend.g2p.word_readings import read_word
from text_frontend.pinyin import with_tone
from text_frontend.token_sequence import Token, TokenSequence

_TRADITIONAL = dict(tables.rows("traditional"))
_DEFAULTS = {
    item[0]: (item[1:], scope == "name")
    for scope, *items in tables.rows("default_readings")
    for item in items
}
_SURNAMES = {name: tuple(readings) for name, *readings in tables.rows("surnames")}
_TAGS = {item: tag for tag, *items in tables.rows("polyphone_tags") for item in items}
_SURE_NAME, _OVERRULED = 0.8, 0.03
_NAME_TAGS = ("nr", "ns", "nz")
_REDUPLICATED = re.compile(rf"(?<=([{''.join(sorted(tables.items('reduplicated_verbs')))}]))\1")


def assign_readings(sequences: Sequence[TokenSequence]) -> None:
    """Fill in the readings that are still missing. A character that has none is left ""."""
    repeats = [
        [m.start() for m in _REDUPLICATED.finditer(s.simplified) if not s.readings[m.start()]]
        for s in sequences
    ]
    undecided = [(s.readings, case) for s in sequences for case in _assign_known(s)]
    chosen = g2pm.choose([case for _, case in undecided])
    for (readings, case), reading in zip(undecided, chosen, strict=True):
        readings[case.position] = reading
    for sequence, positions in zip(sequences, repeats, strict=True):
        if positions:
            _neutralize_reduplicated_verbs(sequence, positions)


def _assign_known(sequence: TokenSequence) -> list[g2pm.Polyphone]:
    """Give every character a reading, and list those that are left to g2pM."""
    readings, undecided = sequence.readings, []
    for index, token in enumerate(sequence.tokens):
        if not token.hanzi:
            continue
        word = sequence.simplified[token.start : token.end]
        listed = _as_name(sequence, token, word) if token.tag == "nr" else read_word(word)
        for position, reading in enumerate(listed, token.start):
            if readings[position]:
                continue
            if sequence.written[position] in _TRADITIONAL and not reading.endswith("5"):
                reading = _TRADITIONAL[sequence.written[position]]
            elif not reading:
                options = _candidate_readings(sequence, index, position)
                if len(options) > 1:
                    undecided.append(g2pm.Polyphone(sequence.simplified, position, options))
                reading = options[0] if options else ""
            elif position in sequence.reading_odds:
                reading = _unless_overruled(reading, sequence.reading_odds[position])
            if ">" in reading:
                reading, sequence.forced[position] = reading.split(">")
            readings[position] = reading
    return undecided


def _as_name(sequence: TokenSequence, token: Token, word: str) -> tuple[str, ...]:
    """The readings of a word as a person's name, if the tagger agrees that it is one."""
    readings, is_name = read_word(word), sequence.in_name[token.start] > _SURE_NAME
    if not (is_name and 1 < len(word) <= 4) or any(word_readings(word)) or is_transliteration(word):
        return readings
    if len(word) == 3 and word[0] in WORD_PARTS["surname"]:  # a given name has no suffix
        middle, last = "zi3" if word[1] == "子" else "", "er2" if word[2] == "儿" else ""
        readings = readings[0], middle or readings[1], last or readings[2]
    if surname := _SURNAMES.get(word[:2]) or _SURNAMES.get(word[0]):
        sequence.reading_odds.pop(token.start, None)
        return (*surname, *readings[len(surname) :])
    return readings


def _unless_overruled(listed: str, odds: dict[str, float]) -> str:
    """A dictionary's reading, unless the tagger is sure of another: the word may be no word."""
    if odds.get(listed.partition(">")[0], 1) > _OVERRULED:
        return listed
    return max(odds, key=odds.__getitem__)


def _candidate_readings(sequence: TokenSequence, index: int, position: int) -> tuple[str, ...]:
    """The readings that the rules and the tagger leave open. Either may also retag the token."""
    token, character = sequence.tokens[index], sequence.simplified[position]
    rule = first_rule(sequence, index, position)
    is_word = token.end - token.start == 1 and not token.fixed
    if rule is None and (odds := sequence.reading_odds.get(position)):
        reading = max(odds, key=odds.__getitem__)
        if is_word:
            token.tag = _TAGS.get(character + reading, token.tag)
        return (reading,)
    if rule is None:
        default, in_names = _DEFAULTS.get(character, ("", False))
        if (
            default
            and token.end - token.start > 1
            and (in_names or token.tag[:2] not in _NAME_TAGS)
        ):
            return (default,)
        return readings_of(character) or readings_of(sequence.written[position])
    if rule.tag and is_word:
        token.tag = rule.tag
    return rule.readings


def _neutralize_reduplicated_verbs(sequence: TokenSequence, repeats: list[int]) -> None:
    """Give the repeat in 看看 the neutral tone, but not across words (好看看法) or in 说说笑笑."""
    edges = {0, *(token.end for token in sequence.tokens)}
    doubled = set(repeats)
    for position in repeats:
        stands_alone = position + 1 in edges or position - 1 in edges
        if stands_alone and doubled.isdisjoint((position - 2, position + 2)):
            reading = sequence.readings[position] = sequence.readings[position - 1]
            # A third tone stays, to raise the one before it: 想想 is xiang2 xiang3.
            if not reading.endswith("3"):
                sequence.forced[position] = with_tone(reading, 5)
