"""The passes that take markup out of a text, in order."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Literal, get_args

from text_frontend.analysis import Override, TextError
from text_frontend.characters import HANZI
from text_frontend.markup import (
    emoticons,
    footnotes,
    forums,
    glosses,
    markdown,
    plain,
    tags,
    verbatim,
)
from text_frontend.markup.shown import LITERAL, VARIABLE, Edit, ShownText, literal

Markup = Literal["auto", "marks", "none"]
"""Which markup is read: all, only our own `#1` marks and inline readings, or none."""

_MARKUPS = get_args(Markup)
_Pass = Callable[[ShownText], Iterable[Edit]]
_PLAIN = re.compile(f"[{HANZI}0-9A-Za-z，。、；：？！“”‘’《》…—·%,.:;?!'\" ]*")
# Of the same length, so that no position moves.
_IN_VIEW = {"\r\n": " \n", "\r": "\n", "\ufeff": " ", LITERAL: "\ufffd", VARIABLE: "\ufffd"}


def check_options(markup: Markup, unwrap: bool) -> None:
    """Raise `TextError` unless both are values that `read_markup` takes."""
    if markup not in _MARKUPS:
        raise TextError(f"markup must be 'auto', 'marks' or 'none', not {markup!r}")
    if not isinstance(unwrap, bool):
        raise TextError(f"unwrap must be True or False, not {unwrap!r}")


def read_markup(
    text: str, markup: Markup = "auto", unwrap: bool = False, overrides: Sequence[Override] = ()
) -> ShownText:
    """What a text shows. A span whose reading an override gives is not markup."""
    check_options(markup, unwrap)
    shown = ShownText(text)
    has_code = ":" in text and forums.EMOJI_CODE.search(text)
    if _PLAIN.fullmatch(text) and not (has_code or emoticons.LETTERED.search(text)):
        return shown
    for written, seen in _IN_VIEW.items():
        shown.view = shown.view.replace(written, seen)
    fixed = (o.span for o in overrides if o.say_as or o.pinyin or o.alias is not None)
    shown.apply(literal(start, end, text[start:end]) for start, end in fixed)
    for edits in _passes(markup, unwrap):
        shown.apply(edits(shown))
    return shown


def _passes(markup: Markup, unwrap: bool) -> Iterator[_Pass]:
    """Each pass sees what the earlier ones left."""
    if markup != "none":
        yield plain.radicals
    if markup == "auto":
        yield from (verbatim.regions, tags.tags_and_entities, forums.forum_markup)
        yield from (
            emoticons.emoticons,
            partial(markdown.read, unwrap=unwrap),
            footnotes.link_labels,
        )
        yield from (footnotes.footnote_marks, glosses.glosses, plain.leading_space)
    elif unwrap:
        yield plain.wrapped_lines
    if markup == "none":
        yield plain.marks_as_text
