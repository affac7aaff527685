"""Feature extraction: the linguistic features of a whole batch, in the stacks that graphs take."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from operator import sub

import numpy as np

from text_frontend.punctuation import kind_of
from tts_prosody_plugin.arrays import Float32s
from tts_prosody_plugin.batch import Batch
from tts_prosody_plugin.contexts.blocks import RunText
from tts_prosody_plugin.contexts.boundaries import boundary_probabilities
from tts_prosody_plugin.contexts.run_splitting import runs
from tts_prosody_plugin.contexts.stacking import Stack, grouped, layout_of
from tts_prosody_plugin.contexts.unit_features import phone_row
from tts_prosody_plugin.plan import Plan

Call = tuple[Stack, Float32s]
"""Some runs, and their rows of features."""


class Context:
    """The linguistic features of a batch, which must have a syllable.

    Attributes:
        runs: The text of each run.
        fused: What the voice's fused graph gave, which `inference.graphs` keeps here.
    """

    def __init__(self, batch: Batch) -> None:
        self._phones = batch.phones
        self._phone_counts, self._phone_edges = batch.phone_counts, batch.phone_edges
        self.syllable_count, self.phone_count = len(batch.syllables), len(batch.phones)
        self.runs = list(_run_texts(batch))
        self.fused: list[Float32s] | None = None
        self._groups = list(grouped(self.runs, batch.syllables))

    @staticmethod
    def of(batch: Batch) -> "Context":
        """The batch's context, which its stages share."""
        context: Context = batch.context or Context(batch)
        batch.context = context
        return context

    def syllable_calls(self, names: tuple[str, ...]) -> Iterator[Call]:
        """The named features of the syllables, in stacks."""
        layout = layout_of(names, of_phones=False)
        for group in self._groups:
            yield group.stack, group.syllable_features(layout)

    def phone_calls(self, names: tuple[str, ...]) -> Iterator[Call]:
        """Likewise of the phones, each of which has its syllable's features too."""
        layout, edges = layout_of(names, of_phones=True), self._phone_edges
        for group in self._groups:
            parts = [slice(edges[run.where.start], edges[run.where.stop]) for run in group.runs]
            codes = [b"".join(map(phone_row, self._phones["phone"][part])) for part in parts]
            stack, counts = Stack.of(parts), self._phone_counts[group.stack.units]
            yield stack, group.phone_features(layout, stack, counts, codes)


def _run_texts(batch: Batch) -> Iterator[RunText]:
    edges, texts, tags = batch.word_edges, batch.words["text"], batch.words["pos"]
    word_boundaries, phrase_boundaries = boundary_probabilities(batch)
    for plan, part in zip(batch.plans, batch.parts, strict=True):
        for own, _, marks in runs(plan, batch.punctuation[part]):
            start, stop = part.start + own.start, part.start + own.stop
            words = slice(bisect_right(edges, start) - 1, bisect_left(edges, stop))
            cuts = [start, *edges[words][1:], stop]
            last_mark = marks[-1]
            if last_mark == "paragraph":
                last_mark = kind_of(batch.words["punctuation"][words.stop - 1].replace("\n", "。"))
            yield RunText(
                slice(start, stop),
                marks,
                last_mark,
                word_boundaries[start:stop],
                phrase_boundaries[start:stop],
                words,
                texts[words],
                tags[words],
                list(map(sub, cuts[1:], cuts)),
            )


def syllable_features(plans: Plan | Sequence[Plan], names: Sequence[str]) -> Float32s:
    """Extract the named features for whole plans. [syllables, features]"""
    return _features(plans, names, Context.syllable_calls)


def phone_features(plans: Plan | Sequence[Plan], names: Sequence[str]) -> Float32s:
    """Extract the named features for whole plans. [phones, features]"""
    return _features(plans, names, Context.phone_calls)


def _features(
    plans: Plan | Sequence[Plan],
    names: Sequence[str],
    extract: Callable[[Context, tuple[str, ...]], Iterator[Call]],
) -> Float32s:
    batch = Batch([plans] if isinstance(plans, Plan) else plans)
    if not batch.syllables:
        return np.zeros((0, len(names)), np.float32)
    calls = extract(Context(batch), tuple(names))
    return np.concatenate([features[stack.places] for stack, features in calls])
