"""Feature rows of one syllable, word or phone. English maps to the nearest Mandarin sounds."""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import accumulate

from tts_prosody_plugin.contexts import categories
from tts_prosody_plugin.contexts.packing import Packed, packer
from tts_prosody_plugin.contexts.schema import OWN_PHONETIC, PHONE, PHONETIC, WORD, Attributes
from tts_prosody_plugin.errors import ProsodyError
from tts_prosody_plugin.plan import Phone

LONGEST_WORD = 8
_NAMED_WORDS = {word: word for word in ("是", *categories.COMMON_WORDS.split())}
_NASALS = ("M", "N", "NG")


def _encoder(attributes: Attributes) -> Callable[..., Packed]:
    """Encodes numbers as they are, and categories by index; an unknown category is `none`."""
    codes = [{value: n for n, value in enumerate(known or ())} for known in attributes.values()]
    pack = packer(len(codes))
    return lambda *values: pack(
        *[v if isinstance(v, int) else c.get(v, 0) for c, v in zip(codes, values, strict=True)]
    )


_phonetic, _own_phonetic, _word, _phone = map(_encoder, (PHONETIC, OWN_PHONETIC, WORD, PHONE))


@lru_cache(maxsize=8192)
def phonetic_row(
    sounds: tuple[Phone, ...], spoken: str, lexical: str | None, kind: str, letter: str
) -> tuple[int, Packed, Packed]:
    """Encode a syllable: its tone, the columns of `PHONETIC`, and those of `OWN_PHONETIC`.

    `spoken` and `lexical` end in their tones.
    """
    phones, tone = tuple(phone.phone for phone in sounds), spoken[-1]
    lexical_tone = lexical[-1] if lexical else tone
    initial, final, extra_phones = (
        _split_mandarin(phones) if kind == "hanzi" else _nearest_mandarin(phones)
    )
    medial, rhyme = categories.FINAL_PARTS[final]
    initial_class, final_class = categories.INITIAL_CLASS[initial], categories.RHYME_CLASS[rhyme]
    row = _phonetic(tone, lexical_tone, initial, initial_class, final, final_class, medial, rhyme)
    own = _own_phonetic(f"{initial}+{final}", "rr" in phones, kind, letter, extra_phones)
    return memoryview(row).cast("h")[0], row, own


def tones_for_stress(
    readings: Sequence[str | None], stresses: Sequence[int | None], word_lengths: Iterable[int]
) -> list[str]:
    """Give each syllable that has no reading the Mandarin tone nearest to its stress.

    Stress is high, and falls at a word's end; the rest is low before it and neutral after.
    """
    ends, tones, after_stress = set(accumulate(word_lengths)), [], False
    for count, (reading, stress) in enumerate(zip(readings, stresses, strict=True), 1):
        if stress == 0:
            tones.append(reading or ("5" if after_stress or count in ends else "3"))
        else:
            tones.append(reading or ("4" if count in ends else "1"))
        after_stress = (after_stress or stress == 1) and count not in ends
    return tones


def _split_mandarin(phones: tuple[str, ...]) -> tuple[str, str, int]:
    """A Mandarin syllable's initial and final, which leave out no phone."""
    initial = next((p for p in phones if p in categories.INITIAL_CLASS), "null")
    return initial, next((p for p in phones if p in categories.FINAL_PARTS), "e"), 0


def _nearest_mandarin(phones: tuple[str, ...]) -> tuple[str, str, int]:
    """The nearest initial and final, and how many phones those leave out."""
    vowel = next((i for i, p in enumerate(phones) if p in categories.NEAREST_FINAL), len(phones))
    onset = [p for p in phones[:vowel] if p not in ("W", "Y")]
    initial = categories.NEAREST_INITIAL.get(onset[0], "null") if onset else "null"
    rest = phones[vowel + 1 :]
    nasal = bool(rest) and rest[0] in _NASALS
    finals = categories.NEAREST_NASAL_FINAL if nasal else categories.NEAREST_FINAL
    final = finals[phones[vowel]] if vowel < len(phones) else "ii"
    return initial, final, len(onset[1:]) + len(rest) - nasal


@lru_cache(maxsize=256)
def _known_tag(tag: str) -> str:
    """Back a tag off to its first letters until it is one of jieba's, or else to `x`."""
    tag = tag.lower()
    return next((t for t in (tag, tag[:2], tag[:1]) if t in categories.COARSE_POS), "x")


@lru_cache(maxsize=256)
def coarse_pos(tag: str) -> str:
    """The coarse class of a part-of-speech tag."""
    return categories.COARSE_POS[_known_tag(tag)]


def word_rows(texts: list[str], tags: list[str], lengths: list[int]) -> Iterable[Packed]:
    """Encode words: the columns of `WORD`."""
    return map(_word_row, map(_NAMED_WORDS.get, texts), tags, lengths)


@lru_cache(maxsize=4096)
def _word_row(text: str | None, tag: str, length: int) -> Packed:
    tag = _known_tag(tag)
    coarse = "shi" if text == "是" else categories.COARSE_POS[tag]
    word_class = "content" if coarse in categories.CONTENT_POS else "function"
    return _word(tag, coarse, word_class, text, min(length, LONGEST_WORD))


@lru_cache(maxsize=256)
def phone_row(phone: str) -> Packed:
    """Encode a Mandarin or ARPAbet phone: the columns of `PHONE`."""
    phone = categories.NEAREST_INITIAL.get(phone) or categories.NEAREST_FINAL.get(phone, phone)
    if phone == "rr":
        return _phone(phone, "suffix", "sonorant", "retroflex")
    if phone in categories.INITIAL_CLASS:
        manner, place = categories.INITIAL_CLASS[phone], categories.INITIAL_PLACE[phone]
        return _phone(phone, "initial", manner, place)
    if phone not in categories.FINAL_PARTS:
        raise ProsodyError(f"'{phone}' is neither a Mandarin phone nor an ARPAbet one")
    medial, rhyme = categories.FINAL_PARTS[phone]
    return _phone(phone, "final", categories.RHYME_CLASS[rhyme], medial)
