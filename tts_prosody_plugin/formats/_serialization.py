"""A plan to JSON and back. The keys are the fields' names, with `break` for `break_`."""

import json
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any

import msgspec

from text_frontend.encoding.decoding import decode, read_text
from tts_prosody_plugin.contour import ORDER
from tts_prosody_plugin.errors import ProsodyError
from tts_prosody_plugin.plan import STATES_PER_PHONE, Plan, Word

FORMAT = 1
"""The version of the JSON layout. Keys may be added within a version, if they have defaults."""
_HEAD = (
    *("text", "spoken", "duration", "warnings", "controls", "marks", "timing", "derived"),
    *("register", "voice_f0", "preceded", "followed", "phrasing"),
)
_BATCH = 500
_LARGEST_NUMBER = 1e9
# Readers that split on Unicode's line breaks must still see one line.
_LINE_BREAKS = re.compile("\x85|\u2028|\u2029".encode())


def to_json(plan: Plan) -> str:
    """Serialise a plan, so that `from_json` gives an equal one.

    Args:
        plan: Any plan. Its `posteriors` are not saved.

    Returns:
        One line of JSON with no line end, so that several make JSON Lines. Times are in seconds, F0
            in Hz and energy in dB.
    """
    return b"".join(json_pieces(plan)).decode()


def from_json(content: str | bytes, name: str = "the plan") -> Plan:
    """Parse and validate a plan that `to_json` wrote, edited or not.

    Args:
        content: One JSON object, as text or as bytes whose encoding is detected.
        name: What to call the content in errors, such as its file's name.

    Returns:
        The plan with its saved times. After an edit, `Prosody.revise` makes them consistent.

    Raises:
        ProsodyError: The content is not a plan, has another format version, or holds an invalid
            value, whose place the message names.
        TextError: The bytes cannot be decoded.

    Example:
        plan = Prosody().predict("你好")
        assert from_json(to_json(plan)) == plan
    """
    text = decode(content, name) if isinstance(content, bytes) else content.lstrip("\ufeff")
    try:
        data = json.loads(
            text, parse_float=_parse_number, parse_int=_parse_number, parse_constant=_parse_number
        )
    except (ValueError, RecursionError) as error:
        raise ProsodyError(f"{name} is not one JSON value: {error}") from error
    if not isinstance(data, dict) or type(data.get("format")) is not int:
        raise ProsodyError(f"{name} is not a plan: it has no format version")
    if data["format"] != FORMAT:
        raise ProsodyError(f"{name} has format {data['format']}; this release reads {FORMAT}")
    try:
        plan = msgspec.convert(data | {"posteriors": {}}, Plan)
        _check(plan)
    except (ValueError, msgspec.ValidationError) as error:
        raise ProsodyError(f"{name}: {error}") from error
    return plan


def load_plan(path: str | os.PathLike[str]) -> Plan:
    """Read a plan from a JSON file.

    Args:
        path: A file that holds one plan, as `predict -f json` writes it.

    Returns:
        The plan with its saved times.

    Raises:
        ProsodyError: The file is not a valid plan; see `from_json`.
        TextError: The file cannot be opened or decoded.
    """
    return from_json(read_text(os.fspath(path)), str(path))


def json_pieces(plan: Plan, extra: Mapping[str, object] | None = None) -> Iterator[bytes]:
    """`to_json` as UTF-8 in pieces of bounded size, with any further top-level keys."""
    yield b'{%s,"words":[' % _head(plan, extra)
    yield from _items(plan.words)
    yield b'],"syllables":['
    yield from _items(plan.syllables)
    yield b"]}"


def json_of_sections(sections: Iterator[Plan]) -> Iterator[bytes]:
    """`json_pieces` of the plan that sections make. Of several, the syllables are written first."""
    first = list(islice(sections, 2))
    if len(first) == 1:
        yield from json_pieces(first[0])
        return
    words: list[Word] = []
    yield b'{"syllables":['
    for section in chain(first, sections):
        yield from _items(section.syllables, follows=bool(words))
        words += section.words
    yield b'],"words":['
    yield from _items(words)
    yield b"],%s}" % _head(section)


def _head(plan: Plan, extra: Mapping[str, object] | None = None) -> bytes:
    """The members other than `words` and `syllables`."""
    head = {"format": FORMAT, **(extra or {}), **{key: getattr(plan, key) for key in _HEAD}}
    return _LINE_BREAKS.sub(_escaped, _encoded(head))[1:-1]


def _items(items: Sequence[object], follows: bool = False) -> Iterator[bytes]:
    """An array's items, without its brackets. If it `follows` others, a comma comes first."""
    for first in range(0, len(items), _BATCH):
        yield (b"," if first or follows else b"") + _encoded(items[first : first + _BATCH])[1:-1]


def _encoded(value: object) -> bytes:
    """Encode a value as compact UTF-8 JSON."""
    try:
        return msgspec.json.encode(value, enc_hook=_numpy_to_builtin)
    except UnicodeEncodeError:  # a lone surrogate, which only an escape can hold
        plain = msgspec.to_builtins(value, enc_hook=_numpy_to_builtin)
        return json.dumps(plain, separators=(",", ":")).encode()


def _escaped(character: re.Match[bytes]) -> bytes:
    return b"\\u%04x" % ord(character[0].decode())


def _numpy_to_builtin(value: Any) -> Any:
    """Convert a NumPy number or array that a plugin has put in the plan."""
    return value.tolist()


def _parse_number(text: str) -> float:
    """Parse a JSON number, refusing NaN, infinities and absurd sizes."""
    if not abs(number := float(text)) < _LARGEST_NUMBER:
        raise ValueError(f"the number {text:.20} is out of range")
    return int(number) if number.is_integer() else number  # some writers give 12.0 for 12


def _check(plan: Plan) -> None:
    """Validate what the stages and formats rely on, beyond types."""
    if plan.voice_f0 is not None and plan.voice_f0 <= 0:
        raise ProsodyError("voice_f0 must be above 0 Hz")
    if any(min(phrasing.rate, phrasing.scale) <= 0 for phrasing in plan.phrasing):
        raise ProsodyError("each rate and scale in phrasing must be above 0")
    word = -1
    for index, syllable in enumerate(plan.syllables):
        where = f"syllables[{index}]"
        if syllable.word not in (max(word, 0), word + 1) or syllable.word >= len(plan.words):
            raise ProsodyError(f"{where}.word must follow the order of the words")
        word = syllable.word
        if not 0 <= syllable.span[0] <= syllable.span[1] <= len(plan.text):
            raise ProsodyError(f"{where}.span must lie within the text")
        if len(syllable.pitch) != ORDER:
            raise ProsodyError(f"{where}.pitch must have {ORDER} coefficients")
        if syllable.derived and len(syllable.derived.pitch) != ORDER:
            raise ProsodyError(f"{where}.derived is damaged: leave it as it was saved")
        if syllable.given_level not in (None, 0, 1, 2, 3, 4):
            raise ProsodyError(f"{where}.given_level must be 0 to 4")
        if syllable.natural_pause < 0:
            raise ProsodyError(f"{where}.natural_pause cannot be negative")
        statistics = [values for p in syllable.phones for values in (p.means, p.variances)]
        if not statistics or any(len(v) != STATES_PER_PHONE or min(v) < 0 for v in statistics):
            raise ProsodyError(
                f"{where} needs phones with {STATES_PER_PHONE} means and variances, none negative"
            )
    if word != len(plan.words) - 1:
        raise ProsodyError(f"words[{word + 1}] has no syllable")
