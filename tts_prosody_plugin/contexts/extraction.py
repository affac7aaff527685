"""Feature extraction: the linguistic features of a whole batch, in the stacks that graphs take."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from operator import sub

import numpy as np

from text_frontend.punctuation import kind_of
from tts_prosody_plugin.arrays import Float32s, Indices
from tts_prosody_plugin.batch import Batch, Table
from tts_prosody_plugin.contexts import schema
from tts_prosody_plugin.contexts.blocks import BLOCKS, Block, RunText
from tts_prosody_plugin.contexts.boundaries import boundary_probabilities
from tts_prosody_plugin.contexts.packing import Codes, Packed, side_by_side, with_neighbours
from tts_prosody_plugin.contexts.run_splitting import runs
from tts_prosody_plugin.contexts.stacking import GAP, STACKED_SYLLABLES, Stack, grouped, with_gaps
from tts_prosody_plugin.contexts.unit_features import phone_row
from tts_prosody_plugin.errors import ProsodyError
from tts_prosody_plugin.plan import Plan, Syllable

Call = tuple[Stack, Float32s]
"""Some runs, and their rows of features."""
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
        columns, blocks = _locate(names, of_phones=False)
        for group in self._groups:
            table = group.table(blocks, self._syllables)
            yield group.stack, table.take(columns, axis=1).astype(np.float32)

    def phone_calls(self, names: tuple[str, ...]) -> Iterator[Call]:
        """Likewise of the phones, each of which has its syllable's features too."""
        (columns, blocks), edges = _locate(names, of_phones=True), self._phone_edges
        for group in self._groups:
            phones, counts = [], []
            for run in group.runs:
                phones.append(slice(edges[run.where.start], edges[run.where.stop]))
                counts += self._phone_counts[run.where] + [1] * GAP
            own = with_gaps(map(self._phone_rows, phones), len(schema.PHONE_FEATURES))
            inherited = group.table(blocks, self._syllables).repeat(counts, axis=0)
            table = np.concatenate((own, inherited), axis=1)
            yield Stack.of(phones), table.take(columns, axis=1).astype(np.float32)

    def _phone_rows(self, where: slice) -> Packed:
        rows = list(map(phone_row, self._phones["phone"][where]))
        return side_by_side(*with_neighbours(rows, *schema.WINDOW, bytes(len(rows[0]))))


class _Group:
    """Runs that are stacked. Their features are kept for the next graph, but for a novel's."""

    def __init__(self, runs: list[RunText]) -> None:
        self.runs, self.stack = runs, Stack.of([run.where for run in runs])
        self._found: dict[str, tuple[Sequence[object], Codes]] = {}

    def table(self, blocks: Sequence[Block], syllables: Table[Syllable]) -> Codes:
        """These blocks of features, side by side. [rows, features]"""
        found, parts = self._found if len(syllables) <= _MOST_KEPT else {}, []
        for names, find, field in blocks:
            source = syllables[field][self.stack.units]
            if field not in found or found[field][0] != source:
                rows = [find(run, syllables) for run in self.runs]
                found[field] = source, with_gaps(rows, len(names))
            parts.append(found[field][1])
        return np.concatenate(parts, axis=1)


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


@lru_cache(maxsize=256)
def _locate(names: tuple[str, ...], of_phones: bool) -> tuple[Indices, list[Block]]:
    """The named features' columns, with a phone's own first, and the blocks that hold them."""
    blocks = [block for block in BLOCKS if set(block.features) & set(names)] or [BLOCKS[0]]
    known = [*schema.PHONE_FEATURES * of_phones, *(n for block in blocks for n in block.features)]
    if unknown := [name for name in names if name not in known]:
        raise ProsodyError(
            f"'{unknown[0]}' is not a feature of Mandarin {'phones' if of_phones else 'syllables'}:"
            " the voice is for HTS labels, or needs a newer release"
        )
    return np.array([known.index(name) for name in names], np.intp), blocks
