"""Reading a network and its corrections back from the graph that they were exported to."""

from typing import NamedTuple

import numpy as np
import onnx

from tts_prosody_plugin.arrays import Float32s
from tts_prosody_plugin.models.learners.composite import Correction, Expectation
from tts_prosody_plugin.models.learners.embedding import Embedding
from tts_prosody_plugin.models.learners.network import Layer, Network

from . import corrections, networks


class Effects(NamedTuple):
    """An embedding, and the names of its features."""

    features: tuple[str, ...]
    embedding: Embedding


class Recovered(NamedTuple):
    """A graph's network, the effects of its prosodic states, and its corrections in order."""

    embedding: Effects
    network: Network
    state_effects: Float32s | None
    corrections: list[Effects]


def recover(graph: bytes, features: tuple[str, ...]) -> Recovered | None:
    """The models in a graph; None unless exporting them gives that very graph again."""
    try:
        found = _read(graph, features)
        return found if _export(found) == graph else None
    except Exception:  # another kind of model, or no graph at all: the errors share no base
        return None


def _export(found: Recovered) -> bytes | None:
    network, width = found.network, len(found.embedding.features)
    model = network if network.classifies else Expectation(network, found.state_effects)
    exported = networks.export_model(model)
    for names, effects in found.corrections:
        exported = corrections.export_model(Correction(exported or b"", width, effects))
        width += len(names)
    return exported


def _read(graph: bytes, names: tuple[str, ...]) -> Recovered:
    """Take a graph's constants for what they would be in an exported network."""
    proto = onnx.load_from_string(graph).graph
    arrays = {item.name: onnx.numpy_helper.to_array(item) for item in proto.initializer}
    operators = [node.op_type for node in proto.node]
    constants = [[arrays[name] for name in node.input if name in arrays] for node in proto.node]

    def each(operator: str) -> list[int]:
        return [index for index, name in enumerate(operators) if name == operator]

    embeddings: list[Effects] = []
    for first in each("Min"):
        [greatest], _, (table, rows), _, _, _, [bias] = constants[first : first + 7]
        if not embeddings:  # the network's own ends in the row for gaps
            table, rows = table[:-1], rows[:-1]
        embedding = Embedding(greatest.astype(np.intp) + 1, rows, table, bias)
        embeddings.append(Effects(names[: len(greatest)], embedding))
        names = names[len(greatest) :]
    blocks = tuple(
        Layer(np.concatenate(kernel.T), bias)
        for kernel, bias in (constants[n] for n in each("Conv"))
    )
    (weights, bias), *states = (constants[index] for index in each("Gemm"))
    network = Network(embeddings[0].embedding, blocks, Layer(weights, bias), "Softmax" in operators)
    return Recovered(embeddings[0], network, states[0][0] if states else None, embeddings[1:])
