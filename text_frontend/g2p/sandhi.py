"""Tone sandhi: the third tone, 一 and 不."""

from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, chain, compress, count, groupby
from operator import ne

from msgspec.structs import replace

from text_frontend.analysis import Syllable, Word
from text_frontend.characters import simplify
from text_frontend.dictionaries.segmentation import parts_of
from text_frontend.punctuation import PAUSING, kind_of

_SANDHI_CHARACTERS = ("一", "不")
_FOURTH_UNDERNEATH = "个個"  # neutral, but 一 still rises before it
_LONGEST_STRUCTURE = 8
_SURE_PHRASE = 0.8


def apply_sandhi(words: Sequence[Word], pauses: Collection[int] = ()) -> tuple[Word, ...]:
    """Apply third-tone, 一 and 不 sandhi, which is safe to repeat once pauses are known.

    Sandhi stops at punctuation that asks for a pause, at `#3` and `#4`, and at `pauses`. A third
    tone also stays before a likely phrase boundary.

    Args:
        words: The words of an `Analysis`, in order.
        pauses: Indices of the syllables that a pause follows, counted from 0 over all the words.

    Returns:
        The words with each `pinyin` derived afresh from `lexical`, unless it is `forced`.

    Example:
        >>> from text_frontend import Frontend
        >>> (word,) = apply_sandhi(Frontend().analyze("你好").words, pauses=[0])
        >>> [syllable.pinyin for syllable in word.syllables]
        ['ni3', 'hao3']
    """
    syllables = list(chain.from_iterable([word.syllables for word in words]))
    ends = list(accumulate([len(word.syllables) for word in words]))
    spoken = [s.pinyin if s.forced else s.lexical for s in syllables]
    pauses, thirds = set(pauses), []
    for index in compress(range(len(spoken) - 1), map(_may_change, spoken)):
        syllable, reading, owner = syllables[index], spoken[index] or "", bisect_right(ends, index)
        if syllable.forced or index in pauses:
            continue
        if index == ends[owner] - 1 and _pauses_after(words[owner]):
            continue
        if syllable.text in _SANDHI_CHARACTERS:
            spoken[index] = _yi_or_bu(reading, syllables[index + 1])
        elif reading[-1] == "3" and _is_third(spoken[index + 1]) and not _ends_phrase(syllable):
            thirds.append(index)
    for index in _tightest_first(thirds, words, ends) if thirds else ():
        if _is_third(spoken[index + 1]):
            spoken[index] = f"{(spoken[index] or '')[:-1]}2"
    changed = compress(count(), map(ne, spoken, [syllable.pinyin for syllable in syllables]))
    settled = list(words)
    for owner in {bisect_right(ends, index) for index in changed}:
        first = ends[owner] - len(words[owner].syllables)
        settled[owner] = _with_pinyin(words[owner], spoken[first : ends[owner]])
    return tuple(settled)


@lru_cache(maxsize=4096)
def _may_change(reading: str | None) -> bool:
    return reading in ("yi1", "bu4") or _is_third(reading)


def _is_third(reading: str | None) -> bool:
    return reading is not None and reading.endswith("3")


def _ends_phrase(syllable: Syllable) -> bool:
    return (syllable.phrase_boundary or 0) > _SURE_PHRASE


def _pauses_after(word: Word) -> bool:
    return (word.mark or 0) >= 3 or (
        word.punctuation != "" and kind_of(word.punctuation) in PAUSING
    )


def _yi_or_bu(reading: str, following: Syllable) -> str:
    """一 and 不 take tone 2 before tone 4, and tone 4 before any other."""
    if reading not in ("yi1", "bu4"):
        return reading
    fourth = (following.lexical or "").endswith("4") or following.text in _FOURTH_UNDERNEATH
    return reading[:-1] + ("2" if fourth else "4")


def _tightest_first(junctures: list[int], words: Sequence[Word], ends: list[int]) -> Iterator[int]:
    """Junctures between third tones, in the order in which the rule applies (Shih 1986).

    It works outwards from the smallest units, so 展览馆 is 2 2 3 but 纸老虎 is 3 2 3.
    """
    for _, group in groupby(enumerate(junctures), key=lambda pair: pair[1] - pair[0]):
        run = [juncture for _, juncture in group]
        if len(run) > 1:
            run.sort(key=lambda juncture: _boundary_strength(juncture, words, ends))
        yield from run


def _boundary_strength(juncture: int, words: Sequence[Word], ends: list[int]) -> tuple[int, int]:
    """A juncture's sort key: deepest inside a word first, then between the shortest words."""
    index = bisect_right(ends, juncture)
    word = words[index]
    if juncture + 1 < ends[index]:
        text = simplify(
            "".join(syllable.text[0] for syllable in word.syllables[:_LONGEST_STRUCTURE])
        )
        return -_depth(text, juncture + 1 - ends[index] + len(word.syllables)), juncture
    following = words[index + 1]
    size = len(word.syllables) + len(following.syllables)
    if size == 2 and word.pos[:1] in ("d", "p", "v", "m"):
        # An adverb or a verb leans on what follows, sooner than its subject leans on it.
        return 1, juncture if following.pos[:1] == "r" or word.pos[:1] == "m" else -juncture
    return size + 10 * (word.mark or 0), juncture


def _depth(word: str, cut: int) -> int:
    """How many times a word must be taken apart before it is cut at that position."""
    if len(word) <= 2 or cut >= len(word):
        return 0
    for part in parts_of(word):
        if cut < len(part):
            return 1 + _depth(part, cut)
        cut -= len(part)
        if cut == 0:
            break
    return 0


def _with_pinyin(word: Word, spoken: list[str | None]) -> Word:
    """The word with these surface readings."""
    syllables = tuple(
        replace(syllable, pinyin=reading) if reading and reading != syllable.pinyin else syllable
        for syllable, reading in zip(word.syllables, spoken, strict=True)
    )
    return replace(word, syllables=syllables)
