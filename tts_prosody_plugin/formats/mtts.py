"""Mandarin full-context labels for HTS and Merlin, in the form that the MTTS project defines.

After five phones and the syllable's toneless final come these fields, with `xx` for none:

    A   the tones of the previous, this and the next syllable
    B   distance from each end of the utterance; place in the word, prosodic word and phrase
    C   part of speech (one letter) and length of three words
    D   lengths of three prosodic words, and place in the phrase
    E   syllables and prosodic words of three phrases, and place in the utterance
    F   `xx`, then the totals of syllables, words, prosodic words and phrases
"""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, groupby

import numpy as np

from text_frontend.pinyin import ERHUA, INITIALS
from tts_prosody_plugin.hookspecs import hookimpl
from tts_prosody_plugin.hts.htsvoice import coded_labels
from tts_prosody_plugin.hts.labels import timed_labels, write_labels
from tts_prosody_plugin.phonesets.rounding import whole_frames
from tts_prosody_plugin.phonesets.spelling import PHONE_SETS
from tts_prosody_plugin.phonesets.tables import ARPABET_VOWELS
from tts_prosody_plugin.plan import BREAK_LEVELS, STATES_PER_PHONE, Plan, Syllable, to_frames
from tts_prosody_plugin.plugins import Format

MTTS = PHONE_SETS["mtts"]
NONE = "xx"
PHONES = "{}^{}-{}+{}={}"
CONTEXT = (
    "@{}@/A:{}-{}^{}@/B:{}+{}@{}^{}^{}+{}#{}-{}-/C:{}_{}^{}#{}+{}+{}&/D:{}={}!{}@{}-{}&"
    "/E:{}|{}-{}@{}#{}&{}!{}-{}#/F:{}^{}={}_{}-{}!"
)
SILENT_CONTEXT = CONTEXT.replace("{}", NONE)
GLIDE_SHARE = 0.25
"""How much of a final goes to the y or w that MTTS writes before it."""


@dataclass
class _Segment:
    """One phone or silence of the label file."""

    phone: str
    context: str
    """The label after its quinphone."""
    states: list[int]
    """Frames in each HMM state."""


class _Grouping:
    """Items in consecutive groups, such as the syllables of words."""

    def __init__(self, keys: Sequence[int]) -> None:
        self.sizes = [len(list(group)) for _, group in groupby(keys)]
        self.starts = [0, *accumulate(self.sizes)][:-1]
        self.group = [number for number, size in enumerate(self.sizes) for _ in range(size)]

    def position(self, item: int) -> tuple[int, int]:
        """An item's position from the start and from the end of its group, counting from 1."""
        group = self.group[item]
        before = item - self.starts[group]
        return before + 1, self.sizes[group] - before


def write(plan: Plan, name: str, by_state: bool = False) -> str:
    """Write timed full-context labels, a line for each phone or for each HMM state."""
    MTTS.warn_of_missing(plan)
    segments = _segments(plan)
    if not all(all(segment.states) for segment in segments):
        message = "at this rate some states have no frame; hts_engine will lengthen their phones"
        warnings.warn(message, stacklevel=1)
    names = [NONE, NONE, *(segment.phone for segment in segments), NONE, NONE]
    contexts = [PHONES.format(*names[k : k + 5]) + s.context for k, s in enumerate(segments)]
    return write_labels(timed_labels(contexts, [s.states for s in segments], by_state))


def _segments(plan: Plan) -> list[_Segment]:
    """The plan's phones and silences in order, in MTTS's phone set."""
    segments: list[_Segment] = []

    def add_silence(phone: str, frames: int) -> int:
        """Append a silence, or return its frames if they are fewer than its HMM states."""
        if frames < STATES_PER_PHONE:
            return frames
        segments.append(_Segment(phone, SILENT_CONTEXT, _state_frames(frames)))
        return 0

    lead = plan.syllables[0].start if plan.syllables else plan.duration
    unplaced = add_silence("sil", to_frames(lead))
    for number, (s, context) in enumerate(zip(plan.syllables, _contexts(plan), strict=True), 1):
        segments += (_Segment(phone, context, states) for phone, states in _phones(s))
        left = add_silence("sil" if number == len(plan.syllables) else "pau", to_frames(s.pause))
        segments[-1].states[-1] += left
    if segments:
        segments[0].states[0] += unplaced
    return segments


def _phones(syllable: Syllable) -> Iterator[tuple[str, list[int]]]:
    """Each MTTS phone of a syllable with its HMM states' frames, splitting off a y or w."""
    for phone, (*glide, name) in zip(syllable.phones, MTTS.spell(syllable), strict=True):
        frames = sum(phone.states)
        if glide and frames >= 2 * STATES_PER_PHONE:
            glide_frames = max(STATES_PER_PHONE, round(frames * GLIDE_SHARE))
            yield glide[0], _state_frames(glide_frames)
            yield name, _state_frames(frames - glide_frames, phone.states)
        else:
            yield name, list(phone.states)


def _state_frames(frames: int, weights: Sequence[int] = (1,) * STATES_PER_PHONE) -> list[int]:
    """Divide frames among a phone's HMM states by weight, at least one each."""
    return [int(n) for n in whole_frames(np.array(weights) * frames / sum(weights), 1)]


def _contexts(plan: Plan) -> Iterator[str]:
    """Each syllable's part of the label. A prosodic word ends at `#1`, and a phrase at `#3`."""
    syllables = plan.syllables
    levels = [BREAK_LEVELS[s.break_ or "B1"] for s in syllables]

    def ending_at(level: int) -> _Grouping:
        return _Grouping([0, *accumulate(int(after >= level) for after in levels)][:-1])

    words, prosodic_words, phrases = (
        _Grouping([s.word for s in syllables]),
        ending_at(1),
        ending_at(3),
    )
    # Prosodic words, grouped by phrase.
    phrasing = _Grouping([phrases.group[start] for start in prosodic_words.starts])
    tones = [s.tone or NONE for s in syllables]
    tags = [_pos_letter(plan.words[syllables[start].word].pos) for start in words.starts]
    for k, syllable in enumerate(syllables):
        word, prosodic_word, phrase = words.group[k], prosodic_words.group[k], phrases.group[k]
        yield CONTEXT.format(
            _final(syllable),
            *_with_neighbours(tones, k),
            *(
                k,
                len(syllables) - 1 - k,
                *words.position(k),
                *prosodic_words.position(k),
                *phrases.position(k),
            ),
            *(*_with_neighbours(tags, word), *_with_neighbours(words.sizes, word)),
            *(
                *_with_neighbours(prosodic_words.sizes, prosodic_word),
                *phrasing.position(prosodic_word),
            ),
            *(
                *_with_neighbours(phrases.sizes, phrase),
                *_with_neighbours(phrasing.sizes, phrase),
            ),
            *(phrase + 1, len(phrases.sizes) - phrase),
            *(
                NONE,
                len(syllables),
                len(words.sizes),
                len(prosodic_words.sizes),
                len(phrases.sizes),
            ),
        )


def _with_neighbours(values: Sequence[object], index: int) -> list[object]:
    """The previous, current and next value, with `NONE` beyond the ends."""
    return [values[k] if 0 <= k < len(values) else NONE for k in (index - 1, index, index + 1)]


def _pos_letter(pos: str) -> str:
    """A part of speech as one letter, as MTTS's questions expect; x is anything else."""
    letter = pos[:1].lower()
    return letter if pos != "eng" and "a" <= letter <= "z" else "x"


def _final(syllable: Syllable) -> str:
    """The syllable's final, or its first English vowel, without tone or stress."""
    for phone, spelt in zip(syllable.phones, MTTS.spell(syllable), strict=True):
        if (
            phone.phone not in (*INITIALS, ERHUA)
            if syllable.tone
            else phone.phone in ARPABET_VOWELS
        ):
            return spelt[-1][:-1]
    return NONE


@hookimpl
def register_formats() -> list[Format]:
    """Offer `hts`, which `.lab` means, then `hts-states` and `hts-coded`."""
    return [
        Format("hts", "MTTS full-context labels, a phone to a line", write, (".lab",)),
        Format(
            "hts-states", "the same, a state to a line", partial(write, by_state=True), (".lab",)
        ),
        Format(
            "hts-coded",
            "labels that carry durations and F0, for our acoustic voice",
            coded_labels.write,
            (".lab",),
        ),
    ]
