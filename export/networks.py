"""ONNX export of embeddings, convolutional networks and the models composed of them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from tts_prosody_plugin.hookspecs import hookimpl
from tts_prosody_plugin.models.learners.composite import Expectation, TreeSum
from tts_prosody_plugin.models.learners.embedding import Embedding
from tts_prosody_plugin.models.learners.network import Network

from .graph import INT64, Builder, Tensor, emit, to_onnx
from .trees import emit_tree

_WIDEST_STACKED = 42
"""onnxruntime adds up a wider convolution in an order that depends on the number of rows."""


@hookimpl
def export_model(model: object) -> bytes | None:
    """Export a convolutional network, an expectation or a sum of trees; None for any other."""
    if isinstance(model, Network):
        return to_onnx(model, "probabilities" if model.classifies else "values")
    return to_onnx(model, "values") if isinstance(model, Expectation | TreeSum) else None


@emit.register
def emit_embedding(embedding: Embedding, graph: Builder, features: Tensor) -> Tensor:
    """[rows, width] the summed effects and the bias."""
    values = graph.op("Cast", graph.op("Min", features, embedding.sizes - 1.0), to=INT64)
    table = graph.op("Gather", embedding.table, embedding.rows)  # worked out once, on loading
    vectors = graph.op("Gather", table, graph.op("Add", values, embedding.offsets))
    return graph.op("Add", graph.op("ReduceSum", vectors, [1], keepdims=0), embedding.bias)


@emit.register
def emit_network(network: Network, graph: Builder, features: Tensor) -> Tensor:
    """[syllables, outputs] values or probabilities."""
    graph.gap = gap_of(network)
    outputs = emit_layers([network], graph, emit(with_gap_row(network.embedding), graph, features))
    return graph.op("Softmax", outputs) if network.classifies else outputs


def emit_layers(networks: Sequence[Network], graph: Builder, embedded: Tensor) -> Tensor:
    """[syllables, outputs] of networks of one shape, side by side. A block is a dilated `Conv`."""
    groups = {"group": len(networks)} if len(networks) > 1 else {}
    hidden = graph.op("Unsqueeze", graph.op("Transpose", embedded), [0])  # [1, H, N]
    for depth, blocks in enumerate(zip(*(network.blocks for network in networks), strict=True)):
        kernel = np.concatenate([np.stack(np.split(block.weights, 3)).T for block in blocks])
        bias = np.concatenate([block.bias for block in blocks])
        spacing = {"dilations": [2**depth], "pads": [2**depth] * 2}
        change = graph.op("Conv", graph.op("Relu", hidden), kernel, bias, **spacing, **groups)
        hidden = graph.op("Add", hidden, change)
    hidden = graph.op("Squeeze", graph.op("Relu", hidden), [0])
    weights = block_diag(*(network.head.weights for network in networks))
    bias = np.concatenate([network.head.bias for network in networks])
    return graph.op("Gemm", hidden, weights, bias, transA=1)


def gap_of(network: Network) -> int | None:
    """The rows of -1 that keep stacked sentences apart; None if they cannot be stacked."""
    return 2 ** len(network.blocks) // 2 if len(network.embedding.bias) <= _WIDEST_STACKED else None


def with_gap_row(embedding: Embedding) -> Embedding:
    """Embed a first feature of -1 so far below 0 that each `Relu` makes padding of its row."""
    table = np.vstack([embedding.table, np.full_like(embedding.bias, -1e6)])
    return replace(embedding, table=table, rows=np.append(embedding.rows, len(table) - 1))


@emit.register
def emit_expectation(model: Expectation, graph: Builder, features: Tensor) -> Tensor:
    """The residual, plus the prosodic states' effects under the `posterior` input."""
    values = emit(model.residual, graph, features)
    if model.state_effects is not None:
        posterior = graph.input("posterior", ["N", None])
        values = graph.op("Gemm", posterior, model.state_effects, values)
    return graph.op("Squeeze", values, [1]) if len(model.residual.head.bias) == 1 else values


@emit.register
def emit_tree_sum(model: TreeSum, graph: Builder, features: Tensor) -> Tensor:
    """[rows] the sum over the trees."""
    return graph.op("Sum", *(emit_tree(tree, graph, features) for tree in model.trees))
