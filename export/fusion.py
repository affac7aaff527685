"""One graph that does the work of a voice's networks after `breaks`, in a quarter of the nodes.

On one sentence a graph's time goes with its nodes, more than with its arithmetic. So networks of
one shape run side by side, with one table of embeddings, grouped convolutions and one head.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from tts_prosody_plugin.arrays import Float32s
from tts_prosody_plugin.hookspecs import hookimpl
from tts_prosody_plugin.inference.voice import STATE_QUANTITIES
from tts_prosody_plugin.models.learners.composite import Fusion
from tts_prosody_plugin.models.learners.embedding import Embedding

from ._recovery import Effects, Recovered, recover
from .graph import INT64, Builder, Tensor, start
from .networks import emit_layers, gap_of, with_gap_row


@hookimpl
def export_model(model: object) -> bytes | None:
    """Export a `Fusion` of graphs as the `network` model makes them; None for anything else.

    The outputs are duration, pitch, energy and pause [N, 7], then the posteriors [N, 3, states].
    """
    if not isinstance(model, Fusion):
        return None
    parts = {name: part for name, graph in model.graphs.items() if (part := recover(*graph))}
    if len(parts) < len(model.graphs):
        return None
    classifiers = [parts[f"{quantity}_states"] for quantity in STATE_QUANTITIES]
    residuals, pause = [parts[quantity] for quantity in STATE_QUANTITIES], parts["pause"]
    if not _fit_together(classifiers, pause, residuals):
        return None

    graph, features = start()
    graph.gap = max(gap_of(part.network) or 0 for part in parts.values())
    groups = [*classifiers, pause], residuals
    tables = [_side_by_side([part.embedding for part in group]) for group in groups]
    tables = [Effects(names, with_gap_row(table)) for names, table in tables]
    terms = _correction_terms([*residuals, pause])
    tables += [_side_by_side(terms)] if terms else []
    embedded = _emit_embeddings(tables, graph, features, model.features)
    small, large = (
        emit_layers([part.network for part in group], graph, own)
        for group, own in zip(groups, embedded, strict=False)
    )

    states = len(classifiers[0].network.head.bias)
    scores, seconds = graph.ops("Split", 2, small, [len(classifiers) * states, 1], axis=1)
    posteriors = graph.op("Softmax", graph.op("Reshape", scores, [0, len(classifiers), states]))
    effects = block_diag(*(part.state_effects for part in residuals))
    expected = graph.op("Gemm", graph.op("Flatten", posteriors), effects, large)
    values = graph.op("Concat", expected, seconds, axis=1)
    if terms:
        split = graph.ops("Split", len(terms) // (len(residuals) + 1), embedded[-1], axis=1)
        for log_gain, offset in zip(split[::2], split[1::2], strict=True):
            values = graph.op("Add", graph.op("Mul", values, graph.op("Exp", log_gain)), offset)
    return graph.serialise(values=values, posteriors=posteriors)


def _fit_together(
    classifiers: list[Recovered], pause: Recovered, residuals: list[Recovered]
) -> bool:
    """Whether each group has one shape, and every quantity the same number of prosodic states."""
    shapes = [
        {(len(part.network.embedding.bias), len(part.network.blocks)) for part in group}
        for group in ([*classifiers, pause], residuals)
    ]
    states = {len(part.network.head.bias) for part in classifiers}
    states |= {0 if part.state_effects is None else len(part.state_effects) for part in residuals}
    return (
        len(shapes[0]) == len(shapes[1]) == len(states) == 1
        and all(gap_of(part.network) is not None for part in (pause, *residuals))
        and all(part.network.classifies and not part.corrections for part in classifiers)
    )


def _correction_terms(parts: Sequence[Recovered]) -> list[Effects]:
    """For each round of corrections, every part's log gains and then every part's offsets."""
    terms = []
    for turn in range(max(len(part.corrections) for part in parts)):
        for half in range(2):
            for part in parts:
                width = len(part.network.head.bias)
                none = Effects((), Embedding.of(np.zeros((1, 2 * width))))
                names, whole = part.corrections[turn] if turn < len(part.corrections) else none
                own = slice(half * width, (half + 1) * width)
                table, bias = whole.table[:, own], whole.bias[own]
                terms.append(Effects(names, replace(whole, table=table, bias=bias)))
    return terms


def _side_by_side(several: Sequence[Effects]) -> Effects:
    """One table whose rows are those of several laid end to end, over all of their features.

    It has no bias: theirs is added to the first feature's rows.
    """
    sizes: dict[str, int] = {}
    for names, embedding in several:
        for name, size in zip(names, embedding.sizes, strict=False):
            sizes[name] = max(size, sizes.get(name, 0))
    whole = np.block([[_effects_of(name, sizes[name], own) for own in several] for name in sizes])
    counts, bias = np.array([*sizes.values()]), np.concatenate([e.bias for _, e in several])
    whole[: counts[0]] += bias
    table, rows = np.unique(whole, axis=0, return_inverse=True)
    return Effects(tuple(sizes), Embedding(counts, rows.ravel(), table, 0 * bias))


def _effects_of(feature: str, size: int, effects: Effects) -> Float32s:
    """[size, width] for each value of a feature, which a table may take twice, or not at all."""
    names, embedding = effects
    total = np.zeros((size, len(embedding.bias)), np.float32)
    for name, rows in zip(names, np.split(embedding.rows, embedding.offsets[1:]), strict=False):
        if name == feature:
            total += embedding.table[rows.take(range(size), mode="clip")]
    return total


def _emit_embeddings(
    tables: Sequence[Effects], graph: Builder, features: Tensor, names: tuple[str, ...]
) -> list[Tensor]:
    """[rows, width] for each table, which has no bias, from features with these `names`."""
    embeddings = [table.embedding for table in tables]
    columns = graph.columns(features, [names.index(name) for own, _ in tables for name in own])
    values = graph.op("Min", columns, np.concatenate([e.sizes for e in embeddings]) - 1.0)
    offsets = np.concatenate([e.offsets for e in embeddings])
    rows = graph.op("Add", graph.op("Cast", values, to=INT64), offsets)
    split = graph.ops("Split", len(tables), rows, [len(e.sizes) for e in embeddings], axis=1)
    sums = []
    for embedding, own in zip(embeddings, split, strict=True):
        vectors = graph.op("Gather", graph.op("Gather", embedding.table, embedding.rows), own)
        sums.append(graph.op("ReduceSum", vectors, [1], keepdims=0))
    return sums
