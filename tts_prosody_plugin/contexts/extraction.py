"""Feature extraction: the linguistic features of a whole batch, as one table of codes."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from operator import sub

import numpy as np

from text_frontend.punctuation import kind_of
from tts_prosody_plugin.arrays import Float32s, Indices
from tts_prosody_plugin.batch import Batch
from tts_prosody_plugin.contexts import schema
from tts_prosody_plugin.contexts.blocks import BLOCKS, Block, RunText
from tts_prosody_plugin.contexts.boundaries import boundary_probabilities
from tts_prosody_plugin.contexts.packing import Codes, Packed, side_by_side, with_neighbours
from tts_prosody_plugin.contexts.run_splitting import runs
from tts_prosody_plugin.contexts.stacking import GAP, Stack, apart, together, with_gaps
from tts_prosody_plugin.contexts.unit_features import phone_row
from tts_prosody_plugin.errors import ProsodyError
from tts_prosody_plugin.plan import Plan

Call = tuple[Stack, Float32s]
"""Some runs, and their rows of features."""
_COLUMNS = [name for block in BLOCKS for name in block.features]


class Context:
    """The linguistic features of a batch, which must have a syllable. Each is found once.

    Attributes:
        runs: The text of each run.
        fused: What the voice's fused graph gave, which `inference.graphs` keeps here.
    """

    def __init__(self, batch: Batch) -> None:
        self._syllables, self._phones = batch.syllables, batch.phones
        self._phone_counts, self._phone_edges = batch.phone_counts, batch.phone_edges
        self.runs = list(_run_texts(batch))
        self.fused: list[Float32s] | None = None
        self._stacks = together([run.where for run in self.runs])
        self._table = np.empty((self._stacks[-1].rows.stop, len(_COLUMNS)), np.int16)
        self._sources: dict[str, object] = {}

    @staticmethod
    def of(batch: Batch) -> "Context":
        """The batch's context, which its stages share."""
        context: Context = batch.context or Context(batch)
        batch.context = context
        return context

    def syllable_calls(self, names: tuple[str, ...], stacked: bool) -> Iterator[Call]:
        """The named features of the syllables, for a graph that takes runs `stacked` or apart."""
        columns, blocks = _locate(names, of_phones=False)
        table = self._filled(blocks)
        for stack in self._stacks if stacked else apart([run.where for run in self.runs]):
            yield stack, table[stack.rows].take(columns, axis=1).astype(np.float32)

    def phone_calls(self, names: tuple[str, ...], stacked: bool) -> Iterator[Call]:
        """Likewise of the phones, each of which has its syllable's features too."""
        of_syllables = tuple([name for name in names if name not in schema.PHONE_FEATURES])
        columns, blocks = _locate(of_syllables, of_phones=True)
        edges, counts = self._phone_edges, []
        phones = [slice(edges[run.where.start], edges[run.where.stop]) for run in self.runs]
        for run in self.runs:
            counts += self._phone_counts[run.where] + [1] * GAP
        inherited = self._filled(blocks).take(columns, axis=1).repeat(counts, axis=0)
        own = with_gaps(map(self._phone_rows, phones), len(schema.PHONE_FEATURES))
        table, order = np.concatenate((own, inherited), axis=1), _order(names, of_syllables)
        for stack in together(phones) if stacked else apart(phones):
            yield stack, table[stack.rows].take(order, axis=1).astype(np.float32)

    def _phone_rows(self, where: slice) -> Packed:
        rows = list(map(phone_row, self._phones["phone"][where]))
        return side_by_side(*with_neighbours(rows, *schema.WINDOW, bytes(len(rows[0]))))

    def _filled(self, blocks: Sequence[tuple[Block, slice]]) -> Codes:
        """The table, with these blocks of columns up to date."""
        syllables = self._syllables
        for (names, find, field), columns in blocks:
            if self._sources.get(field) is not syllables[field]:
                rows = [find(run, syllables) for run in self.runs]
                self._table[:, columns] = with_gaps(rows, len(names))
                self._sources[field] = syllables[field]
        return self._table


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
    extract: Callable[[Context, tuple[str, ...], bool], Iterator[Call]],
) -> Float32s:
    batch = Batch([plans] if isinstance(plans, Plan) else plans)
    if not batch.syllables:
        return np.zeros((0, len(names)), np.float32)
    calls = extract(Context(batch), tuple(names), True)
    return np.concatenate([features[stack.places] for stack, features in calls])


@lru_cache(maxsize=256)
def _locate(names: tuple[str, ...], of_phones: bool) -> tuple[Indices, list[tuple[Block, slice]]]:
    """The named features' columns, and the blocks that hold them, each with its own columns."""
    if unknown := [name for name in names if name not in _COLUMNS]:
        raise ProsodyError(
            f"'{unknown[0]}' is not a feature of Mandarin {'phones' if of_phones else 'syllables'}:"
            " the voice is for HTS labels, or needs a newer release"
        )
    blocks = [
        (block, slice(first := _COLUMNS.index(block.features[0]), first + len(block.features)))
        for block in BLOCKS
        if set(block.features) & set(names)
    ]
    return np.array([_COLUMNS.index(name) for name in names], np.intp), blocks


@lru_cache(maxsize=256)
def _order(names: tuple[str, ...], of_syllables: tuple[str, ...]) -> Indices:
    """Where the named features are, among a phone's own and those that it has of its syllable."""
    return np.array(list(map((*schema.PHONE_FEATURES, *of_syllables).index, names)), np.intp)
