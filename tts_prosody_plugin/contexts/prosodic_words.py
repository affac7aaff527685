"""The `joining` feature: rules that group words into prosodic words of two or three syllables.

Clitics lean on their hosts, lone syllables pair up, and one that is left over joins the neighbour
that its part of speech favours. Each juncture is named for the rule that decided it.
"""

from collections.abc import Callable, Sequence

from msgspec import Struct

JOININGS = (
    "inside",  # a word
    "fold",  # between the feet of a long word
    "clitic",
    "bound",  # a negator or an adverb of degree, or a number before its measure word
    "pair",
    "suffix",
    "prefix",
    "lone",  # a boundary beside a syllable that joined nothing
    "boundary",
    "mark",  # pausing punctuation
)
_CLITIC_POS = frozenset({"de", "aspect", "particle"})
_CLITICS = frozenset("们儿子者性化式般")
_BOUND = frozenset("不没很最太更挺较第每各该此这那哪几所非未无")
_SUFFIX_POS = frozenset({"noun", "name", "place", "measure", "time", "other"})
_AFTER_VERBS = frozenset("于为在到给成至自向出入起上下来去住完好掉开我你他她它")


class LexicalWord(Struct, frozen=True, gc=False):
    """What the joining rules read of a word."""

    text: str
    pos: str
    """The coarse part of speech."""
    length: int
    """Syllables."""
    pauses: bool
    """Pausing punctuation follows."""
    spelt: bool
    """It is read letter by letter."""


def _clitic(a: LexicalWord, b: LexicalWord, left: int, right: int) -> bool:
    """A clitic leans on the word before it."""
    return b.text in _CLITICS or (b.length == 1 and b.pos in _CLITIC_POS)


def _bound(a: LexicalWord, b: LexicalWord, left: int, right: int) -> bool:
    """A number binds to its measure word, a modifier to its head, and letters to each other."""
    counted = a.pos in ("number", "pronoun") and b.pos == "measure" and b.length == 1
    return counted or (a.text in _BOUND and b.length <= 2) or (a.spelt and b.spelt)


def _pair(a: LexicalWord, b: LexicalWord, left: int, right: int) -> bool:
    """Two monosyllables make a foot."""
    return left == 1 and b.length == 1 and right <= 2


def _suffix(a: LexicalWord, b: LexicalWord, left: int, right: int) -> bool:
    """A lone syllable leans left by its part of speech, or before a pause."""
    leans = b.pos in _SUFFIX_POS or (a.pos == "verb" and b.text in _AFTER_VERBS)
    return right == 1 and left <= 3 and a.pos != "de" and (leans or b.pauses)


def _prefix(a: LexicalWord, b: LexicalWord, left: int, right: int) -> bool:
    """A lone syllable leans on a short group to its right."""
    return left == 1 and right <= 2


_JoiningRule = Callable[[LexicalWord, LexicalWord, int, int], bool]
"""Takes the words at a juncture, and the syllables so far joined on its left and its right."""
_JOINING_RULES: dict[str, _JoiningRule] = {
    "clitic": _clitic,
    "bound": _bound,
    "pair": _pair,
    "suffix": _suffix,
    "prefix": _prefix,
}


def joinings(words: Sequence[LexicalWord]) -> list[str]:
    """Classify the juncture after each word, as one of `JOININGS`."""
    after = ["mark" if word.pauses else "" for word in words]
    first, last = list(range(len(words))), list(range(len(words)))  # true at a group's ends
    size = [word.length for word in words]
    # Each rule needs a monosyllable or a spelt word on one side.
    light = [word.length == 1 or word.spelt or len(word.text) == 1 for word in words]
    undecided = [i for i in range(len(words) - 1) if not after[i] and (light[i] or light[i + 1])]
    for name, joins in _JOINING_RULES.items():
        for i in undecided:
            if not after[i] and joins(words[i], words[i + 1], size[i], size[i + 1]):
                after[i] = name
                start, end = first[i], last[i + 1]
                size[start] = size[end] = size[i] + size[i + 1]
                last[start], first[end] = end, start
    return [
        name or ("lone" if 1 in size[i : i + 2] else "boundary") for i, name in enumerate(after)
    ]
