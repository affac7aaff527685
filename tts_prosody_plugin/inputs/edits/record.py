"""The record of how the pipeline left a plan, against which edits are told."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from operator import sub
from struct import Struct
from typing import Any
from zlib import crc32

import numpy as np
from msgspec import structs

from tts_prosody_plugin.batch import Batch
from tts_prosody_plugin.controls import Timing
from tts_prosody_plugin.plan import (
    DerivedPlan,
    DerivedSyllable,
    Plan,
    Seconds,
    Syllable,
    to_frames,
)

_KEPT = (
    *("break_", "given_level", "lexical", "forced"),
    *("natural_duration", "natural_pause", "pitch", "energy"),
)


def recorded(plan: Plan, timing: Timing, keep_edited: bool = False) -> Plan:
    """Record every value, so that the plan has no pending edit."""
    return record(Batch([plan]), timing, keep_edited).build()[0]


def record(batch: Batch, timing: Timing, keep_edited: bool = False) -> Batch:
    """`recorded`, on a batch."""
    timing = replace(timing, pauses=dict(timing.pauses))
    starts = batch.syllables["start"]
    for index, (plan, part) in enumerate(zip(batch.plans, batch.parts, strict=True)):
        opening = float(starts[part.start]) if plan.syllables else plan.duration
        batch.update(index, timing=timing, derived=derived_plan(plan, timing, opening))
    statistics = _statistics_checksums(batch)
    batch.syllables.set(derived=lambda where, built: _derived(built, statistics[where]))
    if not keep_edited:
        batch.syllables.set(edited=[()] * len(batch.syllables))
    return batch


def derived_plan(plan: Plan, timing: Timing, opening: Seconds) -> DerivedPlan:
    """The record of what belongs to the whole plan, whose first syllable starts at `opening`."""
    checksums = text_checksum(plan), context_checksum(plan)
    return DerivedPlan(timing, plan.controls, opening, *checksums, plan.register)


def with_times_recorded(plan: Plan, derived: DerivedPlan, timing: Timing) -> Plan:
    """Record new times alone: edits that only the models can follow stay pending."""
    timing = replace(timing, pauses=dict(timing.pauses))
    syllables = tuple(map(_with_times, plan.syllables))
    derived = structs.replace(derived, timing=timing, opening=_opening(plan))
    return replace(plan, syllables=syllables, timing=timing, derived=derived)


def _with_times(s: Syllable) -> Syllable:
    """Timing draws `f0` from `pitch`, which is then all that is left of edited points."""
    if s.derived is None:
        return s
    derived = structs.replace(s.derived, frames=frames_of(s), pause=s.pause, f0=f0_checksum(s))
    return structs.replace(s, derived=derived, edited=s.edited and without_points(s.edited))


def without_points(edited: tuple[str, ...]) -> tuple[str, ...]:
    """The names of edited values, with `pitch` in place of `f0`."""
    return tuple(dict.fromkeys("pitch" if name == "f0" else name for name in edited))


def f0_checksum(syllable: Syllable) -> int:
    """A checksum of the F0 points."""
    return _f0_checksums([syllable.f0])[0]


def has_own_values(s: Syllable) -> bool:
    """Whether the caller has set a value of the syllable that `Prosody.revise` predicts again."""
    if s.derived is None:
        return False
    read_by_models = ("break_", "given_level", "lexical", "forced", "pause")
    fields = {name: [value] for name, value in structs.asdict(s).items()}
    [now] = _derived(fields, [statistics_checksum(s)])
    now = structs.replace(now, **{n: getattr(s.derived, n) for n in read_by_models})
    return bool(s.edited) or now != s.derived


def frames_of(syllable: Syllable) -> int:
    """A syllable's length in frames, by its `start` and `end`."""
    return to_frames(syllable.end - syllable.start)


def statistics_checksum(syllable: Syllable) -> int:
    """Sum the phones' means and variances, each phone weighted by its place."""
    sums = [_phone_sum(phone.means, phone.variances) for phone in syllable.phones]
    return _weighted(sums, [len(sums)])[0]


def text_checksum(plan: Plan) -> int:
    """A checksum of the source text, the spoken text, and each word's and syllable's."""
    words, syllables = [w.text for w in plan.words], [s.text for s in plan.syllables]
    return _checksum([plan.text, plan.spoken, *words, *syllables])


def context_checksum(plan: Plan) -> int:
    """A checksum of tags, punctuation, the place in a stream, and English stress and phones."""
    words = [w.pos + w.punctuation for w in plan.words]
    latin = [f"{s.stress}{p.phone}" for s in plan.syllables if s.kind != "hanzi" for p in s.phones]
    return _checksum(words + latin + ["<"] * plan.preceded + [">"] * plan.followed)


def _checksum(texts: list[str]) -> int:
    """Small enough for a plan's JSON, which refuses numbers from 1e9."""
    return crc32("\0".join(texts).encode(errors="surrogatepass")) >> 3


def _opening(plan: Plan) -> float:
    return plan.syllables[0].start if plan.syllables else plan.duration


def _derived(fields: Mapping[str, Sequence[Any]], statistics: list[int]) -> list[DerivedSyllable]:
    """The records of syllables, given their values of each field, and their phones' checksums."""
    frames = map(to_frames, map(sub, fields["end"], fields["start"]))
    f0 = _f0_checksums(fields["f0"])
    return list(
        map(
            DerivedSyllable,
            *map(fields.__getitem__, _KEPT),
            statistics,
            frames,
            fields["pause"],
            f0,
        )
    )


def _statistics_checksums(batch: Batch) -> list[int]:
    """`statistics_checksum` of each syllable."""
    means, variances = batch.phones["means"], batch.phones["variances"]
    if isinstance(means, np.ndarray):
        sums = np.add.reduce(3 * means + variances, axis=1).tolist()
    else:
        sums = map(_phone_sum, means, variances)
    return _weighted(sums, map(len, batch.syllables["phones"]))


def _phone_sum(means: Sequence[float], variances: Sequence[float]) -> float:
    return 3 * sum(means) + sum(variances)


def _weighted(sums: Iterable[float], counts: Iterable[int]) -> list[int]:
    """Make a checksum of each group of so many phones' sums."""
    checksums, waiting = [], iter(sums)
    for count in counts:
        total = 0.0
        for own in islice(waiting, count):
            total = 2 * total + own
        checksums.append(int(total * 1000 + 0.5) % 1_000_000)
    return checksums


def _f0_checksums(contours: Sequence[Sequence[float]]) -> list[int]:
    return [crc32(_doubles(len(f0))(*f0)) >> 3 for f0 in contours]


@lru_cache(maxsize=512)
def _doubles(count: int) -> Callable[..., bytes]:
    return Struct(f"<{count}d").pack
