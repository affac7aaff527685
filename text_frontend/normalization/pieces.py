"""`Piece`, the output of text normalisation."""

from dataclasses import dataclass
from typing import Literal

from msgspec import Struct

from text_frontend.analysis import Span

PieceKind = Literal["hanzi", "written", "latin", "punctuation", "mark", "space", "notice"]


@dataclass(init=False, repr=False, eq=False, match_args=False)
class Piece(Struct, frozen=True, gc=False):
    """A stretch of the text, and what is said for it.

    | kind | `text` |
    |---|---|
    | `hanzi` | a run of characters, one for each code point of `span` |
    | `written` | one word in hanzi, written out from `span`, which its neighbours may share |
    | `latin` | one word for `text_frontend.english.read_latin` |
    | `punctuation` | marks, in the forms that `punctuation.py` lists |
    | `mark` | the level of a break mark, `1` to `4` |
    | `space` | one space, or nothing where the space is only typography |
    | `notice` | a warning for the caller: why `span` is not spoken, or not as was asked |
    """

    kind: PieceKind
    text: str
    span: Span
    tag: str = ""
    """The part of speech of a `written` word, as one of jieba's tags."""
    readings: tuple[str | None, ...] = ()
    """Empty, or for each character of a `written` word its lexical reading, where that is known.

    A 一 listed as `yi1` takes no sandhi. One left as None takes sandhi as usual.
    For a `latin` piece, its ARPAbet phones where the context decides them.
    """
    spell: bool = False
    """A `latin` piece is to be spelt, whatever it looks like."""
    code: str = ""
    """For a `notice`, the `Notice.code` of its warning."""
