"""Utterances to measurements: analyse the text, align it with the audio, and measure."""

import os
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from joblib import cpu_count

from text_frontend import Frontend, Lexicon, TextError
from tts_prosody_plugin.corpus.aligner import forced_alignment
from tts_prosody_plugin.corpus.aligner.acoustic_model import BUNDLED, AcousticModel
from tts_prosody_plugin.corpus.aligner.corpus_times import CorpusTimes
from tts_prosody_plugin.corpus.aligner.flat_start import Clip, train_acoustic_model
from tts_prosody_plugin.corpus.aligner.forced_alignment import Alignment, align
from tts_prosody_plugin.corpus.aligner.utterance_hmm import UtteranceHmm
from tts_prosody_plugin.corpus.audio import tracks
from tts_prosody_plugin.corpus.audio.loading import fingerprint
from tts_prosody_plugin.corpus.audio.tracks import Tracks, cached_tracks
from tts_prosody_plugin.corpus.cache import Cache, default_folder, in_units, size_limit
from tts_prosody_plugin.corpus.measurement.excerpts import placed
from tts_prosody_plugin.corpus.measurement.filling import unmeasured, with_alignment, with_times
from tts_prosody_plugin.corpus.measurement.recordings import (
    Mapper,
    Sentence,
    Splitter,
    is_long,
)
from tts_prosody_plugin.corpus.parallel import parallel_map, serial_map
from tts_prosody_plugin.corpus.utterance import Dropped, Measured, Measurements, Utterance
from tts_prosody_plugin.errors import ProsodyError
from tts_prosody_plugin.plan import Plan

MIN_CONFIDENCE = 0.5
_RECORDINGS_A_CORE = 4
"""With this many long recordings each has a worker to itself; fewer share all the workers."""

Result = TypeVar("Result")
PathLike = str | os.PathLike[str]


def measure(
    utterances: Iterable[Utterance | Dropped],
    scheduler: str | None = None,
    *,
    lexicon: Lexicon | PathLike | None = None,
    model: PathLike | None = None,
    min_confidence: float = MIN_CONFIDENCE,
    keep_times: bool = True,
) -> Measurements:
    """Align and measure utterances, with the same result on local cores as on a cluster.

    Args:
        utterances: From `read_corpus`. Those already dropped pass through.
        scheduler: A Dask scheduler's address; None uses this machine's cores.
        lexicon: Readings for the front end, or their file.
        model: An acoustic model's file, in place of the bundled one.
        min_confidence: From 0 to 1. An alignment below it is dropped as a transcript mismatch.
        keep_times: Whether the corpus's own times, where it has any, replace forced alignment.

    Returns:
        The measured utterances, and the dropped ones with their reasons. A long recording gives an
        utterance for each of its sentences.

    Raises:
        ProsodyError: `min_confidence` is out of range, the acoustic model is unreadable, or a
            worker or the cluster fails.
    """
    measurer = Measurer.of(lexicon, model, min_confidence, keep_times)
    results = list(measurer.each(utterances, scheduler))
    return Measurements(
        [result for result in results if isinstance(result, Measured)],
        [result for result in results if isinstance(result, Dropped)],
    )


@dataclass(frozen=True)
class Measurer:
    """Aligns and measures utterances. It holds only settings, so it is cheap to send to workers."""

    cache: Cache
    lexicon: Lexicon | None
    model: Path
    min_confidence: float
    keep_times: bool

    @classmethod
    def of(
        cls,
        lexicon: Lexicon | PathLike | None = None,
        model: PathLike | None = None,
        min_confidence: float = MIN_CONFIDENCE,
        keep_times: bool = True,
    ) -> "Measurer":
        """Build one from the options of `measure`, with the default cache."""
        if not 0 <= min_confidence <= 1:
            raise ProsodyError(f"min_confidence must be from 0 to 1, not {min_confidence}")
        path = Path(model or BUNDLED).absolute()
        entries = Frontend(lexicon).lexicon
        return cls(Cache(default_folder()), entries, path, min_confidence, keep_times)

    def each(
        self, utterances: Iterable[Utterance | Dropped], scheduler: str | None = None
    ) -> Iterator[Measured | Dropped]:
        """A result for each clip, in order and as soon as it is ready; then the long recordings'.

        Those have one for each sentence, and for each passage or sound that is left out.
        """
        AcousticModel.load(self.model)  # a damaged one fails here, before any worker starts
        return self._each(*self._by_length(utterances), scheduler, size_limit())

    def learn_model(
        self, utterances: Iterable[Utterance | Dropped], scheduler: str | None = None
    ) -> AcousticModel:
        """Train an acoustic model from a flat start, ignoring the corpus's own times.

        The bundled model first finds the sentences of any long recording.
        """
        short, long = replace(self, keep_times=False)._by_length(utterances)
        run = partial(parallel_map, scheduler=scheduler)
        for recording in long:
            items = Splitter(self.cache, self.lexicon, BUNDLED).split(recording, run)
            short += [item.utterance for item in items if isinstance(item, Sentence)]
        clips = parallel_map(self._clip_batch, short, "Analysing", scheduler)
        usable = [clip for clip in clips if isinstance(clip, Clip)]
        if not usable:
            raise ProsodyError("the corpus has no usable recording to train an acoustic model on")
        return train_acoustic_model(usable)

    def _by_length(
        self, utterances: Iterable[Utterance | Dropped]
    ) -> tuple[list[Utterance | Dropped], list[Utterance]]:
        """Sort utterances into clips and long recordings."""
        short: list[Utterance | Dropped] = []
        long: list[Utterance] = []
        for item in _portable(utterances):
            if isinstance(item, Utterance) and is_long(item, self.keep_times):
                long.append(item)
            else:
                short.append(item)
        return short, long

    def _each(
        self,
        short: Sequence[Utterance | Dropped],
        long: Sequence[Utterance],
        scheduler: str | None,
        cache_limit: int,
    ) -> Iterator[Measured | Dropped]:
        """Measure everything, then prune the cache: not sooner, so that a killed run resumes."""
        run, started = partial(parallel_map, scheduler=scheduler), time.time()
        if short:
            yield from run(self._measure_batch, short, "Measuring")
        if len(long) >= _RECORDINGS_A_CORE * cpu_count():
            for results in run(self._long_batch, long, "Measuring", batch=1):
                yield from results
        else:
            for recording in long:
                yield from self._long(recording, run)
        with suppress(OSError):  # the results stand, even if the cache cannot be listed
            if any(item.used >= started - 1 for item in self.cache.prune(cache_limit)):
                warnings.warn(
                    f"this corpus outgrows the cache's limit of {in_units(cache_limit)}, so a "
                    "later run measures some of it again; TTS_PROSODY_CACHE_LIMIT raises the limit",
                    stacklevel=1,
                )

    def _long(self, recording: Utterance, run: Mapper) -> list[Measured | Dropped]:
        """Find a long recording's sentences, and measure each as a clip."""
        items = Splitter(self.cache, self.lexicon, self.model).split(recording, run)
        clips = [item.utterance if isinstance(item, Sentence) else item for item in items]
        return placed(recording.id, items, run(self._measure_batch, clips, "Measuring"))

    def _long_batch(self, batch: Sequence[Utterance]) -> list[list[Measured | Dropped]]:
        return [self._long(recording, serial_map) for recording in batch]

    def _measure_batch(self, batch: Sequence[Utterance | Dropped]) -> list[Measured | Dropped]:
        return self._batch(partial(self._measure, AcousticModel.load(self.model)), batch)

    def _clip_batch(self, batch: Sequence[Utterance | Dropped]) -> list[Clip | Dropped]:
        return self._batch(
            lambda u, plan: Clip.flat(self._audio(u)[1], UtteranceHmm.of(plan)), batch
        )

    def _batch(
        self, work: Callable[[Utterance, Plan], Result], batch: Sequence[Utterance | Dropped]
    ) -> list[Result | Dropped]:
        """Apply `work` to each utterance and its plan; a `ProsodyError` drops only that one."""
        frontend = Frontend(self.lexicon)

        def attempt(utterance: Utterance) -> Result | Dropped:
            try:
                return work(utterance, _plan(utterance, frontend))
            except ProsodyError as error:
                return Dropped(utterance.id, str(error))

        return [item if isinstance(item, Dropped) else attempt(item) for item in batch]

    def _audio(self, utterance: Utterance) -> tuple[str, Callable[[], Tracks]]:
        """The audio's fingerprint, and a function that gives its tracks."""
        if utterance.audio is None:
            raise ProsodyError("no audio: the corpus has no recording of it")
        source = utterance.audio, utterance.segment
        content = fingerprint(*source)
        return content, partial(cached_tracks, *source, content, self.cache)

    def _measure(self, model: AcousticModel, utterance: Utterance, plan: Plan) -> Measured:
        """Align one utterance, within the corpus's times if it has any, and measure it."""
        times = CorpusTimes.of(utterance, plan) if self.keep_times else None
        if times and utterance.audio is None:
            return with_times(unmeasured(utterance, plan), times)
        content, load = self._audio(utterance)
        signal, hmm = load(), UtteranceHmm.of(plan, utterance.noises)
        bounds = times.bounds(hmm, len(signal.f0)) if times else None
        versions = tracks.VERSION, forced_alignment.VERSION, model.digest
        key = versions, content, hmm.key, None if bounds is None else bounds.tolist()
        aligned = self.cache.get(Alignment, key, lambda: align(signal, hmm, model, bounds))
        measured = with_alignment(unmeasured(utterance, plan), signal, hmm, aligned)
        if times:
            return with_times(measured, times)
        if measured.confidence < self.min_confidence:
            worst = plan.syllables[int(measured.syllable_fit.argmin())]
            raise ProsodyError(
                f"transcript mismatch: confidence {measured.confidence:.2f}, "
                f"worst at {plan.words[worst.word].text}"
            )
        return measured


def _portable(utterances: Iterable[Utterance | Dropped]) -> list[Utterance | Dropped]:
    """Make audio paths absolute, since workers have working folders of their own."""
    return [
        replace(u, audio=u.audio.absolute()) if isinstance(u, Utterance) and u.audio else u
        for u in utterances
    ]


def _plan(utterance: Utterance, frontend: Frontend) -> Plan:
    """Analyse the transcript into an untimed plan, with the corpus's pinyin if it has any."""
    try:
        if utterance.pinyin is None:
            analysis = frontend.analyze(utterance.text, markup="marks")
        else:
            analysis = frontend.adopt(utterance.text, pinyin=utterance.pinyin, sandhi=False)
    except TextError as error:
        raise ProsodyError(f"bad transcript: {error}") from error
    if not analysis.words:
        raise ProsodyError("bad transcript: it has nothing to speak")
    return Plan.from_analysis(analysis)
