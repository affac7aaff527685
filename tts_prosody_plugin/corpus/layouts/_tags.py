"""Tags in transcripts, which are not words: noises such as `[laughter]`, and languages.

A noise may take any time, so the pause in which it falls is missing data.
"""

import re
from itertools import accumulate

from text_frontend.characters import HANZI

MANDARIN = frozenset({"ZH", "ZH-CN", "ZH-TW", "ZH-HANS", "ZH-HANT", "CN", "CMN", "CHINESE", "MIX"})
FOREIGN = frozenset({"EN", "JA", "JP", "KO", "KR", "YUE", "GD", "SH", "ENGLISH", "JAPANESE"})
"""Language codes, as GPT-SoVITS, Bert-VITS2 and the multilingual forks of VITS write them."""

_MARK = "\ufff9"
"""Stands for a noise while a transcript is tidied. Unicode keeps it for such annotations."""
_CODES = "|".join(sorted(MANDARIN | FOREIGN))
_LANGUAGE = re.compile(rf"\[/?({_CODES})\]|<\|?/?(?:{_CODES})\|?>", re.IGNORECASE)
_SOUNDS = (
    "(?:背景|大|苦|冷|轻|輕|微|哄)?"
    "(?:笑|哭|咳嗽?|叹[气息]|嘆[氣息]|呼吸|[吸喘换][气氣]|噪[音声聲]|[杂雜]音|音[乐樂]|掌[声聲]|鼓掌"
    "|静音|靜音|停[顿頓]|沉默|清嗓子?|听不清|聽不清|[欢歡]呼)[声聲]?"
)
_ENGLISH_SOUNDS = r"laugh\w*|cough\w*|sigh\w*|breath\w*|noise|music|applause|inaudible|silence"
# Square and angle brackets hold a tag if it is in Latin letters. Any other text in brackets may
# well be read out, so it is a tag only if it names a sound.
_NOISE = re.compile(
    r"\[(?:[A-Za-z][A-Za-z_ /:-]{1,30}\d?|[*+])\]|<\|?/?[A-Za-z][A-Za-z_ -]{1,30}/?\|?>|\+\+\w+\+\+"
    rf"|[\[<(（【〔［{{] ?(?:{_SOUNDS}|(?i:{_ENGLISH_SOUNDS})) ?[\]>)）】〕］}}]|[♪♫]+"
)
_BETWEEN_HANZI = re.compile(rf"(?<=[^\x00-\x7f]) *{_MARK}[ {_MARK}]*(?=[^\x00-\x7f])")
_AT_EDGE = re.compile(rf"^{_MARK}[ {_MARK}]*| *{_MARK}[ {_MARK}]*$")
_HANZI = re.compile(f"[{HANZI}]")


def foreign_language(text: str) -> str | None:
    """The language that a transcript's tags give it, if none of them says Mandarin."""
    codes: set[str] = {code.upper() for code in _LANGUAGE.findall(text) if code}
    if not codes or codes & MANDARIN or (codes == {"EN"} and _HANZI.search(text)):
        return None
    return min(codes)


def mark_noises(text: str) -> str:
    """Remove language tags, and leave a mark for `take_noises` in place of each other tag."""
    return _NOISE.sub(_MARK, _LANGUAGE.sub("", text))


def take_noises(marked: str) -> tuple[str, tuple[int, ...]]:
    """The text without its marks or the spaces that set them off, and the offset of each."""
    pieces = _AT_EDGE.sub(_MARK, _BETWEEN_HANZI.sub(_MARK, marked)).split(_MARK)
    return "".join(pieces), tuple(dict.fromkeys(accumulate(map(len, pieces[:-1]))))
