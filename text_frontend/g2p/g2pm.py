"""g2pM's polyphone classifier (Park and Lee 2020), run on a window around each polyphone."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from text_frontend.dictionaries.readings import g2pm_data

_WINDOW = 12  # characters of context on each side
_BATCH = 256
_HIDDEN = 32
_INPUT, _FORGET, _UPDATE, _OUTPUT = (np.s_[..., n * _HIDDEN : (n + 1) * _HIDDEN] for n in range(4))
_SENTENCE_ENDS = "。？！\n"


class Polyphone(NamedTuple):
    """A character in its text, and the readings to choose among."""

    text: str
    position: int
    readings: Sequence[str]


def choose(polyphones: Sequence[Polyphone]) -> list[str]:
    """The likeliest reading of each."""
    chosen = []
    for first in range(0, len(polyphones), _BATCH):
        model, batch = _model(), polyphones[first : first + _BATCH]
        for row, (_, _, readings) in zip(model.logits(batch), batch, strict=True):
            scores = [row[model.classes[r]] if r in model.classes else -1e9 for r in readings]
            chosen.append(readings[scores.index(max(scores))])
    return chosen


class _BiLstm:
    """A bidirectional LSTM and two dense layers. Both directions take their steps together."""

    def __init__(self) -> None:
        weights = g2pm_data("np_ckpt")
        self.characters: dict[str, int] = g2pm_data("char2idx")
        self.classes = {r.replace("u:", "v"): i for r, i in g2pm_data("class2idx").items()}
        self.unknown, self.padding = self.characters["<UNK>"], self.characters["<PAD>"]
        self.edges = self.characters["시"], self.characters["끝"]
        # sigmoid(x) = (1 + tanh(x / 2)) / 2, so that one tanh serves all four gates.
        scale = np.repeat(np.array([0.5, 0.5, 1, 0.5], np.float32), _HIDDEN)
        layers = ("l0", "l0_reverse")
        self.inputs, self.recurrent = (
            np.stack([weights[f"lstm.weight_{kind}_{layer}"].T * scale for layer in layers])
            for kind in ("ih", "hh")
        )
        biases = [weights[f"lstm.bias_ih_{n}"] + weights[f"lstm.bias_hh_{n}"] for n in layers]
        self.embedding, self.bias = weights["embedding.weight"], np.stack(biases)[:, None] * scale
        self.dense = [
            (weights[f"logit_layer.{n}.weight"].T.copy(), weights[f"logit_layer.{n}.bias"])
            for n in (0, 2)
        ]

    def logits(self, polyphones: Sequence[Polyphone]) -> NDArray[np.float32]:
        """Score every reading for each. [polyphones, classes]"""
        sides = [
            [self._context(text, position, direction) for text, position, _ in polyphones]
            for direction in (-1, 1)
        ]
        steps = max(len(context) for side in sides for context in side)
        padded = [[[self.padding] * (steps - len(c)) + c[::-1] for c in side] for side in sides]
        characters = np.array(padded).transpose(2, 0, 1)  # [steps, directions, polyphones]
        inputs = self.embedding[characters] @ self.inputs + self.bias
        inputs[characters == self.padding] = -50  # shuts every gate, so the state stays at 0
        hidden = cell = np.zeros((2, len(polyphones), _HIDDEN), np.float32)
        for step in inputs:
            squashed = np.tanh(step + hidden @ self.recurrent)
            gates = squashed * 0.5 + 0.5
            cell = gates[_FORGET] * cell + gates[_INPUT] * squashed[_UPDATE]
            hidden = gates[_OUTPUT] * np.tanh(cell)
        (first, first_bias), (second, second_bias) = self.dense
        features = np.maximum(np.concatenate(hidden, axis=1) @ first + first_bias, 0)
        logits: NDArray[np.float32] = features @ second + second_bias
        return logits

    def _context(self, text: str, position: int, direction: int) -> list[int]:
        """Character ids from a position outwards (`direction` ±1), up to the sentence's edge."""
        context: list[int] = []
        for at in range(position, position + direction * (_WINDOW + 1), direction):
            if (
                not 0 <= at < len(text)
                or text[at - (direction > 0 and at > position)] in _SENTENCE_ENDS
            ):
                return [*context, self.edges[direction > 0]]
            context.append(self.characters.get(text[at], self.unknown))
        return context


@cache
def _model() -> _BiLstm:
    return _BiLstm()
