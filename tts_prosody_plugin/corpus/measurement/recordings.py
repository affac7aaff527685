"""Long recordings: cut into the sentences that their text has, with the rest reported."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from text_frontend import Frontend, Lexicon, TextError
from tts_prosody_plugin.arrays import Bools
from tts_prosody_plugin.corpus.aligner.acoustic_model import AcousticModel
from tts_prosody_plugin.corpus.aligner.search import evidence
from tts_prosody_plugin.corpus.aligner.search.evidence import STEP, Costs, Pattern
from tts_prosody_plugin.corpus.aligner.search.spotting import spot
from tts_prosody_plugin.corpus.aligner.utterance_hmm import UtteranceHmm
from tts_prosody_plugin.corpus.audio.loading import duration, fingerprint, outlasts, seekable
from tts_prosody_plugin.corpus.cache import Cache
from tts_prosody_plugin.corpus.layouts._tags import take_noises
from tts_prosody_plugin.corpus.measurement.passages import Passage, clock, passages_of
from tts_prosody_plugin.corpus.parallel import WorkerError
from tts_prosody_plugin.corpus.utterance import Dropped, Excerpt, Utterance
from tts_prosody_plugin.errors import ProsodyError
from tts_prosody_plugin.plan import Plan, Seconds

LONG: Seconds = 30.0
"""A longer recording is searched for its sentences, and a shorter one aligned whole."""
UNTRANSCRIBED = "not in the text"
_CLIP_CHARACTERS, _CLIP_BYTES = 60, 2_000_000
"""A recording with less of both is taken for a clip, without being opened."""
_LONGEST_JOINED = round(20 / STEP)
_MARGIN, _HUSH, _SOUND = round(0.4 / STEP), round(0.09 / STEP), round(0.06 / STEP)
"""Steps of silence kept beside a sentence, at most and at least; and of sound that ends them."""
_LEAST_UNKNOWN = round(0.45 / STEP)
"""Steps of sound between two sentences that are more than a breath or a click."""

Mapper = Callable[..., Iterator[Any]]
"""`parallel_map` with its scheduler, or `serial_map`."""


class Sentence(NamedTuple):
    """A sentence that was found, ready to be measured as a clip."""

    utterance: Utterance
    excerpt: Excerpt
    runs_into_next: bool
    """Whether only silence lies between it and the text's next sentence."""


class _Found(NamedTuple):
    """Passages `[first, after)`, heard as one in steps `[start, end)`."""

    passage: Passage
    first: int
    after: int
    start: int
    end: int


def is_long(utterance: Utterance, keep_times: bool) -> bool:
    """Whether its text must be searched for. Given times, pinyin or a segment vouch for a text."""
    timed = keep_times and (utterance.syllables or utterance.phones)
    if utterance.audio is None or utterance.segment or utterance.pinyin or timed:
        return False
    with suppress(ProsodyError, OSError):  # measuring it as a clip reports the fault
        large = (
            len(utterance.text) > _CLIP_CHARACTERS or utterance.audio.stat().st_size > _CLIP_BYTES
        )
        return bool(utterance.cue_starts) or (large and outlasts(utterance.audio, LONG))
    return False


@dataclass(frozen=True)
class Splitter:
    """Finds the sentences of long recordings."""

    cache: Cache
    lexicon: Lexicon | None
    model: Path

    def split(self, recording: Utterance, run: Mapper) -> list[Sentence | Dropped]:
        """Each sentence found and each passage or sound left out, in the recording's order.

        Unreadable or silent audio gives one `Dropped` for the whole.
        """
        try:
            return self._split(recording, run)
        except WorkerError:
            raise
        except ProsodyError as error:
            return [Dropped(recording.id, str(error))]

    def _split(self, recording: Utterance, run: Mapper) -> list[Sentence | Dropped]:
        assert recording.audio
        length = duration(seekable(recording.audio, self.cache))
        passages = passages_of(recording)
        patterns = list(run(self._patterns, passages, "Reading the text", batch=256))
        sought = [k for k, pattern in enumerate(patterns) if isinstance(pattern, Pattern)]
        if not sought:
            raise ProsodyError("bad transcript: it has nothing to speak")
        costs = self._costs(recording.audio, length, run)
        sound = costs[:, evidence.SILENCE] > evidence.ANY_SOUND_COST
        if sound.sum() < _SOUND:
            raise ProsodyError("no speech: no voice can be heard in the audio")
        hints = np.array([passages[k].hint for k in sought]) if recording.cue_starts else None
        spotted = spot(costs, [patterns[k] for k in sought], hints).tolist()
        found = _joined(
            [_Found(passages[sought[k]], sought[k], sought[k] + 1, *at) for k, *at in spotted],
            sound,
        )
        faults = [None if isinstance(pattern, Pattern) else pattern for pattern in patterns]
        return list(_account(recording, length, found, passages, faults, sound))

    def _patterns(self, passages: Sequence[Passage]) -> list[Pattern | str]:
        """Each passage's pattern, or why it has none."""
        frontend = Frontend(self.lexicon)

        def pattern(passage: Passage) -> Pattern | str:
            text, noises = take_noises(passage.marked)
            try:
                plan = Plan.from_analysis(frontend.analyze(text, markup="marks"))
                if plan.syllables:
                    return Pattern.of(UtteranceHmm.of(plan, noises))
            except (TextError, ProsodyError) as error:
                return f"bad transcript: {str(error).removeprefix('bad transcript: ')}"
            return "bad transcript: it has nothing to speak"

        return list(map(pattern, passages))

    def _costs(self, audio: Path, length: Seconds, run: Mapper) -> Costs:
        """Score the whole recording, a block at a time."""
        costs = np.zeros((ceil(length / STEP), evidence.ANY_SOUND + 1), np.uint8)
        blocks, filled = range(ceil((length - STEP) / evidence.BLOCK)), 0
        for block in run(
            partial(self._blocks, audio), blocks, f"Listening to {audio.name}", batch=1
        ):
            costs[filled : filled + len(block)] = block
            filled += len(block)
        return costs[:filled]

    def _blocks(self, audio: Path, blocks: Sequence[int]) -> list[Costs]:
        model, content = AcousticModel.load(self.model), fingerprint(audio, (0, np.inf))
        source = seekable(audio, self.cache)
        return [evidence.block_costs(source, content, k, model, self.cache) for k in blocks]


def _joined(found: Iterable[_Found], sound: Bools) -> list[_Found]:
    """Join passages where a line or a subtitle ends inside a sentence.

    Only the silence between two is a pause: the search may leave a syllable there.
    """
    joined: list[_Found] = []
    for item in found:
        last = joined[-1] if joined else None
        if (
            last
            and last.after == item.first
            and last.passage.runs_on((~sound[last.end : item.start]).sum() * STEP)
            and sound[last.end : item.start].sum() < _LEAST_UNKNOWN
            and item.end - last.start < _LONGEST_JOINED
        ):
            passage = joined.pop().passage.joined(item.passage)
            item = last._replace(passage=passage, after=item.after, end=item.end)
        joined.append(item)
    return joined


def _account(
    recording: Utterance,
    length: Seconds,
    found: Sequence[_Found],
    passages: Sequence[Passage],
    faults: Sequence[str | None],
    sound: Bools,
) -> Iterator[Sentence | Dropped]:
    """Give each sentence its segment, and name the sound and the text that lie between them."""
    assert recording.audio
    nothing = Passage("", "")
    edges = [_Found(nothing, 0, 0, 0, 0), *found]
    edges.append(_Found(nothing, len(passages), len(passages), len(sound), len(sound)))
    start = 0
    for before, after in pairwise(edges):
        between = sound[before.end : after.start]
        # Two sentences share the silence between them; the recording's ends have no rival.
        room = len(between) // (2 if before.passage.marked and after.passage.marked else 1)
        end = before.end + _margin(between[:room])
        unknown = between.sum() >= _LEAST_UNKNOWN
        if before.passage.marked:
            passage, segment = before.passage, (round(start * STEP, 3), round(end * STEP, 3))
            text, noises = take_noises(passage.marked)
            name = f"{recording.id}_{before.first + 1:05}"
            yield Sentence(
                Utterance(name, recording.speaker, text, recording.audio, segment, noises=noises),
                Excerpt(
                    recording.id,
                    recording.audio,
                    segment,
                    length,
                    passage.place,
                    passage.ends_paragraph,
                ),
                before.after == after.first and not unknown,
            )
        start = after.start - _margin(between[::-1][:room])
        if unknown:
            first, last = ((before.end + np.flatnonzero(between)[[0, -1]] + [0, 1]) * STEP).tolist()
            reason = f"{UNTRANSCRIBED}: {last - first:.1f} s of speech, music or other sound"
            yield Dropped(f"{recording.id} at {clock(first)}", reason, (first, last))
        for index in range(before.after, after.first):
            passage = passages[index]
            reason = faults[index] or f"not heard: it was due near {clock(before.end * STEP)}"
            yield Dropped(
                f"{recording.id} {passage.place}", reason, None, passage.place, passage.text
            )


def _margin(sound: Bools) -> int:
    """The steps to keep beside a sentence, given those that lead away from it."""
    for step in range(_HUSH, min(len(sound), _MARGIN)):
        if sound[step : step + _SOUND].all():
            return max(step - _SOUND, _HUSH)
    return min(len(sound), _MARGIN)
