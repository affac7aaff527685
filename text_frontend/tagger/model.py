"""Loading the bundled tagger, and running it a sentence at a time."""

import hashlib
import json
from array import array
from collections.abc import Iterator, Sequence
from functools import cache
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from text_frontend.analysis import TextError
from text_frontend.runtime import Session
from text_frontend.tagger.features import TaggedWord, Vocabulary

DATA = Path(__file__).with_name("data")
GRAPH, MANIFEST = "tagger.onnx", "tagger.json"
_SENTENCE_ENDS, _CLOSERS = frozenset("。？！\n"), frozenset("。？！\n”）》")
_FULL_STOP = ("。", "x")
_WINDOW, _MARGIN = 64, 8
"""A longer sentence is tagged so many words at a time, with more on each side for context."""


class Tags(NamedTuple):
    """The tagger's probabilities, for each symbol."""

    word_boundary: list[float]
    """That a prosodic word ends after it."""
    phrase_boundary: list[float]
    """That a prosodic phrase ends after it."""
    name: list[float]
    """That it is part of a person's name."""
    readings: "array[float]"
    """Of each of its `Vocabulary.candidates`, in `MOST_READINGS` places."""


class Tagger:
    """The graph and the vocabulary in a folder. One instance serves any number of threads."""

    def __init__(self, folder: Path) -> None:
        try:
            manifest = json.loads((folder / MANIFEST).read_bytes())
            graph = (folder / GRAPH).read_bytes()
            if hashlib.sha256(graph).hexdigest() != manifest["sha256"]:
                raise ValueError(f"{GRAPH} does not match its checksum")
            self.vocabulary = Vocabulary(**manifest["vocabulary"])
            self._session = Session(graph)
        except Exception as error:  # onnxruntime's errors share no narrower base
            cause = " ".join(str(error).split())
            raise TextError(
                f"the text model at {folder} is damaged ({cause}): install the package again"
            ) from error

    def tag(self, words: Sequence[TaggedWord]) -> Tags:
        """Tag any amount of text. A sentence gets the same result wherever it stands."""
        return self.tag_all([words])[0]

    def tag_all(self, texts: Sequence[Sequence[TaggedWord]]) -> list[Tags]:
        """Tag many texts. The graph's runs follow one another, so its weights stay in cache."""
        windows = [
            (index, *self._window(sentence, start, start + _WINDOW))
            for index, words in enumerate(texts)
            for sentence in _sentences(words)
            for start in range(0, len(sentence), _WINDOW)
        ]
        outputs = [self._session.run({"features": rows}) for _, rows, _ in windows]
        found = [Tags([], [], [], array("f")) for _ in texts]
        for (index, _, own), (boundaries, readings) in zip(windows, outputs, strict=True):
            word, phrase, name, odds = found[index]
            for column, values in zip(
                (word, phrase, name), boundaries[own].T.tolist(), strict=True
            ):
                column += values
            odds.frombytes(readings[own].tobytes())
        return found

    def _window(
        self, sentence: Sequence[TaggedWord], start: int, stop: int
    ) -> tuple[NDArray[np.int32], slice]:
        """The graph's input for the words from `start` to `stop`, and which rows are theirs."""
        before, own = sentence[max(start - _MARGIN, 0) : start], sentence[start:stop]
        words = [*before, *own, *sentence[stop : stop + _MARGIN]]
        # A line's end, or the text's, reads as a full stop.
        words = [(w[0].replace("\n", "。"), w[1]) if "\n" in w[0] else w for w in words]
        if stop + _MARGIN >= len(sentence) and words[-1][0].isalnum():
            words.append(_FULL_STOP)
        first, count = _symbols(before), _symbols(own)
        return self.vocabulary.rows(words), slice(first, first + count)


@cache
def bundled_tagger() -> Tagger:
    """The tagger that ships with the package, loaded once."""
    return Tagger(DATA)


def _symbols(words: Sequence[TaggedWord]) -> int:
    return sum(map(len, map(itemgetter(0), words)))


def _sentences(words: Sequence[TaggedWord]) -> Iterator[Sequence[TaggedWord]]:
    """Split after each sentence's last mark, and after the quotes or brackets that close it."""
    start, ended = 0, False
    for index, (word, _) in enumerate(words):
        if ended and (word[0] not in _CLOSERS or word == "\n"):
            yield words[start:index]
            start, ended = index, False
        ended = ended or word[-1] in _SENTENCE_ENDS
    yield words[start:]
