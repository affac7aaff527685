"""Chiang's generator with a small neural network in place of each tree, and no Markov chain.

The joint model annotates breaks and prosodic states. Neural networks then predict that annotation
from the text, and the residual that the states' expected effect leaves.
"""

from dataclasses import dataclass, replace

import numpy as np

from text_frontend.punctuation import KINDS, PAUSING, SENTENCE_ENDS
from tts_prosody_plugin import contexts
from tts_prosody_plugin.arrays import Float32s, Floats, Indices
from tts_prosody_plugin.batch import Batch
from tts_prosody_plugin.corpus.progress import progress
from tts_prosody_plugin.hookspecs import hookimpl
from tts_prosody_plugin.inference.break_decoding import decode_breaks
from tts_prosody_plugin.models.learners.composite import Expectation
from tts_prosody_plugin.models.learners.gradient_descent import Examples, Settings, fit_network
from tts_prosody_plugin.plan import BREAKS, PAUSING_BREAKS
from tts_prosody_plugin.training.annotation.break_prior import break_prior
from tts_prosody_plugin.training.annotation.joint_annotation import annotate
from tts_prosody_plugin.training.dataset import Dataset, category_counts
from tts_prosody_plugin.training.preparation.speaker_normalization import normalize_speakers
from tts_prosody_plugin.training.preparation.tone_clarity import favour_clear_tones
from tts_prosody_plugin.training.preparation.transcripts import is_marked
from tts_prosody_plugin.training.recipe import Fitted, Part, Recipe

# A graph's time goes with its features, so each takes only those that it gains from.
_POSITION = (
    *("tone", "prev_tone", "next_tone", "joining", "word_position", "coarse_pos", "common_word"),
    *("punctuation", "clause_punctuation", "from_clause_start", "to_clause_end"),
    *("from_sentence_start", "to_sentence_end", "next_clause_length"),
)
_WORDS = (
    *("pos", "word_length", "next_coarse_pos", "next_common_word", "next_word_length"),
    *("base_syllable", "repeats", "prev_punctuation", "sentence_length"),
)
_FURTHER_WORDS = (
    *("prev_pos", "prev_coarse_pos", "prev_common_word", "prev_word_length", "next_pos"),
    *("next2_coarse_pos", "next2_word_length", "to_word_end", "clause_length"),
)
_PHONETIC = (
    *("lexical_tone", "tone_pair_before", "tone_pair_after", "initial", "initial_class", "final"),
    *("final_class", "erhua", "next_initial", "next_initial_class", "prev_final_class"),
)
_FURTHER_PHONETIC = ("medial", "rhyme", "prev_final", "next_final", "next_final_class")
_BREAKS = ("prev_break", "break", "to_prosodic_word_end")
BREAK_INPUTS = (*_POSITION, *_WORDS, *_FURTHER_WORDS, "lexical_tone", "next_initial_class")
STATE_INPUTS = (*_POSITION, *_BREAKS)
VALUE_INPUTS = (*STATE_INPUTS, *_WORDS, *_PHONETIC, "prosodic_word_length")
_PHRASE = ("from_prosodic_word_start", "from_minor_phrase_start", "to_minor_phrase_end")
DURATION_INPUTS = (
    *(*VALUE_INPUTS, *_FURTHER_WORDS, *_FURTHER_PHONETIC),
    *(*_PHRASE, *contexts.BOUNDARY_FEATURES),
)
PITCH_INPUTS = (*VALUE_INPUTS, *_PHRASE, "minor_phrase_length")
_INPUTS = {"duration": DURATION_INPUTS, "pitch": PITCH_INPUTS, "energy": VALUE_INPUTS}
SHARED_DURATION_INPUTS = (
    *("tone", "lexical_tone", "base_syllable", "initial", "initial_class", "final", "final_class"),
    *("medial", "rhyme", "erhua", "repeats", "prev_final_class", "next_initial_class"),
    *("next_final_class", "joining", "word_position", "coarse_pos", "common_word", "punctuation"),
    *("from_clause_start", "to_clause_end", "to_sentence_end", "prosodic_word_length"),
    *(*_BREAKS, *_PHRASE, *contexts.BOUNDARY_FEATURES),
)
"""For a corpus of several readers, whose differences more inputs would be fitted to."""

# A network wider than 42 cannot take a batch of sentences in one call: see `export.networks`.
LARGE = Settings(width=40, depth=3, epochs=5, rate=0.004, decay=1.5, dropout=0.15)
SMALL = Settings(width=24, depth=2, epochs=3, rate=0.006, decay=1.0, dropout=0.1)
_ANNOTATED_WEIGHT = 0.4
_FEWEST_PAUSES = 30
_PLAINER_MARK = {
    KINDS.index(kind): KINDS.index("period" if kind in SENTENCE_ENDS else "comma")
    for kind in sorted(PAUSING)
}


@hookimpl
def register_models() -> list[Recipe]:
    """Offer `network`, the default voice's model."""
    return [Recipe("network", "Chiang's chain with small networks for its trees", fit)]


def fit(dataset: Dataset) -> Fitted:
    """Annotate the dataset, then train neural networks for breaks, pauses and each quantity."""
    annotated = annotate(dataset, break_prior(dataset))
    seed = dataset.seed
    # Only real marks can teach how far to trust the text model: our annotation has it as a prior.
    informed = np.mean([is_marked(u.plan) for u in dataset.utterances]).item() > 0.5
    inputs = (*BREAK_INPUTS, *contexts.BOUNDARY_FEATURES) if informed else BREAK_INPUTS
    text = _FeatureTable.of(inputs, (dataset, 1.0)).examples(inputs)
    targets = np.eye(len(BREAKS))[annotated.breaks]
    breaks = fit_network(text, targets, replace(LARGE, epochs=8, decay=0.7), seed, classifies=True)
    parts = {"breaks": Part(breaks, inputs)}

    # Annotated breaks say more about the acoustics than predicted ones can. Learning from both
    # keeps the networks from trusting a predicted break too far, yet lets a user's `#` mark tell.
    # The predictions are those of a network too small to have learnt these sentences by heart.
    small = fit_network(text, targets, SMALL, seed, classifies=True)
    predicted = dataset.with_breaks(
        _decode_breaks(small.predict(text.features, text.lengths), dataset, informed)
    )
    copies = [(annotated.dataset, _ANNOTATED_WEIGHT), (predicted, 1.0)]
    both = _FeatureTable.of(DURATION_INPUTS, *copies)

    # Every mark is given a pause at run time, so there the marks that got none count too.
    joining = text.features[:, BREAK_INPUTS.index("joining")]
    at_mark = joining == contexts.CATEGORIES["joining"].index("mark")
    pausing = np.isin(BREAKS, list(PAUSING_BREAKS))[annotated.breaks] & ~at_mark
    pauses = np.where([pausing, at_mark], dataset.measured("pause"), np.nan).reshape(-1, 1)
    if np.isfinite(pauses).sum() >= _FEWEST_PAUSES:
        pause = fit_network(both.examples(STATE_INPUTS), pauses, SMALL, seed)
        parts["pause"] = Part(Expectation(pause), STATE_INPUTS)

    of_readers = {"duration": SHARED_DURATION_INPUTS} if dataset.speaker.any() else {}
    for quantity in progress(list(annotated.states), "Fitting networks"):
        values = np.tile(normalize_speakers(dataset, quantity), (2, 1))
        table, inputs = both, (_INPUTS | of_readers)[quantity]
        if quantity == "pitch":
            clear = favour_clear_tones(dataset)[0]
            copies = [(replace(c, weights=clear.weights, style=clear.style), w) for c, w in copies]
            table = _FeatureTable.of(PITCH_INPUTS, *copies)
        states = np.tile(annotated.states[quantity], 2)
        parts |= _fit_quantity(quantity, inputs, table, values, states, seed)
    return Fitted(parts, findings=annotated.findings, labelled=annotated.dataset.utterances)


@dataclass(frozen=True)
class _FeatureTable:
    """Named features of one or more copies of a corpus, each copy with a weight."""

    names: tuple[str, ...]
    features: Float32s
    weights: Floats
    style: Floats | None

    @classmethod
    def of(cls, names: tuple[str, ...], *copies: tuple[Dataset, float]) -> "_FeatureTable":
        """Stack the features of each (dataset, weight) copy."""
        corpus = copies[0][0]
        owners = np.tile(corpus.utterance, len(copies))
        # The style already tells the readers apart, so their weights need differ less.
        weights = np.sqrt(corpus.weights)[corpus.utterance]
        return cls(
            names,
            np.concatenate([copy.features(names) for copy, _ in copies]),
            np.concatenate([weight * weights for _, weight in copies]),
            None if corpus.style is None else corpus.style[owners],
        )

    def examples(self, names: tuple[str, ...]) -> Examples:
        """Select the named features as training examples, one sequence for each sentence."""
        features = self.features[:, [self.names.index(name) for name in names]]
        starts = np.flatnonzero(self.features[:, self.names.index("from_sentence_start")] == 0)
        lengths = np.diff(starts, append=len(features))
        fallbacks = {i: _PLAINER_MARK for i, name in enumerate(names) if "punctuation" in name}
        return Examples(
            features, category_counts(names), lengths, self.weights, self.style, fallbacks
        )


def _fit_quantity(
    quantity: str,
    inputs: tuple[str, ...],
    table: _FeatureTable,
    values: Floats,
    states: Indices,
    seed: int,
) -> dict[str, Part]:
    """Train one quantity's prosodic state classifier and its residual regressor.

    A state's effect is the mean of its syllables; for pitch, of their level alone.
    """
    known = (states >= 0) & np.isfinite(values[:, 0])
    members = np.where(known[:, None], np.eye(states.max() + 1, dtype=np.float32)[states], np.nan)
    examples = table.examples(STATE_INPUTS)
    classifier = fit_network(examples, members, SMALL, seed, classifies=True)
    effects: Float32s = np.zeros((members.shape[1], values.shape[1]), np.float32)
    centred = values[known, 0] - values[known, 0].mean()
    effects[:, 0] = centred @ members[known] / np.maximum(members[known].sum(axis=0), 1)
    expected = classifier.predict(examples.features, examples.lengths) @ effects
    residual = fit_network(table.examples(inputs), values - expected, LARGE, seed)
    return {
        f"{quantity}_states": Part(classifier, STATE_INPUTS),
        quantity: Part(Expectation(residual, effects), inputs),
    }


def _decode_breaks(probabilities: Float32s, dataset: Dataset, informed: bool) -> Indices:
    """Decode breaks [N] from `probabilities` [N, 7] as prediction would, ignoring `#` marks."""
    batch = Batch(utterance.plan for utterance in dataset.utterances)
    batch.syllables.set(given_level=[None] * len(batch.syllables))
    return np.array(decode_breaks(probabilities, batch, informed))
