"""The last step: a `TokenSequence` with its readings becomes an immutable `Analysis`."""

from collections.abc import Iterator
from functools import cache
from itertools import repeat
from sys import intern

from msgspec.structs import replace

from text_frontend.analysis import Analysis, Notice, Syllable, Word
from text_frontend.g2p.sandhi import apply_sandhi
from text_frontend.pinyin import MERGED_ER, phones_of, with_erhua
from text_frontend.steps.boundaries import RULED_OUT, Boundaries, Boundary, boundaries
from text_frontend.token_sequence import TokenSequence

_NO_SYLLABLE = frozenset({"", MERGED_ER})
_PARTS: Boundary = (0.4, 0.0)
"""Between the words of one token, as in iPhone or YouTube."""


def assemble(text: str, sequence: TokenSequence) -> Analysis:
    """Build the words and syllables, attach punctuation and break marks, and apply sandhi."""
    words: list[Word] = []
    after = boundaries(sequence)
    plain = _plain_syllables(sequence, after)
    for token in sequence.tokens:
        start, end = token.start, token.end
        marks = sequence.punctuation.get(end)
        punctuation, mark = "".join(marks) if marks else "", sequence.break_levels.get(end)
        syllables, written = plain[start:end] if token.hanzi else (), sequence.written[start:end]
        if syllables and not _NO_SYLLABLE.isdisjoint(sequence.readings[start:end]):
            syllables = _mended(syllables, sequence)
            written = "".join([syllable.text for syllable in syllables])
        if syllables:
            first, last = syllables[0].span, syllables[-1].span
            span = first if first is last else (first[0], last[1])
            words.append(Word(intern(written), token.tag, span, syllables, punctuation, mark))
            continue
        if token.words:
            words += _with_boundaries(token.words, (after[0][end - 1], after[1][end - 1]))
        if words and (punctuation or mark):
            word = words[-1]
            words[-1] = replace(
                word, punctuation=word.punctuation + punctuation, mark=mark or word.mark
            )
    warnings = tuple(sorted(sequence.warnings, key=lambda notice: notice.span))
    return Analysis(text, sequence.spoken, apply_sandhi(words), warnings)


def _with_boundaries(words: tuple[Word, ...], last: Boundary) -> Iterator[Word]:
    """The finished words of one token, such as an English one, none of which may be cut."""
    for count, word in enumerate(words, 1):
        ends = [RULED_OUT] * (len(word.syllables) - 1) + [last if count == len(words) else _PARTS]
        syllables = (
            replace(syllable, word_boundary=end[0], phrase_boundary=end[1])
            for syllable, end in zip(word.syllables, ends, strict=True)
        )
        yield replace(word, syllables=tuple(syllables))


def _plain_syllables(sequence: TokenSequence, after: Boundaries) -> tuple[Syllable, ...]:
    """A syllable for each position, even one that has no reading of its own."""
    lexical = sequence.readings
    spoken, forced = list(lexical), [False] * len(lexical)
    for position, reading in sequence.forced.items():
        spoken[position], forced[position] = reading, True
    texts, phones = map(intern, sequence.written), map(_phones, spoken)
    fields = texts, repeat("hanzi"), sequence.spans, phones, spoken, lexical, repeat(None), forced
    return tuple(map(Syllable, *fields, *after))


@cache
def _phones(reading: str) -> tuple[str, ...]:
    return () if reading in _NO_SYLLABLE else phones_of(reading)


def _mended(plain: tuple[Syllable, ...], sequence: TokenSequence) -> tuple[Syllable, ...]:
    """A token's syllables with erhua merged. A character with no reading gets a warning."""
    syllables: list[Syllable] = []
    for syllable in plain:
        if not syllable.lexical:
            message = f"no reading is known for {syllable.text}"
            sequence.warnings.append(Notice(message, syllable.span, "no-reading"))
        elif syllable.lexical != MERGED_ER:
            syllables.append(syllable)
        elif syllables:
            syllables[-1] = _with_erhua(syllables[-1], syllable)
        else:
            alone = replace(syllable, phones=("er",), pinyin="er5", lexical="er5", forced=False)
            syllables.append(alone)
    return tuple(syllables)


def _with_erhua(syllable: Syllable, suffix: Syllable) -> Syllable:
    """Merge a following 儿 into a syllable."""
    spoken = with_erhua(syllable.pinyin or "")
    return replace(
        syllable,
        text=syllable.text + suffix.text,
        span=(syllable.span[0], suffix.span[1]),
        phones=phones_of(spoken),
        pinyin=spoken,
        lexical=with_erhua(syllable.lexical or ""),
        word_boundary=suffix.word_boundary,
        phrase_boundary=suffix.phrase_boundary,
    )
