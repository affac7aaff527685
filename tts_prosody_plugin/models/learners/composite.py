"""Composite models: an MMSE expectation, a sum of trees, and those made of ONNX graphs."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from tts_prosody_plugin.arrays import Float32s, Indices
from tts_prosody_plugin.models.learners.embedding import Embedding
from tts_prosody_plugin.models.learners.network import Network
from tts_prosody_plugin.models.learners.tree import Tree


@dataclass(frozen=True)
class Expectation:
    """The MMSE estimate: prosodic states' effects under their posterior, plus a residual."""

    residual: Network
    state_effects: Float32s | None = None
    """[prosodic states, outputs]; None where the quantity has no prosodic states."""

    def predict(
        self, features: Float32s, posterior: Float32s | None = None, lengths: Indices | None = None
    ) -> Float32s:
        """[syllables], or [syllables, outputs] if several, for sentences of these `lengths`."""
        values = self.residual.predict(features, lengths)
        if self.state_effects is not None and posterior is not None:
            values = values + posterior @ self.state_effects
        return values[:, 0] if values.shape[1] == 1 else values


@dataclass(frozen=True)
class TreeSum:
    """Regression trees whose predictions add up."""

    trees: tuple[Tree, ...]
    """Each has one value at a node."""

    def predict(self, features: Float32s) -> Float32s:
        """The sum over the trees. [rows, features] → [rows]"""
        total: Float32s = np.sum([tree.predict(features) for tree in self.trees], axis=0)
        return total


@dataclass(frozen=True)
class Fusion:
    """Exported networks, to be run as one graph."""

    graphs: Mapping[str, tuple[bytes, tuple[str, ...]]]
    """By name, each serialised graph and its features."""

    @property
    def features(self) -> tuple[str, ...]:
        """The features that any of them takes."""
        return tuple(dict.fromkeys(name for _, names in self.graphs.values() for name in names))


@dataclass(frozen=True)
class Correction:
    """An affine correction, which depends on context, to another graph's first output."""

    onnx: bytes
    """The serialised graph to correct."""
    width: int
    """That graph takes this many of the features, and `effects` takes the rest."""
    effects: Embedding
    """Gives a log gain for each of a syllable's values, then an offset for each."""

    def predict(self, features: Float32s, uncorrected: Float32s) -> Float32s:
        """`uncorrected` times the gain plus the offset, in the same shape."""
        log_gain, offset = np.hsplit(self.effects.predict(features[:, self.width :]), 2)
        corrected: Float32s = uncorrected.reshape(offset.shape) * np.exp(log_gain) + offset
        return corrected.reshape(uncorrected.shape)
