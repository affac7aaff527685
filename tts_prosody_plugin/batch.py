"""Plans as the built-in stages see them: many at once, with their new values held in columns.

Syllables, phones and words are built once, when the plans are wanted.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate, chain, compress, pairwise
from operator import attrgetter, ne
from typing import Any, Generic, TypeVar

import numpy as np
from msgspec.structs import astuple
from numpy.typing import NDArray

from tts_prosody_plugin.arrays import Float32s, Floats
from tts_prosody_plugin.contour import VOICELESS
from tts_prosody_plugin.errors import ProsodyError
from tts_prosody_plugin.plan import BREAKS, Break, Phone, Plan, Syllable, Word

Unit = TypeVar("Unit", Phone, Syllable, Word)
Deferred = Callable[[slice, Mapping[str, Sequence[Any]]], Iterable[Any]]
"""Gives a field's values for some rows as they are built, given the fields set before it."""
Column = NDArray[Any] | Sequence[Any] | Deferred
Pool = dict[str, dict[Any, Any]]
"""By field, the values that have been built, so that equal ones in a long plan share one object."""

CHUNK = 20_000
"""Rows that are built at a time. A longer batch has a `Pool`."""
_BREAKS = frozenset(BREAKS)
_SYLLABLES, _WORDS = attrgetter("syllables"), attrgetter("words")


class Table(Generic[Unit]):
    """Rows of one kind, read and set a field at a time. Only `build` alters a column in place."""

    def __init__(self, kind: type[Unit], rows: Iterable[Unit]) -> None:
        self._kind: type[Unit] = kind
        self._rows: list[Unit] = list(rows)
        self._is_short = len(self._rows) <= CHUNK
        self._columns = self._transposed(self._rows) if self._is_short else {}
        self.changed: dict[str, Column] = {}

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, field: str) -> Any:
        """A field's column: the array or list that it was set to, or else the rows' own values."""
        if field not in self._columns:
            self._columns[field] = list(map(attrgetter(field), self._rows))
        return self._columns[field]

    def array(self, field: str) -> Floats:
        """A field's column as an array, in which a tuple is a row."""
        return np.asarray(self[field], float)

    def set(self, **columns: Column) -> None:
        """Give fields new values."""
        self.changed.update(columns)
        self._columns.update(columns)

    def rows(self, where: slice, pool: Pool | None = None) -> list[Unit]:
        """Build some rows, with their new values."""
        rows = self._rows[where]
        if not (rows and self.changed):
            return rows
        is_whole = self._is_short and len(rows) == len(self._rows)
        fields = dict(self._columns) if is_whole else self._transposed(rows)
        for field, column in self.changed.items():
            if isinstance(column, np.ndarray):
                own = column[where]
                fields[field] = (
                    _values(own) if pool is None else _shared(own, pool.setdefault(field, {}))
                )
            else:
                fields[field] = column(where, fields) if callable(column) else column[where]
        return list(map(self._kind, *fields.values()))

    def build(self, pool: Pool | None) -> list[Unit]:
        """Build every row. A long table frees its old rows and its columns as it goes."""
        if self._is_short:
            return self.rows(slice(0, len(self._rows)), pool)
        self._columns.clear()
        lists = [column for column in self.changed.values() if isinstance(column, list)]
        for start in reversed(range(0, len(self._rows), CHUNK)):
            where = slice(start, min(start + CHUNK, len(self._rows)))
            self._rows[where] = self.rows(where, pool)
            for column in lists:
                del column[start:]
        self.changed.clear()
        return self._rows

    def _transposed(self, rows: list[Unit]) -> dict[str, Any]:
        """Every column of some rows, which takes no longer than finding a few."""
        return dict(
            zip(self._kind.__struct_fields__, zip(*map(astuple, rows), strict=True), strict=False)
        )


class Batch:
    """Plans on their way through the stages, with their syllables, phones and words end to end.

    Attributes:
        plans: A copy of each plan. Its syllables and words are as they came, so read only their
            text here.
        parts: Where each plan's syllables are in `syllables`.
        posteriors: [syllables, prosodic states] by quantity; None while the plans' own hold.
        context: The linguistic features, which `contexts.Context.of` keeps here.
    """

    def __init__(self, plans: Iterable[Plan]) -> None:
        self.plans = list(map(replace, plans))
        self.parts = _slices([len(plan.syllables) for plan in self.plans])
        self.syllables = Table(Syllable, chain.from_iterable(map(_SYLLABLES, self.plans)))
        self.words = Table(Word, chain.from_iterable(map(_WORDS, self.plans)))
        self.phones = Table(Phone, chain.from_iterable(self.syllables["phones"]))
        self.posteriors: dict[str, Float32s] | None = None
        self.context: Any = None

    @cached_property
    def phone_counts(self) -> list[int]:
        """The number of phones in each syllable."""
        counts = list(map(len, self.syllables["phones"]))
        if 0 in counts:
            raise ProsodyError("every syllable needs at least one phone")
        return counts

    @cached_property
    def phone_edges(self) -> list[int]:
        """Syllable n has the phones from item n to item n + 1. [syllables + 1]"""
        return list(accumulate(self.phone_counts, initial=0))

    @cached_property
    def word_edges(self) -> list[int]:
        """Word n has the syllables from item n to item n + 1. [words + 1]"""
        edges: list[int] = []
        for plan, part in zip(self.plans, self.parts, strict=True):
            words = self.syllables["word"][part]
            opens = list(map(ne, words, [None, *words]))
            if list(compress(words, opens)) != list(range(len(plan.words))):
                raise ProsodyError("every word needs a syllable, in the order of the words")
            edges += compress(range(part.start, part.stop), opens)
        return [*edges, len(self.syllables)]

    @cached_property
    def punctuation(self) -> list[str]:
        """The kind of punctuation after each syllable."""
        return list(chain.from_iterable(map(Plan.punctuation, self.plans)))

    @cached_property
    def voiceless(self) -> list[bool]:
        """Whether each phone has no F0."""
        return list(map(VOICELESS.__contains__, self.phones["phone"]))

    def posterior(self, quantity: str) -> Float32s | None:
        """[syllables, prosodic states] for a quantity, if every plan has it."""
        if self.posteriors is not None:
            return self.posteriors.get(quantity)
        own = [plan.posteriors for plan in self.plans if plan.syllables]
        if not all(quantity in posteriors for posteriors in own):
            return None
        return np.concatenate([posteriors[quantity] for posteriors in own])

    def update(self, index: int, **fields: Any) -> None:
        """Change fields of a whole plan, such as its warnings. No one else has this copy yet."""
        for name, value in fields.items():
            object.__setattr__(self.plans[index], name, value)

    def build(self, pool: Pool | None = None) -> list[Plan]:
        """Finish the plans. The batch is spent: a long one has been freed bit by bit."""
        word_parts = _slices([len(plan.words) for plan in self.plans])
        if len(self.syllables) > CHUNK:
            pool = {} if pool is None else pool
            for index in range(len(self.plans)):
                self.update(index, words=(), syllables=())
        self.context = None
        if self.phones.changed:
            self.syllables.set(phones=self._grouped_phones(pool))
        for cached in ("phone_counts", "phone_edges", "word_edges", "punctuation", "voiceless"):
            vars(self).pop(cached, None)
        words, syllables = self.words.build(pool), self.syllables.build(pool)
        for index, (part, own_words) in enumerate(zip(self.parts, word_parts, strict=True)):
            self.update(index, words=tuple(words[own_words]), syllables=tuple(syllables[part]))
            if self.posteriors is not None:
                self.update(index, posteriors={q: p[part] for q, p in self.posteriors.items()})
        return self.plans

    def _grouped_phones(self, pool: Pool | None) -> list[tuple[Phone, ...]]:
        """Build the phones, in a tuple for each syllable."""
        phones, self.phones = tuple(self.phones.build(pool)), Table(Phone, ())
        return [phones[start:stop] for start, stop in pairwise(self.phone_edges)]


def checked_breaks(breaks: Sequence[Any]) -> Sequence[Break]:
    """The same breaks, if each is one of `BREAKS`."""
    if not _BREAKS.issuperset(breaks):
        raise ProsodyError(f"every syllable needs a break, one of {', '.join(BREAKS)}")
    return breaks


def _slices(lengths: Iterable[int]) -> list[slice]:
    edges = list(accumulate(lengths, initial=0))
    return list(map(slice, edges, edges[1:]))


def _values(array: NDArray[Any]) -> Sequence[Any]:
    """An array's numbers, or its rows as tuples."""
    numbers: list[Any] = array.T.tolist()
    return numbers if array.ndim == 1 else list(zip(*numbers, strict=True))


def _shared(array: NDArray[Any], known: dict[Any, Any]) -> Sequence[Any]:
    """`_values`, with one object for each number, and for each row that recurs."""
    distinct, indices = np.unique(array, return_inverse=True)
    numbers = distinct.tolist()
    objects = np.array(list(map(known.setdefault, numbers, numbers)), object)
    values = _values(objects[indices.reshape(array.shape)])
    seen = known if array.dtype.kind == "i" else {}  # rows of fractions are too many to keep
    return list(map(seen.setdefault, values, values))
