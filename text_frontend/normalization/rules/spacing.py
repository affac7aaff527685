"""Which spaces between hanzi stand for punctuation, as in headlines, chat and verse."""

import re
from itertools import groupby

from text_frontend.characters import simplify
from text_frontend.dictionaries.segmentation import segment
from text_frontend.normalization.context import CUES
from text_frontend.normalization.pieces import Piece

_HEADING = re.compile("第.{1,8}[章节回卷篇部集课幕讲条]")
_LONGEST_WORD = 12
"""No chunk needs more characters than this to show that it is more than a word."""


def punctuate_spaces(pieces: list[Piece]) -> list[Piece]:
    """The same pieces, with a comma for each space that parts two Chinese clauses."""
    if "space" not in [piece.kind for piece in pieces]:
        return pieces
    lines = groupby(pieces, lambda piece: piece.text == "\n")
    return [piece for _, line in lines for piece in _punctuate_line(list(line))]


def _punctuate_line(line: list[Piece]) -> list[Piece]:
    """Judge one line by its chunks, the stretches of Mandarin on either side of its spaces."""
    gaps = [
        at
        for at in range(1, len(line) - 1)
        if line[at].kind == "space" and line[at].text
        if line[at - 1].kind == line[at + 1].kind == "hanzi"
    ]
    if not gaps:
        return line
    chunks = _chunks(line)
    sides = {at: (chunks[at - 1], chunks[at + 1]) for at in gaps}
    if _is_segmented([text for _, text in {chunk for pair in sides.values() for chunk in pair}]):
        return line
    for at, ((_, left), (_, right)) in sides.items():
        if not _runs_on(left, right):
            line[at] = Piece("punctuation", "，", line[at].span)
    return line


def _chunks(line: list[Piece]) -> list[tuple[int, str]]:
    """For each piece, the start and the simplified text of the chunk that holds it."""
    chunks: list[tuple[int, str]] = []
    for _, group in groupby(line, lambda piece: piece.kind in ("hanzi", "written")):
        run = list(group)
        chunks += [(len(chunks), simplify("".join(piece.text for piece in run)))] * len(run)
    return chunks


def _is_segmented(chunks: list[str]) -> bool:
    """Whether the spaces only part words or characters, as in a corpus's transcript."""
    if min(map(len, chunks)) > 2:  # verse and slogans, though each may be an idiom
        return False
    in_phrases = sum(len(chunk) for chunk in chunks if _is_phrase(chunk))
    return 2 * in_phrases <= sum(map(len, chunks))


def _is_phrase(chunk: str) -> bool:
    """Whether a chunk is more than a word or a number."""
    if _HEADING.fullmatch(chunk):
        return True
    if len(chunk) < 3:
        return False
    tags = [tag for _, _, tag in segment(chunk[:_LONGEST_WORD])]
    return len(tags) > 1 and (len(chunk) > 3 or len(tags) > 2) and set(tags) != {"m"}


def _runs_on(left: str, right: str) -> bool:
    """Whether no clause can end here: inside a letter-spaced name, or at a word that binds."""
    if len(left) == len(right) == 1:
        return True
    left, right = left[-_LONGEST_WORD:], right[:_LONGEST_WORD]
    last, first = left[list(segment(left))[-1][0] :], right[: next(iter(segment(right)))[1]]
    return last in CUES["binds_next"] or first in CUES["binds_previous"]
