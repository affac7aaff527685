"""Feature extraction: the linguistic features of a whole batch, in the stacks that graphs take."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from operator import sub
from typing import NamedTuple

import numpy as np

from text_frontend.punctuation import kind_of
from tts_prosody_plugin.arrays import Float32s, Indices
from tts_prosody_plugin.batch import Batch, Table
from tts_prosody_plugin.contexts import schema
from tts_prosody_plugin.contexts.blocks import BLOCKS, Block, RunText
from tts_prosody_plugin.contexts.boundaries import boundary_probabilities
from tts_prosody_plugin.contexts.packing import GAP, Column, Packed, column
from tts_prosody_plugin.contexts.run_splitting import runs
from tts_prosody_plugin.contexts.stacking import STACKED_SYLLABLES, Stack, grouped
from tts_prosody_plugin.contexts.unit_features import phone_row
from tts_prosody_plugin.errors import ProsodyError
from tts_prosody_plugin.plan import Plan, Syllable

Call = tuple[Stack, Float32s]
"""Some runs, and their rows of features."""
_PHONES = column(schema.PHONE_FEATURES, *schema.WINDOW)
_MOST_KEPT = 100_000  # syllables


class Context:
    """The linguistic features of a batch, which must have a syllable.

    Attributes:
        runs: The text of each run.
        fused: What the voice's fused graph gave, which `inference.graphs` keeps here.
    """

    def __init__(self, batch: Batch) -> None:
        self._syllables, self._phones = batch.syllables, batch.phones
        self._phone_counts, self._phone_edges = batch.phone_counts, batch.phone_edges
        self.syllable_count, self.phone_count = len(batch.syllables), len(batch.phones)
        self.runs = list(_run_texts(batch))
        self.fused: list[Float32s] | None = None
        self._groups = [_Group(runs) for runs in grouped(self.runs, STACKED_SYLLABLES)]

    @staticmethod
    def of(batch: Batch) -> "Context":
        """The batch's context, which its stages share."""
        context: Context = batch.context or Context(batch)
        batch.context = context
        return context

    def syllable_calls(self, names: tuple[str, ...]) -> Iterator[Call]:
        """The named features of the syllables, in stacks."""
        layout = _layout(names, of_phones=False)
        for group in self._groups:
            stack, codes = group.stack, group.codes(layout.blocks, self._syllables)
            yield stack, _looked_up(codes, stack.places[:, None], stack, stack.size, layout)

    def phone_calls(self, names: tuple[str, ...]) -> Iterator[Call]:
        """Likewise of the phones, each of which has its syllable's features too."""
        layout, edges, phones = _layout(names, of_phones=True), self._phone_edges, self._phones
        for group in self._groups:
            parts = [slice(edges[run.where.start], edges[run.where.stop]) for run in group.runs]
            own = [b"".join(map(phone_row, phones["phone"][part])) for part in parts]
            codes = [*group.codes(layout.blocks, self._syllables), _with_gaps(_PHONES, own)]
            stack, counts = Stack.of(parts), self._phone_counts[group.stack.units]
            rows = np.array([group.stack.places.repeat(counts), stack.places]).T
            yield (
                stack,
                _looked_up(codes, rows.take(layout.is_own, 1), stack, group.stack.size, layout),
            )


class _Group:
    """Runs that are stacked. Their codes are kept for the next graph, but for a novel's."""

    def __init__(self, runs: list[RunText]) -> None:
        self.runs, self.stack = runs, Stack.of([run.where for run in runs])
        self._found: dict[str, tuple[Sequence[object], Packed]] = {}

    def codes(self, blocks: Sequence[Block], syllables: Table[Syllable]) -> list[Packed]:
        """Each block's columns, one after another."""
        found = self._found if len(syllables) <= _MOST_KEPT else {}
        for columns, find, field in blocks:
            source = syllables[field][self.stack.units]
            if field not in found or found[field][0] != source:
                by_column = zip(*[find(run, syllables) for run in self.runs], strict=True)
                found[field] = source, b"".join(map(_with_gaps, columns, by_column))
        return [found[block.field][1] for block in blocks]


def _with_gaps(own: Column, runs: Iterable[Packed]) -> Packed:
    """A column's rows, with a gap before and after each run."""
    return own.gap.join([b"", *runs, b""])


class _Layout(NamedTuple):
    """Where some features lie in the codes of `blocks`. Each array is [features]."""

    blocks: list[Block]
    widths: Indices
    """Of its column."""
    earlier: Indices
    """The width of the columns before it."""
    offsets: Indices
    """From the start of its column, for the first unit, and with no rows in those before."""
    is_own: Indices
    """1 if it is a phone's own, and 0 if a syllable's."""


@lru_cache(maxsize=256)
def _layout(names: tuple[str, ...], of_phones: bool) -> _Layout:
    """Find the named features. A phone's own come last."""
    blocks = [b for b in BLOCKS if any(n in own.features for own in b.columns for n in names)]
    found, earlier = {}, 0
    for own in [each for block in blocks for each in block.columns] + [_PHONES] * of_phones:
        for name, offset in own.features.items():
            found[name] = own.width, earlier, GAP * (earlier + own.width) + offset, own is _PHONES
        earlier += own.width
    if unknown := [name for name in names if name not in found]:
        raise ProsodyError(
            f"'{unknown[0]}' is not a feature of Mandarin {'phones' if of_phones else 'syllables'}:"
            " the voice is for HTS labels, or needs a newer release"
        )
    return _Layout(
        blocks, *np.array([found[name] for name in names], np.intp).reshape(-1, 4).T.copy()
    )


def _looked_up(
    codes: list[Packed], rows: Indices, stack: Stack, size: int, layout: _Layout
) -> Float32s:
    """A stack's features, given each unit's `rows` in the columns, which have `size` syllables'."""
    indices = rows * layout.widths
    indices += size * layout.earlier + layout.offsets
    features = np.empty((stack.size, len(layout.widths)), np.float32)
    features.fill(-1)
    features[stack.places] = np.frombuffer(b"".join(codes), np.int16).take(indices)
    return features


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
